import numpy as np
import pytest
import skrf
from hypothesis import given

import circuitopt as co
from tests import oracles
from tests.strategies import IDEAL, F, circuits


def differences(circuit, f, of):
    values, columns = circuit.netlist.values, []
    for step in np.diag(1e-6 * values):
        up, down = (getattr(circuit.with_values(values + s), of)(f) for s in (step, -step))
        columns.append((up - down) / 2e-6)
    return np.reshape(columns, (len(values), len(f))).T


def assert_gradients(circuit, f):
    for of in "reflection", "transmission":
        relative = circuit.jacobian(f, of=of) * circuit.netlist.values
        np.testing.assert_allclose(relative, differences(circuit, f, of), rtol=1e-5, atol=1e-7)


@given(circuits())
def test_the_response_agrees_with_scikit_rf(circuit):
    reflection, transmission = oracles.response(circuit, F)
    np.testing.assert_allclose(circuit.reflection(F), reflection, rtol=0, atol=1e-10)
    np.testing.assert_allclose(circuit.transmission(F), transmission, rtol=0, atol=1e-10)
    known = oracles.network(circuit.elements, F)
    np.testing.assert_allclose(circuit.to_network(F).s, known.s, rtol=0, atol=1e-10)


@given(circuits(most=14))
def test_gradients_agree_with_differences(circuit):
    assert_gradients(circuit, F)


@given(circuits())
def test_a_batch_is_its_circuits_one_by_one(circuit):
    values = circuit.netlist.values[:, None] * [0.9, 1.0, 1.2]
    batch, slopes = circuit.evaluator(F).linearise(values[:, :, None])
    for k, own in enumerate(values.T):
        single = circuit.with_values(own)
        np.testing.assert_allclose(batch.reflection[k], single.reflection(F), atol=1e-12)
        columns = slopes.reflection[:, k].T
        np.testing.assert_allclose(columns * own, single.jacobian(F) * own, atol=1e-8)


@given(circuits(IDEAL, most=30))
def test_zero_hertz_is_the_limit_of_low_frequencies(circuit):
    assert np.isfinite(circuit.jacobian([0])).all()
    assert np.isfinite(circuit.jacobian([0], of="transmission")).all()
    assert np.isfinite(circuit.to_network([0]).s).all()
    np.testing.assert_allclose(circuit.reflection(0), circuit.reflection(1e-6), atol=1e-6)


@pytest.mark.parametrize(
    ("elements", "f", "rho"),
    [
        ([co.Line(co.Var(30), co.Var(180), 1e9)], 1e9, 1 / 3),
        ([co.Line(co.Var(5000**0.5), co.Var(90), 1e9)], 1e9, 0),
        ([co.Line(co.Var(30), co.Var(90), 1e9)], 0, 1 / 3),
        ([co.OpenStub(co.Var(30), co.Var(90), 1e9)] * 25, 1e9, -1),
        ([co.ShortStub(co.Var(30), co.Var(180), 1e9)], 1e9, -1),
        ([co.ShortStub(co.Var(30), co.Var(90), 1e9)], 1e9, 1 / 3),
        ([co.SeriesC(co.Var(1e-12))] * 2, 0, 1),
        ([co.ShuntL(co.Var(1e-9)), co.SeriesC(co.Var(1e-15))] * 100, 0, -1),
    ],
)
def test_singular_points_have_their_known_values_and_gradients(elements, f, rho):
    circuit = co.Cascade(elements, 50, 100)
    assert circuit.reflection(f) == pytest.approx(rho, abs=1e-12)
    assert_gradients(circuit, [f])


def test_a_tied_variable_is_one_column():
    z0, part = co.Var(70), co.Var(2e-12)
    lines = [co.Line(z0, 50, 1e9), co.Line(z0, co.Var(40), 1e9), co.OpenStub(z0, 20, 1e9)]
    circuit = co.Cascade([co.ShuntC(part), *lines, co.ShuntC(part)], load=20)
    assert circuit.jacobian(F).shape == (F.size, 3)
    assert_gradients(circuit, F)


def test_a_conjugate_load_reflects_nothing():
    assert co.Cascade([], 20 + 30j, 20 - 30j).reflection(1e9) == 0


def test_a_block_that_passes_nothing_shows_its_own_reflection():
    s = np.tile([[0.5, 0], [0, -0.2]], (2, 1, 1))
    block = co.Block(skrf.Network(f=[0, 2e9], f_unit="Hz", s=s, z0=50))
    circuit = co.Cascade([block, co.SeriesL(co.Var(1e-9))])
    np.testing.assert_allclose(circuit.to_network([1e9]).s[0, 0], [0.5, 0], atol=1e-12)
    np.testing.assert_allclose(circuit.jacobian([1e9]) * 1e-9, 0, atol=1e-12)


def test_many_frequencies_give_what_few_do():
    circuit = co.Cascade([co.Line(co.Var(40 + k), 50, 1e9) for k in range(60)], load=80)
    f = np.linspace(0, 2e9, 9001)
    np.testing.assert_allclose(circuit.jacobian(f)[::1000], circuit.jacobian(f[::1000]), atol=1e-13)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: co.Line(0, 90, 1e9), "impedance.*positive"),
        (lambda: co.Line(co.Var(-5), 90, 1e9), "impedance.*positive"),
        (lambda: co.Line(50, -1, 1e9), "length"),
        (lambda: co.Line(50, 90, 0), "f0"),
        (lambda: co.Line(50, 90, 1e9, loss=-1), "loss"),
        (lambda: co.SeriesL("1nH"), "inductance"),
        (lambda: co.ShuntC(1e-12, q=0), "q"),
        (lambda: co.Var(np.nan), "finite"),
        (lambda: co.Var(10, 20, 120), "outside its bounds"),
        (lambda: co.Var(50, 120, 20), "reversed"),
        (lambda: co.Substrate(er=3.66, height=0.508), "metres"),
        (lambda: co.Substrate(er=0.5, height=1e-3), "er"),
        (lambda: co.Block(5), "skrf.Network"),
        (lambda: co.Cascade([50]), "not an element"),
        (lambda: co.Cascade([co.SeriesR(1)] * 1001), "limit"),
        (lambda: co.Cascade([]).reflection([-1]), "negative"),
        (lambda: co.Cascade([]).reflection("1 GHz"), "Hz"),
    ],
)
def test_bad_input_is_named(make, cause):
    with pytest.raises(co.InputError, match=cause):
        make()


@given(circuits())
def test_states_are_a_batch_axis(circuit):
    loads = {"a": circuit.load, "b": 20 + 5j}
    both = co.Cascade(circuit.elements, circuit.source, loads)
    for k, load in enumerate(loads.values()):
        single = co.Cascade(circuit.elements, circuit.source, load)
        np.testing.assert_allclose(
            both.transmission(F)[k], oracles.response(single, F)[1], atol=1e-10
        )
        np.testing.assert_allclose(both.jacobian(F)[k], single.jacobian(F), rtol=1e-6)


def test_a_velocity_factor_gives_the_length_to_cut():
    line = co.Line(75, 90, 145e6, velocity_factor=0.66)
    assert line.describe(145e6).physical_length == "34.114 cm at velocity factor 0.66"


def test_designators_count_each_letter_from_the_source():
    elements = [
        co.ShuntC(1),
        co.Line(1, 1, 1),
        co.ShuntTrap(1, 1),
        co.SeriesC(1),
        co.Transformer(2),
    ]
    assert co.Cascade(elements).designators == ("C1", "TL1", "L1 C2", "C3", "T1")
