"""Whatever is put on a board can be drawn, has pads for its empty places and keeps its symmetry."""

import numpy as np
import pytest

import circuitopt as co
from circuitopt.circuit.footprint import EmptyPlace
from circuitopt.layout.shapes import board_shapes

BOARD, BAND, F = co.Substrate(3.66, 0.508e-3, thickness=35e-6), "2.4-2.5 GHz", 2.45e9
V = co.Var


@pytest.fixture(scope="module")
def coil_and_stub():
    elements = [co.SeriesL(V(2e-9)), co.ShortStub(40, V(60), F)]
    return co.optimize(co.Cascade(elements, load=20 + 22j), band=BAND)


def test_an_ideal_coil_beside_a_stub_is_drawn_with_room_for_its_pads(tmp_path, coil_and_stub):
    with pytest.warns(UserWarning, match="leave out"):
        shapes = board_shapes(co.to_board(coil_and_stub, BOARD).circuit, F)
    stub = next(piece for piece in shapes.rectangles if piece.role == "stub")
    assert stub.box.distance(shapes.components[0].extent.polygon) >= 99


@pytest.mark.slow
def test_a_board_has_room_for_parts_that_are_given_with_it_or_later(coil_and_stub):
    library = co.typical_parts("0603")
    later = co.snap(co.to_board(coil_and_stub, BOARD), library)
    at_once = co.to_board(coil_and_stub, BOARD, parts=library)
    for design in later, at_once:
        assert [each.designator for each in board_shapes(design.circuit, F).components] == ["L1"]
        assert "Line 2 was added" in str(design)
        assert design.worst_gain > 0.9  # the load alone takes 0.74


def test_empty_places_have_pads_in_the_model_the_copper_and_the_saved_design(tmp_path):
    job = {"footprint": "pi", "parts": co.typical_parts("0603"), "max_elements": 1, "count": 1}
    design = co.design_match(50 - 40j, BAND, board=BOARD, **job)[0]
    circuit = co.read_design(design.save(tmp_path / "x.json")).circuit
    assert circuit.junctions.empty_places == (EmptyPlace(1, "series"), EmptyPlace(1, "shunt"))
    assert [each.designator for each in board_shapes(circuit, F).components] == ["L1", "LK1", "Z1"]
    assert circuit.reflection(F) == design.circuit.reflection(F)
    without = co.Cascade(circuit.elements, load=50 - 40j, junctions=co.Junctions(substrate=BOARD))
    assert abs(without.reflection(F) - circuit.reflection(F)) > 0.01


def test_at_a_low_frequency_empty_places_are_a_plain_connection():
    junctions = co.Junctions(substrate=BOARD, empty_places=[(0, "shunt"), (0, "series")])
    assert abs(co.Cascade([], junctions=junctions).transmission(1e6)) > 0.9995


@pytest.mark.parametrize("places", [[(0, "across")], [(-1, "shunt")], [1], "pi", [(0.5, "shunt")]])
def test_bad_empty_places_are_refused(places):
    with pytest.raises(co.InputError, match="pairs of a position and a connection"):
        co.Junctions(empty_places=places)


def stubs_and_lines():
    stub, line = co.OpenStub(V(40, 25, 90), V(30), 3e9), co.Line(V(95, 25, 100), V(8), 3e9)
    return [stub, line, co.OpenStub(V(30, 25, 90), V(45), 3e9), line, stub]


def three_stubs_with_their_own_variables():
    return [
        co.OpenStub(V(z0, 40, 90), V(degrees), 3e9)
        for z0, degrees in [(70, 20), (60, 40), (70, 20)]
    ]


def coils_and_capacitors():
    coil = co.SeriesL(V(3e-9))
    return [coil, co.ShuntC(V(1.3e-12)), coil]


@pytest.mark.filterwarnings("ignore:.*outside")
@pytest.mark.parametrize(
    "make", [stubs_and_lines, three_stubs_with_their_own_variables, coils_and_capacitors]
)
def test_a_symmetric_filter_stays_symmetric(make):
    goals = [co.ReturnLoss("1-2 GHz", at_least=15), co.InsertionLoss("6-7 GHz", at_least=12)]
    ideal = co.evaluate(co.Cascade(make()), goals=goals)
    board = co.to_board(ideal, BOARD, parts=co.typical_parts("0402")).circuit
    values = [[float(value) for value in element.values] for element in board.elements]
    assert values == values[::-1]
    s = board.to_network([1e9, 5e9]).s
    np.testing.assert_allclose(s[:, 0, 0], s[:, 1, 1], atol=1e-9)


@pytest.mark.parametrize(("kind", "islands"), [(co.SeriesTrap, 2), (co.ShuntTrap, 3)])
def test_a_traps_parts_are_drawn_in_parallel_or_in_series(kind, islands):
    ideal = co.evaluate(co.Cascade([kind(1e-9, 1e-12), co.OpenStub(50, 20, F)]), band=BAND)
    with pytest.warns(UserWarning, match="leave out"):
        shapes = board_shapes(co.to_board(ideal, BOARD).circuit, F)
    coil, capacitor = (
        [k for pad in part.pads for k, each in enumerate(shapes.islands) if each.covers(pad.box)]
        for part in shapes.components
    )
    assert len(shapes.islands) == len({*coil, *capacitor}) == islands
    assert coil == capacitor if kind is co.SeriesTrap else coil[1] == capacitor[0]
