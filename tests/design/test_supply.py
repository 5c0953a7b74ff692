"""dc="feed", and the impedance that is really presented."""

import csv

import numpy as np
import pytest

import circuitopt as co
from circuitopt.layout.shapes import board_shapes
from tests.conftest import ANTENNA
from tests.design.bench import in_ngspice, in_scikit_rf
from tests.files.test_spice import needs_ngspice
from tests.strategies import BOARD

BAND, F, TARGET = "863-928 MHz", np.linspace(863e6, 928e6, 41), 8 + 4j
LIBRARY = co.typical_parts("0402")[::2]
OPTIONS = {
    "ideal": {},
    "library": {"parts": LIBRARY, "via_inductance": 0.3e-9},
    "lines": {"parts": "lines"},
    "footprint": {"footprint": "pi", "q": 50},
    "strips": {"board": BOARD},
    "parts on a board": {"board": BOARD, "parts": LIBRARY, "footprint": "pi"},
}


def search(load=50, band=BAND, **options):
    common = {"present": TARGET, "dc": "feed", "max_elements": 3, "count": 1, "progress": False}
    return co.design_match(load, band, **common | options)


@pytest.fixture(scope="module", params=OPTIONS)
def fed(request):
    return search(**OPTIONS[request.param])[0]


@needs_ngspice
def test_the_supply_reaches_the_device_and_nothing_else(fed, tmp_path):
    wiring = "X1 a b vdd dut\nV1 vdd 0 DC 3\nRl b 0 50"
    device, load, current = in_ngspice(fed, tmp_path, wiring, "op", "v(a) v(b) i(V1)")
    exact = fed.circuit.junctions is None  # a junction's model is for the band
    assert device == pytest.approx(3, rel=1e-6 if exact else 0.01)
    assert abs(load) < 1e-6
    assert abs(current) < (1e-6 if exact else 1e-3)


@needs_ngspice
@pytest.mark.parametrize("transient", [False, True])
def test_ngspice_sees_what_is_presented(fed, tmp_path, transient):
    wiring, f = "X1 a b vdd dut\nI1 0 a DC 0 AC 1\nRl b 0 50\nRs vdd 0 1e9", 895.5e6
    (z,) = in_ngspice(fed, tmp_path, wiring, f"ac lin 1 {f} {f}", "v(a)", transient=transient)
    assert z == pytest.approx(fed.presented(f)[0], rel=0.05 if transient else 0.01)


def test_the_supply_is_listed_drawn_and_saved(fed, tmp_path):
    rows = list(csv.DictReader(fed.save(tmp_path / "b.csv", view="bom").read_text().splitlines()))
    (bypass,) = (row for row in rows if row["connection"] == "supply bypass")
    assert [row["designator"] for row in rows].count(bypass["designator"]) == 1
    assert "supply bypass" in str(fed)
    labels = [text.get_text().partition("\n")[0] for text in fed.plot_schematic().texts]
    assert {"supply", bypass["designator"]} <= set(labels)
    restored = co.read_design(fed.save(tmp_path / "x.json"))
    assert restored.circuit.reflection(F) == pytest.approx(fed.circuit.reflection(F))


def test_the_bypass_is_in_the_figures_as_scikit_rf_has_it():
    design = search(parts=LIBRARY, footprint="pi")[0]
    (coil, block, shunt), bypass = design.circuit.elements, design.circuit.bypass
    parts = [(coil, "in", "supply"), (bypass, "supply", "ground")]
    parts += [(block, "in", "out"), (shunt, "out", "ground")]
    s = in_scikit_rf(parts, {"in": np.conj(TARGET), "out": 50}, F)
    assert bypass.part in LIBRARY
    assert abs(s[:, 0, 0]).max() == pytest.approx(design.worst, rel=1e-4)
    assert abs(s[:, 1, 0]).min() ** 2 == pytest.approx(design.worst_gain, rel=1e-4)


@pytest.mark.parametrize(
    "feed",
    [
        co.ShuntL(co.Var(4e-9), q=30),
        co.ShuntPart(LIBRARY[10], pad_capacitance=1e-13),
        co.ShortStub(co.Var(60), co.Var(40), 1e9, loss=0.3),
        co.MicrostripShortStub(co.Var(1e-3), co.Var(9e-3), BOARD),
    ],
)
def test_a_feed_has_exact_derivatives(feed):
    circuit = co.Cascade([feed, co.SeriesC(9e-12)], 8, 50, bypass=co.ShuntC(20e-12))
    for k, var in enumerate(circuit.variables):
        above, below = (
            circuit.with_variables({var: co.Var(var.value * x)}).reflection(F)
            for x in (1 + 1e-6, 1 - 1e-6)
        )
        assert circuit.jacobian(F)[:, k] * var.value == pytest.approx(
            (above - below) / 2e-6, rel=1e-4
        )


def test_later_steps_keep_the_supply_and_give_it_a_real_capacitor():
    board = co.to_board(search(footprint="pi")[0], BOARD, parts=LIBRARY)
    shapes = board_shapes(board.circuit, 9e8)
    (pad,) = shapes.supplies
    (island,) = (each for each in shapes.islands if each.covers(pad.box))
    assert board.circuit.bypass.part in LIBRARY
    assert board.return_loss > 12
    assert len(shapes.components) == len(board.circuit.elements) + 1
    assert not any(island.covers(via.point) for via in shapes.vias)


def test_a_library_with_no_good_bypass_gets_a_typical_one():
    bypass = search(band="13.56 MHz", parts=co.typical_parts("0603")[::4])[0].circuit.bypass
    assert bypass.part.nominal > 10e-9


def test_the_harmonics_are_given_where_the_load_is_known():
    design = search()[0]
    z = design.presented([2 * 895.5e6])[0]
    assert f"{z.real:.4g}{z.imag:+.4g}j ohm" in str(design)
    measured = str(search(ANTENNA, "2.4-2.5 GHz")[0])
    assert "does not reach all of the 2nd harmonic and 3rd harmonic" in measured


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"dc": ["feed", "block"]}, "contradicts"),
        ({"max_elements": 1}, "can keep the DC rule"),
        ({"band": "0-1 GHz"}, "starts at 0 Hz"),
        ({"footprint": [co.ShuntR(100), "shunt", "series"]}, "could lead the supply to ground"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(co.InputError, match=words):
        search(**options)
