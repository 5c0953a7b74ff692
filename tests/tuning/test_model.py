import itertools
import math

import numpy as np
import pytest
from hypothesis import given, strategies as st

import circuitopt as co
from circuitopt.minimax import Status
from circuitopt.results.tuning import start_tuning
from circuitopt.specs.stock import stock_values
from tests.conftest import ANTENNA, low_pass
from tests.parts.synthetic import measured_part

W = 2 * math.pi * 1e9
#: The L section from 50 to 250 ohm has Q = 2: 100 ohm in series, and 125 ohm in shunt.
L, C = 100 / W, 1 / (125 * W)


def l_section(inductance, capacitance, band="1 GHz"):
    circuit = co.Cascade([co.SeriesL(inductance), co.ShuntC(capacitance)], load=250)
    return (co.optimize if circuit.variables else co.evaluate)(circuit, band=band)


def reflection(inductance, capacitance):
    z = 1j * W * inductance + 1 / (1 / 250 + 1j * W * capacitance)
    return abs((z - 50) / (z + 50))


def figures(tuning):
    return {figure.name: figure.text for figure in tuning.readout.figures}


def settings(tuning):
    return [control.setting(tuning.circuit) for control in tuning.controls]


def reopened(design, tmp_path):
    again = co.read_design(design.save(tmp_path / "tuned.json"))
    assert (repr(again), again.result.status) == (repr(design), design.result.status)
    return again


def test_values_are_named_by_designator_and_shown_in_engineers_units():
    tied, board = co.Var(0.3e-12), co.Substrate(4.4, 1.6e-3)
    elements = [co.ShuntC(tied), co.SeriesTrap(0.8e-9, 2e-9), co.ShuntC(tied), co.Line(50, 9, 1e9)]
    elements += [co.Microstrip(0.5e-3, 0.012, board), co.ShuntR(2200), co.Transformer(2)]
    tuning = start_tuning(co.evaluate(co.Cascade(elements), band="1-2 GHz"))
    shown = {c.name: " ".join(c.shown(c.setting(tuning.circuit))) for c in tuning.controls}
    assert shown == {
        **{"C1 = C3": "0.3 pF", "L1": "0.8 nH", "C2": "2 nF", "TL1 z0": "50 ohm"},
        **{"TL1 degrees": "9 deg", "TL2 width": "0.5 mm", "TL2 length": "12 mm"},
        **{"R1": "2200 ohm", "T1 ratio": "2 "},
    }
    tuning.set("C3", "0.4")
    assert tuning.circuit.elements[0].value is tuning.circuit.elements[2].value
    assert float(tuning.circuit.elements[0].value) == 0.4e-12


@given(st.integers(0, 600), st.integers(0, 600))
def test_the_figures_follow_the_sliders(first, second):
    tuning = start_tuning(l_section(12e-9, 1e-12))
    tuning.slide("L1", first)
    tuning.slide("C1", second)
    assert [tuning.position(control) for control in tuning.controls] == [first, second]
    assert float(figures(tuning)["|rho|"]) == pytest.approx(reflection(*settings(tuning)), 1e-4)
    assert tuning.design.worst == pytest.approx(reflection(*settings(tuning)))


@pytest.mark.parametrize("value", [47e-9, "47", " 47 nH", "47n", "0.047uH"])
def test_a_value_may_be_typed_past_the_end_of_its_slider(value):
    tuning = start_tuning(l_section(12e-9, 1e-12))
    tuning.set("L1", value)
    assert settings(tuning)[0] == tuning.steps["L1"][tuning.position(tuning.controls[0])] == 47e-9


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("L9", 1e-9, "use one of L1, C1"),
        ("L1", "3 pF", "an inductance"),
        ("L1", "", "cannot read"),
        ("L1", "31", "cannot go above 30 nH"),
        *[("C1", value, "positive finite") for value in (0, "-1", "nan", "1e999", None, True)],
    ],
)
def test_a_refused_move_changes_nothing(name, value, message):
    design = l_section(co.Var(12e-9, 1e-9, 30e-9), co.Var(1e-12))
    tuning = start_tuning(design)
    with pytest.raises(co.InputError, match=message):
        tuning.set(name, value)
    assert (tuning.design, tuning.circuit) == (design, design.circuit)


def test_a_move_that_cannot_be_measured_changes_nothing(transformer):
    tuning = start_tuning(transformer)
    with pytest.raises(co.InputError, match="wavelengths"):
        tuning.set("TL1 degrees", 1e9)
    assert tuning.design is transformer


def test_only_the_optimisers_own_values_have_converged(tmp_path):
    design = l_section(co.Var(12e-9, 1e-9, 30e-9), co.Var(1e-12), "0.9-1.1 GHz")
    tuning = start_tuning(design)
    tuning.set("L1", 20e-9)
    moved = reopened(tuning.design, tmp_path)
    assert (moved.result.status, moved.result.success) == (Status.EVALUATED, False)
    assert moved.circuit.variables[0].limits == (1e-9, 30e-9)
    assert "Tuned by hand." in repr(moved)
    tuning.optimize()
    assert reopened(tuning.design, tmp_path).result.success
    assert tuning.design.worst == pytest.approx(design.worst, 1e-6)
    tuning.slide("C1", 0)
    assert (tuning.design.result.success, tuning.verdict) == (False, "")
    tuning.reset()
    assert tuning.design is design


