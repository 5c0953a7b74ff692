"""Finite differences: a Jacobian for functions without one, and a check for those with one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from circuitopt.arrays import Floats, Numbers
from circuitopt.errors import InputError, require_positive
from circuitopt.minimax.objective import Function, Residuals, starting_point
from circuitopt.minimax.region import Region
from circuitopt.minimax.scales import variable_scale

#: Balances a second-order formula's truncation error against rounding: eps ** (1/3).
RELATIVE_STEP = 6e-6
#: A difference is lost in rounding if the whole scale moves the residuals by less than this share.
#: More lengthens the step sooner, which trades rounding error for truncation error.
LEAST_CHANGE = 1e-7


def difference_jacobian(
    residuals: Residuals, x: Floats, f: Numbers, scale: Floats, region: Region
) -> Numbers:
    """Differentiate to second order, without stepping outside the bounds."""
    columns = []
    for i, size in enumerate(scale):
        column = _column(residuals, x, f, i, RELATIVE_STEP * size, region)
        # A variable may be tiny by chance rather than by its unit, and then so is the step.
        while size < 1 and (np.abs(column) * size <= LEAST_CHANGE * np.abs(f)).all():
            size = min(1.0, max(size * 1e4, 1e-16))
            column = _column(residuals, x, f, i, RELATIVE_STEP * size, region)
        columns.append(column)
    return np.column_stack(columns)


def _column(
    residuals: Residuals, x: Floats, f: Numbers, i: int, step: float, region: Region
) -> Numbers:
    below, above = x[i] - region.lower[i], region.upper[i] - x[i]
    if below == above == 0:
        return np.zeros_like(f)
    if min(below, above) >= step:
        offsets = -step, step
    else:
        step = min(step, above / 2) if above > below else -min(step, below / 2)
        offsets = step, 2 * step

    def slope(offset: float) -> Numbers:
        probe = x.copy()
        probe[i] = np.clip(x[i] + offset, region.lower[i], region.upper[i])
        with np.errstate(all="ignore"):
            return np.asarray((residuals(probe)[0] - f) / (probe[i] - x[i]))

    (a, b), (slope_a, slope_b) = offsets, map(slope, offsets)
    if not np.isfinite(slope_a).all():  # the function's domain ends on this side
        return slope_b
    if not np.isfinite(slope_b).all():
        return slope_a
    return (b * slope_a - a * slope_b) / (b - a)


@dataclass(frozen=True, eq=False)
class GradientCheck:
    """A Jacobian compared with finite differences. True if they agree.

    Attributes
    ----------
    ok : bool
        Whether `error` is within the tolerance.
    error : float
        The largest disagreement beyond the differences' own error, relative to its entry.
    residual, variable : int
        The row and column of that disagreement.
    given, estimated : ndarray
        The two Jacobians.
    """

    ok: bool
    error: float
    residual: int
    variable: int
    given: Numbers
    estimated: Numbers

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        if self.ok:
            return "the Jacobian agrees with finite differences"
        entry = self.residual, self.variable
        return (
            f"the Jacobian is wrong for residual {self.residual}, variable {self.variable}: "
            f"given {self.given[entry]:.6g}, finite differences give {self.estimated[entry]:.6g}"
        )


def check_gradient(
    fun: Function, x: ArrayLike, *, jac: Function | bool = True, tol: float = 1e-5
) -> GradientCheck:
    """Compare a Jacobian with central differences.

    Parameters
    ----------
    fun, jac
        As for `minimize`.
    x : array_like
        Where to compare. A point of no special symmetry hides the fewest mistakes.
    tol : float
        The largest relative disagreement that counts as agreement.

    Returns
    -------
    GradientCheck
        True if they agree. It prints the worst entry.

    Examples
    --------
    >>> from circuitopt import minimax
    >>> minimax.check_gradient(lambda x: (x**2, [[2 * x[0]]]), [3.0]).ok
    True
    """
    point, residuals = starting_point(x), Residuals(fun, jac)
    f, given = residuals(point)
    if given is None:
        raise InputError("there is no Jacobian to check; pass jac=True or a function")
    scale = variable_scale(point, f, given)
    region = Region.parse(point.size)
    coarse, fine = (difference_jacobian(residuals, point, f, k * scale, region) for k in (1, 0.01))
    # The two steps disagree by about the error of the worse one, so that much is allowed.
    estimated = np.where(np.abs(given - coarse) < np.abs(given - fine), coarse, fine)
    unexplained = np.maximum(np.abs(given - estimated) - np.abs(coarse - fine), 0)
    noise = 1e-4 * np.maximum(np.abs(f), np.abs(given * scale).max(axis=1))[:, None] / scale
    size = np.maximum(np.abs(given), np.abs(estimated)) + noise
    errors = np.nan_to_num(unexplained / np.where(size == 0, 1, size), nan=np.inf)
    row, column = np.unravel_index(errors.argmax(), errors.shape)
    error = float(errors[row, column])
    ok = error <= require_positive("tol", tol)
    return GradientCheck(ok, error, int(row), int(column), given, estimated)
