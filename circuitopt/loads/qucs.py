"""The datasets of Qucs and Qucs-S."""

import re
from collections.abc import Sequence

import numpy as np

from circuitopt.arrays import Numbers
from circuitopt.errors import InputError
from circuitopt.loads.text import Line, require_few_points, to_number
from circuitopt.loads.traces import Traces


def is_qucs(lines: Sequence[Line]) -> bool:
    """Whether the file opens with a dataset's tag."""
    return lines[0].text.lstrip().lower().startswith("<qucs dataset")


def read_qucs(lines: Sequence[Line]) -> Traces:
    """Read the variables that depend on frequency."""
    blocks: dict[str, list[Line]] = {}
    depends: dict[str, list[str]] = {}
    block: list[Line] | None = None
    for line in lines[1:]:
        if tag := re.fullmatch(r"\s*<(in)?dep (\S+) (.*)>\s*", line.text):
            block = blocks[tag[2]] = []
            if not tag[1]:
                depends[tag[2]] = tag[3].split()
            elif "freq" in tag[2].lower():
                require_few_points(to_number(line, tag[3].strip()))
        elif line.text.lstrip().startswith("</"):
            block = None
        elif block is not None:
            block.append(line)
    if block is not None:
        raise InputError("its last variable is not closed; it may be cut short, so simulate again")
    sweeps = [name for name in blocks if name not in depends and "freq" in name.lower()]
    if not sweeps:
        raise InputError("it has no sweep of frequency; run an S-parameter simulation")
    sweep = "frequency" if "frequency" in sweeps else sweeps[0]
    values = {
        # Qucs-S writes ngspice's S[1,1] as ac.v(s_1_1).
        re.sub(r"^ac\.v\(([szy]_\d+_\d+)\)$", r"\1", name): _values(blocks[name])
        for name, variables in depends.items()
        if sweep in variables
    }
    values = {re.sub(r"_(\d+)_(\d+)$", r"[\1,\2]", name): v for name, v in values.items()}
    references = {1: _values(blocks["Z0"])} if "Z0" in blocks else {}
    return Traces(blocks[sweep], _values(blocks[sweep]).real, values, references)


def _values(block: Sequence[Line]) -> Numbers:
    """Read numbers like +1.5e-01-j3.7e-01. One with no imaginary part is written as a real."""
    values = []
    for line in block:
        real, *imaginary = re.split(r"([-+])[ji](?!nf)", line.text.strip(), maxsplit=1)
        values.append(complex(to_number(line, real), to_number(line, "".join(imaginary) or "0")))
    return np.array(values)
