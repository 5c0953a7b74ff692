"""A source or a load in the bands: where it has detail, and its discs there."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.terminations import Termination
from circuitopt.limit.cells import count, roughness
from circuitopt.limit.discs import Discs
from circuitopt.units import LEAST_FREQUENCY, Band

#: A function is sampled at the first number of points in a band, and at up to about the second.
FIRST_POINTS, MAX_POINTS = 200, 10_000
#: It is sampled further where a chord misses its reflection by this much. A lower figure finds
#: narrower resonances by their skirts, and takes longer.
CHORD_ERROR = 2e-4
#: Roughness is judged at no higher a level, since at 1 every disc is the unit disc.
_HIGHEST_LEVEL = 0.999


class Sampled:
    """A termination in bands that are ascending and apart, against its geometric mean |Z|."""

    def __init__(self, end: Termination, bands: Sequence[Band]) -> None:
        self.end, self.bands = end, bands
        even = self._impedance(np.ravel([np.linspace(*band, 33)[1::2] for band in bands]))
        self.reference = float(np.exp(np.log(np.abs(even).clip(1e-100)).mean()))
        points = [self._points(band) for band in bands]
        #: The bands' edges, and the frequencies between which the termination is smooth, in Hz.
        self.f = np.concatenate(points)
        #: The same, without the edges, as offsets from each band's lower edge.
        self.knots = [f[1:-1] - f[0] for f in points]
        z = self._impedance(self.f)
        self.is_passive = bool((z.real > 0).all())
        #: At 0 Hz every network shows a resistance. The best one, |Z|, leaves this mismatch.
        self.level_at_zero = math.tan(abs(cmath.phase(z[0])) / 2) if bands[0].lo == 0 else 0.0

    def discs(self, f: Floats) -> Discs:
        """Return the discs at `f` Hz."""
        return Discs.of(self._impedance(f) / self.reference)

    def detailed(
        self, cells: list[Floats], level: float, aim: float, most: int
    ) -> tuple[list[Floats], float]:
        """Halve cells rougher than `aim`, the worst first, up to `most`; return the worst left."""
        while True:
            rough = [self._roughness(k, edges, level) for k, edges in enumerate(cells)]
            ranked, room = np.sort(np.concatenate(rough))[::-1], most - count(cells)
            if ranked[0] <= aim or room <= 0:
                return cells, float(ranked[0])
            least = max(ranked[:room][-1], aim)
            cells = [
                np.union1d(edges, ((edges[1:] + edges[:-1]) / 2)[own >= least])
                for edges, own in zip(cells, rough, strict=True)
            ]

    def _roughness(self, band: int, edges: Floats, level: float) -> Floats:
        lo, level = self.bands[band].lo, min(level, _HIGHEST_LEVEL)
        return roughness(edges, self.knots[band], lambda x: self.discs(lo + x).at(level))

    def _impedance(self, f: Floats) -> Numbers:
        return self.end.impedance(np.maximum(f, LEAST_FREQUENCY))

    def _points(self, band: Band) -> Floats:
        if self.end.is_function:
            return self._function_points(band)
        f = np.empty(0) if self.end.measured is None else self.end.measured.f
        return np.concatenate([[band.lo], f[(f > band.lo) & (f < band.hi)], [band.hi]])

    def _function_points(self, band: Band) -> Floats:
        # Uneven steps cannot keep pace with the turns of a long cable.
        edges = band.lo + (band.hi - band.lo) * np.linspace(0, 1, FIRST_POINTS) ** 1.5
        edges[-1] = band.hi
        found, lo, hi = [edges], edges[:-1], edges[1:]
        while lo.size and sum(map(len, found)) + lo.size < MAX_POINTS:
            middle = (lo + hi) / 2
            first, second, third = self.discs(np.concatenate([lo, middle, hi])).ideal.reshape(3, -1)
            bent = (np.abs((first + third) / 2 - second) > CHORD_ERROR) & (hi - lo > 1e-12 * hi)
            found.append(middle[bent])
            lo, hi = np.append(lo[bent], middle[bent]), np.append(middle[bent], hi[bent])
        return np.unique(np.concatenate(found))
