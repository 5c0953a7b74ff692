"""How a circuit is drawn in copper. The models and the layout files both follow these rules.

- Lines abut on one axis, and are centred on it. The ports are the first and the last node.
- A branch, which is a stub or a library part in shunt, takes no room on the axis. Its centre line
  is at the node, and there the main line changes width.
- Branches stand on the left, seen from the source. The second at a node stands on the right.
- A stub's length runs from the axis to its open end, or to its via's centre. The via has a square
  land of its own, which stands out on both sides of a narrow stub.
- A library part in series takes a pad, a gap and a pad of the axis. In shunt, its first pad starts
  at the edge of the wider main line, and its second is lengthened to hold a via.
- Where a part in series has another part beside it, its pad is lengthened by a lead. That leaves
  room for both bodies, and for a dam of solder mask between them.
- Other elements have no size.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from circuitopt.circuit.board.packages import PART_SPACING as PART_SPACING, body_width, pads as pads
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.microstrip import (
    Microstrip,
    MicrostripOpenStub,
    MicrostripShortStub,
)
from circuitopt.circuit.elements.parts import SeriesPart, ShuntPart
from circuitopt.circuit.variables import Value
from circuitopt.media.substrate import Substrate

#: Copper goes on this far past the edge of a via, in m.
VIA_MARGIN = 0.2e-3
#: The least copper on each side of a via, in m, as most makers and KiCad's rules ask.
VIA_RING = 0.1e-3
#: The least distance from a hole to copper of another net, in m. They ask for 0.25 mm.
HOLE_CLEARANCE = 0.26e-3
#: The shortest piece of copper, and the narrowest slot, in m.
LEAST_FEATURE = 0.1e-3
#: The sides of the axis that a node's first and second branch stand on; +1 is the left.
SIDES = 1, -1

Branch: TypeAlias = MicrostripOpenStub | MicrostripShortStub | ShuntPart


class Pad(Microstrip):
    """The copper at one end of a part in series: its soldered area, and any lead to a neighbour."""


def via_overhang(via_diameter: float) -> float:
    """Return how far copper goes on past a via's centre, in m."""
    return via_diameter / 2 + VIA_MARGIN


def via_land(via_diameter: float) -> float:
    """Return the width of the square of copper around a via, in m."""
    return via_diameter + 2 * VIA_RING


def least_via_width(via_diameter: float) -> float:
    """Return the narrowest strip that holds a via, in m. The via's land may stand out a little."""
    return via_diameter + 1.5 * VIA_RING


def ground_pad(element: Element, via_diameter: float) -> tuple[float, float]:
    """Return the width of a shunt part's second pad, and its length up to the via's centre.

    The via is beyond the soldered area, so that it draws no solder away.
    """
    own = pads(element)
    return max(own.width, least_via_width(via_diameter)), own.length + via_overhang(via_diameter)


def branch_width(branch: Branch) -> Value:
    """Return the width with which a branch leaves the main line, in m."""
    return pads(branch).width if isinstance(branch, ShuntPart) else branch.width


def has_via(branch: Branch) -> bool:
    """Return whether a branch ends in a via."""
    return not isinstance(branch, MicrostripOpenStub)


def greatest_width(part: ShuntPart, via_diameter: float) -> float:
    """Return the width of a part in shunt where it is widest, in m. Its body and its via count."""
    return max(body_width(part), via_land(via_diameter))


def outer_widths(branch: Branch, via_diameter: float) -> list[Value]:
    """Return each width that may be a branch's greatest, in m, as a stub's own width varies."""
    if isinstance(branch, ShuntPart):
        return [greatest_width(branch, via_diameter)]
    return [branch.width, via_land(via_diameter)] if has_via(branch) else [branch.width]


class Node(NamedTuple):
    """Where two lines meet, with the elements between them. None stands for a feed."""

    before: Microstrip | None
    elements: tuple[Element, ...]
    after: Microstrip | None

    @property
    def branches(self) -> list[Branch]:
        """The stubs and the library parts in shunt."""
        return [element for element in self.elements if isinstance(element, Branch)]

    @property
    def is_step(self) -> bool:
        """Whether the lines meet with no branch. A block or an ideal line would part them."""
        return not self.branches and all(each.connection != "through" for each in self.elements)

    @property
    def is_crowded(self) -> bool:
        """Whether it has more branches than sides, or something in series between two of them."""
        at = [k for k, element in enumerate(self.elements) if isinstance(element, Branch)]
        between = self.elements[at[0] : at[-1]] if at else ()
        return len(at) > len(SIDES) or any(each.connection != "shunt" for each in between)

    def widths(self, feed_widths: tuple[float, float]) -> tuple[Value, Value]:
        """Return the main line's widths on both sides, in m."""
        return (
            self.before.width if self.before else feed_widths[0],
            self.after.width if self.after else feed_widths[1],
        )


def nodes(
    elements: Sequence[Element],
    substrate: Substrate,
    via_diameter: float,
    feeds: tuple[float, float],
    *,
    has_leads: bool,
) -> list[Node]:
    """Return the nodes from source to load. The pads of parts in series count as lines."""

    def pad(part: SeriesPart, neighbours: Iterable[Element], feed: float) -> Pad:
        length, width, _ = pads(part)
        lead = _lead(part, neighbours, feed, via_diameter) if has_leads else 0.0
        return Pad(width, length + lead, substrate)

    with_pads = list[Element]()
    for k, each in enumerate(elements):
        if isinstance(each, SeriesPart):
            first = pad(each, reversed(elements[:k]), feeds[0])
            with_pads += first, each, pad(each, elements[k + 1 :], feeds[1])
        else:
            with_pads.append(each)
    found, before, between = [], None, list[Element]()
    for element in with_pads:
        if isinstance(element, Microstrip):
            found.append(Node(before, tuple(between), element))
            before, between = element, []
        else:
            between.append(element)
    return [*found, Node(before, tuple(between), None)]


def _lead(
    part: SeriesPart, neighbours: Iterable[Element], feed: float, via_diameter: float
) -> float:
    """Return a pad's lead, in m. Its `neighbours`, the nearest first, end at a `feed` that wide."""
    reach, line = 0.0, None
    for element in neighbours:
        if isinstance(element, Microstrip | SeriesPart):
            line = element
            break
        if isinstance(element, ShuntPart):
            reach = max(reach, greatest_width(element, via_diameter) / 2)
    if not reach:
        return PART_SPACING / 2 if isinstance(line, SeriesPart) else 0.0  # each has half of it
    if line is None and feed >= body_width(part) + 2 * PART_SPACING:
        return max(reach + LEAST_FEATURE - pads(part).length, 0.0)  # the feed holds them apart
    return reach + PART_SPACING
