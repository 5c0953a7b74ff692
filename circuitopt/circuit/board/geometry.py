"""How a circuit is drawn in copper. The models and the layout files both follow these rules.

- Lines abut on one axis, and are centred on it. The ports are the first and the last node.
- A branch, which is a stub or a library part in shunt, takes no room on the axis. Its centre line
  is at the node, and there the main line changes width.
- Branches stand on the left, seen from the source. The second at a node stands on the right.
- A stub's length runs from the axis to its open end, or to its via's centre.
- A library part in series takes a pad, a gap and a pad of the axis. In shunt, its first pad starts
  at the edge of the wider main line, and its second is lengthened to hold a via.
- Other elements have no size.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.microstrip import (
    Microstrip,
    MicrostripOpenStub,
    MicrostripShortStub,
)
from circuitopt.circuit.elements.parts import Mounted, SeriesPart, ShuntPart
from circuitopt.circuit.substrate import Substrate
from circuitopt.circuit.variables import Value

#: Copper goes on this far past the edge of a via, in m.
VIA_MARGIN = 0.2e-3
#: The least copper on each side of a via, in m.
VIA_RING = 0.075e-3
#: The shortest piece of copper, and the narrowest slot, in m.
LEAST_FEATURE = 0.1e-3
#: The sides of the axis that a node's first and second branch stand on; +1 is the left.
SIDES = 1, -1

Branch: TypeAlias = MicrostripOpenStub | MicrostripShortStub | ShuntPart


class Pads(NamedTuple):
    """A package's two pads, in m: each one's `length` along the part, and the `gap` between."""

    length: float
    width: float
    gap: float

    @property
    def span(self) -> float:
        """The length of the axis that the part takes in series."""
        return 2 * self.length + self.gap


#: Round figures for reflow soldering, by the package's size in inches.
PADS = {
    "01005": Pads(0.2e-3, 0.2e-3, 0.2e-3),
    "0201": Pads(0.3e-3, 0.3e-3, 0.3e-3),
    "0402": Pads(0.5e-3, 0.55e-3, 0.45e-3),
    "0603": Pads(0.7e-3, 0.85e-3, 0.7e-3),
    "0805": Pads(0.8e-3, 1.3e-3, 1.1e-3),
    "1008": Pads(1.0e-3, 2.1e-3, 1.3e-3),
    "1206": Pads(1.0e-3, 1.7e-3, 2.1e-3),
}
#: For a part whose package is not among those.
DEFAULT_PACKAGE = "0402"


def pads(element: Element) -> Pads:
    """Return the pads of a library part, or the default package's for any other."""
    package = element.part.package if isinstance(element, Mounted) else None
    return PADS.get(package or "", PADS[DEFAULT_PACKAGE])


def via_overhang(via_diameter: float) -> float:
    """Return how far copper goes on past a via's centre, in m."""
    return via_diameter / 2 + VIA_MARGIN


def least_via_width(via_diameter: float) -> float:
    """Return the narrowest strip that holds a via, in m."""
    return via_diameter + 2 * VIA_RING


def ground_pad(element: Element, via_diameter: float) -> tuple[float, float]:
    """Return the width of a shunt part's second pad, and its length up to the via's centre.

    The via is beyond the soldered area, so that it draws no solder away.
    """
    own = pads(element)
    return max(own.width, least_via_width(via_diameter)), own.length + via_overhang(via_diameter)


def branch_width(branch: Branch) -> Value:
    """Return the width with which a branch leaves the main line, in m."""
    return pads(branch).width if isinstance(branch, ShuntPart) else branch.width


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


def nodes(elements: Sequence[Element], substrate: Substrate) -> list[Node]:
    """Return the nodes from source to load. The pads of parts in series count as lines."""
    found, before, between = [], None, list[Element]()
    for element in _with_pads(elements, substrate):
        if isinstance(element, Microstrip):
            found.append(Node(before, tuple(between), element))
            before, between = element, []
        else:
            between.append(element)
    return [*found, Node(before, tuple(between), None)]


def _with_pads(elements: Sequence[Element], substrate: Substrate) -> Iterator[Element]:
    for element in elements:
        if isinstance(element, SeriesPart):
            length, width, _ = pads(element)
            yield Microstrip(width, length, substrate)
            yield element
            yield Microstrip(width, length, substrate)
        else:
            yield element
