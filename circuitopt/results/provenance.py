"""What a design remembers of how it came about."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.footprint import EmptyPlace
from circuitopt.parts.library import Library
from circuitopt.specs.stock import Stock
from circuitopt.tables import Displayable


class Origin(NamedTuple):
    """The ranking that a design came from, its rank there, and its circuit at the time."""

    ranking: Displayable
    rank: int
    circuit: BaseCircuit


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """What the circuit and the specification do not say, and tables and the tuner need."""

    #: How many of the elements were on the board already, and so are no parts to count.
    fixed_elements: int = 0
    #: The places of the board's footprint that hold no part.
    empty_places: tuple[EmptyPlace, ...] = ()
    #: For each snapped kind of value, such as "L": the name of its series, or its values.
    stock: Mapping[str, Stock] = field(default_factory=dict)
    #: Whether a board was made of a circuit that was only evaluated.
    from_evaluation: bool = False
    #: A sentence for each rule that the search kept, and each building step since.
    steps: tuple[str, ...] = ()
    #: The library that the parts were chosen from. It is not saved.
    library: Library | None = field(default=None, repr=False, compare=False)
    #: Where the page finds the runners-up, if there are any. It is not saved either.
    origin: Origin | None = field(default=None, repr=False, compare=False)

    def then(self, step: str) -> "Provenance":
        """Return this with one more step."""
        return dataclasses.replace(self, steps=(*self.steps, step))
