"""Touchstone 1 and 2, as written in practice."""

import contextlib
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Numbers
from circuitopt.errors import InputError
from circuitopt.loads.options import (
    is_option_line,
    read_options,
    split_keywords,
    whole_number,
)
from circuitopt.loads.records import Records
from circuitopt.loads.text import (
    NUMBER,
    Line,
    data_block,
    looks_like_data,
    to_number,
)
from circuitopt.units import frequency_exponent

NOISE_COLUMNS = 5


class _Row(NamedTuple):
    line: Line
    numbers: list[float]


def read_touchstone(lines: Sequence[Line], suffix: str, unit: str | None) -> Records:
    """Read a file that has an option line. `unit` applies if that line names none."""
    option_lines = [line for line in lines if is_option_line(line)]
    options = read_options(option_lines)
    keywords, body = split_keywords(lines)
    version_2 = not keywords.get("version", "1").startswith("1")
    matrix_format = keywords.get("matrix format", "full")
    if matrix_format not in ("full", "lower", "upper"):
        raise InputError(f"[Matrix Format] must be Full, Lower or Upper, not {matrix_format!r}")

    rows = _numeric_rows(body, after=option_lines[0].number)
    ports = whole_number(keywords, "number of ports") or _count_ports(rows, suffix)
    size = 1 + (2 * ports**2 if matrix_format == "full" else ports * (ports + 1))
    if ports == 2 and not version_2:
        rows = _without_noise(rows)
    if ports == 1 and not version_2 and _has_second_pair(rows):
        rows = [_Row(row.line, row.numbers[:size]) for row in rows]
    records = _gather(rows, size, ports, free_layout=version_2)
    if whole_number(keywords, "number of frequencies") not in (None, len(records)):
        raise InputError(
            f"it announces {keywords['number of frequencies']} frequencies but holds "
            f"{len(records)}; it may be cut short, so export it again"
        )
    if (
        version_2
        and "end" not in keywords
        and not lines[-1].is_ended
        and rows[-1].line == lines[-1]
    ):
        raise lines[-1].error("has no line end or [End]; the file is cut short, so export it again")

    numbers = np.array([record.numbers for record in records])
    reference = _port_impedances(body, records, ports)
    waves_are_power = reference is None or any("uses the power def" in line.text for line in body)
    return Records(
        lines=[record.line for record in records],
        numbers=numbers,
        exponent=_exponent(options.unit, unit, numbers[:, 0].max()),
        parameter=options.parameter,
        pair_format=options.pair_format,
        reference=_references(keywords, options.resistances, ports)
        if reference is None
        else reference,
        ports=ports,
        matrix_format=matrix_format,
        normalised=not version_2,
        power_waves=waves_are_power and options.parameter == "s",
        by_columns=ports == 2 and keywords.get("two-port data order") != "12_21",
    )


def _has_second_pair(rows: Sequence[_Row]) -> bool:
    """Whether every row has five numbers, as in PicoVNA's one-ports: S11, and then S21."""
    return all(len(row.numbers) == 5 for row in rows)


def _cells(text: str) -> list[str]:
    """Split at spaces and semicolons. Commas are decimal marks if they can be, else separators."""
    cells = re.sub('[;"]', " ", text).strip(", \t").split()
    if "," not in text:
        return cells
    if len(cells) > 1 and all(NUMBER.fullmatch(c.replace(",", ".")) for c in cells):
        if "." not in text:
            return [cell.replace(",", ".") for cell in cells]
        if not any(cell.endswith(",") for cell in cells):
            return cells  # both decimal marks in one line, which to_number refuses
    return " ".join(cells).replace(",", " ").split()


def _numeric_rows(body: Sequence[Line], after: int) -> list[_Row]:
    texts = [(line, line.text.partition("!")[0]) for line in body if line.number != after]
    texts = [(line, text) for line, text in texts if text.strip()]
    if texts and texts[0][0].number > after and all(t.isascii() and "_" not in t for _, t in texts):
        with contextlib.suppress(ValueError):  # most files hold nothing but plain numbers
            return [_Row(line, list(map(float, text.split()))) for line, text in texts]
    split = [(line, _cells(line.text.partition("!")[0])) for line in body]
    split = [(line, cells) for line, cells in split if cells and not line.is_remark]
    for line, cells in split:
        if line.number < after and len(cells) >= 3 and looks_like_data(cells[:2]):
            raise line.error("holds data before the option line; move the option line up")
    split = [(line, cells) for line, cells in split if line.number > after]
    return [
        _Row(line, [to_number(line, cell) for cell in cells])
        for line, cells in split[data_block(split)]
    ]


