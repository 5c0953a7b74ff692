import pytest

import circuitopt as co
from tests.conftest import ANTENNA

FR4 = co.Substrate(4.4, 1.6e-3, thickness=35e-6, tan_delta=0.02)
BAND = "2.4-2.5 GHz"


@pytest.fixture(scope="module")
def boards():
    return co.design_match(ANTENNA, BAND, board=FR4, max_elements=2, count=3, progress=False)


@pytest.mark.filterwarnings("ignore:a step's widths differ")
def test_the_ranking_is_by_what_the_board_delivers(boards):
    gains = [each.worst_gain for each in boards]
    assert gains == sorted(gains, reverse=True)
    ideal = co.design_match(ANTENNA, BAND, parts="lines", max_elements=2)[0]
    assert gains[0] >= co.to_board(ideal, FR4).worst_gain * (1 - 1e-3)


def test_every_board_can_be_drawn_and_has_no_sliver(tmp_path, boards):
    for each in boards:
        assert each.save(tmp_path / "x.dxf").exists()
        assert min(float(strip.length) for strip in each.circuit.elements) > FR4.height / 2


def test_impedances_that_the_board_cannot_make_are_refused():
    with pytest.raises(co.InputError, match="cannot give 200"):
        co.design_match(ANTENNA, BAND, board=FR4, z0_range=(200, 300))


@pytest.mark.slow
def test_strips_mix_with_library_parts_on_their_pads():
    library = co.typical_parts("0402")[::3]
    job = {"board": FR4, "max_elements": 2, "count": 3, "progress": False}
    designs = co.design_match(8 - 60j, "900-930 MHz", parts=library, **job)
    kinds = [{hasattr(e, "part") for e in each.circuit.elements} for each in designs]
    assert {True, False} in kinds
    assert all(
        hasattr(e, "part") or hasattr(e, "width") for d in designs for e in d.circuit.elements
    )
    assert "pads" in str(designs[kinds.index({True, False})])


def test_every_board_that_is_listed_is_an_exact_optimum(boards):
    for each in boards:
        assert each.specification.accuracy < 1e-6
        assert co.optimize(each).worst_gain == pytest.approx(each.worst_gain, rel=1e-6)
