import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.optimize import Bounds, LinearConstraint, linprog

from circuitopt.minimax import Status, check_gradient, minimize
from tests.minimax.problems import PROBLEMS, cb2

every_problem = pytest.mark.parametrize("problem", PROBLEMS, ids=lambda problem: problem.name)
CB2 = PROBLEMS[0]


@every_problem
@pytest.mark.parametrize("exact", [True, False], ids=["jacobian", "differences"])
def test_it_reaches_the_published_optimum(problem, exact):
    result = minimize(
        problem.fun, problem.x0, jac=problem.jac if exact else None, **problem.options
    )
    assert result.success
    assert result.fun <= problem.target
    f = problem.fun(result.x)
    assert result.fun == (np.abs(f) if problem.kind == "abs" else f).max()
    for constraint in problem.linear:
        assert np.min(constraint.residual(result.x)) >= -1e-9


@pytest.mark.parametrize("unit", [1e-12, 1e9])
@pytest.mark.parametrize("size", [1e-9, 1e9])
@pytest.mark.parametrize("exact", [True, False])
def test_units_do_not_matter(unit, size, exact):
    units = np.array([unit, 1])
    jac = (lambda x: size * CB2.jac(x / units) / units) if exact else None
    result = minimize(lambda x: size * cb2(x / units), 2 * units, jac=jac, absolute=False)
    assert result.success
    assert result.fun / size == pytest.approx(CB2.fstar, rel=1e-7)


@given(st.integers(0, 2**32), st.booleans())
def test_linear_problems_agree_with_highs(seed, absolute):
    random = np.random.default_rng(seed)
    a, b, rows = random.normal(size=(12, 4)), random.normal(size=12), random.normal(size=(2, 4))
    limits = [LinearConstraint(rows[0], ub=0.1), LinearConstraint(rows[1], 0, 0)]
    result = minimize(
        lambda x: (a @ x - b, a),
        5 * random.normal(size=4),
        jac=True,
        absolute=absolute,
        bounds=Bounds(-1, 1),
        constraints=limits,
    )
    sides, values = (np.r_[a, -a], np.r_[b, -b]) if absolute else (a, b)
    above = np.r_[np.c_[sides, -np.ones(len(sides))], [[*rows[0], 0]]]
    box = [(-1, 1)] * 4 + [(None, None)]
    known = linprog(np.eye(5)[4], above, np.r_[values, 0.1], [[*rows[1], 0]], [0], box).fun
    assert result.success
    assert result.fun == pytest.approx(known, rel=1e-7, abs=1e-9)


def test_complex_residuals_find_the_smallest_enclosing_circle():
    points = np.r_[np.exp(2j * np.pi * np.arange(3) / 3), 0.5, 0.2j] + (3 - 4j)
    result = minimize(lambda x: x[0] + 1j * x[1] - points, [0, 0])
    np.testing.assert_allclose([*result.x, result.fun], [3, -4, 1], atol=1e-7)
    np.testing.assert_allclose(result.multipliers, [1 / 3] * 3 + [0, 0], atol=1e-5)
    assert result.active.tolist() == [0, 1, 2]


def test_a_dense_grid_gives_the_chebyshev_polynomial():
    t = np.cos(np.linspace(0, np.pi, 3001))
    powers = np.vander(t, 10)
    result = minimize(lambda x: (t**10 - powers @ x, -powers), np.zeros(10))
    assert result.fun == pytest.approx(2.0**-9, rel=1e-9)


def test_zero_residuals_are_a_success():
    result = minimize(lambda x: [10 * (x[1] - x[0] ** 2), 1 - x[0]], [-1.2, 1])
    assert result.status is Status.ZERO_RESIDUAL
    np.testing.assert_allclose(result.x, 1)


@pytest.mark.parametrize("fun", [lambda x: 1 - np.cos(x), lambda x: x**4, lambda x: x**2])
def test_a_one_sided_optimum_of_zero_is_a_success(fun):
    result = minimize(fun, [0.7], absolute=False, dx=0.37)
    assert result.success
    assert result.fun < 1e-12


