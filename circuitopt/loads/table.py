"""Loads in CSV, TSV and other tables."""

import contextlib
import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.errors import InputError
from circuitopt.loads.advice import advise
from circuitopt.loads.cells import (
    Row,
    find_delimiter,
    read_numbers,
    split_cells,
    split_unit,
    without_units,
)
from circuitopt.loads.columns import Column
from circuitopt.loads.copies import Copy, agreed_copy
from circuitopt.loads.header import is_header, named_columns, read_header
from circuitopt.loads.layouts import Layout, find_layouts
from circuitopt.loads.records import Records
from circuitopt.loads.text import Line, could_be_data, data_block, looks_like_data, to_number
from circuitopt.loads.traces import NO_PHASE
from circuitopt.units import frequency_exponent

#: Frequencies this high with no unit are in Hz: in kHz they would pass 100 GHz.
SURELY_HERTZ = 1e8
_UNIT_HINT = 'give the frequency unit with unit="MHz" (--unit MHz), or Hz, kHz or GHz'
#: Reflections whose median is above this are something else, most likely ohms.
LARGEST_REFLECTION = 2.0
_VALUE = r"\+?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?"
_STATED_REFERENCE = re.compile(
    rf"\b(?:z_?(?:0|o|ref)|ref\.? z|s11\)(?= \d+ ?ohm)"
    rf"|impedance|reference(?: resistance)?|normali[sz]ed)(?!\w)"
    rf"\s*(?:[\[(]\w+[\])]|is|to)?[\s:=,;\"]*({_VALUE})\s*(?:ohms?|ω|$|[,;\t\"])",
    re.I,
)

_Rows: TypeAlias = Sequence[Row]


def table_rows(lines: Sequence[Line]) -> list[Row]:
    """Split the lines at the delimiter that suits them."""
    delimiter = find_delimiter(lines)
    return [(line, split_cells(line.text, delimiter)) for line in lines]


