"""Orthonormal rational functions with poles beside the bands: the Kautz basis of H2.

Each pole p = -damping + j f comes with its conjugate, and gives two functions with real
coefficients. With D = (s - p)(s - conj p), and A the all-pass function of the poles before it,

    phi = sqrt(2 damping / pi) A s / D    and    sqrt(2 damping / pi) A |p| / D
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.units import Band


class Poles(NamedTuple):
    """Poles at the frequencies `origin + offset`, and `damping` from the axis, all in Hz.

    The origin is a band's lower edge. It is kept apart so that a narrow band loses no digits.
    """

    origin: Floats
    offset: Floats
    damping: Floats

    @classmethod
    def beside(cls, bands: Sequence[Band], cells: Sequence[Floats], ratio: float) -> "Poles":
        """Put a pole one width away from each cell, and more at distances that grow by `ratio`.

        `cells` holds each band's cell boundaries, as offsets from its lower edge.
        """
        columns = []
        widest_first = sorted(bands, key=lambda band: band.lo - band.hi)
        for band, edges in zip(bands, cells, strict=True):
            # From the distance of a wider band onwards, that one's poles serve for both.
            wider = widest_first[: widest_first.index(band)]
            reach = min((abs(each.lo - band.lo) for each in wider), default=4 * bands[-1].hi)
            width = band.hi - band.lo
            far = width * ratio ** np.arange(math.log(reach / width, ratio) + 1)
            offset = np.append((edges[1:] + edges[:-1]) / 2, np.full(far.size, width / 2))
            damping = np.append(np.diff(edges), far)
            columns.append([np.full(offset.size, float(band.lo)), offset, damping])
        return cls(*np.hstack(columns))

    def detuning(self, origin: float, offsets: Floats) -> Floats:
        """Return how far `origin + offsets` Hz lie above the poles, with a row for each pole."""
        return (origin - self.origin - self.offset)[:, None] + offsets

    def functions(self, origin: float, offsets: Floats) -> Numbers:
        """Return the basis at `origin + offsets` Hz, with a row for each function."""
        f, centre = origin + offsets, (self.origin + self.offset)[:, None]
        damping = self.damping[:, None]
        denominator = damping**2 - self.detuning(origin, offsets) * (f + centre) + 2j * damping * f
        inverse = 1 / denominator
        common = np.sqrt(2 * damping / np.pi) * inverse
        common[1:] *= np.cumprod(denominator[:-1].conj() * inverse[:-1], axis=0)
        return np.vstack([1j * f * common, np.hypot(centre, damping) * common])
