"""S-parameters in 50 ohm, which exist for every passive part, however singular its other forms."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.chain import Entry, TwoPort, dot, times

#: The reference impedance, in ohms.
REFERENCE = 50.0


class Scattering(NamedTuple):
    """What a part with any number of ports is at some frequencies.

    Attributes
    ----------
    s : ndarray
        The S-parameters, with the ports (to, from) on the first two axes.
    slope : callable
        From a parameter's name to the derivative of `s`, per unit of that parameter.
    """

    s: Numbers
    slope: Callable[[str], Numbers]


def fixed(s: Numbers) -> Scattering:
    """Return a part that has no parameters."""
    return Scattering(s, lambda _: np.zeros_like(s))


def square(shape: tuple[int, ...], *rows: tuple[Entry, ...]) -> Numbers:
    """Return a matrix on the first two axes, of entries that broadcast to `shape`."""
    matrix = np.empty((len(rows), len(rows), *shape), complex)
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            matrix[i, j] = entry
    return matrix


def from_chain(two_port: TwoPort, shape: tuple[int, ...]) -> Scattering:
    """Convert an ABCD matrix whose entries broadcast to `shape`.

    The derivative is written with the voltages and currents that a wave at either port sets up.
    Unlike the quotient rule, that does not cancel where a stub or a trap resonates.
    """
    (a, b, c, d), determinant = two_port.matrix, two_port.determinant
    b, c = times(b, 1 / REFERENCE), times(c, REFERENCE)
    s21 = 2 / (a + b + c + d)
    v1, v2 = (a + b) * s21, (d + b) * s21  # at the port that is driven
    s = square(shape, (v1 - 1, times(determinant, s21)), (s21, v2 - 1))

    def slope(name: str) -> Numbers:
        da, db, dc, dd = two_port.slope(name)
        db, dc = times(db, 1 / REFERENCE), times(dc, REFERENCE)
        i1, i2, half = (c + d) * s21, -(c + a) * s21, s21 / 2
        # The change acts as a voltage dv and a current di at port 1.
        dv, di = (da + db) * half, (dc + dd) * half
        dv_back, di_back = dot(da, v2, db, i2), dot(dc, v2, dd, i2)
        d11, d21, d22 = i1 * dv - v1 * di, -s21 * (dv + di), -half * (dv_back + di_back)
        return square(shape, (d11, times(determinant, d21)), (d21, d22))

    return Scattering(s, slope)


def from_shunt(two_port: TwoPort, shape: tuple[int, ...]) -> Scattering:
    """Convert the ABCD matrix of a part to ground into a one-port."""
    half = 1 / (1 + two_port.matrix.c * REFERENCE)
    return Scattering(
        square(shape, (2 * half - 1,)),
        lambda name: square(shape, (-2 * REFERENCE * half * two_port.slope(name).c * half,)),
    )


def renormalised(s: Numbers, z0: Floats) -> Numbers:
    """Convert S-parameters from real references in ohms, a row for each port, to `REFERENCE`."""
    if (z0 == REFERENCE).all():
        return s
    s, z0, unit = np.moveaxis(s, -1, 0), z0.T[:, :, None], np.eye(len(s))
    volts, amps = np.sqrt(z0) * (unit + s), (unit - s) / np.sqrt(z0)
    incident, reflected = volts + REFERENCE * amps, volts - REFERENCE * amps
    return np.moveaxis(reflected @ np.linalg.inv(incident), 0, -1)
