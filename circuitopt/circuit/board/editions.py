"""The drawing rules and model terms that a board keeps for life.

A saved board may have been built, and its correction is relative to the model of its day. So a
change that would move a saved board's copper or figures belongs to a new edition.
"""

import dataclasses
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from circuitopt.circuit.board import clearances, geometry
from circuitopt.circuit.board.clearances import Clearance
from circuitopt.circuit.board.geometry import LEAST_FEATURE, Branch, Node, branch_width
from circuitopt.circuit.board.packages import PACKAGES
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.microstrip import MicrostripShortStub, Strip
from circuitopt.circuit.elements.parts import Mounted, SeriesPart, ShuntPart
from circuitopt.circuit.variables import Value
from circuitopt.media.substrate import Substrate

Rules = Iterator[tuple[Clearance, str]]


@dataclass(frozen=True, kw_only=True)
class Edition:
    """How one major release of circuitopt draws a board and models it."""

    release: int
    #: The packages that have pads of their own.
    packages: frozenset[str]
    #: Yields each rule of geometry, with the fault of a board that breaks it.
    rules: Callable[[Sequence[Node], Substrate, float, tuple[float, float]], Rules]
    #: The copper on each side of a via, in m.
    via_ring: float
    #: Whether a pad is lengthened where another part stands beside it.
    has_leads: bool
    #: Whether the model counts a part's body, the width of a via, and its land in a narrow stub.
    models_bodies: bool
    models_wide_vias: bool
    models_lands: bool

    def as_known(self, element: Element) -> Element:
        """Return an element, without its part's package if that has no pads in this edition."""
        if isinstance(element, Mounted) and element.part.package in PACKAGES.keys() - self.packages:
            part = dataclasses.replace(element.part, package=None)
            return dataclasses.replace(element, part=part)
        return element


def _rules_of_release_2(
    nodes: Sequence[Node], substrate: Substrate, via_diameter: float, feeds: tuple[float, float]
) -> Rules:
    """Keep the copper apart, with no room for the parts' bodies or round the vias' holes."""

    def widest(branch: Branch) -> Value:
        is_part = isinstance(branch, ShuntPart)
        return geometry.ground_pad(branch, via_diameter)[0] if is_part else branch_width(branch)

    for node in nodes:
        if node.after:
            yield _longer([node.after], []), "a line is too short to draw"
        for branch in node.branches:
            yield from _branch_rules_of_release_2(branch, node, via_diameter, feeds)
    for first, last in itertools.pairwise(k for k, node in enumerate(nodes) if node.branches):
        lines = [node.after for node in nodes[first:last] if node.after]
        between = [each for node in nodes[first:last] for each in node.elements]
        gaps = sum(geometry.pads(each).gap for each in between if isinstance(each, SeriesPart))
        for pair in zip(nodes[first].branches[:2], nodes[last].branches, strict=False):
            has_stub = any(isinstance(branch, Strip) for branch in pair)
            least = max(substrate.height * has_stub, LEAST_FEATURE) - gaps
            yield _longer(lines, list(map(widest, pair)), least), "two branches stand too close"


def _branch_rules_of_release_2(
    branch: Branch, node: Node, via_diameter: float, feeds: tuple[float, float]
) -> Rules:
    for line in filter(None, (node.before, node.after)):
        yield _longer([line], [branch_width(branch)]), "a branch reaches past the line beside it"
    protrusion = LEAST_FEATURE
    if isinstance(branch, MicrostripShortStub):
        protrusion += via_diameter / 2
        holds_via = Clearance(((branch.width, 1),), geometry.least_via_width(via_diameter))
        yield holds_via, "a shorted stub is too narrow for its via"
    if isinstance(branch, Strip):
        for width in node.widths(feeds):
            yield _longer([branch], [width], protrusion), "a stub ends inside the main line"


def _longer(
    strips: Sequence[Strip], widths: Sequence[Value], by: float = LEAST_FEATURE
) -> Clearance:
    """Return the rule that the strips together are longer than half of the widths, `by` m."""
    terms = *((strip.length, 1) for strip in strips), *((width, -0.5) for width in widths)
    return Clearance(terms, by)


LATEST = Edition(
    release=3,
    packages=frozenset(PACKAGES),
    rules=clearances.rules,
    via_ring=geometry.VIA_RING,
    has_leads=True,
    models_bodies=True,
    models_wide_vias=True,
    models_lands=True,
)
RELEASE_2 = Edition(
    release=2,
    packages=frozenset(["01005", "0201", "0402", "0603", "0805", "1008", "1206"]),
    rules=_rules_of_release_2,
    via_ring=0.075e-3,
    has_leads=False,
    models_bodies=False,
    models_wide_vias=False,
    models_lands=False,
)
#: By the number that saved designs use.
EDITIONS = {each.release: each for each in (RELEASE_2, LATEST)}
