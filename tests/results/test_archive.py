import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, assume, given, settings

import circuitopt as co
from tests import oracles
from tests.conftest import ANTENNA, detuned, low_pass
from tests.strategies import F, circuits

VERSION_1 = Path(__file__).with_name("version_1.json")
VERSION_2 = VERSION_1.with_name("version_2.json")


def assert_restored(design, folder):
    restored = co.read_design(design.save(folder / "first.json"))
    assert str(restored) == str(design)
    assert (restored.worst, restored.margins) == (design.worst, design.margins)
    assert restored.save(folder / "second.json").read_text() == (folder / "first.json").read_text()
    return restored


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(circuits())
def test_any_circuit_comes_back_exactly(tmp_path, circuit):
    assume(circuit.variables)
    design = co.optimize(circuit, frequencies=F, maxfun=3)
    restored = assert_restored(design, tmp_path)
    assert (restored.circuit.jacobian(F) == design.circuit.jacobian(F)).all()
    assert (restored.result.residuals == design.result.residuals).all()


def test_goals_tolerances_and_stock_come_back(tmp_path):
    assert_restored(co.snap(co.optimize(low_pass(25, weight=2), tolerance={"L": 0.02})), tmp_path)


def test_the_load_travels_with_the_design(tmp_path):
    load = Path(shutil.copy(ANTENNA, tmp_path))
    design = co.design_match(load, "2.4-2.5 GHz", max_elements=2, q=50)[0]
    load.unlink()
    assert (assert_restored(design, tmp_path).circuit.load.s == co.read_load(ANTENNA).s).all()


def test_a_function_is_saved_as_a_table_with_a_warning(tmp_path):
    circuit = co.Cascade([co.SeriesL(co.Var(1e-8))], load=lambda f: 40 - 5e10j / f)
    design = co.optimize(circuit, band="0.9-1.1 GHz")
    with pytest.warns(UserWarning, match="function cannot be saved"):
        design.save(tmp_path / "x.json")
    assert co.read_design(tmp_path / "x.json").worst == pytest.approx(design.worst, rel=1e-9)


def test_a_version_1_file_opens_whole():
    design, stored = co.read_design(VERSION_1), json.loads(VERSION_1.read_text())
    assert stored["version"] == 1
    assert len({type(element) for element in design.circuit.elements}) == 13
    assert design.circuit.elements[0].z0 is design.circuit.elements[1].z0
    assert [goal.weight for goal in design.goals] == [1, 0.5]
    assert design.result.nfev == len(design.result.history) == stored["result"]["nfev"]
    assert "worst corner" in str(design)
    assert design.result.status.name == stored["result"]["status"]
    assert design.worst == pytest.approx(oracles.worst(design.circuit, design.goals[0].bands))
    assert min(design.margins * np.array([1, 0.5])) == pytest.approx(
        -20 * np.log10(design.result.fun)
    )


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:500], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: "[" * 100_000, "damaged"),
        (lambda text: "[1]", "not a circuitopt design"),
        (lambda text: text.replace('"version": 1', '"version": 4'), "version 4.*upgrade"),
        (lambda text: text.replace('"version": 1', '"version": "1"'), "damaged"),
        (lambda text: text.replace('"OpenStub"', '"Diode"'), "Diode"),
        (lambda text: text.replace('"var": 0', '"var": 99'), "damaged"),
        (lambda text: text.replace('"f0": ', '"f0": -'), "f0"),
        (lambda text: text.replace('"result"', '"outcome"'), "result"),
        (lambda text: text.replace('"f": [', '"f": [1, '), "length"),
    ],
)
def test_a_damaged_file_is_named(tmp_path, damage, cause):
    (tmp_path / "x.json").write_text(damage(VERSION_1.read_text()))
    with pytest.raises(co.InputError, match=f"x.json.*{cause}"):
        co.read_design(tmp_path / "x.json")


