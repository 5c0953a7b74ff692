"""A line that is given by its impedance at one frequency, and is made of a medium."""

import numpy as np

from circuitopt.arrays import Floats, Numbers, Values
from circuitopt.media.medium import Medium


class Sized:
    """The line that has `z0` ohms at `f0`, at the frequencies `f`; all in Hz.

    The medium gives only the way in which the impedance and the wavenumber change from `f0` to `f`.
    An impedance beyond its range, as at the end of a tolerance, changes as the nearest one does.
    """

    def __init__(self, medium: Medium, z0: Values, f0: float, f: Floats) -> None:
        self._medium, self._given, self._f, self._f0 = medium, z0, f, np.array([f0])
        self._width, self._by_z0 = medium.interpolated_widths(z0, f0)
        z, k = medium.constants(self._width, f)
        self._z_given, self._beta = map(np.real, medium.constants(self._width, self._f0))
        #: The impedance, in ohms.
        self.z0: Numbers = z0 * z / self._z_given
        #: The angle (beta - j alpha) l, for each radian at `f0`.
        self.angle: Numbers = k / self._beta

    def slopes(self) -> tuple[Numbers, Numbers]:
        """Return the derivatives of `z0` and `angle` by the impedance that was given."""
        if not np.any(self._by_z0):
            return self.z0 / self._given, np.zeros(1)
        dz, dk = self._medium.slopes(self._width, self._f)
        dz_given, d_beta = map(np.real, self._medium.slopes(self._width, self._f0))
        return (
            self.z0 / self._given
            + (self._given * dz - self.z0 * dz_given) * (self._by_z0 / self._z_given),
            (dk - self.angle * d_beta) * (self._by_z0 / self._beta),
        )
