import itertools
import re
import warnings

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import circuitopt as co
from circuitopt.circuit.board.drawing import drawn
from circuitopt.circuit.board.synthesis import Board
from tests.conftest import ANTENNA
from tests.strategies import BOARD

FR4 = co.Substrate(4.4, 1.6e-3, thickness=35e-6, tan_delta=0.02)
PARTS = co.typical_parts("0402")
F0 = 2.45e9
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def free(kind, z0, degrees):
    return kind(co.Var(z0, 10, 150), co.Var(degrees, 0, 180), F0)


def matched(elements, band="2.44-2.46 GHz"):
    """A design whose load is the one that these elements match at F0."""
    s22 = co.Cascade(elements).to_network([F0]).s[0, 1, 1]
    load = np.conj(50 * (1 + s22) / (1 - s22))
    return co.evaluate(co.Cascade(elements, load=complex(load)), band=band)


def impedance(width, f):
    return BOARD.line(f, width=float(width)).z0


def assert_can_be_drawn(circuit):
    """Lay the strips out, without the package's rules, and look for overlaps."""
    junctions, x, stubs = circuit.junctions, 0.0, []
    lines = [(-np.inf, 0.0, junctions.feed_widths[0])]
    for strip in (e for e in circuit.elements if hasattr(e, "width")):
        width, length = float(strip.width), float(strip.length)
        if strip.far_end is None:
            lines.append((x, x := x + length, width))
        else:
            via = junctions.via_diameter * (strip.far_end == "short")
            width = max(width, via and via + 0.2e-3)  # the via's land
            side = sum(other[0] == x for other in stubs)
            stubs.append((x, width, length - via / 2, side))
    lines.append((x, np.inf, junctions.feed_widths[1]))
    for at, width, reach, side in stubs:
        assert side < 2
        assert all(reach > w / 2 for a, b, w in lines if a < at + width / 2 and b > at - width / 2)
    for a, b in itertools.combinations(stubs, 2):
        assert a[3] != b[3] or abs(a[0] - b[0]) > (a[1] + b[1]) / 2


def test_a_transformer_keeps_its_ripple_and_its_own_feeds():
    ideal = co.design_transformer(50, 15, "6-14 GHz", sections=3)
    design = co.to_board(ideal, BOARD)
    assert design.worst == pytest.approx(ideal.worst, abs=0.005)
    assert [type(e) for e in design.circuit.elements] == [co.Microstrip] * 3
    feeds = design.circuit.junctions.feed_widths
    assert [impedance(width, 10e9) for width in feeds] == pytest.approx([50, 15])
    assert re.search(r"step +TL3 to feed +4\.\d{3} mm to 5\.\d{3} mm wide", str(design))
    assert not re.search(r"\.\d{4,} mm", str(design))


@pytest.mark.parametrize("load", [30 - 20j, 300, 1, {"a": 30, "b": 40}])
def test_other_terminations_get_50_ohm_feeds(load):
    feeds = Board(BOARD).junctions(co.Cascade([], load=load), F0).feed_widths
    assert impedance(feeds[1], F0) == pytest.approx(50)


def test_to_microstrip_says_what_the_junctions_would_do():
    ideal = matched([free(co.Line, 33, 40), free(co.OpenStub, 46, 55)])
    strips, board = co.to_microstrip(ideal, BOARD), co.to_board(ideal, BOARD)
    circuit = strips.circuit.on_board(strips.circuit.elements, board.circuit.junctions)
    as_drawn = co.evaluate(circuit, band=ideal.bands).worst
    assert f"the worst |rho| would be {as_drawn:#.3g}" in str(strips)
    assert board.worst < ideal.worst + 0.005 < as_drawn


AWKWARD = {
    "inside the line": [free(co.Line, 25, 30), free(co.OpenStub, 11, 3)],
    "narrower than its via": [free(co.Line, 50, 30), free(co.ShortStub, 140, 15)],
    "too short for its via": [co.ShortStub(50, co.Var(3), F0), free(co.Line, 50, 30)],
    "overlapping": [free(co.OpenStub, 30, 30), free(co.Line, 50, 1), free(co.ShortStub, 30, 60)],
    "three at a node": [free(co.OpenStub, 50, 20), free(co.ShortStub, 50, 70)] * 2,
    "beside a pad": [free(co.OpenStub, 40, 30), co.SeriesPart(PARTS[6]), free(co.Line, 50, 20)],
}


