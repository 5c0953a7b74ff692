import numpy as np
import pytest

import circuitopt as co
from tests import oracles
from tests.conftest import low_pass

# A fifth-order Chebyshev response with 20 dB return loss has T5(2) = 362 at twice its edge.
LIMIT = 10 * np.log10(1 + 362**2 / 99)


@pytest.mark.parametrize(("rejection", "met"), [(31.1, True), (31.4, False)])
def test_the_low_pass_meets_what_it_can_and_says_what_it_misses(rejection, met):
    design = low_pass(rejection)
    assert design.result.success
    assert design.met is met
    assert ("MISSED" in str(design)) is not met
    passing = oracles.worst(design.circuit, [(0, 1e9)])
    stopping = abs(oracles.response(design.circuit, np.array([2e9]))[1][0])
    known = -20 * np.log10([passing, stopping]) - [20, rejection]
    np.testing.assert_allclose(design.margins, known, atol=1e-4)
    assert design.worst == pytest.approx(passing, rel=1e-5)


def test_the_margins_vanish_at_the_chebyshev_limit():
    np.testing.assert_allclose(low_pass(LIMIT).margins, 0, atol=1e-5)


@pytest.mark.parametrize("rejection", [28, 35])
def test_weighted_margins_come_out_equal(rejection):
    plain, weighted = low_pass(rejection, weight=4).margins
    assert plain == pytest.approx(4 * weighted, rel=1e-4)


@pytest.mark.parametrize(
    ("goal", "ohms"),
    [
        (co.InsertionLoss("1-2 GHz", at_least=5, at_most=7), 100 * (10 ** (6 / 20) - 1)),
        (co.ReturnLoss("1-2 GHz", at_least=9, at_most=11), 100 / (10 ** (10 / 20) - 1)),
    ],
)
def test_a_window_centres_a_series_resistor(goal, ohms):
    design = co.optimize(co.Cascade([co.SeriesR(co.Var(5))]), goals=goal)
    assert float(design.circuit.elements[0].value) == pytest.approx(ohms)
    assert design.margins == pytest.approx([1])


def test_a_start_with_a_resonance_in_the_stop_band_is_not_the_end():
    half = [co.Var(20, 2, 60) for _ in range(4)]
    lines = [co.Line(120 if k % 2 else 20, d, 1e9) for k, d in enumerate(half + half[-2::-1])]
    goals = [co.ReturnLoss("0-1 GHz", at_least=20), co.InsertionLoss("1.8-3.2 GHz", at_least=25)]
    assert abs(co.Cascade(lines).transmission(np.linspace(1.8e9, 3.2e9, 2001))).max() > 0.999
    assert co.optimize(co.Cascade(lines), goals=goals).met


@pytest.mark.parametrize(("henries", "farads"), [(1e-9, 1e-12), (2e-9, 2e-12), (4e-8, 1e-11)])
def test_a_start_far_off_in_frequency_keeps_all_its_parts(henries, farads):
    parts = [co.SeriesL(co.Var(henries)) if k % 2 else co.ShuntC(co.Var(farads)) for k in range(5)]
    assert co.optimize(co.Cascade(parts), goals=low_pass(31.1).goals).met


def test_total_reflection_is_no_success():
    design = co.optimize(co.Cascade([co.SeriesC(co.Var(1e-12))]), band="0-1 GHz")
    assert (design.worst, design.result.success) == (pytest.approx(1), False)
    assert "as bad as it can be" in str(design)


def test_a_pass_band_by_insertion_loss_is_the_same_chebyshev_filter():
    ripple = -10 * np.log10(0.99)
    goals = [
        co.InsertionLoss("0-1 GHz", at_most=ripple),
        co.InsertionLoss("2-4 GHz", at_least=LIMIT),
    ]
    design = co.optimize(low_pass(30).initial, goals=goals)
    np.testing.assert_allclose(design.margins, 0, atol=1e-5)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "at_least"),
        ({"at_least": -20}, "positive"),
        ({"at_least": 20, "at_most": 10}, "contradicts"),
        ({"at_least": 20, "weight": 0}, "weight"),
    ],
)
def test_a_bad_goal_is_named(options, cause):
    with pytest.raises(co.InputError, match=cause):
        co.ReturnLoss("1-2 GHz", **options)
