"""balanced=True."""

import csv

import numpy as np
import pytest
from hypothesis import given, settings

import circuitopt as co
from tests.design.bench import in_ngspice, in_scikit_rf
from tests.files.test_spice import needs_ngspice
from tests.strategies import BOARD, IDEAL, circuits

BAND, F, CHIP = "863-928 MHz", np.linspace(863e6, 928e6, 41), 200 - 90j
LIBRARY = co.typical_parts("0402")[::2]


def search(**options):
    common = {"source": 100, "balanced": True, "max_elements": 3, "progress": False}
    return co.design_match(CHIP, BAND, **common | options)


def differential(circuit):
    """Return Sdd11 and Sdd21 of the two wires, built part by part in scikit-rf."""
    parts, k = [], 0
    for element in circuit.elements:
        if element.connection == "shunt":
            parts.append((element, f"p{k}", f"n{k}"))
        else:
            parts += [(element, f"{wire}{k}", f"{wire}{k + 1}") for wire in "pn"]
            k += 1
    s = in_scikit_rf(parts, {"p0": 50, "n0": 50, f"p{k}": CHIP / 2, f"n{k}": CHIP / 2}, F)
    drive = s[:, :, 0] - s[:, :, 1]
    return (drive[:, 0] - drive[:, 1]) / 2, (drive[:, 2] - drive[:, 3]) / 2


@pytest.mark.parametrize("options", [{}, {"q": 40}, {"parts": LIBRARY, "tolerance": {}}])
def test_the_figures_are_those_of_both_wires(options):
    design = search(**options)[0]
    rho, t = differential(design.circuit)
    assert design.return_loss > 20
    assert abs(rho).max() == pytest.approx(design.worst, rel=1e-3)
    assert abs(t).min() ** 2 == pytest.approx(design.worst_gain, rel=1e-4)


def test_an_nfc_coil_has_the_textbooks_capacitors():
    omega = 2 * np.pi * 13.56e6
    y, r = 1 / (2 + 1j * omega * 1.5e-6), 40
    left = np.sqrt(y.real / r - y.real**2)  # the susceptance with which the coil shows r ohm
    across, series = (-y.imag - left) / omega, y.real / (r * left * omega)
    layout = {"parts": [co.SeriesC, co.ShuntC], "footprint": ["series", "shunt"]}
    best = co.design_match(1 / y, 13.56e6, source=r, balanced=True, **layout)[0]
    assert [float(each.value) for each in best.circuit.elements] == pytest.approx(
        [2 * series, across], rel=1e-6, abs=0
    )


@needs_ngspice
def test_ngspice_agrees_with_every_kind_of_element(tmp_path):
    coil, capacitor = LIBRARY[12], LIBRARY[-20]
    elements = [
        *(
            co.SeriesPart(coil, pad_capacitance=2e-13),
            co.ShuntPart(capacitor, pad_capacitance=1e-12),
        ),
        *(co.Line(120, 30, 1e9), co.OpenStub(150, 20, 1e9), co.SeriesTrap(3e-9, 1e-12)),
        *(co.ShuntTrap(9e-9, 1e-12), co.Transformer(1.3), co.SeriesShortStub(40, 20, 1e9)),
        *(co.ShuntL(30e-9, q=20), co.ShuntR(900)),
    ]
    design = co.evaluate(co.Cascade(elements, 100, 200, balanced=True), band=9e8)
    wiring = "X1 a b c d dut\nI1 b a DC 0 AC 1\nRa a 0 1e6\nRb b 0 1e6\nRl c d 200"
    (z,) = in_ngspice(design, tmp_path, wiring, "ac lin 1 9e8 9e8", "v(a,b)")
    assert z == pytest.approx(design.presented(9e8)[0], rel=2e-3)


@settings(max_examples=15)
@given(circuits(IDEAL))
def test_a_pair_is_the_same_element_twice_over(circuit):
    twice = [e for each in circuit.elements for e in [each] * (1 + (each.connection == "series"))]
    balanced = co.Cascade(circuit.elements, balanced=True)
    assert balanced.s(F) == pytest.approx(co.Cascade(twice).s(F), abs=1e-9)
    assert balanced.jacobian(F) == pytest.approx(co.Cascade(twice).jacobian(F), rel=1e-6, abs=1e-6)


def test_a_pair_is_two_parts_through_every_step(tmp_path):
    ranking = search(footprint=["series", "shunt"])
    design = co.read_design(co.snap(ranking[0], LIBRARY).save(tmp_path / "x.json"))
    rows = csv.DictReader(design.save(tmp_path / "b.csv", view="bom").read_text().splitlines())
    names = [row["designator"] for row in rows]
    assert names == ["L1A", "L1B", "C1"]
    assert "2 x series 10.533 nH" in str(ranking)
    assert all(name in str(design) for name in names)
    assert {text.get_text().split()[0] for text in design.plot_schematic().texts} >= set(names)
    assert abs(differential(design.circuit)[0]).max() == pytest.approx(design.worst, rel=1e-3)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: search(board=BOARD), "two-wire lines"),
        (lambda: search(dc="feed"), "has no ground"),
        (lambda: search(parts=LIBRARY, via_inductance=1e-9), "has no via"),
        (lambda: search(balanced="yes"), "True or False"),
        (lambda: co.to_board(search(parts="lines", max_elements=1)[0], BOARD), "no layout"),
    ],
)
def test_what_needs_a_ground_is_refused(call, words):
    with pytest.raises(co.InputError, match=words):
        call()
