"""Nonlinear constraints, as one vector of excesses that must not be positive."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.errors import InputError
from circuitopt.minimax.differences import difference_jacobian
from circuitopt.minimax.objective import Point, Residuals, jacobian_source
from circuitopt.minimax.region import Region, require_ordered

if TYPE_CHECKING:
    from scipy.optimize import NonlinearConstraint


class Constraint:
    """``lb <= c(x) <= ub``, as the excesses c - ub and lb - c over each finite limit."""

    def __init__(self, given: "NonlinearConstraint") -> None:
        if np.any(given.keep_feasible):
            raise InputError(
                "a nonlinear constraint may be violated on the way to a solution; leave out "
                "keep_feasible, and return NaN where the function is undefined"
            )
        self._function = Residuals(given.fun, jacobian_source(given.jac))
        self._limits = given.lb, given.ub
        self._sides: tuple[Floats, Floats] | None = None

    @property
    def has_jacobian(self) -> bool:
        """Whether the user gives the Jacobian."""
        return self._function.has_jacobian

    def excesses(self, x: Floats, sizes: Floats, region: Region) -> tuple[Floats, Floats]:
        """Return the excesses and their Jacobian. `sizes` scale any finite differences."""
        values, jacobian = self._function(x)
        if jacobian is None:
            jacobian = difference_jacobian(self._function, x, values, sizes, region)
        if np.iscomplexobj(values) or np.iscomplexobj(jacobian):
            raise InputError("complex values have no order; constrain their modulus")
        lower, upper = self._sides = self._sides or self._read_limits(values.size)
        above, below = np.isfinite(upper), np.isfinite(lower)
        return (
            np.concatenate([values.real[above] - upper[above], lower[below] - values.real[below]]),
            np.concatenate([jacobian.real[above], -jacobian.real[below]]),
        )

    def _read_limits(self, size: int) -> tuple[Floats, Floats]:
        try:
            lower, upper = (np.broadcast_to(side, size).astype(float) for side in self._limits)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"lb and ub must each be one number or {size}, one for each value"
            ) from error
        require_ordered("limits of row", lower, upper)
        return lower, upper


def split_constraints(constraints: Any) -> tuple[list[object], list[Constraint]]:
    """Separate the linear constraints, which `Region` reads, from the nonlinear ones."""
    if not isinstance(constraints, list | tuple):
        constraints = [] if constraints is None else [constraints]
    linear = [given for given in constraints if not hasattr(given, "fun")]
    return linear, [Constraint(given) for given in constraints if hasattr(given, "fun")]


def violation_at(constraints: list[Constraint], x: Floats, sizes: Floats, region: Region) -> Point:
    """Evaluate the constraints as a minimax problem of their own.

    Its first function is the constant 0 and the others are the excesses, so that its objective is
    the largest violation.
    """
    parts = [(np.zeros(1), np.zeros((1, x.size)))]
    for constraint in constraints:
        try:
            parts.append(constraint.excesses(x, sizes, region))
        except InputError as error:
            raise InputError(f"in nonlinear constraint {len(parts) - 1}, {error}") from error
    f, jacobian = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    finite = np.isfinite(f).all() and np.isfinite(jacobian).all()
    return Point(x, f, jacobian, float(f.max()) if finite else math.inf)
