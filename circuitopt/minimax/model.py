"""The convex model of the objective around one point."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.minimax.curvature import positive_definite, rank_one_estimate
from circuitopt.minimax.objective import Point
from circuitopt.minimax.region import Region
from circuitopt.minimax.subproblem import EPS, Step, bounded_step

#: Multipliers have moved if their changes sum to more than this share of their sum. Less keeps the
#: curvature more exact, at the cost of a second subproblem in more iterations.
NEW_MULTIPLIERS = 0.2
#: Curvature, as a share of the objective's size: assumed before any is seen, and the least ever.
#: More conditions the subproblem better, but shortens steps that the step bound would allow.
FIRST_CURVATURE, LEAST_CURVATURE = 1e-2, 1e-10

SQUARE = np.array([1, -1, 1j, -1j])
#: A circle smaller than this share of the slope curves too sharply for a Hessian in double
#: precision. An inscribed polygon, which never underestimates a modulus, replaces it. Its corners
#: lie closest together near the residual's present phase, where its error matters most.
TIGHTEST_CIRCLE = 1e-6
_CORNERS = np.exp(1j * np.array([0, 0.002, 0.02, 0.2, 1.5, np.pi]))
_HALF = 2 / (_CORNERS[:-1] + _CORNERS[1:])
POLYGON = np.concatenate([_HALF, _HALF.conj()])


class Secant(NamedTuple):
    """A change of x, and the changes of the residuals' and the excesses' Jacobians with it."""

    step: Floats
    change: Numbers
    excess_change: Numbers = np.empty(0)

    @classmethod
    def between(cls, start: Point, end: Point) -> "Secant":
        """Return the secant from one point to another."""
        step, change = end.x - start.x, end.jacobian - start.jacobian
        if start.excesses is None or end.excesses is None:
            return cls(step, change)
        return cls(step, change, end.excesses.jacobian - start.excesses.jacobian)


@dataclass(frozen=True, eq=False)
class Proposal:
    """A step in scaled variables, and what the model says of it.

    `promise` is the predicted gain, and `level` the linearised merit. The Lagrangian is
    ``Re(weights @ f)``, plus ``excess_weights @ excesses`` with nonlinear constraints. Each of
    `weights` is a multiplier times its residual's sign or phase.
    """

    h: Floats
    promise: float
    level: float
    weights: Numbers
    hessian: Floats
    excess_weights: Floats


class Model:
    """The residuals linearised at `point`, in variables divided by `scale`.

    A modulus |f| is the largest Re(u f) over all |u| = 1. The model keeps the u that attains it
    now and its opposite, and for a complex f the two at right angles too. What that square
    leaves out of the circle is curvature of known form: t t' / |f|, with t = Im(u J).
    `floor` is a level that a one-sided objective is known not to fall below.
    """

    def __init__(
        self, point: Point, scale: Floats, region: Region, *, absolute: bool, floor: float = -np.inf
    ) -> None:
        self.point, self.scale = point, scale
        self._region = region.steps_from(point.x, scale)
        self._floor = 0.0 if absolute else floor
        self._jacobian = point.jacobian * scale
        self.slope = float(np.abs(self._jacobian).max())
        is_complex = point.f.dtype.kind == "c"
        self._curved = is_complex and point.fun > TIGHTEST_CIRCLE * self.slope
        self._signs = point.signs if absolute else np.ones(point.f.size)
        rotations: Numbers = np.array([1.0, -1.0] if absolute else [1.0])
        if is_complex:
            rotations = SQUARE if self._curved else POLYGON
        self._sides = np.multiply.outer(rotations, self._signs)
        self._gradients = (self._sides[:, :, None] * self._jacobian).real.reshape(-1, scale.size)
        self.values: Floats = (self._signs * point.f).real

    @property
    def largest_gain(self) -> float:
        """Roughly the most that a step of 1 can lower the merit."""
        return min(self.slope, self.point.fun - self._floor)

    def noise(self, magnitude: Floats) -> float:
        """Estimate the objective's rounding error, for variables of the given magnitude."""
        from_x = np.abs(self.point.jacobian) @ magnitude / magnitude.size**0.5
        errors = 4 * EPS * (np.abs(self.values) + from_x)
        return float(errors[self.values + 10 * errors >= self.point.fun].max())

    def merit(self, point: Point) -> float:
        """Return the value that a step must lower."""
        return point.fun

    def is_feasible(self, magnitude: Floats) -> bool:
        """Whether the constraints hold, as bounds and linear constraints always do."""
        return True

    def propose(self, secants: Sequence[Secant], weights: Numbers, radius: float) -> Proposal:
        """Minimise the model. Its curvature depends on the multipliers, so again if they move."""
        step = self._solve(self._hessian(secants, weights), radius)
        if secants and self._update_multipliers(step, weights):
            step = self._solve(self._hessian(secants, step.weights), radius)
        return step

    def correct(self, proposal: Proposal, trial: Point, radius: float) -> Proposal:
        """Solve again, with each function shifted by the error that the model made at `trial`."""
        return self._solve(proposal.hessian, radius, trial)

    def is_optimal(self, step: Proposal, radius: float, allowed: float) -> bool:
        """Whether the linearised residuals gain at most `allowed` from any step up to `scale`.

        That gain is zero exactly at a first-order optimal point, and owes nothing to the estimated
        curvature or the current step bound.
        """
        hessian = self._circle_curvature(step.weights)
        if np.abs(step.h).max() < min(radius, 1.0) / 2 and step.promise >= 0:
            # The step is inside its bound, so the linearised objective has the subgradient -B h
            # there. By convexity, going on to any other step gains at most 2 |B h|_1 more.
            subgradient = (step.hessian - hessian) @ step.h
            if step.promise + 2 * np.abs(subgradient).sum() <= allowed:
                return True
        hessian += 1e-12 * min(self.slope, abs(self.merit(self.point))) * np.eye(self.scale.size)
        # No step at all gains 0, so a negative promise measures the subproblem's own error.
        return abs(self._solve(hessian, 1.0).promise) <= allowed

    def _update_multipliers(self, step: Proposal, weights: Numbers) -> bool:
        """Return whether the step's multipliers are far from those that gave its curvature."""
        return bool(np.abs(np.abs(step.weights) - np.abs(weights)).sum() > NEW_MULTIPLIERS)

    def _hessian(self, secants: Sequence[Secant], weights: Numbers) -> Floats:
        """Estimate the curvature of the Lagrangian that `weights` define."""
        hessian = self._circle_curvature(weights)
        if not secants:
            return hessian + FIRST_CURVATURE * self.largest_gain * np.eye(self.scale.size)
        steps = np.array([secant.step for secant in secants]) / self.scale
        changes = self._gradient_changes(secants, weights) * self.scale
        estimate = rank_one_estimate(steps, changes, LEAST_CURVATURE * self.largest_gain)
        return positive_definite(hessian + estimate)

    def _gradient_changes(self, secants: Sequence[Secant], weights: Numbers) -> Floats:
        """Return the change of the Lagrangian's gradient along each secant."""
        # Each weight has the phase u of an earlier point. If the present u is within 45 degrees of
        # it, the same side of the modulus is active, and the weight takes the present phase.
        aligned = (weights * self._signs.conj()).real > 0.7 * np.abs(weights)
        weights = np.where(aligned, np.abs(weights) * self._signs, weights)
        return np.array([weights @ secant.change for secant in secants]).real

    def _circle_curvature(self, weights: Numbers) -> Floats:
        if not self._curved:
            return np.zeros((self.scale.size,) * 2)
        tangents = (self._signs[:, None] * self._jacobian).imag
        moduli = np.maximum(self.values, 0.1 * self.point.fun)
        return np.asarray(tangents.T @ (tangents * (np.abs(weights) / moduli)[:, None]))

    def _levels(self, trial: Point | None) -> Floats:
        """Return each Re(u f), for f as it is or as ``f(trial) - J (trial - x)``."""
        here = self.point
        f = here.f if trial is None else trial.f - here.jacobian @ (trial.x - here.x)
        return np.asarray((self._sides * f).real.ravel())

    def _solve(self, hessian: Floats, radius: float, trial: Point | None = None) -> Proposal:
        step = bounded_step(
            self._levels(trial), self._gradients, hessian, radius, self._region, floor=self._floor
        )
        return self._proposal(step, hessian)

    def _proposal(self, step: Step, hessian: Floats) -> Proposal:
        promise = self.merit(self.point) - step.level - step.h @ hessian @ step.h / 2
        weights = (step.multipliers.reshape(self._sides.shape) * self._sides).sum(axis=0)
        return Proposal(step.h, float(promise), step.level, weights, hessian, step.row_multipliers)
