"""Tables with a whole complex number in one cell: 30-27j, 30 - j27, or ADS's 0.398 / -107.9."""

import re
from collections.abc import Sequence

from circuitopt.loads.cells import Row, split_cells
from circuitopt.loads.text import Line

_SIZE = r"\d+\.?\d*(?:e[-+]?\d+)?"
#: With a decimal point, so that a date is not taken for a magnitude and a phase.
_DECIMAL = r"[-+]?\d+\.\d*(?:e[-+]?\d+)?"
_COMPLEX = re.compile(
    rf"(?<![\w.])\(?(?:(?P<re>[-+]?{_SIZE}) ?(?P<sign>[-+]) ?(?:[ij] ?(?P<after>{_SIZE})"
    rf"|(?P<before>{_SIZE})[ij])|(?P<mag>{_DECIMAL}) / (?P<phase>{_DECIMAL}))\)?(?![\w.])",
    re.I,
)
#: What joins the two parts while the line is split, and their names. Neither is a delimiter.
_PARTS = {"&": ("re", "im"), "@": ("mag", "phase")}


def has_complex_cells(lines: Sequence[Line]) -> bool:
    """Whether the last lines hold a complex number."""
    return any(_COMPLEX.search(line.text) for line in lines[-3:] if not line.is_remark)


def complex_rows(lines: Sequence[Line]) -> list[Row]:
    """Split the lines into cells, with two columns for each complex one."""
    joined = [(line, *_COMPLEX.subn(_joined, line.text)) for line in lines]
    last = next(text for line, text, count in reversed(joined) if count and not line.is_remark)
    delimiter = next((mark for mark in "\t;," if mark in last), " ")
    marks = [next((m for m in _PARTS if m in cell), "") for cell in split_cells(last, delimiter)]
    rows = []
    for line, text, count in joined:
        cells = split_cells(text, delimiter)
        if count:
            cells = [part for cell in cells for part in re.split("[&@]", cell)]
        elif len(cells) == len(marks) and re.search("[a-df-z]", cells[-1], re.I):
            cells = [name for pair in zip(cells, marks, strict=True) for name in _names(*pair)]
        rows.append((line, cells))
    return rows


def _joined(match: re.Match[str]) -> str:
    if match["mag"]:
        return f"{match['mag']}@{match['phase']}"
    return f"{match['re']}&{match['sign']}{match['after'] or match['before']}"


def _names(name: str, mark: str) -> list[str]:
    return [f"{part} {name}" for part in _PARTS[mark]] if mark else [name]
