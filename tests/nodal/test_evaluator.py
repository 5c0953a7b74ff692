import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose

import circuitopt as co
from circuitopt.circuit.nodal import evaluator
from circuitopt.circuit.nodal.reduction import Split
from tests import strategies
from tests.nodal import cases, reference
from tests.nodal.random_circuits import block, circuits, in_scikit_rf
from tests.strategies import F


def assert_slopes_are_differences(circuit, f):
    prepared, values = circuit.evaluator(f), circuit.netlist.values
    steps = 1e-6 * np.diag(values)[:, :, None]
    up, down = (prepared.sweep(values[:, None, None] + each) for each in (steps, -steps))
    slopes = prepared.linearise()[1]
    for pair in itertools.product(range(len(circuit.ports)), repeat=2):
        exact = (slopes.s(*pair).T * values).T
        assert_allclose(exact, (up.s(*pair) - down.s(*pair)) / 2e-6, atol=1e-6, rtol=1e-5)


@settings(max_examples=25)
@given(circuits())
def test_random_circuits_agree_with_scikit_rf_and_with_differences(circuit):
    assert_allclose(circuit.to_network(F).s, in_scikit_rf(circuit, F).s, atol=1e-6)
    assert_slopes_are_differences(circuit, F)


@pytest.mark.parametrize("name", cases.CASES)
def test_the_cases_agree_with_the_reference_simulator(name):
    case = cases.CASES[name]
    circuit, names = cases.circuit(case)
    edges = [edge for goal in case["goals"] for edge in goal["band"]]
    f = np.linspace(min(edges), max(edges), 11)
    values = {name: case["variables"][name][0] for name in names}
    s, (slopes,) = reference.simulate(case, values, f, [(len(circuit.ports) - 1, 0)])
    assert_allclose(circuit.s(f), s, atol=1e-11)
    own = circuit.evaluator(f).linearise()[1].s(len(circuit.ports) - 1, 0)
    assert_allclose(own.T * circuit.netlist.values, slopes, atol=1e-6, rtol=1e-5)


@settings(max_examples=15)
@given(strategies.circuits())
def test_a_chain_of_branches_is_the_cascade(cascade):
    count = len(cascade.elements)
    ports = {"n0": cascade.source, f"n{count}": cascade.load}
    apart = [(each, f"n{k}", f"n{k + 1}") for k, each in enumerate(cascade.elements)]
    f = np.r_[0, F]
    for branches in apart, [(list(cascade.elements), *ports)]:
        circuit = co.Circuit(branches, ports)
        assert_allclose(circuit.s(f), cascade.s(f), atol=1e-11)
        assert_allclose(circuit.jacobian(F), cascade.jacobian(F), rtol=1e-7, atol=1e-12)
        phases = circuit.evaluator(F).sweep().phase / cascade.evaluator(F).sweep().phase
        assert_allclose(phases, phases[0], atol=1e-6)


def test_half_wave_lines_and_0_hz_are_plain_wires():
    arm = co.Line(co.Var(70), co.Var(90), 1e9)
    divider = co.Circuit(
        [(arm, "in", "a"), (arm, "in", "b"), (co.SeriesR(100), "a", "b")],
        {"in": 50, "a": 50, "b": 50},
    )
    junction, signs = np.full((3, 3), 2 / 3) - np.eye(3), np.array([-1, 1, 1])
    expected = [junction, junction * np.outer(signs, signs), junction]
    assert_allclose(divider.s([0, 2e9, 4e9]), expected, atol=1e-14)
    assert_slopes_are_differences(divider, np.array([1e9, 2e9, 2e9 + 1]))


def test_loops_of_shorts_and_islands_at_0_hz():
    wire, coil, cap = co.Line(50, 0, 1e9), co.SeriesL(1e-9), co.SeriesC(1e-12)
    loops = [(wire, "a", "b"), (wire, "a", "b"), (coil, "b", "c"), (coil, "b", "c")]
    island = [(cap, "a", "x"), (co.SeriesR(7), "x", "y"), (cap, "y", "c")]
    s = co.Circuit(loops + island, {"a": 50, "c": 50}).s([0])
    assert_allclose(s[0], [[0, 1], [1, 0]], atol=1e-13)


def test_a_floating_transformer_into_a_floating_port():
    branches = [(co.Transformer(co.Var(0.5)), "in", ("p", "n")), (co.SeriesR(100), "p", "q")]
    circuit = co.Circuit(branches, {"in": 50, ("q", "n"): 100})
    assert_allclose(circuit.s([0, 1e9]), [[[0, 0.5**0.5], [0.5**0.5, 0.5]]] * 2, atol=1e-14)
    assert_slopes_are_differences(circuit, F)


def test_three_coils_have_their_impedance_matrix():
    inductances, k = np.array([4e-9, 9e-9, 16e-9]), co.Var(0.6, 0, 1)
    coils = co.CoupledCoils([co.Var(x) for x in inductances], [k, -0.2, 0], q=30)
    nodes = [node for name in "abc" for node in (name, "ground")]
    circuit = co.Circuit([(coils, *nodes)], dict.fromkeys("abc", 50))
    couplings = np.array([[1, 0.6, -0.2], [0.6, 1, 0], [-0.2, 0, 1]]) + np.eye(3) / 30j
    z = 2j * np.pi * F[:, None, None] * couplings * np.sqrt(np.outer(inductances, inductances))
    assert_allclose(circuit.to_network(F).z, z, atol=1e-9)
    assert_slopes_are_differences(circuit, F)


