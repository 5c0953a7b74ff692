"""The group delay, and limits on it and on its ripple.

It is taken as a network analyser takes it: the fall of the transmission's phase across a small
aperture, over that aperture. So it holds for measured loads and blocks, and for any element.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.dual import Dual
from circuitopt.circuit.interior import Interior
from circuitopt.circuit.ports import Ports
from circuitopt.circuit.response import Response, Slopes
from circuitopt.circuit.terminations import Terminations
from circuitopt.errors import InputError, require_positive
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.goal import Goal, Limit
from circuitopt.specs.goals.transmission import parse_ports
from circuitopt.specs.measure import LEAST_MAGNITUDE, Amount, OnPath, log_modulus_slopes
from circuitopt.units import LEAST_FREQUENCY, Band, si_prefix

#: Half of the aperture, over the band's upper edge. A smaller one shows more rounding error.
APERTURE = 1e-6
#: A limit above this many seconds was surely meant in another unit.
LONGEST = 0.5


@dataclass(frozen=True)
class Delay(OnPath, Amount):
    """The group delay in seconds. The aperture never reaches out of `span`, where data may end."""

    span: Band = field(kw_only=True, compare=False)

    jumps_on_data = True

    @property
    def unit(self) -> str:
        """Seconds."""
        return "s"

    @property
    def name(self) -> str:
        """What a legend calls its curve."""
        return f"group delay{self.route}"

    @property
    def axis_unit(self) -> float:
        """The unit in which a period at the top of the span is a number from 1 to 1000."""
        return si_prefix(1 / (self.span.hi or 1.0))[0]

    def values(self, response: Response) -> Floats:
        """Return the delay."""
        interior = response.interior()
        return np.asarray(self.at(interior, interior.ports.f).value)

    def log_slopes(self, response: Response, slopes: Slopes) -> Floats:
        """Return the derivatives of the delay's logarithm."""
        interior = response.interior(with_slopes=True)
        delay = self.at(interior, interior.ports.f)
        return interior.jacobian(delay) / np.where(np.asarray(delay.value) > 0, delay.value, np.inf)

    def at(self, interior: Interior, f: Floats) -> Dual:
        """Return the delay with each point of an interior moved to its own of `f` Hz."""
        step = APERTURE * (self.span.hi or 1.0)
        lo, hi = min(self.span.lo, self.span.hi - step), self.span.hi or step
        below = np.maximum(f - step, np.minimum(f, lo)).clip(LEAST_FREQUENCY)
        above = np.minimum(f + step, np.maximum(f, hi))
        first, second = (interior.transmission(x, self.to, self.source) for x in (below, above))
        turn = first * second.conj() + LEAST_MAGNITUDE**4
        # Through a zero of the transmission the phase jumps by half a circle, which is no delay.
        fall = Dual(
            np.angle(turn.value * np.sign(turn.value.real)), (turn.slopes / turn.value).imag
        )
        return fall / Dual(math.tau * (above - below))

    def require_measurable(self, circuit: BaseCircuit, lo: float, hi: float) -> None:
        """Raise an error unless the circuit has the path."""
        self.require_forward(circuit)
        super().require_measurable(circuit, lo, hi)


