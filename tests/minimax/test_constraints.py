import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import optimize, sparse
from scipy.optimize import LinearConstraint, NonlinearConstraint

from circuitopt.errors import InputError
from circuitopt.minimax import Status, minimize
from tests.minimax.constrained_problems import CONSTRAINED
from tests.minimax.problems import INF, exact_constraint

each_problem = pytest.mark.parametrize("problem", CONSTRAINED, ids=lambda problem: problem.name)


def disc(centre=(0, 0), lower=-INF, upper=1):
    return NonlinearConstraint(
        lambda x: (x - centre) @ (x - centre), lower, upper, lambda x: 2 * (x - centre)
    )


@each_problem
def test_published_optima(problem):
    result = minimize(problem.fdf, problem.x0, jac=True, **problem.options)
    assert result.success
    assert result.fun == pytest.approx(problem.fstar, rel=1e-7, abs=1e-9)
    assert result.violation == problem.violation(result.x) <= 1e-9
    assert result.nfev < 100


@each_problem
def test_a_loose_tolerance_and_differences_do_not_loosen_the_constraints(problem):
    options = problem.options | {
        "constraints": [NonlinearConstraint(*c) for c in problem.nonlinear]
    }
    result = minimize(problem.fun, problem.x0, tol=1e-3, **options)
    assert result.success
    assert problem.violation(result.x) <= 1e-9
    assert result.fun == pytest.approx(problem.fstar, rel=1e-2, abs=1e-6)


@settings(max_examples=25)
@given(st.integers(0, 2**32))
def test_convex_problems_agree_with_slsqp(seed):
    random = np.random.default_rng(seed)
    a, b = random.normal(size=(6, 4, 2)) @ [1, 1j], random.normal(size=(6, 2)) @ [3, 3j]
    centres, start = random.uniform(-0.4, 0.4, (3, 4)), random.normal(0, 3, 4)
    balls = exact_constraint(lambda x: ((x - centres) ** 2).sum(axis=1), -INF, 1)
    plane, bounds = LinearConstraint(random.normal(size=4), 0, 0), [(-0.5, 2)] * 4
    result = minimize(lambda x: (a @ x - b, a), start, bounds=bounds, constraints=[balls, plane])
    peer = optimize.minimize(
        lambda z: z[4],
        [0, 0, 0, 0, 20],
        method="SLSQP",
        bounds=[*bounds, (0, None)],
        constraints=[
            {"type": "ineq", "fun": lambda z: z[4] - np.abs(a @ z[:4] - b)},
            {"type": "ineq", "fun": lambda z: 1 - balls.fun(z[:4])},
            {"type": "eq", "fun": lambda z: plane.A @ z[:4]},
        ],
        options={"ftol": 1e-10},
    )
    assert result.success
    assert result.fun == pytest.approx(peer.fun, rel=1e-6)


def lowpass(x, w):
    """S11 and S21 of a C-L-C-L-C ladder between unit resistances."""
    voltage = current = np.ones_like(w, dtype=complex)
    for k, value in enumerate(np.exp(x)):
        if k % 2:
            voltage = voltage + 1j * w * value * current
        else:
            current = current + 1j * w * value * voltage
    return (voltage - current) / (voltage + current), 2 / (voltage + current)


PASS_BAND, STOP_BAND = np.linspace(0.005, 1, 200), np.linspace(2, 4, 50)
RIPPLE = NonlinearConstraint(lambda x: np.log(abs(lowpass(x, PASS_BAND)[0]) / 0.1), -INF, 0)


def test_a_lowpass_with_its_ripple_held_is_chebyshev():
    result = minimize(
        lambda x: lowpass(x, STOP_BAND)[1], np.zeros(5), constraints=RIPPLE, x_scale=1
    )
    chebyshev = 10 * np.log10(1 + np.cosh(5 * np.arccosh(2)) ** 2 * 0.01 / 0.99)
    assert result.success
    assert -20 * np.log10(result.fun) == pytest.approx(chebyshev, abs=2e-3)
    assert len(result.history) < 80


def test_more_rejection_than_chebyshev_is_infeasible():
    rejection = NonlinearConstraint(lambda x: np.log(abs(lowpass(x, STOP_BAND)[1]) / 0.01), -INF, 0)
    result = minimize(lambda x: x, np.zeros(5), constraints=[RIPPLE, rejection], x_scale=1)
    assert (result.status, result.success) == (Status.INFEASIBLE, False)
    assert len(result.history) < 80
    # Both limits are missed by one factor, and the ladder is again Chebyshev.
    rho, s21 = np.exp(result.violation) * np.array([0.1, 0.01])
    assert 1 / s21**2 == pytest.approx(1 + 362**2 * rho**2 / (1 - rho**2), rel=1e-3)


