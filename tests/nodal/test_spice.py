import subprocess

import numpy as np
from hypothesis import given, settings

import circuitopt as co
from circuitopt.files.spice import subcircuit
from tests.files.test_spice import F, lossless, needs_ngspice, reuses_folder
from tests.nodal.random_circuits import circuits
from tests.strategies import IDEAL


def simulate(circuit, folder):
    """Return what leaves each port in ngspice, between 50 ohm, for a wave into the first."""
    text = subcircuit(circuit, "dut", 1e9, "")
    nodes = dict.fromkeys(node for port in circuit.terminals for node in port if node != "ground")
    names = {node: f"p{k}" for k, node in enumerate(nodes)} | {"ground": "0"}
    ports = [(names[plus], names[minus]) for plus, minus in circuit.terminals]
    ends = [f"R{k} {a} {b} 50\nE{k} v{k} 0 {a} {b} 1" for k, (a, b) in enumerate(ports)]
    bench = [
        *("bench", text, f"X1 {' '.join(names[node] for node in nodes)} dut", *ends),
        f"I1 {ports[0][1]} {ports[0][0]} DC 0 AC 0.04",
        ".control\nset numdgt=15\nac lin 7 0.45e9 1.65e9",
        f"wrdata out.txt {' '.join(f'v(v{k})' for k in range(len(ports)))}\nquit\n.endc\n.end\n",
    ]
    (folder / "bench.cir").write_text("\n".join(bench))
    (folder / "out.txt").unlink(missing_ok=True)
    subprocess.run(["ngspice", "-b", "bench.cir"], cwd=folder, capture_output=True, check=True)
    data = np.loadtxt(folder / "out.txt")
    return data[:, 1::3] + 1j * data[:, 2::3] - np.eye(len(ports))[0]


@needs_ngspice
@settings(reuses_folder, max_examples=20)
@given(circuits([*IDEAL, co.SeriesR, co.ShuntR, co.Transformer, co.SeriesOpenStub]))
def test_random_circuits_agree_with_ngspice(tmp_path, circuit):
    circuit = circuit.with_elements(map(lossless, circuit.elements))
    expected = circuit.to_network(F).s[:, :, 0]
    np.testing.assert_allclose(simulate(circuit, tmp_path), expected, atol=2e-6)


@needs_ngspice
def test_floating_parts_and_awkward_names_agree_with_ngspice(tmp_path):
    branches = [
        (co.CoupledLines(80, 35, 70, 1e9, odd_speed=1.1), "RF in", "open", "ground", "A"),
        (co.Transformer(0.7), "A", ("a", "2")),
        (co.Line(120, 40, 1e9), ("a", "2"), ("p", "temper")),
    ]
    circuit = co.Circuit(branches, {"RF in": 50, ("p", "temper"): 50})
    expected = circuit.to_network(F).s[:, :, 0]
    np.testing.assert_allclose(simulate(circuit, tmp_path), expected, atol=2e-6)
