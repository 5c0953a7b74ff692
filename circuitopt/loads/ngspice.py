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
    """Join the pages into one table, with two columns for a complex vector: "re, im"."""
    headers = [line for line in lines if _HEADER.match(line.text)]
    names = headers[0].text.split()
    if any(line.text.split() != names for line in headers):
        raise InputError("its vectors are spread over several tables; print only the load")
    body = [line for line in lines if re.match(r"\s*\d+\s+[-+]?\d", line.text)]
    rows = [(line, re.sub(r",\s+", ",", line.text).split()) for line in body]
    header = ["index", "frequency Hz"]
    for name, cell in zip(names[2:], rows[0][1][2:] if rows else [], strict=False):
        header += [f"re({name})", f"im({name})"] if "," in cell else [name]
    # Some versions print the frequency as a complex number too.
    return [(headers[0], header)] + [
        (line, [index, f.partition(",")[0], *",".join(values).split(",")])
        for line, (index, f, *values) in rows
    ]