@pytest.mark.parametrize("start", [(0, 0), (5, 4), (-3, 0.1)])
@pytest.mark.parametrize(
    ("constraints", "x", "violation"),
    [
        ([disc(), disc((4, 0))], (2, 0), 3),
        ([disc((1, 2), -1, -1)], (1, 2), 1),
        ([disc(), LinearConstraint([1, 1], 4, INF)], (2, 2), 7),
    ],
)
def test_infeasible_limits_end_at_the_least_violation(constraints, x, violation, start):
    result = minimize(lambda x: (x - 7, np.eye(2)), start, constraints=constraints)
    assert result.status is Status.INFEASIBLE
    assert result.violation == pytest.approx(violation, rel=1e-6)
    np.testing.assert_allclose(result.x, x, atol=1e-3)
    assert result.fun == np.abs(result.x - 7).max()
    assert result.nfev < 40


@pytest.mark.parametrize("upper", [1, 4, INF])
def test_a_zero_residual_at_the_greatest_violation_is_left(upper):
    result = minimize(lambda x: x, [0, 0], constraints=disc(lower=1, upper=upper))
    assert result.status is Status.CONVERGED
    assert result.fun == pytest.approx(0.5**0.5)


def test_a_feasible_zero_residual_is_success():
    result = minimize(lambda x: x[0] - x[1], [3, 3], constraints=disc(lower=1))
    assert result.status is Status.ZERO_RESIDUAL
    np.testing.assert_allclose(result.x, 0.5**0.5)


@pytest.mark.parametrize("objective", [1e-8, 1, 1e8])
@pytest.mark.parametrize("unit", [1e-5, 1, 1e5])
def test_units_do_not_matter(objective, unit):
    limit = NonlinearConstraint(lambda x: unit * x @ x, 0, unit, lambda x: 2 * unit * x)
    result = minimize(lambda x: objective * (x - 2), [3, 0], constraints=limit)
    assert result.success
    np.testing.assert_allclose(result.x, 0.5**0.5, rtol=1e-4)


def test_an_interrupted_run_returns_the_best_feasible_point():
    result = minimize(lambda x: (x - 2, np.eye(2)), [0.1, 0], constraints=disc(), maxfun=3)
    feasible = [entry.fun for entry in result.history if entry.violation <= 1e-9]
    assert result.status is Status.EVALUATION_LIMIT
    assert result.fun == min(feasible) > min(entry.fun for entry in result.history)
    for entry in result.history:
        assert entry.fun == np.abs(entry.x - 2).max()
        assert entry.violation == max(entry.x @ entry.x - 1, 0)


def test_a_constraint_that_is_undefined_rejects_the_step():
    result = minimize(lambda x: x + 1, [4], constraints=NonlinearConstraint(np.log, -3, INF), dx=9)
    assert result.x == pytest.approx(np.exp(-3))
    assert INF in [entry.violation for entry in result.history]


def test_sparse_jacobians_and_rows_without_limits():
    squares = NonlinearConstraint(np.square, -INF, [1, INF], lambda x: sparse.diags(2 * x))
    assert minimize(lambda x: x - 3, [0, 0], constraints=squares).fun == pytest.approx(2)
    assert minimize(lambda x: x - 3, [0, 0], constraints=disc(upper=INF)).fun < 1e-12


@pytest.mark.parametrize(
    ("constraint", "cause"),
    [
        (disc(lower=2), "constraint 0.*lower first"),
        (disc(upper=[1, 2, 3]), "lb and ub"),
        (NonlinearConstraint(lambda x: 1j * x, 0, 1), "complex"),
        (NonlinearConstraint(lambda x: np.log(-x), 0, 1), "constraint returned NaN"),
        (NonlinearConstraint(np.sin, 0, 1, lambda x: np.eye(3)), "constraint 0.*shape"),
        (NonlinearConstraint(np.sin, 0, 1, keep_feasible=True), "keep_feasible"),
        ({"type": "ineq", "fun": np.sin}, "NonlinearConstraint objects, not dict"),
    ],
)
def test_bad_constraints_are_named(constraint, cause):
    with pytest.raises(InputError, match=cause):
        minimize(lambda x: x, [1, 2], constraints=constraint)
