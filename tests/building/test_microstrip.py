import pytest

import circuitopt as co
from tests import oracles
from tests.conftest import ANTENNA
from tests.strategies import BOARD


def test_a_transformer_stays_close_to_the_ideal():
    design = co.to_microstrip(co.design_transformer(25, 75, "6-14 GHz", sections=3), BOARD)
    assert design.worst == pytest.approx(0.0395, abs=0.005)
    assert oracles.worst(design.circuit, [(6e9, 14e9)]) == pytest.approx(design.worst, rel=1e-6)
    assert "mm wide" in str(design)


def test_a_50_ohm_line_has_the_usual_width_and_stays_fixed():
    parts = [co.Line(50, 90, 1e9), co.SeriesL(co.Var(1e-9))]
    design = co.optimize(co.Cascade(parts, load=50 - 20j), band="0.9-1.1 GHz")
    strip = co.to_microstrip(design, co.Substrate(er=4.4, height=1.6e-3)).circuit.elements[0]
    # The quasi-static formulas give 3.06 mm, and an effective permittivity of 3.33.
    assert strip.width == pytest.approx(3.06e-3, rel=0.01)
    assert strip.length == pytest.approx(0.07495 / 3.33**0.5, rel=0.01)


def test_stubs_become_strips_and_stock_parts_stay():
    parts = [
        co.SeriesL(co.Var(2e-9)),
        co.OpenStub(co.Var(50, 30, 100), co.Var(30, 5, 80), 2.45e9),
        co.Line(co.Var(50, 30, 100), co.Var(60, 5, 170), 2.45e9),
        co.ShortStub(co.Var(50, 30, 100), co.Var(80, 5, 170), 2.45e9),
    ]
    ideal = co.snap(co.optimize(co.Cascade(parts, load=ANTENNA), band="2.4-2.5 GHz"))
    design = co.to_microstrip(ideal, BOARD)
    assert float(design.circuit.elements[0].value) == float(ideal.circuit.elements[0].value)
    assert isinstance(design.circuit.elements[1], co.MicrostripOpenStub)
    assert isinstance(design.circuit.elements[3], co.MicrostripShortStub)
    assert design.worst == pytest.approx(ideal.worst, abs=0.02)
    assert oracles.worst(design.circuit, design.bands) == pytest.approx(design.worst, rel=1e-6)


def test_the_minimum_width_holds_while_optimising():
    ideal = co.design_transformer(50, 200, "1-2 GHz", sections=2, z0_range=(20, 100))
    strips = co.to_microstrip(ideal, BOARD, min_width=0.22e-3).circuit.elements
    assert min(float(strip.width) for strip in strips) >= 0.22e-3


def test_an_impossible_impedance_names_the_possible_range():
    with pytest.raises(co.InputError, match=r"cannot give 158.* gives \d\.\d to 1[23]\d\.\d ohm"):
        co.to_microstrip(co.design_transformer(50, 500, "1-2 GHz", sections=3), BOARD)


@pytest.mark.slow
def test_a_lossy_board_does_not_win_by_burning_power():
    ideal = co.design_match(ANTENNA, "2.4-2.5 GHz", parts="lines", max_elements=3)[0]
    design = co.to_microstrip(ideal, co.Substrate(4.4, 1.6e-3, thickness=35e-6, tan_delta=0.02))
    assert (
        design.worst_gain
        > 1.12 * co.optimize(design.circuit, band="2.4-2.5 GHz", objective="reflection").worst_gain
    )
    assert "Optimised for the worst gain" in str(design)


def test_a_tolerance_does_not_lapse_on_the_board():
    ideal = co.design_transformer(50, 100, "1-3 GHz", sections=2)
    with pytest.raises(co.InputError, match="width"):
        co.to_microstrip(co.optimize(ideal, tolerance={"z0": 0.05}), BOARD)


def test_a_board_too_thick_for_the_model_is_flagged():
    with pytest.warns(UserWarning, match="thinner"):
        co.to_microstrip(co.design_transformer(50, 70, "80-90 GHz", sections=1), BOARD)


def test_a_design_without_lines_is_refused(ranking):
    with pytest.raises(co.InputError, match="no ideal line"):
        co.to_microstrip(ranking[0], BOARD)


def test_foam_gets_nearly_the_widths_of_air():
    ideal = co.design_transformer(50, 200, "8-12 GHz", sections=3)
    air, foam = (
        [float(strip.width) for strip in co.to_microstrip(ideal, board).circuit.elements]
        for board in (co.Substrate(1.0006, 2e-3), co.Substrate(1.03, 2e-3))
    )
    assert all(0.96 * in_air < on_foam < in_air for in_air, on_foam in zip(air, foam, strict=True))
