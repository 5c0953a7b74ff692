"""The rules that a board's dimensions must keep, so that it can be drawn."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from circuitopt.circuit.board.geometry import (
    HOLE_CLEARANCE,
    LEAST_FEATURE,
    PART_SPACING,
    SIDES,
    Branch,
    Node,
    Pad,
    greatest_width,
    has_via,
    outer_widths,
    pads,
    via_overhang,
)
from circuitopt.circuit.elements.microstrip import MicrostripShortStub, Strip
from circuitopt.circuit.elements.parts import SeriesPart, ShuntPart
from circuitopt.circuit.variables import Value
from circuitopt.media.substrate import Substrate

#: A rule that is broken by less than this, in m, holds as far as any drawing can show.
DRAWING_TOLERANCE = 0.5e-6


class Clearance(NamedTuple):
    """A rule of geometry: the sum of each value times its coefficient is at least `least` m."""

    terms: tuple[tuple[Value, float], ...]
    least: float

    @property
    def shortfall(self) -> float:
        """By how much the rule is broken, in m; negative if it holds."""
        return self.least - sum(float(value) * coefficient for value, coefficient in self.terms)


def branch_gap(pair: Sequence[Branch], substrate: Substrate, via_diameter: float) -> float:
    """Return the least gap between neighbouring branches, in m.

    Their coupling is not modelled. A wider gap would lessen it, but forbid more designs. Two
    parts are too short to couple much, and stand as close as in any pi network. A coplanar stub
    needs its ground on both sides, and so room for a row of vias.
    """
    if all(isinstance(branch, ShuntPart) for branch in pair):
        return PART_SPACING
    for_ground = 2 * (substrate.gap + via_overhang(via_diameter)) if substrate.gap else 0.0
    return max(substrate.height, for_ground, PART_SPACING)


def rules(
    nodes: Sequence[Node], substrate: Substrate, via_diameter: float, feeds: tuple[float, float]
) -> Iterator[tuple[Clearance, str]]:
    """Yield every rule, with the fault of a board that breaks it."""
    for node in nodes:
        if node.after:
            yield Clearance(((node.after.length, 1),), LEAST_FEATURE), "a line is too short to draw"
        for branch in node.branches:
            for line in filter(None, (node.before, node.after)):
                for width in outer_widths(branch, via_diameter):
                    rule = Clearance(((line.length, 1), (width, -0.5)), LEAST_FEATURE)
                    yield rule, "a branch reaches past the line beside it"
                if has_via(branch) and not isinstance(line, Pad):
                    least = via_diameter / 2 + HOLE_CLEARANCE
                    yield Clearance(((line.length, 1),), least), "a via is too near the next line"
            if isinstance(branch, Strip):
                yield from _stub_rules(branch, node.widths(feeds), via_diameter)
    yield from _branch_rules(nodes, substrate, via_diameter)
    yield from _part_rules(nodes, via_diameter)


def _branch_rules(
    nodes: Sequence[Node], substrate: Substrate, via_diameter: float
) -> Iterator[tuple[Clearance, str]]:
    """Keep each branch clear of the next one on its side."""
    forks = [k for k, node in enumerate(nodes) if node.branches]
    for first, second in itertools.pairwise(forks):
        lines = tuple((node.after.length, 1) for node in nodes[first:second] if node.after)
        between = (each for node in nodes[first:second] for each in node.elements)
        gaps = sum(pads(each).gap for each in between if isinstance(each, SeriesPart))
        for pair in zip(nodes[first].branches[: len(SIDES)], nodes[second].branches, strict=False):
            least = branch_gap(pair, substrate, via_diameter) - gaps
            for widths in itertools.product(*(outer_widths(each, via_diameter) for each in pair)):
                halves = tuple((width, -0.5) for width in widths)
                yield Clearance(lines + halves, least), "two branches stand too close"


def _part_rules(nodes: Sequence[Node], via_diameter: float) -> Iterator[tuple[Clearance, str]]:
    """Keep each part in series clear of the parts before and after it."""

    def reach(part: SeriesPart | ShuntPart) -> float:
        """Return how far along the axis a part reaches from its node, in m."""
        if isinstance(part, SeriesPart):
            return pads(part).length
        return greatest_width(part, via_diameter) / 2

    parts = [[e for e in node.elements if isinstance(e, SeriesPart | ShuntPart)] for node in nodes]
    for first, second in itertools.pairwise(k for k, own in enumerate(parts) if own):
        lines = tuple((node.after.length, 1) for node in nodes[first:second] if node.after)
        if all(isinstance(node.after, Pad) for node in nodes[first:second]):
            continue  # with no line between them, the pads' leads keep them apart
        for pair in itertools.product(parts[first], parts[second]):
            if any(isinstance(part, SeriesPart) for part in pair):
                least = sum(map(reach, pair)) + PART_SPACING
                yield Clearance(lines, least), "two parts stand too close"


def _stub_rules(
    stub: Strip, main_widths: tuple[Value, Value], via_diameter: float
) -> Iterator[tuple[Clearance, str]]:
    protrusion = LEAST_FEATURE
    if isinstance(stub, MicrostripShortStub):
        protrusion = via_diameter / 2 + HOLE_CLEARANCE
    for width in main_widths:
        terms = (stub.length, 1), (width, -0.5)
        yield Clearance(terms, protrusion), "a stub ends inside the main line"
