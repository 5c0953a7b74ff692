"""A primal-dual interior-point method: the fallback for subproblems that defeat daqp.

daqp is fast, but works in the metric of the Hessian, which loses the answer when the Hessian is
nearly zero and the Jacobian ill-conditioned. This method is slower, but handles both.
"""

import numpy as np

from circuitopt.arrays import Floats

MAX_ITERATIONS = 60
#: The duality gap at which to stop. Less is lost in rounding.
GAP = 1e-14
#: The share of the way to the boundary that a step goes. Nearer 1 is faster, but less stable.
TO_BOUNDARY = 0.995


def solve_qp(
    hessian: Floats, cost: Floats, rows: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """Minimise ``cost @ z + z @ hessian @ z / 2`` subject to ``lower <= rows @ z <= upper``.

    The feasible set must be bounded and hold z = 0. Returns z and a multiplier for each row,
    positive at an upper limit and negative at a lower one.
    """
    equal = lower == upper
    above, below = np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal
    limits = np.concatenate([upper[above], -lower[below]])
    basis = _null_space(rows[equal])
    sides = np.vstack([rows[above], -rows[below]])
    # In the variables that make the rows orthonormal, the normal equations start well conditioned.
    triangle = np.asarray(np.linalg.qr(sides @ basis, mode="r"))
    basis = np.linalg.solve(triangle.T, basis.T).T
    w, duals = _mehrotra(basis.T @ hessian @ basis, basis.T @ cost, sides @ basis, limits)

    z, multipliers = basis @ w, np.zeros(len(rows))
    multipliers[above] += duals[: above.sum()]
    multipliers[below] -= duals[above.sum() :]
    if equal.any():
        gradient = cost + hessian @ z + rows.T @ multipliers
        multipliers[equal] = np.linalg.lstsq(rows[equal].T, -gradient)[0]
    return z, multipliers


def _null_space(rows: Floats) -> Floats:
    if not len(rows):
        return np.eye(rows.shape[1])
    _, singular, directions = np.linalg.svd(rows)
    return np.asarray(directions[np.count_nonzero(singular > 1e-12 * singular[0]) :].T)


def _mehrotra(hessian: Floats, cost: Floats, rows: Floats, limits: Floats) -> tuple[Floats, Floats]:
    """Run the predictor-corrector iteration on ``rows @ z <= limits``."""
    z, slack = np.zeros(len(cost)), np.maximum(limits, 1.0)
    dual = 1 / slack
    for _ in range(MAX_ITERATIONS):
        gap = slack @ dual
        if gap < GAP:
            break
        stationarity = cost + hessian @ z + rows.T @ dual
        infeasibility = rows @ z + slack - limits
        normal = hessian + rows.T @ (rows * (dual / slack)[:, None])
        target = np.zeros_like(slack)
        for _ in ("predictor", "corrector"):
            dual_shift = (target + dual * infeasibility) / slack - dual
            try:
                dz = np.linalg.solve(normal, -stationarity - rows.T @ dual_shift)
            except np.linalg.LinAlgError:  # as close to a degenerate solution as doubles allow
                return z, dual
            moved = rows @ dz
            d_slack, d_dual = -infeasibility - moved, dual_shift + dual * moved / slack
            length = 1 / max(1.0, (-d_slack / slack).max(), (-d_dual / dual).max())
            shrink = (slack + length * d_slack) @ (dual + length * d_dual) / gap
            target = shrink**3 * gap / len(slack) - length * d_slack * d_dual
        length *= TO_BOUNDARY
        z, slack, dual = z + length * dz, slack + length * d_slack, dual + length * d_dual
    return z, dual
