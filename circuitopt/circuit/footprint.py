"""The places on a board that a design leaves without a part."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple


class EmptyPlace(NamedTuple):
    """A series or shunt place with no part, which comes after `position` of the elements."""

    position: int
    connection: Literal["series", "shunt"]

    @property
    def instruction(self) -> str:
        """What the assembler does with it."""
        return "0 ohm" if self.connection == "series" else "do not fit"


def shifted(places: Iterable[EmptyPlace], inserted: Sequence[int]) -> tuple[EmptyPlace, ...]:
    """Return the places after an element has been put before each of the positions `inserted`."""
    return tuple(
        place._replace(position=place.position + sum(k < place.position for k in inserted))
        for place in places
    )
