"""Circuits that read the same from both ends, as most filters do."""

import math
from collections.abc import Sequence

from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.circuit.footprint import EmptyPlace, with_stand_ins
from circuitopt.circuit.variables import Value, Var, is_free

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


def reflections(elements: Sequence[Element]) -> list[list[Element]]:
    """Return the elements with each half's parts in both halves; nothing if they are the same."""
    pairs = list(zip(elements, reversed(elements), strict=True))
    differing = [
        k
        for k, (one, other) in enumerate(pairs)
        if isinstance(one, Mounted) and isinstance(other, Mounted) and one.part != other.part
    ]
    halves = differing[: len(differing) // 2], differing[len(differing) // 2 :]
    return [
        [_copy(other) if k in half else one for k, (one, other) in enumerate(pairs)]
        for half in halves
        if half
    ]


def _copy(element: Element) -> Element:
    """Return another of the same part, which varies within its tolerance on its own."""
    return element.changed(value=Var(*[float(element.values[0])] * 3))


def _is_alike(one: Element, other: Element) -> bool:
    if type(one) is not type(other) or one.parameters != other.parameters:
        return False
    with_own_values = other.changed(**{n: getattr(one, n) for n in one.parameters})
    return with_own_values == one and all(map(_is_same, one.values, other.values))


def _is_same(one: Value, other: Value) -> bool:
    is_close = math.isclose(float(one), float(other), rel_tol=SAME_VALUE)
    return is_close and is_free(one) == is_free(other)
