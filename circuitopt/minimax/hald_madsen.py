"""MINI5W: the two-stage method of Hald and Madsen, as in McMaster report SOC-280 (1981)."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from circuitopt.arrays import Floats, Indices
from circuitopt.errors import InputError, require_count, require_positive
from circuitopt.minimax.curvature import powell_update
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
from circuitopt.minimax.subproblem import EPS, bounded_step

#: The report's shares of the promised gain: to accept a step, to keep its bound, and to double it.
ACCEPTABLE, POOR, GOOD = 0.01, 0.25, 0.75
#: The Newton stage goes on while it shrinks the optimality residual by at least this factor.
NEWTON_PROGRESS = 0.999


def mini5w(
    fdf: Function,
    x0: ArrayLike,
    *,
    dx: float | None = None,
    eps: float = 1e-7,
    maxfun: int = 150,
    delta: float = 0.01,
    keqs: int = 3,
    callback: Callback | None = None,
) -> Result:
    """Minimise max |f_j(x)| by the method of 1981, step for step.

    It takes bounded linear-programming steps until the set of active functions settles, and then
    quasi-Newton steps on that set. For new work use `minimize`.

    Parameters
    ----------
    fdf : callable
        ``fdf(x)`` returns the m real residuals and their m-by-n Jacobian.
    x0 : array_like
        The start.
    dx : float, optional
        The first bound on a step's largest component, in the units of x. By default a tenth of
        the largest component of `x0`, as the report advises, or 0.1 if that is zero.
    eps : float
        Stop when a step is at most `eps` times x, both in the maximum norm.
    maxfun : int
        The most calls of `fdf`.
    delta : float
        A function is active when within this fraction of the maximum.
    keqs : int
        Iterations with one active set before a Newton step is tried. Less than 2 counts as 2;
        `maxfun` or more means no Newton stage.
    callback : callable, optional
        Called with each `Evaluation`. It may raise `StopIteration`.

    Returns
    -------
    Result
        The best point seen. The status is `CONVERGED` (the step test passed), `EVALUATION_LIMIT`,
        `ROUNDING_ERRORS` or `STOPPED`.

    References
    ----------
    J. Hald and K. Madsen, "Combined LP and quasi-Newton methods for minimax optimization",
    Mathematical Programming 20 (1981), 49-62.

    K. Madsen, "MINI5W: a Fortran package for minimax optimization", adapted by J.W. Bandler and
    W.M. Zuberek, McMaster University report SOC-280 (1981).

    Examples
    --------
    >>> from circuitopt import minimax
    >>> result = minimax.mini5w(lambda x: ([x[0] - 1, x[0] - 3], [[1], [1]]), [0.0])
    >>> print(f"x = {result.x[0]:g}, with a largest residual of {result.fun:g}")
    x = 2, with a largest residual of 1
    """
    x = starting_point(x0)
    dx = 0.1 * (_norm(x) or 1.0) if dx is None else require_positive("dx", dx)
    eps = require_positive("eps", eps, or_zero=True)
    maxfun, delta = require_count("maxfun", maxfun), require_positive("delta", delta)
    switch = _StageSwitch(keqs=max(require_count("keqs", keqs, least=0), 2))
    residuals, log = Residuals(fdf, jac=True), Log(absolute=True, callback=callback)

    def evaluate(x: Floats, stage: Stage) -> Point:
        f, jacobian = residuals(x)
        if jacobian is None or np.iscomplexobj(f) or np.iscomplexobj(jacobian):
            raise InputError("mini5w needs real residuals; minimize takes complex ones")
        cure = "mini5w needs finite values everywhere, while minimize steps back from such points"
        return require_finite(log.record(x, f, jacobian, stage), cure)

    here, hessian, dx0 = evaluate(x, Stage.START), np.eye(x.size), dx
    status = Status.EVALUATION_LIMIT
    while residuals.calls < maxfun and not log.stopped:
        step = _newton_step(here, hessian, switch.active, dx0) if switch.newton else None
        step = step or _linear_step(here, dx)
        if _is_lost_in_rounding(step, here, eps):
            status = Status.ROUNDING_ERRORS
            break

        trial = evaluate(here.x + step.h, step.stage)
        gain, promise = here.fun - trial.fun, here.fun - step.predicted
        acceptable = gain >= ACCEPTABLE * promise
        active = _active_set(here, step.h, step.predicted, delta)
        multipliers = step.multipliers
        if multipliers is None or multipliers.size != active.size:
            multipliers = _multipliers(_gradients(trial if acceptable else here)[active])
        y = multipliers @ (_gradients(trial) - _gradients(here))[active]

        dx = _next_bound(dx, gain, promise)
        switch.update(trial, active, multipliers)
        if acceptable or switch.newton:
            here = trial
        hessian = powell_update(hessian, step.h, y)
        if _norm(step.h) <= eps * _norm(here.x):
            status = Status.CONVERGED
            break
    return _result(log, Status.STOPPED if log.stopped else status, delta)


@dataclass(frozen=True, eq=False)
class _Move:
    h: Floats
    predicted: float
    stage: Stage
    multipliers: Floats | None = None


def _is_lost_in_rounding(step: _Move, here: Point, eps: float) -> bool:
    """Whether the step predicts a loss, or cannot change x, before `eps` is met.

    The report gives up on any predicted loss. But near an optimum the gain falls as |h|^2, so its
    sign is chance well before h is. A loss within the objective's rounding error does not count.
    """
    length, size = _norm(step.h), _norm(here.x)
    if eps < EPS and here.fun > 0 and length < 4 * EPS * size:
        return True  # rounding can make a step exactly 0, which would pass any eps
    noise = 4 * EPS * (here.fun + _norm(here.jacobian * here.x))
    return length > eps * size and step.predicted > here.fun + noise


def _linear_step(here: Point, dx: float) -> _Move:
    """Minimise max |f + J h| subject to |h| <= dx."""
    f, gradients = np.concatenate([here.f, -here.f]), np.vstack([here.jacobian, -here.jacobian])
    step = bounded_step(f, gradients, None, dx, Region.parse(here.x.size), floor=0.0)
    return _Move(step.h, step.level, Stage.LINEAR)


def _newton_step(here: Point, hessian: Floats, active: Indices, dx0: float) -> _Move | None:
    """Minimise P + h'Bh/2 with f + J h = P on the active set; None if that step is unusable."""
    n, gradients = here.x.size, _gradients(here)[active]
    system = np.zeros((n + active.size + 1,) * 2)
    system[:n, :n] = hessian
    system[n:-1, :n], system[:n, n:-1] = gradients, gradients.T
    system[n:-1, -1] = system[-1, n:-1] = -1.0
    try:
        known = np.r_[np.zeros(n), -np.abs(here.f[active]), -1.0]
        solution = np.linalg.solve(system, known).astype(float)
    except np.linalg.LinAlgError:
        return None
    if not _norm(solution[:n]) <= dx0:
        return None
    return _Move(solution[:n], float(solution[-1]), Stage.NEWTON, solution[n:-1])


