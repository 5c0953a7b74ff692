"""Tolerances by kind of variable, and what they mean for each variable of a circuit."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.element import Element
from circuitopt.circuit.variables import QUANTITIES
from circuitopt.errors import InputError, require_positive

ToleranceLike: TypeAlias = float | Mapping[Any, float]

#: A tolerance below this was meant in farads or henries.
LEAST_FRACTION = 1e-8


def quantity_key(kind: object) -> str:
    """Return the key of the quantity that `kind` names: "C", "capacitance" or `ShuntC`."""
    if isinstance(kind, type) and issubclass(kind, Element) and len(kind.parameters) == 1:
        return next(iter(kind.parameters.values())).key
    for quantity in QUANTITIES:
        if str(kind).lower() in (quantity.key.lower(), quantity.name):
            return quantity.key
    keys = ", ".join(f'"{quantity.key}"' for quantity in QUANTITIES)
    raise InputError(f"{kind!r} is not a kind of variable; use one of {keys}")


def parse_tolerance(tolerance: ToleranceLike) -> dict[str, float]:
    """Return a relative tolerance for each quantity's key."""
    if not isinstance(tolerance, Mapping):
        tolerance = dict.fromkeys([quantity.key for quantity in QUANTITIES], tolerance)
    parsed: dict[str, float] = {}
    for kind, given in tolerance.items():
        key, fraction = quantity_key(kind), require_positive("a tolerance", given, or_zero=True)
        if fraction >= 1:
            raise InputError(
                f"a tolerance must be below 1, not {given}; write 0.05, or 5% in a flag"
            )
        if 0 < fraction < LEAST_FRACTION:
            raise InputError(f"a tolerance is a fraction of the value, such as 0.05, not {given}")
        if parsed.setdefault(key, fraction) != fraction:
            raise InputError(f'there are two tolerances for "{key}"; give one for each kind')
    return parsed


def spreads(circuit: BaseCircuit, tolerance: Mapping[str, float] | None) -> Floats:
    """Return each variable's relative tolerance: its kind's, or else its part's own."""
    if tolerance is None:
        return np.zeros(len(circuit.variables))
    places = [first for first, *_ in circuit.netlist.uses.values()]
    return np.array(
        [tolerance.get(p.quantity.key, circuit.elements[p.position].own_tolerance) for p in places]
    )


def require_spread(circuit: BaseCircuit, tolerance: Mapping[str, float] | None) -> None:
    """Raise an error if there is a tolerance, but no variable that it applies to."""
    if tolerance is None or spreads(circuit, dict.fromkeys(tolerance, 1.0)).any():
        return
    kinds = ", ".join(sorted({f'"{at[0].quantity.key}"' for at in circuit.netlist.uses.values()}))
    cure = f"give one for {kinds}" if kinds else "only a Var has a tolerance, and there is none"
    if not tolerance:
        raise InputError(f"only library parts have a tolerance of their own; {cure}")
    raise InputError(f"the tolerance applies to none of the circuit's variables; {cure}")