def read_table(
    written: _Rows, port: int, unit: str | None, columns: str | None, reference: float | None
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

    named = header if columns is None else named_columns(columns, port)
    layouts = find_layouts(named, port)
    if not layouts:
        problem = (
            f"its header does not name a load at port {port}" if header else "it has no header"
        )
        if columns is not None:
            problem = f"columns={columns!r} names no load"
        hint = "" if unit or header else f"; also {_UNIT_HINT}"
        raise InputError(f"{problem}: {advise(header, body)}{hint}")
    title = " ".join(line.text.lower() for line, _ in above)
    is_transmission = re.search(r"\bs(21|12)\b", title) and "s11" not in title
    if columns is None and not layouts[0].first.ports and is_transmission:
        raise InputError(
            "its title speaks of a transmission; if it is a load, say "
            f'columns="{layouts[0].option}" (--columns)'
        )

    table = _Table(header, body, with_units)
    copies = [table.copy(layouts[0])]
    for layout in layouts[1:]:
        with contextlib.suppress(InputError):  # a copy that cannot be read proves nothing
            copies.append(table.copy(layout))
    z0 = np.array(reference) if reference else _reference(above, header, body)
    layout, pairs = agreed_copy(copies, z0.ravel())
    if layout.parameter == "s" and layout.pair_format != "db":
        size = np.median(np.abs(pairs if layout.pair_format == "ri" else pairs[:, :1]).max(axis=1))
        if size > LARGEST_REFLECTION:
            raise InputError(
                f"its values, near {size:.3g}, are too large for reflections: {advise([], body)}"
            )
    numbers = np.column_stack([table.frequencies(layout, unit), pairs])
    return Records([line for line, _ in body], numbers, 0, layout.parameter, layout.pair_format, z0)


class _Table(NamedTuple):
    header: Sequence[Column]
    body: _Rows
    #: The cells as written, by line number, of the rows that have units.
    with_units: dict[int, list[str]]

    def copy(self, layout: Layout) -> Copy:
        """Read one pair of columns."""
        pairs = self._numbers(layout)[:, 1:]
        first_unit = (
            "ohm" if layout.parameter == "z" else "db" if layout.pair_format == "db" else ""
        )
        second_unit = first_unit if layout.pair_format == "ri" else layout.second.angle_unit or ""
        pairs[:, 0] *= np.nan_to_num(self._factors(layout.first, first_unit), nan=1)
        pairs[:, 1] *= np.nan_to_num(self._factors(layout.second, second_unit), nan=1)
        # Analysers fill the second column of a scalar trace with zeros.
        says_phase = any(c.index == layout.second.index and c.role == "angle" for c in self.header)
        is_scalar = layout.pair_format != "ri" or (pairs[:, 0] < -1).any()
        if is_scalar and not says_phase and not pairs[:, 1].any():
            raise InputError(f"its column {layout.second.index + 1} is all zeros: {NO_PHASE}")
        if layout.pair_format != "ri":
            _to_touchstone_polar(pairs, layout)
        return Copy(layout, pairs)

    def frequencies(self, layout: Layout, unit: str | None) -> Floats:
        """Read the frequencies in Hz. A cell's own unit comes before the header's."""
        f, factors = self._numbers(layout)[:, 0], self._factors(layout.frequency, "hz")
        if (bare := np.isnan(factors)).any():
            named = [c for c in [*self.header, layout.frequency] if c.role == "frequency"]
            if unit is None and (unknown := [c.name for c in named if c.has_unknown_unit]):
                raise InputError(f"the unit of {unknown[0]!r} is not understood; {_UNIT_HINT}")
            stated = next((c.frequency_unit for c in named if c.frequency_unit), None)
            factors[bare] = 10.0 ** table_exponent(stated, unit, f[bare])
        with np.errstate(over="ignore"):
            return f * factors

    def _numbers(self, layout: Layout) -> Floats:
        wanted = [layout.frequency.index, layout.first.index, layout.second.index]
        return read_numbers(self.body, wanted, len(self.header) or len(self.body[0][1]))

    def _factors(self, column: Column, unit: str) -> Floats:
        """Return the factor of each cell's prefix, or NaN for a bare number."""
        factors = np.full(len(self.body), np.nan)
        for i, (line, _) in enumerate(self.body if self.with_units else []):
            if cells := self.with_units.get(line.number):
                _, factor, found = split_unit(cells[column.index])
                if found not in ("", unit):
                    raise line.error(
                        f"has {cells[column.index]!r} in the column {column.name!r}, where that "
                        "unit does not belong; mend the cell or the column's name"
                    )
                factors[i] = factor if found or factor != 1 else np.nan
        return factors


def _first_data_row(rows: _Rows) -> int:
    """Find the first row of numbers; after the header, since settings above it may be numbers."""
    named = next((i for i, (_, cells) in enumerate(rows[:1000]) if is_header(cells)), -1)
    is_data = looks_like_data if named < 0 else could_be_data  # a title may start with a number
    data = (i for i, (_, cells) in enumerate(rows) if i > named and is_data(cells))
    start = next((i for i in data if not rows[i][0].is_remark), None)
    if start is None:
        raise InputError("it holds no rows of numbers; a load needs a frequency and two values")
    return start


def _to_touchstone_polar(pairs: Floats, layout: Layout) -> None:
    """Bring the magnitude and the angle to Touchstone's signs and units, in place."""
    size, angle = pairs.T
    if layout.first.role == "loss" and np.median(size) > 0:  # analysers differ on the sign
        size *= -1
    if layout.first.role == "mag" and (size < 0).any():
        option = layout.option_as("db", layout.second.angle_unit or "deg")
        raise InputError(f'its magnitudes are negative; if they are dB, say columns="{option}"')
    if layout.first.role == "vswr":
        if (size < 1).any():
            raise InputError(
                f"{layout.first.name!r} falls below 1, so it is no VSWR; mend its name"
            )
        size[:] = 1 - 2 / (size + 1)
    if layout.second.angle_unit == "rad":
        angle *= 180 / np.pi
    elif layout.second.angle_unit is None and 0 < abs(angle).max() < 6.3:
        degrees, radians = (layout.option_as(layout.names[0], unit) for unit in ("deg", "rad"))
        raise InputError(
            f"the phases of {layout} have no unit and could be degrees or radians; settle it with "
            f'columns="{degrees}" or "{radians}" (--columns)'
        )


def table_exponent(stated: str | None, given: str | None, frequencies: Floats) -> int:
    """Return the power of ten that gives Hz, from the header's unit or the user's."""
    if stated and given and stated != given.lower():
        raise InputError(f"its header gives the unit {stated!r}, so leave out unit={given!r}")
    if not stated and not given and not frequencies.max() >= SURELY_HERTZ:
        raise InputError(f"its frequencies have no unit; {_UNIT_HINT}")
    return frequency_exponent(stated or given or "Hz")


def _reference(above: _Rows, header: Sequence[Column], body: _Rows) -> Numbers:
    """Return the reference impedance from its own columns, or the lines above them, or else 50."""
    parts = [[c.index for c in header if c.role == role] for role in ("reference", "reference im")]
    # Braces hold a field solver's design variables, where z0 is a coordinate.
    texts = [line.text for line, _ in above if "{" not in line.text]
    found = [value for text in texts for value in _STATED_REFERENCE.findall(text)]
    stated = {float(value.replace(",", ".")) for value in found}
    if len(stated) > 1 or len(parts[0]) > 1:
        raise InputError(
            "it states several reference impedances; choose with reference= (--reference)"
        )
    if not parts[0]:
        return np.array(stated.pop() if stated else 50.0)
    wanted = parts[0] + parts[1][:1]
    values = [
        [to_number(line, "".join(cells[i : i + 1]).replace(",", ".")) for i in wanted]
        for line, cells in body
    ]
    return np.array([[complex(*pair)] for pair in values])
