"""The user's function as the solvers see it: checked, counted and recorded."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from circuitopt.arrays import Floats, Indices, Numbers
from circuitopt.errors import InputError
from circuitopt.minimax.result import Evaluation, Result, Stage, Status, count_iterations

Function: TypeAlias = Callable[[Floats], Any]
Callback: TypeAlias = Callable[[Evaluation], object]

MAX_VARIABLES = 1000
#: A violation up to this counts as none. Less costs iterations, and nears the rounding error.
FEASIBLE = 1e-9


@dataclass(frozen=True, eq=False)
class Point:
    """The residuals `f`, their Jacobian and the objective `fun` at `x`.

    `excesses` holds any nonlinear constraints, as functions whose maximum is the violation.
    """

    x: Floats
    f: Numbers
    jacobian: Numbers
    fun: float
    excesses: "Point | None" = None

    @property
    def violation(self) -> float:
        """The largest violation of a nonlinear constraint."""
        return 0.0 if self.excesses is None else self.excesses.fun

    @property
    def rank(self) -> tuple[float, float]:
        """What orders points, best first: the feasible by objective, then the rest by violation."""
        return max(self.violation, FEASIBLE) if self.finite else math.inf, self.fun

    @property
    def finite(self) -> bool:
        """Whether the function gave a usable answer here."""
        return math.isfinite(self.fun)

    @property
    def signs(self) -> Numbers:
        """The factors of modulus 1 that turn each f_j into |f_j|."""
        if np.iscomplexobj(self.f):
            return np.exp(-1j * np.angle(self.f))
        return np.where(self.f < 0, -1.0, 1.0)


def starting_point(x0: ArrayLike) -> Floats:
    """Return `x0` as a new vector of finite floats."""
    try:
        x = np.atleast_1d(np.asarray(x0).astype(float, casting="same_kind"))
    except (TypeError, ValueError) as error:
        raise InputError(f"x0 must be a sequence of real numbers, not {x0!r}") from error
    if x.ndim != 1 or x.size == 0:
        raise InputError(f"x0 must be a vector of at least one free variable, not shape {x.shape}")
    if x.size > MAX_VARIABLES:
        raise InputError(f"x0 has {x.size} variables; the limit is {MAX_VARIABLES}")
    if not np.isfinite(x).all():
        raise InputError(f"x0 must be finite, but holds NaN or infinity: {x}")
    return x


def jacobian_source(jac: Function | bool | str | None) -> Function | bool | None:
    """Translate scipy's forms of `jac` for `Residuals`. Its named schemes all mean differences."""
    if jac is None or isinstance(jac, bool) or callable(jac):
        return jac
    if isinstance(jac, str) and jac in ("2-point", "3-point", "cs"):
        return False
    raise InputError(f"jac must be True, a function, or None for finite differences, not {jac!r}")


