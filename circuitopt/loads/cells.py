"""From a table's lines to cells, and from cells to numbers."""

import contextlib
import csv
import re
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.loads.grouping import decimal_mark, without_grouping
from circuitopt.loads.text import NUMBER, Line, looks_like_data, to_number

Row: TypeAlias = tuple[Line, list[str]]

_UNIT = r"(?i:hz|ohms?|Ω|db|deg(?:rees?)?|°|rad)"
_QUANTITY = re.compile(rf"([-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?) ?([pnuµmkKMgGT]?) ?({_UNIT}?)")
#: Spaces between cells: not those before or inside brackets, or between a number and its unit.
_SPACES = re.compile(
    rf"(?:(?<!\d)\s+|\s+(?![mkKMgGT]?{_UNIT}(?:\s|$)))(?![\s(\[]|[^\s()\[\]]{{1,8}}[)\]])"
)
_PREFIXES = dict(zip("pnuµmkKMgGT", (-12, -9, -6, -6, -3, 3, 3, 6, 9, 9, 12), strict=True))
_SPELLINGS = {"ohms": "ohm", "ω": "ohm", "°": "deg", "degree": "deg", "degrees": "deg"}


def split_cells(text: str, delimiter: str) -> list[str]:
    """Split a line into bare cells, less the empty ones at its end."""
    if delimiter == " ":  # keep "Freq (Hz)" and "1.5" alike as one cell
        cells = _SPACES.split(text.strip().lstrip("!#%/ \t"))
    elif '"' not in text:
        cells = text.split(delimiter)
    else:
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:  # a field past csv's size limit is not data
            cells = [text]
    cells = [cell.strip().strip("\"'") for cell in cells]
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    return cells


def find_delimiter(lines: Sequence[Line], width: int = 3) -> str:
    """Choose the delimiter that turns the most lines into `width` or more numbers."""
    sample = [line.text for line in lines[:: 1 + len(lines) // 200] if not line.is_remark]

    def score(delimiter: str) -> int:
        rows = [without_units(split_cells(text, delimiter)) for text in sample]
        return sum(2 + (len(cells) >= width) for cells in rows if looks_like_data(cells))

    return max("\t;| ,", key=score)


def split_unit(cell: str) -> tuple[str, float, str]:
    """Split a cell like "1.5 GHz" into its number, its prefix's factor and its unit, if any."""
    match = None if cell[-1:].isdigit() else _QUANTITY.fullmatch(cell)
    if match is None:
        return cell, 1.0, ""
    unit = _SPELLINGS.get(match[3].lower(), match[3].lower())
    prefix = "M" if (match[2], unit) == ("m", "hz") else match[2]  # "mhz" is never millihertz
    return match[1], 10.0 ** _PREFIXES.get(prefix, 0), unit


def without_units(cells: list[str]) -> list[str]:
    """Return a row's bare numbers, if it is a row of numbers with units."""
    if all(cell[-1:].isdigit() for cell in cells):
        return cells
    bare = [split_unit(cell)[0] for cell in cells]
    return bare if looks_like_data(bare) else cells


def read_numbers(body: Sequence[Row], wanted: Sequence[int], width: int) -> Floats:
    """Read the columns `wanted`, the frequency first, from rows of at most `width` cells."""
    for line, cells in body:
        if not max(wanted) < len(cells) <= width:
            raise line.error(
                f"has {len(cells)} cells, but the table has {max(width, max(wanted) + 1)} "
                "columns; mend or remove that line"
            )
    texts = [cells[i] for _, cells in body for i in wanted]
    if (joined := "".join(texts)).isascii() and "_" not in joined and not _has_commas(body):
        with contextlib.suppress(ValueError):  # most tables hold nothing but plain numbers
            return np.reshape(list(map(float, texts)), (-1, len(wanted)))
    # The values show which mark is the decimal one. The other can then only group thousands.
    mark = decimal_mark(cells[i] for _, cells in body for i in wanted[1:])
    others = (cell for _, cells in body for cell in cells[wanted[0] + 1 :])
    mark = mark or decimal_mark(cell for cell in others if NUMBER.fullmatch(cell.replace(",", ".")))
    frequencies = without_grouping([cells[wanted[0]] for _, cells in body], mark)
    # A comma that also separates the cells is no decimal mark, unless the values show that it is.
    is_csv = bool(re.search(r'",|,"', body[-1][0].text))
    mark = mark or (None if is_csv else decimal_mark(frequencies)) or "."
    return np.array(
        [
            [_number(line, cell, mark) for cell in (f, *(cells[i] for i in wanted[1:]))]
            for f, (line, cells) in zip(frequencies, body, strict=True)
        ]
    )


def _has_commas(body: Sequence[Row]) -> bool:
    """Whether any column has decimal commas, so that a point may group thousands."""
    return any(re.fullmatch(r"[-+]?\d+,\d+", cell) for _, cells in body[:20] for cell in cells)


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
