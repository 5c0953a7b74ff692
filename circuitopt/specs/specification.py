"""What a design is asked to do. It travels with the design through every later step."""

import dataclasses
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

from circuitopt.circuit.efficiency import Efficiency
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.goals import Goal
from circuitopt.units import Band


@dataclass(frozen=True)
class Specification:
    """The objective, and the constraints under which it is minimised.

    With `bands` or `frequencies`, the objective is the worst |rho| there, or the worst transducer
    gain if `by_gain`, and the `goals` are constraints. With neither, it is the smallest weighted
    margin of the goals, and the hard ones are constraints. With `tolerance`, a fraction for each
    quantity's key, all of these are taken at the worst corner.
    """

    bands: tuple[Band, ...] = ()
    frequencies: tuple[float, ...] = ()
    goals: tuple[Goal, ...] = ()
    by_gain: bool = False
    tolerance: Mapping[str, float] | None = None
    _: KW_ONLY
    #: The load's radiation efficiency in each state, which weights the gain.
    efficiencies: tuple[Efficiency, ...] = ()
    #: Whether the gain may pass 1, because the circuit holds an amplifier.
    amplifies: bool = False
    #: Whether the source stands for a load-pull target, of which it is the conjugate.
    presents: bool = False

    @cached_property
    def criteria(self) -> tuple[Criterion, ...]:
        """The error functions whose maximum is the objective."""
        if not self.has_band:
            traded = [goal for goal in self.goals if goal not in self._held]
            heaviest = max(goal.weight for goal in traded)
            return tuple(
                dataclasses.replace(criterion, power=criterion.power * goal.weight / heaviest)
                for goal in traded
                for criterion in goal.criteria
            )
        if not self.by_gain:
            return (self.reflection,)
        if self.amplifies:
            return (dataclasses.replace(self.inverse_gain, power=-1),)
        return (dataclasses.replace(self.inverse_gain, response="shortfall", power=1),)

    @cached_property
    def constraints(self) -> tuple[Criterion, ...]:
        """The error functions that must stay at or below 1."""
        return tuple(criterion for goal in self._held for criterion in goal.criteria)

    @cached_property
    def _held(self) -> list[Goal]:
        if self.has_band:
            return [goal for goal in self.goals if not self._is_level_of_objective(goal)]
        hard = [goal for goal in self.goals if goal.hard]
        return hard if len(hard) < len(self.goals) else []  # else nothing is left to optimise

    def _is_level_of_objective(self, goal: Goal) -> bool:
        """Whether minimising the objective does all that can be done for the goal."""
        plain = goal.response == "reflection" and goal.at_most is None
        return (
            plain and goal.bands == self.bands and not (self.by_gain or goal.has_own_terminations)
        )

    @property
    def has_band(self) -> bool:
        """Whether there is a band or samples to match, rather than goals alone."""
        return bool(self.bands or self.frequencies)

    @property
    def is_plain(self) -> bool:
        """Whether the objective is simply the nominal circuit's worst |rho|."""
        return self.has_band and not self.by_gain and self.tolerance is None

    @cached_property
    def all_bands(self) -> tuple[Band, ...]:
        """Every band that matters, ascending; for samples, their span."""
        return tuple(sorted({*self._matched, *(b for goal in self.goals for b in goal.bands)}))

    @cached_property
    def loaded_bands(self) -> tuple[Band, ...]:
        """The bands in which the circuit's own source and load must be known."""
        goals = [goal for goal in self.goals if not goal.has_own_terminations]
        return tuple(sorted({*self.pass_bands, *(b for goal in goals for b in goal.bands)}))

    @cached_property
    def pass_bands(self) -> tuple[Band, ...]:
        """Where a small reflection is wanted: the bands to match, or the goals' pass bands."""
        goals = [goal for goal in self.goals if not goal.has_own_terminations] or self.goals
        passing = [goal for goal in goals if goal.is_pass_band] or goals
        return self._matched or tuple(sorted({band for goal in passing for band in goal.bands}))

    @property
    def _matched(self) -> tuple[Band, ...]:
        if self.frequencies:
            return (Band(min(self.frequencies), max(self.frequencies)),)
        return self.bands

    @property
    def is_one_frequency(self) -> bool:
        """Whether the match is wanted at one frequency only."""
        return len({edge for band in self.pass_bands for edge in band}) == 1

    @property
    def span(self) -> Band:
        """From the lowest edge to the highest."""
        return Band(self.all_bands[0].lo, max(band.hi for band in self.all_bands))

    @property
    def centre(self) -> float:
        """Midway between the outermost edges of the pass bands, in Hz; 1 Hz for DC alone.

        Elements are described and strips are synthesised here, which needs a wavelength.
        """
        edges = [edge for band in self.pass_bands for edge in band]
        return (min(edges) + max(edges)) / 2 or 1.0

    @cached_property
    def reflection(self) -> Criterion:
        """|rho| over the pass bands or at the samples."""
        return Criterion(
            "reflection", () if self.frequencies else self.pass_bands, self.frequencies
        )

    @cached_property
    def inverse_gain(self) -> Criterion:
        """One over the transducer gain, over the pass bands or at the samples."""
        return dataclasses.replace(
            self.reflection, response="transmission", power=-2, efficiencies=self.efficiencies
        )
