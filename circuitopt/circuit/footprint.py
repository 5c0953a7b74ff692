"""The places of a footprint that a design leaves without a part, and what stands in them.

On a board an empty place keeps its pads, so that a part can be fitted there later. The geometry and
the models then treat it as a part: a 0 ohm link in series, and an open circuit in shunt.
"""

import statistics
from collections.abc import Sequence
from typing import Literal, NamedTuple

from circuitopt.circuit.board.packages import DEFAULT_PACKAGE, PACKAGES, package_name
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.parts import Mounted, SeriesPart, ShuntPart
from circuitopt.parts.models import Model
from circuitopt.parts.part import Part

#: A link is a flat conductor across the gap between its pads. It has about the inductance of a
#: strip of 100 ohm, in H for each metre, and the resistance that makers state as typical, in ohms.
LINK_INDUCTANCE, LINK_RESISTANCE = 0.5e-6, 0.02


class EmptyPlace(NamedTuple):
    """A series or shunt place with no part, which comes after `position` of the elements."""

    position: int
    connection: Literal["series", "shunt"]

    @property
    def instruction(self) -> str:
        """What the assembler does with it."""
        return "0 ohm" if self.connection == "series" else "do not fit"


class Link(SeriesPart):
    """The 0 ohm resistor that bridges an empty place in series."""

    letters = ("LK",)


class Unfitted(ShuntPart):
    """The pads and the via of an empty place in shunt."""

    letters = ("Z",)


def with_stand_ins(elements: Sequence[Element], places: Sequence[EmptyPlace]) -> list[Element]:
    """Return the elements with a stand-in at each empty place, in their commonest package."""
    packages = [package_name(each) for each in elements if isinstance(each, Mounted)]
    package, found = statistics.mode(packages or [DEFAULT_PACKAGE]), list(elements)
    for place in reversed(places):
        found.insert(place.position, _stand_in(place, package))
    return found


def without_stand_ins(elements: Sequence[Element]) -> tuple[list[Element], tuple[EmptyPlace, ...]]:
    """Undo `with_stand_ins`: return the other elements, and the empty places among them."""
    others, places = list[Element](), []
    for element in elements:
        if isinstance(element, Link | Unfitted):
            places.append(
                EmptyPlace(len(others), "series" if isinstance(element, Link) else "shunt")
            )
        else:
            others.append(element)
    return others, tuple(places)


def _stand_in(place: EmptyPlace, package: str) -> Mounted:
    if place.connection == "series":
        inductance = LINK_INDUCTANCE * PACKAGES[package].pads.gap
        model = Model("L", inductance, dc_resistance=LINK_RESISTANCE)
    else:
        model = Model("C", 1e-18)  # an open circuit, as the coupling across a gap is not modelled
    part = Part(place.instruction, model.kind, model.value, model, package=package)
    return (Link if place.connection == "series" else Unfitted)(part, value=model.value)