@pytest.mark.parametrize("elements", AWKWARD.values(), ids=AWKWARD)
def test_awkward_shapes_are_repaired(elements):
    ideal = matched(elements, "2.45 GHz")
    design = co.to_board(ideal, BOARD)
    assert_can_be_drawn(design.circuit)
    assert design.worst < 0.03
    added = len(design.circuit.elements) - len(elements)
    assert str(design).count("was added") == added


@pytest.mark.parametrize("z0", [50, 70])
def test_a_shorted_stub_on_four_layers_may_be_narrower_than_its_via(z0):
    thin = co.Substrate(4.3, 0.21e-3, thickness=35e-6)
    ideal = matched([co.ShortStub(z0, co.Var(40), F0), co.Line(50, co.Var(30), F0)], F0)
    design = co.to_board(ideal, thin, min_width=0.15e-3)
    stub = design.circuit.elements[0]
    assert thin.line(F0, width=float(stub.width)).z0 == pytest.approx(z0)
    assert float(stub.width) < 0.4e-3
    assert_can_be_drawn(design.circuit)
    assert design.worst < 2e-3


def test_a_board_without_a_tolerance_is_told_of_its_own():
    design = co.to_board(matched([co.Line(50, 30, F0), co.OpenStub(50, 40, F0)]), BOARD)
    with pytest.raises(co.InputError, match='"etch"'):
        co.analyze_tolerance(design)
    assert co.analyze_tolerance(design, {"etch": 20e-6}).worst > design.worst


@pytest.mark.parametrize("substrate", [BOARD, FR4])
def test_a_traps_pads_and_via_lower_its_notch_as_those_of_a_bypassed_coil_do(substrate):
    coil, capacitor = co.typical_parts("0402", inductances=[2.2e-9], capacitances=[1.5e-12])
    junctions, f = co.Junctions(substrate=substrate), np.linspace(0.5e9, 4e9, 351)
    trap = co.Cascade([co.ShuntPartTrap(coil, capacitor)], junctions=junctions)
    same = co.Cascade([co.ShuntPart(coil)], junctions=junctions, bypass=co.ShuntPart(capacitor))
    assert trap.to_network(f).s == pytest.approx(same.to_network(f).s, abs=0.04)


def test_a_series_traps_pads_load_the_line_as_strips_of_their_size_do():
    coil, capacitor = co.typical_parts("0402", inductances=[2.2e-9], capacitances=[1.5e-12])
    thin, f = co.Substrate(4.3, 0.21e-3), np.linspace(0.5e9, 2e9, 16)
    trap, junctions = co.SeriesPartTrap(coil, capacitor), co.Junctions(substrate=thin)
    pad = co.Microstrip(1.5e-3, 0.5e-3 + 0.225e-3, thin)  # to the middle of the bodies
    drawn, modelled, bare = (
        each.to_network(f).s
        for each in (
            co.Cascade([pad, trap, pad]),
            co.Cascade([trap], junctions=junctions),
            co.Cascade([trap]),
        )
    )
    assert abs(modelled - drawn).max() < 0.15 * abs(bare - drawn).max()


def test_each_part_on_a_board_has_its_own_stress():
    (coil,) = co.typical_parts("0402", inductances=[3.3e-9], capacitances=[])
    elements = [co.ShuntPart(coil), co.Microstrip(1e-3, 2e-3, BOARD), co.SeriesR(10)]
    design = co.evaluate(co.Cascade(elements, junctions=co.Junctions()), band=1e9)
    inductor, _, resistor = design.stress(power=1)
    assert inductor.volts / inductor.amps == pytest.approx(2**0.5 * 2 * np.pi * 3.3, rel=0.03)
    assert resistor.volts / resistor.amps == pytest.approx(2**0.5 * 10)


def test_variables_to_spare_do_not_prolong_the_optimisation():
    lines = (co.OpenStub, 118, 51), (co.Line, 111, 19), (co.Line, 32, 123), (co.OpenStub, 20, 35)
    ideal = co.Cascade(
        [kind(co.Var(z0, 20, 120), co.Var(x), 5.8e9) for kind, z0, x in lines], 50, 15 + 10j
    )
    design = co.to_board(co.evaluate(ideal, band="5.6-6 GHz"), BOARD)
    assert design.result.success
    assert design.result.nfev < 100
    assert co.evaluate(design).worst == pytest.approx(design.worst, abs=1e-9)
    assert design.worst < 2e-3
    assert all(var.lower < var.upper for var in design.circuit.variables)


