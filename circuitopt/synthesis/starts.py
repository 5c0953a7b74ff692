"""The classical filters that come near a mask, in families of ascending order."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from circuitopt.circuit.element import Element, count_parts
from circuitopt.synthesis import distributed, lumped
from circuitopt.synthesis.approximation import approximate, chebyshev_fit
from circuitopt.synthesis.mask import Mask, Transformation
from circuitopt.synthesis.prototype import Arm, chebyshev, realise
from circuitopt.units import Band, loss_magnitude

MAX_ORDER = 25
#: A family begins at the order that misses the mask by this many dB, as the engine may gain that.
#: Lines follow their prototype less closely than parts do. More tries more hopeless starts.
SLACK, SLACK_OF_LINES = 3.0, 9.0
#: A family ends this many orders after the first that meets the mask. Each makes up for some loss
#: or mismatch, and lengthens the wait for a filter that cannot be made.
SPARE_ORDERS = 4
#: Below this fractional bandwidth coupled resonators are tried; above, a high-pass and a low-pass.
NARROW = 0.4


@dataclasses.dataclass(frozen=True, eq=False)
class Start:
    """A filter, the kind that it is, and the margin in dB that its prototype has."""

    elements: Sequence[Element]
    kind: str
    margin: float
    #: The start that this is the dual of, if without loss the two have the same response.
    dual_of: "Start | None" = None


Family: TypeAlias = Iterator[Start]


class _Prototype(NamedTuple):
    arms: list[Arm]
    margin: float
    load: float = 1.0

    @property
    def g(self) -> list[float]:
        return [*(arm.g for arm in self.arms), self.load]

    @property
    def kind(self) -> str:
        return "elliptic" if any(arm.zero for arm in self.arms) else "Chebyshev"


class Synthesis:
    """The families for a mask, between a `source` and a `load` with these impedances at `f` Hz."""

    def __init__(self, mask: Mask, source: complex, load: complex, f: float) -> None:
        self._mask, self._ends, self._f = mask, (source, load), f
        #: The ladders are made at the resistance of the end that is nearer to 50 ohm.
        self._level = min(source.real, load.real, key=lambda r: abs(math.log(r / 50)))
        mismatch = max(abs((z - self._level) / (z + self._level)) for z in self._ends)
        self._is_matched = mismatch < loss_magnitude(mask.return_loss) / 3
        self._band_pass = None
        if mask.hull.lo > 0 and not mask.has_stop_band_between:
            self._band_pass = mask.band_pass
        self._transformations = [
            *filter(None, dict.fromkeys([mask.transformation, self._band_pass]))
        ]

    def of_parts(self, *, traps: bool) -> Iterator[Family]:
        """Yield the families of inductors and capacitors; with `traps`, the elliptic ones too."""
        ladders = [
            functools.partial(_ladders, own, transformation, zeros)
            for transformation in self._transformations
            for own in _prototype_masks(transformation.applied(self._mask))
            for zeros in (_zero_counts(own) if traps else [0])
        ]
        is_narrow = self._band_pass is not None and self._band_pass.bandwidth < NARROW
        if len(self._mask.sides()) > 1 and not is_narrow:
            ladders.append(functools.partial(_cascades, self._mask, traps=False))
            ladders += [functools.partial(_cascades, self._mask, traps=True)] * traps
        for family, sign in itertools.product(ladders, [0] if self._is_matched else [0, 1, -1]):
            yield self._terminated(family(), sign)
        if self._band_pass is not None and is_narrow:
            yield self._coupled(self._band_pass)

    def of_lines(self, impedances: tuple[float, float]) -> Iterator[Family]:
        """Yield the families of lines and stubs, whose `impedances` lie in a range, in ohms."""
        limits = impedances[0] / self._level, impedances[1] / self._level
        for transformation in self._transformations:
            own = transformation.applied(self._mask)
            if transformation.rising and transformation.falling:
                yield self._resonant_lines(own, transformation, limits[0])
            elif transformation.rising:
                whole = _prototype_masks(own)[-1]
                for zeros in _zero_counts(whole):
                    yield self._low_pass_lines(whole, zeros, limits)

    def _terminated(self, family: Family, sign: int) -> Family:
        """Taper each ladder from the source to the load or, with a `sign`, add L sections."""
        f, level = self._f, self._level
        before, after = (lumped.l_section(z / level, f, sign) if sign else [] for z in self._ends)
        levels = (level, level) if sign else [z.real for z in self._ends]
        latest = None
        for start in family:
            elements = lumped.merged([*before[::-1], *start.elements, *after])
            twin = latest if start.dual_of and self._is_matched else None
            latest = Start(lumped.scaled(elements, *levels), start.kind, start.margin, twin)
            yield latest

    def _coupled(self, band_pass: Transformation) -> Family:
        ends, level = [z / self._level for z in self._ends], self._level
        for prototype in _chebyshevs(band_pass.applied(self._mask), SLACK):
            for signs in [1, -1], [1], [-1]:
                in_shunt = lumped.coupled_resonators(prototype.g, band_pass, signs, ends)
                duals = lumped.coupled_resonators(
                    prototype.g, band_pass, signs, [1 / z for z in ends]
                )
                for elements in filter(None, [in_shunt, duals and lumped.dual(duals)]):
                    made = lumped.scaled(elements, level, level)
                    yield Start(made, "coupled resonators", prototype.margin)

    def _low_pass_lines(self, own: Mask, zeros: int, limits: tuple[float, float]) -> Family:
        for arms, margin, _ in _prototypes(own, zeros, SLACK_OF_LINES):
            for kind, shunt_first, stubs in (
                ("open stubs", False, True),
                *[("open stubs", True, True), ("stepped impedance", True, False)] * (not zeros),
            ):
                elements = distributed.low_pass(
                    arms, self._mask.hull.hi, limits, shunt_first=shunt_first, stubs=stubs
                )
                yield Start(self._tapered(elements), kind, margin)

    def _resonant_lines(self, own: Mask, transformation: Transformation, lowest: float) -> Family:
        # A line's response is symmetric on a linear axis of frequency, not on a logarithmic one.
        f0 = transformation.centre if transformation.inverted else sum(self._mask.hull) / 2
        bandwidth = transformation.bandwidth * transformation.centre / f0
        for prototype in _chebyshevs(own, SLACK_OF_LINES):
            g, margin = prototype.g, prototype.margin
            stubs = distributed.quarter_wave_stubs(g[:-1], f0, bandwidth, transformation.inverted)
            if transformation.inverted or bandwidth > NARROW / 2:
                yield Start(self._tapered(stubs), "quarter-wave stubs", margin)
            resonators = distributed.half_wave_resonators(g, f0, bandwidth, lowest)
            if resonators and not transformation.inverted:
                yield Start(self._tapered(resonators), "half-wave resonators", margin)

    def _tapered(self, elements: Sequence[Element]) -> list[Element]:
        return lumped.scaled(elements, *(z.real for z in self._ends))


def _prototype_masks(own: Mask) -> list[Mask]:
    """Return the mask and, if its pass band begins well above 0, the one that begins at 0."""
    whole = own._replace(passes=(Band(0.0, 1.0),))
    return [own, whole] if own.passes[0].lo > 0.3 else [whole]


_approximate = functools.lru_cache(maxsize=512)(approximate)


def _zero_counts(own: Mask) -> range:
    """Return the numbers of traps worth a try: up to one more than an elliptic filter needs."""
    counts = range(1, MAX_ORDER // 2)
    enough = next((k for k in counts if _approximate(own, 2 * k + 1, k).margin > 0), counts[-1])
    return range(enough + 2)


def _orders(first: int, margin: Callable[[int], float], slack: float) -> Iterator[int]:
    """Yield the orders that are worth a try."""
    met = 0
    for order in range(first, MAX_ORDER + 1):
        if met > SPARE_ORDERS:
            return
        if margin(order) > -slack:
            met += margin(order) > 0
            yield order


def _chebyshevs(own: Mask, slack: float) -> Iterator[_Prototype]:
    for order in _orders(1, lambda n: chebyshev_fit(own, n)[1], slack):
        ripple, margin = chebyshev_fit(own, order)
        arms, load = chebyshev(order, ripple)
        yield _Prototype(arms, margin, load)


def _prototypes(own: Mask, zeros: int, slack: float) -> Iterator[_Prototype]:
    """Yield the prototypes with a number of traps, between equal terminations."""
    for order in _orders(2 * zeros + 1, lambda n: _approximate(own, n, zeros).margin, slack):
        found = _approximate(own, order, zeros)
        if not zeros and order % 2 and not own.passes[0].lo:  # the closed form has no rounding
            yield _Prototype(chebyshev(order, chebyshev_fit(own, order)[0])[0], found.margin)
        elif arms := realise(found):
            yield _Prototype(arms, found.margin)


def _ladders(own: Mask, transformation: Transformation, zeros: int, slack: float = SLACK) -> Family:
    for prototype in _prototypes(own, zeros, slack):
        elements = lumped.ladder(prototype.arms, transformation)
        yield (start := Start(elements, prototype.kind, prototype.margin))
        yield Start(lumped.dual(elements), prototype.kind, prototype.margin, dual_of=start)


def _cascades(mask: Mask, *, traps: bool) -> Family:
    """Yield one filter after another: a high-pass, a band-stop for each gap, and a low-pass."""
    for least in range(-2 * round(SLACK), 4 * SPARE_ORDERS, 2):
        sections = [_smallest(side, least, traps=traps) for side in mask.sides()]
        margin = min(each[0].margin if each else -math.inf for each in sections)
        for chosen in itertools.islice(itertools.product(*sections), 4):
            elements = lumped.merged(e for section in chosen for e in section.elements)
            yield Start(elements, "cascaded sections", margin)


def _smallest(side: Mask, margin: float, *, traps: bool) -> list[Start]:
    """Return the ladder with the fewest parts that has a margin in dB, and its dual."""
    transformation = side.transformation
    assert transformation is not None
    own = _prototype_masks(transformation.applied(side))[-1]
    families = (
        _ladders(own, transformation, k, -margin) for k in (_zero_counts(own) if traps else [0])
    )
    pairs = filter(None, (list(itertools.islice(family, 2)) for family in families))
    return min(pairs, key=lambda pair: (count_parts(pair[0].elements), -pair[0].margin), default=[])
