"""The step that both solvers take: the minimum of a linearised maximum within a step bound."""

from dataclasses import dataclass

import daqp
import numpy as np

from circuitopt.arrays import Floats
from circuitopt.minimax.interior_point import solve_qp
from circuitopt.minimax.region import Region

EPS = float(np.finfo(float).eps)
TINY = 1e-300
#: daqp needs a positive definite Hessian, so the level gets this much curvature. The only
#: effect is to scale the true Hessian by less than 1 + this, and by 1 in the limit. More
#: conditions the subproblem better, but distorts a long step.
LEVEL_CURVATURE = 0.01
#: daqp's answer stands if its optimality errors are below this share of the gain it claims.
#: Less gives more exact steps, but calls the slower interior-point method more often.
TRUSTED_ERROR = 1e-3
#: With more functions than this, the highest are tried alone first. That is a smaller subproblem,
#: but a wasted one if another function turns out to matter.
MANY_FUNCTIONS = 200


@dataclass(frozen=True, eq=False)
class Step:
    """A step `h`, the linearised maximum after it, and the multipliers.

    `multipliers` belong to the functions, and `row_multipliers` to the constraints' upper limits.
    """

    h: Floats
    level: float
    multipliers: Floats
    row_multipliers: Floats


def bounded_step(
    f: Floats,
    gradients: Floats,
    hessian: Floats | None,
    radius: float,
    region: Region,
    *,
    floor: float = -np.inf,
) -> Step:
    """Minimise ``max(f + gradients @ h) + h @ hessian @ h / 2``; a linear programme if None.

    The step h lies in `region`, which must hold h = 0, and no component exceeds `radius`.
    `floor` is a level that the maximum is known not to fall below; it sharpens the scaling.
    """
    top, reach = f.max(), radius * np.abs(gradients).sum(axis=1)
    floor = max(floor, (f - reach).max())
    kept = (f + reach >= min(floor, top)).nonzero()[0]  # the others cannot reach the maximum
    depth = max(top - floor, EPS * abs(top), EPS * reach[kept].max()) or 1.0
    attempts = [kept]
    if kept.size > MANY_FUNCTIONS:  # near a solution, the highest few decide the step
        attempts.insert(0, kept[f[kept] >= top - depth / 4])
    for rows in attempts:
        h, weights, row_weights = _scaled_step(
            f[rows] - top, gradients[rows], hessian, radius, region, depth
        )
        levels = f + gradients @ h
        level = levels.max()
        if rows is kept or level <= levels[rows].max():
            break
    multipliers = np.zeros(f.size)
    multipliers[rows] = weights
    return Step(h, float(level), multipliers, row_weights)


def elastic_step(
    objective: tuple[Floats, Floats],
    constraints: tuple[Floats, Floats],
    penalty: float,
    hessian: Floats,
    radius: float,
    region: Region,
    *,
    floor: float,
) -> Step:
    """Minimise ``max(f + G @ h) + penalty * max(c + A @ h) + h @ hessian @ h / 2``.

    `objective` is (f, G) and `constraints` is (c, A); the rest is as for `bounded_step`, which
    solves this with one more variable e. The second maximum becomes ``max(c) + unit * e``, and
    ``c + A @ h`` may not exceed it. The row multipliers are those of c, and sum to `penalty`.
    """
    (f, gradients), (c, rows), n = objective, constraints, len(hessian)
    floor = max(floor, (f - radius * np.abs(gradients).sum(axis=1)).max())
    top, reach = c.max(), radius * np.abs(rows).sum(axis=1)
    least = (c - reach).max()
    kept = np.flatnonzero(c + reach >= least)
    # The second maximum rises only as far as the first can repay, so |e| <= radius never binds.
    rise = min((c + reach).max() - top, (f.max() - floor) / penalty)
    unit = 2 * (max(top - least, rise) or 1.0) / radius

    quadratic = np.zeros((n + 1, n + 1))
    quadratic[:n, :n], quadratic[n, n] = hessian, LEVEL_CURVATURE * penalty * unit / radius
    last_column = np.concatenate([np.full(kept.size, -unit), np.zeros(len(region.rows))])
    widened = Region(
        np.append(region.lower, -np.inf),
        np.append(region.upper, np.inf),
        np.column_stack([np.vstack([rows[kept], region.rows]), last_column]),
        np.concatenate([np.full(kept.size, -np.inf), region.row_lower]),
        np.concatenate([top - c[kept], region.row_upper]),
    )
    slopes = np.column_stack([gradients, np.full(f.size, penalty * unit)])
    floor -= penalty * (top - least)
    step = bounded_step(f, slopes, quadratic, radius, widened, floor=floor)

    h, multipliers = step.h[:n], np.zeros(c.size)
    multipliers[kept] = np.maximum(step.row_multipliers[: kept.size], 0)
    level = (f + gradients @ h).max() + penalty * (c + rows @ h).max()
    return Step(h, float(level), step.multipliers, multipliers)


