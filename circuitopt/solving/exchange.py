"""Minimax over continuous bands and tolerance boxes.

Optimise on a few samples, find the true peaks, add them to the samples, and repeat until no peak
rises above the level that the samples reached.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.variables import is_free
from circuitopt.minimax import Evaluation, Result, Stage, Status
from circuitopt.minimax.objective import Callback
from circuitopt.solving.problem import NEGLIGIBLE, RESERVE, Iterate, Method, Problem
from circuitopt.solving.samples import Proposal
from circuitopt.solving.survey import FEASIBLE, Survey, survey
from circuitopt.specs.specification import Specification

MAX_EVALUATIONS, MAX_ROUNDS = 2000, 60
#: The relative accuracy of the violation of constraints that cannot hold, which is only reported.
VIOLATION_AGREEMENT = 1e-4
#: The most, relatively, that holding the constraints inside their limits may cost.
RESERVE_COST = 1e-4
#: The tolerance of the first round.
ROUGH = 0.1
#: Once the true peaks are within this share of the samples' level, the rounds are made at full
#: accuracy. More spends evaluations on samples that will change; less adds a round to confirm.
NEAR = 0.03
#: A reflection is computed to about this absolute accuracy.
ROUNDING = 2e-14
#: Above this objective, a goal is missed or nearly all power reflected: start again elsewhere.
RESTART_ABOVE = 0.99
#: The same after a least-pth start, where another attempt seldom helps: a miss of 6 dB.
FAR_MISS = 2.0
#: A round that ends this much worse than the best has slipped between the samples; go back.
SETBACK = 1.05
#: Rounds that are cut short end once one gains less than this share, 0.03 dB. See `Problem.run`.
SETTLED = 0.0035
#: The first step bound of the first round, and of the later ones, which start near the answer.
FIRST_STEP, LATER_STEP = 1.0, 0.1


class Solution(NamedTuple):
    """An optimised circuit, how it truly does, and the engine's rounds joined into one result."""

    circuit: BaseCircuit
    survey: Survey
    result: Result


def solve(
    circuit: BaseCircuit,
    specification: Specification,
    *,
    method: Method = "minimize",
    maxfun: int = MAX_EVALUATIONS,
    warm: bool = False,
    callback: Callback | None = None,
) -> Solution:
    """Minimise the specification's objective from `circuit`; near the optimum if `warm`."""
    if not any(map(is_free, circuit.variables)):
        return as_given(circuit, specification, Status.CONVERGED)
    problem, start = Problem(circuit, specification, method, maxfun, callback), None
    if specification.tolerance is not None or warm or problem.is_constrained:
        start = problem.judge(problem.coordinates.start)  # its own peaks will matter
        problem.samples.add(start.survey, level=0.0)
    outcome = _exchange(problem, problem.first_point(warm=warm), start, warm=warm)
    enough = FAR_MISS if problem.suits_least_pth else RESTART_ABOVE
    for restart in () if warm or method == "mini5w" else (problem.retuned, problem.best_on_average):
        reached = outcome.best.survey
        satisfactory = reached.is_feasible and reached.objective <= enough
        if satisfactory or problem.spent or problem.stopped:
            break
        start = problem.judge(restart())
        other = _exchange(problem, start.x, start, warm=True)
        if other.best.survey.score < reached.score * (1 - 1e-6):
            outcome = other
    best, last, status = outcome
    status = _checked_status(status, best.survey, specification)
    return Solution(best.circuit, best.survey, problem.joined(last, best, status))


def as_given(
    circuit: BaseCircuit, specification: Specification, status: Status, found: Survey | None = None
) -> Solution:
    """Return the circuit as it is, with a result of one evaluation. `found` is its survey."""
    found, x = found or survey(circuit, specification), circuit.netlist.values
    errors = np.concatenate([peaks.errors for peaks in found.peaks[: len(specification.criteria)]])
    active = np.array([errors.argmax()])
    multipliers = np.bincount(active, minlength=errors.size).astype(float)
    fun, violation = found.objective, 0.0 if found.is_feasible else found.violation
    if violation and status is Status.CONVERGED:
        status = Status.INFEASIBLE
    history = (Evaluation(x, fun, Stage.START, violation),)
    result = Result(x, fun, errors, multipliers, active, 1, 0, status, history, violation)
    return Solution(circuit, found, result)