def _active_set(here: Point, h: Floats, predicted: float, delta: float) -> Indices:
    """Find the functions whose linearisation comes within `delta` of the predicted maximum."""
    linearised = np.abs(here.f) + _gradients(here) @ h
    return np.flatnonzero(np.abs(linearised - predicted) <= delta * abs(predicted))


def _multipliers(gradients: Floats) -> Floats:
    """Find the weights, summing to 1, that make the weighted sum of the gradients shortest."""
    if not len(gradients):
        return np.empty(0)
    # Least squares over the departures from equal weights: safe when gradients are dependent.
    mean = gradients.mean(axis=0)
    departures = np.linalg.lstsq((gradients - mean).T, -mean, rcond=1e-12)[0]
    return np.asarray(1 / len(gradients) + departures - departures.mean())


def _next_bound(dx: float, gain: float, promise: float) -> float:
    if gain <= POOR * promise:
        dx /= 2
    if gain >= GOOD * promise:
        dx *= 2
    return dx


@dataclass(eq=False)
class _StageSwitch:
    """Decides whether the next step is a Newton step."""

    keqs: int
    newton: bool = False
    active: Indices = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    repeats: int = 0
    residual: float = math.inf

    def update(self, trial: Point, active: Indices, multipliers: Floats) -> None:
        settled = (
            0 < active.size <= trial.x.size + 1
            and np.array_equal(active, self.active)
            and (multipliers >= 0).all()
        )
        self.repeats = self.repeats + 1 if settled else 0
        self.active, self.newton = active, False
        if self.repeats < self.keqs - 1:
            return
        stationarity = _norm(multipliers @ _gradients(trial)[active])
        residual = max(stationarity, trial.fun - np.abs(trial.f[active]).min())
        self.newton = self.repeats >= self.keqs and residual <= NEWTON_PROGRESS * self.residual
        if self.newton or self.repeats == self.keqs - 1:
            self.residual = residual


def _result(log: Log, status: Status, delta: float) -> Result:
    best = log.best
    active = np.flatnonzero(np.abs(best.f) >= (1 - delta) * best.fun)
    # With every active function at one level, this subproblem's multipliers are the
    # non-negative weights that come closest to cancelling the gradients.
    gradients, n = _gradients(best)[active], best.x.size
    step = bounded_step(
        np.zeros(active.size), gradients, np.eye(n) * (_norm(gradients) or 1), 1.0, Region.parse(n)
    )
    multipliers = np.zeros(best.f.size)
    multipliers[active] = step.multipliers
    return log.result(best, status, multipliers, active, len(log.history))


def _gradients(point: Point) -> Floats:
    """Return the gradients of the |f_j|."""
    return np.asarray(point.signs[:, None] * point.jacobian)


def _norm(vector: Floats) -> float:
    return float(np.abs(vector).max())
