"""Minimax over continuous bands and tolerance boxes.

Optimise on a few samples, find the true peaks, add them to the samples, and repeat until no peak
rises above the level that the samples reached.
"""

import contextlib
import dataclasses
import itertools
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.cascade import Cascade, nominal_values, with_values
from circuitopt.circuit.variables import is_free
from circuitopt.design.coordinates import Logarithmic, Unbounded
from circuitopt.design.low_ripple import FEWEST_ELEMENTS, LOW_RIPPLE, gauss_newton_points
from circuitopt.design.peaks import Peaks
from circuitopt.design.specification import Specification
from circuitopt.design.working_set import WorkingSet, survey
from circuitopt.minimax import Evaluation, Result, Stage, Status, mini5w, minimize
from circuitopt.minimax.objective import Callback
from circuitopt.minimax.result import count_iterations

Method: TypeAlias = Literal["minimize", "mini5w"]

MAX_EVALUATIONS, MAX_ROUNDS = 2000, 60
#: The samples represent the band once no peak passes their level by this much, relatively.
AGREEMENT = 1e-7
#: A reflection is computed to about this absolute accuracy.
ROUNDING = 2e-14
#: A reflection this small, 240 dB down, counts as zero.
NEGLIGIBLE = 1e-12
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
    dx: float = FIRST_STEP,
    callback: Callback | None = None,
) -> Solution:
    """Minimise the specification's objective, starting from `circuit`."""
    if not any(map(is_free, circuit.variables)):
        return _unchanged(circuit, specification)
    problem = _Problem(circuit, specification, method, maxfun, callback)
    best: _Iterate | None = None
    if specification.tolerance or dx < FIRST_STEP:  # the start's own peaks will matter
        best = problem.judge(problem.coordinates.start)
        problem.samples.add(best.peaks, above=0.0)
    x, status = problem.first_point(), Status.EVALUATION_LIMIT
    for number in range(MAX_ROUNDS):
        result = problem.run(x, LATER_STEP if number else dx)
        latest = problem.judge(result.x)
        if best is None:  # the samples bound the start's objective from below
            surely_better = latest.objective <= problem.history[0].fun
            best = latest if surely_better else problem.judge(problem.coordinates.start)
        best = latest if latest.objective <= best.objective else best
        if best.objective <= NEGLIGIBLE:
            status = Status.ZERO_RESIDUAL
            break
        agreed = best.objective <= result.fun * (1 + AGREEMENT) + ROUNDING
        if agreed or problem.stopped:
            status = result.status
            break
        if problem.spent:
            break
        problem.samples.add(latest.peaks, above=NEARLY * result.fun)
        x = best.x if latest.objective > SETBACK * best.objective else latest.x
    assert best is not None
    return Solution(best.circuit, best.objective, problem.joined(result, best, status))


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


class _Iterate(NamedTuple):
    x: Floats
    circuit: Cascade
    objective: float
    peaks: list[Peaks]


class _Problem:
    """A circuit and a specification in the form that the engine takes, and the work done so far."""

    def __init__(
        self,
        circuit: Cascade,
        specification: Specification,
        method: Method,
        maxfun: int,
        callback: Callback | None,
    ) -> None:
        self._circuit, self._specification = circuit, specification
        self._maxfun, self._callback = maxfun, callback
        kind = Unbounded if method == "mini5w" else Logarithmic
        self.coordinates: Logarithmic | Unbounded = kind(circuit, specification.span.hi or 1.0)
        self.samples = WorkingSet(circuit, specification.criteria)
        self.history: list[Evaluation] = []
        self.stopped = False
        self._values = nominal_values(circuit)
        self._free = np.array([is_free(var) for var in circuit.variables])

    @property
    def spent(self) -> bool:
        return len(self.history) >= self._maxfun

    def judge(self, x: Floats) -> _Iterate:
        circuit = with_values(self._circuit, self._all_values(x))
        return _Iterate(x, circuit, *survey(circuit, self._specification))

    def first_point(self) -> Floats:
        """Return the start or, if a very low ripple is in reach, a point near the optimum."""
        x, coordinates, specification = (
            self.coordinates.start,
            self.coordinates,
            self._specification,
        )
        plain = bool(specification.bands or specification.frequencies) and not specification.by_gain
        if not plain or specification.tolerance or isinstance(coordinates, Unbounded):
            return x
        if len(self._circuit.elements) < FEWEST_ELEMENTS:
            return x
        points = gauss_newton_points(self._residuals, x, np.array(coordinates.bounds))
        lowest, stage = LOW_RIPPLE, Stage.START
        with contextlib.suppress(StopIteration):  # the engine will be told the same, at once
            for point, worst in itertools.islice(points, self._maxfun - 1):
                x, lowest = (point, worst) if worst < lowest else (x, lowest)
                self._record(Evaluation(point, worst, stage))
                stage = Stage.NEWTON
        return x

    def run(self, x: Floats, dx: float) -> Result:
        left = self._maxfun - len(self.history)
        if isinstance(self.coordinates, Unbounded):  # with the controls of the report's example 2
            return mini5w(self._moduli, x, dx=0.1, keqs=2, maxfun=left, callback=self._record)
        return minimize(
            self._residuals,
            x,
            jac=True,
            bounds=self.coordinates.bounds,
            x_scale=1.0,
            dx=dx,
            maxfun=left,
            callback=self._record,
        )

    def joined(self, last: Result, best: _Iterate, status: Status) -> Result:
        """Return one result for all the rounds, with x in the variables' own units."""
        return dataclasses.replace(
            last,
            x=nominal_values(best.circuit),
            fun=best.objective,
            status=status,
            nfev=len(self.history),
            nit=count_iterations(self.history),
            history=tuple(self.history),
        )

    def _record(self, evaluation: Evaluation) -> None:
        self.history.append(
            Evaluation(self._all_values(evaluation.x), evaluation.fun, evaluation.stage)
        )
        if self._callback is not None and not self.stopped:
            try:
                self._callback(self.history[-1])
            except StopIteration:
                self.stopped = True
        if self.stopped or evaluation.fun < NEGLIGIBLE / 2:
            raise StopIteration

    def _all_values(self, x: Floats) -> Floats:
        values = self._values.copy()
        values[self._free] = self.coordinates.values(x)[0]
        return values

    def _residuals(self, x: Floats) -> tuple[Numbers, Numbers]:
        values = self._values.copy()
        values[self._free], slopes = self.coordinates.values(x)
        residuals, jacobian = self.samples.residuals(values)
        return residuals, jacobian[:, self._free] * slopes

    def _moduli(self, x: Floats) -> tuple[Floats, Floats]:
        residuals, jacobian = self._residuals(x)
        return np.abs(residuals), (np.exp(-1j * np.angle(residuals))[:, None] * jacobian).real
