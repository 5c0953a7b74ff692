"""The default solver: sequential quadratic programming within a step bound."""

from collections import deque
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from circuitopt.arrays import Floats, Numbers
from circuitopt.errors import InputError, require_count, require_positive
from circuitopt.minimax.differences import RELATIVE_STEP, difference_jacobian
from circuitopt.minimax.feasibility import nearest_feasible
from circuitopt.minimax.model import Model, Proposal, Secant
from circuitopt.minimax.objective import (
    Callback,
    Function,
    Log,
    Point,
    Residuals,
    require_finite,
    starting_point,
)
from circuitopt.minimax.region import Region
from circuitopt.minimax.result import Result, Stage, Status
from circuitopt.minimax.scales import Scales

# Shares of the promised gain that a step delivers.
POOR, GOOD = 0.1, 0.75
MAX_CORRECTIONS = 8
#: Multipliers, which sum to 1, have moved if their changes sum to more than this.
NEW_MULTIPLIERS = 0.2
#: How many secants are kept: at most this many, and at most this many Jacobian entries in all.
MEMORY, MEMORY_ENTRIES = 30, 20_000_000
DEFAULT_POINTS = 2000
#: The optimality test's tolerance once rounding errors hide all further progress.
STALL_TOLERANCE = 1e-3
SMALLEST_RADIUS = 1e-15
RUNAWAY = 1e30
#: Residuals this far below their first size are zero, though at a multiple root they fall for ever.
VANISHED = 1e-18


def minimize(
    fun: Function,
    x0: ArrayLike,
    *,
    jac: Function | bool | str | None = None,
    absolute: bool = True,
    bounds: Any = None,
    constraints: Any = (),
    tol: float = 1e-7,
    maxfun: int | None = None,
    x_scale: ArrayLike | None = None,
    dx: float = 1.0,
    callback: Callback | None = None,
) -> Result:
    """Find a local minimum of max |f_j(x)|, or of max f_j(x).

    Parameters
    ----------
    fun : callable
        ``fun(x)`` returns the m residuals, real or complex. Where it returns NaN or overflows,
        the step is rejected; only at the start is that an error.
    x0 : array_like
        The start. If infeasible, it is first moved to a feasible point nearby.
    jac : bool or callable, optional
        True if `fun` returns the pair (residuals, m-by-n Jacobian), or a function that returns
        the Jacobian. Otherwise central differences are used, unless `fun` returns such a pair.
    absolute : bool
        True minimises max |f_j|, and False max f_j.
    bounds : sequence of (lower, upper) or scipy.optimize.Bounds, optional
        None in a pair means no limit. `fun` is never called outside the bounds.
    constraints : scipy.optimize.LinearConstraint or a sequence of them, optional
        Inequalities and equalities.
    tol : float
        The optimality test passes when no feasible step up to `x_scale` lowers the linearised
        objective by more than `tol` times its size.
    maxfun : int, optional
        The most calls of `fun`; by default, enough for 2000 points. Finite differences that have
        begun are always completed.
    x_scale : float or array_like, optional
        A large change of each variable, in its own unit. By default it is estimated from x, the
        bounds and the Jacobian. Give it if a variable must move by many times its start and by far
        more than 1.
    dx : float
        The first bound on a step, as a multiple of `x_scale`.
    callback : callable, optional
        Called with each `Evaluation`. It may raise `StopIteration`.

    Returns
    -------
    Result
        The best point seen. `success` means that the optimality test passed, or that the
        residuals reached zero.

    Examples
    --------
    The straight line nearest to exp(t) on [0, 1]:

    >>> t = np.linspace(0, 1, 1001)
    >>> round(minimize(lambda x: x[0] + x[1] * t - np.exp(t), [0, 0]).fun, 5)
    0.10593
    """
    x = starting_point(x0)
    region = Region.parse(x.size, bounds, constraints)
    tol, dx = require_positive("tol", tol), require_positive("dx", dx)
    residuals = Residuals(fun, _jacobian_source(jac))
    log = Log(absolute=absolute, callback=callback)
    run = _Run(residuals, log, region, Scales(x_scale, x.size), maxfun, absolute=absolute)
    here = run.start(nearest_feasible(x, region))
    weights, radius = np.full(here.f.size, 1 / here.f.size), dx

    while True:
        # 1. Solve the model. Its curvature depends on its multipliers, so again if they move.
        model = run.model(here)
        step = model.propose(run.secants, weights, radius)
        if run.secants and np.abs(np.abs(step.weights) - np.abs(weights)).sum() > NEW_MULTIPLIERS:
            step = model.propose(run.secants, step.weights, radius)
        weights = step.weights
        # 2. Stop at a solution, or if there is no way on.
        status = run.verdict(model, step, radius, tol)
        if status is Status.STALLED and run.forget(here):
            radius = dx
            continue
        if status is not None:
            return run.result(model, weights, status)
        # 3. Try the step. If curvature spoils it, bend it back towards the model's prediction.
        trial = run.evaluate(here.x + model.scale * step.h, Stage.NEWTON)
        trial = _corrected(run, model, step, trial, radius)
        # 4. Learn from the trial, good or bad; adapt the step bound; keep the better point.
        run.remember(here, trial)
        radius = _next_radius(radius, step, gain=here.fun - trial.fun)
        here = log.best


