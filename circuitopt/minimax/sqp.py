"""The default solver: sequential quadratic programming within a step bound."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from circuitopt.arrays import Numbers
from circuitopt.errors import require_positive
from circuitopt.minimax.constraints import split_constraints
from circuitopt.minimax.feasibility import nearest_feasible
from circuitopt.minimax.model import Model, Proposal
from circuitopt.minimax.objective import (
    Callback,
    Function,
    Log,
    Point,
    Residuals,
    jacobian_source,
    starting_point,
)
from circuitopt.minimax.region import Region
from circuitopt.minimax.result import Result, Stage
from circuitopt.minimax.run import Run
from circuitopt.minimax.scales import Scales

#: The step bound shrinks if a step delivers less than the first share of its promised gain, and
#: grows above the second. Higher shares waste fewer trials, but take shorter steps.
POOR, GOOD = 0.1, 0.75
#: Each correction costs an evaluation, and may save a long step along a curved valley.
MAX_CORRECTIONS = 8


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
        The start. It need not be feasible.
    jac : bool or callable, optional
        True if `fun` returns the pair (residuals, m-by-n Jacobian), or a function that returns
        the Jacobian. Otherwise central differences are used, unless `fun` returns such a pair.
    absolute : bool
        True minimises max |f_j|, and False max f_j.
    bounds : sequence of (lower, upper) or scipy.optimize.Bounds, optional
        None in a pair means no limit. `fun` is never called outside the bounds.
    constraints : LinearConstraint, NonlinearConstraint or a sequence of them, optional
        Inequalities and equalities, from `scipy.optimize`. Linear ones hold at every point tried.
        Nonlinear ones are called after `fun`, at the same x, and may be violated on the way.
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
        `success` means that the constraints hold to 1e-9, and that the optimality test passed or
        the residuals reached zero. With `Status.INFEASIBLE`, x locally minimises the largest
        violation. Otherwise x is the best point seen.

    Examples
    --------
    The straight line nearest to exp(t) on [0, 1]:

    >>> import numpy as np
    >>> from circuitopt.minimax import minimize
    >>> t = np.linspace(0, 1, 1001)
    >>> round(minimize(lambda x: x[0] + x[1] * t - np.exp(t), [0, 0]).fun, 5)
    0.10593

    The point of the unit disc that is nearest to (2, 2), in the maximum norm:

    >>> from scipy.optimize import NonlinearConstraint
    >>> disc = NonlinearConstraint(lambda x: x @ x, -np.inf, 1)
    >>> minimize(lambda x: x - 2, [3, 0], constraints=disc).x.round(5)
    array([0.70711, 0.70711])
    """
    x = starting_point(x0)
    linear, nonlinear = split_constraints(constraints)
    region, scales = Region.parse(x.size, bounds, linear), Scales(x_scale, x.size)
    tol, dx = require_positive("tol", tol), require_positive("dx", dx)
    residuals = Residuals(fun, jacobian_source(jac))
    log = Log(absolute=absolute, callback=callback)
    run = Run(residuals, nonlinear, log, region, scales, maxfun, absolute=absolute)
    here = run.start(nearest_feasible(x, region))
    weights: Numbers = np.full(here.f.size, 1 / here.f.size)
    radius = dx

    while True:
        # 1. Minimise the model within the step bound.
        model = run.model(here)
        step = model.propose(run.secants, weights, radius)
        weights = step.weights
        # 2. Stop at a solution, or if there is no way on.
        if status := run.verdict(model, step, radius, tol):
            if (point := run.restart(here, status)) is None:
                return run.result(model, weights, status)
            here, radius = point, dx
            continue
        # 3. Try the step. If it gains too little, correct it for the functions' curvature.
        trial = run.evaluate(here.x + model.scale * step.h, Stage.NEWTON)
        trial = _corrected(run, model, step, trial, radius)
        # 4. Adapt the step bound; learn from the trial, good or bad; keep the better point.
        radius = _next_radius(radius, step, gain=model.merit(here) - model.merit(trial))
        here = run.advance(model, trial)


def _corrected(run: Run, model: Model, step: Proposal, trial: Point, radius: float) -> Point:
    """Apply second-order corrections while the trial is poor and each halves its error."""
    here, merit = model.point, model.merit
    for _ in range(MAX_CORRECTIONS):
        gain = merit(here) - merit(trial)
        if gain >= POOR * step.promise or not trial.finite or run.interruption():
            break
        corrected = model.correct(step, trial, radius)
        shift = np.abs(corrected.h - (trial.x - here.x) / model.scale).max()
        if merit(here) - corrected.level < step.promise / 4 or shift > np.abs(step.h).max() / 2:
            break
        before, after = trial, run.evaluate(here.x + model.scale * corrected.h, Stage.CORRECTION)
        trial = after if merit(after) < merit(before) else before
        if merit(after) - step.level > (merit(before) - step.level) / 2:
            break
    return trial


def _next_radius(radius: float, step: Proposal, gain: float) -> float:
    length = float(np.abs(step.h).max())
    if gain < POOR * step.promise:
        return length / 2
    return max(radius, 2 * length) if gain > GOOD * step.promise else radius