class Residuals:
    """Calls the user's function, checks the shapes that it returns and counts the calls.

    `jac` is True if `fun` returns the Jacobian too, or a function that does, or None to go by
    what `fun` returns.
    """

    def __init__(self, fun: Function, jac: Function | bool | None) -> None:
        if not callable(fun):
            raise InputError(f"the function must be callable, not {fun!r}")
        self._fun, self._jac = fun, jac
        self._size: int | None = None
        self.calls = 0

    def __call__(self, x: Floats) -> tuple[Numbers, Numbers | None]:
        """Return the residuals and, if the user gives one, the Jacobian."""
        self.calls += 1
        try:
            with np.errstate(all="ignore"):
                f, jacobian = self._ask(x)
        except ArithmeticError:  # the math module raises where numpy returns inf
            if self._size is None:
                raise
            return np.full(self._size, np.nan), np.full((self._size, x.size), np.nan)
        f = self._vector(f)
        return f, self._matrix(jacobian, (f.size, x.size)) if self._jac else None

    @property
    def has_jacobian(self) -> bool:
        """Whether the user gives the Jacobian. Known after the first call."""
        return bool(self._jac)

    def _ask(self, x: Floats) -> tuple[Any, Any]:
        answer = self._fun(x.copy())
        if callable(self._jac):
            return answer, self._jac(x.copy())
        if self._jac is None:
            self._jac = isinstance(answer, tuple) and len(answer) == 2 and np.ndim(answer[1]) == 2
        if not self._jac:
            return answer, None
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise InputError(
                "the function must return a pair (residuals, Jacobian); if it has no Jacobian, "
                "use minimize with jac=None"
            )
        return answer[0], answer[1]

    def _vector(self, answer: Any) -> Numbers:
        hint = "; if the function returns (residuals, Jacobian), pass jac=True"
        f = np.atleast_1d(_numbers(answer, "the residuals", "" if self._jac else hint))
        if f.ndim != 1 or f.size == 0:
            raise InputError(f"the residuals must be a non-empty vector, not shape {f.shape}")
        if self._size not in (None, f.size):
            raise InputError(
                f"the function returned {self._size} residuals at first and {f.size} later; "
                "their number must not change"
            )
        self._size = f.size
        return f

    @staticmethod
    def _matrix(answer: Any, shape: tuple[int, int]) -> Numbers:
        sparse = hasattr(answer, "toarray")
        jacobian = _numbers(answer.toarray() if sparse else answer, "the Jacobian")
        if jacobian.ndim < 2 and 1 in shape and jacobian.size == max(shape):
            return jacobian.reshape(shape)
        if jacobian.shape != shape:
            raise InputError(
                f"the Jacobian has shape {jacobian.shape}, but must have shape {shape}: "
                "a row for each residual and a column for each variable"
            )
        return jacobian


def _numbers(answer: Any, name: str, hint: str = "") -> Numbers:
    try:
        array = np.asarray(answer)
        return array.astype(complex if np.iscomplexobj(array) else float, casting="same_kind")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers{hint}") from error


class Log:
    """Keeps the history and the best point, tells the callback, and builds the result."""

    def __init__(self, *, absolute: bool, callback: Callback | None) -> None:
        self._absolute, self._callback = absolute, callback
        self.history: list[Evaluation] = []
        self.best: Point  # set by the first record
        self.stopped = False

    def record(
        self, x: Floats, f: Numbers, jacobian: Numbers, stage: Stage, excesses: Point | None = None
    ) -> Point:
        """Note an evaluation. One that is not finite gets an infinite objective."""
        if not np.iscomplexobj(f) and np.iscomplexobj(jacobian):
            f = f.astype(complex)
        if np.iscomplexobj(f) and not self._absolute:
            raise InputError("complex residuals have no maximum; use absolute=True")
        defined = excesses is None or excesses.finite
        finite = defined and np.isfinite(f).all() and np.isfinite(jacobian).all()
        fun = float((np.abs(f) if self._absolute else f).max()) if finite else math.inf
        point = Point(x, f, jacobian, fun, excesses)
        if not self.history or point.rank < self.best.rank:
            self.best = point
        self.history.append(Evaluation(x, fun, stage, point.violation))
        if self._callback is not None:
            try:
                self._callback(self.history[-1])
            except StopIteration:
                self.stopped = True
        return point

    def result(
        self, point: Point, status: Status, multipliers: Floats, active: Indices, nfev: int
    ) -> Result:
        """Build the result for `point`."""
        nit, history = count_iterations(self.history), tuple(self.history)
        return Result(
            point.x,
            point.fun,
            point.f,
            multipliers,
            active,
            nfev,
            nit,
            status,
            history,
            point.violation,
        )


def require_finite(point: Point, cure: str) -> Point:
    """Return `point`, or raise an error that says which value is not finite."""
    if point.finite:
        return point
    bad = np.flatnonzero(~np.isfinite(point.f))
    what = f"residual {bad[0]}" if bad.size else "the Jacobian"
    raise InputError(f"the function returned NaN or infinity in {what} at x = {point.x}; {cure}")