def _count_ports(rows: Sequence[_Row], suffix: str) -> int:
    """Go by the file's extension or else its first point, whose later lines hold whole pairs."""
    if match := re.fullmatch(r"\.[szy]0*([1-9][0-9]?)p", suffix.lower()):
        return int(match[1])
    end = next((i for i in range(1, len(rows)) if len(rows[i].numbers) % 2), len(rows))
    return max(1, math.isqrt(sum(len(row.numbers) for row in rows[:end]) // 2))


def _without_noise(rows: list[_Row]) -> list[_Row]:
    """Drop a two-port's noise parameters: short rows at the end, with the frequency reset."""
    end = len(rows)
    while end and len(rows[end - 1].numbers) == NOISE_COLUMNS:
        end -= 1
    frequencies = [row.numbers[0] for row in rows[:end] if len(row.numbers) % 2]
    if not frequencies or end == len(rows):
        return rows
    lone_descending = end == len(rows) - 1 and frequencies[-1] < frequencies[0]  # cut short
    return rows[:end] if rows[end].numbers[0] <= max(frequencies) and not lone_descending else rows


def _gather(rows: Sequence[_Row], size: int, ports: int, *, free_layout: bool) -> list[_Row]:
    """Join the lines of each frequency point."""
    if all(len(row.numbers) == size for row in rows):
        return list(rows)
    records: list[_Row] = []
    for row in rows:
        if not records or len(records[-1].numbers) >= size:
            records.append(_Row(row.line, list(row.numbers)))
        elif free_layout or len(row.numbers) % 2 == 0:
            records[-1].numbers.extend(row.numbers)
        else:
            break
    for record in records:
        if len(record.numbers) != size:
            raise record.line.error(
                f"starts a point of {len(record.numbers)} numbers, but a {ports}-port has {size}; "
                "mend that line, or the file's extension"
            )
    return records


def _exponent(stated: str | None, given: str | None, highest: float) -> int:
    if stated and given and stated != given.lower():
        raise InputError(f"its option line gives the unit {stated!r}, so leave out unit={given!r}")
    if not stated and not given and highest > 1e3:
        raise InputError(
            f"its option line names no frequency unit, and the default would give {highest:g} "
            'GHz; settle it with unit="Hz" (--unit Hz), or kHz, MHz or GHz'
        )
    return frequency_exponent(stated or given or "GHz")


def _references(keywords: dict[str, str], resistances: Sequence[float], ports: int) -> Numbers:
    if "reference" in keywords:
        cells = keywords["reference"].replace(",", ".").split()
        resistances = [float(cell) if NUMBER.fullmatch(cell) else math.nan for cell in cells]
    if not resistances:
        raise InputError("its option line has no value after R; write it like '# GHz S RI R 50'")
    if len(resistances) not in (1, ports):
        raise InputError(f"it gives {len(resistances)} reference impedances for {ports} ports")
    return np.array(resistances)


def _port_impedances(body: Sequence[Line], records: Sequence[_Row], ports: int) -> Numbers | None:
    """Read the references that field solvers put in a comment of numbers after every point."""
    if not any("!" in line.text and "impedance" in line.text.lower() for line in body):
        return None
    blocks: list[list[float]] = []
    continued = False
    for line in body:
        match = re.search(r"!\s*(port\s+impedance)?(.*)", line.text, re.I)
        cells = _cells(match[2]) if match and (match[1] or continued) else []
        continued = bool(cells) and all(NUMBER.fullmatch(cell) for cell in cells)
        continued = continued and line.number >= records[0].line.number
        if continued and match:
            if match[1]:
                blocks.append([])
            blocks[-1].extend(map(float, cells))
    if len(blocks) == len(records) and all(len(block) == ports for block in blocks):
        return np.array(blocks)  # resistances alone
    blocks = [block for block in blocks if len(block) > 1]  # "! Port Impedance 50" is a remark
    if not blocks:
        return None
    if len(blocks) != len(records) or {len(b) for b in blocks} not in ({2 * ports}, {2 * ports**2}):
        raise InputError(
            f"its {len(blocks)} '! Port Impedance' comments do not fit its {len(records)} points; "
            "export it again, renormalised to 50 ohm"
        )
    impedances = np.array(blocks).view(complex)
    return impedances if impedances.shape[1] == ports else impedances[:, :: ports + 1]
