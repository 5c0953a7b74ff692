"""A board's own tolerances, which move all of its strips together.

A corner of the tolerances has a factor for each variable. Three more may follow, for the board.
"""

import copy
import dataclasses
from collections.abc import Sequence
from typing import Any, ClassVar, Self

import numpy as np

from circuitopt.arrays import Floats, Values
from circuitopt.circuit.element import Element
from circuitopt.circuit.variables import Quantity
from circuitopt.media.stack import AS_DRAWN, Deviation
from circuitopt.media.substrate import Substrate

#: The tolerance of the etching is in metres, so its factor less one is by how much strips narrow.
ETCH = Quantity("etch", "etching", "m")
BOARD_QUANTITIES = ETCH, Quantity("height", "height", "m"), Quantity("er", "permittivity", "")


class Etched(Element):
    """An element of copper on a `substrate`, whose model allows for the board's `deviation`."""

    substrate: Substrate
    deviation: ClassVar[Deviation] = AS_DRAWN

    def deviating(self, deviation: Deviation) -> Self:
        """Return the element on a board that deviates, or on a batch of them."""
        made = copy.copy(self)
        vars(made)["deviation"] = deviation
        return made


def at_corners(values: Floats, factors: Floats) -> Floats:
    """Return the variables' `values` times their `factors`, and then any factors of the board."""
    scaled = values * factors[: len(values)]
    if len(factors) == len(values):
        return scaled
    board = np.broadcast_to(factors[len(values) :], (len(BOARD_QUANTITIES), *scaled.shape[1:]))
    return np.concatenate([scaled, board])


def on_board(
    element: Element, values: Sequence[Values], count: int, factors: Floats
) -> tuple[Element, Sequence[Values]]:
    """Return the template and the `values` of `count` like elements, with the board's `factors`."""
    if not (len(factors) and isinstance(element, Etched)):
        return element, values
    shape = count, *factors.shape[1:]
    return element.deviating(_deviation(factors)), [np.broadcast_to(x, shape) for x in values]


def as_made(substrate: Substrate, factors: Floats) -> Substrate:
    """Return the board at one corner."""
    etch, height, er = map(float, _deviation(factors))
    changes: dict[str, Any] = {
        "er": substrate.er * er,
        "height": substrate.height * height,
        "gap": substrate.gap and substrate.gap + etch,
        "above": substrate.above and substrate.above * height,
    }
    return dataclasses.replace(substrate, **changes)


def _deviation(factors: Floats) -> Deviation:
    return Deviation(factors[0] - 1, factors[1], factors[2])