def _corrected(run: "_Run", model: Model, step: Proposal, trial: Point, radius: float) -> Point:
    """Apply second-order corrections while the trial is poor and each halves its error."""
    here = model.point
    for _ in range(MAX_CORRECTIONS):
        if here.fun - trial.fun >= POOR * step.promise or not trial.finite or run.interruption():
            break
        mended = model.correct(step, trial, radius)
        detour = np.abs(mended.h - (trial.x - here.x) / model.scale).max()
        if here.fun - mended.level < step.promise / 4 or detour > np.abs(step.h).max() / 2:
            break
        before, after = trial, run.evaluate(here.x + model.scale * mended.h, Stage.CORRECTION)
        trial = after if after.fun < before.fun else before
        if after.fun - step.level > (before.fun - step.level) / 2:
            break
    return trial


def _next_radius(radius: float, step: Proposal, gain: float) -> float:
    length = float(np.abs(step.h).max())
    if gain < POOR * step.promise:
        return length / 2
    return max(radius, 2 * length) if gain > GOOD * step.promise else radius


class _Run:
    """What one call of `minimize` knows: the problem, its scales, its budget and its secants."""

    def __init__(
        self,
        residuals: Residuals,
        log: Log,
        region: Region,
        scales: Scales,
        maxfun: int | None,
        *,
        absolute: bool,
    ) -> None:
        self._residuals, self._log, self._region = residuals, log, region
        self._absolute, self._scales = absolute, scales
        self._maxfun = None if maxfun is None else require_count("maxfun", maxfun)
        self._first_size, self._forgot_at = 0.0, np.inf
        self.secants: deque[Secant] = deque()

    def start(self, x: Floats) -> Point:
        point = self.evaluate(x, Stage.START)
        require_finite(point, "start from a point where it is finite")
        self._scales.begin(point, self._region)
        self._first_size = min(1.0, max(abs(point.fun), self.model(point).slope))
        self.secants = deque(maxlen=min(MEMORY, 2 + MEMORY_ENTRIES // point.jacobian.size))
        return point

    def evaluate(self, x: Floats, stage: Stage) -> Point:
        x = x.clip(self._region.lower, self._region.upper)
        f, jacobian = self._residuals(x)
        if jacobian is None and np.isfinite(f).all():
            sizes = self._scales.for_differences(x, self._log.best if self._log.history else None)
            jacobian = difference_jacobian(self._residuals, x, f, sizes, self._region)
        return self._log.record(x, f, np.nan * x if jacobian is None else jacobian, stage)

    def model(self, point: Point) -> Model:
        return Model(point, self._scales.step(point), self._region, absolute=self._absolute)

    def remember(self, here: Point, trial: Point) -> None:
        wild = not trial.finite or trial.fun > RUNAWAY * max(abs(here.fun), self._first_size)
        if not wild and (trial.x != here.x).any():
            self.secants.append((trial.x - here.x, trial.jacobian - here.jacobian))

    def forget(self, here: Point) -> bool:
        """Drop the secants, which one wild trial can poison, unless that has just been in vain."""
        worthwhile = here.fun < self._forgot_at - STALL_TOLERANCE * abs(here.fun)
        self._forgot_at = here.fun
        self.secants.clear()
        return worthwhile

    def verdict(self, model: Model, step: Proposal, radius: float, tol: float) -> Status | None:
        """Return why to stop here, or None to go on."""
        here = model.point
        noise = model.noise(self._scales.magnitude(here))
        if self._absolute and here.fun <= max(10 * noise, VANISHED * self._first_size):
            return Status.ZERO_RESIDUAL
        if here.fun < -RUNAWAY * max(1.0, abs(self._log.history[0].fun)):
            return Status.UNBOUNDED
        # A one-sided objective may settle at zero, and then has no size of its own.
        spare = 0.0 if self._absolute else self._first_size
        size = max(abs(here.fun), 1e-8 * spare)
        stalled = step.promise <= noise / 4 or radius < SMALLEST_RADIUS
        # A step that only its bound holds back may mean that a guessed scale is far too small.
        reined = self._scales.guessed and np.abs(step.h).max() > 0.99 * radius
        if stalled or (step.promise <= 0.01 * tol * size + noise and not reined):
            allowed = tol * size + 10 * noise
            if stalled:
                blur = 100 if self._residuals.has_jacobian else 1 / RELATIVE_STEP
                allowed += STALL_TOLERANCE * max(size, 1e-2 * spare) + blur * noise
            if model.is_optimal(step, radius, allowed):
                return Status.CONVERGED
        runaway = np.abs(here.x).max() > RUNAWAY**4
        return self.interruption() or (Status.STALLED if stalled or runaway else None)

    def interruption(self) -> Status | None:
        """Return why no further point may be evaluated, if that is so."""
        if self._log.stopped:
            return Status.STOPPED
        cost = 1 if self._residuals.has_jacobian else 1 + 2 * self._log.best.x.size
        spent = self._residuals.calls + cost > (self._maxfun or DEFAULT_POINTS * cost)
        return Status.EVALUATION_LIMIT if spent else None

    def result(self, model: Model, weights: Numbers, status: Status) -> Result:
        here = model.point
        near = 1e-6 * abs(here.fun) + 10 * model.noise(self._scales.magnitude(here))
        active = np.flatnonzero(model.values >= here.fun - near)
        multipliers = np.zeros(here.f.size)
        multipliers[active] = np.abs(weights[active]) if weights[active].any() else 1.0
        multipliers /= multipliers.sum()
        return self._log.result(here, status, multipliers, active, self._residuals.calls)


def _jacobian_source(jac: Function | bool | str | None) -> Function | bool | None:
    if jac is None or isinstance(jac, bool) or callable(jac):
        return jac
    if isinstance(jac, str) and jac in ("2-point", "3-point"):
        return False
    raise InputError(f"jac must be True, a function, or None for finite differences, not {jac!r}")
