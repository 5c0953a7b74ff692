"""Circuits that are not cascades: a divider against scikit-rf, growth with size, a multiplexer."""

import time

import numpy as np
import skrf
from skrf.circuit import Circuit
from skrf.media import DefinedGammaZ0

import circuitopt as co
from benchmarks.measure import raced, timed
from benchmarks.scaling import ABOUT_TEN
from benchmarks.slsqp import epigraph_slsqp
from tests.nodal import cases, reference

#: The peer's samples. With fewer, its peaks slip between them by more than 0.05 dB.
PEER_POINTS = 61


def divider_in_scikit_rf(case):
    """Return the values that SLSQP finds, with finite differences of scikit-rf's `Circuit`."""
    frequency = skrf.Frequency(*case["goals"][0]["band"], PEER_POINTS, unit="Hz")
    start, lower, upper = np.log(list(case["variables"].values())).T
    plain = DefinedGammaZ0(frequency, z0=50)
    ports = [(node, Circuit.Port(frequency, f"port {node}")) for node, _ in case["ports"]]

    def errors(x):
        values = dict(zip(case["variables"], np.exp(x), strict=True))
        nodes = {node: [(port, 0)] for node, port in ports}
        for number, (kind, (name, *length), *ends) in enumerate(case["branches"]):
            if kind == "Line":
                gamma = 1j * np.radians(length[0]) * frequency.f / length[1]
                media = DefinedGammaZ0(frequency, z0_port=50, z0=values[name], gamma=gamma)
                network = media.line(1, "m", name=str(number))
            else:
                network = plain.resistor(values[name], name=str(number))
            for port, node in enumerate(ends):
                nodes.setdefault(node, []).append((network, port))
        s = Circuit(list(nodes.values())).s_external
        return 10 * np.abs([s[:, 0, 0], s[:, 1, 1], s[:, 2, 1]]).ravel()

    x = epigraph_slsqp(errors, start, bounds=list(zip(lower, upper, strict=True)), ftol=1e-7)
    return dict(zip(case["variables"], np.exp(x), strict=True))


def least_margin(case, design, names):
    return reference.margins(case, dict(zip(names, design.result.x, strict=True))).min()


def divider():
    case = cases.CASES["wilkinson_4"]
    (circuit, names), goals = cases.circuit(case), cases.goals(case)
    design, own = timed(lambda: co.optimize(circuit, goals=goals), 20, time.process_time)
    values, peer = timed(lambda: divider_in_scikit_rf(case), 2, time.process_time)
    ours, theirs = least_margin(case, design, names), reference.margins(case, values).min()
    text = (
        f"wilkinson_4: {1e3 * own:.0f} ms, {peer / own:.0f} times faster than scikit-rf (50); "
        f"margin {ours:.3f} dB against {theirs:.3f} dB"
    )
    return text, peer / own >= 50 and ours >= theirs - 1e-3


def ladder(sections):
    """Return a call for the Jacobian of a branch-line coupler with 3 branches in each section."""
    rungs = [(co.Line(co.Var(120), 90, 1e9), f"a{k}", f"b{k}") for k in range(sections + 1)]
    rails = [
        (co.Line(co.Var(45), 90, 1e9), f"{rail}{k}", f"{rail}{k + 1}")
        for rail in "ab"
        for k in range(sections)
    ]
    ports = dict.fromkeys(["a0", f"a{sections}", f"b{sections}", "b0"], 50)
    circuit, f = co.Circuit(rungs + rails, ports), np.linspace(0.5e9, 1.5e9, 201)
    return lambda: circuit.jacobian(f).shape


def large_block():
    """Time a step of the optimiser with two free values at a synthetic 24-port, and the first."""
    random, f = np.random.default_rng(0), np.linspace(1e9, 2e9, 201)
    s = np.exp(2j * np.pi * (random.random((24, 24)) + f[:, None, None] / 4e9)) / 30
    nodes = [f"x{k}" for k in range(24)]
    branches = [(co.Block(skrf.Network(f=f, f_unit="Hz", s=s)), *nodes)]
    branches += [(co.ShuntC(co.Var(1e-12)), node) for node in nodes[:2]]
    circuit = co.Circuit(branches, dict.fromkeys(nodes, 50))
    prepared = circuit.evaluator(f)
    (_, first), (_, later) = raced(
        lambda: circuit.evaluator(f).linearise()[1].s(3, 2),
        lambda: prepared.linearise()[1].s(3, 2),
        rounds=3,
        clock=time.process_time,
    )
    text = f"a fixed 24-port: a step takes {1e3 * later:.1f} ms, {first / later:.0f} times less"
    return f"{text} than the first (10)", first / later >= 10


def multiplexer():
    (circuit, names), start = cases.circuit(cases.LARGE), time.process_time()
    design = co.optimize(circuit, goals=cases.goals(cases.LARGE))
    seconds, margin = time.process_time() - start, least_margin(cases.LARGE, design, names)
    wanted = cases.CASES["multiplexer_3"]["margin"]
    text = f"multiplexer_12: margin {margin:+.2f} dB ({wanted:+.2f}) in {seconds:.0f} s of CPU (60)"
    return text, margin >= wanted and seconds <= 60


def run():
    yield divider()
    calls = ladder(10), ladder(100), ladder(1000)
    times = [seconds for _, seconds in raced(*calls, rounds=3, clock=time.process_time)]
    for branches, ratio in (30, times[1] / times[0]), (300, times[2] / times[1]):
        text = f"from {branches} to {10 * branches} branches: {ratio:.1f} times the time"
        yield text, ratio <= ABOUT_TEN
    yield large_block()
    yield multiplexer()
