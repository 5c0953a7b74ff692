"""Synthetic loads whose limits are known in closed form."""

import numpy as np
import skrf


def time_constant(limit, bands):
    """Bode's RC: the integral of ln(1 / |rho|) over the bands, in rad/s, is at most pi / RC."""
    return 1 / (2 * sum(hi - lo for lo, hi in bands) * np.log(1 / limit))


def parallel_rc(limit, bands, r=50):
    return lambda f: r / (1 + 2j * np.pi * f * time_constant(limit, bands))


def series_rl(limit, bands, r=50):
    return lambda f: r * (1 + 2j * np.pi * f * time_constant(limit, bands))


def parallel_rlc(limit, band, r=50):
    """Resonant at the band's geometric centre."""
    lo, hi = band
    return lambda f: r / (1 + 2j * np.pi * time_constant(limit, [band]) * (f - lo * hi / f))


def swept(load, f, *, noise=0.0, delay=0.0):
    """The load as an analyser shows it, behind `delay` seconds of 50 ohm cable."""
    z, random = load(f), np.random.default_rng(0)
    s = (z - 50) / (z + 50) * np.exp(-4j * np.pi * f * delay)
    s += noise * (random.normal(size=f.size) + 1j * random.normal(size=f.size)) / np.sqrt(2)
    return skrf.Network(f=f, f_unit="Hz", s=s, z0=50, name="synthetic")
