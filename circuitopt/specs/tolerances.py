"""Tolerances by kind of variable, and what they mean for each variable of a circuit."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.deviation import BOARD_QUANTITIES, ETCH, Etched
from circuitopt.circuit.element import Element
from circuitopt.circuit.variables import QUANTITIES, WIDTH, Quantity
from circuitopt.errors import InputError, require_positive
from circuitopt.units import format_si

ToleranceLike: TypeAlias = float | Mapping[Any, float]

#: A tolerance below this was meant in farads or henries.
LEAST_FRACTION = 1e-8


def quantity_key(kind: object) -> str:
    """Return the key of the quantity that `kind` names: "C", "capacitance" or `ShuntC`."""
    if isinstance(kind, type) and issubclass(kind, Element) and len(kind.parameters) == 1:
        return next(iter(kind.parameters.values())).key
    known = *QUANTITIES, *BOARD_QUANTITIES
    for quantity in known:
        if str(kind).lower() in (quantity.key.lower(), quantity.name):
            return quantity.key
    keys = ", ".join(f'"{quantity.key}"' for quantity in known)
    raise InputError(f"{kind!r} is not a kind of variable; use one of {keys}")


def parse_tolerance(tolerance: ToleranceLike) -> dict[str, float]:
    """Return a tolerance for each quantity's key: a fraction, or metres for the etching."""
    if not isinstance(tolerance, Mapping):
        tolerance = dict.fromkeys([quantity.key for quantity in QUANTITIES], tolerance)
    parsed: dict[str, float] = {}
    for kind, given in tolerance.items():
        key, fraction = quantity_key(kind), require_positive("a tolerance", given, or_zero=True)
        if key == ETCH.key and fraction >= 1e-3:
            raise InputError(
                f"the etching's tolerance is a length in metres, such as 20e-6, not {given}"
            )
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
    """Return each variable's relative tolerance: its kind's, or else its part's own.

    If the board has any tolerance, its three follow.
    """
    if tolerance is None:
        return np.zeros(len(circuit.variables))
    places = [first for first, *_ in circuit.netlist.uses.values()]
    stated = [circuit.elements[p.position].component(p.parameter).own_tolerance for p in places]
    own = [tolerance.get(p.quantity.key, each) for p, each in zip(places, stated, strict=True)]
    board = [tolerance.get(quantity.key, 0.0) for quantity in BOARD_QUANTITIES]
    return np.array(own + board if any(board) else own)


def format_spread(quantity: Quantity | None, spread: float) -> str:
    """Write the size of a tolerance."""
    return format_si(spread, "m", 3) if quantity == ETCH else f"{100 * spread:.3g} %"


def require_spread(circuit: BaseCircuit, tolerance: Mapping[str, float] | None) -> None:
    """Raise an error if there is a tolerance, but no variable that it applies to."""
    if tolerance is not None and any(quantity.key in tolerance for quantity in BOARD_QUANTITIES):
        return _require_board(circuit, tolerance)
    if tolerance is None or spreads(circuit, dict.fromkeys(tolerance, 1.0)).any():
        return
    known = {at[0].quantity for at in circuit.netlist.uses.values()}
    known.update(BOARD_QUANTITIES if _strips(circuit) else ())
    kinds = ", ".join(sorted(f'"{quantity.key}"' for quantity in known))
    cure = f"give one for {kinds}" if kinds else "only a Var has a tolerance, and there is none"
    if not tolerance:
        raise InputError(f"only library parts have a tolerance of their own; {cure}")
    raise InputError(f"the tolerance applies to none of the circuit's variables; {cure}")


def _strips(circuit: BaseCircuit) -> list[Etched]:
    """Return what a board's tolerances act on. Lines of a medium have none."""
    if any(getattr(each, "medium", None) for each in circuit.elements):
        return []
    return [each for each in circuit.netlist.stages if isinstance(each, Etched)]


def _require_board(circuit: BaseCircuit, tolerance: Mapping[str, float]) -> None:
    """Raise an error, unless the circuit has strips that outlast the board's tolerances."""
    if not (strips := _strips(circuit)):
        raise InputError(
            'tolerances of "etch", "height" and "er" are for strips on a board; first turn the '
            "design's lines into strips with to_board or to_microstrip"
        )
    etch, _, er = (tolerance.get(quantity.key, 0.0) for quantity in BOARD_QUANTITIES)
    for strip in strips:
        pairs = zip(strip.parameters.values(), strip.values, strict=True)
        sizes = [float(value) for quantity, value in pairs if quantity == WIDTH]
        if 2 * etch > (least := min([*sizes, strip.substrate.gap or 1.0])):
            raise InputError(
                f"an etching of {format_si(etch, 'm')} takes over half of a strip or a gap of "
                f"{format_si(least, 'm')}; widen that, or ask for a finer process"
            )
        if strip.substrate.er * (1 - er) <= 1:
            raise InputError("the tolerance of er takes it below 1, which is air's; lessen it")
