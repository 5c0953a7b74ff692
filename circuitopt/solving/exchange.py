"""Minimax over continuous bands and tolerance boxes.

Optimise on a few samples, find the true peaks, add them to the samples, and repeat until no peak
rises above the level that the samples reached.
"""

import itertools
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.cascade import Cascade, nominal_values
from circuitopt.circuit.variables import is_free
from circuitopt.minimax import Evaluation, Result, Stage, Status
from circuitopt.minimax.objective import Callback
from circuitopt.solving.problem import NEGLIGIBLE, Iterate, Method, Problem
from circuitopt.solving.working_set import survey
from circuitopt.specs.specification import Specification

MAX_EVALUATIONS, MAX_ROUNDS = 2000, 60
#: The samples represent the band once no peak passes their level by this much, relatively.
AGREEMENT = 1e-7
#: The tolerance of the first round.
ROUGH = 0.1
#: A reflection is computed to about this absolute accuracy.
ROUNDING = 2e-14
#: Above this objective, a goal is missed or nearly all power reflected: try other ways in.
HOPELESS = 0.99
#: Peaks this close below the level are added too, since the next round may raise them.
NEARLY = 0.98
#: A round that ends this much worse than the best has slipped between the samples; go back.
SETBACK = 1.05
#: The first step bound of the first round, and of the later ones, which start near the answer.
FIRST_STEP, LATER_STEP = 1.0, 0.1


class Solution(NamedTuple):
    """An optimised circuit, its true objective, and the engine's rounds joined into one result."""

    circuit: Cascade
    objective: float
    result: Result


def solve(
    circuit: Cascade,
    specification: Specification,
    *,
    method: Method = "minimize",
    maxfun: int = MAX_EVALUATIONS,
    warm: bool = False,
    callback: Callback | None = None,
) -> Solution:
    """Minimise the specification's objective from `circuit`; near the optimum if `warm`."""
    if not any(map(is_free, circuit.variables)):
        return _unchanged(circuit, specification)
    problem, start = Problem(circuit, specification, method, maxfun, callback), None
    if specification.tolerance or warm:  # the start's own peaks will matter
        start = problem.judge(problem.coordinates.start)
        problem.samples.add(start.peaks, above=0.0)
    outcome = _exchange(problem, problem.first_point(), start, warm=warm)
    for way_in in () if warm or method == "mini5w" else (problem.retuned, problem.best_on_average):
        if outcome.best.objective <= HOPELESS or problem.spent or problem.stopped:
            break
        start = problem.judge(way_in())
        other = _exchange(problem, start.x, start, warm=True)
        if other.best.objective < outcome.best.objective * (1 - 10 * AGREEMENT):
            outcome = other
    best, last, status = outcome
    pairs = zip(specification.criteria, best.peaks, strict=True)
    if status is Status.CONVERGED and any(
        peaks.errors[0] == best.objective and criterion.is_saturated(best.objective)
        for criterion, peaks in pairs
    ):
        status = Status.PLATEAU
    return Solution(best.circuit, best.objective, problem.joined(last, best, status))


class _Outcome(NamedTuple):
    best: Iterate
    last: Result
    status: Status


def _exchange(problem: Problem, x: Floats, best: Iterate | None, *, warm: bool) -> _Outcome:
    """Optimise from `x` and add peaks, in rounds. The outcome is never worse than the start."""
    # No round need be more exact than its samples, whose error squares from round to round.
    tol = ROUGH if problem.samples.is_partial and not warm else AGREEMENT
    dx = LATER_STEP if warm else FIRST_STEP
    for number in itertools.count(1):
        result = problem.run(x, dx, tol)
        latest = problem.judge(result.x)
        if best is None:  # the samples bound the start's objective from below
            surely_better = latest.objective <= problem.history[0].fun
            best = latest if surely_better else problem.judge(problem.coordinates.start)
        best = latest if latest.objective <= best.objective else best
        if best.objective <= NEGLIGIBLE:
            return _Outcome(best, result, Status.ZERO_RESIDUAL)
        agreed = abs(best.objective - result.fun) <= AGREEMENT * result.fun + ROUNDING
        if (agreed and tol == AGREEMENT) or problem.stopped:
            return _Outcome(best, result, result.status)
        if problem.spent or number == MAX_ROUNDS:
            break
        problem.samples.add(latest.peaks, above=NEARLY * result.fun)
        gap = latest.objective / max(result.fun, NEGLIGIBLE) - 1
        tol = max(AGREEMENT, min(tol / 100, gap**2)) if gap > ROUGH / 30 else AGREEMENT
        astray = latest.objective > SETBACK * best.objective or result.fun > best.objective
        x, dx = best.x if astray else latest.x, LATER_STEP
    assert best is not None
    return _Outcome(best, result, Status.EVALUATION_LIMIT)


def _unchanged(circuit: Cascade, specification: Specification) -> Solution:
    """Return the solution for a circuit with no free variable: the circuit as it is."""
    objective, peaks = survey(circuit, specification)
    x = nominal_values(circuit)
    errors = np.concatenate([found.errors for found in peaks])
    active = np.array([errors.argmax()])
    multipliers = np.bincount(active, minlength=errors.size).astype(float)
    history = (Evaluation(x, objective, Stage.START),)
    result = Result(x, objective, errors, multipliers, active, 1, 0, Status.CONVERGED, history)
    return Solution(circuit, objective, result)
