"""Making room on a board: lines between elements that would collide, and strips long enough."""

import dataclasses
import math
from collections.abc import Mapping, Sequence

from circuitopt.circuit.board.geometry import SIDES
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lines import Distributed
from circuitopt.circuit.elements.microstrip import Strip
from circuitopt.circuit.elements.parts import SeriesPart, ShuntPart
from circuitopt.circuit.junctions import Junctions
from circuitopt.circuit.variables import Value, Var

#: A strip that lacks no more radians than this is stretched, and never gets half a wave more.
SMALL_STRETCH = 0.03


def spacer_places(elements: Sequence[Element], *, symmetric: bool = False) -> list[int]:
    """Return the positions of the elements that need a line before them, to fit on a board.

    A node holds two branches, with nothing in series between them. Beside the pad of a part in
    series there is no room for a stub. A `symmetric` circuit gets the same lines in both halves.
    """
    places, branches, parted, beside_pad = set(), list[Element](), False, False
    for k, element in enumerate(elements):
        if _is_line(element):
            branches, parted, beside_pad = [], False, False
        elif isinstance(element, SeriesPart):
            if any(isinstance(branch, Distributed) for branch in branches):
                places.add(k)
            branches, parted, beside_pad = [], False, True
        elif isinstance(element, Distributed | ShuntPart):
            is_stub = isinstance(element, Distributed)
            if parted or len(branches) == len(SIDES) or (is_stub and beside_pad):
                places.add(k)
                branches, parted, beside_pad = [], False, False
            branches.append(element)
        elif branches and element.connection != "shunt":
            parted = True
    return sorted(places | {len(elements) - k for k in places if symmetric})


def added_lines(before: Sequence[Element], after: Sequence[Element]) -> list[int]:
    """Return the positions in `after` of the lines that were added at the `spacer_places`."""
    added = list[int]()
    for k, element in enumerate(after):
        original = before[k - len(added) : k - len(added) + 1]
        if _is_line(element) and not any(map(_is_line, original)):
            added.append(k)
    return added


def _is_line(element: Element) -> bool:
    return isinstance(element, Distributed) and element.far_end is None


def stretched(
    elements: Sequence[Element],
    lengths: Mapping[int, float],
    junctions: Junctions,
    f: float,
    *,
    half_waves: bool = False,
    symmetric: bool = False,
) -> dict[int, float]:
    """Raise the strips' `lengths`, in m and by position, until the board's clearances hold.

    With `half_waves`, a strip grows by half wavelengths at `f` Hz. In a `symmetric` circuit its
    mirror image grows with it.
    """
    elements, positions = labelled(elements)
    found = dict(lengths)
    for terms, least in junctions.clearances(elements):
        own = [positions[value] for value, _ in terms if value in positions]
        lack = least - sum(
            factor * (found[positions[value]] if value in positions else float(value))
            for value, factor in terms
        )
        if lack > 0 and own:
            k, radian = own[0], elements[own[0]].radian(f)
            if half_waves and lack > SMALL_STRETCH * radian:
                lack = math.ceil(lack / (math.pi * radian)) * math.pi * radian
            found[k] += lack
            if symmetric:
                found[len(elements) - 1 - k] = found[k]
    return found


def labelled(elements: Sequence[Element]) -> tuple[list[Element], dict[Value, int]]:
    """Give each strip's length a variable of its own, and map those to the strips' positions.

    Nodes and rules refer to values and not to elements, so this tells whose length each one is.
    """
    found, positions = list(elements), dict[Value, int]()
    for k, element in enumerate(elements):
        if isinstance(element, Strip):
            label = Var(float(element.length))
            found[k], positions[label] = with_length(element, label), k
    return found, positions


def with_length(strip: Element, length: Value) -> Element:
    """Return a strip with another length."""
    assert isinstance(strip, Strip)
    return dataclasses.replace(strip, length=length)
