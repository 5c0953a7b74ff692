"""Closed forms for bare microstrip, and the dispersion of any strip on a board's surface.

The model is scikit-rf's `MLine` with its defaults: Hammerstad and Jensen's statics, and Kirschning
and Jansen's dispersion. Its formulas are called directly, which spares the cost of building a
medium and lets a lossless board use real arithmetic.
"""

import math

import numpy as np
from skrf.media import mline

from circuitopt.arrays import Floats, Numbers, Values
from circuitopt.media.stack import AS_DRAWN, FREE_SPACE_IMPEDANCE, Deviation, Stack, Statics
from circuitopt.units import SPEED_OF_LIGHT

#: Below this permittivity, the dispersion of the impedance is kept away from its pole.
_FOAM_BELOW = 1.5


def statics(stack: Stack, width: Values) -> Statics:
    """Return a strip's figures without dispersion."""
    z0, eps, _ = _statics(stack, width, stack.er, AS_DRAWN)
    return Statics(z0, eps, 1.0)


def constants(
    stack: Stack, width: Values, f: Floats, deviation: Deviation
) -> tuple[Numbers, Numbers]:
    """Return a strip's impedance in ohms and its beta - j alpha in radians for each metre."""
    er = np.asarray(stack.er * deviation.er * stack.relaxation(f))
    z0, eps, u = _statics(stack, width, er, deviation)
    z0, eps = dispersed(stack, Statics(z0, eps, 1.0), u, er, f * deviation.height)
    k0, index = f * (2 * math.pi / SPEED_OF_LIGHT), np.sqrt(eps.real)
    alpha: Values = 0.0
    if stack.thickness:
        distribution = np.exp(-1.2 * (z0.real / FREE_SPACE_IMPEDANCE) ** 0.7)
        alpha = stack.surface_resistance(f) * distribution / (z0.real * (width - deviation.etch))
    if stack.tan_delta:
        filling = np.clip((eps.real - 1) / (er.real - 1), 0, 1)
        alpha = alpha - k0 * filling * er.imag / (2 * index)
    return z0, k0 * index - 1j * alpha


def dispersed(
    stack: Stack, static: Statics, u: Numbers | float, er: Numbers | float, f: Floats
) -> tuple[Numbers, Numbers]:
    """Return the impedance and permittivity at `f` Hz, of a strip that is `u` heights wide.

    Dispersion comes from the current that returns through the plane below. A strip with ground or
    another strip beside it is taken as one on a board that is thinner by the plane's share of the
    current. A stripline's wave is TEM, and has none.
    """
    if stack.above:
        return static.z0, static.eps
    ghz_mm = f * stack.height * 1e-6 * static.plane_share
    eps = mline.kirsching_er(u, ghz_mm, er, static.eps)
    # Z(f) / Z(0) is a power of (0.9408 eps(f) - 0.9603) / (0.9408 eps(0) - 0.9603), a fit with a
    # pole at eps = 1.02, which foam reaches, and so does a slot between thick conductors. An offset
    # to both permittivities removes the pole. It ends with zero slope at _FOAM_BELOW.
    offset = 6 * max(_FOAM_BELOW - stack.er, 0.0) ** 2 + (1 - static.plane_share)
    z0, _ = mline.kirsching_zl(u, ghz_mm, er, static.eps + offset, eps + offset, static.z0)
    return z0, eps


def _statics(
    stack: Stack, width: Values, er: Numbers | float, deviation: Deviation
) -> tuple[Numbers, Numbers, Numbers]:
    """Return the static impedance and permittivity, and w / h of the equivalent thin strip."""
    height = stack.height * deviation.height
    u, t = np.asarray((width - deviation.etch) / height), stack.thickness / height
    if stack.thickness:
        widening = t / math.pi * np.log1p(4 * math.e / t * np.tanh(np.sqrt(6.517 * u)) ** 2)
        u, u_in_air = u + widening * (1 + 1 / np.cosh(np.sqrt(er - 1))) / 2, u + widening
    z_air = _in_air(u)
    eps = mline.hammerstad_er(u, er, *mline.hammerstad_ab(u, er))
    z0 = z_air / np.sqrt(eps)
    return z0, eps * (_in_air(u_in_air) / z_air) ** 2 if stack.thickness else eps, u


def _in_air(u: Numbers) -> Numbers:
    """Return a thin strip's impedance in air. scikit-rf's own would import much of scipy."""
    shape = 6 + (2 * math.pi - 6) * np.exp(-((30.666 / u) ** 0.7528))
    z0: Numbers = FREE_SPACE_IMPEDANCE / (2 * math.pi) * np.log(shape / u + np.sqrt(1 + 4 / u**2))
    return z0
