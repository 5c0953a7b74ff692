"""The choice of a load among the named complex traces of a simulator's or analyser's file."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.errors import InputError
from circuitopt.loads.columns import read_column
from circuitopt.loads.records import Records
from circuitopt.loads.text import Line

NO_PHASE = (
    "it holds no phase, and a load needs one; export the reflection as real and imaginary parts, "
    "as dB with phase, or as Touchstone (.s1p)"
)


class Traces(NamedTuple):
    """Values by name at the frequencies `f` in Hz, each of which stands on one of `lines`."""

    lines: Sequence[Line]
    f: Floats
    values: dict[str, Numbers]
    #: The reference impedance in ohms that the file states, by port.
    references: dict[int, Numbers]


def select_load(traces: Traces, port: int, columns: str | None, reference: float | None) -> Records:
    """Take the reflection at `port`, or else an impedance or an admittance.

    For a file of one trace, `columns` may say what it is: "r,x" or "re,im".
    """
    kinds = {name: _parameter(name, port, list(traces.values)) for name in traces.values}
    if columns is not None:
        stated = {"r,x": "z", "re,im": "s"}.get(columns.replace(" ", "").lower())
        if len(kinds) != 1 or stated is None:
            raise InputError("it names its own traces, so leave out columns=")
        kinds = dict.fromkeys(kinds, stated)
    parameter = next((kind for kind in "szy" if kind in kinds.values()), None)
    names = [name for name, kind in kinds.items() if kind and kind == parameter]
    if parameter is None or len(names) > 1:
        cure = f"export S{port}{port} or the input impedance alone"
        if len(kinds) == 1 and port == 1 and re.match(r"v\(", next(iter(kinds)), re.I):
            cure += ', or say columns="r,x" (--columns r,x) if this is the voltage that 1 A gives'
        raise InputError(f"none or several of its traces {list(kinds)[:12]} is the load; {cure}")
    values = traces.values[names[0]]
    if len(values) != len(traces.f) or not len(values):
        raise InputError(
            f"it has {len(values)} values of {names[0]} for {len(traces.f)} frequencies; export "
            "one whole sweep, with no other swept parameter"
        )
    if parameter == "s" and not values.any() and port > 1:
        raise InputError(f"port {port} was not measured: it is written as zeros")
    if not np.iscomplexobj(values):
        raise InputError(NO_PHASE)
    if parameter != "s" and (values.real < 0).all():
        raise InputError(
            f"{names[0]} has a negative real part throughout, so its current flows out of the "
            "load; export it with the other sign"
        )
    z0 = np.array(reference) if reference else traces.references.get(port, np.array(50.0))
    if z0.size not in (1, len(values)):
        raise InputError("its port impedances do not fit its frequencies; export it again")
    numbers = np.column_stack([traces.f, values.real, values.imag])
    return Records(list(traces.lines), numbers, 0, parameter, "ri", z0.reshape(-1, 1))


def _parameter(name: str, port: int, names: Sequence[str]) -> str | None:
    """Return "s", "z" or "y" if the trace is that parameter of the load at `port`."""
    if re.fullmatch(r"-?v\([^()]*\)/\(?-?ix?\([^()]*\)\)?", name, re.I):
        return "z" if port == 1 else None
    if re.match(r"v\(|i\(|zout|yout|z0|port", name, re.I):
        return None
    column = read_column(0, re.sub(r"\([a-z]\w*\)$", "", name) if "," not in name else name)
    is_whole = re.fullmatch(r"(\w+\.)*([szy](in|l|load)?|gamma)[\W\d]*(\(\w+\))?", name, re.I)
    if not is_whole or (column.ports or (1, 1)) != (port, port):
        return None
    # Z11 of a multiport is measured with the other ports open, so it is not the load.
    is_multiport = any(read_column(0, other).ports not in (None, (1, 1)) for other in names)
    return None if column.ports and column.parameter != "s" and is_multiport else column.parameter
