"""Bounds on a ladder's response from its two halves, in the hyperbolic plane of impedances.

Cut a ladder in two. Let Z1 be the conjugate of the impedance seen towards the source, and Z2 the
impedance seen towards the load. Their hyperbolic distance d has

    sinh(d / 2) = |Z1 - Z2| / (2 sqrt(R1 R2)),    and    1 / |t| = w1 w2 cosh(d / 2),

where t is the transmission and w^2 the loss of one half alone. If the halves of one set lie within
r1 of a centre, and those of another within r2, then every pair's distance is within r1 + r2 of that
of the centres. That bounds |t| on both sides, for all the pairs at once.

A limit on a reflection holds where the far half's impedance lies in a disc, which the near half
decides. That is a ball too, so the same bound serves, with w = 1.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from circuitopt.arrays import Numbers

#: Single precision is twice as fast, and its error is far below the search's resolution.
Singles: TypeAlias = NDArray[np.float32]

#: A bound may be past its limit by this share, through rounding alone.
ROUNDING = 2e-6
#: Keeps squares and products within single precision.
_HUGE = 1e9


class Phasors(NamedTuple):
    """The voltage and current at the cut, for 1 A in the termination of each of some halves."""

    v: Numbers
    i: Numbers


def points(at: Phasors, resistance: float, sign: int) -> Singles:
    """Return balls of no radius for a bound on |t|: from above if `sign` is 1, or from below.

    The rows are R, X, 1 / sqrt(2 R), exp(-sign r / 2) and w. `resistance` is the termination's.
    """
    power, current = at.v * at.i.conj(), at.i.real**2 + at.i.imag**2
    passive = power.real > 0  # an amplifier's port may not be, and then nothing is known
    z = np.where(passive, power, 1) * (1 / np.where(passive, current, 1))
    loss = np.where(passive, np.sqrt(np.abs(power.real / resistance)), _HUGE**-sign)
    return _packed(z, np.ones(z.shape), loss)


def reflection_points(at: Phasors, z0: float) -> Singles:
    """Return the far halves' balls for a bound on a reflection, conjugated."""
    v, i = _widened(at, z0)
    z = (v / i).conj()
    return _packed(np.where(z.real > 0, z, 1), 1.0 * (z.real > 0), np.ones(z.shape))


def reflection_discs(incident: Phasors, reflected: Phasors, limit: float, z0: float) -> Singles:
    """Return the near halves' balls: the conjugates of the impedances that reflect at most `limit`.

    With Z beyond the cut, the reflection is (reflected.i Z + reflected.v) / (the same of incident).
    """
    (v, i), (v_back, i_back) = _widened(incident, -z0), _widened(reflected, -z0)
    scale = np.abs(i_back) ** 2 - np.abs(limit * i) ** 2
    bounded, scale = scale > 0, np.where(scale > 0, scale, 1)
    centre = (limit**2 * i * v.conj() - i_back * v_back.conj()) / scale
    radius = limit * np.abs(i_back * v - v_back * i) / scale
    bounded &= centre.real > radius
    near, far = (np.where(bounded, centre.real + side * radius, 1) for side in (-1, 1))
    z = np.sqrt(near * far) + 1j * centre.imag * bounded
    return _packed(z, bounded * (near / far) ** 0.25, np.ones(z.shape))


def _widened(at: Phasors, z0: float) -> Phasors:
    """Halve the reflection coefficient in `z0`, so that discs past the chart's rim are balls too.

    A negative `z0` gives the matching change of the other half.
    """
    return Phasors(3 * at.v + z0 * at.i, 3 * at.i + at.v / z0)


def _packed(z: Numbers, shrink: Numbers, loss: Numbers) -> Singles:
    r = z.real.clip(1 / _HUGE, _HUGE)
    rows = r, z.imag.clip(-_HUGE, _HUGE), np.sqrt(0.5 / r), shrink, np.minimum(loss, _HUGE)
    return np.array(rows, dtype=np.float32)


def enclosing(balls: Singles, count: int, sign: int) -> Singles:
    """Return `count` balls, of which number k holds the given ones k, k + count, k + 2 count..."""
    members = balls.reshape(5, -1, count)
    r, x, _, shrink, loss = members
    weights = 1 / r  # this gives the centroid on the hyperboloid
    total = weights.sum(axis=0)
    x0 = (x * weights).sum(axis=0) / total
    r0 = np.sqrt(((x - x0) ** 2 * weights + r).sum(axis=0) / total)
    centres = np.array([r0, x0, np.sqrt(0.5 / r0), r0, r0])
    growth = _exp_half_distance(members, centres)
    if sign > 0:
        centres[3:] = (shrink / growth).min(axis=0), loss.min(axis=0)
    else:
        centres[3:] = (shrink * growth).max(axis=0), loss.max(axis=0)
    return centres


def attenuation(first: Singles, second: Singles) -> Singles:
    """Return the bound on 2 / |t| for pairs of balls, which broadcast after their first axis."""
    e = _exp_half_distance(first, second)
    e *= first[3]
    e *= second[3]
    np.maximum(e, 1, out=e)
    e += 1 / e
    e *= first[4]
    e *= second[4]
    return e


def _exp_half_distance(first: Singles, second: Singles) -> Singles:
    sinh: Singles = first[0] - second[0]
    other = first[1] - second[1]
    sinh *= sinh
    other *= other
    sinh += other
    np.sqrt(sinh, out=sinh)
    sinh *= first[2]
    sinh *= second[2]
    np.multiply(sinh, sinh, out=other)
    other += 1
    sinh += np.sqrt(other, out=other)
    return sinh
