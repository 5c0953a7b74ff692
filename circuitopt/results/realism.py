"""What becomes of ideal inductors and capacitors when they have to be bought."""

import dataclasses
import math
from typing import NamedTuple

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lumped import Reactive
from circuitopt.circuit.elements.parts import SeriesPart, ShuntPart
from circuitopt.circuit.elements.traps import IdealTrap
from circuitopt.circuit.variables import CAPACITANCE, INDUCTANCE
from circuitopt.parts.models import Kind
from circuitopt.parts.typical import PACKAGES, typical_part
from circuitopt.solving.peaks import highest
from circuitopt.specs.criteria import Criterion

#: Ideal designs are tried with typical parts of this size, if their band is within these, in Hz.
PACKAGE, CHIP_FREQUENCIES = "0402", (30e6, 20e9)
#: The least and the greatest value that is sold for radio frequencies in any size, in H and F.
FOR_SALE = {INDUCTANCE: (0.2e-9, 10e-3), CAPACITANCE: (0.1e-12, 10e-6)}
#: A trap's two parts are not modelled one by one, but get these typical quality factors.
INDUCTOR_Q, CAPACITOR_Q = 40.0, 300.0
#: A part whose removal raises the worst |rho| by less than this may as well go.
SMALL_RISE = 0.02


def with_typical_parts(circuit: BaseCircuit, f: float) -> BaseCircuit | None:
    """Return the circuit with typical parts that have the same reactances at `f` Hz.

    It is None if the circuit has no ideal L or C, is on a board, or chip parts do not work at `f`.
    """
    has_ideal_parts = any(isinstance(element, Reactive | IdealTrap) for element in circuit.elements)
    if (
        circuit.junctions
        or not has_ideal_parts
        or not CHIP_FREQUENCIES[0] <= f <= CHIP_FREQUENCIES[1]
    ):
        return None
    return circuit.with_elements(_typical(element, f) for element in circuit.elements)


def _typical(element: Element, f: float) -> Element:
    if isinstance(element, IdealTrap):
        return dataclasses.replace(element, q_inductor=INDUCTOR_Q, q_capacitor=CAPACITOR_Q)
    if not isinstance(element, Reactive):
        return element
    kind: Kind = "L" if element.parameters["value"] == INDUCTANCE else "C"
    # A part acts like value / (1 - w^2 value parasitic), so a smaller value is chosen.
    wanted, parasitic = float(element.value), PACKAGES[PACKAGE][kind].parasitic
    part = typical_part(kind, wanted / (1 + (2 * math.pi * f) ** 2 * wanted * parasitic), PACKAGE)
    return SeriesPart(part) if element.connection == "series" else ShuntPart(part)


class NotForSale(NamedTuple):
    """The mark of a value that cannot be bought, with what to do instead if that is plain."""

    advice: str = ""

    def __str__(self) -> str:
        return f"cannot be bought: {self.advice}" if self.advice else "cannot be bought"


def buying_remarks(
    circuit: BaseCircuit, reflection: Criterion, worst: float
) -> list[NotForSale | None]:
    """Return None for each element, or a mark if its value cannot be bought."""

    def remark(k: int, element: Element) -> NotForSale | None:
        if not isinstance(element, Reactive | IdealTrap) or not (sides := _sides(element)):
            return None
        # A small L or a large C has little impedance: it fades out in series, the others in shunt.
        in_series = element.connection == "series"
        fades = isinstance(element, Reactive) and sides == {element.exponent * (1 - 2 * in_series)}
        if fades and isinstance(circuit, Cascade) and circuit.bypass is None:  # a supply needs it
            without = circuit.with_elements(circuit.elements[:k] + circuit.elements[k + 1 :])
            if highest(without, reflection) < worst + SMALL_RISE:
                return NotForSale("use a wire" if in_series else "leave it out")
        return NotForSale()

    return [remark(k, element) for k, element in enumerate(circuit.elements)]


def _sides(element: Element) -> set[int]:
    """Return -1 if a value is below what is for sale, and 1 if one is above."""
    pairs = zip(map(float, element.values), element.parameters.values(), strict=True)
    ranges = [(value, *FOR_SALE.get(quantity, (0, math.inf))) for value, quantity in pairs]
    return {
        1 if value > most else -1 for value, least, most in ranges if not least <= value <= most
    }