def test_a_locked_value_stays_and_the_rest_find_the_closed_form():
    tuning = start_tuning(l_section(co.Var(12e-9), co.Var(1e-12)))
    tuning.set("C1", 2e-12)
    tuning.lock("C1")
    tuning.optimize()
    cancelling = -(1 / (1 / 250 + 1j * W * 2e-12)).imag / W
    assert settings(tuning) == [pytest.approx(cancelling, 1e-4), 2e-12]
    assert "with C1 locked" in repr(tuning.design)
    assert co.optimize(tuning.design).worst < 1e-9  # a lock does not outlast the tuner
    tuning.lock("L1")
    with pytest.raises(co.InputError, match="every value is locked"):
        tuning.optimize()


def test_plain_numbers_are_optimised_and_keep_their_tolerance(tmp_path):
    tuning = start_tuning(l_section(12e-9, 1e-12))
    tuning.lock("C1")
    tuning.set("C1", C)
    tuning.optimize()
    assert settings(tuning) == pytest.approx([L, C], rel=1e-6, abs=0)
    corners = itertools.product((0.95 * L, 1.05 * L), (0.95 * C, 1.05 * C))
    spread = co.analyze_tolerance(reopened(tuning.design, tmp_path), 0.05)
    assert spread.worst == pytest.approx(max(itertools.starmap(reflection, corners)), 1e-4)


def test_what_a_design_held_fixed_starts_locked(tmp_path):
    line = co.Line(co.Var(80), 70, 1e9)
    tuning = start_tuning(co.optimize(co.Cascade([line], load=200), band="1 GHz"))
    assert tuning.locked == {"TL1 degrees"}
    tuning.lock("TL1 degrees", locked=False)
    tuning.optimize()
    assert settings(tuning) == pytest.approx([100, 90], 1e-6)
    reopened(tuning.design, tmp_path)


def test_stock_values_stay_on_their_steps(tmp_path):
    snapped = co.snap(l_section(co.Var(12e-9), co.Var(1e-12)), "E12")
    tuning = start_tuning(reopened(snapped, tmp_path))
    tuning.set("L1", "3.4 nH")
    tuning.slide("L1", tuning.position(tuning.controls[0]) + 1)
    tuning.set("C1", "21")
    assert settings(tuning) == [3.9e-9, 22e-12]
    tuning.optimize()
    pairs = itertools.product(stock_values("E12", L), stock_values("E12", C))
    assert tuple(settings(tuning)) == min(pairs, key=lambda pair: reflection(*pair))
    reopened(tuning.design, tmp_path)


def test_a_list_of_stock_values_beside_a_continuous_one():
    snapped = co.snap(l_section(co.Var(12e-9), co.Var(1e-12)), {"C": [1e-12, 1.3e-12, 3e-12]})
    tuning = start_tuning(snapped)
    assert tuning.steps["C1"] == [1e-12, 1.3e-12, 3e-12]
    tuning.set("C1", "100")
    tuning.optimize()
    assert settings(tuning) == [pytest.approx(float(snapped.circuit.variables[0]), 1e-3), 1.3e-12]


def mounted(inductor, capacitor, band="0.95-1.05 GHz"):
    elements = [co.SeriesPart(inductor), co.ShuntPart(capacitor, via_inductance=0.3e-9)]
    return co.evaluate(co.Cascade(elements, load=250), band=band)


def test_typical_parts_need_no_library(tmp_path):
    library = co.typical_parts("0603")
    design = mounted(library["typical 0603 10 nH"], library["typical 0603 1 pF"])
    tuning = start_tuning(reopened(design, tmp_path))
    tuning.slide("L1", tuning.position(tuning.controls[0]) + 1)
    tuning.set("C1", "1.52")
    assert [part.name for part in settings(tuning)] == ["typical 0603 11 nH", "typical 0603 1.5 pF"]
    assert reopened(tuning.design, tmp_path).worst == mounted(*settings(tuning)).worst
    own_q = co.typical_parts("0603", inductor_q=9)["typical 0603 10 nH"]
    assert start_tuning(mounted(own_q, library[-1])).steps["L1"] == (own_q,)


def test_measured_parts_step_through_those_that_cover_the_band(tmp_path):
    inductors = [measured_part("L", n * 1e-9, name=f"L{n}") for n in (22, 10, 15)]
    short = measured_part("L", 12e-9, name="short", f=np.linspace(1e8, 5e8, 9))
    capacitor = measured_part("C", 1e-12, name="C1")
    design = reopened(mounted(inductors[1], capacitor), tmp_path)
    assert len(start_tuning(design).steps["L1"]) == 1
    tuning = start_tuning(design, [*inductors, short, capacitor])
    assert [part.name for part in tuning.steps["L1"]] == ["L10", "L15", "L22"]
    tuning.set("L1", "L22")
    assert settings(tuning)[0] is inductors[0]
    with pytest.raises(co.InputError, match="covers the bands"):
        tuning.set("L1", short)
    with pytest.raises(co.InputError, match=r"no part for L1 is near 1\.5 H"):
        tuning.set("L1", 1.5)