def _checked_status(status: Status, reached: Survey, specification: Specification) -> Status:
    """Take back a success that the whole of the bands does not bear out."""
    if status not in (Status.CONVERGED, Status.ZERO_RESIDUAL):
        return status
    if not reached.is_feasible:
        return Status.INFEASIBLE
    saturated = any(
        peaks.errors[0] == reached.objective and criterion.is_saturated(reached.objective)
        for criterion, peaks in zip(specification.criteria, reached.peaks, strict=False)
    )
    return Status.PLATEAU if saturated else status


class _Outcome(NamedTuple):
    best: Iterate
    last: Result
    status: Status


def _exchange(problem: Problem, x: Floats, best: Iterate | None, *, warm: bool) -> _Outcome:
    """Optimise from `x` and add peaks, in rounds. The outcome is never worse than the start."""
    # No round need be more exact than its samples, whose error squares from round to round.
    accuracy = problem.samples.specification.accuracy
    tol = ROUGH if problem.samples.is_partial and not warm else accuracy
    dx = LATER_STEP if warm else FIRST_STEP

    def optima() -> Iterator[Proposal[Result]]:
        for _ in range(MAX_ROUNDS):
            result = problem.run(x, dx, tol)
            yield Proposal(problem.circuit_at(result.x), result, level=result.fun)

    for (circuit, result, _), found in problem.samples.exchange(optima()):
        latest = Iterate(result.x, circuit, found)
        if best is None:  # the samples bound the start's objective from below
            surely_better = latest.survey.objective <= problem.history[0].fun
            best = latest if surely_better else problem.judge(problem.coordinates.start)
        earlier, best = best, latest if latest.survey.score <= best.survey.score else best
        if best.survey.objective <= problem.zero and best.survey.is_feasible:
            return _Outcome(best, result, Status.ZERO_RESIDUAL)
        is_cut_short = result.status is Status.EVALUATION_LIMIT and not problem.spent
        is_done = not is_cut_short and tol == accuracy and _agree(best.survey, result, accuracy)
        if is_done or problem.stopped:
            return _Outcome(best, result, result.status)
        if problem.spent:
            break
        gap = latest.survey.objective / max(result.fun, NEGLIGIBLE) - 1
        gain = abs(earlier.survey.objective / best.survey.objective - 1)
        if is_cut_short and best.survey.is_feasible and earlier is not latest and gain < SETTLED:
            return _Outcome(best, result, Status.SETTLED)
        tol = max(accuracy, min(tol / 100, gap**2)) if gap > NEAR else accuracy
        level = best.survey.objective
        worse = latest.survey.objective > SETBACK * level or result.fun > level
        worse = best.survey.is_feasible and (worse or result.status is Status.INFEASIBLE)
        x, dx = best.x if worse else latest.x, LATER_STEP
    assert best is not None
    return _Outcome(best, result, Status.EVALUATION_LIMIT)


def _agree(whole: Survey, sampled: Result, accuracy: float) -> bool:
    """Whether the optimum on the samples is the optimum over the whole of the bands."""
    if sampled.violation > RESERVE:
        return FEASIBLE < whole.violation <= (1 + VIOLATION_AGREEMENT) * sampled.violation + RESERVE
    # The constraints' reserve costs a little of the objective, which a feasible start may keep.
    is_reserved = whole.objective < sampled.fun and whole.violation
    slack = max(accuracy, RESERVE_COST) if is_reserved else accuracy
    return (
        whole.is_feasible and abs(whole.objective - sampled.fun) <= slack * sampled.fun + ROUNDING
    )
