"""Filters whose traps are library parts, through every later step."""

import csv

import numpy as np
import pytest
import skrf
from skrf.media import DefinedGammaZ0

import circuitopt as co
from circuitopt.results.tuning import start_tuning
from tests.files import test_spice

LIBRARY = co.typical_parts("0402")
JOB = {"band": "0-1 GHz", "stop": {"2-2.4 GHz": 35}, "return_loss": 15}


@pytest.fixture(scope="module")
def design():
    best = co.design_filter(**JOB, parts=LIBRARY, via_inductance=0.2e-9, progress=False)[0]
    assert any(isinstance(e, co.SeriesPartTrap | co.ShuntPartTrap) for e in best.circuit.elements)
    return best


def in_skrf(elements, f):
    media = DefinedGammaZ0(skrf.Frequency.from_f(f, unit="Hz"), z0=50)
    whole = media.thru()
    for element in elements:
        z = np.array([each.part.abcd(f)[:, 0, 1] for each in element.components])
        if element.connection == "series":
            whole = whole ** media.resistor(1 / (1 / z).sum(axis=0))
        else:
            to_ground = z.sum(axis=0) + 2j * np.pi * f * element.via_inductance
            whole = whole ** media.shunt(media.resistor(to_ground) ** media.short())
    return whole


def assert_holds(design):
    elements = design.circuit.elements
    assert all(each.part in LIBRARY for element in elements for each in element.components)
    assert in_skrf(elements, np.linspace(1e6, 1e9, 200)).s11.s_db.max() < -15
    assert in_skrf(elements, np.linspace(2e9, 2.4e9, 200)).s21.s_db.max() < -35


@pytest.mark.slow
def test_the_search_meets_the_limits_in_skrf(design):
    assert_holds(design)


def test_an_ideal_filters_traps_snap_to_the_library():
    ideal = next(each for each in co.design_filter(**JOB) if "trap" in str(each))
    assert_holds(co.snap(ideal, LIBRARY))


def test_the_parts_list_and_the_saved_design_have_every_part(design, tmp_path):
    rows = list(
        csv.DictReader(design.save(tmp_path / "x.csv", view="bom").read_text().splitlines())
    )
    assert [row["designator"] for row in rows] == " ".join(design.circuit.designators).split()
    assert len(rows) == design.component_count
    assert all("typical 0402" in row["part"] for row in rows)
    assert co.read_design(design.save(tmp_path / "x.json")).margins == pytest.approx(design.margins)


def test_each_part_of_a_trap_has_its_own_tolerance():
    coil, capacitor = co.typical_parts("0402", inductances=[10e-9], capacitances=[1e-12])
    notch = co.evaluate(co.Cascade([co.ShuntPartTrap(coil, capacitor)]), band="0.5-0.8 GHz")
    corner = notch.circuit.with_variables(
        {
            var: co.Var(var.value * k)
            for var, k in zip(notch.circuit.variables, (1.03, 1.1), strict=True)
        }
    )
    spread = co.analyze_tolerance(notch, {}, samples=10, progress=False)
    assert spread.worst == pytest.approx(abs(corner.reflection(0.8e9)))


def test_stock_values_leave_library_parts_alone_and_the_tuner_steps_each(design):
    assert co.snap(design, "E6") is design
    tuning = start_tuning(design)
    assert [each.name for each in tuning.controls] == " ".join(design.circuit.designators).split()
    for control in tuning.controls:
        other = control.steps(design.circuit)[0]
        assert control.setting(control.moved(design.circuit, other)) is other


@test_spice.needs_ngspice
@pytest.mark.parametrize("kind", [co.SeriesPartTrap, co.ShuntPartTrap])
def test_ngspice_finds_a_traps_response(kind, tmp_path):
    parts = co.typical_parts("0402", inductances=[10e-9], capacitances=[1.5e-12])
    circuit = co.Cascade([co.SeriesL(2e-9), kind(*parts, pad_capacitance=0.1e-12)])
    co.evaluate(circuit, band=(test_spice.F[0], test_spice.F[-1])).save(tmp_path / "dut.cir")
    s = circuit.to_network(test_spice.F).s[:, :, 0]
    assert test_spice.simulate(tmp_path) == pytest.approx(s, abs=5e-3)
