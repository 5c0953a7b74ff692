"""CITIfile, as written by Keysight's analysers, ADS and Momentum."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.errors import InputError
from circuitopt.loads.records import to_complex
from circuitopt.loads.size import require_few_points
from circuitopt.loads.text import Line, to_number
from circuitopt.loads.traces import Traces

_PAIR_FORMATS = {"RI": "ri", "MAGANGLE": "ma", "MA": "ma", "DBANGLE": "db", "DB": "db"}


def is_citi(lines: Sequence[Line]) -> bool:
    """Whether the file opens with the format's keyword."""
    return any(line.text.lstrip().upper().startswith("CITIFILE") for line in lines[:20])


def read_citi(lines: Sequence[Line]) -> Traces:
    """Read the data arrays of a file with one sweep of frequency."""
    declared: list[tuple[str, str]] = []
    sweeps: list[Floats] = []
    blocks: list[list[Line]] = []
    variables: list[str] = []
    rest = (line for line in lines if not line.is_remark)
    for line in rest:
        match line.text.upper().split():
            case ["VAR", name, _, _]:
                variables.append(name)
            case ["DATA", name, pair_format]:
                declared.append((name, pair_format))
            case ["VAR_LIST_BEGIN"]:
                block = _until(rest, "VAR_LIST_END")
                sweeps.append(np.array([to_number(row, row.text.strip()) for row in block]))
            case ["SEG_LIST_BEGIN"]:
                sweeps.append(_segments(_until(rest, "SEG_LIST_END")))
            case ["BEGIN"]:
                blocks.append(_until(rest, "END"))
    f = _frequencies(variables, sweeps)
    if not blocks or len(blocks) != len(dict(declared)) or len(blocks) != len(declared):
        raise InputError("its data does not fit its DATA lines; export one whole sweep")
    values = {
        name: _values(block, pair_format)
        for (name, pair_format), block in zip(declared, blocks, strict=True)
    }
    references = {}
    for name, impedances in values.items():
        if port := re.fullmatch(r"PORTZ\[(\d{1,3})\]", name):
            references[int(port[1])] = impedances
    # HFSS lists its modes' impedances whether or not S is renormalised.
    return Traces(blocks[0], f, values, references, "Zpi" if "ZPI[1]" in values else None)


def _frequencies(variables: Sequence[str], sweeps: Sequence[Floats]) -> Floats:
    found = [f for name, f in zip(variables, sweeps, strict=False) if "FREQ" in name]
    if not found:
        raise InputError("it lists no frequencies; export the load as Touchstone")
    if not all(np.array_equal(f, found[0]) for f in found):
        raise InputError("its packages have different frequencies; export one of them")
    return found[0]


def _until(lines: Iterator[Line], end: str) -> list[Line]:
    block: list[Line] = []
    for line in lines:
        if line.text.strip().upper() in (end, "END"):
            return block
        block.append(line)
    raise InputError(f"it lacks the line {end}; it may be cut short, so export it again")


def _segments(block: Sequence[Line]) -> Floats:
    f: list[float] = []
    for line in block:
        numbers = [to_number(line, cell) for cell in line.text.split()[1:]]
        if len(numbers) != 3 or not numbers[2] >= 1:
            raise line.error("is not like 'SEG start stop points'; export the file again")
        require_few_points(len(f) + numbers[2])
        f.extend(np.linspace(numbers[0], numbers[1], int(numbers[2])))
    return np.array(f)


def _values(block: Sequence[Line], pair_format: str) -> Numbers:
    is_db_alone = pair_format == "DB" and not any("," in line.text for line in block)
    width = 2 if pair_format in _PAIR_FORMATS and not is_db_alone else 1
    rows = []
    for line in block:
        rows.append([to_number(line, cell) for cell in line.text.replace(",", " ").split()])
        if len(rows[-1]) != width:
            raise line.error(f"does not fit the format {pair_format}; export the data as RI")
    numbers = np.reshape(rows, (-1, width)).T
    if width == 1:
        return np.asarray(numbers[0])
    return to_complex(numbers[0], numbers[1], _PAIR_FORMATS[pair_format])
