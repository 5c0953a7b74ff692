"""The printed output of NEC, the wire antenna solver, as nec2c, 4nec2 and nec2++ write it."""

import re
from collections.abc import Sequence

import numpy as np

from circuitopt.errors import InputError
from circuitopt.loads.text import Line
from circuitopt.loads.traces import Traces

_FREQUENCY = re.compile(r"FREQUENCY\s*[:=]\s*(\d+\.?\d*(?:E[-+]?\d+)?)\s*MHZ", re.I)
#: Fortran leaves no space before a minus sign, so a number ends with its exponent's two digits.
_NUMBER = re.compile(r"[-+]?\d*\.\d+E[-+]\d\d", re.I)
_SOURCE = re.compile(r"\s*\d+\s+\d+")


def is_nec(lines: Sequence[Line]) -> bool:
    """Whether the file has NEC's banner or its table of sources, or is a deck of its cards."""
    head = "\n".join(line.text for line in lines[:2000]).upper()
    is_output = re.search("NUMERICAL ELECTROMAGNETICS CODE|ANTENNA INPUT PARAMETERS", head)
    is_deck = re.search(r"^GW\b", head, re.M) and re.search(r"^GE\b", head, re.M)
    return bool(is_deck or (is_output and _FREQUENCY.search(head)))


def read_nec(lines: Sequence[Line]) -> Traces:
    """Read the impedance at the one source, at each frequency."""
    rows: list[Line] = []
    f: list[float] = []
    z: list[complex] = []
    megahertz, sources = None, None
    for line in lines:
        if found := _FREQUENCY.search(line.text):
            megahertz, sources = found[1], None
        elif "ANTENNA INPUT PARAMETERS" in line.text.upper():
            sources = 0
        elif sources is not None and megahertz and _SOURCE.match(line.text):
            # The voltage, the current, the impedance and the admittance, and then the power.
            numbers = _NUMBER.findall(line.text)
            if len(numbers) != 9:
                raise line.error("is not a whole row of NEC's input parameters; run NEC again")
            if sources:
                raise line.error("is a second source, and a load has one; run NEC with one EX card")
            sources += 1
            rows.append(line)
            f.append(float(megahertz) * 1e6)
            z.append(complex(float(numbers[4]), float(numbers[5])))
        elif sources:
            sources = None
    if not rows:
        raise InputError(
            "it is a NEC file with no input impedance; run NEC with one voltage source, and give "
            "its output file"
        )
    return Traces(rows, np.array(f), {"Zin": np.array(z)}, {})
