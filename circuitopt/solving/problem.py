"""A circuit and a specification, in the form that the engine takes."""

import contextlib
import dataclasses
import itertools
import math
from collections.abc import Iterator
from functools import partial
from types import SimpleNamespace
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.variables import is_free
from circuitopt.errors import InputError
from circuitopt.minimax import Evaluation, Result, Stage, Status, mini5w, minimize
from circuitopt.minimax.objective import Callback
from circuitopt.minimax.result import count_iterations
from circuitopt.solving.clearances import Clearances
from circuitopt.solving.coordinates import Logarithmic, Unbounded
from circuitopt.solving.least_pth import FEWEST_VARIABLES, POWERS, least_pth_points
from circuitopt.solving.low_ripple import FEWEST_ELEMENTS, LOW_RIPPLE, gauss_newton_points
from circuitopt.solving.samples import Linearisation, Samples
from circuitopt.solving.sampling import starting_grid
from circuitopt.solving.survey import Survey, survey
from circuitopt.specs.specification import Specification

Method: TypeAlias = Literal["minimize", "mini5w"]

#: A reflection this small, 240 dB down, counts as zero.
NEGLIGIBLE = 1e-12
MEAN_EVALUATIONS = 100
#: With so many variables the engine creeps on for minutes, for hundredths of a dB. The p-norm then
#: makes the rounds too or, if there are hard goals, the engine's rounds get this many evaluations.
MANY_VARIABLES, SHORT_ROUND = 60, 25
#: The factors by which a start's response is moved in frequency, in search of a better one.
RETUNINGS = np.geomspace(1 / 30, 30, 100)
#: The engine holds constraints this far inside their limits, about 1e-6 dB, so that they also
#: hold between its samples.
RESERVE = 1e-7


class Iterate(NamedTuple):
    """A point, its circuit, and how that does over the whole of the specification."""

    x: Floats
    circuit: BaseCircuit
    survey: Survey


