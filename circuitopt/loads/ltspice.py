"""LTspice's "Export data as text" of an AC analysis, polar or Cartesian."""

import re
from collections.abc import Sequence

import numpy as np

from circuitopt.errors import InputError
from circuitopt.loads.records import to_complex
from circuitopt.loads.text import Line, to_number
from circuitopt.loads.traces import Traces

_POLAR = re.compile(r"\(([^,]*)dB,([-+.\de]*)[^\d,]*\)", re.I)
_CARTESIAN = re.compile(r"[-+\d]+\.[-+\de]+,[-+.\de]+", re.I)


def is_ltspice(lines: Sequence[Line]) -> bool:
    """Whether the header is LTspice's, and each trace's cell holds a pair of numbers."""
    cells = [line.text.strip().rpartition("\t")[2] for line in lines[1:3]]
    has_pairs = any(_POLAR.fullmatch(cell) or _CARTESIAN.fullmatch(cell) for cell in cells)
    return lines[0].text.lower().startswith("freq.\t") and has_pairs


def read_ltspice(lines: Sequence[Line]) -> Traces:
    """Read every trace of a single run."""
    names = lines[0].text.strip().split("\t")[1:]
    body = [line for line in lines[1:] if not line.text.startswith("Step Information")]
    if len(lines) - len(body) > 2:
        raise InputError("it holds several runs of a .step; export one of them")
    if not body[-1].is_ended and not re.search(r"(\)|e[-+]\d\d+)$", body[-1].text, re.I):
        raise body[-1].error("is cut short; export the file again")
    f, rows = [], []
    for line in body:
        first, *cells = line.text.strip().split("\t")
        if len(cells) != len(names):
            raise line.error(f"does not hold {len(names)} traces; mend or remove that line")
        f.append(to_number(line, first.strip()))
        rows.append([_pair(line, cell.strip()) for cell in cells])
    pairs = np.array(rows).T
    values = to_complex(pairs[0], pairs[1], "db" if "db," in body[-1].text.lower() else "ri")
    return Traces(body, np.array(f), dict(zip(names, values, strict=True)), {})


def _pair(line: Line, cell: str) -> list[float]:
    polar = _POLAR.fullmatch(cell)
    return [
        to_number(line, part) for part in (polar.groups() if polar else cell.partition(",")[::2])
    ]
