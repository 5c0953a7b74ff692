import dataclasses
import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings, strategies as st

import circuitopt as co
from circuitopt.files.spice import subcircuit
from circuitopt.parts.data import series_data
from circuitopt.units import Band
from tests.parts.synthetic import capacitor, measured_part, two_port
from tests.strategies import IDEAL, LOSSY, block, circuits

needs_ngspice = pytest.mark.skipif(
    not shutil.which("ngspice") and not os.environ.get("CI"), reason="ngspice is not installed"
)
reuses_folder = settings(
    max_examples=30, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
F = np.linspace(0.45e9, 1.65e9, 7)
BENCH = """bench
.include dut.cir
V1 emf 0 DC 0 AC 2
Rs emf a 50
X1 a b dut
Rl b 0 50
.control
set numdgt=15
ac lin 7 0.45e9 1.65e9
wrdata out.txt v(a) v(b)
quit
.endc
.end
"""


def simulate(folder):
    """Return S11 and S21 of dut.cir at F, as ngspice finds them."""
    (folder / "bench.cir").write_text(BENCH)
    (folder / "out.txt").unlink(missing_ok=True)
    subprocess.run(["ngspice", "-b", "bench.cir"], cwd=folder, capture_output=True, check=True)
    data = np.loadtxt(folder / "out.txt")
    return np.c_[data[:, 1] + 1j * data[:, 2] - 1, data[:, 4] + 1j * data[:, 5]]


def lossless(element):
    ideal = {name: none for name, none in (("q", None), ("loss", 0)) if hasattr(element, name)}
    return dataclasses.replace(element, **ideal)


@needs_ngspice
@reuses_folder
@given(circuits([*IDEAL, co.SeriesR, co.ShuntR]))
def test_ideal_parts_agree_with_ngspice(tmp_path, circuit):
    circuit = co.Cascade(map(lossless, circuit.elements))
    text = subcircuit(circuit, "dut", 1e9, "")
    (tmp_path / "dut.cir").write_text(text)
    np.testing.assert_allclose(
        simulate(tmp_path), circuit.to_network(F).s[:, :, 0], rtol=0, atol=1e-6
    )
    assert "Approximation" not in text


@needs_ngspice
@reuses_folder
@given(circuits(IDEAL + LOSSY, most=4))
def test_lossy_parts_agree_at_the_stated_frequency(tmp_path, circuit):
    (tmp_path / "dut.cir").write_text(subcircuit(circuit, "dut", F[3], ""))
    exact = not any("Microstrip" in type(element).__name__ for element in circuit.elements)
    known = circuit.to_network(F).s[3, :, 0]
    np.testing.assert_allclose(simulate(tmp_path)[3], known, rtol=0, atol=1e-6 if exact else 5e-3)


@needs_ngspice
def test_a_saved_design_runs(tmp_path, transformer):
    transformer.save(tmp_path / "dut.cir")
    known = transformer.circuit.to_network(F).s[:, :, 0]
    np.testing.assert_allclose(simulate(tmp_path), known, rtol=0, atol=1e-6)


def test_an_approximation_is_stated():
    text = subcircuit(co.Cascade([co.SeriesL(1e-9, q=40)]), "2.4 GHz;match", 2.4e9, "")
    assert "Approximation: R_L1 gives L1 its Q of 40 at 2.4 GHz only" in text
    assert ".subckt net_2_4_GHz_match in out" in text


def test_a_block_is_refused_with_the_alternative():
    with pytest.raises(co.InputError, match="s2p"):
        subcircuit(co.Cascade([block(np.random.default_rng(0))]), "dut", 1e9, "")


def operating_point(folder, name="dut"):
    """Return the load's voltage at 0 Hz from 1 V, if ngspice finds it without complaint."""
    bench = f"op\n.include dut.cir\nV1 emf 0 1\nRs emf a 50\nX1 a b {name}\nRl b 0 50\n"
    (folder / "op.cir").write_text(bench + ".control\nop\nprint v(b)\nquit\n.endc\n.end\n")
    run = subprocess.run(["ngspice", "-b", "op.cir"], cwd=folder, capture_output=True, text=True)
    assert not re.search("(?i)singular|warning|error|stepping", run.stdout + run.stderr), run.stderr
    return float(re.search(r"v\(b\) = (\S+)", run.stdout)[1])


L, C, LINE = 8e-9, 3e-12, (60, 50, 1e9)
TYPICAL = co.typical_parts("0402", inductances=[L], capacitances=[C])
EXACT = [
    *(co.SeriesL(L), co.ShuntL(L), co.SeriesC(C), co.ShuntC(C), co.Transformer(1.5)),
    *(co.Line(*LINE), co.OpenStub(*LINE), co.ShortStub(*LINE)),
    *(co.SeriesOpenStub(*LINE), co.SeriesShortStub(*LINE), co.SeriesTrap(L, C), co.ShuntTrap(L, C)),
]
APPROXIMATE = [
    *(kind(*LINE, loss=0.7) for kind in (co.SeriesOpenStub, co.SeriesShortStub)),
    *(kind(L, C, q_inductor=30, q_capacitor=90) for kind in (co.SeriesTrap, co.ShuntTrap)),
    *(kind(part) for kind in (co.SeriesPart, co.ShuntPart) for part in TYPICAL),
]


@needs_ngspice
@reuses_folder
@given(st.lists(st.sampled_from(EXACT), min_size=1, max_size=8))
@example([co.SeriesC(1e-13), co.ShuntC(1e-13), co.SeriesC(1e-13)])
@example([co.ShuntL(1e-10), co.SeriesL(1e-10), co.ShuntL(1e-10)])
@example([co.ShortStub(*LINE), co.Line(*LINE), co.ShortStub(*LINE), co.ShuntL(L)])
@example([co.SeriesC(C), co.OpenStub(*LINE), co.SeriesL(L), co.SeriesOpenStub(*LINE)])
@example([co.ShuntL(L), co.Transformer(2), co.SeriesShortStub(*LINE), co.ShuntL(L)])
@example([co.SeriesC(C), co.Transformer(2), co.ShuntTrap(L, C), co.SeriesC(C)])
def test_any_ladder_has_an_operating_point_and_keeps_its_response(tmp_path, elements):
    circuit = co.Cascade(elements)
    (tmp_path / "dut.cir").write_text(subcircuit(circuit, "dut", 1e9, ""))
    assert operating_point(tmp_path) == pytest.approx(circuit.transmission(0).real / 2, abs=1e-6)
    known = circuit.to_network(F).s[:, :, 0]
    np.testing.assert_allclose(simulate(tmp_path), known, rtol=0, atol=1e-6)


@needs_ngspice
@pytest.mark.parametrize("element", APPROXIMATE, ids=lambda element: type(element).__name__)
def test_lossy_traps_stubs_and_parts_run_between_capacitors(tmp_path, element):
    circuit = co.Cascade([co.SeriesC(C), element, element, co.SeriesC(C)])
    (tmp_path / "dut.cir").write_text(subcircuit(circuit, "dut", F[3], ""))
    assert operating_point(tmp_path) == pytest.approx(0, abs=1e-6)
    known, error = circuit.to_network(F).s[3, :, 0], 1e-4 if hasattr(element, "part") else 1e-6
    np.testing.assert_allclose(simulate(tmp_path)[3], known, rtol=0, atol=error)


def test_resistors_for_the_operating_point_are_remarked_and_only_where_needed():
    def text(*elements):
        return subcircuit(co.Cascade(elements), "dut", 1e9, "")

    assert "Rdc_n1 is no part" in text(co.SeriesC(C), co.ShuntC(C), co.SeriesC(C))
    assert "Rdc_L3 is no part" in text(co.ShuntL(L), co.SeriesL(L), co.ShuntL(L))
    assert "Rdc" not in text(co.SeriesC(C), co.ShuntL(L), co.SeriesC(C), co.ShuntL(L))


@needs_ngspice
@pytest.mark.parametrize("name", ["gnd", "GND", "temper", "Temper", "0", "µ", "in", "time"])
def test_any_files_name_gives_a_usable_subcircuit(tmp_path, name):
    text = subcircuit(co.Cascade([co.SeriesR(100)]), name, 1e9, "")
    (tmp_path / "dut.cir").write_text(text)
    assert operating_point(tmp_path, re.search(r"\.subckt (\S+)", text)[1]) == 0.25


@needs_ngspice
@pytest.mark.parametrize("kind", [co.SeriesPart, co.ShuntPart])
@pytest.mark.parametrize(
    "part",
    [*TYPICAL, measured_part("L", 150e-9), measured_part("C", 30e-12, pads=(1e-13, 2e-13))],
    ids=["typical L", "typical C", "L past resonance", "C with pads"],
)
def test_a_parts_fit_has_the_error_that_it_states(tmp_path, kind, part):
    via = {"via_inductance": 0.4e-9} if kind is co.ShuntPart else {}
    circuit = co.Cascade([kind(part, pad_capacitance=0.1e-12, **via)])
    design = co.evaluate(circuit, band=(F[0], F[-1]))
    text = design.save(tmp_path / "dut.cir").read_text()
    stated = float(re.search(r"Over 0.45-1.65 GHz its largest error \|dS\| is (\S+),", text)[1])
    error = np.abs(simulate(tmp_path) - circuit.to_network(F).s[:, :, 0]).max()
    assert stated / 10 < error < 1.05 * stated < 3e-3
    assert re.search(rf"^{part.kind}1 ", text, re.M)
    assert ("no maker's" in text.split(".subckt")[1]) == part.typical


@needs_ngspice
def test_a_capacitors_second_resonance_is_fitted(tmp_path):
    f = np.linspace(0.1e9, 3e9, 400)
    z = capacitor(80e-12, f) + 6 / (1 + 12j * (f / F[4] - F[4] / f))
    part = co.Part("plates", "C", 80e-12, series_data(two_port(z, f))[0])
    circuit = co.Cascade([co.ShuntPart(part)])
    (tmp_path / "dut.cir").write_text(subcircuit(circuit, "dut", 1e9, "", span=Band(F[0], F[-1])))
    np.testing.assert_allclose(simulate(tmp_path), circuit.to_network(F).s[:, :, 0], atol=3e-3)
