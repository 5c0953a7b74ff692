"""Circuits through every step: optimise, snap, centre, tune, draw, save and reopen."""

import csv
import json

import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose

import circuitopt as co
from circuitopt.circuit.nodal import evaluator
from circuitopt.loads import read_network
from circuitopt.results.tuning import start_tuning
from circuitopt.solving.samples import Samples
from circuitopt.specs.specification import Specification
from tests.nodal import cases, reference

BAND = "2.4-2.5 GHz"
QUICK = "wilkinson_4", "branch_line_3", "balun", "nfc", "decoupling"


def solved(case):
    """Return the design, and its goals' margins as the reference simulator finds them."""
    circuit, names = cases.circuit(case)
    design = co.optimize(circuit, goals=cases.goals(case))
    return design, reference.margins(case, dict(zip(names, design.result.x, strict=True)))


@pytest.mark.parametrize(
    "name",
    [pytest.param(n, marks=[pytest.mark.slow] * (n not in QUICK)) for n in cases.CASES],
)
def test_every_case_reaches_its_margin_in_the_reference_simulator(name):
    design, margins = solved(cases.CASES[name])
    hard = np.array([goal.hard for goal in design.goals])
    assert margins[~hard].min() > cases.CASES[name]["margin"] - 0.05
    assert (margins[hard] > -1e-6).all()
    assert_allclose(design.margins, margins, atol=0.01)


@pytest.fixture(scope="module")
def divider():
    return solved(cases.CASES["wilkinson_2"])[0]


@pytest.fixture(scope="module")
def balun():
    """A lattice, with one coil twice another and a pin that has two states."""
    coil, cap = co.Var(3e-9), co.Var(1e-12)
    branches = [
        *[(co.SeriesL(coil), "u", "p"), (co.ShuntC(cap), "p"), (co.SeriesC(cap), "u", "n")],
        *[(co.ShuntL(coil), "n"), (co.SeriesL(2 * coil), "p", "q"), (co.SeriesC(9e-15), "q", "n")],
    ]
    circuit = co.Circuit(branches, {"u": 50, "p": {"tx": 50, "rx": 47}, "n": 50})
    goals = [co.ReturnLoss(BAND, at_least=20), co.Balance(BAND, ("p", "n"), at_least=20, hard=True)]
    return co.optimize(circuit, goals=goals)


def test_the_divider_has_cohns_impedances_and_a_table_of_its_nodes(divider):
    impedances = [float(divider.circuit.elements[k].z0) for k in (0, 3)]
    assert impedances == pytest.approx([81.99, 60.98], abs=0.01)
    assert 'Ports 1 "in" (50 ohm), 2 "a2"' in repr(divider)
    assert "a1, b1" in repr(divider)
    assert divider.limit is None


def test_a_quadrature_hybrid_is_balanced_at_90_degrees_in_one_direction():
    main, shunt = co.Line(50 / 2**0.5, 90, 1e9), co.Line(50, 90, 1e9)
    branches = [(main, "in", "a"), (shunt, "a", "b"), (main, "b", "iso"), (shunt, "iso", "in")]
    hybrid = co.Circuit(branches, dict.fromkeys(["in", "a", "b", "iso"], 50))
    goals = [co.Balance((1e9, 1e9), ("a", "b"), degrees=x, at_least=0) for x in (90, 0, -90)]
    lagging, equal, leading = co.evaluate(hybrid, goals=goals).margins
    assert (lagging > 200, equal, leading < -200) == (True, pytest.approx(0, abs=1e-9), True)


@pytest.mark.parametrize(
    "values", ["E24", pytest.param(co.typical_parts("0402"), id="library", marks=pytest.mark.slow)]
)
def test_a_balun_is_snapped_tuned_saved_and_reopened(balun, values, tmp_path):
    snapped = co.snap(balun, values)
    sizes = [float(element.values[0]) for element in snapped.circuit.elements]
    assert all(float(f"{size:.2g}") == pytest.approx(size, rel=1e-9, abs=0) for size in sizes)
    assert (sizes[0], sizes[1]) == (sizes[3], sizes[2])
    assert snapped.met
    reopened = co.read_design(snapped.save(tmp_path / "balun.json"))
    assert repr(reopened) == repr(snapped)
    tuning = start_tuning(reopened)
    tuning.set("C1", 0.5e-12)
    assert not tuning.design.met
    tuning.optimize()
    assert tuning.design.met