@dataclass(frozen=True, eq=False)
class Ripple(Criterion):
    """The difference between the delays at two frequencies, in one circuit and one state.

    Its greatest is the peak-to-peak ripple. So an optimiser's sample is a pair, a point and its
    partner, and is as smooth as any other. Points without partners are compared with each other.
    """

    measure: Delay

    def first_points(self, terminations: Terminations, f: Floats) -> Ports:
        """Pair each of `f` Hz with both edges, at one of which the delay is mostly extreme."""
        f, partners = np.tile(f, 2), np.repeat(self.measure.span, f.size)
        ports = terminations.flat_ports(f[f != partners])
        return ports._replace(partners=np.resize(partners[f != partners], ports.f.size))

    def errors(self, response: Response) -> Floats:
        """Return the error at each of the response's points."""
        return self.errors_of(np.abs(self._differences(response.interior()).value))

    def moduli(self, response: Response, slopes: Slopes) -> tuple[Floats, Floats]:
        """Return the errors and their derivatives."""
        interior = response.interior(with_slopes=True)
        differences = self._differences(interior)
        value, jacobian = np.asarray(differences.value), interior.jacobian(differences)
        errors = self.errors_of(np.abs(value))
        return errors, self.power * errors * log_modulus_slopes(value, jacobian)

    def rows(self, response: Response, slopes: Slopes) -> tuple[Floats, Floats]:
        """Return the same, with a row for each pair."""
        return self.moduli(response, slopes)

    def levels(self, shown: Floats) -> list[tuple[float, bool]]:
        """Return the edges of a window as wide as the limit, about the middle of a drawn curve."""
        middle, half = (shown.max() + shown.min()) / 2, self.measure.shown(self.limit) / 2
        return [(float(middle + half), True), (float(middle - half), False)]

    def _differences(self, interior: Interior) -> Dual:
        ports = interior.ports
        delays = self.measure.at(interior, ports.f)
        if ports.partners is not None:
            return delays - self.measure.at(interior, ports.partners)
        own, farthest = np.asarray(delays.value), np.empty(interior.shape)
        states = np.zeros(ports.f.size) if ports.states is None else ports.states
        for alike in (states == state for state in np.unique(states)):
            lo, hi = (pick(own[..., alike], axis=-1, keepdims=True) for pick in (np.min, np.max))
            farthest[..., alike] = np.where(own[..., alike] > (lo + hi) / 2, lo, hi)
        return delays - farthest


@dataclass(frozen=True, kw_only=True)
class GroupDelay(Goal):
    """A goal for the group delay of the transmission, and for its flatness.

    Parameters
    ----------
    band : (float, float), str, or a list of them
        Where the goal applies, in Hz or as text.
    ripple : float, optional
        The most by which the delay may vary over all of the bands, peak to peak, in seconds. Each
        state of the load, and each circuit within a tolerance, is judged by itself.
    at_least, at_most : float, optional
        Limits on the delay itself, in seconds.
    weight, hard, source, load
        As for `ReturnLoss`. The margin is the ratio of a limit to what is reached, in dB; the
        design's table gives it as a time.
    ports : (int, int), optional
        In a `Circuit`: from and to, counted from 1.

    Examples
    --------
    >>> import circuitopt as co
    >>> goal = co.GroupDelay("0.5-1 GHz", ripple=20e-12, at_most=1e-9)
    >>> print(goal)
    group delay <= 1 ns and ripple <= 20 ps over 0.5-1 GHz
    >>> co.evaluate(co.Cascade([co.Line(50, 90, 1e9)]), goals=goal).met
    True
    """

    ripple: float | None = None
    ports: tuple[int, int] = (1, 2)

    limit_names = "at_least", "at_most", "ripple"

    def __post_init__(self) -> None:
        object.__setattr__(self, "ports", parse_ports(self.ports))
        super().__post_init__()
        if self.ripple is not None and self.measure.span.lo == self.measure.span.hi:
            raise InputError("a ripple needs a band, not one frequency")

    def _checked_limit(self, side: str, given: object) -> float:
        limit = require_positive(f"the group delay in seconds ({side})", given)
        if limit > LONGEST:
            raise InputError(f"{side}={limit:g} is in seconds; for {limit:g} ns write {limit:g}e-9")
        return limit

    @property
    def name(self) -> str:
        """What an engineer calls the figure."""
        return self.measure.name

    @property
    def measure(self) -> Delay:
        """What is limited."""
        span = Band(min(lo for lo, _ in self.bands), max(hi for _, hi in self.bands))
        return Delay(self.ports[0] - 1, self.ports[1] - 1, span=span)

    def _limits(self) -> Iterator[Limit]:
        yield from super()._limits()
        if self.ripple is not None:
            yield Limit(self.measure, self.ripple, True, label="ripple", kind=Ripple)

    @property
    def is_pass_band(self) -> bool:
        """A signal is meant to get through."""
        return True