class Problem:
    """The unknowns, the samples, and the evaluations made so far."""

    def __init__(
        self,
        circuit: BaseCircuit,
        specification: Specification,
        method: Method,
        maxfun: int,
        callback: Callback | None,
    ) -> None:
        self._circuit, self._specification = circuit, specification
        self._maxfun, self._callback = maxfun, callback
        kind = Unbounded if method == "mini5w" else Logarithmic
        self.coordinates: Logarithmic | Unbounded = kind(circuit, specification.span.hi or 1.0)
        # With many variables a step is costly, and rounds that add samples are comparatively cheap.
        grid = partial(starting_grid, per_ripple=2) if self.suits_least_pth else starting_grid
        self.samples, self._clearances = Samples(circuit, specification, grid), Clearances(circuit)
        self.is_constrained = bool(specification.constraints or self._clearances.jacobian.size)
        if self.is_constrained and method == "mini5w":
            raise InputError("mini5w cannot hold hard goals or clearances; leave out method=")
        self.history: list[Evaluation] = []
        self.stopped = False
        #: An objective this small counts as zero.
        self.zero = max(NEGLIGIBLE, specification.objective.good_enough)
        self._values = circuit.netlist.values
        self._free = np.array([is_free(var) for var in circuit.variables])
        self._built: dict[bytes, BaseCircuit] = {}
        self._latest: dict[tuple[bytes, int], Linearisation] = {}

    @property
    def spent(self) -> bool:
        """Whether the evaluations are used up."""
        return len(self.history) >= self._maxfun

    @property
    def suits_least_pth(self) -> bool:
        """Whether it has goals alone, and so many variables that the engine would start slowly."""
        return not self._specification.has_band and self.coordinates.start.size >= FEWEST_VARIABLES

    def circuit_at(self, x: Floats) -> BaseCircuit:
        """Return the circuit that a point stands for."""
        if (key := x.tobytes()) not in self._built:  # a last round often ends where it began
            self._built = {key: self._circuit.with_values(self._all_values(x))}
        return self._built[key]

    def judge(self, x: Floats) -> Iterate:
        """Measure a point over the whole of the bands and corners."""
        circuit = self.circuit_at(x)
        return Iterate(x, circuit, survey(circuit, self._specification))

    def first_point(self, *, warm: bool) -> Floats:
        """Return the start or, where another method is quicker, a point near the optimum."""
        x, coordinates, specification = (
            self.coordinates.start,
            self.coordinates,
            self._specification,
        )
        if isinstance(coordinates, Unbounded):
            return x
        bounds = np.array(coordinates.bounds)
        if self.suits_least_pth and not warm:
            return self._lowest(least_pth_points(self._all_errors, x, bounds), x, math.inf)
        is_long = len(self._circuit.elements) >= FEWEST_ELEMENTS
        if specification.minimises_nominal_rho and is_long and not self.is_constrained:
            return self._lowest(gauss_newton_points(self._residuals, x, bounds), x, LOW_RIPPLE)
        return x

    def _lowest(self, points: Iterator[tuple[Floats, float]], x: Floats, lowest: float) -> Floats:
        """Record each point. Return the best if its largest error is below `lowest`, or `x`."""
        stage = Stage.START
        with contextlib.suppress(StopIteration):  # the engine will be told the same, at once
            for point, worst in itertools.islice(points, self._maxfun - 1):
                x, lowest = (point, worst) if worst < lowest else (x, lowest)
                at = self._linearised(point)
                fun, violation = np.abs(at.residuals).max(), at.excesses.max(initial=0.0)
                self._record(Evaluation(point, float(fun), stage, float(violation)))
                stage = Stage.NEWTON
        return x

    def run(self, x: Floats, dx: float, tol: float) -> Result:
        """Minimise the largest error on the samples. A very large problem gets a short round."""
        left = self._maxfun - len(self.history)
        if self.suits_least_pth and x.size >= MANY_VARIABLES:
            most, dx = SHORT_ROUND, min(dx, 0.01)
            if not self.is_constrained:  # the engine then only measures the point
                assert isinstance(self.coordinates, Logarithmic)
                bounds = np.array(self.coordinates.bounds)
                points = least_pth_points(self._residuals, x, bounds, POWERS[-2:])
                x, most = self._lowest(itertools.islice(points, left - 1), x, math.inf), 1
            left = min(self._maxfun - len(self.history), most)
        if isinstance(self.coordinates, Unbounded):  # with the controls of the report's example 2
            return mini5w(self._moduli, x, dx=0.1, keqs=2, maxfun=left, callback=self._record)
        return minimize(
            self._residuals,
            x,
            jac=True,
            bounds=self.coordinates.bounds,
            constraints=self._constraints(),
            x_scale=1.0,
            dx=dx,
            tol=tol,
            maxfun=left,
            callback=self._record,
        )

    def best_on_average(self) -> Floats:
        """Return the point, reached from the start, whose mean error is least.

        A resonance inside a stop band, or a notch inside a pass band, is a peak that small changes
        move but do not lower. The maximum is blind to that movement; a mean pushes the peak out.
        """
        assert isinstance(self.coordinates, Logarithmic)

        def mean_error(x: Floats) -> tuple[Floats, Floats]:
            (errors, gradients), at = self._moduli(x), self._linearised(x)
            violation = float(at.excesses.max(initial=0.0))
            self._record(Evaluation(x, float(errors.max()), Stage.NEWTON, violation))
            if self.is_constrained:
                past_limits = np.exp(at.excesses)
                errors = np.concatenate([errors, past_limits])
                gradients = np.vstack([gradients, past_limits[:, None] * at.excess_jacobian])
            excess = np.log1p(errors**2)  # near the miss in dB, and fading where there is none
            weights = 4 * excess * errors / (1 + errors**2)
            return (excess**2).mean(), weights @ gradients / errors.size

        x, left = self.coordinates.start, self._maxfun - len(self.history) - 1
        options: dict[str, Any] = {"x_scale": 1.0, "dx": 0.2, "tol": 1e-2}
        if left > 0:
            with contextlib.suppress(StopIteration):
                bounds, most = self.coordinates.bounds, min(left, MEAN_EVALUATIONS)
                x = minimize(mean_error, x, jac=True, bounds=bounds, maxfun=most, **options).x
        return x

    def retuned(self) -> Floats:
        """Return the start with its response moved, as a whole, to the frequency that suits best.

        From a start that is far off in frequency, free variables rather shrink parts to nothing.
        """
        assert isinstance(self.coordinates, Logarithmic)
        points = [self.coordinates.slowed(factor) for factor in RETUNINGS]
        values = np.transpose([self._all_values(x) for x in points])
        return points[int(self.samples.scores(values).argmin())]

    def joined(self, last: Result, best: Iterate, status: Status) -> Result:
        """Return one result for all the rounds, with x in the variables' own units."""
        return dataclasses.replace(
            last,
            x=best.circuit.netlist.values,
            fun=best.survey.objective,
            violation=0.0 if best.survey.is_feasible else best.survey.violation,
            status=status,
            nfev=len(self.history),
            nit=count_iterations(self.history),
            history=tuple(self.history),
        )

    def _record(self, evaluation: Evaluation) -> None:
        self.history.append(dataclasses.replace(evaluation, x=self._all_values(evaluation.x)))
        if self._callback is not None and not self.stopped:
            try:
                self._callback(self.history[-1])
            except StopIteration:
                self.stopped = True
        if self.stopped or (evaluation.fun < self.zero / 2 and evaluation.violation < RESERVE):
            raise StopIteration

    def _all_values(self, x: Floats) -> Floats:
        values = self._values.copy()
        values[self._free] = self.coordinates.values(x)[0]
        return values

    def _linearised(self, x: Floats) -> Linearisation:
        """Evaluate once for each point, at which the engine asks for three things in turn."""
        if (key := (x.tobytes(), self.samples.size)) not in self._latest:
            values = self._values.copy()
            values[self._free], slopes = self.coordinates.values(x)
            residuals, jacobian, excesses, rows = self.samples.linearise(values)
            if self.is_constrained:
                excesses = np.concatenate([excesses, self._clearances.excesses(values)])
                rows = np.vstack([rows, self._clearances.jacobian])[:, self._free] * slopes
            jacobian = jacobian[:, self._free] * slopes
            self._latest = {key: Linearisation(residuals, jacobian, excesses, rows)}
        return self._latest[key]

    def _residuals(self, x: Floats) -> tuple[Numbers, Numbers]:
        return self._linearised(x)[:2]

    def _all_errors(self, x: Floats) -> tuple[Numbers, Numbers]:
        """Return the residuals, and after them the constraints as errors whose limit is 1."""
        at = self._linearised(x)
        if not self.is_constrained:
            return at[:2]
        errors = np.exp(at.excesses)
        return np.r_[at.residuals, errors], np.r_[at.jacobian, errors[:, None] * at.excess_jacobian]

    def _constraints(self) -> list[SimpleNamespace]:
        """Return what the engine reads of scipy's `NonlinearConstraint`, which imports slowly."""
        if not self.is_constrained:
            return []

        def jacobian(x: Floats) -> Floats:
            return self._linearised(x).excess_jacobian

        def excesses(x: Floats) -> Floats:
            return self._linearised(x).excesses

        limits = {"lb": -np.inf, "ub": -RESERVE, "keep_feasible": False}
        return [SimpleNamespace(fun=excesses, jac=jacobian, **limits)]

    def _moduli(self, x: Floats) -> tuple[Floats, Floats]:
        residuals, jacobian = self._residuals(x)
        return np.abs(residuals), (np.exp(-1j * np.angle(residuals))[:, None] * jacobian).real
