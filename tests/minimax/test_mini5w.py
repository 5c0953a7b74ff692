import numpy as np
import pytest

from circuitopt.minimax import Stage, Status, mini5w
from tests.conftest import ROOT
from tests.minimax.problems import PROBLEMS

TRANSFORMER = next(problem for problem in PROBLEMS if problem.name == "Transformer")
CONTROLS = {"dx": 1, "eps": 1e-10, "maxfun": 30, "delta": 0.01, "keqs": 3}


def table(name):
    return np.loadtxt(ROOT / "data" / f"soc280_{name}.csv", delimiter=",", skiprows=1)[:, 1:]


def example_1(x):
    a, b = x
    f = [a**2 + 2 * b**2 + a * b, np.sin(a) + np.cos(b)]
    return f, [[2 * a + b, 4 * b + a], [np.cos(a), -np.sin(b)]]


def test_example_1_row_for_row():
    result = mini5w(example_1, [3, 1], **CONTROLS)
    rows = [[*entry.x, *example_1(entry.x)[0]] for entry in result.history]
    np.testing.assert_allclose(rows, table("example1"), rtol=0, atol=1e-7)
    np.testing.assert_allclose(result.x, [-0.6423372301, 0.2375113809], rtol=0, atol=1e-9)
    assert (result.nfev, result.status) == (20, Status.CONVERGED)
    assert result.fun == pytest.approx(0.3728580268, abs=1e-10)


def test_example_2_row_for_row():
    result = mini5w(TRANSFORMER.fdf, TRANSFORMER.x0, dx=0.1, keqs=2)
    rows = [[*entry.x, entry.fun] for entry in result.history]
    np.testing.assert_allclose(rows, table("example2"), rtol=0, atol=1e-7)
    np.testing.assert_allclose(result.residuals, table("example2_final")[:, 0], rtol=0, atol=1e-7)
    assert result.nfev == 18
    assert result.active.tolist() == [0, 3, 7, 10]
    assert [entry.stage for entry in result.history] == ["start", *["linear"] * 7, *["newton"] * 10]


def test_multipliers_cancel_the_gradients():
    result = mini5w(example_1, [3, 1], **CONTROLS)
    assert result.multipliers.sum() == pytest.approx(1)
    np.testing.assert_allclose(result.multipliers @ example_1(result.x)[1], 0, atol=1e-8)


def test_keqs_of_maxfun_means_no_newton_stage():
    result = mini5w(example_1, [3, 1], **CONTROLS | {"keqs": 30})
    assert Stage.NEWTON not in {entry.stage for entry in result.history}


def test_the_default_step_bound_is_a_tenth_of_the_start():
    first, second = mini5w(example_1, [3, 1]).history[:2]
    assert np.abs(second.x - first.x).max() == pytest.approx(0.3)


def test_the_evaluation_limit_returns_the_best_point_not_the_last():
    result = mini5w(example_1, [3, 1], **CONTROLS | {"maxfun": 7})
    assert (result.status, result.success, result.nfev) == (Status.EVALUATION_LIMIT, False, 7)
    np.testing.assert_allclose(result.x, table("example1")[5, :2], atol=1e-7)


def test_too_small_an_eps_ends_in_rounding_errors():
    result = mini5w(example_1, [3, 1], **CONTROLS | {"eps": 1e-30, "maxfun": 200})
    assert (result.status, result.success) == (Status.ROUNDING_ERRORS, False)
    assert result.fun == pytest.approx(0.3728580268, abs=1e-10)


def last_bit_changed(fdf, seed):
    """The same function as another machine might round it."""

    def changed(x):
        random = np.random.default_rng([seed, *x.view(np.uint64)])
        return [p + np.spacing(p) * random.integers(-1, 2, np.shape(p)) for p in fdf(x)]

    return changed


@pytest.mark.parametrize(
    ("eps", "status"),
    [(1e-10, Status.CONVERGED), (1e-13, Status.CONVERGED), (1e-30, Status.ROUNDING_ERRORS)],
)
def test_the_last_bit_does_not_decide_the_status(eps, status):
    controls = CONTROLS | {"eps": eps, "maxfun": 60}
    for seed in range(40):
        result = mini5w(last_bit_changed(example_1, seed), [3, 1], **controls)
        assert result.status is status
        assert result.fun == pytest.approx(0.3728580268, abs=1e-10)
        assert result.nfev == 20 or eps != CONTROLS["eps"]


def test_repeated_functions_make_the_newton_system_singular_but_do_no_harm():
    result = mini5w(lambda x: [np.repeat(p, 2, axis=0) for p in example_1(x)], [3, 1])
    assert result.fun == pytest.approx(0.3728580268, abs=1e-7)


def test_the_callback_can_stop_it():
    def stop(evaluation):
        if evaluation.fun < 2:
            raise StopIteration

    result = mini5w(example_1, [3, 1], callback=stop, **CONTROLS)
    assert (result.status, result.nfev) == (Status.STOPPED, 5)


@pytest.mark.parametrize(
    ("fdf", "x0", "options", "cause"),
    [
        (example_1, [3, 1], {"dx": 0}, "dx"),
        (example_1, [3, 1], {"eps": -1}, "eps"),
        (example_1, [3, 1], {"maxfun": 0}, "maxfun"),
        (example_1, [3, 1], {"delta": np.nan}, "delta"),
        (example_1, [], {}, "free variable"),
        (example_1, [np.nan, 1], {}, "x0"),
        (lambda x: ([1, np.nan], np.eye(2)), [3, 1], {}, "NaN.*residual 1"),
        (lambda x: (np.sqrt(x), np.eye(2)), [3, 1], {"dx": 9}, "NaN"),
        (lambda x: ([1, 2, 3], np.ones((2, 3))), [3, 1], {}, r"Jacobian.*\(2, 3\).*\(3, 2\)"),
        (lambda x: x, [3, 1], {}, "pair"),
        (lambda x: (1j * x, np.eye(2)), [3, 1], {}, "real"),
    ],
)
def test_bad_input_is_named(fdf, x0, options, cause):
    with pytest.raises(ValueError, match=cause):
        mini5w(fdf, x0, **options)
