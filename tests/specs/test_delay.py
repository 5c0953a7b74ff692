"""The group delay and its ripple, against closed forms and scikit-rf."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings

import circuitopt as co
from tests import oracles
from tests.conftest import ANTENNA
from tests.strategies import IDEAL, circuits


def delays(circuit, lo, hi, points=801):
    f = np.linspace(max(lo, 1e5), hi, points)
    below, above = (oracles.response(circuit, f + step)[1] for step in (-500, 500))
    return np.angle(below / above) / (2 * np.pi * 1000)


def reached(design, **limit):
    """The figure that a goal's margin stands for."""
    ((side, value),) = limit.items()
    margin = co.evaluate(design.circuit, goals=co.GroupDelay(design.bands, **limit)).margins[0]
    return value * 10 ** (margin / (20 if side == "at_least" else -20))


def test_one_pole_has_the_delay_of_its_closed_form():
    tau, omega = 100e-9 / 100, 2 * np.pi * 2e8
    design = co.evaluate(co.Cascade([co.SeriesL(100e-9)]), band="0-200 MHz")
    least = tau / (1 + (omega * tau) ** 2)
    assert reached(design, at_most=1e-9) == pytest.approx(tau, rel=1e-8)
    assert reached(design, at_least=1e-9) == pytest.approx(least, rel=1e-6)
    assert reached(design, ripple=1e-9) == pytest.approx(tau - least, rel=1e-6)


@settings(max_examples=8)
@given(circuits([co.Line, co.SeriesR, *IDEAL[3:]], most=6))
def test_the_ripple_is_that_of_scikit_rf(circuit):
    expected = np.ptp(delays(circuit, 0.5e9, 1.5e9))
    found = reached(co.evaluate(circuit, band="0.5-1.5 GHz"), ripple=1e-9)
    assert found == pytest.approx(expected, rel=1e-3, abs=1e-17)


def test_a_measured_load_counts_up_to_the_edges_of_its_data():
    circuit = co.Cascade([co.Line(50, 360, 1e9)], load=ANTENNA)
    design = co.evaluate(circuit, band="2-3 GHz")
    expected = delays(circuit, 2e9 + 1e3, 3e9 - 1e3, 20001)
    assert reached(design, at_least=1e-9) == pytest.approx(expected.min(), rel=2e-3)
    assert reached(design, at_most=1e-9) == pytest.approx(expected.max(), rel=2e-3)


def equaliser(load=50):
    kinds = itertools.cycle([(co.ShuntC, 2e-12), (co.SeriesL, 7e-9)])
    return co.Cascade([kind(co.Var(x)) for kind, x in itertools.islice(kinds, 5)], load=load)


def test_the_flattest_delay_has_equal_ripples():
    band = "0-1.5 GHz"
    goals = [co.GroupDelay(band, ripple=5e-12), co.GroupDelay(band, at_least=0.4e-9, hard=True)]
    design = co.optimize(equaliser(), goals=goals)
    found = delays(design.circuit, 0, 1.5e9)
    assert design.result.success
    assert np.ptp(found) == pytest.approx(5e-12 * 10 ** (-design.margins[0] / 20), rel=1e-3)
    assert found.min() == pytest.approx(0.4e-9, rel=1e-6)
    turns = found[1:-1][np.diff(np.sign(np.diff(found))) != 0]
    assert turns.size >= 3
    assert np.abs(turns - (found.max() + found.min()) / 2) == pytest.approx(
        np.ptp(found) / 2, rel=0.01
    )


def test_each_state_and_each_corner_has_a_ripple_of_its_own():
    goal, loads = co.GroupDelay("0.2-0.9 GHz", ripple=30e-12), {"low": 35, "high": 70}
    goals = [goal, co.InsertionLoss("2.5-3 GHz", at_least=15, hard=True)]
    design = co.optimize(equaliser(loads), goals=goals, tolerance={"L": 0.05})
    ripples = []
    for load, first, second in itertools.product(loads.values(), *[(0.95, 1.05)] * 2):
        values = design.result.x * [1, first, 1, second, 1]
        ripples.append(np.ptp(delays(equaliser(load).with_values(values), 0.2e9, 0.9e9, 201)))
    assert 30e-12 * 10 ** (-design.margins[0] / 20) == pytest.approx(max(ripples), rel=1e-3)
    assert design.met
    assert co.analyze_tolerance(design, {"L": 0.05}, samples=200).yield_ == 1


def test_the_yield_is_that_of_a_closed_form():
    """A line's delay is in proportion to its length, and has no ripple at any length."""
    line = co.Cascade([co.Line(50, co.Var(360), 1e9)])
    design = co.evaluate(line, goals=co.GroupDelay("1-2 GHz", at_most=1.05e-9, ripple=1e-14))
    low, high = co.analyze_tolerance(design, {co.ANGLE.key: 0.1}, samples=2000).yield_interval
    assert low < 0.75 < high


def test_a_search_holds_the_ripple_and_the_design_is_saved(tmp_path):
    band, options = "0.8-1.2 GHz", {"max_elements": 2, "count": 2, "progress": False}
    free = co.design_match(8 - 30j, band, **options)[0]
    design = co.design_match(8 - 30j, band, goals=co.GroupDelay(band, ripple=20e-12), **options)[0]
    assert np.ptp(delays(free.circuit, 0.8e9, 1.2e9)) > 40e-12
    assert np.ptp(delays(design.circuit, 0.8e9, 1.2e9)) == pytest.approx(20e-12, rel=1e-4)
    reopened = co.read_design(design.save(tmp_path / "flat.json"))
    assert (reopened.goals, reopened.margins, reopened.met) == (design.goals, design.margins, True)
    assert "Group delay (ps)" in [ax.get_ylabel() for ax in design.plot().figure.axes]


def test_a_miss_is_told_as_a_time():
    line = co.Cascade([co.Line(50, 360, 1e9)])
    assert "-250 ps   MISSED" in str(co.evaluate(line, goals=co.GroupDelay(1e9, at_most=0.75e-9)))


@pytest.mark.parametrize(
    ("band", "options", "message"),
    [
        ("1-2 GHz", {}, "needs a limit"),
        ("1-2 GHz", {"ripple": 20}, "for 20 ns write 20e-9"),
        ("1-2 GHz", {"ripple": 0}, "ripple"),
        (1e9, {"ripple": 1e-12}, "needs a band"),
        ("1-2 GHz", {"at_least": 2e-9, "at_most": 1e-9}, "contradicts"),
    ],
)
def test_bad_limits_are_refused(band, options, message):
    with pytest.raises(co.InputError, match=message):
        co.GroupDelay(band, **options)