def test_the_tuner_moves_a_multiple_with_its_variable(balun):
    tuning = start_tuning(balun)
    tuning.set("L1", "4 nH")
    assert tuning.controls[0].name == "L1 = L2 = L3 / 2"
    assert float(tuning.circuit.elements[4].value) == pytest.approx(8e-9, abs=0)
    tuning.optimize()
    assert tuning.design.margins[0] == pytest.approx(balun.margins[0], abs=1e-3)
    assert len(balun.tune().view["charts"]) == 2


@pytest.mark.slow
def test_centring_raises_the_margin_at_the_worst_corner(divider):
    tolerance = {"z0": 0.02, "R": 0.05}
    spread = co.analyze_tolerance(divider, tolerance, samples=200, progress=False)
    centred = co.optimize(divider, tolerance=tolerance)
    assert min(spread.margins) + 0.01 < min(centred.margins) < min(divider.margins)
    values = divider.circuit.netlist.values
    corners = (
        1 + np.array([0.02, 0.05] * 2) * (2 * np.array(x) - 1) for x in np.ndindex(2, 2, 2, 2)
    )
    case, names = cases.CASES["wilkinson_2"], ["z1", "r1", "z2", "r2"]
    every = [
        reference.margins(case, dict(zip(names, values * x, strict=True)), 41) for x in corners
    ]
    assert_allclose(spread.margins, np.min(every, axis=0), atol=0.01)
    assert spread.yield_ == 1
    assert "fall of least margin" in repr(spread)
    assert {"S11", "S32"} <= {line.get_label() for line in spread.plot().lines}


def test_files_hold_the_circuit(divider, tmp_path):
    f = np.linspace(1e9, 2e9, 5)
    path = divider.save(tmp_path / "divider.s3p", frequencies=f)
    for network in read_network(path), skrf.io.Touchstone(path):
        assert_allclose(network.s, divider.circuit.s(f), atol=1e-14)
    with divider.save(tmp_path / "divider.csv", frequencies=f).open() as file:
        isolation = [float(row["s32_db"]) for row in csv.DictReader(file)]
    assert_allclose(isolation, 20 * np.log10(np.abs(divider.circuit.s(f)[:, 2, 1])))
    assert ".subckt divider in a2 b2" in divider.save(tmp_path / "divider.cir").read_text()
    assert divider.save(tmp_path / "divider.html").read_text().count("<svg") == 3
    assert divider.save(tmp_path / "bom.csv", view="bom").read_text().count("ohm") == 2
    with pytest.raises(co.InputError, match=r"3-port.*\.s3p"):
        divider.save(tmp_path / "divider.s2p")


def test_coupled_parts_are_saved_and_measured_on_a_board(tmp_path):
    board = co.Substrate(2.2, 0.5e-3, above=0.5e-3)
    branches = [
        (co.CoupledLines(co.Var(60), 40, 90, 1e9), "a", "b", "c", "d"),
        (co.CoupledCoils([co.Var(1e-7), 2e-7], co.Var(0.9)), "d", "ground", "p", "n"),
    ]
    circuit = co.Circuit(branches, {"a": 50, "b": 50, "c": lambda f: 50 + 0 * f, ("p", "n"): 100})
    design = co.optimize(circuit, goals=co.ReturnLoss((1e9, 1e9), port=4, at_least=3), medium=board)
    assert float(design.circuit.elements[1].coupling[0]) <= 1
    pair = board.pair(1e9, z_even=float(design.circuit.elements[0].z_even), z_odd=40)
    assert f"{1e3 * pair.width:.3f} mm wide, gap {1e3 * pair.gap:.3f} mm" in repr(design)
    with pytest.warns(UserWarning, match="function"):
        path = design.save(tmp_path / "coupler.json")
    assert_allclose(co.read_design(path).circuit.s([1e9]), design.circuit.s([1e9]), atol=1e-12)
    document = json.loads(path.read_text())
    document["circuit"]["branches"].pop()
    path.write_text(json.dumps(document))
    with pytest.raises(co.InputError, match="damaged"):
        co.read_design(path)


