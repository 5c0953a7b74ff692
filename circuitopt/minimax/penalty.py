"""Nonlinear constraints in the model: an exact penalty on the largest violation.

The merit of a point is ``F + penalty * V``, for the objective F and the largest violation V. Its
minima are the constrained ones once the penalty exceeds the sum of the constraints' multipliers.
The penalty is steered: it rises until the step does its share towards feasibility.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.minimax.model import NEW_MULTIPLIERS, Model, Proposal, Secant
from circuitopt.minimax.objective import FEASIBLE, Point
from circuitopt.minimax.region import Region
from circuitopt.minimax.subproblem import EPS, elastic_step

#: The penalty changes by this factor at a time. More takes fewer subproblems but overshoots, and
#: too high a penalty allows only short steps along a curved constraint.
PENALTY_FACTOR = 10.0
#: The most rises for one step. More follow a badly scaled problem sooner, at a subproblem each.
MAX_RISES = 6
#: The penalty falls towards this multiple of the multipliers' sum. Nearer 1 allows longer steps,
#: but the next multipliers more often exceed it.
PENALTY_MARGIN = 3.0
#: The penalty stays between these multiples of its first value, so that neither term of the merit
#: is wholly lost in the other's rounding error.
PENALTY_RANGE = 1e-8, 1e16
#: Of the fall in violation that a step for feasibility alone would give, a step must give the
#: first share, and promise the second as a gain of merit. More reaches feasibility sooner; less
#: lets the objective choose where.
VIOLATION_SHARE, MERIT_SHARE = 0.5, 0.1


@dataclass(eq=False)
class Penalty:
    """What passes from one `PenaltyModel` to the next.

    `multipliers` belong to the functions of `Point.excesses`, and sum to the penalty's `value`.
    """

    value: float
    least: float
    most: float
    multipliers: Floats

    @classmethod
    def balanced(cls, start: Point, scale: Floats) -> "Penalty":
        """Begin where the objective and the highest excess are equally steep."""
        assert start.excesses is not None
        excesses, slopes = start.excesses.f.real, np.abs(start.excesses.jacobian * scale)
        highest = 1 + excesses[1:].argmax()
        size = max(slopes[highest].max(), abs(excesses[highest]))
        value = float((np.abs(start.jacobian * scale).max() or 1.0) / (size or 1.0))
        least, most = (value * factor for factor in PENALTY_RANGE)
        return cls(value, least, most, np.zeros(excesses.size))

    def rise(self) -> None:
        """Raise the penalty, and its lower limit too, so that it cannot rise and fall for ever."""
        self.value = min(self.value * PENALTY_FACTOR, self.most)
        self.least = min(2 * self.least, self.value)

    def relax(self) -> None:
        """Lower a penalty that is far more than the multipliers need."""
        needed = PENALTY_MARGIN * float(self.multipliers[1:].sum())
        if needed > 0:  # inactive constraints say nothing of the penalty that they will need
            self.value = min(self.value, max(needed, self.value / PENALTY_FACTOR, self.least))


class PenaltyModel(Model):
    """The model of the merit: linearised residuals and excesses, and the Lagrangian's curvature."""

    def __init__(
        self, point: Point, scale: Floats, region: Region, penalty: Penalty, *, absolute: bool
    ) -> None:
        super().__init__(point, scale, region, absolute=absolute)
        assert point.excesses is not None
        self.penalty = penalty
        self._excesses, self._excess_jacobian = point.excesses.f.real, point.excesses.jacobian.real
        self._excess_gradients = self._excess_jacobian * scale
        self._feasibility = Model(point.excesses, scale, region, absolute=False, floor=0.0)

    def merit(self, point: Point) -> float:
        """Return the objective plus the penalty on the largest violation."""
        return point.fun + self.penalty.value * point.violation

    def merit_noise(self, magnitude: Floats) -> float:
        """Estimate the merit's rounding error, for variables of the given magnitude."""
        return self.noise(magnitude) + self.penalty.value * self._feasibility.noise(magnitude)

    def is_feasible(self, magnitude: Floats) -> bool:
        """Whether the constraints hold, to `FEASIBLE` or to their rounding error."""
        return self.point.violation <= max(FEASIBLE, self._feasibility.noise(magnitude))

    def least_violation(self, secants: Sequence[Secant], radius: float) -> Proposal:
        """Propose the step that lowers the largest violation most, whatever the objective does."""
        own = [Secant(secant.step, secant.excess_change) for secant in secants]
        weights = self.penalty.multipliers / self.penalty.value
        return self._feasibility.propose(own, weights, radius)

    def is_least_violation(self, secants: Sequence[Secant], radius: float, allowed: float) -> bool:
        """Whether no step up to `scale` lowers the linearised violation by more than `allowed`."""
        return self._feasibility.is_optimal(self.least_violation(secants, radius), radius, allowed)

    def propose(self, secants: Sequence[Secant], weights: Numbers, radius: float) -> Proposal:
        """Minimise the model, and raise the penalty until the step does enough for feasibility."""
        penalty, violation = self.penalty, self.point.violation
        if violation > FEASIBLE:  # removing it must gain far more than the objective's rounding
            visible = 1e4 * EPS * (abs(self.point.fun) + self.slope) / violation
            penalty.value = max(penalty.value, visible)
        step, best = super().propose(secants, weights, radius), None
        for _ in range(MAX_RISES):
            penalty.multipliers = step.excess_weights
            left = self._violation_after(step)
            target, gain = 0.0, violation
            if left and violation:
                best = best or self.least_violation(secants, radius)
                gain = best.promise
                if self._violation_after(best):
                    target = violation - VIOLATION_SHARE * (violation - best.level)
            enough = violation <= FEASIBLE or step.promise >= MERIT_SHARE * penalty.value * gain
            if enough and left <= target * (1 + 1e-12):
                break
            penalty.rise()
            step = super().propose(secants, step.weights, radius)
        penalty.multipliers = step.excess_weights
        return step

    def _violation_after(self, step: Proposal) -> float:
        """Return the linearised violation, or 0 if it is within the subproblem's own error."""
        levels = self._excesses + self._excess_gradients @ step.h
        errors = 1e-12 * np.abs(self._excess_gradients).sum(axis=1)
        return float(levels.max()) if (levels > errors).any() else 0.0

    def _update_multipliers(self, step: Proposal, weights: Numbers) -> bool:
        old, new = self.penalty.multipliers[1:], step.excess_weights[1:]
        self.penalty.multipliers = step.excess_weights
        moved = np.abs(new - old).sum() > NEW_MULTIPLIERS * new.sum()
        return bool(moved) or super()._update_multipliers(step, weights)

    @property
    def largest_gain(self) -> float:
        """Roughly the most that a step of 1 can lower the merit."""
        return super().largest_gain + self.penalty.value * self._feasibility.largest_gain

    def _gradient_changes(self, secants: Sequence[Secant], weights: Numbers) -> Floats:
        changes = np.array([self.penalty.multipliers @ secant.excess_change for secant in secants])
        return np.asarray(super()._gradient_changes(secants, weights) + changes.real)

    def _solve(self, hessian: Floats, radius: float, trial: Point | None = None) -> Proposal:
        excesses = self._excesses
        if trial is not None and trial.excesses is not None:
            excesses = trial.excesses.f.real - self._excess_jacobian @ (trial.x - self.point.x)
        step = elastic_step(
            (self._levels(trial), self._gradients),
            (excesses, self._excess_gradients),
            self.penalty.value,
            hessian,
            radius,
            self._region,
            floor=self._floor,
        )
        return self._proposal(step, hessian)
