"""The usual way to do minimax with scipy: minimise t subject to f(x) <= t."""

import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint, minimize


def _with_level(constraint):
    """Return the same constraint on (x, t)."""
    lb, ub, last_column = constraint.lb, constraint.ub, ((0, 0), (0, 1))
    if isinstance(constraint, LinearConstraint):
        return LinearConstraint(np.pad(constraint.A, last_column), lb, ub)

    def jac(z):
        return np.pad(constraint.jac(z[:-1]), last_column)

    return NonlinearConstraint(lambda z: constraint.fun(z[:-1]), lb, ub, jac)


def epigraph_slsqp(fun, x0, jac=None, bounds=None, constraints=(), ftol=1e-10):
    """Return the x that SLSQP finds for min max fun(x)."""
    level = {"type": "ineq", "fun": lambda z: z[-1] - fun(z[:-1])}
    if jac is not None:
        level["jac"] = lambda z: np.pad(-jac(z[:-1]), ((0, 0), (0, 1)), constant_values=1)
    x0 = np.array(x0, dtype=float)
    last = np.eye(x0.size + 1)[-1]
    with np.errstate(all="ignore"):
        result = minimize(
            lambda z: z[-1],
            np.append(x0, fun(x0).max()),
            jac=lambda z: last,
            method="SLSQP",
            bounds=bounds and [*bounds, (None, None)],
            constraints=[level, *map(_with_level, constraints)],
            options={"ftol": ftol, "maxiter": 1000},
        )
    return result.x[:-1]
