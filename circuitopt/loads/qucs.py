"""The datasets of Qucs and Qucs-S."""

import re
from collections.abc import Sequence

import numpy as np

from circuitopt.arrays import Numbers
from circuitopt.errors import InputError
from circuitopt.loads.text import Line, to_number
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
        _plain_name(name): _values(blocks[name])
        for name, variables in depends.items()
        if sweep in variables
    }
    # A matrix entry is complex even where it is written as reals. A user's equation need not be.
    values = {n: v + 0j if re.fullmatch(r"\w\[.*\]", n) else v for n, v in values.items()}
    # The ports' impedances are not saved. A user's Z0 may be theirs, or a line's.
    has_z0 = "Z0" in blocks and (_values(blocks["Z0"]) != 50).any()
    return Traces(blocks[sweep], _values(blocks[sweep]).real, values, {}, "Z0" if has_z0 else None)


def _plain_name(name: str) -> str:
    """Give S[1,1] for what Qucs-S takes from ngspice: ac.s_1_1, or ac.v(s_1_1)."""
    entry = re.fullmatch(r"(?:\w+\.)+(?:v\()?([szy])_(\d+)_(\d+)\)?", name, re.I)
    return f"{entry[1].upper()}[{entry[2]},{entry[3]}]" if entry else name


def _values(block: Sequence[Line]) -> Numbers:
    """Read numbers like +1.5e-01-j3.7e-01. One with no imaginary part is written as a real."""
    values: list[complex] = []
    for line in block:
        real, *imaginary = re.split(r"([-+])[ji](?!nf)", line.text.strip(), maxsplit=1)
        value = to_number(line, real)
        values.append(complex(value, to_number(line, "".join(imaginary))) if imaginary else value)
    return np.array(values)
