"""Finding a table's header among the rows above its data."""

import re
from collections.abc import Sequence
from dataclasses import replace

from circuitopt.loads.cells import Row
from circuitopt.loads.columns import Column, read_column
from circuitopt.loads.exporters import plain_names
from circuitopt.loads.text import looks_like_data


def is_header(cells: Sequence[str]) -> bool:
    """Whether the cells name a frequency and two different kinds of value."""
    if len(cells) < 3 or looks_like_data(cells):
        return False
    roles = [read_column(0, cell).role for cell in cells]
    return "frequency" in roles and len(set(roles) - {"other"}) >= 3


def read_header(above: Sequence[Row]) -> list[Column]:
    """Read the header from the rows above the data. Its units may have a row of their own."""
    rows = [plain_names((line, _resplit(cells)), above) for line, cells in above[-20:]]
    rows = [cells for cells in rows if len(cells) > 1 or _is_unit_row(cells)]
    for i, cells in enumerate(rows):
        if i + 1 < len(rows) and len(rows[i + 1]) <= len(cells) and _is_unit_row(rows[i + 1]):
            units = rows[i + 1] + [""] * len(cells)
            rows[i] = [f"{name} {unit}" for name, unit in zip(cells, units, strict=False)]
            del rows[i + 1]
    named = [cells for cells in rows if is_header(cells)] or [
        cells for cells in rows if any(read_column(0, c).role == "frequency" for c in cells)
    ]
    return _numbered([read_column(i, cell) for i, cell in enumerate(named[-1])]) if named else []


def _numbered(columns: list[Column]) -> list[Column]:
    """Count named terminals in their order, unless their own digits count them from 1."""
    own = {c.terminal: c.ports[0] for c in columns if c.terminal and c.ports and c.ports[1]}
    if sorted(own.values()) == list(range(1, len(own) + 1)):
        return columns
    ports = {terminal: k for k, terminal in enumerate(own, start=1)}
    return [
        replace(c, ports=(ports[c.terminal], ports[c.terminal] if c.ports[1] else 0))
        if c.ports and c.terminal in ports
        else c
        for c in columns
    ]


def _resplit(cells: list[str]) -> list[str]:
    """Split a header that has another delimiter than its rows, as AntScope's has."""
    if len(cells) > 1:
        return cells
    return next(filter(is_header, (cells[0].split(mark) for mark in ";,\t")), cells)


def _is_unit_row(cells: Sequence[str]) -> bool:
    unit = r"[\[(]?([kmgt]?hz|db|deg(rees)?|°|rad|ohms?|ω|-|1|)[\])]?"
    return all(re.fullmatch(unit, cell.lower()) for cell in cells)


def named_columns(columns: str, port: int) -> list[Column]:
    """Read the user's `columns`, in which the frequency comes first unless it is named."""
    names = [f"{name} s{port}{port}" if port > 1 else name for name in re.split("[,/]", columns)]
    if not any(read_column(0, name).role == "frequency" for name in names):
        names.insert(0, "frequency")
    return [read_column(i, name) for i, name in enumerate(names)]
