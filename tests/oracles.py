"""Answers that owe nothing to circuitopt: closed forms, and circuits rebuilt in scikit-rf."""

import numpy as np
import skrf
from skrf.media import DefinedGammaZ0, MLine


def chebyshev_ripple(sections, ratio, bandwidth):
    """The least worst |rho| of a quarter-wave transformer; `bandwidth` is fractional."""
    edge = np.cos(np.pi / 2 * (1 - bandwidth / 2))
    k = abs(ratio - 1) / (2 * np.sqrt(ratio)) / np.cosh(sections * np.arccosh(1 / edge))
    return k / np.hypot(1, k)


def _distributed(element, frequency):
    kind, f = type(element).__name__, frequency.f
    if kind.startswith("Microstrip"):
        board, length = element.substrate, float(element.length)
        media = MLine(
            frequency,
            z0_port=50,
            w=float(element.width),
            h=board.height,
            t=board.thickness or None,
            ep_r=board.er,
            tand=board.tan_delta,
        )
    else:  # one "metre" is one wavelength at f0
        alpha = element.loss / (20 * np.log10(np.e)) * np.sqrt(f / element.f0)
        gamma, length = alpha + 2j * np.pi * f / element.f0, float(element.degrees) / 360
        media = DefinedGammaZ0(frequency, z0_port=50, z0=float(element.z0), gamma=gamma)
    line, plain = media.line(length, "m"), DefinedGammaZ0(frequency, z0=50)
    if kind.endswith("Stub"):
        stub = line ** (plain.open() if "Open" in kind else plain.short())
        return plain.resistor(stub.z[:, 0, 0]) if "Series" in kind else plain.shunt(stub)
    return line


def _lumped(element, frequency):
    kind, value, w = type(element).__name__, float(element.value), frequency.w
    loss = 1 / (getattr(element, "q", None) or np.inf)
    z = {"L": w * value * (1j + loss), "C": 1 / (w * value * (1j + loss)), "R": value}[kind[-1]]
    media = DefinedGammaZ0(frequency, z0=50)
    return (
        media.resistor(z) if "Series" in kind else media.shunt(media.resistor(z) ** media.short())
    )


def _trap(element, frequency):
    z = frequency.w * float(element.inductance) * (1j + 1 / (element.q_inductor or np.inf))
    y = frequency.w * float(element.capacitance) * (1j + 1 / (element.q_capacitor or np.inf))
    media = DefinedGammaZ0(frequency, z0=50)
    if type(element).__name__ == "SeriesTrap":
        return media.resistor(1 / (1 / z + y))
    return media.shunt(media.resistor(z + 1 / y) ** media.short())


def _transformer(element, frequency):
    n = float(element.ratio)
    s = np.array([[n**2 - 1, 2 * n], [2 * n, 1 - n**2]]) / (n**2 + 1)
    return skrf.Network(frequency=frequency, s=np.tile(s, (len(frequency), 1, 1)), z0=50)


def network(elements, f):
    """The elements as a 50 ohm two-port."""
    frequency = skrf.Frequency.from_f(f, unit="Hz")
    whole = DefinedGammaZ0(frequency, z0=50).thru()
    for element in elements:
        if hasattr(element, "network"):
            part = element.network.interpolate(frequency)
            part.renormalize(50)
        elif hasattr(element, "inductance"):
            part = _trap(element, frequency)
        elif hasattr(element, "ratio"):
            part = _transformer(element, frequency)
        else:
            part = (_lumped if hasattr(element, "value") else _distributed)(element, frequency)
        whole = whole**part
    return whole


def impedance(end, f):
    if isinstance(end, skrf.Network):
        s = np.interp(f, end.f, end.s[:, 0, 0])
        return end.z0[0, 0] * (1 + s) / (1 - s)
    return np.broadcast_to(end(f) if callable(end) else end, f.shape).astype(complex)


def response(circuit, f):
    """The power-wave reflection and transmission, from the 50 ohm S-parameters."""
    (s11, s12), (s21, s22) = network(circuit.elements, f).s.transpose(1, 2, 0)
    zs, zl = impedance(circuit.source, f), impedance(circuit.load, f)
    gs, gl = (zs - 50) / (zs + 50), (zl - 50) / (zl + 50)
    gin = s11 + s12 * s21 * gl / (1 - s22 * gl)
    v, i = 50 * (1 + gin), 1 - gin
    ends = np.sqrt(zs.real * zl.real) * (1 - gs) * (1 - gl) / 50
    return (v - zs.conj() * i) / (v + zs * i), ends * s21 / ((1 - s22 * gl) * (1 - gs * gin))


def worst(circuit, bands, points=2001):
    """The largest |rho| on a dense sweep, with the load's own points."""
    known = getattr(circuit.load, "f", np.empty(0))
    sweeps = [
        np.r_[np.linspace(lo or 1.0, hi, points), known[(known > lo) & (known < hi)]]
        for lo, hi in bands
    ]
    return np.abs(response(circuit, np.unique(np.concatenate(sweeps)))[0]).max()
