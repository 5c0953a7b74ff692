import dataclasses
import json

import numpy as np
import pytest
import skrf
from skrf.media import DefinedGammaZ0

import circuitopt as co
from circuitopt.parts.part import Tolerance
from circuitopt.parts.typical import typical_part
from tests.parts.synthetic import F as SWEEP, capacitor, inductor, measured_part, two_port

F = SWEEP[30:70:5]
PADS = 0.1e-12, 0.05e-12
PARTS = [
    measured_part("L", 22e-9, pads=PADS, z0=75),
    measured_part("C", 2e-12, pads=PADS, named=False),
    typical_part("L", 22e-9, "0402"),
    typical_part("C", 2e-12, "0402"),
]
MOUNTED = [
    *(co.SeriesPart(part, pad_capacitance=pad) for part in PARTS for pad in (0, 0.2e-12)),
    *(co.ShuntPart(part, via_inductance=0.3e-9, pad_capacitance=0.2e-12) for part in PARTS),
]


def test_mounted_parts_agree_with_scikit_rf():
    media = DefinedGammaZ0(skrf.Frequency.from_f(F, unit="Hz"), z0=50)
    data, pad = two_port(capacitor(2e-12, F), F, pads=PADS), media.shunt_capacitor(0.2e-12)
    series = co.SeriesPart(PARTS[1], pad_capacitance=0.2e-12)
    shunt = co.ShuntPart(PARTS[1], via_inductance=0.3e-9, pad_capacitance=0.2e-12)
    known = pad**data**pad**pad ** media.shunt(media.inductor(0.3e-9) ** data ** media.short())
    np.testing.assert_allclose(co.Cascade([series, shunt]).to_network(F).s, known.s, atol=1e-9)


@pytest.mark.parametrize("kind", [co.SeriesPart, co.ShuntPart])
@pytest.mark.parametrize(("letter", "value"), [("L", 47e-9), ("C", 10e-12)])
def test_the_value_scales_the_main_element_even_through_self_resonance(kind, letter, value):
    element = dataclasses.replace(kind(measured_part(letter, value)), value=1.05 * value)
    z = (inductor if letter == "L" else capacitor)(1.05 * value, F)
    known = two_port(z, F, shunt=kind is co.ShuntPart).s
    np.testing.assert_allclose(co.Cascade([element]).to_network(F).s, known, atol=2e-3)


@pytest.mark.parametrize("element", MOUNTED)
def test_derivatives_match_differences_and_values_may_be_a_batch(element):
    values = element.nominal * np.array([[1.1 - 1e-6], [1.1], [1.1 + 1e-6]])
    port = element.two_port(F, values)
    for entry, slope in zip(port.matrix, port.slope("value"), strict=True):
        entry, slope = np.broadcast_to(entry, (3, F.size)), np.broadcast_to(slope, (3, F.size))
        difference = (entry[2] - entry[0]) / 2e-6
        np.testing.assert_allclose(slope[1] * element.nominal, difference, rtol=1e-6, atol=1e-8)


def test_one_part_twice_has_two_variables():
    elements = [co.SeriesPart(PARTS[0]), co.ShuntPart(PARTS[3]), co.SeriesPart(PARTS[0])]
    circuit = co.Cascade(elements, 50, 20 - 30j)
    assert circuit.designators == ("L1", "C1", "L2")
    moved = [*elements[:2], dataclasses.replace(elements[2], value=22e-9 + 1e-16)]
    difference = co.Cascade(moved, 50, 20 - 30j).reflection(F) - circuit.reflection(F)
    np.testing.assert_allclose(circuit.jacobian(F)[:, 2], difference / 1e-16, rtol=1e-3, atol=10)


def test_replacing_keeps_the_value_unless_the_part_changes():
    element = co.ShuntPart(PARTS[0])
    assert element.value.limits == (22e-9, 22e-9)
    assert dataclasses.replace(element, via_inductance=1e-10).value is element.value
    other = dataclasses.replace(element, part=PARTS[3])
    assert (other.value.limits, other.parameters["value"].key) == ((2e-12, 2e-12), "C")


def test_what_an_element_says_of_itself():
    paths = [kind(part).dc for kind in (co.SeriesPart, co.ShuntPart) for part in PARTS[:2]]
    assert paths == ["pass", "open", "ground", "pass"]
    assert co.SeriesPart(PARTS[1]).describe(1e9)[:3] == ("about 2 pF", "", "synthetic")
    assert co.SeriesPart(PARTS[3]).describe(1e9)[:3] == ("2 pF", "", "typical 0402 2 pF")
    tiny = dataclasses.replace(typical_part("C", 1e-13, "0402"), tolerance=Tolerance(1e-13, True))
    tolerances = [co.ShuntPart(p).own_tolerance for p in (typical_part("C", 1e-12, "0402"), tiny)]
    assert tolerances == pytest.approx([0.1, 0.9])
    assert co.ShuntPart(PARTS[0]).own_tolerance == 0.05


def test_typical_parts_have_a_response_at_0_hz():
    elements = [co.SeriesPart(PARTS[3]), co.ShuntPart(PARTS[2]), co.SeriesPart(PARTS[3])]
    assert co.Cascade(elements).reflection(0.0) == pytest.approx(1)


def test_bad_arguments_are_refused():
    with pytest.raises(co.InputError, match=r"library\[0\]"):
        co.SeriesPart(4.7e-9)
    with pytest.raises(co.InputError, match="via_inductance"):
        co.ShuntPart(PARTS[0], via_inductance=-1e-9)


@pytest.fixture(scope="module")
def design():
    return co.evaluate(co.Cascade(MOUNTED[::2], 50, 30), band="0.8-0.9 GHz")


def test_a_saved_design_holds_its_parts_exactly(design, tmp_path):
    back = co.read_design(design.save(tmp_path / "a.json"))
    assert np.array_equal(back.circuit.reflection(F), design.circuit.reflection(F))
    assert repr(back) == repr(design)
    assert back.save(tmp_path / "b.json").read_text() == (tmp_path / "a.json").read_text()


@pytest.mark.parametrize(
    "damage",
    [
        lambda part: part.update(kind="R"),
        lambda part: part.update(value=-1),
        lambda part: part.update(name=["x"]),
        lambda part: part.update(package="\x1b[2J"),
        lambda part: part.update(tolerance={"amount": 5, "absolute": False}),
        lambda part: part.update(model=50),
        lambda part: part.update(model={"typical": {"kind": "C", "value": 1e-12}}),
        lambda part: part.update(model={"typical": {"kind": "L", "value": 1, "parasitic": -1}}),
        lambda part: part.pop("model"),
        lambda part: part["model"]["network"]["f"].pop(),
        lambda part: part["model"]["network"]["s"]["re"][3][1].__setitem__(0, 2.0),
    ],
)
def test_a_damaged_part_is_refused(design, tmp_path, damage):
    path = design.save(tmp_path / "a.json")
    document = json.loads(path.read_text())
    damage(document["circuit"]["elements"][0]["part"]["part"])
    path.write_text(json.dumps(document))
    with pytest.raises(co.InputError, match="damaged"):
        co.read_design(path)