def test_clearances_hold_in_a_later_optimisation():
    design = co.to_board(matched([free(co.Line, 50, 30), free(co.OpenStub, 50, 4)]), BOARD)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the stub is not wanted, and becomes as thin as it can
        later = co.optimize(design.circuit.between(co.Cascade([]).terminations), band="2-3 GHz")
    assert_can_be_drawn(later.circuit)


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([co.Line, co.OpenStub, co.ShortStub]),
            st.floats(10, 150),
            st.floats(0, 180),
        ),
        min_size=1,
        max_size=6,
    ),
    st.sampled_from([BOARD, FR4]),
    st.sampled_from([None, 3e9]),
    st.booleans(),
)
def test_every_start_can_be_drawn(lines, substrate, top, half_waves):
    circuit = co.Cascade(free(*line) for line in lines)
    start = drawn(circuit, Board(substrate), F0, top=top, half_waves=half_waves)
    assert_can_be_drawn(start)
    assert not start.junctions.faults(start.elements)


def test_a_low_pass_keeps_its_stop_band_and_its_symmetry():
    outer, line = (kind(co.Var(80, 30, 100), co.Var(45), 5e9) for kind in (co.OpenStub, co.Line))
    middle = co.OpenStub(co.Var(50, 30, 100), co.Var(48), 5e9)
    goals = [co.ReturnLoss("1-5 GHz", at_least=20), co.InsertionLoss("9-11 GHz", at_least=30)]
    design = co.to_board(
        co.optimize(co.Cascade([outer, line, middle, line, outer]), goals=goals), BOARD
    )
    assert design.met
    assert design.circuit.elements == design.circuit.elements[::-1]


def test_options_reach_the_board_and_its_table():
    ideal = matched([free(co.Line, 100, 30), free(co.ShortStub, 100, 40), co.ShuntPart(PARTS[-30])])
    options = {"via_diameter": 0.6e-3, "feed_widths": (3e-3, 2e-3)}
    design = co.to_board(ideal, FR4, min_width=1e-3, **options)
    assert design.circuit.junctions == co.Junctions(**options)
    assert min(float(strip.width) for strip in design.circuit.elements[:2]) >= 1e-3
    for row in "via +TL2 +0.600 mm", "cross +TL1 to feed", "pads +C1", "feed +load +2.000 mm":
        assert re.search(row, str(design))


def test_parts_alone_get_their_pads():
    ideal = matched([co.SeriesPart(PARTS[6]), co.ShuntPart(PARTS[-30])])
    with pytest.warns(UserWarning, match="detune"):
        design = co.to_board(ideal, BOARD)
    assert design.circuit.elements == ideal.circuit.elements
    assert design.worst > ideal.worst
    assert f"Substrate: {BOARD}" in str(design)


def test_what_cannot_be_made_is_refused_with_a_cure():
    with pytest.raises(co.InputError, match=r"cannot give .* it gives"):
        co.to_board(co.design_transformer(50, 900, "1-1.1 GHz", sections=1), BOARD)
    for convert in co.to_board, co.to_microstrip:
        with pytest.raises(co.InputError, match="stubs in shunt"):
            convert(matched([free(co.SeriesOpenStub, 50, 40)]), BOARD)


def test_the_loss_per_wavelength_is_the_strips():
    board = Board(FR4)
    width, loss = board.width(50, F0), board.loss_per_wavelength(50, F0)
    strip = co.Microstrip(width, 2 * np.pi / board.propagation(width, F0).real, FR4)
    known = co.Cascade([co.Line(50, 360, F0, loss=loss)]).transmission(F0)
    assert co.Cascade([strip]).transmission(F0) == pytest.approx(known, abs=1e-3)


@pytest.mark.parametrize("height", [0.508e-3, 1.6e-3])
def test_a_pi_of_library_parts_is_drawn_and_its_parts_chosen_again(height):
    library = co.typical_parts("0402")
    job = {"footprint": "pi", "parts": library, "count": 1}
    design = co.design_match(ANTENNA, "2.4-2.5 GHz", **job)[0]
    board = co.to_board(design, co.Substrate(3.66, height))
    assert (board.part_count, board.circuit.junctions.faults(board.circuit.elements)) == (3, [])
    assert board.worst_gain > 0.97 * design.worst_gain
