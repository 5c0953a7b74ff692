"""The reference impedance that a table states."""

import re
from collections.abc import Sequence

import numpy as np

from circuitopt.arrays import Numbers
from circuitopt.errors import InputError
from circuitopt.loads.cells import Row
from circuitopt.loads.columns import Column
from circuitopt.loads.text import to_number

_VALUE = r"\+?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?"
_STATED_REFERENCE = re.compile(
    rf"\b(?:z_?(?:0|o|ref)|ref\.? z|s11\)(?= \d+ ?ohm)"
    rf"|impedance|reference(?: resistance)?|normali[sz]ed)(?!\w)"
    rf"\s*(?:[\[(]\w+[\])]|is|to)?[\s:=,;\"]*({_VALUE})\s*(?:ohms?|ω|$|[,;\t\"])",
    re.I,
)


def table_reference(above: Sequence[Row], header: Sequence[Column], body: Sequence[Row]) -> Numbers:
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
