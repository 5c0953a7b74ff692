"""Networks wired up part by part in scikit-rf and in ngspice, to check what designs claim."""

import subprocess

import numpy as np
import skrf

from tests import oracles


def in_scikit_rf(parts, ports, f):
    """Return S between `ports`, {node: ohms}, of `parts`: each an element and its two nodes."""
    frequency, nodes = skrf.Frequency.from_f(f, unit="Hz"), {}
    for k, node in enumerate(ports):
        nodes[node] = [(skrf.circuit.Circuit.Port(frequency, f"port {k}"), 0)]
    for k, (element, *ends) in enumerate(parts):
        network = _in_series(element, frequency)
        network.name = f"part {k}"
        for side, node in enumerate(ends):
            nodes.setdefault(node, []).append((network, side))
    if "ground" in nodes:
        nodes["ground"].append((skrf.circuit.Circuit.Ground(frequency, "ground"), 0))
    whole = skrf.circuit.Circuit(list(nodes.values())).network
    whole.renormalize(np.tile(np.array(list(ports.values()), complex), (len(f), 1)), s_def="power")
    return whole.s


def _in_series(element, frequency):
    if hasattr(element, "part"):
        s = skrf.network.a2s(element.part.abcd(frequency.f), 50)
        return skrf.Network(frequency=frequency, s=s, z0=50)
    a = oracles.network([element], frequency.f).a
    z = a[:, 0, 1] if element.connection == "series" else 1 / a[:, 1, 0]
    return skrf.media.DefinedGammaZ0(frequency, z0=50).resistor(z)


def in_ngspice(design, folder, wiring, analysis, outputs, **options):
    """Return the complex or real `outputs` of a bench around the design's subcircuit, dut."""
    design.save(folder / "dut.cir", **options)
    control = f".control\nset numdgt=15\n{analysis}\nwrdata out.txt {outputs}\nquit\n.endc"
    (folder / "bench.cir").write_text(f"bench\n.include dut.cir\n{wiring}\n{control}\n.end\n")
    (folder / "out.txt").unlink(missing_ok=True)
    subprocess.run(["ngspice", "-b", "bench.cir"], cwd=folder, capture_output=True, check=True)
    data = np.loadtxt(folder / "out.txt")
    return data[1::2] if analysis == "op" else data[1::3] + 1j * data[2::3]
