"""Low-pass prototype ladders, between resistances of 1 ohm and with their edge at 1 rad/s."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from circuitopt.synthesis.approximation import Characteristic


class Arm(NamedTuple):
    """A shunt capacitance, or a series inductance that a capacitor across it tunes to `zero`.

    A prototype is a list of arms, in shunt and in series by turns. The first is in shunt.
    """

    g: float
    zero: float | None = None


def chebyshev(order: int, ripple: float) -> tuple[list[Arm], float]:
    """Return the Chebyshev ladder whose largest |K| is `ripple`, and the g of its load.

    That is 1 for an odd order. See Matthaei, Young and Jones, Microwave Filters, section 4.05.
    """
    gamma = math.sinh(math.asinh(1 / ripple) / order)
    a = [math.sin((2 * k + 1) * math.pi / (2 * order)) for k in range(order)]
    g = [2 * a[0] / gamma]
    for k in range(1, order):
        g.append(4 * a[k - 1] * a[k] / ((gamma**2 + math.sin(k * math.pi / order) ** 2) * g[-1]))
    return list(map(Arm, g)), 1.0 if order % 2 else (ripple + math.hypot(1, ripple)) ** 2


def realise(characteristic: Characteristic) -> list[Arm] | None:
    """Return a ladder with this characteristic function, or None if it needs a negative value."""
    admittance = _input_admittance(characteristic)
    for zeros in _orders(characteristic):
        if arms := _extracted(*admittance, characteristic.order, zeros):
            return arms
    return None


def _input_admittance(k: Characteristic) -> tuple[Polynomial, Polynomial]:
    """Return (E + F) and (E - F), where K = F / P and E is the stable factor of |F|^2 + |P|^2."""
    s, one = Polynomial([0, 1]), Polynomial([1])
    f = math.prod((s**2 + w**2 for w in k.reflection_zeros), start=s ** (2 - k.order % 2))
    p = math.prod((s**2 + w**2 for w in k.transmission_zeros), start=one) / k.scale
    poles = (f + (1 if k.order % 2 else 1j) * p).roots()
    e = Polynomial(Polynomial.fromroots(-np.abs(poles.real) + 1j * poles.imag).coef.real)
    return e + f, (e - f).cutdeg(k.order - 1)


def _orders(k: Characteristic) -> Iterator[list[float | None]]:
    """Yield ways to give the series arms their zeros.

    The zeros nearest to the pass band go in the middle, which keeps the values positive.
    """
    places = (k.order - 1) // 2
    outward = sorted(range(places), key=lambda place: abs(place - (k.order - 3) / 4))
    given = dict(zip(outward, map(float, k.transmission_zeros), strict=False))
    zeros = [given.get(place) for place in range(places)]
    yield zeros
    yield zeros[::-1]


def _extracted(
    top: Polynomial, bottom: Polynomial, order: int, zeros: Sequence[float | None]
) -> list[Arm] | None:
    """Take the admittance top / bottom apart, arm by arm, by the method of zero shifting."""
    s, arms = Polynomial([0, 1]), []
    for zero in zeros:
        if zero is None:
            capacitance, top = _pole_removed(top, bottom)
            inductance, bottom = _pole_removed(bottom, top)
        else:
            # Remove just enough capacitance to leave an open circuit at the zero, and then that.
            at, resonance = 1j * zero, s**2 + zero**2
            capacitance = (top(at) / bottom(at) / at).real
            top = (top - capacitance * s * bottom) // resonance
            residue = (bottom(at) / top(at) / at).real
            bottom, inductance = (bottom - residue * s * top) // resonance, residue / zero**2
        arms += [Arm(float(capacitance)), Arm(float(inductance), zero)]
    while len(arms) < order:
        g, rest = _pole_removed(top, bottom)
        top, bottom = bottom, rest
        arms.append(Arm(g))
    # What is left must be the load. It is not, once rounding has ruined a high order.
    is_sound = math.isclose(top.coef[0], bottom.coef[0], rel_tol=1e-2)
    return arms if is_sound and all(arm.g > 0 for arm in arms) else None


def _pole_removed(top: Polynomial, bottom: Polynomial) -> tuple[float, Polynomial]:
    """Return the residue of top / bottom at infinity, and the numerator of what remains."""
    residue = float(top.coef[-1] / bottom.coef[-1])
    rest = top.coef - residue * np.r_[0, bottom.coef]
    return residue, Polynomial(rest[: max(rest.size - 2, 1)])
