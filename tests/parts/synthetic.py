"""Synthetic parts, built in scikit-rf from textbook circuits. None is fitted to a maker's data."""

import numpy as np
import skrf
from skrf.media import DefinedGammaZ0

import circuitopt as co
from circuitopt.parts.data import series_data

F = np.geomspace(50e6, 8e9, 80)


def inductor(henries, f=F):
    s = 2j * np.pi * f
    return 1 / (1 / (s * henries + 1e8 * henries * np.sqrt(f / 1e9)) + s * 0.07e-12)


def capacitor(farads, f=F):
    s = 2j * np.pi * f
    return 0.25 + s * 0.35e-9 + 1 / (s * farads)


def two_port(z, f=F, *, shunt=False, pads=(0, 0), z0=50):
    """The impedance `z` in a fixture, between two pads' capacitances."""
    media = DefinedGammaZ0(skrf.Frequency.from_f(f, unit="Hz"), z0=z0)
    part = media.shunt(media.resistor(z) ** media.short()) if shunt else media.resistor(z)
    if any(pads):
        part = media.shunt_capacitor(pads[0]) ** part ** media.shunt_capacitor(pads[1])
    return part


def touchstone(network):
    rows = (
        " ".join(map(repr, [f, *np.c_[s.T.ravel().real, s.T.ravel().imag].ravel().tolist()]))
        for f, s in zip(network.f.tolist(), network.s, strict=True)
    )
    return f"! synthetic\n# Hz S RI R {network.z0[0, 0].real:g}\n" + "\n".join(rows) + "\n"


def write(path, z, f=F, **fixture):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(touchstone(two_port(z, f, **fixture)))
    return path


def measured_part(kind, value, *, name="synthetic", named=True, f=F, **fixture):
    z = (inductor if kind == "L" else capacitor)(value, f)
    network = two_port(z, f, **fixture)
    network.name = name
    return co.Part(name, kind, value if named else None, series_data(network)[0])