@pytest.mark.parametrize("locked", [(), ("L1",), ("C1",)])
def test_the_best_parts_are_chosen_for_the_places_that_are_not_locked(locked, tmp_path):
    values = {"inductances": [5e-9, 12e-9, 15e-9, 27e-9], "capacitances": [5e-13, 12e-13, 3e-12]}
    library = co.typical_parts("0402", **values)
    tuning = start_tuning(mounted(library[0], library[-1]), library)
    for name in locked:
        tuning.lock(name)
    inductors = library[:1] if "L1" in locked else library[:4]
    capacitors = library[-1:] if "C1" in locked else library[4:]
    best = min(itertools.product(inductors, capacitors), key=lambda pair: mounted(*pair).worst)
    tuning.optimize()
    assert tuple(settings(tuning)) == best
    assert reopened(tuning.design, tmp_path).worst == pytest.approx(mounted(*best).worst)


def test_parts_stock_values_and_lines_are_optimised_together(tmp_path):
    twice = co.SeriesPart(co.typical_parts("0402")["typical 0402 2 nH"])
    elements = [twice, co.ShuntC(co.Var(1e-12)), twice, co.Line(50, co.Var(10), 1e9)]
    design = co.snap(co.optimize(co.Cascade(elements, load=250), band="0.9-1.1 GHz"), "E12")
    tuning = start_tuning(design)
    tuning.optimize()
    assert reopened(tuning.design, tmp_path).worst < design.worst
    assert all(
        each.setting(tuning.circuit) in tuning.steps[each.name] for each in tuning.controls[:3]
    )


def test_margins_are_true_and_goals_are_held():
    design = low_pass(30, hard=True, load=75)
    tuning = start_tuning(design)
    tuning.set("C2", "4")
    f = np.linspace(2e9, 4e9, 2001)
    passed = abs(co.Cascade(tuning.circuit.elements, load=75).transmission(f)).max()
    margin = tuning.readout.figures[-1]
    assert (margin.text, margin.met) == (f"{-20 * math.log10(passed) - 30:.3f} dB, MISSED", False)
    tuning.lock("C2")
    tuning.optimize()
    assert tuning.readout.figures[-1].met
    assert tuning.design.margins[0] < design.margins[0]


def test_each_state_has_its_figure():
    circuit = co.Cascade([co.SeriesR(10)], load={"near": 15, "far": 65})
    tuning = start_tuning(co.evaluate(circuit, band="1-2 GHz"))
    tuning.set("R1", 85)
    assert figures(tuning)["return loss, near"] == "9.54 dB"
    assert figures(tuning)["return loss, far"] == figures(tuning)["return loss"] == "6.02 dB"


def test_a_centred_design_is_optimised_for_its_worst_corner():
    design = co.optimize(l_section(co.Var(12e-9), co.Var(1e-12), "0.9-1.1 GHz"), tolerance=0.05)
    tuning = start_tuning(design)
    corner = figures(tuning)["return loss, worst corner"]
    tuning.slide("L1", 0)
    assert figures(tuning)["return loss, worst corner"] != corner
    tuning.optimize()
    assert tuning.design.result.fun == pytest.approx(design.result.fun, 1e-5)


def test_a_board_warns_when_it_cannot_be_drawn_and_is_optimised_until_it_can(tmp_path):
    elements = [co.Line(50, co.Var(40), 2.45e9), co.OpenStub(50, co.Var(50), 2.45e9)][::-1]
    ideal = co.optimize(co.Cascade(elements, load=ANTENNA), band="2.42-2.48 GHz")
    board = co.to_board(ideal, co.Substrate(3.66, 0.508e-3))
    tuning = start_tuning(board)
    length = tuning.control("TL1 length")
    tuning.slide("TL1 length", tuning.position(length) + 20)
    assert tuning.design.worst > board.worst
    tuning.optimize()
    assert tuning.design.circuit.junctions == board.circuit.junctions
    assert reopened(tuning.design, tmp_path).result.fun == pytest.approx(board.result.fun, 1e-3)

    drawn = tuning.circuit.elements
    plain = [type(e)(float(e.width), float(e.length), e.substrate) for e in drawn]
    tuning = start_tuning(co.evaluate(tuning.circuit.with_elements(plain), band="2.45 GHz"))
    tuning.set("TL1 length", "0.1")
    assert "cannot be drawn" in tuning.readout.warnings[0]
    tuning.optimize()
    assert not tuning.circuit.junctions.faults(tuning.circuit.elements)


def test_what_cannot_be_tuned_is_refused(transformer):
    with pytest.raises(co.InputError, match="no value to tune"):
        start_tuning(co.evaluate(co.Cascade([]), band="1 GHz"))
    with pytest.raises(co.InputError, match=r"snap\(design, library\)"):
        start_tuning(transformer, co.typical_parts("0402"))
    with pytest.raises(co.InputError, match="read_parts"):
        start_tuning(transformer, "parts/")
