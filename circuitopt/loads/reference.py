"""The reference impedance that a table states."""

import re
from collections.abc import Sequence

import numpy as np

from circuitopt.arrays import Floats, Numbers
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
    columns = [column for column in header if column.role.startswith("reference")]
    roles = [column.role for column in columns]
    # Braces hold a field solver's design variables, where z0 is a coordinate.
    texts = [line.text for line, _ in above if "{" not in line.text]
    found = [value for text in texts for value in _STATED_REFERENCE.findall(text)]
    stated = {float(value.replace(",", ".")) for value in found}
    if len(stated) > 1 or len(set(roles)) < len(roles):
        raise InputError("it states several reference impedances; choose with reference=")
    if not {"reference", "reference db"} & set(roles):
        return np.array(stated.pop() if stated else 50.0)
    values = {column.role: _values(column, body) for column in columns}
    size = values["reference"] if "reference" in values else 10 ** (values["reference db"] / 20)
    if "reference im" in values:
        return np.asarray(size + 1j * values["reference im"])
    return np.asarray(size * np.exp(1j * values.get("reference angle", np.array(0.0))))


def _values(column: Column, body: Sequence[Row]) -> Floats:
    """Read a column, with an angle in radians."""
    cells = [(line, "".join(row[column.index : column.index + 1])) for line, row in body]
    values = np.array([[to_number(line, cell.replace(",", "."))] for line, cell in cells])
    is_degrees = column.role == "reference angle" and column.angle_unit != "rad"
    return np.radians(values) if is_degrees else values