@pytest.mark.parametrize(
    "fun",
    [
        lambda x: [1 / np.sqrt(x[0]) + np.sqrt(x[0])],
        lambda x: [math.exp(1e4 * max(0.5 - x[0], 0)) * (x[0] - 1) ** 2 + 2],
    ],
    ids=["nan", "overflow"],
)
def test_a_trial_that_fails_is_only_a_rejected_step(fun):
    result = minimize(fun, [30.0], absolute=False, dx=2)
    assert math.inf in [entry.fun for entry in result.history]
    assert result.success
    assert result.fun == pytest.approx(2)


def test_huge_values_along_the_way_do_not_end_the_run():
    def polak_1(x):
        return np.exp(x[0] ** 2 / 1000 + (x[1] + np.array([-1, 1])) ** 2)

    result = minimize(polak_1, [50, 9], absolute=False)
    assert result.success
    assert result.fun == pytest.approx(math.e, rel=1e-7)


def test_differences_stay_within_the_bounds():
    seen = []
    result = minimize(lambda x: seen.append(x) or x + 1, [5, 2], bounds=[(1, 3), (0, 0)])
    assert result.x.tolist() == [1, 0]
    assert len(seen) == result.nfev
    assert all(1 <= a <= 3 and b == 0 for a, b in seen)


def test_redundant_equalities_are_fine():
    twice = LinearConstraint([[1, 1], [2, 2]], [1, 2], [1, 2])
    assert minimize(lambda x: x, [4, 7], constraints=twice).fun == pytest.approx(0.5)


T = np.linspace(0, 1, 101)
OMEGA = 2e9 * np.pi * (1 + T)


@pytest.mark.parametrize(
    ("fun", "x0", "bounds", "known"),
    [
        (lambda x: x[0] + x[1] * T - np.exp(T), [0, 0], [(1e-12, None)] * 2, 0.10593),
        (lambda x: x[0] + x[1] / 1e-15 * T - np.exp(T), [1, 1], None, 0.10593),
        (lambda x: np.log(x / 1e-12), [1], None, 0),
        (
            lambda x: x[0] - 50 + (1 / x[1] - 1e12) / (1j * OMEGA),
            [10, 1e-6],
            [(1e-15, None)] * 2,
            0,
        ),
        (lambda x: x / 1e10 - 2.4, [1], None, 0),
        (lambda x: [(x[0] - 1) ** 2 + abs(x[1] / 1e10 - 2.4 + 1j)], [0, 1], [(-9, 1e11)] * 2, 1),
        (lambda x: (x - 1) ** 3, [3], None, 0),
        (lambda x: np.exp(-x), [1], None, 0),
    ],
)
def test_a_start_at_the_wrong_scale_gives_no_false_success(fun, x0, bounds, known):
    result = minimize(fun, x0, bounds=bounds)
    assert result.success
    assert result.fun == pytest.approx(known, rel=1e-4, abs=1e-10)


@given(st.integers(0, 2**32))
def test_a_feasible_point_is_found_in_any_units(seed):
    random = np.random.default_rng(seed)
    units, rows, inside = (
        10.0 ** random.integers(-9, 10, 4),
        random.normal(size=(3, 4)),
        random.random(4),
    )
    limits = LinearConstraint(rows / units, rows @ inside - [0, 0, 1], rows @ inside)
    box = Bounds(0, units)
    result = minimize(
        lambda x: x / units, 3 * random.normal(size=4) * units, bounds=box, constraints=limits
    )
    known = minimize(
        lambda x: x,
        inside,
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(rows, limits.lb, limits.ub),
    )
    assert result.fun == pytest.approx(known.fun, rel=1e-6)


def test_picofarads_and_ohms_in_one_constraint():
    units, rows = np.array([1e-12, 1, 1]), np.array([[0, 2, 2], [1, 1, -1]])
    limits = LinearConstraint(rows / units, [6, 2], [6, 2])
    result = minimize(
        lambda x: x / units, [8, 7, 2] * units, bounds=Bounds(0, 10 * units), constraints=limits
    )
    assert result.fun == pytest.approx(5 / 3)


