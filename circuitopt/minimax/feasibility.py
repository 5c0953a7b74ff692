"""Moving an infeasible start into the feasible region."""

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.errors import InputError
from circuitopt.minimax.region import Region
from circuitopt.minimax.subproblem import TINY, shortest_step


def nearest_feasible(x: Floats, region: Region) -> Floats:
    """Return a point of `region` close to `x`."""
    x = x.clip(region.lower, region.upper)
    if not len(region.rows):
        return x
    # Whether a projection succeeds depends on the variables' units. Guess them from the
    # coefficients, and then from x.
    for units in _units(region.rows), np.where(x == 0, 1.0, np.abs(x)):
        if (found := _projected(x, region, units)) is not None:
            return found
    raise InputError(
        "the bounds and linear constraints are infeasible: no point meets them all; "
        "loosen or remove one"
    )


def _projected(x: Floats, region: Region, units: Floats) -> Floats | None:
    rows, size = region.rows * units, np.abs(x)
    norms = np.abs(rows).max(axis=1).clip(TINY)
    for _ in range(3):  # later passes remove the rounding error of a long first move
        if region.holds(x, 1e-13 * np.abs(x)):
            return x
        level = region.rows @ x
        with np.errstate(over="ignore"):
            lower = np.r_[(region.lower - x) / units, (region.row_lower - level) / norms]
            upper = np.r_[(region.upper - x) / units, (region.row_upper - level) / norms]
            distance = max(lower.max(), -upper.min())
            h = shortest_step(rows / norms[:, None], lower / distance, upper / distance)
        if h is None:
            break
        x = (x + distance * units * h).clip(region.lower, region.upper)
        size = np.maximum(size, distance * units)
    return x if region.holds(x, 1e-9 * np.abs(x) + 1e-14 * size) else None


def _units(rows: Floats) -> Floats:
    """Guess each variable's unit, to a factor of 100, from the size of its coefficients."""
    sizes = np.abs(rows / np.abs(rows).max(axis=1, keepdims=True).clip(TINY)).max(axis=0)
    return np.asarray(100.0 ** -np.round(np.log10(np.where(sizes > 0, sizes, 1.0)) / 2))
