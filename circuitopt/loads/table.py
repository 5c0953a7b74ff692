"""Loads in CSV, TSV and other tables."""

import contextlib
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from circuitopt.errors import InputError
from circuitopt.loads.advice import advise
from circuitopt.loads.cells import (
    Row,
    find_delimiter,
    split_cells,
    split_unit,
    without_units,
)
from circuitopt.loads.columns import Column
from circuitopt.loads.complex_cells import complex_rows, has_complex_cells
from circuitopt.loads.copies import agreed_copy
from circuitopt.loads.fillers import unmeasured
from circuitopt.loads.header import is_header, named_columns, read_header
from circuitopt.loads.layouts import find_layouts
from circuitopt.loads.records import Records
from circuitopt.loads.reference import table_reference
from circuitopt.loads.size import MAX_HEADER_LINES
from circuitopt.loads.text import Line, could_be_data, data_block, looks_like_data
from circuitopt.loads.values import UNIT_HINT, Table

#: Reflections whose median is above this are something else, most likely ohms.
LARGEST_REFLECTION = 2.0


def table_rows(lines: Sequence[Line]) -> list[Row]:
    """Split the lines at the delimiter that suits them."""
    if has_complex_cells(lines):
        return complex_rows(lines)
    delimiter = find_delimiter(lines)
    return [(line, split_cells(line.text, delimiter)) for line in lines]


def read_table(
    written: Sequence[Row],
    port: int,
    unit: str | None,
    columns: str | None,
    reference: float | None,
) -> Records:
    """Read a table whose header, or else `columns`, names its columns."""
    rows = [(line, without_units(cells)) for line, cells in written]
    start = _first_data_row(rows)
    above = written[:start]
    header = read_header(above)
    names = [cells for _, cells in above if header and len(cells) > 2]
    body = [row for row in rows[start:] if not row[0].is_remark and row[1] not in names]
    body = body[data_block(body)]
    with_units = {
        line.number: cells
        for (line, cells), (_, bare) in zip(written, rows, strict=True)
        if cells != bare
    }
    units = [split_unit(cell)[2] for cell in with_units.get(body[0][0].number, [])]
    header = [c.with_unit(units[c.index]) if c.index < len(units) else c for c in header]
    header = [c.with_unit("db") if _is_in_db(c, body) else c for c in header]

    named = header if columns is None else named_columns(columns, port)
    layouts = find_layouts(named, port)
    if not layouts:
        problem = (
            f"its header does not name a load at port {port}" if header else "it has no header"
        )
        if columns is not None:
            problem = f"columns={columns!r} names no load"
        hint = "" if unit or header else f"; also {UNIT_HINT}"
        raise InputError(f"{problem}: {advise(header, body)}{hint}")
    title = " ".join(line.text.lower() for line, _ in above)
    is_transmission = re.search(r"\bs(21|12)\b", title) and "s11" not in title
    if columns is None and not layouts[0].first.ports and is_transmission:
        raise InputError(
            "its title speaks of a transmission; if it is a load, say "
            f'columns="{layouts[0].option}"'
        )

    table = Table(header, body, with_units)
    copies = [table.copy(layouts[0])]
    for layout in layouts[1:]:
        with contextlib.suppress(InputError):  # only readable copies are compared
            copies.append(table.copy(layout))
    z0 = np.array(reference) if reference else table_reference(above, header, body)
    layout, pairs = chosen = agreed_copy(copies, z0.ravel())
    if columns is None and all(copy.layout.parameter == "s" for copy in copies):
        table.check_phase(chosen, z0.ravel())
    if port > 1 and not pairs.any():
        raise unmeasured(port)
    if layout.parameter == "s" and layout.pair_format != "db":
        size = np.median(np.abs(pairs if layout.pair_format == "ri" else pairs[:, :1]).max(axis=1))
        if size > LARGEST_REFLECTION:
            unnamed = [c if c.role == "frequency" else replace(c, role="other") for c in header]
            raise InputError(
                f"its values, near {size:.3g}, are too large for reflections: "
                + advise(unnamed, body)
            )
    numbers = np.column_stack([table.frequencies(layout, unit), pairs])
    return Records([line for line, _ in body], numbers, 0, layout.parameter, layout.pair_format, z0)


def _is_in_db(column: Column, body: Sequence[Row]) -> bool:
    """Whether a reflection's "magnitude" is negative throughout, which only dB can be."""
    cells = (cell for _, row in body for cell in row[column.index : column.index + 1])
    is_magnitude = (column.role, column.parameter) == ("mag", "s")
    return is_magnitude and all(cell.startswith("-") for cell in cells)


def _first_data_row(rows: Sequence[Row]) -> int:
    """Find the first row of numbers below the header. Settings above it may be numbers too."""
    named = next(
        (i for i, (_, cells) in enumerate(rows[:MAX_HEADER_LINES]) if is_header(cells)), -1
    )
    is_data = looks_like_data if named < 0 else could_be_data  # a title may start with a number
    data = (i for i, (_, cells) in enumerate(rows) if i > named and is_data(cells))
    start = next((i for i in data if not rows[i][0].is_remark), None)
    if start is None:
        raise InputError("it holds no rows of numbers; a load needs a frequency and two values")
    return start
