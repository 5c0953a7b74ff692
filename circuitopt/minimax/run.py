"""The state of one call of `minimize`, and its tests for stopping."""

from collections import deque

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.errors import InputError, require_count
from circuitopt.minimax.constraints import Constraint, violation_at
from circuitopt.minimax.differences import RELATIVE_STEP, difference_jacobian
from circuitopt.minimax.feasibility import nearest_feasible
from circuitopt.minimax.model import Model, Proposal, Secant
from circuitopt.minimax.objective import FEASIBLE, Log, Point, Residuals, require_finite
from circuitopt.minimax.penalty import PENALTY_FACTOR, Penalty, PenaltyModel
from circuitopt.minimax.region import Region
from circuitopt.minimax.result import Result, Stage, Status
from circuitopt.minimax.scales import Scales

#: The most secants kept, and the most Jacobian entries in them. More secants describe more
#: directions, but cost time and memory, and the oldest describe points long left.
MAX_SECANTS, MAX_SECANT_ENTRIES = 30, 20_000_000
DEFAULT_POINTS = 2000
#: The optimality test's tolerance once rounding errors hide all further progress. Less reports
#: ill-conditioned optima as stalled; more accepts points short of one.
STALL_TOLERANCE = 1e-3
#: The loosest tolerance for the least violation. More gives up sooner, but may take a nearly
#: level stretch of the violation for its minimum.
INFEASIBLE_TOLERANCE = 1e-6
#: The violation has stalled if this many evaluations lower it by less than `STALL_TOLERANCE`.
#: Fewer detect infeasibility sooner, but give up on a slow descent.
STALL_EVALUATIONS = 30
#: The step, in scaled variables, that tells a maximum of the violation from a minimum. It must be
#: short enough to stay local, and long enough for its square to exceed the rounding error.
PROBE_STEP = 1e-3
SMALLEST_RADIUS = 1e-15
#: An objective that has grown by this factor, or a variable of this size, is diverging.
DIVERGED_FACTOR, DIVERGED_X = 1e30, 1e120
#: Residuals below this share of their first size count as zero. At a multiple root they would
#: otherwise go on falling, and never meet their rounding error.
ZERO_SHARE = 1e-18


