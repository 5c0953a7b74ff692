"""How a cascade's elements are wired: over ground, between two wires, or with a supply."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from circuitopt.circuit.board.packages import DEFAULT_PACKAGE
from circuitopt.circuit.board.stages import Tee, is_grounded
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.connected import Across, Bypassed, BypassedStrip, Pair, can_feed
from circuitopt.circuit.elements.lumped import ShuntC
from circuitopt.circuit.elements.microstrip import MicrostripShortStub, Strip
from circuitopt.circuit.elements.parts import ShuntPart
from circuitopt.errors import InputError
from circuitopt.parts.models import Model
from circuitopt.parts.part import Part


class Piece(NamedTuple):
    """Something to fit: its designator, what it is, and a few words on how it is connected."""

    designator: str
    element: Element
    connection: str


@dataclass(frozen=True)
class Arrangement:
    """The usual arrangement: one signal path, and every shunt element to ground."""

    #: What a design's table says of it.
    remark: ClassVar[str] = ""

    def stage(self, element: Element) -> Element:
        """Return the two-port that an element makes, apart from any role in a whole circuit."""
        return element

    def stages(self, elements: Sequence[Element]) -> tuple[Element, ...]:
        """Return a two-port for each of a circuit's elements, or for each stage of its board."""
        return tuple(map(self.stage, elements))

    def pieces(self, elements: Sequence[Element], designators: Sequence[str]) -> list[list[Piece]]:
        """Return what is fitted for each element."""
        pairs = zip(designators, elements, strict=True)
        return [[Piece(name, element, element.connection)] for name, element in pairs]

    @property
    def added(self) -> tuple[Element, ...]:
        """The parts that it has besides the circuit's elements."""
        return ()


SINGLE_ENDED = Arrangement()


class Balanced(Arrangement):
    """Two wires, and no ground. Lines, stubs and blocks are given as the differential mode's."""

    remark = (
        "Balanced: both impedances are differential. A series part is an equal pair, one in each "
        "wire, and a shunt part lies across."
    )

    def stage(self, element: Element) -> Element:
        """Return the element as the differential mode sees it."""
        if isinstance(element, Strip):
            raise InputError(
                "a balanced network cannot be made of single strips over ground; keep its lines "
                "ideal, as the two-wire lines that they stand for, or use lumped parts"
            )
        if getattr(element, "via_inductance", 0):
            raise InputError("a part across a balanced line has no via; leave via_inductance out")
        if element.connection == "series":
            return Pair(element)
        return Across(element) if isinstance(element, ShuntPart) else element

    def pieces(self, elements: Sequence[Element], designators: Sequence[str]) -> list[list[Piece]]:
        """Return two pieces for an element in series, such as L1A and L1B, and else one."""

        def own(name: str, element: Element) -> list[Piece]:
            if element.connection != "series":
                return [Piece(name, element, "across" if element.connection == "shunt" else "")]
            names = (" ".join(each + wire for each in name.split()) for wire in "AB")
            return [Piece(each, element, "series") for each in names]

        return list(map(own, designators, elements))


@dataclass(frozen=True)
class Fed(Arrangement):
    """The first coil or shorted stub in shunt goes to a supply, where `bypass` grounds it."""

    bypass: ShuntC | ShuntPart

    def __post_init__(self) -> None:
        if not isinstance(self.bypass, ShuntC | ShuntPart) or self.bypass.letters != ("C",):
            raise InputError(
                "bypass is the capacitor from the supply to ground: a ShuntC, or a ShuntPart of a "
                f"capacitor, not {self.bypass!r:.60}"
            )

    @staticmethod
    def position(elements: Sequence[Element]) -> int | None:
        """Return where the feed stands, or None if nothing can be one."""
        for k, element in enumerate(elements):
            if (
                any(map(is_grounded, element.ends))
                if isinstance(element, Tee)
                else can_feed(element)
            ):
                return k
        return None

    def stages(self, elements: Sequence[Element]) -> tuple[Element, ...]:
        """Return the same, with the capacitor at the end of the feed."""
        stages = list(elements)
        if (k := self.position(elements)) is not None:
            stages[k] = self._bypassed(elements[k])
        return tuple(stages)

    def _bypassed(self, feed: Element) -> Element:
        if isinstance(feed, Tee):
            return dataclasses.replace(feed, bypass=_with_pads(self.bypass))
        kind = BypassedStrip if isinstance(feed, MicrostripShortStub) else Bypassed
        return kind(feed, self.bypass)

    def pieces(self, elements: Sequence[Element], designators: Sequence[str]) -> list[list[Piece]]:
        """Return the capacitor with the feed. It gets the first designator that is free."""
        pieces = super().pieces(elements, designators)
        if (k := self.position(elements)) is not None:
            name = f"C{1 + sum(element.letters.count('C') for element in elements)}"
            feed = pieces[k][0]._replace(connection="feed from supply")
            pieces[k] = [feed, Piece(name, self.bypass, "supply bypass")]
        return pieces

    @property
    def added(self) -> tuple[Element, ...]:
        """The capacitor."""
        return (self.bypass,)


def _with_pads(capacitor: ShuntC | ShuntPart) -> ShuntPart:
    """Return a capacitor as a part of a board. An ideal one is lossless, on the default pads."""
    if isinstance(capacitor, ShuntPart):
        return capacitor
    value = float(capacitor.value)
    return ShuntPart(Part("ideal bypass", "C", value, Model("C", value), package=DEFAULT_PACKAGE))


def parse_arrangement(balanced: object, bypass: ShuntC | ShuntPart | None) -> Arrangement:
    """Check what the user gave."""
    if not isinstance(balanced, bool):
        raise InputError(f"balanced must be True or False, not {balanced!r:.40}")
    if balanced and bypass is not None:
        raise InputError("a balanced network has no ground to bypass a supply to; leave one out")
    return Balanced() if balanced else SINGLE_ENDED if bypass is None else Fed(bypass)