def test_a_file_cannot_name_another_file_as_its_load(tmp_path):
    document = json.loads(VERSION_1.read_text()) | {"load": str(ANTENNA)}
    (tmp_path / "x.json").write_text(json.dumps(document))
    with pytest.raises(co.InputError, match="not a value"):
        co.read_design(tmp_path / "x.json")


def test_a_whole_job_comes_back(tmp_path):
    states = {"free": ANTENNA, "in hand": detuned(co.read_load(ANTENNA), 0.98)}
    design = co.design_match(
        states,
        "2.4-2.5 GHz",
        present=20 + 5j,
        efficiency={"free": 0.8, "in hand": 0.4},
        footprint=["shunt", "series", co.Line(50, 20, 2e9), "shunt"],
        max_elements=2,
        dc="pass",
        goals=[co.InsertionLoss("5 GHz", at_least=3, source=10, load=40 + 5j)],
    )[0]
    assert assert_restored(co.snap(design, "E12"), tmp_path).states.keys() == states.keys()


def test_a_goals_function_is_saved_as_a_table(tmp_path):
    goal = co.InsertionLoss("2-3 GHz", at_least=3, load=lambda f: 40 + 1e-8j * f)
    design = co.evaluate(co.Cascade([co.SeriesL(1e-8)]), band="1 GHz", goals=goal)
    with pytest.warns(UserWarning, match="function cannot be saved"):
        restored = co.read_design(design.save(tmp_path / "x.json"))
    assert restored.margins == pytest.approx(design.margins)


@pytest.mark.parametrize(
    "edit",
    [
        lambda saved: saved["circuit"]["variables"][0].update(value=2.0),
        lambda saved: saved["circuit"]["elements"][0].update(degrees=80.0),
        lambda saved: saved.update(load=12.0),
        lambda saved: saved["specification"].update(bands=[[0.4e9, 1.5e9]]),
    ],
)
def test_an_edited_file_no_longer_says_that_it_converged(tmp_path, transformer, edit):
    saved = json.loads(transformer.save(tmp_path / "x.json").read_text())
    edit(saved)
    (tmp_path / "x.json").write_text(json.dumps(saved))
    design = co.read_design(tmp_path / "x.json")
    assert ("converged" in str(design), design.result.success) == (False, False)
    assert design.worst == pytest.approx(oracles.worst(design.circuit, design.bands), rel=1e-5)


@pytest.mark.parametrize("number", ["NaN", "Infinity", "1e300", "1e140", "-1", "1e-300"])
def test_any_number_may_be_absurd_and_the_file_is_refused_or_prints(tmp_path, number):
    text = low_pass(30).save(tmp_path / "x.json").read_text()
    refused = 0
    for match in re.finditer(r"\d+\.\d+(e-?\d+)?|\d+e-\d+", text[: text.index('"residuals"')]):
        (tmp_path / "x.json").write_text(text[: match.start()] + number + text[match.end() :])
        try:
            assert "nan" not in str(co.read_design(tmp_path / "x.json"))
        except co.InputError:
            refused += 1
    assert refused


def test_a_version_2_file_opens_whole():
    design, stored = co.read_design(VERSION_2), json.loads(VERSION_2.read_text())
    assert stored["version"] == 2
    assert [type(each).__name__ for each in design.initial.elements] == [
        each["kind"] for each in stored["initial"]["elements"]
    ]
    assert len({type(each) for each in design.initial.elements}) == 20
    assert (design.objective, design.circuit.terminations.presents) == ("gain", True)
    assert [type(goal).__name__ for goal in design.goals] == [
        "ReturnLoss",
        "InsertionLoss",
        "Gain",
        "Stability",
    ]
    assert (design.goals[0].port, design.goals[1].load, list(design.states)) == (
        2,
        40 + 5j,
        ["free", "in hand"],
    )
    assert design.circuit.junctions.via_diameter == 0.4e-3
    assert design.result.status.name == stored["result"]["status"]
    assert design.worst_gain == pytest.approx(1 - stored["result"]["fun"] ** 2)
    for words in "Presenting", "radiation efficiency", "do not fit", "Corrected", "synthetic_4N7":
        assert words in str(design)
