"""Goals around a transistor, against scikit-rf's figures for it."""

import numpy as np
import pytest
from hypothesis import given

import circuitopt as co
from tests import oracles
from tests.conftest import transistor
from tests.strategies import F, circuits


def stage(device, *middle):
    before = [co.ShuntC(co.Var(2e-12)), co.SeriesL(co.Var(3e-9))]
    after = [co.ShuntL(co.Var(8e-9)), co.SeriesC(co.Var(2e-12))]
    return co.Cascade([*before, co.Block(device), *middle, *after])


def mu(circuit, f):
    (s11, s12), (s21, s22) = oracles.network(circuit.elements, f).s.transpose(1, 2, 0)
    return (1 - abs(s11) ** 2) / (abs(s22 - (s11 * s22 - s12 * s21) * s11.conj()) + abs(s12 * s21))


@pytest.mark.parametrize(
    "goals",
    [
        [co.Gain("2 GHz", at_least=10)],
        [co.ReturnLoss("2 GHz", at_least=20), co.ReturnLoss("2 GHz", at_least=20, port=2)],
    ],
)
def test_a_simultaneous_match_reaches_the_maximum_available_gain(goals):
    device = transistor()
    design = co.optimize(stage(device), goals=goals)
    assert design.worst_gain == pytest.approx(device["2ghz"].max_gain[0], rel=1e-4)


def test_the_search_finds_that_match_on_a_footprint():
    device = transistor()
    footprint = ["shunt", "series", co.Block(device), "shunt", "series"]
    best = co.design_match(50, "2 GHz", footprint=footprint)[0]
    assert best.worst_gain == pytest.approx(device["2ghz"].max_gain[0], rel=1e-4)


def test_a_window_gives_flatness():
    design = co.optimize(stage(transistor()), goals=co.Gain("1.8-2.2 GHz", at_least=11, at_most=12))
    db = 20 * np.log10(abs(oracles.response(design.circuit, np.linspace(1.8e9, 2.2e9, 401))[1]))
    assert design.met
    assert design.margins[0] == pytest.approx(min(db.min() - 11, 12 - db.max()), abs=1e-4)


def test_stability_is_held_while_the_gain_is_raised():
    circuit, f = stage(transistor(feedback=0.2), co.ShuntR(co.Var(300))), np.linspace(1e9, 3e9, 801)
    assert mu(circuit, f).min() < 1
    goals = [co.Gain("2 GHz", at_least=3), co.Stability("1-3 GHz", at_least=1.01)]
    design = co.optimize(circuit, goals=goals)
    assert design.met
    assert mu(design.circuit, f).min() == pytest.approx(1.01, abs=1e-4)


def test_a_reflection_above_one_is_not_met():
    circuit = co.Cascade([co.Block(transistor(feedback=0.3)), co.ShuntL(2e-9)], load=500)
    with pytest.warns(UserWarning, match="may oscillate"):
        design = co.evaluate(circuit, band="1-3 GHz")
    assert (design.worst > 1, design.met, "may oscillate" in str(design)) == (True, False, True)


@pytest.mark.parametrize(
    "goal",
    [co.ReturnLoss(1e9, at_least=9, port=2), co.Stability(1e9), co.Gain(1e9, at_least=-3)],
    ids=str,
)
@given(circuit=circuits(most=8))
def test_each_errors_gradient_agrees_with_differences(goal, circuit):
    (criterion,), values = goal.criteria, circuit.netlist.values
    evaluator = circuit.evaluator_at(criterion.terminated(circuit).terminations.ports(F))
    errors, slopes = criterion.moduli(*evaluator.linearise())
    for step, slope in zip(np.diag(1e-6 * values), slopes * values[:, None], strict=True):
        up, down = (criterion.errors(evaluator.sweep((values + s)[:, None])) for s in (step, -step))
        np.testing.assert_allclose(
            slope / errors, (up - down) / 2e-6 / errors, rtol=1e-3, atol=1e-4
        )


def test_a_lossless_circuit_is_stable_and_the_goal_costs_it_nothing():
    circuit = co.Cascade([co.SeriesL(co.Var(4e-9)), co.ShuntC(co.Var(1e-12))], 50, 200)
    design = co.optimize(circuit, band="2 GHz", goals=co.Stability("1-3 GHz"))
    assert design.met
    assert design.worst < 1e-9


def test_reflecting_everything_does_not_pass_for_stability():
    blocked = [co.SeriesC(1e-18), co.Block(transistor(feedback=0.2)), co.SeriesC(1e-18)]
    assert not co.evaluate(co.Cascade(blocked), band="2 GHz", goals=co.Stability("1-3 GHz")).met


@pytest.mark.parametrize("goals", [[], [co.Stability("1-3 GHz"), co.Gain("2 GHz", at_most=12)]])
def test_a_search_around_an_unstable_transistor_asks_for_a_resistor(goals):
    footprint = ["shunt", "series", co.Block(transistor(feedback=0.3)), "shunt"]
    with pytest.raises(co.InputError, match=r"mu is 0\..*resistor"):
        co.design_match(50, "2 GHz", footprint=footprint, goals=goals)
