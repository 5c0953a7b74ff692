import dataclasses
import os
import shutil
import subprocess

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings

import circuitopt as co
from circuitopt.files.spice import subcircuit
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
    assert "Approximation: R1 gives L1 its Q of 40 at 2.4 GHz only" in text
    assert ".subckt net_2_4_GHz_match in out" in text


def test_a_block_is_refused_with_the_alternative():
    with pytest.raises(co.InputError, match="s2p"):
        subcircuit(co.Cascade([block(np.random.default_rng(0))]), "dut", 1e9, "")
