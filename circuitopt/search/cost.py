"""A smooth stand-in for a specification, which Gauss-Newton steps can minimise.

The objective gives a cost c at each point. Over the points,

    cost = ln(p-norm of c) + penalty * sum of (each goal's excess over its limit) ** 2.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.response import Response, Slopes
from circuitopt.search.job import Job
from circuitopt.solving.samples import Grid, Samples
from circuitopt.solving.survey import excess

#: Added to c where there are goals, so that a perfect match cannot outweigh any miss: 50 dB down.
FLOOR_WITH_GOALS = 1e-5
#: Keeps logarithms and quotients finite, at a perfect match and at total reflection.
LEAST_COST, LEAST_GAIN = 1e-16, 1e-100


class Sharpness(NamedTuple):
    """How closely the cost follows the true problem. Lower values are easier to minimise."""

    p: float
    penalty: float


class Cost:
    """The cost at the frequencies that `grid` gives for each of a job's error functions."""

    def __init__(self, job: Job, grid: Grid) -> None:
        samples = Samples(job.bare, job.specification, grid)
        self.ports, (self._band, *self._goal_points) = samples.ports, samples.points
        self._objective, self._constraints = job.specification.objective, samples.criteria[1:]
        self._path = self._objective.transmission
        self._floor = FLOOR_WITH_GOALS if self._constraints else 0.0
        # Where loss does not count, 1 - |rho|^2 takes the place of the gain.
        may_lose = job.has_lossy_parts or bool(job.rules.fixed)
        self._from_reflection = may_lose and not self._objective.counts_loss

    def values(self, sweep: Response, sharpness: Sharpness) -> Floats:
        """Return the cost of each circuit of a batch."""
        cost = np.log(_norm(self._pointwise(sweep)[0], sharpness.p)[0] + self._floor)
        for weight, misses in self._misses(sweep):
            cost += weight * sharpness.penalty * np.vecdot(misses, misses)
        return np.asarray(cost)

    def estimates(self, sweep: Response, penalty: float) -> tuple[Floats, Floats]:
        """Estimate each circuit's objective once the goals hold, and return its violation now.

        At the minimum of a quadratic penalty, mending the misses costs twice that penalty.
        """
        worst = self._pointwise(sweep)[0].max(axis=1)
        violation = np.zeros(len(worst))
        for weight, misses in self._misses(sweep):
            worst = worst * np.exp(np.minimum(2 * weight * penalty * np.vecdot(misses, misses), 10))
            violation = np.maximum(violation, misses.max(axis=1))
        return self._objective.from_cost(worst), violation

    def model(
        self, sweep: Response, slopes: Slopes, sharpness: Sharpness
    ) -> tuple[Floats, Floats, Floats]:
        """Return the costs, and half of their gradients and of their Gauss-Newton Hessians."""
        cost, gradient, hessian = self._match_model(sweep, slopes, sharpness.p)
        for criterion, points in zip(self._constraints, self._goal_points, strict=True):
            errors, d_errors = criterion.moduli(sweep.at(points), slopes.at(points))
            misses = np.maximum(excess(errors), 0)
            d_misses = (d_errors * (2 / (1 + errors) * (misses > 0))).swapaxes(0, 1)
            penalty = sharpness.penalty * criterion.measure.stiffness**2
            cost += penalty * np.vecdot(misses, misses)
            gradient += penalty * np.vecdot(d_misses, misses[:, None])
            hessian += penalty * (d_misses @ d_misses.mT)
        return cost, gradient, hessian

    def _match_model(
        self, sweep: Response, slopes: Slopes, p: float
    ) -> tuple[Floats, Floats, Floats]:
        pointwise, per_gain = self._pointwise(sweep)
        norm, share = _norm(pointwise, p)
        # The first of the stray waves is the reflection.
        waves = [each[:, None, self._band] for each in self._path.stray_waves(sweep)]
        d_waves = [each[..., self._band].swapaxes(0, 1) for each in self._path.stray_waves(slopes)]
        d_log_t = self._path.log_wave(sweep, slopes)[..., self._band].swapaxes(0, 1)
        if self._from_reflection:
            d_log_t = 1j * d_log_t.imag - (waves[0].conj() * d_waves[0]).real * per_gain[:, None]
        rise = d_log_t.real * (-per_gain / pointwise)[:, None]  # half of d ln(c)
        gradient = np.vecdot(rise, share[:, None])
        scale = np.sqrt(share * per_gain / pointwise)[:, None]
        scaled = [
            self._objective.residual_slopes(wave, d_wave, d_log_t) * scale
            for wave, d_wave in zip(waves, d_waves, strict=True)
        ]
        parts = np.ascontiguousarray(np.concatenate(scaled, axis=-1)).view(float)
        hessian = parts @ parts.mT
        if p > 2:
            rise -= gradient[:, :, None]
            hessian += (rise * ((p - 2) * share)[:, None]) @ rise.mT
        weight = (norm / (norm + self._floor))[:, None]
        return np.log(norm + self._floor), weight * gradient, weight[:, None] * hessian

    def _pointwise(self, sweep: Response) -> tuple[Floats, Floats]:
        """Return c, and one over the gain."""
        reflected = _squared(sweep.s(0, 0)[:, self._band])
        if self._from_reflection:
            per_gain = 1 / np.maximum(1 - reflected, LEAST_COST)
        else:
            per_gain = 1 / (_squared(self._path.wave(sweep)[:, self._band]) + LEAST_GAIN)
        return np.maximum(self._objective.cost(reflected, per_gain), LEAST_COST), per_gain

    def _misses(self, sweep: Response) -> Iterator[tuple[float, Floats]]:
        """Yield the weight of each goal's penalty, and its excess at each point."""
        for each, points in zip(self._constraints, self._goal_points, strict=True):
            yield each.measure.stiffness**2, np.maximum(excess(each.errors(sweep.at(points))), 0)


def _squared(z: Numbers) -> Floats:
    return np.asarray(z.real**2 + z.imag**2)


def _norm(pointwise: Floats, p: float) -> tuple[Floats, Floats]:
    """Return the squared p-norm of each row's square roots, and each entry's share in it."""
    top = pointwise.max(axis=1)
    powers = np.maximum(pointwise / top[:, None], 1e-100 ** (1 / p)) ** (p / 2)
    total = powers.sum(axis=1)
    return top * (total / powers.shape[1]) ** (2 / p), powers / total[:, None]
