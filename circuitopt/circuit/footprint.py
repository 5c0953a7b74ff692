"""The places on a board that a design leaves without a part."""

from typing import Literal, NamedTuple


class EmptyPlace(NamedTuple):
    """A series or shunt place with no part, which comes after `position` of the elements."""

    position: int
    connection: Literal["series", "shunt"]

    @property
    def instruction(self) -> str:
        """What the assembler does with it."""
        return "0 ohm" if self.connection == "series" else "do not fit"
