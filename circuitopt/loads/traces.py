"""The choice of a load among the named complex traces of a simulator's or analyser's file."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.errors import InputError
from circuitopt.loads.columns import read_column
from circuitopt.loads.fillers import unmeasured
from circuitopt.loads.records import Records, implied_reference
from circuitopt.loads.text import Line

NO_PHASE = (
    "it holds no phase, and a load needs one; export the reflection as real and imaginary parts, "
    "as dB with phase, or as Touchstone (.s1p)"
)
#: Like S[1,1], ac.s_1_1, S11(v1) or Zin. A numbered gamma is a propagation constant.
_PARAMETER = re.compile(r"(\w+\.)*((?!z0)[szy](in|l|load)?[\W\d]*(\(\w+\))?|gamma)", re.I)


class Traces(NamedTuple):
    """Values by name at the frequencies `f` in Hz, each of which stands on one of `lines`."""

    lines: Sequence[Line]
    f: Floats
    values: dict[str, Numbers]
    #: The reference impedance in ohms that the file states, by port.
    references: dict[int, Numbers]
    #: The name of a variable that may or may not be the reference impedance.
    possible_reference: str | None = None


def select_load(traces: Traces, port: int, columns: str | None, reference: float | None) -> Records:
    """Take the reflection at `port`, or else an impedance or an admittance.

    For a file of one trace, `columns` may say what it is: "r,x" or "re,im".
    """
    parameters = _parameters(traces, port, columns)
    name = _choose(traces, parameters, port)
    parameter, values = parameters[name], traces.values[name]
    if len(values) != len(traces.f) or not len(values):
        raise InputError(
            f"it has {len(values)} values of {name} for {len(traces.f)} frequencies; export "
            "one whole sweep, with no other swept parameter"
        )
    if parameter == "s" and not values.any() and port > 1:
        raise unmeasured(port)
    if parameter != "s" and (values.real < 0).all():
        raise InputError(
            f"{name} has a negative real part throughout, so its current flows out of the "
            "load; export it with the other sign"
        )
    z0 = np.array(reference) if reference else traces.references.get(port)
    if z0 is None:
        impedances = [traces.values[other] for other, kind in parameters.items() if kind == "z"]
        z0 = _unstated_reference(traces, values, impedances) if parameter == "s" else np.array(50.0)
    if z0.size not in (1, len(values)):
        raise InputError("its port impedances do not fit its frequencies; export it again")
    numbers = np.column_stack([traces.f, values.real, values.imag])
    return Records(list(traces.lines), numbers, 0, parameter, "ri", z0.reshape(-1, 1))


def _parameters(traces: Traces, port: int, columns: str | None) -> dict[str, str]:
    """Return "s", "z" or "y" for each complex trace that is that parameter of the load."""
    names = [name for name, values in traces.values.items() if np.iscomplexobj(values)]
    if traces.values and not names:
        raise InputError(f"its traces are {list(traces.values)[:12]}: {NO_PHASE}")
    if columns is None:
        is_multiport = any(read_column(0, name).ports not in (None, (1, 1)) for name in names)
        found = {name: _parameter(name, port, is_multiport=is_multiport) for name in names}
        return {name: parameter for name, parameter in found.items() if parameter}
    stated = {"r,x": "z", "re,im": "s"}.get(columns.replace(" ", "").lower())
    if len(names) != 1 or stated is None:
        raise InputError("it names its own traces, so leave out columns=")
    return {names[0]: stated}


def _parameter(name: str, port: int, *, is_multiport: bool) -> str | None:
    ratio = re.sub(r"\([^()]*\)", "", re.sub(r"(?<![a-z])\((.*?\))\)", r"\1", name.lower()))
    if found := re.fullmatch(r"(?P<z>-?v(-v)?/-?ix?)|(?P<y>-?ix?/-?v(-v)?)", ratio):
        return found.lastgroup if port == 1 else None
    column = read_column(0, re.sub(r"\([a-z]\w*\)$", "", name) if "," not in name else name)
    if not _PARAMETER.fullmatch(name) or (column.ports or (1, 1)) != (port, port):
        return None
    # Z11 of a multiport is measured with the other ports open, so it is not the load.
    return None if column.ports and column.parameter != "s" and is_multiport else column.parameter


def _choose(traces: Traces, parameters: dict[str, str], port: int) -> str:
    """Prefer S to Z to Y, and then a simulator's own name, like S[1,1], to a user's."""
    ranks = {name: ("szy".index(kind), "," not in name) for name, kind in parameters.items()}
    best = [name for name, rank in ranks.items() if rank == min(ranks.values())]
    if len(best) == 1:
        return best[0]
    names = list(traces.values)
    cure = f"export S{port}{port} or the input impedance alone"
    if len(names) == 1 and port == 1 and names[0].lower().startswith("v("):
        cure += ', or say columns="r,x" if this is the voltage that 1 A gives'
    elif others := [c.ports[0] for n in names if (c := read_column(0, n)).ports and c.ports[1]]:
        cure += f", or choose port={others[0]}" if port not in others else ""
    problem = f"its traces {best[:12]} could each be" if best else f"none of {names[:12]} is"
    raise InputError(f"{problem} the load; {cure}")


def _unstated_reference(traces: Traces, s: Numbers, impedances: list[Numbers]) -> Numbers:
    """Return the one resistance that links `s` to an impedance beside it, or else 50 ohm."""
    for z in (z for z in impedances if z.shape == s.shape):
        implied = implied_reference(s, z)
        resistance = np.median(implied.real)
        is_normalised = abs(resistance - 1) < 0.01
        if resistance > 0 and not is_normalised and np.allclose(implied, resistance, rtol=1e-3):
            return np.array(float(f"{resistance:.6g}"))
    if traces.possible_reference:
        raise InputError(
            f"it does not say whether S is against its {traces.possible_reference} or 50 ohm; "
            "say which with reference="
        )
    return np.array(50.0)
