"""What happens where strips meet and end."""

import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from circuitopt.circuit.board import expansion, geometry, packages, validity
from circuitopt.circuit.board.clearances import DRAWING_TOLERANCE, Clearance as Clearance
from circuitopt.circuit.board.editions import EDITIONS, LATEST, Edition
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.microstrip import Strip
from circuitopt.circuit.elements.part_traps import PartTrap
from circuitopt.circuit.footprint import EmptyPlace, with_stand_ins
from circuitopt.errors import InputError, require_positive
from circuitopt.media.stack import MATERIAL_FREQUENCY
from circuitopt.media.substrate import MAX_HEIGHT, Substrate

#: The drill that most makers offer at no extra cost, in m.
VIA_DIAMETER = 0.3e-3
FEED_IMPEDANCE = 50.0
TRAP_PADS = (
    "a trap's pads and via are in the figures, but not its tee or the copper that makes room for "
    "it; check the board with solve_board"
)
#: No via or feed is wider, in m: such a size was meant in millimetres.
MAX_VIA_DIAMETER, MAX_FEED_WIDTH = 0.01, 4 * MAX_HEIGHT


@dataclass(frozen=True, kw_only=True)
class Junctions:
    """Steps in width, T-junctions, open ends, vias and pads, for a `Cascade` of microstrips.

    Lines abut on one axis. A stub's length runs from that axis to its open end, or to its via's
    centre. Two stubs at one node stand on opposite sides, as a cross.

    Parameters
    ----------
    via_diameter : float
        Of every via, in m.
    feed_widths : (float, float), optional
        The widths of the lines that lead to the source and to the load, in m; by default, those of
        50 ohm. The steps to them are part of the circuit, and the feeds themselves are not.
    substrate : Substrate, optional
        The board under library parts, if there is no strip to tell it.
    empty_places : sequence of (int, str), optional
        Pads with no part: how many elements come before each, and "series" or "shunt". Those in
        series are bridged by a 0 ohm link.
    """

    via_diameter: float = VIA_DIAMETER
    feed_widths: tuple[float, float] | None = None
    substrate: Substrate | None = None
    empty_places: tuple[EmptyPlace, ...] = ()
    #: The release whose rules and models the board keeps. Only a saved design has an earlier one.
    release: int = field(default=LATEST.release, repr=False)

    def __post_init__(self) -> None:
        diameter = _size("via_diameter", self.via_diameter, MAX_VIA_DIAMETER)
        object.__setattr__(self, "via_diameter", diameter)
        if self.feed_widths is not None:
            try:
                first, last = self.feed_widths
            except (TypeError, ValueError):
                raise InputError(
                    "feed_widths must be a pair in metres, for the source and the load, such as "
                    f"(1.1e-3, 1.1e-3), not {self.feed_widths!r:.40}"
                ) from None
            widths = tuple(_size("each of feed_widths", w, MAX_FEED_WIDTH) for w in (first, last))
            object.__setattr__(self, "feed_widths", widths)
        if not isinstance(self.substrate, Substrate | None):
            raise InputError(f"substrate must be a Substrate, not {self.substrate!r:.40}")
        object.__setattr__(self, "empty_places", _empty_places(self.empty_places))
        if self.release not in EDITIONS:
            raise InputError(f"the board's rules are of an unknown release, {self.release!r:.40}")

    @property
    def edition(self) -> Edition:
        """The board's drawing rules and model terms."""
        return EDITIONS[self.release]

    def substrate_of(self, elements: Sequence[Element]) -> Substrate | None:
        """Return the one substrate that the elements stand on, or None if nothing tells it."""
        found = {each.substrate for each in elements if isinstance(each, Strip)}
        found |= {self.substrate} if self.substrate else set()
        if len(found) > 1:
            raise InputError(
                "junctions join strips on one substrate, and these are on several; put them on "
                "the same one, or leave junctions out"
            )
        return next(iter(found), None)

    def feeds(self, substrate: Substrate) -> tuple[float, float]:
        """Return the feeds' widths on a substrate, in m."""
        return self.feed_widths or (substrate.width_for(FEED_IMPEDANCE, MATERIAL_FREQUENCY),) * 2

    def nodes(self, elements: Sequence[Element]) -> list[geometry.Node]:
        """Return the board's nodes, with the empty places; there are none without a substrate."""
        if (substrate := self.substrate_of(elements)) is None:
            return []
        filled = with_stand_ins(list(map(self.edition.as_known, elements)), self.empty_places)
        feeds, has_leads = self.feeds(substrate), self.edition.has_leads
        return geometry.nodes(filled, substrate, self.via_diameter, feeds, has_leads=has_leads)

    def expanded(self, elements: Sequence[Element]) -> tuple[Element, ...]:
        """Return the two-ports that model the elements and their junctions."""
        if (substrate := self.substrate_of(elements)) is None:
            return tuple(elements)
        nodes, feeds = self.nodes(elements), self.feeds(substrate)
        return tuple(expansion.stages(nodes, substrate, self.via_diameter, feeds, self.edition))

    def clearances(self, elements: Sequence[Element]) -> list[Clearance]:
        """Return the rules that keep the shapes apart."""
        return [rule for rule, _ in self._rules(elements)]

    def faults(self, elements: Sequence[Element]) -> list[str]:
        """Say why the elements cannot be drawn; the list is empty if they can."""
        found = [why for rule, why in self._rules(elements) if rule.shortfall > DRAWING_TOLERANCE]
        if any(node.is_crowded for node in self.nodes(elements)):
            found.append("branches that share a node need a line between them")
        return list(dict.fromkeys(found))

    def cautions(self, elements: Sequence[Element], f: float) -> list[str]:
        """Say what cannot be drawn, and which models are outside their range at `f` Hz."""
        if (substrate := self.substrate_of(elements)) is None:
            return []
        faults = (f"the board cannot be drawn: {fault}" for fault in self.faults(elements))
        outside = validity.outside_range(self.expanded(elements), substrate, f)
        traps = [TRAP_PADS for element in elements if isinstance(element, PartTrap)]
        return list(
            dict.fromkeys([*faults, *outside, *packages.unknown_packages(elements), *traps])
        )

    def _rules(self, elements: Sequence[Element]) -> Iterator[tuple[Clearance, str]]:
        if (substrate := self.substrate_of(elements)) is not None:
            yield from self.edition.rules(
                self.nodes(elements), substrate, self.via_diameter, self.feeds(substrate)
            )


def _empty_places(given: Any) -> tuple[EmptyPlace, ...]:
    try:
        places = [EmptyPlace(operator.index(position), kind) for position, kind in given]
    except (TypeError, ValueError):
        places = None
    if places is None or any(k < 0 or kind not in ("series", "shunt") for k, kind in places):
        raise InputError(
            "empty_places must be pairs of a position and a connection, such as "
            f'[(0, "shunt"), (1, "series")], not {given!r:.40}'
        )
    return tuple(sorted(places, key=lambda place: place.position))


def _size(name: str, value: object, most: float) -> float:
    size = require_positive(name, value)
    if size >= most:
        raise InputError(f"{name} is {size:g} m; give it in metres, such as {size:g}e-3")
    return size
