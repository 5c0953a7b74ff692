"""Frequencies written with thousands separators, as spreadsheets save them."""

import itertools
import re
from collections.abc import Iterable, Sequence

from circuitopt.loads.text import NUMBER


def decimal_mark(texts: Iterable[str]) -> str | None:
    """Return the decimal mark that most of the numbers have, if any has one."""
    marks = [found[-1] for text in texts if (found := re.findall(r"[.,](?=\d)", text))]
    return max(".,", key=marks.count) if marks else None


def without_grouping(frequencies: Sequence[str], decimal: str | None) -> list[str]:
    """Remove the thousands separators from a sweep, in a file whose other numbers use `decimal`.

    A cell like 1,000 could be one or a thousand. It is a thousand if another cell leaves no doubt,
    or if only that puts the sweep in order. Otherwise it stays as it is.
    """
    for mark in "' ,.".replace(decimal or "-", ""):
        grouped = re.compile(rf"[1-9]\d{{0,2}}([{mark}]\d{{3}})+([^\d{mark}]\d+)?")
        marked = [cell for cell in frequencies if mark in cell]
        if not marked or not all(map(grouped.fullmatch, marked)):
            continue
        bare = [cell.replace(mark, "") for cell in frequencies]
        is_certain = not all(NUMBER.fullmatch(cell.replace(",", ".")) for cell in marked)
        if is_certain or (_is_sweep(bare) and not _is_sweep(frequencies)):
            return bare
    return list(frequencies)


def _is_sweep(cells: Sequence[str]) -> bool:
    texts = [cell.replace(",", ".") for cell in cells]
    pairs = list(itertools.pairwise(float(text) for text in texts if NUMBER.fullmatch(text)))
    return all(a <= b for a, b in pairs) or all(a >= b for a, b in pairs)
