"""A smooth curve through close points.

scipy's splines would do, but importing them takes a sixth of a whole search on a board.
"""

import numpy as np

from circuitopt.arrays import Floats, Values


class SmoothCurve:
    """Hermite's cubics through points whose `x` ascends. The slope is continuous."""

    def __init__(self, x: Floats, y: Floats) -> None:
        self.x, self._y = x, y
        self._slopes = np.gradient(y, x, edge_order=2 if len(x) > 2 else 1)

    def at(self, x: Values) -> tuple[Floats, Floats]:
        """Return the value and the slope."""
        k = np.clip(np.searchsorted(self.x, x) - 1, 0, len(self.x) - 2)
        step, first, last = self.x[k + 1] - self.x[k], self._slopes[k], self._slopes[k + 1]
        chord, t = (self._y[k + 1] - self._y[k]) / step, (x - self.x[k]) / step
        square, cube = 3 * chord - 2 * first - last, first + last - 2 * chord
        value = self._y[k] + step * t * (first + t * (square + t * cube))
        return value, first + t * (2 * square + 3 * t * cube)
