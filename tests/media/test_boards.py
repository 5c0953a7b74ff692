"""Coplanar, masked and buried lines on a board: junctions, tolerances and files."""

import dataclasses
import itertools

import numpy as np
import pytest

import circuitopt as co
from circuitopt.circuit.board.discontinuities import Guide
from tests.media.test_cross_section import COPPER, RADIO, STRIPLINE

BARE = co.Substrate(4.4, 0.21e-3, **COPPER)
BAND, F = "2.4-2.5 GHz", np.linspace(2.4e9, 2.5e9, 21)
TOLERANCE = {"etch": 20e-6, "height": 0.1, "er": 0.05}


def stub_match(board, etch=0.0, **options):
    strips = [
        co.MicrostripShortStub(0.6e-3 - etch, 6e-3, board),
        co.Microstrip(0.3e-3 - etch, 9e-3, board),
        co.MicrostripOpenStub(0.4e-3 - etch, 3e-3, board),
    ]
    return co.Cascade(strips, load=20 - 15j, **options)


@pytest.mark.parametrize("u", [0.5, 2, 8])
def test_a_striplines_open_end_is_altschuler_and_oliners(u):
    width, c = u * 0.2e-3, 0.4e-3 * np.log(2) / np.pi
    theirs = c * (c + 2 * width) / (4 * c + 2 * width)
    guide = Guide(STRIPLINE, width, np.array([1e9]))
    assert guide.end_extension == pytest.approx(theirs, rel=0.07)
    assert guide.radiation_resistance == 0


def test_junctions_tend_to_microstrips_as_the_gap_widens():
    junctions = co.Junctions(feed_widths=(0.4e-3, 0.4e-3))
    f, wide = np.linspace(1e9, 10e9, 10), dataclasses.replace(BARE, gap=20e-3, thickness=0)
    bare, coplanar = (
        stub_match(board, junctions=junctions).reflection(f)
        for board in (dataclasses.replace(wide, gap=None), wide)
    )
    np.testing.assert_allclose(coplanar, bare, atol=0.01)


@pytest.mark.parametrize(("board", "error"), [(BARE, 1e-9), (STRIPLINE, 3e-3)])
def test_the_worst_corner_is_the_worst_of_eight_real_boards(board, error):
    spread = co.analyze_tolerance(co.evaluate(stub_match(board), band=BAND), TOLERANCE)
    worst = []
    for etch, height, er in itertools.product((-20e-6, 20e-6), (0.9, 1.1), (0.95, 1.05)):
        sizes = {"height": height * board.height, "above": board.above and height * board.above}
        made = dataclasses.replace(board, er=er * board.er, **sizes)
        worst.append(np.abs(stub_match(made, etch).reflection(F)).max())
    assert spread.worst == pytest.approx(max(worst), abs=error)
    assert np.abs(spread.corner.reflection(F)).max() == pytest.approx(max(worst), abs=1e-9)
    assert {each.name for each in spread.sensitivities} == {"etching", "height", "permittivity"}
    assert "+-20 µm" in str(spread)


def test_etching_widens_a_coplanar_gap():
    line = co.Cascade([co.Microstrip(0.3e-3, 17e-3, RADIO)], 50, 30)
    spread = co.analyze_tolerance(co.evaluate(line, band=BAND), {"etch": 20e-6})
    (strip,) = spread.corner.elements
    assert (strip.width, strip.substrate.gap) == pytest.approx((0.28e-3, 0.22e-3))
    assert np.abs(spread.corner.reflection(F)).max() == pytest.approx(spread.worst, abs=1e-3)


def test_a_coplanar_board_is_centred_saved_and_reopened(tmp_path):
    lines = [co.OpenStub(50, co.Var(50), 2.45e9), co.Line(co.Var(50), co.Var(10), 2.45e9)]
    board = co.to_board(co.optimize(co.Cascade(lines, load=20 + 15j), band=BAND), RADIO)
    centred = co.optimize(board, tolerance=TOLERANCE)
    before, after = (
        co.analyze_tolerance(d, TOLERANCE, return_loss=20, samples=200) for d in (board, centred)
    )
    assert after.worst < before.worst
    assert 0 < after.yield_ <= 1
    assert str(co.read_design(centred.save(tmp_path / "board.json"))) == str(centred)


@pytest.mark.parametrize(
    ("circuit", "tolerance", "message"),
    [
        (co.Cascade([co.Line(50, 90, 1e9)]), {"er": 0.05}, "to_board"),
        (stub_match(BARE), {"etch": 0.05}, "in metres"),
        (stub_match(BARE), {"etch": 0.2e-3}, "over half"),
        (stub_match(BARE), {"er": 0.8}, "below 1"),
    ],
)
def test_a_tolerance_that_cannot_hold_is_refused(circuit, tolerance, message):
    with pytest.raises(co.InputError, match=message):
        co.analyze_tolerance(co.evaluate(circuit, band=BAND), tolerance)


def test_a_circuit_of_branches_has_its_boards_tolerances():
    cascade = stub_match(BARE)
    circuit = co.Circuit([(list(cascade.elements), "a", "b")], ports={"a": 50, "b": 20 - 15j})
    one, other = (
        co.analyze_tolerance(co.evaluate(c, band=BAND), TOLERANCE) for c in (cascade, circuit)
    )
    assert other.worst == pytest.approx(one.worst)


def test_a_board_of_an_evaluated_circuit_has_tolerances(tmp_path):
    chosen = co.evaluate(co.Cascade([co.SeriesL(1e-9), co.Line(35, 90, 2.45e9)], 50, 25), band=BAND)
    board = co.read_design(co.to_board(chosen, BARE).save(tmp_path / "board.json"))
    spread = co.analyze_tolerance(board, {"width": 0.05, "L": 0.05})
    assert len(spread.sensitivities) == 2
    assert spread.worst > board.worst
