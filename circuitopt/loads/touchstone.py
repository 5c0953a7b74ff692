"""Touchstone 1 and 2, as written in practice."""

import math
import re
from collections.abc import Sequence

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
from circuitopt.loads.text import NUMBER, Line
from circuitopt.loads.touchstone_noise import NoiseLines, noise_start
from circuitopt.loads.touchstone_rows import NumberRow, gather, numeric_rows, split_numbers
from circuitopt.units import frequency_exponent


def read_touchstone(lines: Sequence[Line], suffix: str, unit: str | None) -> Records:
    """Read a file that has an option line. `unit` applies if that line names none."""
    option_lines = [line for line in lines if is_option_line(line)]
    options = read_options(option_lines)
    keywords, body, noise = split_keywords(lines)
    version_2 = not keywords.get("version", "1").startswith("1")
    matrix_format = keywords.get("matrix format", "full")
    if matrix_format not in ("full", "lower", "upper"):
        raise InputError(f"[Matrix Format] must be Full, Lower or Upper, not {matrix_format!r}")

    rows = numeric_rows(body, after=option_lines[0].number)
    is_cut = version_2 and "end" not in keywords and not lines[-1].is_ended
    is_cut = is_cut and lines[-1] in (rows[-1].line, *noise[-1:])
    if not version_2 and all(len(row.numbers) == 5 for row in rows):
        # One-path analysers write S11 and S21 alone.
        rows = [NumberRow(row.line, [*row.numbers, 0, 0, 0, 0]) for row in rows]
    ports = whole_number(keywords, "number of ports") or _count_ports(rows, suffix)
    if ports == 2 and not noise and (not version_2 or "number of noise frequencies" in keywords):
        start = noise_start(rows)
        rows, noise = rows[:start], [row.line for row in rows[start:]]
    size = 1 + (2 * ports**2 if matrix_format == "full" else ports * (ports + 1))
    points = gather(rows, size, ports, free_layout=version_2)
    if whole_number(keywords, "number of frequencies") not in (None, len(points)):
        raise InputError(
            f"it announces {keywords['number of frequencies']} frequencies but holds "
            f"{len(points)}; it may be cut short, so export it again"
        )
    if is_cut:
        raise lines[-1].error("has no line end or [End]; the file is cut short, so export it again")

    numbers = np.array([point.numbers for point in points])
    exponent = _exponent(options.unit, unit, numbers[:, 0].max())
    reference = _port_impedances(body, points, ports)
    waves_are_power = reference is None or any("uses the power def" in line.text for line in body)
    resistance = options.resistances[0] if options.resistances else 50.0
    return Records(
        lines=[point.line for point in points],
        numbers=numbers,
        exponent=exponent,
        parameter=options.parameter,
        pair_format=options.pair_format,
        reference=_references(keywords, options.resistances, ports)
        if reference is None
        else reference,
        ports=ports,
        matrix_format=matrix_format,
        normalised=not version_2,
        power_waves=waves_are_power and options.parameter == "s",
        by_columns=ports == 2 and _is_by_columns(keywords),
        noise=NoiseLines(noise, exponent, resistance, not version_2) if noise else None,
    )


def _count_ports(rows: Sequence[NumberRow], suffix: str) -> int:
    """Go by rows that are whole points, or the file's extension, or else its first point."""
    widths = {len(row.numbers) for row in rows}
    named = re.fullmatch(r"\.[szy]0*([1-9][0-9]{0,2})p", suffix.lower())
    ports = int(named[1]) if named else None
    if widths == {9} and ports == 1:
        return 2
    if widths == {3} and ports == 2 and len(rows) != 3:  # three such rows could be one point
        return 1
    # The later lines of a point hold whole pairs.
    end = next((i for i in range(1, len(rows)) if len(rows[i].numbers) % 2), len(rows))
    return ports or max(1, math.isqrt(sum(len(row.numbers) for row in rows[:end]) // 2))


def _is_by_columns(keywords: dict[str, str]) -> bool:
    """Whether S21 comes before S12, as it always does in Touchstone 1."""
    order = keywords.get("two port data order", "21_12")
    digits = re.sub(r"\D", "", order)
    if digits not in ("1221", "2112", "11122122", "11211222"):
        raise InputError(f"[Two-Port Data Order] must be 12_21 or 21_12, not {order!r}")
    return digits in ("2112", "11211222")


def _exponent(stated: str | None, given: str | None, highest: float) -> int:
    if stated and given and stated != given.lower():
        raise InputError(f"its option line gives the unit {stated!r}, so leave out unit={given!r}")
    if not stated and not given and highest > 1e3:
        raise InputError(
            f"its option line names no frequency unit, and the default would give {highest:g} "
            'GHz; settle it with unit="Hz", or kHz, MHz or GHz'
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


def _port_impedances(
    body: Sequence[Line], points: Sequence[NumberRow], ports: int
) -> Numbers | None:
    """Read the references that field solvers put in a comment of numbers after every point."""
    if not any("!" in line.text and "impedance" in line.text.lower() for line in body):
        return None
    blocks: list[list[float]] = []
    continued = False
    for line in body:
        match = re.search(r"!\s*(port\s+impedance)?(.*)", line.text, re.I)
        cells = split_numbers(match[2]) if match and (match[1] or continued) else []
        continued = bool(cells) and all(NUMBER.fullmatch(cell) for cell in cells)
        continued = continued and line.number >= points[0].line.number
        if continued and match:
            if match[1]:
                blocks.append([])
            blocks[-1].extend(map(float, cells))
    if len(blocks) == len(points) and all(len(block) == ports for block in blocks):
        return np.array(blocks)  # resistances alone
    blocks = [block for block in blocks if len(block) > 1]  # "! Port Impedance 50" is a remark
    if not blocks:
        return None
    if len(blocks) != len(points) or {len(b) for b in blocks} not in ({2 * ports}, {2 * ports**2}):
        raise InputError(
            f"its {len(blocks)} '! Port Impedance' comments do not fit its {len(points)} points; "
            "export it again, renormalised to 50 ohm"
        )
    impedances = np.array(blocks).view(complex)
    return impedances if impedances.shape[1] == ports else impedances[:, :: ports + 1]
