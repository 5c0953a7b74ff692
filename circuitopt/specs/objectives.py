"""What is made best. A design's objective is chosen here, and travels with it from then on."""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple, TypeAlias

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.errors import InputError
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.goal import Goal
from circuitopt.specs.goals.reflection import Reflection
from circuitopt.specs.goals.transmission import DifferentialTransmission, Shortfall, Transmission
from circuitopt.units import Band, loss_db

ObjectiveName: TypeAlias = Literal["reflection", "gain"]


class Candidates(NamedTuple):
    """What an objective may take its error functions from. The first two span the pass bands."""

    reflection: Criterion
    inverse_gain: Criterion
    #: The goals that are not held as constraints.
    traded: Sequence[Goal]


@dataclass(frozen=True)
class Objective(ABC):
    """The largest of some error functions, which the engine minimises.

    The search screens many circuits at once on a smooth cost c instead. By default that is |K|^2
    for K = rho / t, which is linear in each element's matrix and, unlike rho, does not flatten out
    far from a match.
    """

    #: The user's word for it, and what a saved design calls it.
    name: ClassVar[str]
    key: ClassVar[str]
    #: What is sought; what its value is, for an axis; and any sentence for a design's table.
    aim: ClassVar[str]
    quantity: ClassVar[str]
    remark: ClassVar[str] = ""
    #: Whether power that is lost on the way counts against a circuit.
    counts_loss: ClassVar[bool] = False
    #: Whether it is a mere default, which gives way to the gain once there is loss to count.
    yields_to_loss: ClassVar[bool] = False
    #: Multiplies the share by which a part must lower the objective, to be worth having.
    resolution: ClassVar[float] = 1.0
    #: Its value cannot tell losses above this many dB apart.
    most_decibels: ClassVar[float] = math.inf
    #: Below this value it counts as zero: the engine stops, and a search adds no further parts.
    good_enough: ClassVar[float] = 0.0
    #: The path whose transducer gain is the design's gain.
    transmission: ClassVar[Transmission] = Transmission()

    @abstractmethod
    def criteria(self, candidates: Candidates) -> tuple[Criterion, ...]:
        """Return its error functions."""

    def held(self, goals: Sequence[Goal], bands: Sequence[Band]) -> list[Goal]:
        """Return the goals that are constraints, while it is minimised over `bands`."""
        return list(goals)

    def decibel_criteria(self, candidates: Candidates) -> tuple[Criterion, ...]:
        """Return error functions with the same peaks, whose dB are those that an engineer reads."""
        return self.criteria(candidates)

    def decibels(self, value: float) -> float:
        """Return the largest of `decibel_criteria` in dB, given the objective's value."""
        return -loss_db(value)

    def cost(self, reflected: Floats, inverse_gain: Floats) -> Floats:
        """Return the search's cost c, from |rho|^2 and from one over the gain."""
        return reflected * inverse_gain

    def residual_slopes(self, rho: Numbers, d_rho: Numbers, d_log_t: Numbers) -> Numbers:
        """Return the derivatives of the residual whose square is c, times the transmission."""
        return np.asarray(d_rho - rho * d_log_t)

    def from_cost(self, cost: Floats) -> Floats:
        """Return the objective's value where the search's cost is `cost`."""
        return np.sqrt(cost / (1 + cost))


class LeastReflection(Objective):
    """The worst |rho|, whatever becomes of the power."""

    name = key = "reflection"
    aim, quantity = "the least worst reflection", "worst |ρ|"

    def criteria(self, candidates: Candidates) -> tuple[Criterion, ...]:
        """Return |rho|."""
        return (candidates.reflection,)

    def held(self, goals: Sequence[Goal], bands: Sequence[Band]) -> list[Goal]:
        """Leave out a least return loss in the same bands, for which no more can be done."""
        return [
            goal
            for goal in goals
            if (goal.measure, goal.at_most, goal.bands) != (Reflection(), None, tuple(bands))
            or goal.has_own_terminations
        ]


class Match(LeastReflection):
    """The default for a passive circuit: the worst |rho|, until a later step brings in loss."""

    key = "match"
    yields_to_loss = True


