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
    norms = np.abs(region.rows).max(axis=1).clip(TINY)
    for _ in range(3):  # later passes mend the rounding error of a long first move
        if region.holds(x, 1e-13):
            return x
        level = region.rows @ x
        with np.errstate(over="ignore"):
            lower = np.concatenate([region.lower - x, (region.row_lower - level) / norms])
            upper = np.concatenate([region.upper - x, (region.row_upper - level) / norms])
            distance = max(lower.max(), -upper.min())
            h = shortest_step(region.rows / norms[:, None], lower / distance, upper / distance)
        if h is None:
            break
        x = (x + distance * h).clip(region.lower, region.upper)
    if region.holds(x, 1e-9):
        return x
    raise InputError(
        "the bounds and linear constraints are infeasible: no point meets them all; "
        "loosen or remove one"
    )
