"""What every search is given, and what it gives back."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.footprint import EmptyPlace
from circuitopt.search.rules import Rules
from circuitopt.solving.exchange import Solution
from circuitopt.specs.specification import Specification


class Job(NamedTuple):
    """A question for a search. `bare` has the source, the load and any fixed elements."""

    bare: BaseCircuit
    specification: Specification
    rules: Rules
    max_elements: int
    effort: float
    progress: bool = False
    has_lossy_parts: bool = False


class Match(NamedTuple):
    """A network that a search has found, and the places of the footprint that it leaves empty."""

    solution: Solution
    empty_places: tuple[EmptyPlace, ...] = ()


class Search(Protocol):
    """A search that goes on by one part at a time."""

    def deepen(self, advance: Callable[[float], object]) -> bool:
        """Search the networks of one more part; return whether still longer ones could help.

        `advance` is told each share of this work that is done.
        """

    def finish(self, count: int) -> None:
        """Work out enough of the candidates so far to list the best `count` networks."""

    def best(self, count: int | None) -> list[Match]:
        """Return the best `count` finished networks and the best of each size, best first.

        Each keeps the rules. If any meets the goals, all do. The list is empty only if no
        network so far keeps the rules.
        """

    @property
    def remarks(self) -> list[str]:
        """What the user should know of the answer so far."""


#: How many networks compete for the first place, and are listed by default. A candidate's estimate
#: can be twice its finished value, so fewer would save time and now and then lose the best.
COUNT = 10


def shortlist(ranked: list[Match], count: int | None) -> list[Match]:
    """Keep the first `count` of some matches that are in order, and the first of each size."""
    sizes = [len(match.solution.circuit.elements) for match in ranked]
    return [m for k, m in enumerate(ranked) if k < (count or COUNT) or sizes.index(sizes[k]) == k]


def is_within(shorter: BaseCircuit, longer: BaseCircuit) -> bool:
    """Whether the kinds of one circuit's elements are some or all of another's, in order."""
    remaining = ((type(element), element.letters) for element in longer.elements)
    return all((type(element), element.letters) in remaining for element in shorter.elements)
