"""Loads in CSV, TSV and other tables."""

import csv
import re
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.errors import InputError
from circuitopt.loads.columns import COLUMNS_HINT, Column, Layout, find_layout, read_column
from circuitopt.loads.records import Records
from circuitopt.loads.text import (
    Line,
    could_be_data,
    count_numeric,
    data_block,
    looks_like_data,
    require_few_points,
    to_number,
)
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

_Rows: TypeAlias = Sequence[tuple[Line, list[str]]]


def read_table(
    lines: Sequence[Line], port: int, unit: str | None, columns: str | None, reference: float | None
) -> Records:
    """Read a table whose header, or else `columns`, names its columns."""
    require_few_points(count_numeric(lines))
    delimiter = find_delimiter(lines)
    rows = [(line, split_cells(line.text, delimiter)) for line in lines]
    start = _first_data_row(rows)
    header = _header(rows[:start])
    body = [(line, cells) for line, cells in rows[start:] if not line.is_remark]
    names = [cells for _, cells in rows[:start] if header and len(cells) > 2]
    body = [row for row in body if row[1] not in names]  # repeated headers
    body = body[data_block(body)]

    if columns is not None:
        layout = find_layout(_named(columns, port), port)
    elif header:
        layout = find_layout(header, port)
        title = " ".join(line.text.lower() for line, _ in rows[:start])
        if not layout.first.ports and re.search(r"\bs(21|12)\b", title) and "s11" not in title:
            raise InputError(f"its title speaks of a transmission; if it is a load, {COLUMNS_HINT}")
    else:
        raise InputError(f"it has no header or option line; {COLUMNS_HINT}, and {_UNIT_HINT}")
    numbers = _numbers(body, layout, width=len(header) or len(body[0][1]))
    stated = [c.frequency_unit for c in [*header, layout.frequency] if c.role == "frequency"]
    if layout.pair_format != "ri":
        _to_touchstone_polar(numbers, layout)
    if layout.parameter == "s" and layout.pair_format != "db":
        _require_reflections(numbers[:, 1:] if layout.pair_format == "ri" else numbers[:, 1:2])
    return Records(
        lines=[line for line, _ in body],
        numbers=numbers,
        exponent=table_exponent(next(filter(None, stated), None), unit, numbers[:, 0]),
        parameter=layout.parameter,
        pair_format=layout.pair_format,
        reference=np.array(reference) if reference else _reference(rows[:start], header, body),
    )


def split_cells(text: str, delimiter: str) -> list[str]:
    """Split a line into bare cells, less the empty ones at its end."""
    if delimiter == " ":  # keep "Freq (Hz)" and "1.5" alike as one cell
        cells = re.split(r"\s+(?![\s(\[])", text.strip().lstrip("!#%/ \t"))
    else:
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:  # an endless field, so not data
            cells = [text]
    cells = [cell.strip().strip("\"'") for cell in cells]
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    return cells