def test_a_multiple_of_a_variable_is_that_variable():
    c = co.Var(2e-12, 1e-12, 4e-12)
    cascade = co.Cascade([co.ShuntC(c * 3), co.SeriesL(5e-9), co.ShuntC(c / 2)])
    assert cascade.variables == (c,)
    moved = cascade.with_values([2e-12 * (1 + 1e-7)])
    assert float(moved.elements[0].value) / float(moved.elements[2].value) == pytest.approx(6)
    change = (moved.reflection(F) - cascade.reflection(F)) / 2e-19
    assert_allclose(cascade.jacobian(F)[:, 0], change, rtol=1e-5)


def with_large_block():
    box, nodes = block(np.random.default_rng(1), 16), [f"x{k}" for k in range(16)]
    branches = [
        (box, *nodes),
        ([co.ShuntC(co.Var(1e-12)), co.SeriesL(co.Var(4e-9))], "in", "x0"),
        (co.Line(co.Var(60), 180, 1e9), "x0", "mid"),
        (co.SeriesC(co.Var(2e-12)), "mid", "x1"),
        *((co.ShuntR(30), node) for node in nodes[4:]),
    ]
    return co.Circuit(branches, {"in": 50, "x2": {"near": 20 - 9j, "far": 70}, "x3": 75})


def test_a_large_fixed_block_is_reduced_and_changes_nothing(monkeypatch):
    reduced = with_large_block()
    monkeypatch.setattr(Split, "if_worthwhile", lambda *_: None)
    assert reduced.wiring.split.varied.nodes.size == 4
    assert_slopes_are_differences(reduced, F)
    one, other = (each.evaluator(F).linearise() for each in (reduced, with_large_block()))
    for read in (
        lambda response, _: response.s(1, 2),
        lambda response, _: response.voltage("x9", 0),
        lambda response, _: response.branch(0, 1),
        lambda response, _: response.adjoint_branch(0, 0),
        lambda response, _: response.phase / response.phase[0, 0],
        lambda _, slopes: (slopes.voltage("mid", 2).T * reduced.netlist.values).T,
    ):
        assert_allclose(read(*one), read(*other), atol=1e-10)


def test_each_state_is_the_circuit_with_those_terminations():
    branches = [(co.Line(co.Var(70), 60, 1e9), "a", "b"), (co.SeriesC(1e-12), "b", "c")]
    ports = {"a": {"on": 20, "off": 90j + 5}, "b": 50, "c": {"off": 75, "on": 30}}
    alone = [{"a": 20, "b": 50, "c": 30}, {"a": 5 + 90j, "b": 50, "c": 75}]
    expected = [co.Circuit(branches, each).s(F) for each in alone]
    assert_allclose(co.Circuit(branches, ports).s(F), expected, atol=1e-14)


def test_branches_take_the_power_that_the_ports_do_not():
    circuit = with_large_block()
    response = circuit.evaluator(F).sweep()
    states = [response.branch(k, 2) for k in range(len(circuit.branches))]
    taken = sum((volts * amps.conj()).real.sum(axis=0) for volts, amps in states)
    assert_allclose(taken + sum(abs(response.s(to, 2)) ** 2 for to in range(3)), 1)


def test_a_ladder_keeps_a_narrow_band_however_it_is_listed():
    rungs = [(co.SeriesL(co.Var(1e-9)), f"{r}{k}", f"{r}{k + 1}") for r in "ab" for k in range(200)]
    rungs += [(co.SeriesC(1e-12), f"a{k}", f"b{k}") for k in range(201)]
    order = np.random.default_rng(0).permutation(len(rungs))
    circuit = co.Circuit([rungs[k] for k in order], {"a0": 50, "b200": 50})
    kept = [np.zeros(each.shape[-1], bool) for each in circuit.wiring.topology.terminals]
    pattern = circuit.wiring.topology.pattern(kept)
    assert (pattern.size, pattern.width) == (402, 2)


def test_a_sweep_in_pieces_is_the_same_sweep(monkeypatch):
    circuit = with_large_block()
    values = circuit.netlist.values[:, None] * np.linspace(1, 2, F.size)
    whole = circuit.evaluator(F).sweep(values)
    monkeypatch.setattr(evaluator, "MOST_ENTRIES", 1000)
    monkeypatch.setattr(evaluator, "BLOCK_ENTRIES", 8 * circuit.wiring.entries)
    pieces = circuit.evaluator(F).sweep(values)
    assert type(pieces) is not type(whole)
    assert_allclose(pieces.s(2, 0), whole.s(2, 0), atol=1e-12)
    assert_allclose(pieces.voltage("mid", 1), whole.voltage("mid", 1), atol=1e-10)
    assert_allclose(pieces.phase, whole.phase, atol=1e-10)
    with pytest.raises(co.InputError, match="too large to optimise"):
        co.optimize(circuit, band="1-2 GHz")
