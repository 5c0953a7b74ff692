"""Closed forms for the open end, the via, the step in width and the T-junction.

They use the strips' static constants, since dispersion changes a small correction very little.
The published formulas are as the Qucs technical papers give them. docs/boards.md compares the
whole with a field solver.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.constants import mu_0, speed_of_light
from scipy.special import xlogy

from circuitopt.arrays import Floats, Numbers, Values
from circuitopt.circuit.substrate import FREE_SPACE_IMPEDANCE, Substrate, static_constants

#: A step's fringing length and its inductance count times this. The factor is fitted to field
#: solutions: the two estimates each include some of the same field.
_STEP_SHARE = 0.91


class Guide:
    """A strip at the frequencies `f`, as the parallel-plate guide with its impedance and speed."""

    def __init__(self, substrate: Substrate, width: Values, f: Floats) -> None:
        self.substrate, self.width, self.f = substrate, width, f
        self.z0, self.eps = static_constants(substrate, width)
        #: The guide's width in m, which includes the strip's fringing field.
        self.span: Floats = FREE_SPACE_IMPEDANCE * substrate.height / (self.z0 * np.sqrt(self.eps))

    @cached_property
    def beta(self) -> Floats:
        """The phase constant, in radians for each metre."""
        return np.asarray(2 * math.pi / speed_of_light * np.sqrt(self.eps) * self.f)

    @property
    def wavelengths_across(self) -> Floats:
        """Its `span` in wavelengths. Higher modes have their cutoffs at each multiple of 0.5."""
        return np.asarray(self.beta * self.span / (2 * math.pi))

    @property
    def end_extension(self) -> Floats:
        """How much longer an open end makes it, in m.

        Kirschning, Jansen and Koster, Electronics Letters 17 (1981), 123-125.
        """
        er, h, eps = self.substrate.er, self.substrate.height, self.eps
        u = self.width / h
        a = 0.434907 * (eps**0.81 + 0.26) / (eps**0.81 - 0.189)
        b = (u**0.8544 + 0.236) / (u**0.8544 + 0.87)
        power = 1.9413 / (1 + u**0.371 / (2.358 * er + 1))
        c = 1 + 0.5274 * np.arctan(0.084 * u**power) / eps**0.9236
        d = 1 + 0.0377 * np.arctan(0.067 * u**1.456) * (6 - 5 * math.exp(0.036 * (1 - er)))
        return np.asarray(h * a * b * c * (1 - 0.218 * np.exp(-7.5 * u)) / d)

    @cached_property
    def radiation_resistance(self) -> Floats:
        """R, in ohms, such that an open end radiates like the conductance R / z0^2.

        This is Lewin's 15 (k0 h)^2 F(eps). The same R stands in series with the current that
        turns into a branch or a via, where it is an estimate.
        """
        eps, index = self.eps, np.sqrt(self.eps)
        form = (eps + 1) / eps - (eps - 1) ** 2 / (eps * index) * np.arctanh(1 / index)
        return np.asarray(15 * form / eps * (self.beta * self.substrate.height) ** 2)

    def via_impedance(self, diameter: float) -> Numbers:
        """Return the impedance in which it ends at a via's centre, in ohms.

        The post's inductance is from Goldfarb and Pucel, IEEE Microwave and Guided Wave Letters 1
        (1991), 135-137.
        """
        h, r = self.substrate.height, diameter / 2
        post = h * math.asinh(h / r) + 1.5 * (r - math.hypot(r, h))
        return np.asarray(self.radiation_resistance + 1j * self.f * mu_0 * post)


def step_shift(before: Guide, after: Guide) -> Floats:
    """Return how far a step acts past its place, towards `after`, in m.

    The wider strip's end has a fringing field, like an open end's. That fades out as the widths
    meet, over a third of the height, which keeps the response smooth there.
    """
    wider = np.where(before.width > after.width, before.end_extension, after.end_extension)
    sign = np.tanh(3 * (before.width - after.width) / before.substrate.height)
    return np.asarray(_STEP_SHARE * wider * sign)


def constriction(wide: Guide, narrow: Guide) -> Floats:
    """Return the inductance, in H, of a current that crowds from `wide` into `narrow`.

    It is 0 if `narrow` is no narrower. The static part is that of a symmetric step between two
    parallel-plate guides. The rest is the growth of the first even higher mode towards its cutoff.
    """
    a = np.minimum(narrow.span / wide.span, 1)
    static = (xlogy((1 + a) ** 2, 1 + a) - xlogy((1 - a) ** 2, 1 - a)) / (2 * a) - np.log(4 * a)
    to_cutoff = _limited(wide.wavelengths_across**2, 0.8)
    dynamic = np.sinc(a) ** 2 * (1 / np.sqrt(1 - to_cutoff) - 1)
    return np.asarray(_STEP_SHARE * mu_0 * wide.substrate.height / math.pi * (static + dynamic))


def step_inductance(wide: Guide, narrow: Guide, length: Values, beyond: Guide) -> Floats:
    """Return a step's `constriction`, less what it shares with a step to `beyond`, `length` m away.

    In a short wide strip the current has no room to spread. The two steps' higher modes, which
    decay as exp(-2 pi x / span), then partly cancel.
    """
    own, other = constriction(wide, narrow), constriction(wide, beyond)
    shared = 2 * own * other / (np.abs(own) + np.abs(other) + 1e-30)
    return np.asarray(own - shared * np.exp(-2 * math.pi * length / wide.span))


class TeeModel(NamedTuple):
    """A T-junction. Measured from the centre lines, each arm is shorter by its shift, in m."""

    shift_before: Floats
    shift_after: Floats
    shift_branch: Floats
    #: The branch's admittance counts times this.
    coupling: Floats
    #: At the node, in siemens.
    susceptance: Floats


def tee(before: Guide, after: Guide, branch: Guide) -> TeeModel:
    """Return a T-junction's equivalent circuit.

    After Hammerstad, IEEE MTT-S Digest (1981), 54-56.
    """
    er, h = branch.substrate.er, branch.substrate.height
    ratio, span = np.sqrt(before.z0 * after.z0) / branch.z0, np.sqrt(before.span * after.span)
    # (f / fc)^2, where fc is the first higher mode's cutoff in the main line.
    q = (branch.f * h / 4e5) ** 2 / (before.z0 * after.z0)
    rq = _limited(ratio * q, 0.5)
    inset = 0.05 + 0.7 * np.exp(-1.6 * ratio) + 0.25 * rq - 0.17 * np.log(ratio)
    shape = 1 + 0.9 * np.log(ratio) + 4.5 * rq - 4.4 * np.exp(-1.3 * ratio)
    shape = shape - 20 * (branch.z0 / FREE_SPACE_IMPEDANCE) ** 2
    per_wavelength = np.sqrt(before.beta * after.beta) / (2 * math.pi)
    shift = 0.055 * ratio * (1 - 2 * rq)
    susceptance = 5.5 * (1 + 2 / er) * span * per_wavelength * shift * shape
    return TeeModel(
        0.8 * shift * branch.span * np.sqrt(before.z0 / after.z0),
        0.8 * shift * branch.span * np.sqrt(after.z0 / before.z0),
        1.26 * ratio**-0.28 * span * (0.5 - ratio * inset) - 0.315 * h,
        1 / (1 + 1.8 * q * ratio**2),
        (susceptance + 0.044 * branch.beta * branch.span * ratio) / branch.z0,
    )


def _limited(x: Floats, most: float) -> Floats:
    """Return `x` where it is small, and smoothly no more than `most`."""
    return np.asarray(most * np.tanh(x / most))