def test_the_only_feasible_point_may_be_the_origin():
    only = LinearConstraint([[1, 1], [1, -1]], 0, 0)
    assert minimize(lambda x: x - 1, [5, 9], constraints=only).fun == pytest.approx(1)


def test_a_wrong_jacobian_is_no_success():
    result = minimize(cb2, [2, 2], jac=lambda x: -CB2.jac(x), absolute=False)
    assert result.status is Status.STALLED
    assert "check_gradient" in result.message


def test_an_unbounded_problem_says_so():
    assert minimize(lambda x: x, [1.0, 2.0], absolute=False).status is Status.UNBOUNDED


@pytest.mark.parametrize("jac", [CB2.jac, None])
def test_the_evaluation_limit_is_kept(jac):
    result = minimize(cb2, [2, 2], jac=jac, absolute=False, maxfun=6)
    assert result.status is Status.EVALUATION_LIMIT
    assert result.nfev <= 6
    assert result.fun == min(entry.fun for entry in result.history)


def test_the_callback_can_stop_it():
    def stop(evaluation):
        if evaluation.fun < 5:
            raise StopIteration

    result = minimize(CB2.fdf, [2, 2], absolute=False, callback=stop)
    assert (result.status, result.success) == (Status.STOPPED, False)
    assert [entry.fun < 5 for entry in result.history].count(True) == 1


def test_the_result_is_frozen_and_the_start_untouched():
    start = np.array([2.0, 2.0])
    result = minimize(cb2, start)
    assert start.tolist() == [2, 2]
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.fun = 0
    with pytest.raises(ValueError, match="read-only"):
        result.x[0] = 0


@pytest.mark.parametrize(
    ("fun", "options", "cause"),
    [
        (lambda x: x * np.nan, {}, "NaN"),
        (lambda x: x * 1j, {"absolute": False}, "complex"),
        (lambda x: np.ones(2 + (x[0] != 2)), {}, "must not change"),
        (lambda x: np.eye(2), {}, "vector"),
        (cb2, {"jac": True}, "pair"),
        (cb2, {"jac": "exact"}, "jac"),
        (cb2, {"bounds": [(0, 1)] * 3}, "bounds"),
        (cb2, {"bounds": [(1, 0)] * 2}, "lower first"),
        (cb2, {"constraints": {"type": "eq"}}, "LinearConstraint"),
        (cb2, {"constraints": LinearConstraint([1, 1, 1], 0)}, "2 columns"),
        (cb2, {"constraints": LinearConstraint([1, 1], 5), "bounds": Bounds(0, 1)}, "infeasible"),
        (cb2, {"x_scale": 0}, "x_scale"),
    ],
)
def test_bad_input_is_named(fun, options, cause):
    with pytest.raises(ValueError, match=cause):
        minimize(fun, [2, 2], **options)


@every_problem
def test_the_gradient_checker_passes_exact_jacobians(problem):
    assert check_gradient(problem.fdf, np.add(problem.x0, 0.013))


@pytest.mark.parametrize(
    ("fun", "x", "right"),
    [
        (lambda x: (x**3, np.diag(3 * x**2)), 0.0, True),
        (lambda x: (np.sin(x), np.diag(np.cos(x))), 1e4, True),
        (lambda x: (np.r_[1e6 * x, x**2], [[1e6], -2 * x]), 1.0, False),
    ],
)
def test_the_gradient_checker_judges_each_entry_by_its_own_size(fun, x, right):
    assert check_gradient(fun, [x]).ok is right


def test_the_gradient_checker_names_the_wrong_entry():
    check = check_gradient(cb2, [1.1, 0.7], jac=lambda x: CB2.jac(x) * [[1, 1], [1, 1], [1, 1.001]])
    assert not check
    assert "residual 2, variable 1" in str(check)
