"""The junctions as two-ports, whose parameters are their neighbours' own dimensions."""

import functools
import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Literal, TypeAlias

import numpy as np

from circuitopt.arrays import Floats, Values
from circuitopt.circuit.board import discontinuities as models
from circuitopt.circuit.board.discontinuities import Guide, guides
from circuitopt.circuit.board.editions import Edition
from circuitopt.circuit.board.geometry import PART_SPACING, ground_pad, least_via_width, pads
from circuitopt.circuit.board.ladder import (
    Ladder,
    Section,
    Segment,
    Series,
    Shunt,
    Spur,
    Turns,
    chain,
)
from circuitopt.circuit.chain import Chain, TwoPort
from circuitopt.circuit.deviation import Etched
from circuitopt.circuit.elements.parts import ShuntPart
from circuitopt.circuit.variables import LENGTH, WIDTH, Quantity, Value
from circuitopt.media.substrate import Substrate

#: The relative step of the central differences. It balances truncation against rounding.
_STEP = 1e-5

#: What a branch ends in.
End: TypeAlias = Literal["open", "short"] | ShuntPart


@dataclass(frozen=True)
class Junction(Etched):
    """An equivalent circuit between two lines, of the widths `before` and `after`.

    A board's deviation changes its branches and vias, and not the small corrections between them.
    """

    substrate: Substrate
    before: Value
    after: Value

    @abstractmethod
    def ladder(self, f: Floats, *values: Values) -> Ladder:
        """Return the equivalent circuit at the frequencies `f`, in Hz."""

    def steps(self, values: Sequence[Values]) -> list[Values]:
        """Return the step of a central difference for each parameter."""
        pairs = zip(values, self.parameters.values(), strict=True)
        return [_STEP * (x + self.substrate.height * quantity.is_length) for x, quantity in pairs]

    def two_port(self, f: Floats, *values: Values) -> TwoPort:
        """Return the ladder's matrix."""
        linearised = functools.cache(lambda: self.linearised(f, *values))
        matrix = chain(self.ladder(f, *values), max(map(np.ndim, (f, *values))))
        return TwoPort(matrix, lambda name: linearised().slope(name))

    def linearised(self, f: Floats, *values: Values) -> TwoPort:
        """Return the matrix and its central differences, for little more than the cost of one."""
        axes, count, steps = max(map(np.ndim, (f, *values))), len(values), self.steps(values)
        signs = np.c_[np.eye(count), -np.eye(count), np.zeros(count)]
        signs = signs.reshape(count, -1, *[1] * axes)
        moved = (x + sign * step for x, sign, step in zip(values, signs, steps, strict=True))
        entries = np.array(np.broadcast_arrays(*chain(self.ladder(f, *moved), axes + 1)))

        def slope(name: str) -> Chain:
            k = list(self.parameters).index(name)
            return Chain(*(entries[:, k] - entries[:, count + k]) / (2 * steps[k]))

        return TwoPort(Chain(*entries[:, -1]), slope)


@dataclass(frozen=True)
class Step(Junction):
    """A step in width. Each of its lines has a length, and steps to another width beyond that."""

    length_before: Value
    beyond_before: Value
    length_after: Value
    beyond_after: Value

    parameters: ClassVar[dict[str, Quantity]] = {
        "before": WIDTH,
        "after": WIDTH,
        "length_before": LENGTH,
        "beyond_before": WIDTH,
        "length_after": LENGTH,
        "beyond_after": WIDTH,
    }

    def ladder(self, f: Floats, *values: Values) -> Ladder:
        """Return more of the wide line, an inductance, and less of the narrow line."""
        *widths, length_a, beyond_a, length_b, beyond_b = values
        a, b, past_a, past_b = guides(self.substrate, (*widths, beyond_a, beyond_b), f)
        shift = models.step_shift(a, b)
        inductance = models.step_inductance(a, b, length_a, past_a)
        inductance = inductance + models.step_inductance(b, a, length_b, past_b)
        return (
            Segment(a.z0, a.beta * shift),
            Series(2j * math.pi * f * inductance),
            Segment(b.z0, -b.beta * shift),
        )


