"""Designs in cable, in coax and in a medium of the user's own."""

from dataclasses import dataclass

import numpy as np
import pytest
import skrf
from skrf.media import Coaxial, RectangularWaveguide

import circuitopt as co
from circuitopt.cli import main

THIN = co.Substrate(4.3, 0.21e-3)
CABLE = co.Cable(50, velocity_factor=0.66)
F = np.linspace(8e9, 12e9, 5)
SWEEP = skrf.Frequency.from_f(F, unit="Hz")


@dataclass(frozen=True)
class Waveguide(co.Medium):
    broad_wall: float
    widths: tuple[float, float] = (0.2e-3, 11e-3)
    dimension: str = "height"

    def constants(self, height, f):
        k0 = 2 * np.pi * f / 299_792_458
        beta = np.sqrt(k0**2 - (np.pi / self.broad_wall) ** 2)
        return 376.730313 * k0 / beta * 2 * height / self.broad_wall, beta


WR90 = Waveguide(22.86e-3)


def test_a_search_in_cable_returns_the_textbooks_lengths_to_cut():
    tuners = co.design_match(28 - 22j, "145 MHz", medium=CABLE, max_elements=2)
    (tuner,) = (d for d in tuners if "15.065 cm" in str(d))
    assert "24.292 cm" in str(tuner)
    assert "15.065 cm" in str(tuners)
    assert all(float(line.z0) == 50 for d in tuners for line in d.circuit.elements)
    assert tuner.worst < 1e-9


def test_a_cable_outside_the_default_impedances_is_used_as_it_is():
    twin = co.Cable(450, velocity_factor=0.91, loss=0.01, frequency=30e6)
    best = co.design_match(2000, "14 MHz", source=450, medium=twin, max_elements=2, count=1)[0]
    assert {float(line.z0) for line in best.circuit.elements} == {450}
    assert 0.9 < best.worst_gain < 0.999


def test_coax_has_scikit_rfs_impedance_and_loss():
    coax = co.Coax(7e-3, 2.1, tan_delta=4e-4)
    theirs = Coaxial(SWEEP, Dint=2e-3, Dout=7e-3, epsilon_r=2.1, tan_delta=4e-4, sigma=1 / 1.68e-8)
    z0, k = coax.constants(2e-3, F)
    np.testing.assert_allclose(z0, theirs.z0_characteristic.real, rtol=1e-3)
    np.testing.assert_allclose(k.real, theirs.gamma.imag, rtol=1e-3)
    np.testing.assert_allclose(-k.imag, theirs.gamma.real, rtol=2e-3)


def test_a_transformer_in_lossless_coax_is_the_ideal_one_with_diameters():
    coax = co.Coax(7e-3, resistivity=0)
    made, ideal = (
        co.design_transformer(50, 20, "1-2 GHz", sections=3, medium=m) for m in (coax, None)
    )
    assert made.worst == pytest.approx(ideal.worst, rel=1e-6)
    assert f"inner diameter {7 * np.exp(-np.sqrt(1000) / 59.9585):.3f} mm" in str(made)


def test_a_users_medium_has_its_own_dispersion_and_length():
    line = co.Line(300, 70, 10e9, medium=WR90)
    theirs = RectangularWaveguide(SWEEP, a=22.86e-3, rho=None)
    z0, theta, _ = line.wave(F, 300, 70)
    length = WR90.line("10 GHz", z0=300).length(70)
    np.testing.assert_allclose(theta, theirs.gamma.imag * length, rtol=1e-9)
    np.testing.assert_allclose(z0 / 300, theirs.z0_characteristic / theirs.z0_characteristic[2])


@pytest.mark.parametrize(
    "medium", [WR90, co.Coax(7e-3, 2, tan_delta=0.01), co.Substrate(4, 1e-3, tan_delta=0.02), CABLE]
)
def test_the_jacobian_follows_the_width(medium):
    z0 = 50 if medium is CABLE else 70
    lines = [kind(co.Var(z0), co.Var(40), 10e9, medium=medium) for kind in (co.Line, co.OpenStub)]
    circuit = co.Cascade(lines, 50, 30 + 10j)
    values = np.array([var.value for var in circuit.variables])
    for column, step in zip(circuit.jacobian(F).T, 1e-4 * np.eye(4), strict=True):
        up, down = (circuit.with_values(values + side).reflection(F) for side in (step, -step))
        np.testing.assert_allclose(column, (up - down) / 2e-4, atol=1e-9)