class MostGain(Objective):
    """The worst transducer gain of a passive circuit. Without loss, its value is |rho|."""

    name = key = "gain"
    aim, quantity = "the greatest worst gain", "worst √(1 − gain)"
    remark = "Optimised for the worst gain, not the least reflection."
    counts_loss = True
    most_decibels = 100.0

    def criteria(self, candidates: Candidates) -> tuple[Criterion, ...]:
        """Return sqrt(1 - gain)."""
        shortfall = Shortfall(self.transmission)
        return (dataclasses.replace(candidates.inverse_gain, measure=shortfall, power=1),)

    def decibel_criteria(self, candidates: Candidates) -> tuple[Criterion, ...]:
        """Return one over the root of the gain, whose dB are the insertion loss."""
        return (dataclasses.replace(candidates.inverse_gain, power=-1),)

    def decibels(self, value: float) -> float:
        """Return the worst insertion loss."""
        return loss_db(max(1 - value**2, 0.0)) / 2

    def cost(self, reflected: Floats, inverse_gain: Floats) -> Floats:
        """Return 1 / gain - 1, which is |K|^2 without loss."""
        return inverse_gain - 1


class MostDifferentialGain(MostGain):
    """A balun's worst gain to the differential mode. Reflection, imbalance and loss lower it."""

    key = "differential gain"
    remark = (
        "Optimised for the worst gain to the pins' differential mode. "
        '"Before" is the textbook lattice.'
    )
    transmission = DifferentialTransmission()
    good_enough = 1e-4  # 80 dB of return loss and of balance; not far below, 1 - gain is rounding
    resolution = 50.0  # a further part must save a hundredth of the power that is lost


class MostAmplification(Objective):
    """The worst transducer gain, where that may pass 1."""

    name, key = "gain", "amplification"
    aim, quantity = MostGain.aim, "worst 1 / √gain"
    remark = MostGain.remark
    counts_loss = True
    resolution = 0.01  # the last tenth of a percent of |rho| is nothing, but that of a gain shows

    def criteria(self, candidates: Candidates) -> tuple[Criterion, ...]:
        """Return one over the root of the gain."""
        return (dataclasses.replace(candidates.inverse_gain, power=-1),)

    def cost(self, reflected: Floats, inverse_gain: Floats) -> Floats:
        """Return 1 / gain."""
        return inverse_gain

    def residual_slopes(self, rho: Numbers, d_rho: Numbers, d_log_t: Numbers) -> Numbers:
        """Return those of 1 / t, but for their sign."""
        return d_log_t

    def from_cost(self, cost: Floats) -> Floats:
        """Return one over the root of the gain."""
        return np.sqrt(cost)


class BestMargin(Objective):
    """The smallest weighted margin of the goals that are not hard."""

    name = key = "goals"
    aim, quantity = "the goals", "worst ratio to a goal's limit"

    def criteria(self, candidates: Candidates) -> tuple[Criterion, ...]:
        """Return each limit's error, with the goal's weight as a power."""
        heaviest = max(goal.weight for goal in candidates.traded)
        return tuple(
            dataclasses.replace(criterion, power=criterion.power * goal.weight / heaviest)
            for goal in candidates.traded
            for criterion in goal.criteria
        )

    def held(self, goals: Sequence[Goal], bands: Sequence[Band]) -> list[Goal]:
        """Return the hard goals, unless that would leave nothing to optimise."""
        hard = [goal for goal in goals if goal.hard]
        return hard if len(hard) < len(goals) else []


#: By the name that saved designs use.
OBJECTIVES = {
    each.key: each
    for each in (
        Match(),
        LeastReflection(),
        MostGain(),
        MostDifferentialGain(),
        MostAmplification(),
        BestMargin(),
    )
}


def choose_objective(
    asked: object, so_far: Objective, *, amplifies: bool, loses_power: bool
) -> Objective:
    """Return the objective for a band: the one that is `asked` for, or else the one `so_far`.

    Where nothing has been chosen yet, it is the gain if the circuit amplifies or is to be built of
    parts that lose power. The least reflection could then be had by burning the power.
    """
    if asked not in (None, "reflection", "gain"):
        raise InputError(f'objective must be "reflection" or "gain", not {asked!r:.40}')
    if asked is None and so_far not in (Match(), BestMargin()):
        asked = so_far.name
    if asked == "reflection":
        return LeastReflection()
    if so_far == MostDifferentialGain():
        return so_far
    if amplifies:
        return MostAmplification()
    return MostGain() if asked == "gain" or loses_power else Match()