def _scaled_step(
    f: Floats,
    gradients: Floats,
    hessian: Floats | None,
    radius: float,
    region: Region,
    depth: float,
) -> tuple[Floats, Floats, Floats]:
    """Solve for h / radius and level / depth, which all lie within [-1, 1] as max(f) is 0."""
    m, n = gradients.shape
    rows = np.zeros((m + len(region.rows), n + 1))
    lower, upper = np.full(n + 1 + len(rows), -np.inf), np.empty(n + 1 + len(rows))
    lower[:n], lower[n] = np.maximum(region.lower, -radius) / radius, -2.0
    upper[:n], upper[n] = np.minimum(region.upper, radius) / radius, 2.0
    rows[:m, :n], rows[:m, n], upper[n + 1 : n + 1 + m] = (
        gradients * (radius / depth),
        -1,
        -f / depth,
    )
    if len(region.rows):
        norms = np.maximum(np.abs(region.rows).max(axis=1), TINY)
        rows[m:, :n], far = region.rows / norms[:, None], 2 * n * radius * norms
        lower[n + 1 + m :] = np.maximum(region.row_lower, -far) / norms / radius
        upper[n + 1 + m :] = np.minimum(region.row_upper, far) / norms / radius
    quadratic = np.zeros((n + 1, n + 1))
    if hessian is not None:
        quadratic[:n, :n], quadratic[n, n] = hessian * (radius**2 / depth), LEVEL_CURVATURE

    z, duals = _lowest_level(quadratic, rows, lower, upper)
    weights = np.maximum(duals[n + 1 : n + 1 + m], 0)
    h = radius * np.minimum(np.maximum(z[:n], lower[:n]), upper[:n])
    total, row_weights = max(weights.sum(), TINY), duals[n + 1 + m :]
    if len(region.rows):
        row_weights = row_weights * (depth / radius) / norms / total
    return h, weights / total, row_weights


def _lowest_level(
    quadratic: Floats, rows: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """Minimise the last unknown plus the quadratic term. The limits begin with the unknowns'."""
    n = len(quadratic)
    cost = np.zeros(n)
    cost[-1] = 1.0
    answer = _daqp(quadratic if quadratic.any() else None, cost, rows, lower, upper)
    if answer is not None:
        z, duals = answer
        levels = np.concatenate([z, rows @ z])
        held = duals.nonzero()[0]
        violation = max((levels - upper).max(), (lower - levels).max())
        gap = np.abs(duals[held] * (levels - np.where(duals > 0, upper, lower))[held]).sum()
        slope = np.abs(cost + quadratic @ z + duals[:n] + duals[n:] @ rows).max()
        allowed = TRUSTED_ERROR * abs(z[-1])
        if max(violation + gap, slope) > allowed:  # only then does the rows' rounding error matter
            allowed += min(1e-12 * np.abs(rows).max(), 1e-9)
        if violation + gap <= allowed and slope <= allowed + 1e-9:
            return answer
    return solve_qp(quadratic, cost, np.vstack([np.eye(n), rows]), lower, upper)


def shortest_step(rows: Floats, lower: Floats, upper: Floats) -> Floats | None:
    """Find a short h within limits, on h itself and then on ``rows @ h``; None if there is none."""
    n = rows.shape[1]
    answer = _daqp(np.eye(n), np.zeros(n), rows, lower, upper)
    if answer is not None:
        return answer[0]
    # daqp also gives up on redundant equalities, so HiGHS decides. It finds the least
    # sum(p + q), for h = p - q with p, q >= 0.
    from scipy.optimize import LinearConstraint, milp

    every = np.vstack([np.eye(n), rows])
    split = milp(np.ones(2 * n), constraints=LinearConstraint(np.c_[every, -every], lower, upper))
    return None if split.x is None else np.asarray(split.x[:n] - split.x[n:])


def _daqp(
    quadratic: Floats | None, cost: Floats, rows: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, Floats] | None:
    equality, infinity = 5, 1e30  # daqp's codes
    sense = (lower == upper) * np.intc(equality)
    upper, lower = np.minimum(upper, infinity), np.maximum(lower, -infinity)
    z, _, flag, info = daqp.solve(
        quadratic,
        cost,
        rows,
        upper,
        lower,
        sense,
        primal_tol=1e-13,
        iter_limit=200 + 50 * cost.size,
    )
    return (z, info["lam"]) if flag > 0 and np.isfinite(z).all() else None
