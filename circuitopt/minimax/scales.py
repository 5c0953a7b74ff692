"""How large each variable is, in its own unit."""

import numpy as np
from numpy.typing import ArrayLike

from circuitopt.arrays import Floats, Numbers
from circuitopt.errors import InputError, require_positive
from circuitopt.minimax.objective import Point
from circuitopt.minimax.region import Region

#: A step's scale stays that of the start until the variable has shrunk by this factor. More keeps
#: long steps possible for a variable that passes through 0; less follows a small optimum sooner.
MAX_SHRINKAGE = 1e3


def variable_scale(x: Floats, f: Numbers, jacobian: Numbers) -> Floats:
    """Estimate how large a change counts as large, for each variable.

    That is its own size or 1, whichever is more. But a variable in farads is small because of
    its unit, and then the residuals are steep in it: the 1 is replaced by the change that would
    move them by their whole size.
    """
    slopes = np.abs(jacobian).max(axis=0)
    size = max(np.abs(f).max(), (slopes * np.abs(x)).max())
    with np.errstate(all="ignore"):
        floor = np.fmin(1.0, size / slopes)
    return np.asarray(np.maximum(np.abs(x), np.where(floor > 0, floor, 1.0)))


class Scales:
    """The user's `x_scale`, or else guesses that follow the iteration."""

    def __init__(self, x_scale: ArrayLike | None, n: int) -> None:
        given = [1.0] if x_scale is None else np.ravel(x_scale).tolist()
        if len(given) not in (1, n):
            raise InputError(f"x_scale must be one number or {n}, one for each variable")
        self.guessed = x_scale is None
        self._first: Floats = np.full(n, [require_positive("x_scale", size) for size in given])

    def begin(self, start: Point, region: Region) -> None:
        """Guess the scales from the start.

        A bounded variable gets at least 1 / `MAX_SHRINKAGE` of its range, or of the change that
        would move the residuals by their whole size, if that is less.
        """
        if self.guessed:
            with np.errstate(all="ignore"):
                full_change = np.abs(start.f).max() / np.abs(start.jacobian).max(axis=0)
                from_bounds = np.minimum(region.upper - region.lower, full_change) / MAX_SHRINKAGE
            from_bounds = np.where(np.isfinite(region.upper - region.lower), from_bounds, 0.0)
            self._first = np.fmax(variable_scale(start.x, start.f, start.jacobian), from_bounds)

    def step(self, point: Point) -> Floats:
        """Return the change of each variable that counts as a step of 1."""
        if not self.guessed:
            return self._first
        now = variable_scale(point.x, point.f, point.jacobian)
        kept = np.where(now == 1, self._first, np.minimum(self._first, MAX_SHRINKAGE * now))
        return np.maximum(np.abs(point.x), kept)

    def magnitude(self, point: Point) -> Floats:
        """Return the size to which each variable's rounding error is relative."""
        if self.guessed:
            return variable_scale(point.x, point.f, point.jacobian)
        return np.maximum(np.abs(point.x), self._first)

    def for_differences(self, x: Floats, nearby: Point | None) -> Floats:
        """Return the sizes of which the steps of finite differences at `x` are a fraction."""
        if nearby is not None:
            return np.maximum(np.abs(x), self.magnitude(nearby))
        return (
            np.where(x == 0, 1.0, np.abs(x)) if self.guessed else np.maximum(np.abs(x), self._first)
        )
