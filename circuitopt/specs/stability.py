"""The stability factor mu, and its gradient.

    mu = (1 - |S11|^2) / (|S22 - conj(S11) (S11 S22 - S12 S21)| + |S12 S21|)

A two-port is stable with every passive source and load if and only if mu is above 1
(M.L. Edwards and J.H. Sinsky, IEEE Trans. MTT 40, 1992, 2303-2311).
"""

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.adjoint import Sweep, SweepSlopes

#: Where a network reflects everything, mu is 0 / 0. Adding this to both sides makes it 1 there,
#: and never moves it across 1.
_REGULARISER = 1e-6
#: A well matched one-way amplifier has an infinite mu. Past this size it makes no difference.
_LARGEST = 1e3


def mu(sweep: Sweep) -> Floats:
    """Return mu at each of the sweep's points."""
    numerator, denominator, _, _ = _terms(sweep)
    return np.asarray((numerator / denominator).clip(-_LARGEST, _LARGEST))


def mu_slopes(sweep: Sweep, slopes: SweepSlopes) -> Floats:
    """Return the derivatives of mu, with a row for each variable."""
    s11, s22 = sweep.reflection, sweep.mirrored.reflection
    numerator, denominator, loop, offset = _terms(sweep)
    d_numerator = -2 * (s11.conj() * slopes.reflection).real
    d_offset = (
        slopes.s(1, 1) * (1 - np.abs(s11) ** 2)
        + s22 * d_numerator
        + loop * (slopes.reflection.conj() + 2 * s11.conj() * slopes.log_transmission)
    )
    d_denominator = (np.exp(-1j * np.angle(offset)) * d_offset).real
    d_denominator += 2 * np.abs(loop) * slopes.log_transmission.real
    return np.asarray((d_numerator - numerator / denominator * d_denominator) / denominator)


def _terms(sweep: Sweep) -> tuple[Floats, Floats, Numbers, Numbers]:
    """Return mu's numerator and denominator, S12 S21, and the first term of that denominator."""
    s11, s22 = sweep.reflection, sweep.mirrored.reflection
    accepted, loop = 1 - np.abs(s11) ** 2, sweep.transmission**2 * sweep.determinant
    offset = s22 * accepted + s11.conj() * loop
    return accepted + _REGULARISER, np.abs(offset) + np.abs(loop) + _REGULARISER, loop, offset