@dataclass(frozen=True)
class Tee(Junction):
    """A T-junction with its branch. `size` is a stub's length, or a part's value.

    With a `bypass`, a coil or a shorted stub ends on that capacitor instead of on a via.
    """

    via_diameter: float
    edition: Edition
    end: End
    width: Value
    size: Value
    bypass: ShuntPart | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "parameters", _parameters(*map(_size_quantity, self.ends)))

    @property
    def ends(self) -> tuple[End, ...]:
        """What each branch ends in."""
        return (self.end,)

    def ladder(self, f: Floats, *values: Values) -> Ladder:
        """Return the branch between two negative lengths of the main line."""
        a, b, branch = guides(self.substrate, values[:3], f)
        model = models.tee(a, b, branch)
        spur = self._spur(self.end, branch, values[3], model.shift_branch, (a, b))
        return _between(a, b, model, [spur])

    def _spur(
        self, end: End, strip: Guide, size: Values, shift: Floats, main: tuple[Guide, Guide]
    ) -> Spur:
        """Return a branch, from `shift` m off the axis to its end."""

        def line(guide: Guide, length: Values, extra: Values) -> Segment:
            z0, per_metre = self.substrate.constants(guide.width, guide.f, self.deviation)
            return Segment(z0, per_metre * length + per_metre.real * extra)

        def via(guide: Guide) -> Series:
            z = guide.via_impedance(self.via_diameter, counts_width=self.edition.models_wide_vias)
            return Series(z * self.deviation.height)

        def body(part: ShuntPart, value: Values) -> Ladder:
            capacitance = models.body_capacitance(self.substrate, pads(part))
            end = Shunt(2j * math.pi * strip.f * capacitance * self.edition.models_bodies)
            return end, Series(1 / part.two_port(strip.f, value).matrix.c, part), end

        def to_ground(part: ShuntPart) -> Ladder:
            width, length = ground_pad(part, self.via_diameter)
            pad = Guide(self.substrate, width, strip.f)
            return line(pad, length, 0.0), via(pad)

        def through_land() -> Ladder:
            """Return a stub's via. In a narrow stub, the via's land stands for the last of it."""
            least = least_via_width(self.via_diameter)
            if not self.edition.models_lands or np.all(strip.width >= least):
                return (via(strip),)
            land = Guide(self.substrate, np.maximum(strip.width, least), strip.f)
            return line(strip, -least / 2, 0.0), line(land, least / 2, 0.0), via(land)

        turn, rest = Series(strip.radiation_resistance), list[Section]()
        if end == "open":
            radiation = Shunt(strip.radiation_resistance / strip.z0**2)
            return Spur((turn, line(strip, size, strip.end_extension - shift), radiation))
        if isinstance(end, ShuntPart):
            reach = np.maximum(main[0].width, main[1].width) / 2 + pads(end).length
            rest += line(strip, reach, -shift), *body(end, size)
        else:
            rest.append(line(strip, size, -shift))
        if self.bypass is None or not is_grounded(end):
            rest += to_ground(end) if isinstance(end, ShuntPart) else through_land()
        else:
            bypass = self.bypass.bare()
            length, width, _ = pads(bypass)
            length += pads(end).length + PART_SPACING if isinstance(end, ShuntPart) else 0.0
            rest.append(line(Guide(self.substrate, width, strip.f), length, 0.0))
            rest += *body(bypass, float(bypass.value)), *to_ground(bypass)
        return Spur((turn, *rest), grounded=True)


@dataclass(frozen=True)
class Cross(Tee):
    """Two branches on opposite sides of one node."""

    other_end: End
    other_width: Value
    other_size: Value

    @property
    def ends(self) -> tuple[End, ...]:
        """What each branch ends in."""
        return self.end, self.other_end

    def ladder(self, f: Floats, *values: Values) -> Ladder:
        """Return two T-junctions at once, whose branches share an inductance.

        A current from one branch into the other goes straight on, and is shortened only as a main
        line with two branches is. That much of each branch's shift is its own, and the rest is
        common to both.
        """
        a, b, one, other = guides(self.substrate, (*values[:3], values[4]), f)
        first, second = models.tee(a, b, one), models.tee(a, b, other)
        main = Guide(self.substrate, np.sqrt(a.width * b.width), f)
        straight = models.tee(one, other, main)
        reactances = [
            branch.z0 * branch.beta * (model.shift_branch - 2 * own)
            for branch, model, own in zip((one, other), (first, second), straight, strict=False)
        ]
        common = (reactances[0] + reactances[1]) / 2
        spurs = [
            self._spur(end, x, size, model.shift_branch - common / (x.z0 * x.beta), (a, b))
            for end, x, size, model in zip(
                self.ends, (one, other), values[3::2], (first, second), strict=True
            )
        ]
        both = models.TeeModel(*map(np.add, first, second))
        both = both._replace(coupling=both.coupling / 2)
        # The common part of the shift also removes capacitance from both, here as a pi network.
        leg = Shunt(-0.5j * common * (one.z0**-2 + other.z0**-2))
        return _between(a, b, both, [leg, Series(-1j * common), leg, *spurs])


def is_grounded(end: End) -> bool:
    """Whether a branch with this end leads 0 Hz to its far end."""
    return end.dc == "ground" if isinstance(end, ShuntPart) else end == "short"


def _between(a: Guide, b: Guide, model: models.TeeModel, branches: Ladder) -> Ladder:
    return (
        Segment(a.z0, -a.beta * model.shift_before),
        Shunt(1j * model.susceptance),
        Spur((Turns(model.coupling**-0.5), *branches)),
        Segment(b.z0, -b.beta * model.shift_after),
    )


def _size_quantity(end: End) -> Quantity:
    return end.parameters["value"] if isinstance(end, ShuntPart) else LENGTH


@functools.cache
def _parameters(size: Quantity, other_size: Quantity | None = None) -> dict[str, Quantity]:
    """Return one shared dict for all junctions of a kind, so that they are computed together."""
    first = {"before": WIDTH, "after": WIDTH, "width": WIDTH, "size": size}
    return first | ({"other_width": WIDTH, "other_size": other_size} if other_size else {})
