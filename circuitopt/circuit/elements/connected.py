"""An element as it acts between two wires, or with its far end on a capacitor.

These are stages, which an `Arrangement` makes of a cascade's elements. Users do not meet them.
"""

from dataclasses import dataclass

from circuitopt.arrays import Floats, Values
from circuitopt.circuit.chain import Chain, Entry, TwoPort, dot, times
from circuitopt.circuit.deviation import Etched
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lines import Line, ShortStub
from circuitopt.circuit.elements.lumped import SeriesC, SeriesL, ShuntC, ShuntL
from circuitopt.circuit.elements.microstrip import Microstrip, MicrostripShortStub
from circuitopt.circuit.elements.parts import SeriesPart, ShuntPart
from circuitopt.loads.measured import Measured


@dataclass(frozen=True)
class Connected(Element):
    """A stage whose parameters are those of one element."""

    element: Element

    def __post_init__(self) -> None:
        own = self.element
        vars(self).update(
            zip(own.parameters, own.values, strict=True),
            parameters=own.parameters,
            connection=own.connection,
            is_passive=own.is_passive,
        )

    @property
    def measured(self) -> Measured | None:
        """The data behind the element."""
        return self.element.measured

    @property
    def own_tolerance(self) -> float:
        """The element's relative tolerance."""
        return self.element.own_tolerance


class Pair(Connected):
    """Two equal elements in series, one in each wire, as the differential mode sees them."""

    def two_port(self, f: Floats, *values: Values) -> TwoPort:
        """Return one wire's matrix, for twice its voltage."""
        matrix, slope, determinant = self.element.two_port(f, *values)

        def doubled(m: Chain) -> Chain:
            return Chain(m.a, times(2.0, m.b), times(0.5, m.c), m.d)

        return TwoPort(doubled(matrix), lambda name: doubled(slope(name)), determinant)


class Across(Connected):
    """A library part from one wire to the other. Neither of its pads is grounded."""

    def two_port(self, f: Floats, *values: Values) -> TwoPort:
        """Return the admittance (Y11 - Y12 - Y21 + Y22) / 4 of the part's own two-port."""
        (a, b, _, d), slope, determinant = off_ground(self.element).two_port(f, *values)
        y = (a + d + 1 + determinant) / (4 * b)

        def change(name: str) -> Chain:
            da, db, _, dd = slope(name)
            return Chain(0, 0, ((da + dd) / 4 - y * db) / b, 0)

        return TwoPort(Chain(1, 0, y, 1), change)


@dataclass(frozen=True)
class Bypassed(Connected):
    """A coil or a stub whose far end goes to a supply, and through `bypass` to ground."""

    bypass: ShuntC | ShuntPart

    @property
    def feed(self) -> Element:
        """The element, between the signal's path and the supply."""
        return off_ground(self.element)

    def two_port(self, f: Floats, *values: Values) -> TwoPort:
        """Return the admittance of the element, ended in the capacitor."""
        matrix, slope, _ = self.feed.two_port(f, *values)
        end = self.bypass.two_port(f, float(self.bypass.value)).matrix.c

        def at_input(m: Chain) -> tuple[Entry, Entry]:
            return dot(1, m.a, m.b, end), dot(1, m.c, m.d, end)

        v, i = at_input(matrix)

        def change(name: str) -> Chain:
            dv, di = at_input(slope(name))
            return Chain(0, 0, (di - i / v * dv) / v, 0)

        return TwoPort(Chain(1, 0, i / v, 1), change)


class BypassedStrip(Bypassed, Etched):
    """The same for a strip without junctions, which the board's tolerances move."""

    element: MicrostripShortStub

    def __post_init__(self) -> None:
        super().__post_init__()
        vars(self)["substrate"] = self.element.substrate

    @property
    def feed(self) -> Element:
        """The strip, between the signal's path and the supply."""
        own = self.element
        return Microstrip(own.width, own.length, own.substrate).deviating(self.deviation)


def can_feed(element: object) -> bool:
    """Whether it is a coil or a stub to ground, whose far end could go to a supply instead."""
    is_coil = isinstance(element, ShuntPart) and element.part.kind == "L"
    return is_coil or isinstance(element, ShuntL | ShortStub | MicrostripShortStub)


def off_ground(element: Element) -> Element:
    """Return a shunt part or an ideal shorted stub as it is between two nodes, with no via."""
    match element:
        case ShuntPart():
            return SeriesPart(
                element.part, pad_capacitance=element.pad_capacitance, value=element.value
            )
        case ShuntL():
            return SeriesL(element.value, element.q)
        case ShuntC():
            return SeriesC(element.value, element.q)
        case ShortStub():
            return Line(**vars(element))
    return element
