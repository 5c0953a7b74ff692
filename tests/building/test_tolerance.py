import itertools

import numpy as np
import pytest
import skrf
from scipy.stats import binomtest

import circuitopt as co
from circuitopt.building import monte_carlo
from circuitopt.solving import corners
from tests import oracles
from tests.conftest import ANTENNA, low_pass


@pytest.fixture(scope="module")
def resistor():
    """25 ohm in series with a 25 ohm load, whose |rho| is |R - 25| / (R + 75)."""
    return co.optimize(
        co.Cascade([co.SeriesR(co.Var(20))], load=25), band="1-2 GHz", objective="reflection"
    )


def test_the_worst_corner_agrees_with_scikit_rf(transformer):
    spread, values = co.analyze_tolerance(transformer, 0.05), transformer.circuit.netlist.values
    every = [
        oracles.worst(transformer.circuit.with_values(values * factors), transformer.bands)
        for factors in itertools.product([0.95, 1.05], repeat=3)
    ]
    assert spread.worst == pytest.approx(max(every), rel=1e-6)
    assert spread.worst == pytest.approx(0.26856, abs=5e-6)
    assert oracles.worst(spread.corner, transformer.bands) == pytest.approx(spread.worst, rel=1e-6)
    assert spread.yield_ is None


def test_centring_reaches_the_known_optimum(transformer):
    centred = co.optimize(transformer.initial, band="0.5-1.5 GHz", tolerance=0.05)
    assert centred.result.success
    assert co.analyze_tolerance(centred, 0.05).worst == pytest.approx(0.26612, abs=5e-6)
    assert centred.worst == pytest.approx(oracles.worst(centred.circuit, centred.bands), rel=1e-6)
    assert "0.26612" in str(co.optimize(transformer, tolerance=0.05))


@pytest.mark.slow
def test_centring_twelve_variables():
    nominal = co.design_transformer(1, 10, "0.4-1.6 GHz", sections=6, free_lengths=True)
    centred = co.optimize(nominal, tolerance=0.03)
    assert centred.result.success
    assert (
        co.analyze_tolerance(centred, 0.03).worst < 0.85 * co.analyze_tolerance(nominal, 0.03).worst
    )


def test_centred_goals_hold_at_the_corners():
    centred = co.optimize(low_pass(20), tolerance=0.01)
    assert centred.met
    assert co.analyze_tolerance(centred, 0.01, samples=500).yield_ == 1


def test_the_search_for_corners_finds_what_trying_them_all_does(monkeypatch):
    design = co.design_transformer(1, 10, "0.4-1.6 GHz", sections=10)
    exact = co.analyze_tolerance(design, 0.03)
    monkeypatch.setattr(corners, "EXHAUSTIVE", 0)
    assert co.analyze_tolerance(design, 0.03).worst == pytest.approx(exact.worst)


def test_too_many_corners_are_admitted():
    spread = co.analyze_tolerance(co.design_transformer(1, 10, "0.2-1.8 GHz", sections=20), 0.01)
    assert not spread.exhaustive
    assert "found" in str(spread)


def test_the_yield_has_its_closed_form_and_interval(resistor):
    spread, limit = co.analyze_tolerance(resistor, 0.2, return_loss=30), 10**-1.5
    known = (100 * limit / (1 - limit) + 100 * limit / (1 + limit)) / 10
    assert spread.yield_interval[0] < known < spread.yield_interval[1]
    interval = binomtest(round(spread.yield_ * 10_000), 10_000).proportion_ci()
    assert spread.yield_interval == pytest.approx(tuple(interval))
    assert spread.sensitivities[0].rise == pytest.approx(5 / 95)


def test_the_seed_decides_the_samples(resistor):
    yields = [co.analyze_tolerance(resistor, 0.2, return_loss=30, seed=s).yield_ for s in (1, 1, 2)]
    assert yields[0] == yields[1] != yields[2]


def test_stock_parts_vary_by_their_kind():
    spread = co.analyze_tolerance(co.snap(low_pass(28)), {"L": 0.05, co.ShuntC: 0.001}, samples=200)
    assert ["SeriesL" in each.name for each in spread.sensitivities] == [True] * 2 + [False] * 3


@pytest.mark.parametrize(
    ("tolerance", "options", "cause"),
    [
        (5, {}, "0.05"),
        (-0.1, {}, "positive"),
        ({"Z": 0.1}, {}, "z0"),
        ({"L": 0.1}, {}, "none of"),
        (0.05, {"samples": 10**9}, "samples"),
        (0.05, {"return_loss": np.nan}, "return_loss"),
    ],
)
def test_bad_input_is_named(transformer, tolerance, options, cause):
    with pytest.raises(co.InputError, match=cause):
        co.analyze_tolerance(transformer, tolerance, **options)


@pytest.mark.parametrize("noise", [0, 0.01])
def test_dense_data_gives_the_yield_of_testing_every_point(monkeypatch, noise):
    f, random = np.linspace(2.3e9, 2.6e9, 1500), np.random.default_rng(0)
    s = co.Cascade([], load=ANTENNA).reflection(f) + noise * random.normal(size=f.size)
    load = skrf.Network(f=f, f_unit="Hz", s=s)
    design = co.design_match(load, (f[0], f[-1]), max_elements=3)[0]
    options = {"return_loss": design.return_loss - 0.25, "samples": 1500}
    screened = co.analyze_tolerance(design, 0.01, **options).yield_
    monkeypatch.setattr(monte_carlo, "SCREEN_POINTS", f.size)
    assert 0.05 < screened == co.analyze_tolerance(design, 0.01, **options).yield_ < 0.95


def test_library_parts_vary_by_their_own_tolerance_unless_told_otherwise():
    parts = co.typical_parts("0402")
    elements = [
        co.SeriesPart(parts["typical 0402 10 nH"]),
        co.ShuntPart(parts["typical 0402 1 pF"]),
    ]
    design = co.evaluate(co.Cascade(elements), band="1-2 GHz")
    for given, known in (None, {0.03, 0.1}), ({"L": 0.2}, {0.2, 0.1}):
        spread = co.analyze_tolerance(design, given)
        assert {round(each.tolerance, 9) for each in spread.sensitivities} == known


def test_every_state_must_pass():
    circuit = co.Cascade([co.SeriesR(25)], load=[25, 26])
    spread = co.analyze_tolerance(co.evaluate(circuit, band="1-2 GHz"), 0.2, return_loss=30)
    limit = 10**-1.5
    known = (100 * limit / (1 - limit) + 100 * limit / (1 + limit) - 1) / 10
    assert spread.yield_interval[0] < known < spread.yield_interval[1]
    assert spread.worst == pytest.approx(6 / 106)
