"""From the lines of a Touchstone file to rows of numbers."""

import contextlib
import re
from collections.abc import Sequence
from typing import NamedTuple

from circuitopt.loads.grouping import decimal_mark, without_grouping
from circuitopt.loads.text import NUMBER, Line, data_block, looks_like_data, to_number

_FIRST_CELL = re.compile(r'\s*(?:"([^"]*)"\s*,?|([^\s;]*))(.*)')


class NumberRow(NamedTuple):
    """A line, and its numbers or those of the whole point that it starts."""

    line: Line
    numbers: list[float]


def numeric_rows(body: Sequence[Line], after: int) -> list[NumberRow]:
    """Read the rows of numbers below the option line, which is line number `after`."""
    texts = [(line, line.text.partition("!")[0]) for line in body if line.number != after]
    texts = [(line, text) for line, text in texts if text.strip()]
    if texts and texts[0][0].number > after and all(t.isascii() and "_" not in t for _, t in texts):
        with contextlib.suppress(ValueError):  # most files hold nothing but plain numbers
            return [NumberRow(line, list(map(float, text.split()))) for line, text in texts]
    texts = _ungrouped([(line, text) for line, text in texts if not line.is_remark])
    split = [(line, cells) for line, text in texts if (cells := split_numbers(text))]
    for line, cells in split:
        if line.number < after and len(cells) >= 3 and looks_like_data(cells[:2]):
            raise line.error("holds data before the option line; move the option line up")
    split = [(line, cells) for line, cells in split if line.number > after]
    return [
        NumberRow(line, [to_number(line, cell) for cell in cells])
        for line, cells in split[data_block(split)]
    ]


def _ungrouped(texts: list[tuple[Line, str]]) -> list[tuple[Line, str]]:
    """Remove thousands separators from the first number of each line."""
    found = {i: _FIRST_CELL.match(text) for i, (_, text) in enumerate(texts)}
    parts = {i: (m[1] or m[2] or "", m[3]) for i, m in found.items() if m and m[3].strip()}
    parts = {i: (first, rest) for i, (first, rest) in parts.items() if first[:1].isdigit()}
    firsts = [first for first, _ in parts.values()]
    bare = without_grouping(firsts, decimal_mark(rest for _, rest in parts.values()))
    result = list(texts)
    for (i, (first, rest)), new in zip(parts.items(), bare, strict=True):
        if new != first:
            result[i] = texts[i][0], f"{new} {rest}"
    return result


def split_numbers(text: str) -> list[str]:
    """Split at spaces and semicolons. Commas are decimal marks if they can be, else separators."""
    cells = re.sub('[;"]', " ", text).strip(", \t").split()
    if "," not in text:
        return cells
    if len(cells) > 1 and all(NUMBER.fullmatch(c.replace(",", ".")) for c in cells):
        if "." not in text:
            return [cell.replace(",", ".") for cell in cells]
        if not any(cell.endswith(",") for cell in cells):
            return cells  # both decimal marks in one line, which to_number refuses
    return " ".join(cells).replace(",", " ").split()


def gather(
    rows: Sequence[NumberRow], size: int, ports: int, *, free_layout: bool
) -> list[NumberRow]:
    """Join the lines of each frequency point, which has `size` numbers."""
    if all(len(row.numbers) == size for row in rows):
        return list(rows)
    points: list[NumberRow] = []
    for row in rows:
        if not points or len(points[-1].numbers) >= size:
            points.append(NumberRow(row.line, list(row.numbers)))
        elif free_layout or len(row.numbers) % 2 == 0:
            points[-1].numbers.extend(row.numbers)
        else:
            break
    for point in points:
        if len(point.numbers) != size:
            raise point.line.error(
                f"starts a point of {len(point.numbers)} numbers, but a {ports}-port has {size}; "
                "mend that line, or the file's extension"
            )
    return points
