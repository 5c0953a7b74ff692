"""What happens where strips meet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from circuitopt.circuit.element import Element
from circuitopt.circuit.variables import Value


class Clearance(NamedTuple):
    """A rule of geometry: the sum of each value times its coefficient is at least `least` m."""

    terms: tuple[tuple[Value, float], ...]
    least: float


@dataclass(frozen=True)
class Junctions:
    """The geometry between a board's strips."""

    def expanded(self, elements: Sequence[Element]) -> tuple[Element, ...]:
        """Return the two-ports that model the elements and their junctions."""
        return tuple(elements)

    def clearances(self, elements: Sequence[Element]) -> list[Clearance]:
        """Return the rules that keep the shapes apart."""
        return []
