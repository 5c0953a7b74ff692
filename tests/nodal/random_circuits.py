"""Random circuits of every kind of branch, and the same rebuilt in scikit-rf."""

import itertools

import numpy as np
import skrf
from hypothesis import strategies as st

import circuitopt as co
from tests import oracles
from tests.strategies import EVERY, element


def block(random, ports):
    """A lossy network that is not reciprocal, with unequal references."""
    shape = 4, ports, ports
    s = random.uniform(0.2, 0.9, shape) / ports * np.exp(1j * random.uniform(0, 6, shape))
    z0 = np.tile(random.uniform(30, 80, ports), (4, 1))
    return co.Block(skrf.Network(f=[0, 1e9, 2e9, 3e9], f_unit="Hz", s=s, z0=z0, name="box"))


def _part(random, kinds, shared):
    """Return an element or a list of them, and the number of its nodes."""
    choice = random.random()
    if choice < 0.1:
        return co.CoupledLines(70 * shared, co.Var(35), co.Var(random.uniform(30, 200)), 1e9), 4
    if choice < 0.2:
        coupling = co.Var(random.uniform(0.1, 0.9), 0, 1)
        return co.CoupledCoils([co.Var(9e-9), 5e-9 * shared], coupling), 4
    if choice < 0.3 and co.Block in kinds:
        return block(random, count := int(random.choice([1, 3, 4]))), count
    chain = [element(random, random.choice(kinds)) for _ in range(random.choice([1, 1, 3]))]
    if len(chain) > 1:
        return [*chain, co.SeriesL(3e-9 * shared)], 2
    return chain[0], 1 if chain[0].connection == "shunt" and random.random() < 0.6 else 2


@st.composite
def circuits(draw, kinds=EVERY):
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    nodes, shared = [f"n{k}" for k in range(draw(st.integers(4, 6)))], co.Var(1.2)
    ring = itertools.pairwise([*nodes, nodes[0]])
    branches = [(co.Line(random.uniform(30, 90), co.Var(50), 1e9), *ends) for ends in ring]
    for _ in range(draw(st.integers(1, 7))):
        part, count = _part(random, kinds, shared)
        branches.append((part, *map(str, random.choice(nodes, count, replace=False))))
    ports = nodes[: draw(st.integers(1, 4))]
    return co.Circuit(branches, {n: random.uniform(10, 150) + 30j * random.normal() for n in ports})


def _network(branch, f):
    first, w = branch.elements[0], 2 * np.pi * f[:, None, None]
    if isinstance(first, co.CoupledLines):
        modes = (co.Line(z, first.degrees, first.f0) for z in (first.z_even, first.z_odd))
        even, odd = (oracles.network([mode], f).z for mode in modes)
        s = skrf.network.z2s(np.block([[even + odd, even - odd], [even - odd, even + odd]]) / 2, 50)
    elif isinstance(first, co.CoupledCoils):
        one, other = map(float, first.inductances)
        mutual = float(first.coupling[0]) * np.sqrt(one * other)
        ends = np.array([[1, -1, 0, 0], [0, 0, 1, -1]])
        y = ends.T @ np.linalg.inv(1j * w * [[one, mutual], [mutual, other]]) @ ends
        s = skrf.network.y2s(y, 50)
    elif isinstance(first, co.Block) and first.port_count != 2:
        part = first.network.interpolate(skrf.Frequency.from_f(f, unit="Hz"))
        part.renormalize(50)
        s = part.s
    else:
        part = oracles.network(branch.elements, f)
        s = (part ** skrf.media.DefinedGammaZ0(part.frequency, z0=50).open()).s
        s = s if len(branch.terminals) == 1 else part.s
    return skrf.Network(f=f, f_unit="Hz", s=s, z0=50)


def in_scikit_rf(circuit, f):
    """The circuit as a 50 ohm network. No branch may touch ground, and no port may float."""
    frequency, nodes = skrf.Frequency.from_f(f, unit="Hz"), {}
    for node in circuit.ports:
        nodes[node] = [(skrf.circuit.Circuit.Port(frequency, f"port {node}"), 0)]
    for number, branch in enumerate(circuit.branches):
        network = _network(branch, f)
        network.name = f"branch {number}"
        for port, node in enumerate(branch.nodes):
            nodes.setdefault(node, []).append((network, port))
    return skrf.circuit.Circuit(list(nodes.values())).network
