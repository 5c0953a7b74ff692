import numpy as np
import pytest

import circuitopt as co
from tests.nodal.random_circuits import block

R, LINE, PAIR = co.SeriesR(50), co.Line(50, 90, 1e9), co.CoupledLines(70, 40, 90, 1e9)
ENDS = {"in": 50, "out": 50}
THROUGH = [(LINE, "in", "out")]


@pytest.mark.parametrize(
    ("branches", "ports", "message"),
    [
        ([*THROUGH, (R, "in", "otu")], ENDS, '"otu".* nothing else; did you mean "out"'),
        ([*THROUGH, (LINE, "in", "x")], ENDS, '"x".* nothing else.* "open"'),
        ([(PAIR, "in", "out", "x", "y")], ENDS, '"x".* nothing else'),
        (THROUGH, {"in": 50, "outt": 50}, 'port 2 .*"outt".* did you mean "out"'),
        (THROUGH, {"in": 50, ("out", "n"): 50}, 'port 2 .*"n"'),
        (THROUGH, {"in": 50, "ground": 50}, "port 2 is on ground"),
        (THROUGH, {("in", "in"): 50}, '"in" twice'),
        (THROUGH, {"in": 50, "out": -5}, "port 2 impedance"),
        (THROUGH, {"in": {"a": 5}, "out": {"b": 5}}, "same names"),
        (THROUGH, {}, "ports must be a dict"),
        (THROUGH, ["in", "out"], "ports must be a dict"),
        ([(PAIR, "in", "out")], ENDS, "CoupledLines at .*'in'.* takes 4 nodes, not 2"),
        ([(LINE, "in", "out", "x")], ENDS, "takes 2 nodes, not 3"),
        ([(co.ShuntC(1e-12),)], ENDS, "takes 1 or 2 nodes, not 0"),
        ([*THROUGH, (R, "x", "y"), (R, "y", "x")], ENDS, 'no port reaches .*"x", "y"'),
        ([*THROUGH, (R, "in", "in")], ENDS, "both ends on one node"),
        ([*THROUGH, (R, "gnd", "0")], ENDS, "nothing but ground"),
        ([(LINE, 1, 2)], ENDS, "plain text"),
        ([("in", "out", LINE)], ENDS, "begins with an element"),
        ([([PAIR, R], "in", "out")], ENDS, "own branch"),
        ([([], "in", "out")], ENDS, "empty"),
        ([LINE], ENDS, "an element and its nodes"),
        ([], ENDS, "none"),
        (THROUGH * 5001, ENDS, "5,000"),
    ],
)
def test_a_bad_circuit_is_refused_with_its_cause(branches, ports, message):
    with pytest.raises(co.InputError, match=message):
        co.Circuit(branches, ports)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: co.Cascade([PAIR]), "branch of a Circuit"),
        (lambda: co.Cascade([block(np.random.default_rng(0), 3)]), "3 ports"),
        (lambda: co.CoupledCoils([1e-9], 0.5), "2 to 16"),
        (lambda: co.CoupledCoils([1e-9, -1e-9], 0.5), "inductance"),
        (lambda: co.CoupledCoils([1e-9] * 2, 1.2), "-1 to 1"),
        (lambda: co.CoupledCoils([1e-9] * 3, [0.5, 0.5]), "1 or 3"),
        (lambda: -2 * co.Var(1), "factor"),
        (lambda: co.Var(1) * co.Var(2), "another Var"),
    ],
)
def test_a_bad_element_is_refused(make, message):
    with pytest.raises(co.InputError, match=message):
        make()


def test_a_shunt_part_hangs_from_a_node_however_it_is_written():
    expected = co.Cascade([co.ShuntC(1e-12), LINE]).s([1e9])
    for nodes in ["in"], ["in", "ground"], ["GND", "in"]:
        circuit = co.Circuit([(co.ShuntC(1e-12), *nodes), *THROUGH], ENDS)
        assert circuit.s([1e9]) == pytest.approx(expected)


def test_a_dense_mesh_is_refused():
    pairs = np.random.default_rng(0).integers(1, 1500, (3000, 2))
    ring = [(R, f"n{k}", f"n{(k + 1) % 1500}") for k in range(1500)]
    with pytest.raises(co.InputError, match="meshed too densely"):
        co.Circuit(ring + [(LINE, f"n{a}", f"n{b}") for a, b in pairs], {"n0": 50})
