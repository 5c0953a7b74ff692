"""Which responses a design is shown by, over which bands and against which limits.

The response plot, the tolerances' envelope and the tuner all ask here. They differ only in the
curves that they draw for each response.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.cascade import Cascade
from circuitopt.solving.display import neighbouring
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.goals.reflection import Reflection
from circuitopt.specs.goals.transmission import Transmission
from circuitopt.specs.specification import Specification
from circuitopt.units import Band


class Bound(NamedTuple):
    """One of a goal's limits in one band. `words` are such as "≥ 20 dB"."""

    band: Band
    criterion: Criterion
    goal: str
    words: str


@dataclass
class Shown:
    """The response that `criterion` measures, where it matters, and the limits on it."""

    criterion: Criterion
    #: Whether it is a transmission that is to be kept small, and so needs a deep scale.
    is_stopped: bool = False
    #: The pass bands, if it is a figure that the design is judged by there.
    judged: list[Band] = field(default_factory=list)
    bounds: list[Bound] = field(default_factory=list)

    @property
    def bands(self) -> list[Band]:
        """Where it matters, ascending."""
        return sorted({*self.judged, *(bound.band for bound in self.bounds)})

    @property
    def is_wave(self) -> bool:
        """Whether it is a reflection or a transmission. Those can share axes."""
        return isinstance(self.criterion.measure, Reflection | Transmission)

    @property
    def has_own_terminations(self) -> bool:
        """Whether a goal replaces the circuit's source or load for it."""
        return (self.criterion.source, self.criterion.load) != (None, None)

    def within(self, bands: Sequence[Band]) -> "Shown":
        """Return the part of it that lies in some of the bands."""
        judged = [band for band in self.judged if band in bands]
        return replace(self, judged=judged, bounds=[x for x in self.bounds if x.band in bands])

    def levels(self, heights: Floats) -> Iterator[tuple[Bound, float, bool]]:
        """Yield each limit's line, and whether it lies above the curve, as the measure is shown.

        A limit on a ripple lies about the curve, whose `heights` in the bands are therefore given.
        """
        for bound in self.bounds:
            yield from ((bound, *line) for line in bound.criterion.levels(heights))


def shown_responses(
    circuit: BaseCircuit, specification: Specification, *, with_gain: bool = False
) -> list[list[Shown]]:
    """Return the responses, in groups that can share a frequency axis.

    The gain is among them if it is the objective or a filter's figure, or else `with_gain`.
    """
    found: dict[object, Shown] = {}

    def shown(criterion: Criterion, *, is_stopped: bool = False) -> Shown:
        ends = criterion.source, criterion.load, criterion.efficiencies
        return found.setdefault(
            (criterion.measure, *ends, is_stopped), Shown(criterion, is_stopped)
        )

    is_cascade, goals = isinstance(circuit, Cascade), specification.goals
    is_filter = not specification.has_band and any(goal.is_stop_band for goal in goals)
    if is_cascade or specification.has_band:
        shown(specification.reflection).judged += specification.pass_bands
    if with_gain or specification.objective.counts_loss or (is_cascade and is_filter):
        shown(specification.inverse_gain).judged += specification.pass_bands
    for goal in goals:
        stops = all(each.is_upper_limit and each.limit < 1 for each in goal.criteria)
        for criterion, words in zip(goal.criteria, goal.limits_in_words("≥", "≤"), strict=True):
            own = shown(criterion, is_stopped=stops and isinstance(goal.measure, Transmission))
            own.bounds += [Bound(band, criterion, goal.name, words) for band in goal.bands]
    return _grouped(list(found.values()))


def _grouped(responses: Sequence[Shown]) -> list[list[Shown]]:
    """Part the waves where their bands are far apart. Other measures go by their own bands."""
    waves = [each for each in responses if each.is_wave]
    groups = [
        [part for each in waves if (part := each.within(bands)).bands]
        for bands in neighbouring(band for each in waves for band in each.bands)
    ]
    others: dict[tuple[Band, ...], list[Shown]] = {}
    for each in responses:
        if not each.is_wave:
            others.setdefault(tuple(each.bands), []).append(each)
    return [*groups, *others.values()]