def test_a_users_medium_is_searched_and_saved_once_it_is_registered(tmp_path):
    design = co.design_match(
        150, "9.8-10.2 GHz", source=400, medium=WR90, z0_range=(100, 480), max_elements=1
    )[0]
    assert float(design.circuit.elements[0].z0) == pytest.approx(np.sqrt(150 * 400), rel=0.01)
    with pytest.raises(co.InputError, match="register"):
        design.save(tmp_path / "guide.json")
    co.register(Waveguide)
    assert str(co.read_design(design.save(tmp_path / "guide.json"))) == str(design)


@pytest.mark.parametrize(("options", "least"), [({}, 0.1e-3), ({"min_width": 0.2e-3}, 0.2e-3)])
def test_strips_of_a_medium_can_be_etched(options, least):
    options = {"band": 2e9, "medium": THIN, **options}
    for design in (
        co.design_match(300, parts=[co.Line], max_elements=1, **options)[0],
        co.design_transformer(50, 300, sections=1, **options),
        co.optimize(co.Cascade([co.Line(co.Var(120), 90, 2e9)], 50, 300), **options),
    ):
        (line,) = design.circuit.elements
        assert THIN.line(2e9, z0=float(line.z0)).width == pytest.approx(least)


def test_optimize_keeps_to_what_the_medium_can_give():
    coax = co.Coax(7e-3)
    start = co.Cascade([co.Line(co.Var(500), 90, 1e9)], 50, 5000)
    design = co.optimize(start, band=1e9, medium=coax)
    assert float(design.circuit.elements[0].z0) == pytest.approx(coax.impedance_range(1e9)[1])
    with pytest.raises(co.InputError, match="cannot give 500 ohm"):
        co.evaluate(start, band=1e9, medium=coax)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: co.Cable(50, velocity_factor=66), "at most 1"),
        (lambda: co.Cable(50, loss=0.1), "needs the frequency"),
        (lambda: co.design_match(30, 1e9, medium=THIN, z0_range=(100, 120)), "smaller min_width"),
        (lambda: co.design_match(30, 1e9, medium=THIN, min_width=0.15), "in metres"),
        (lambda: co.Coax(7), "in metres"),
        (lambda: CABLE.line(1e9, z0=75), "only 50 ohm"),
        (lambda: CABLE.line(1e9, width=1e-3), "none to choose"),
        (lambda: WR90.line(5e9, z0=300), "below its cutoff"),
        (lambda: co.design_match(30, "6-9 GHz", medium=WR90), "below its cutoff"),
        (lambda: co.design_match(30, 1e9, medium="RG-58"), "medium must be"),
        (lambda: co.design_match(30, 1e9, medium=CABLE, parts="lumped"), "lines are made of"),
        (lambda: co.design_match(30, 1e9, medium=CABLE, z0_range=(60, 90)), "only 50 ohm"),
        (lambda: co.design_transformer(50, 200, 1e9, sections=1, medium=CABLE), "cannot step"),
        (lambda: co.evaluate(co.Cascade([co.SeriesL(1e-9)]), band=1e9, medium=CABLE), "no ideal"),
        (lambda: co.SeriesOpenStub(50, 9, 1e9, medium=co.Substrate(4, 1e-3)), "ground plane"),
    ],
)
def test_bad_input_names_its_cure(call, message):
    with pytest.raises(co.InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("line --medium diameter=7mm --frequency 1GHz --z0 50", "3.0404 mm"),
        ("line --board er=4.2,height=0.2mm,above=0.2mm --frequency 1GHz --width 0.2mm", "48.9"),
        ("line --board er=4.2,height=0.2mm,above=0.2mm --band 1GHz --z-even 60 --z-odd 40", "gap"),
        (
            "transformer --load 400 --band 2GHz --sections 1 "
            "--medium er=4.3,height=0.2mm --min-width 0.15mm",
            "0.150 mm",
        ),
        ("match 28-22j --band 145MHz --medium z0=50,velocity_factor=0.66", "24.292 cm"),
        ("evaluate 50 --band 1GHz --circuit Line=50:90deg@1GHz --medium diameter=7mm", "3.040 mm"),
        (
            "transformer --load 18 --band 1GHz --sections 1 --medium diameter=7mm --json",
            '"width": 0.00424',
        ),
    ],
)
def test_the_command_line_takes_a_medium(command, text, capsys):
    assert main(command.split()) == 0
    assert text in capsys.readouterr().out
