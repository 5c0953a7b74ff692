"""Transformers, against the scipy loops that people write today."""

import functools

import numpy as np
import skrf
from skrf.media import DefinedGammaZ0

import circuitopt as co
from benchmarks.measure import raced
from benchmarks.slsqp import epigraph_slsqp
from circuitopt.cli.example import GIGAHERTZ, START
from tests.oracles import chebyshev_ripple


def example_2():
    f = 1e9 * np.array(GIGAHERTZ)
    frequency = skrf.Frequency.from_f(f, unit="Hz")

    def with_networks(x):
        media = DefinedGammaZ0(frequency, z0_port=1, gamma=0.5j * np.pi * f / 1e9)
        network = media.load(9 / 11)
        for length, z0 in x.reshape(-1, 2)[::-1]:
            network = media.line(length, "m", z0=z0) ** network
        return np.abs(network.s[:, 0, 0])

    def with_circuitopt():
        lines = [co.Line(co.Var(z0), co.Var(90 * length), 1e9) for length, z0 in START]
        return co.optimize(co.Cascade(lines, source=1, load=10), frequencies=f).worst

    (worst, ours), (x, theirs) = raced(
        with_circuitopt, lambda: epigraph_slsqp(with_networks, np.ravel(START)), rounds=10
    )
    text = (
        f"example 2: {theirs / ours:.0f} times faster than scikit-rf under SLSQP (>= 40); "
        f"{1e3 * ours:.1f} ms for {worst:.8f}, "
        f"{1e3 * theirs:.0f} ms for {with_networks(x).max():.8f}"
    )
    return text, theirs / ours >= 40 and abs(worst - 0.19729063) < 1e-8


def adjoint(impedances, theta, load):
    """Return |rho| and its gradient for equal lines between 1 ohm and `load`."""
    cos, jsin = np.cos(theta), 1j * np.sin(theta)
    v, i = np.empty((2, impedances.size + 1, theta.size), dtype=complex)
    v[-1], i[-1] = load, 1
    for k, z in reversed(list(enumerate(impedances))):
        v[k], i[k] = cos * v[k + 1] + z * jsin * i[k + 1], jsin / z * v[k + 1] + cos * i[k + 1]
    emf = v[0] + i[0]
    rho = (v[0] - i[0]) / emf
    slopes = -2 * np.diff(v * i, axis=0) / emf**2 / impedances[:, None]
    return np.abs(rho), (np.exp(-1j * np.angle(rho)) * slopes).real.T


def many_sections(sections, bandwidth, samples, target):
    band = 1e9 * (1 - bandwidth / 2), 1e9 * (1 + bandwidth / 2)
    theta = np.pi / 2 * np.linspace(*band, samples) / 1e9

    taper = np.geomspace(1, 10, sections + 2)[1:-1]

    def in_logarithms(x):
        rho, jacobian = adjoint(np.exp(x), theta, 10)
        return rho, jacobian * np.exp(x)

    def with_slsqp(fdf, start):
        at = functools.lru_cache(1)(lambda x: fdf(np.array(x)))
        return epigraph_slsqp(lambda x: at(tuple(x))[0], start, lambda x: at(tuple(x))[1])

    (worst, ours), (x, theirs), (_, tuned) = raced(
        lambda: co.design_transformer(1, 10, band, sections=sections).worst,
        lambda: with_slsqp(lambda z: adjoint(z, theta, 10), taper),
        lambda: with_slsqp(in_logarithms, np.log(taper)),
        rounds=4,
    )
    exact = chebyshev_ripple(sections, 10, bandwidth)
    their_worst = adjoint(x, np.linspace(theta[0], theta[-1], 100_001), 10)[0].max()
    text = (
        f"{sections} sections, {100 * bandwidth:.0f} %: {theirs / ours:.0f} times faster than "
        f"SLSQP on {samples} samples (>= {target}); "
        f"{1e3 * ours:.0f} ms and {worst / exact - 1:.0e} off "
        f"the closed form, {1e3 * theirs:.0f} ms and {their_worst / exact - 1:.0e} off; "
        f"{tuned / ours:.0f} times if SLSQP works in log(Z) too"
    )
    return text, theirs / ours >= target and abs(worst / exact - 1) < 1e-5


def run():
    yield example_2()
    yield many_sections(20, 1.6, 1001, target=5)
    yield many_sections(40, 1.8, 2001, target=10)
