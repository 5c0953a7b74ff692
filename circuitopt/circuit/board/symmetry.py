"""Circuits that read the same from both ends, as most filters do."""

import dataclasses
import math
from collections.abc import Sequence

from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.circuit.footprint import EmptyPlace, with_stand_ins
from circuitopt.circuit.variables import Value, is_free

#: Values this close, relatively, are the same one, as an optimiser finds it from two sides.
SAME_VALUE = 1e-3


def is_symmetric(circuit: Cascade, empty_places: Sequence[EmptyPlace] = ()) -> bool:
    """Whether the two halves share their variables, or are alike between equal resistances."""
    elements = with_stand_ins(circuit.elements, empty_places)
    if elements == elements[::-1]:
        return True
    equal_ends = isinstance(circuit.source, float) and isinstance(circuit.load, float)
    equal_ends = equal_ends and circuit.source == circuit.load
    return equal_ends and all(map(_is_alike, elements, reversed(elements)))


def mirrored(elements: Sequence[Element]) -> list[Element]:
    """Give the second half the variables of the first. Library parts keep their own tolerances."""
    last = len(elements) - 1
    return [
        element if isinstance(element, Mounted) else elements[min(k, last - k)]
        for k, element in enumerate(elements)
    ]


def _is_alike(one: Element, other: Element) -> bool:
    if type(one) is not type(other) or one.parameters != other.parameters:
        return False
    with_own_values = dataclasses.replace(other, **{n: getattr(one, n) for n in one.parameters})
    return with_own_values == one and all(map(_is_same, one.values, other.values))


def _is_same(one: Value, other: Value) -> bool:
    is_close = math.isclose(float(one), float(other), rel_tol=SAME_VALUE)
    return is_close and is_free(one) == is_free(other)
