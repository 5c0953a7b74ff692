"""Bounds and linear constraints."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.errors import InputError


@dataclass(frozen=True, eq=False)
class Region:
    """The points with ``lower <= x <= upper`` and ``row_lower <= rows @ x <= row_upper``."""

    lower: Floats
    upper: Floats
    rows: Floats
    row_lower: Floats
    row_upper: Floats

    @classmethod
    def parse(cls, n: int, bounds: Any = None, constraints: Sequence[Any] = ()) -> Self:
        """Read bounds and linear constraints in the forms that `scipy.optimize.minimize` takes."""
        region = cls(*_read_bounds(n, bounds), *_read_constraints(n, constraints))
        require_ordered("bounds of variable", region.lower, region.upper)
        require_ordered("limits of constraint row", region.row_lower, region.row_upper)
        return region

    def steps_from(self, x: Floats, scale: Floats) -> "Region":
        """Return the steps h that keep ``x + scale * h`` inside, given that `x` is."""
        lower, upper = (self.lower - x) / scale, (self.upper - x) / scale
        if not len(self.rows):
            return Region(lower, upper, self.rows, self.row_lower, self.row_upper)
        level = self.rows @ x
        # Rounding can leave x just outside. The zero step must stay feasible all the same.
        equal = self.row_lower == self.row_upper
        return Region(
            lower,
            upper,
            self.rows * scale,
            np.where(equal, 0.0, np.minimum(self.row_lower - level, 0)),
            np.where(equal, 0.0, np.maximum(self.row_upper - level, 0)),
        )

    def holds(self, x: Floats, error: Floats) -> bool:
        """Whether `x` meets the linear constraints, give or take `error` in each variable."""
        level, slack = self.rows @ x, np.abs(self.rows) @ error
        return bool(np.all((self.row_lower - slack <= level) & (level <= self.row_upper + slack)))


def _read_bounds(n: int, bounds: Any) -> tuple[Floats, Floats]:
    if bounds is None:
        return np.full(n, -np.inf), np.full(n, np.inf)
    try:
        if hasattr(bounds, "lb"):
            return _spread(bounds.lb, n), _spread(bounds.ub, n)
        lower = [-np.inf if low is None else low for low, _ in bounds]
        upper = [np.inf if high is None else high for _, high in bounds]
        return _spread(lower, n), _spread(upper, n)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"bounds must be a scipy.optimize.Bounds or {n} (lower, upper) pairs, one for each "
            "variable"
        ) from error


def _read_constraints(n: int, constraints: Sequence[Any]) -> tuple[Floats, Floats, Floats]:
    rows, lower, upper = [np.empty((0, n))], [np.empty(0)], [np.empty(0)]
    for constraint in constraints:
        if not hasattr(constraint, "A"):
            raise InputError(
                "constraints must be scipy.optimize.LinearConstraint or NonlinearConstraint "
                f"objects, not {type(constraint).__name__}"
            )
        sparse = hasattr(constraint.A, "toarray")
        matrix = np.atleast_2d(constraint.A.toarray() if sparse else constraint.A).astype(float)
        if matrix.shape[1] != n or not np.isfinite(matrix).all():
            raise InputError(
                f"a constraint's matrix must be finite, with {n} columns, one for each variable; "
                f"this one has shape {matrix.shape}"
            )
        rows.append(matrix)
        lower.append(_spread(constraint.lb, len(matrix)))
        upper.append(_spread(constraint.ub, len(matrix)))
    return np.vstack(rows), np.concatenate(lower), np.concatenate(upper)


def _spread(values: Any, n: int) -> Floats:
    return np.array(np.broadcast_to(values, n), dtype=float)


def require_ordered(name: str, lower: Floats, upper: Floats) -> None:
    """Raise an error that names the first pair of limits with no number between them."""
    wrong = np.flatnonzero(~(lower <= upper) | (lower == np.inf) | (upper == -np.inf))
    if wrong.size:
        i = wrong[0]
        raise InputError(
            f"the {name} {i} are infeasible: ({lower[i]:g}, {upper[i]:g}); give the lower first"
        )