@pytest.mark.parametrize("name", ["branch_line_3", "balun", "nfc", "coupled_filter_3"])
def test_pictures_show_every_limit_and_every_part(name):
    circuit, goals = cases.circuit(cases.CASES[name])[0], cases.goals(cases.CASES[name])
    design = co.evaluate(circuit, goals=goals)
    lines = [line for ax in design.plot().figure.axes for line in ax.lines]
    levels = {round(-line.get_ydata()[0], 6) for line in lines if len(line.get_ydata()) == 2}
    assert levels == {x for goal in goals for x in (goal.at_least, goal.at_most) if x is not None}
    words = {word for text in design.plot_schematic().texts for word in text.get_text().split()}
    assert words >= {*circuit.designators, *(port.plus for port in circuit.terminals)}


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        (co.ReturnLoss(BAND, port=5, at_least=9), "no port 5: the circuit has 3"),
        (co.InsertionLoss(BAND, ports=(4, 1), at_least=9), "no port 4"),
        (co.Balance(BAND, ("a2", "b22"), at_least=9), '"b22".* did you mean "b2"'),
    ],
)
def test_a_goal_on_what_is_not_there_is_refused(divider, goal, message):
    with pytest.raises(co.InputError, match=message):
        co.optimize(divider, goals=goal)


def test_what_a_circuit_cannot_do_is_refused(divider, tmp_path):
    with pytest.raises(co.InputError, match="only a cascade"):
        co.to_board(divider, co.Substrate(4.3, 1e-3))
    with pytest.raises(co.InputError, match="only a cascade"):
        divider.save(tmp_path / "divider.dxf")
    floating = co.Circuit([(co.Transformer(1), "a", ("p", "n"))], {"a": 50, ("p", "n"): 50})
    for circuit, message in (floating, "two ports"), (co.Cascade([]), "as a Circuit"):
        with pytest.raises(co.InputError, match=message):
            co.evaluate(circuit, goals=co.Balance(BAND, ("p", "n"), at_least=20))
    one_port = co.Circuit([(co.ShuntR(co.Var(30)), "a")], {"a": 50})
    assert co.optimize(one_port, band=BAND).worst < 1e-9
    with pytest.raises(co.InputError, match="no port 2"):
        co.optimize(one_port, band=BAND, objective="gain")


@pytest.mark.slow
def test_a_multiplexer_of_five_channels_settles_with_every_goal_met():
    sizes = {"branches": 5, "ports": 6, "goals": 15}
    design, margins = solved(cases.LARGE | {key: cases.LARGE[key][:n] for key, n in sizes.items()})
    assert margins.min() > 3
    assert design.result.nfev < 600


def test_goals_that_share_samples_keep_their_own_derivatives(monkeypatch):
    monkeypatch.setattr(evaluator, "FEWEST_SPARED", 0)
    parts = [co.ShuntC(co.Var(2e-12)), co.SeriesL(co.Var(8e-9), q=50), co.ShuntC(co.Var(3e-12))]
    band = "0.5-1 GHz"
    goals = [
        co.ReturnLoss(band, at_least=15),
        co.GroupDelay(band, at_most=3e-10),
        co.Rating(band, power=10, amps=0.6),
    ]
    circuits = co.Cascade(parts), co.Circuit([(parts, "a", "b")], {"a": 50, "b": 50})
    one, other = (Samples(each, Specification(goals=tuple(goals))) for each in circuits)
    values = circuits[0].netlist.values
    assert_allclose(other.scores(values[:, None]), one.scores(values[:, None]))
    found = [each.linearise(values) for each in (one, other)]
    slopes = [(x.jacobian * x.residuals.conj()[:, None]).real * values for x in found]
    assert_allclose(*slopes, atol=1e-5)
    assert_allclose(*(x.excess_jacobian * values for x in found), atol=1e-8)


def test_coupled_lines_that_nobody_can_make_say_so():
    def table(even, odd):
        branch = co.CoupledLines(even, odd, 90, 1e9), *"abcd"
        return str(co.evaluate(co.Circuit([branch], dict.fromkeys("abcd", 50)), band="1-2 GHz"))

    assert "cannot be made" in table(40, 60)
    assert "cannot be made" not in table(60, 40)
