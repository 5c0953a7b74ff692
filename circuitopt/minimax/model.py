"""The convex model of the objective around one point."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.minimax.curvature import positive_definite, rank_one_estimate
from circuitopt.minimax.objective import Point
from circuitopt.minimax.region import Region
from circuitopt.minimax.subproblem import EPS, bounded_step

#: A change of x, and the change of the Jacobian that came with it.
Secant: TypeAlias = tuple[Floats, Numbers]

# Curvature, as a share of the objective's size: assumed before any is seen, and the least ever.
FIRST_CURVATURE, LEAST_CURVATURE = 1e-2, 1e-10

SQUARE = np.array([1, -1, 1j, -1j])
#: A circle smaller than this share of the slope curves too sharply for a Hessian in double
#: precision. An inscribed polygon, which never promises too much, stands in for it. Its corners
#: crowd around the residual's present phase.
TIGHTEST_CIRCLE = 1e-6
_CORNERS = np.exp(1j * np.array([0, 0.002, 0.02, 0.2, 1.5, np.pi]))
_HALF = 2 / (_CORNERS[:-1] + _CORNERS[1:])
POLYGON = np.concatenate([_HALF, _HALF.conj()])


@dataclass(frozen=True, eq=False)
class Proposal:
    """A step in scaled variables, and what the model says of it.

    `promise` is the predicted gain, and `level` the linearised maximum. The Lagrangian is
    ``Re(weights @ f)``: each weight is a multiplier times its residual's sign or phase.
    """

    h: Floats
    promise: float
    level: float
    weights: Numbers
    hessian: Floats


class Model:
    """The residuals linearised at `point`, in variables divided by `scale`.

    A modulus |f| is the largest Re(u f) over all |u| = 1. The model keeps the u that attains it
    now and its opposite, and for a complex f the two at right angles too. What that square
    leaves out of the circle is curvature of known form: t t' / |f|, with t = Im(u J).
    """

    def __init__(self, point: Point, scale: Floats, region: Region, *, absolute: bool) -> None:
        self.point, self.scale = point, scale
        self._region = region.steps_from(point.x, scale)
        self._floor = 0.0 if absolute else -np.inf
        self._jacobian = point.jacobian * scale
        self.slope = float(np.abs(self._jacobian).max())
        self._curved = np.iscomplexobj(point.f) and point.fun > TIGHTEST_CIRCLE * self.slope
        self._signs = point.signs if absolute else np.ones(point.f.size)
        turns: Numbers = np.array([1.0, -1.0] if absolute else [1.0])
        if np.iscomplexobj(point.f):
            turns = SQUARE if self._curved else POLYGON
        self._sides = np.multiply.outer(turns, self._signs)
        self._gradients = (self._sides[:, :, None] * self._jacobian).real.reshape(-1, scale.size)
        self.values: Floats = (self._signs * point.f).real

    def noise(self, magnitude: Floats) -> float:
        """Estimate the objective's rounding error, for variables of the given magnitude."""
        moved = np.abs(self.point.jacobian) @ magnitude / magnitude.size**0.5
        errors = 4 * EPS * (np.abs(self.values) + moved)
        return float(errors[self.values + 10 * errors >= self.point.fun].max())

    def propose(self, secants: Sequence[Secant], weights: Numbers, radius: float) -> Proposal:
        """Minimise the model, with the curvature of the Lagrangian that `weights` define."""
        size = min(self.slope, self.point.fun - self._floor)
        hessian = self._circle_curvature(weights)
        if secants:
            # A residual that has only turned a little is followed by its weight.
            aligned = (weights * self._signs.conj()).real > 0.7 * np.abs(weights)
            weights = np.where(aligned, np.abs(weights) * self._signs, weights)
            steps = np.array([step for step, _ in secants]) / self.scale
            changes = np.array([weights @ change for _, change in secants]).real * self.scale
            estimate = rank_one_estimate(steps, changes, LEAST_CURVATURE * size)
            hessian = positive_definite(hessian + estimate)
        else:
            hessian += FIRST_CURVATURE * size * np.eye(self.scale.size)
        return self._solve(self.point.f, hessian, radius)

    def correct(self, proposal: Proposal, trial: Point, radius: float) -> Proposal:
        """Solve again, with each residual shifted by the error that the model made at `trial`."""
        shifted = trial.f - self.point.jacobian @ (trial.x - self.point.x)
        return self._solve(shifted, proposal.hessian, radius)

    def is_optimal(self, step: Proposal, radius: float, allowed: float) -> bool:
        """Whether the linearised residuals gain at most `allowed` from any step up to `scale`.

        That gain is zero exactly at a first-order optimal point, and owes nothing to the estimated
        curvature or the current step bound.
        """
        hessian = self._circle_curvature(step.weights)
        if np.abs(step.h).max() < min(radius, 1.0) / 2 and step.promise >= 0:
            # Only curvature held this step back, so by convexity its pull bounds any further gain.
            pull = (step.hessian - hessian) @ step.h
            if step.promise + 2 * np.abs(pull).sum() <= allowed:
                return True
        hessian += 1e-12 * min(self.slope, abs(self.point.fun)) * np.eye(self.scale.size)
        # No step at all gains 0, so a negative promise measures the subproblem's own error.
        return abs(self._solve(self.point.f, hessian, 1.0).promise) <= allowed

    def _circle_curvature(self, weights: Numbers) -> Floats:
        if not self._curved:
            return np.zeros((self.scale.size,) * 2)
        tangents = (self._signs[:, None] * self._jacobian).imag
        moduli = np.maximum(self.values, 0.1 * self.point.fun)
        return np.asarray(tangents.T @ (tangents * (np.abs(weights) / moduli)[:, None]))

    def _solve(self, f: Numbers, hessian: Floats, radius: float) -> Proposal:
        values = (self._sides * f).real.ravel()
        step = bounded_step(
            values, self._gradients, hessian, radius, self._region, floor=self._floor
        )
        promise = self.point.fun - step.level - step.h @ hessian @ step.h / 2
        weights = (step.multipliers.reshape(self._sides.shape) * self._sides).sum(axis=0)
        return Proposal(step.h, float(promise), step.level, weights, hessian)
