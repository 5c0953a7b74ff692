"""The SPICE cards of a board's junctions, from their equivalent circuits at one frequency."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from circuitopt.circuit.board.ladder import Ladder, Segment, Series, Shunt, Spur, Turns
from circuitopt.circuit.board.stages import Junction
from circuitopt.circuit.chain import Entry
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lines import Line
from circuitopt.circuit.elements.parts import SeriesPart
from circuitopt.circuit.elements.transformer import Transformer
from circuitopt.files.spice_cards import Card, Place, cards, passive
from circuitopt.units import NEPERS_PER_DB, Band, format_si

#: The node between a feed and its bypass capacitor.
SUPPLY = "supply"


def junction_cards(junction: Junction, place: Place, f: float, span: Band) -> list[Card | str]:
    """Return a junction's remarks and cards. They are exact at `f` Hz.

    The place's name is the junction's own, followed by the designator of each part in it. The word
    `SUPPLY` stands before that of a bypass capacitor.
    """
    name, *parts = place.name.split()
    writer = _Writer(name, parts, f, span)
    end = writer.add(junction.ladder(np.array([f]), *map(float, junction.values)), place.near)
    return [
        f"Approximation: {name} is a {type(junction).__name__.lower()}'s equivalent circuit "
        f"at {format_si(f, 'Hz', 9)}. Its negative values suit .ac, but not .tran.",
        *writer.found,
        Card(f"V_{name}", end, place.far, "0", "short"),
    ]


class _Writer:
    """Collects the cards of one junction, and numbers its devices and inner nodes."""

    def __init__(self, name: str, parts: Sequence[str], f: float, span: Band) -> None:
        self.found: list[Card | str] = []
        self._parts = iter(parts)
        self._f, self._omega, self._span = f, 2 * math.pi * f, span
        self._names: Iterator[str] = (f"{name}_{k}" for k in itertools.count(1))

    def add(self, ladder: Ladder, node: str) -> str:
        """Add a ladder that starts at `node`, and return the node where it ends."""
        for section in ladder:
            match section:
                case Series(z, None):
                    node = self._in_series("R", node, _number(z).real)
                    node = self._in_series("L", node, _number(z).imag / self._omega)
                case Series(_, part) if part:
                    node = self._part(SeriesPart(part.part, value=part.value), node)
                case Shunt(y):
                    self._to_ground(node, _number(y))
                case Turns(ratio):
                    node = self._element(Transformer(_number(ratio).real), node)
                case Segment(z0, theta):
                    node = self._segment(_number(z0).real, _number(theta), node)
                case Spur(inner, grounded):
                    end = self.add(inner, node)
                    if grounded:
                        self.found.append(Card(f"V{next(self._names)}", end, "0", "0", "short"))
        return node

    def _part(self, part: SeriesPart, node: str) -> str:
        if (designator := next(self._parts)) == SUPPLY:
            self.found.append(Card(f"V_{SUPPLY}", SUPPLY, node, "0", "short"))
            designator = next(self._parts)
        return self._element(part, node, designator)

    def _segment(self, z0: float, theta: complex, node: str) -> str:
        if theta.real > 0:
            loss = max(-2 * math.pi * theta.imag / theta.real / NEPERS_PER_DB, 0.0)
            return self._element(Line(z0, math.degrees(theta.real), self._f, loss=loss), node)
        # SPICE has no line of negative length, so this is its pi network.
        leg = Shunt(1j * math.tan(theta.real / 2) / z0)
        return self.add((leg, Series(1j * z0 * math.sin(theta.real)), leg), node)

    def _element(self, element: Element, near: str, designator: str = "") -> str:
        name = next(self._names)
        place = Place(designator or element.letters[0] + name, near, f"n{name}")
        self.found += cards(element, place, self._f, self._span)
        return place.far

    def _in_series(self, letter: str, near: str, value: float) -> str:
        if not value:
            return near
        name = next(self._names)
        self.found.append(passive(letter + name, near, f"n{name}", value))
        return f"n{name}"

    def _to_ground(self, node: str, y: complex) -> None:
        if y.real:
            self.found.append(passive(f"R{next(self._names)}", node, "0", 1 / y.real))
        if y.imag:
            self.found.append(passive(f"C{next(self._names)}", node, "0", y.imag / self._omega))


def _number(entry: Entry) -> complex:
    return complex(np.ravel(entry)[0])
