"""What a solver returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, StrEnum

import numpy as np

from circuitopt.arrays import Floats, Indices, Numbers


class Status(Enum):
    """Why a solver stopped. Only `CONVERGED` and `ZERO_RESIDUAL` count as success.

    `PLATEAU`, `SETTLED`, `EVALUATED` and `EDITED` describe designs; no solver returns them.
    """

    CONVERGED = "converged"
    ZERO_RESIDUAL = "zero residual"
    EVALUATION_LIMIT = "evaluation limit"
    ROUNDING_ERRORS = "rounding errors"
    STALLED = "stalled"
    PLATEAU = "plateau"
    SETTLED = "settled"
    UNBOUNDED = "unbounded"
    STOPPED = "stopped"
    INFEASIBLE = "infeasible"
    EVALUATED = "evaluated"
    EDITED = "edited"


_MESSAGES = {
    Status.CONVERGED: "converged to a local optimum",
    Status.ZERO_RESIDUAL: "the residuals reached zero, to rounding error",
    Status.EVALUATION_LIMIT: (
        "reached the evaluation limit before converging; raise maxfun, or start again from "
        "this result"
    ),
    Status.ROUNDING_ERRORS: (
        "rounding errors dominate, so no step promises a gain; try a larger eps"
    ),
    Status.STALLED: (
        "no step improves on this point, yet it fails the optimality test; try another start, "
        "bound the variables, or test the Jacobian with check_gradient"
    ),
    Status.PLATEAU: (
        "the worst case is as bad as it can be, and no small change moves it; check the units, or "
        "try another start, topology or band"
    ),
    Status.SETTLED: (
        "stopped when the gains had fallen to hundredths of a dB, short of a proven optimum; start "
        "again from this result to go on"
    ),
    Status.UNBOUNDED: (
        "the objective falls without limit; add bounds, or try absolute=True if the residuals' "
        "size is what matters"
    ),
    Status.STOPPED: "stopped by the callback; start again from this result to continue",
    Status.INFEASIBLE: (
        "the constraints cannot all hold near this point, where their largest violation is least; "
        "loosen one, or try another start"
    ),
    Status.EVALUATED: "the circuit was evaluated as given, not optimised",
    Status.EDITED: "the saved values were changed after optimising; optimise again",
}


class Stage(StrEnum):
    """The kind of step that led to an evaluation."""

    START = "start"
    LINEAR = "linear"
    NEWTON = "newton"
    CORRECTION = "correction"


@dataclass(frozen=True, eq=False)
class Evaluation:
    """One point that a solver tried.

    Attributes
    ----------
    x : ndarray
        The variables.
    fun : float
        The largest residual there; infinite if the function gave no finite answer.
    stage : Stage
        The kind of step that led there.
    violation : float
        The most by which a nonlinear constraint is violated there, in its own unit.
    """

    x: Floats
    fun: float
    stage: Stage
    violation: float = 0.0

    def __post_init__(self) -> None:
        _freeze(self, "x")


@dataclass(frozen=True, eq=False)
class Result:
    """The outcome of `minimize` or `mini5w`.

    Attributes
    ----------
    x : ndarray
        The solution, or else the best point seen: the lowest objective among the feasible points,
        or the least violation if there is none.
    fun : float
        The objective there: max |f_j|, or max f_j for a one-sided problem.
    residuals : ndarray
        The f_j at `x`, with their signs or phases.
    multipliers : ndarray
        One weight for each residual. They sum to 1, and are 0 where a residual does not
        limit the objective.
    active : ndarray
        The indices of the residuals that reach the maximum.
    nfev : int
        Calls of the function, those for finite differences included.
    nit : int
        Iterations.
    status : Status
        Why the solver stopped.
    history : tuple of Evaluation
        Every point tried, in order, the start first.
    violation : float
        The most by which a nonlinear constraint is violated at `x`, in its own unit.
    """

    x: Floats
    fun: float
    residuals: Numbers = field(repr=False)
    multipliers: Floats = field(repr=False)
    active: Indices
    nfev: int
    nit: int
    status: Status
    history: tuple[Evaluation, ...] = field(repr=False)
    violation: float = 0.0

    def __post_init__(self) -> None:
        _freeze(self, "x", "residuals", "multipliers", "active")

    @property
    def success(self) -> bool:
        """Whether the solver's test for a solution passed."""
        return self.status in (Status.CONVERGED, Status.ZERO_RESIDUAL)

    @property
    def message(self) -> str:
        """Why the solver stopped and, short of success, what to try."""
        return _MESSAGES[self.status]


def count_iterations(history: Iterable[Evaluation]) -> int:
    """Count the steps that are neither a start nor a correction."""
    return sum(entry.stage in (Stage.LINEAR, Stage.NEWTON) for entry in history)


def _freeze(owner: object, *names: str) -> None:
    for name in names:
        array = np.array(getattr(owner, name))
        array.setflags(write=False)
        object.__setattr__(owner, name, array)
