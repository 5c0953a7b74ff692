"""The pages that ngspice's `print` writes."""

import itertools
import re
from collections.abc import Sequence

from circuitopt.errors import InputError
from circuitopt.loads.cells import Row
from circuitopt.loads.text import Line

_HEADER = re.compile(r"\s*Index\s+frequency\s", re.I)


def is_ngspice(lines: Sequence[Line]) -> bool:
    """Whether the file has `print`'s header, with its rule of dashes below."""
    pairs = itertools.pairwise(lines[:50])
    return any(_HEADER.match(line.text) and "-----" in below.text for line, below in pairs)


def ngspice_rows(lines: Sequence[Line]) -> list[Row]:
    """Join the pages into one table. Vectors too wide for a page come in later tables."""
    tables: dict[tuple[str, ...], list[Line]] = {}
    body: list[Line] = []
    headers = []
    for line in lines:
        if _HEADER.match(line.text):
            headers.append(line)
            body = tables.setdefault(tuple(line.text.split()[2:]), [])
        elif re.match(r"\s*\d+\s+[-+]?\d", line.text):
            body.append(line)
    rows = [(headers[0], ["index", "frequency Hz"])]
    for names, body in tables.items():
        cells = [re.sub(r",\s+", ",", line.text).split() for line in body]
        # Some versions print the frequency as a complex number too.
        points = [[index, f.partition(",")[0]] for index, f, *_ in cells]
        if len(rows) == 1:
            rows += zip(body, points, strict=True)
        elif points != [row[:2] for _, row in rows[1:]]:
            raise InputError("its tables have different frequencies; print only the load")
        for name, cell in zip(names, cells[0][2:] if cells else [], strict=False):
            rows[0][1].extend([f"re({name})", f"im({name})"] if "," in cell else [name])
        for (_, row), written in zip(rows[1:], cells, strict=True):
            row.extend(",".join(written[2:]).split(","))
    return rows
