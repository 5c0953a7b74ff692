"""A line that is given by its impedance at one frequency, and is made of a medium."""

from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline

from circuitopt.arrays import Floats, Numbers, Values
from circuitopt.errors import InputError
from circuitopt.media.medium import Medium
from circuitopt.units import format_si


class Sized:
    """The line that has `z0` ohms at `f0`, at the frequencies `f`; all in Hz.

    The medium gives only the way in which the impedance and the wavenumber change from `f0` to `f`.
    An impedance beyond its range, as at the end of a tolerance, changes as the nearest one does.
    """

    def __init__(self, medium: Medium, z0: Values, f0: float, f: Floats) -> None:
        self._medium, self._given, self._f, self._f0 = medium, z0, f, np.array([f0])
        self._width, self._by_z0 = _width(medium, z0, f0)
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


def _width(medium: Medium, z0: Values, f0: float) -> tuple[Values, Values]:
    """Return the widths for any number of impedances, and their derivatives by those."""
    narrowest, widest = medium.widths
    if narrowest == widest:
        return widest, 0.0
    curve, asked = _log_width(medium, f0), np.log(z0)
    x = np.clip(asked, curve.x[0], curve.x[-1])
    width = np.exp(curve(x))
    return width, np.where(x == asked, width * curve(x, 1) / z0, 0.0)


@lru_cache(maxsize=64)
def _log_width(medium: Medium, f: float) -> CubicSpline:
    """Return log(width) as a function of log(impedance) at `f` Hz."""
    medium.impedance_range(f)  # which refuses a frequency that has no wave
    widths = np.geomspace(*medium.widths, 400)
    x = np.log(np.real(medium.constants(widths[:, None], np.array([f]))[0])).ravel()
    order = slice(None, None, 1 if x[-1] > x[0] else -1)
    if x.size != widths.size or not (np.diff(x[order]) > 0).all():
        raise InputError(
            f"the impedance of the medium ({medium}) at {format_si(f, 'Hz')} does not only rise or "
            f"only fall with its {medium.dimension}, so its model does not hold there"
        )
    return CubicSpline(x[order], np.log(widths)[order])
