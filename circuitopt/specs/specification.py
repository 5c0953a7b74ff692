"""What a design is asked to do. It travels with the design through every later step."""

import dataclasses
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.efficiency import Efficiency
from circuitopt.circuit.power import amplifies
from circuitopt.errors import InputError
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.goal import Goal
from circuitopt.specs.goals.reflection import Reflection
from circuitopt.specs.objectives import (
    BestMargin,
    Candidates,
    LeastReflection,
    Match,
    Objective,
    choose_objective,
)
from circuitopt.units import Band


@dataclass(frozen=True)
class Specification:
    """The objective, and the constraints under which it is minimised.

    With `bands` or `frequencies`, the `objective` is taken there and the `goals` are constraints.
    With neither, it is the smallest weighted margin of the goals, and the hard ones are
    constraints. With `tolerance`, a fraction for each quantity's key, all of these are taken at
    the worst corner.
    """

    bands: tuple[Band, ...] = ()
    frequencies: tuple[float, ...] = ()
    _: KW_ONLY
    goals: tuple[Goal, ...] = ()
    objective: Objective = field(default_factory=Match)
    tolerance: Mapping[str, float] | None = None
    #: The load's radiation efficiency in each state, which weights the gain.
    efficiencies: tuple[Efficiency, ...] = ()
    #: How near to the optimum, relatively, is near enough. A search ranks its drafts more roughly.
    accuracy: float = 1e-7

    def __post_init__(self) -> None:
        if not self.has_band:
            object.__setattr__(self, "objective", BestMargin())

    @property
    def is_rough(self) -> bool:
        """Whether its `accuracy` is so low that fewer frequencies will do."""
        return self.accuracy > 1e-3

    def aimed_at(
        self, circuit: BaseCircuit, asked: object = None, *, loses_power: bool = False
    ) -> "Specification":
        """Return this with the objective and the goals that suit a circuit.

        `choose_objective` has the rule.
        """
        goals = tuple(goal.suited_to(circuit) for goal in self.goals)
        if not self.has_band:
            if asked is not None:
                raise InputError(
                    "an objective needs a band or frequencies; goals alone are optimised for their "
                    "smallest margin"
                )
            return dataclasses.replace(self, goals=goals)
        has_gain = amplifies(circuit.elements, self.pass_bands)
        chosen = choose_objective(
            asked, self.objective, amplifies=has_gain, loses_power=loses_power
        )
        return dataclasses.replace(self, goals=goals, objective=chosen)

    @cached_property
    def criteria(self) -> tuple[Criterion, ...]:
        """The error functions whose maximum is the objective."""
        return self.objective.criteria(self._candidates)

    @property
    def decibel_criteria(self) -> tuple[Criterion, ...]:
        """The same, in the form whose dB are an engineer's: a loss, or minus a margin."""
        return self.objective.decibel_criteria(self._candidates)

    @cached_property
    def constraints(self) -> tuple[Criterion, ...]:
        """The error functions that must stay at or below 1."""
        return tuple(criterion for goal in self._held for criterion in goal.criteria)

    @cached_property
    def _held(self) -> list[Goal]:
        return self.objective.held(self.goals, self.bands)

    @property
    def _candidates(self) -> Candidates:
        traded = [goal for goal in self.goals if goal not in self._held]
        return Candidates(self.reflection, self.inverse_gain, traded)

    @property
    def has_band(self) -> bool:
        """Whether there is a band or samples to match, rather than goals alone."""
        return bool(self.bands or self.frequencies)

    @property
    def minimises_nominal_rho(self) -> bool:
        """Whether the objective is simply the nominal circuit's worst |rho|."""
        return isinstance(self.objective, LeastReflection) and self.tolerance is None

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
        bands = {band for goal in passing for band in goal.bands}
        inner = {a for a in bands for b in bands - {a} if b.lo <= a.lo and a.hi <= b.hi}
        return self._matched or tuple(sorted(bands - inner))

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
            Reflection(), () if self.frequencies else self.pass_bands, self.frequencies
        )

    @cached_property
    def inverse_gain(self) -> Criterion:
        """One over the transducer gain, over the pass bands or at the samples."""
        return dataclasses.replace(
            self.reflection,
            measure=self.objective.transmission,
            power=-2,
            efficiencies=self.efficiencies,
        )