class Run:
    """The problem, its scales, its budget, its secants and its penalty."""

    def __init__(
        self,
        residuals: Residuals,
        constraints: list[Constraint],
        log: Log,
        region: Region,
        scales: Scales,
        maxfun: int | None,
        *,
        absolute: bool,
    ) -> None:
        self._residuals, self._constraints, self._log = residuals, constraints, log
        self._region, self._absolute, self._scales = region, absolute, scales
        self._maxfun = None if maxfun is None else require_count("maxfun", maxfun)
        self._first_size = 0.0
        self._penalty: Penalty | None = None
        self._restarted_from: Point | None = None
        self.secants: deque[Secant] = deque()

    def start(self, x: Floats) -> Point:
        """Evaluate the start, and take the problem's scales from it."""
        point, cure = self.evaluate(x, Stage.START), "start from a point where it is finite"
        if not np.isfinite(point.violation):
            raise InputError(f"a constraint returned NaN or infinity at x = {point.x}; {cure}")
        require_finite(point, cure)
        self._scales.begin(point, self._region)
        scale, entries = self._scales.step(point), point.jacobian.size
        slope = float(np.abs(point.jacobian * scale).max())
        self._first_size = min(1.0, max(abs(point.fun), slope))
        if point.excesses is not None and point.excesses.f.size > 1:
            self._penalty = Penalty.balanced(point, scale)
            entries += point.excesses.jacobian.size
        self.secants = deque(maxlen=min(MAX_SECANTS, 2 + MAX_SECANT_ENTRIES // entries))
        return point

    def evaluate(self, x: Floats, stage: Stage) -> Point:
        """Evaluate the residuals, then the constraints, and record the point."""
        x = x.clip(self._region.lower, self._region.upper)
        f, jacobian = self._residuals(x)
        excesses = None
        if self._constraints or jacobian is None:
            sizes = self._scales.for_differences(x, self._log.best if self._log.history else None)
            if self._constraints:
                excesses = violation_at(self._constraints, x, sizes, self._region)
            if jacobian is None and np.isfinite(f).all():
                jacobian = difference_jacobian(self._residuals, x, f, sizes, self._region)
        return self._log.record(x, f, np.nan * x if jacobian is None else jacobian, stage, excesses)

    def model(self, point: Point) -> Model:
        """Build the model around a point."""
        scale = self._scales.step(point)
        if self._penalty is None:
            return Model(point, scale, self._region, absolute=self._absolute)
        return PenaltyModel(point, scale, self._region, self._penalty, absolute=self._absolute)

    def advance(self, model: Model, trial: Point) -> Point:
        """Keep the secant to a trial, unless it diverged, and return the point of lower merit."""
        here = model.point
        before, after = model.merit(here), model.merit(trial)
        diverged = not trial.finite or after > DIVERGED_FACTOR * max(abs(before), self._first_size)
        if not diverged and (trial.x != here.x).any():
            self.secants.append(Secant.between(here, trial))
        if self._penalty is None:
            return self._log.best
        if after >= before:
            return here
        self._penalty.relax()
        return trial

    def restart(self, here: Point, status: Status) -> Point | None:
        """Return a point from which to begin again without secants, if that may help.

        One distant trial can spoil the curvature, and so stall the run. And too low a penalty can
        lead away from a point that was better than the one where the run ends.
        """
        if status is Status.INFEASIBLE and (lower := self._probe(here)):
            return lower
        best, last = self._log.best, self._restarted_from
        if status not in (Status.STALLED, Status.CONVERGED, Status.INFEASIBLE):
            return None
        if status is not Status.STALLED and not _clearly_better(best, here):
            return None
        if last is not None and not _clearly_better(best, last):
            return None
        if self._penalty is not None and here.violation > max(best.violation, FEASIBLE):
            equal_merits = (best.fun - here.fun) / (here.violation - best.violation)
            self._penalty.least = max(self._penalty.least, PENALTY_FACTOR * equal_merits)
            self._penalty.value = self._penalty.least
        self._restarted_from = best
        self.secants.clear()
        return best

    def verdict(self, model: Model, step: Proposal, radius: float, tol: float) -> Status | None:
        """Return why to stop here, or None to go on."""
        here, magnitude = model.point, self._scales.magnitude(model.point)
        noise, feasible = model.noise(magnitude), model.is_feasible(magnitude)
        zero = max(10 * noise, ZERO_SHARE * self._first_size)
        if feasible and self._absolute and here.fun <= zero:
            return Status.ZERO_RESIDUAL
        if feasible and here.fun < -DIVERGED_FACTOR * max(1.0, abs(self._log.history[0].fun)):
            return Status.UNBOUNDED
        # A one-sided objective may settle at zero, and then has no size of its own.
        fallback_size = 0.0 if self._absolute else self._first_size
        size = max(abs(here.fun), 1e-8 * fallback_size)
        if isinstance(model, PenaltyModel):
            noise, size = model.merit_noise(magnitude), size + model.merit(here) - here.fun
        stalled = step.promise <= noise / 4 or radius < SMALLEST_RADIUS
        # A step that only its bound holds back may mean that a guessed scale is far too small.
        at_step_bound = self._scales.guessed and np.abs(step.h).max() > 0.99 * radius
        settled = stalled or (step.promise <= 0.01 * tol * size + noise and not at_step_bound)
        if feasible and settled:
            allowed = tol * size + 10 * noise
            if stalled:
                allowed += STALL_TOLERANCE * max(size, 1e-2 * fallback_size)
                allowed += self._gradient_noise_factor() * noise
            if model.is_optimal(step, radius, allowed):
                return Status.CONVERGED
        if not feasible and isinstance(model, PenaltyModel):
            slow = stalled or self._violation_has_stalled(here)
            allowed = here.violation * (STALL_TOLERANCE if slow else min(tol, INFEASIBLE_TOLERANCE))
            if (settled or slow) and model.is_least_violation(self.secants, radius, allowed):
                return Status.INFEASIBLE
        diverged = np.abs(here.x).max() > DIVERGED_X
        return self.interruption() or (Status.STALLED if stalled or diverged else None)

    def interruption(self) -> Status | None:
        """Return why no further point may be evaluated, if that is so."""
        if self._log.stopped:
            return Status.STOPPED
        cost = 1 if self._residuals.has_jacobian else 1 + 2 * self._log.best.x.size
        spent = self._residuals.calls + cost > (self._maxfun or DEFAULT_POINTS * cost)
        return Status.EVALUATION_LIMIT if spent else None

    def result(self, model: Model, weights: Numbers, status: Status) -> Result:
        """Build the result: for the point that passed a test, or else for the best one seen."""
        if status is Status.INFEASIBLE and _clearly_better(self._log.best, model.point):
            status = Status.STALLED
        interrupted = status in (Status.STALLED, Status.STOPPED, Status.EVALUATION_LIMIT)
        if interrupted and model.point is not self._log.best:
            model = self.model(self._log.best)
        here = model.point
        near = 1e-6 * abs(here.fun) + 10 * model.noise(self._scales.magnitude(here))
        active = np.flatnonzero(model.values >= here.fun - near)
        multipliers = np.zeros(here.f.size)
        multipliers[active] = np.abs(weights[active]) if weights[active].any() else 1.0
        multipliers /= multipliers.sum()
        return self._log.result(here, status, multipliers, active, self._residuals.calls)

    def _violation_has_stalled(self, here: Point) -> bool:
        earlier = (entry.violation for entry in self._log.history[:-STALL_EVALUATIONS])
        return abs(min(earlier, default=np.inf) - here.violation) < STALL_TOLERANCE * here.violation

    def _probe(self, here: Point) -> Point | None:
        """Look beside a point where the highest excess has no gradient: it may be a maximum."""
        assert here.excesses is not None
        scale, negligible = self._scales.step(here), INFEASIBLE_TOLERANCE * here.violation
        gradient = here.excesses.jacobian[here.excesses.f.real.argmax()]
        if np.abs(gradient) @ scale > negligible or self.interruption():
            return None
        step = PROBE_STEP * scale * np.linspace(1, 0.5, here.x.size)
        x = np.where(here.x + step <= self._region.upper, here.x + step, here.x - step)
        trial = self.evaluate(nearest_feasible(x, self._region), Stage.START)
        lower = trial.violation < here.violation - PROBE_STEP * negligible  # beyond the gradient
        return trial if trial.finite and lower else None

    def _gradient_noise_factor(self) -> float:
        """Return the gradients' rounding error, over a step of 1, as a multiple of the values'."""
        exact = self._residuals.has_jacobian and all(c.has_jacobian for c in self._constraints)
        return 100 if exact else 1 / RELATIVE_STEP


def _clearly_better(point: Point, other: Point) -> bool:
    """Whether `point` leads by more than `STALL_TOLERANCE`: in violation, or else in objective."""
    if point.violation > FEASIBLE or other.violation > 100 * FEASIBLE:
        return point.violation < (1 - STALL_TOLERANCE) * other.violation
    return point.fun < other.fun - STALL_TOLERANCE * abs(point.fun)
