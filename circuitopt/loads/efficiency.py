"""An antenna's radiation efficiency, from a table of two columns."""

import os
import re
from pathlib import Path

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.errors import InputError
from circuitopt.loads.cells import Row, find_delimiter, read_numbers, split_cells
from circuitopt.loads.columns import read_column
from circuitopt.loads.text import (
    NUMBER,
    Line,
    data_block,
    naming,
    read_lines,
)
from circuitopt.loads.values import MIN_UNLABELLED_HERTZ
from circuitopt.units import frequency_exponent

#: Field solvers overshoot an efficiency of 1 by up to about this much; such values become 1.
_OVERSHOOT = 0.02
_CURE = "name the unit in its header: 'Efficiency (%)', '(dB)' or '(linear)'"


def read_efficiency(path: str | os.PathLike[str]) -> tuple[Floats, Floats]:
    """Return ascending frequencies in Hz and the radiation efficiency, a power ratio in (0, 1].

    The table holds fractions, percent or dB, as its header says or its values leave no doubt.
    Total efficiency is refused, because the mismatch in it would count twice.
    """
    file = Path(path)
    with naming(file):
        lines = read_lines(file)
        in_percent = "%" in lines[-1].text[1:]
        lines = [line._replace(text=re.sub(r"(?<=\d) ?%", "", line.text)) for line in lines]
        rows = _data_rows(lines)
        above = [line.text for line in lines if line.number < rows[0][0].number]
        # CST lists the design's variables in braces, and their names mean nothing here.
        header = re.sub(r"\{.*\}", "", "\n".join(above))
        if re.search(r"(?<![a-z])(tot(al)?(?![a-z])|totaleff|system|reali[sz]ed)", header, re.I):
            raise InputError(
                "it holds total efficiency, whose mismatch would count twice; export the "
                "radiation efficiency"
            )
        for line, cells in rows:
            if len(cells) != 2:
                raise line.error("does not hold two cells; keep the frequency and the efficiency")
        numbers = read_numbers(rows, [0, 1], 2)
        f, values = np.unique(numbers, axis=0).T
        if not np.isfinite(numbers).all() or f[0] < 0 or not np.diff(f).all():
            raise InputError("it holds NaN, or a negative or repeated frequency; mend those rows")
        unit = read_column(0, header.replace("\n", " ")).frequency_unit
        if unit is None and f[-1] < MIN_UNLABELLED_HERTZ:
            raise InputError(
                "its frequencies have no unit; add a header line like 'Freq (MHz),Efficiency'"
            )
        ratio = _power_ratio(values, header + " %" * in_percent)
        return f * 10.0 ** frequency_exponent(unit or "Hz"), ratio


def _data_rows(lines: list[Line]) -> list[Row]:
    """Return the rows of numbers, damaged ones too, with the frequency first and no notes."""
    delimiter = find_delimiter(lines, width=2)
    rows = [(line, split_cells(line.text, delimiter)) for line in lines]
    body = [row for row in rows if not row[0].is_remark]
    while len(body) > 1 and _is_preamble(*body[:2]):
        del body[0]
    body = body[data_block(body)]
    for line, names in reversed([row for row in rows if row[0].number < body[0][0].number][-20:]):
        roles = [read_column(0, name).role for name in names]
        if len(roles) > 1 and "frequency" in roles[:2] and not any(map(_is_number, names)):
            below = [row for row in rows if row[0].number > line.number and not row[0].is_remark]
            below = [row for row in below if row[0].number >= body[0][0].number or len(row[1]) > 1]
            step = 1 if roles[0] == "frequency" else -1
            return [
                (row, cells[:2][::step] + list(filter(_is_number, cells[2:])))
                for row, cells in below
                if any(map(_is_number, cells))
            ]
    return body


def _is_preamble(row: Row, below: Row) -> bool:
    """Whether a row is a title, a header or the count of rows that some solvers write."""
    (line, cells), is_above_header = row, not any(map(_is_number, below[1]))
    is_count = line.text.strip().isdigit() or (len(cells) == 1 and is_above_header)
    return is_count or not any(map(_is_number, cells))


def _is_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell.replace(",", ".")))


def _power_ratio(values: Floats, label: str) -> Floats:
    in_db = bool(re.search(r"(?<![a-z])db(10)?(?![a-z])", label, re.I))
    in_percent = bool(re.search(r"(?<=.)%|percent|pct", label, re.I))
    linear = bool(re.search(r"linear|fraction|ratio", label, re.I))
    if in_db and in_percent:
        raise InputError(f"its header speaks of both dB and percent; {_CURE}")
    if not (in_db or in_percent or linear):
        in_db = values.max() <= 0 and values.min() < 0
        in_percent = values.min() > 1 + _OVERSHOOT
    with np.errstate(over="ignore"):
        ratio = 10 ** (values / 10) if in_db else values / 100 if in_percent else values
    if ratio.min() <= 0 or ratio.max() > 1 + _OVERSHOOT:
        raise InputError(
            f"its values, {values.min():g} to {values.max():g}, are not all efficiencies above 0 "
            f"and up to 100 %; mend them, or {_CURE}"
        )
    return np.minimum(ratio, 1.0)