def find_delimiter(lines: Sequence[Line]) -> str:
    """Choose the delimiter that turns the most lines into three or more numbers."""
    sample = [line.text for line in lines[:: 1 + len(lines) // 200] if not line.is_remark]

    def score(delimiter: str) -> int:
        rows = [split_cells(text, delimiter) for text in sample]
        return sum(2 + (len(cells) >= 3) for cells in rows if looks_like_data(cells))

    return max("\t;| ,", key=score)


def _first_data_row(rows: _Rows) -> int:
    """Find the first row of numbers; after the header, since settings above it may be numbers."""
    named = next((i for i, (_, cells) in enumerate(rows[:1000]) if _is_header(cells)), -1)
    is_data = looks_like_data if named < 0 else could_be_data  # a title may start with a number
    data = (i for i, (_, cells) in enumerate(rows) if i > named and is_data(cells))
    start = next((i for i in data if not rows[i][0].is_remark), None)
    if start is None:
        raise InputError("it holds no rows of numbers; a load needs a frequency and two values")
    return start


def _is_header(cells: Sequence[str]) -> bool:
    if len(cells) < 3 or looks_like_data(cells):
        return False
    roles = [read_column(0, cell).role for cell in cells]
    return "frequency" in roles and len(set(roles) - {"other"}) >= 3


def _header(above: _Rows) -> list[Column]:
    """Read the header from the rows above the data. Its units may have a row of their own."""
    rows = [cells for _, cells in above[-20:] if len(cells) > 1 or _is_unit_row(cells)]
    for i, cells in enumerate(rows):
        if i + 1 < len(rows) and len(rows[i + 1]) <= len(cells) and _is_unit_row(rows[i + 1]):
            units = rows[i + 1] + [""] * len(cells)
            rows[i] = [f"{name} {unit}" for name, unit in zip(cells, units, strict=False)]
            del rows[i + 1]
    named = [cells for cells in rows if _is_header(cells)] or [
        cells for cells in rows if any(read_column(0, c).role == "frequency" for c in cells)
    ]
    return [read_column(i, cell) for i, cell in enumerate(named[-1])] if named else []


def _is_unit_row(cells: Sequence[str]) -> bool:
    unit = r"[\[(]?([kmgt]?hz|db|deg(rees)?|°|rad|ohms?|ω|-|1|)[\])]?"
    return all(re.fullmatch(unit, cell.lower()) for cell in cells)


def _named(columns: str, port: int) -> list[Column]:
    names = [f"{name} s{port}{port}" if port > 1 else name for name in re.split("[,/]", columns)]
    if not any(read_column(0, name).role == "frequency" for name in names):
        names.insert(0, "frequency")
    return [read_column(i, name) for i, name in enumerate(names)]


def _numbers(body: _Rows, layout: Layout, width: int) -> Floats:
    wanted = [layout.frequency.index, layout.first.index, layout.second.index]
    for line, cells in body:
        if not max(wanted) < len(cells) <= width:
            raise line.error(
                f"has {len(cells)} cells, but the table has {max(width, max(wanted) + 1)} "
                "columns; mend or remove that line"
            )
    # The values show which mark is the decimal one. The other can then only group thousands.
    marks = [re.findall("[.,]", cells[i])[-1:] for _, cells in body for i in wanted[1:]]
    if not any(marks):
        marks = [re.findall("[.,]", cells[wanted[0]])[-1:] for _, cells in body]
    mark = "," if marks.count([","]) > marks.count(["."]) else "."
    return np.array([[_number(line, cells[i], mark) for i in wanted] for line, cells in body])


def _number(line: Line, cell: str, mark: str) -> float:
    other = "." if mark == "," else ","
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}([{other}' ]\d{{3}})+([{mark}]\d+)?", cell):
        if re.fullmatch(rf"[-+]?\d+[{other}]\d+", cell):
            raise line.error(
                f"has {cell!r}, where {other!r} could be a decimal mark or group thousands; "
                "save the numbers without thousands separators"
            )
        cell = re.sub(f"[{other}' ]", "", cell)
    if other in cell:
        raise line.error(f"has {cell!r}, but the other numbers' decimal mark is {mark!r}; use one")
    return to_number(line, cell.replace(mark, "."))


def _to_touchstone_polar(numbers: Floats, layout: Layout) -> None:
    """Bring the magnitude and the angle to Touchstone's signs and units, in place."""
    size, angle = numbers[:, 1], numbers[:, 2]
    if layout.first.role == "loss" and np.median(size) > 0:  # analysers differ on the sign
        size *= -1
    if layout.first.role == "mag" and (size < 0).any():
        raise InputError('its magnitudes are negative; if they are dB, say columns="db,deg"')
    if layout.second.words & {"rad", "radians"}:
        angle *= 180 / np.pi
    elif not layout.second.words & {"deg", "degree", "degrees"} and 0 < abs(angle).max() < 6.3:
        raise InputError(
            "its phases have no unit and could be degrees or radians; settle it with "
            f'columns="{layout.first.role},deg" or "{layout.first.role},rad" (--columns)'
        )


def _require_reflections(parts: Floats) -> None:
    if (size := np.median(np.abs(parts).max(axis=1))) > LARGEST_REFLECTION:
        raise InputError(
            f"its values, near {size:.3g}, are too large for reflections; if they are ohms, say "
            'columns="r,x" (--columns r,x)'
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
