"""The lines of a graded mesh along one axis, in m."""

import itertools
import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage

from circuitopt.arrays import Floats

#: Lines closer than this share of a fine cell become one. Less shortens the time step.
MERGED_BELOW = 0.4


class Spacing(NamedTuple):
    """Cells are `fine` at an edge, and each is larger by the share `growth`, up to `coarse`."""

    fine: float
    coarse: float
    growth: float

    def through(self, wanted: Collection[float], exact: Collection[float] = ()) -> Floats:
        """Return lines from the first position to the last, with one at or near each.

        Positions that crowd each other share a line, which those in `exact` decide.
        """
        positions = np.unique([*wanted, *exact])
        if len(positions) == 1:
            return positions
        tree = linkage(positions[:, None], "centroid")
        labels = fcluster(tree, MERGED_BELOW * self.fine, "distance")
        groups = [positions[labels == label] for label in np.unique(labels)]
        fixed = sorted(np.mean([x for x in group if x in exact] or group) for group in groups)
        spans = (self._between(*pair) for pair in itertools.pairwise(fixed))
        return np.concatenate([fixed[:1], *spans])

    def beyond(self, distance: float) -> Floats:
        """Return how far from an edge the lines are that reach at least `distance` from it."""
        lines, cell = [self.fine], self.fine
        while lines[-1] < distance:
            cell = min(cell * (1 + self.growth), self.coarse)
            lines.append(lines[-1] + cell)
        return np.array(lines)

    def into_space(self, distance: float) -> Floats:
        """Return the same for open space, where waves need only leave and cells may be larger."""
        roomy = self._replace(coarse=5 * self.coarse)
        near = roomy.beyond(distance / 5)
        far = Spacing(near[-1] - near[-2], roomy.coarse, 2 * self.growth)
        return np.append(near[:-1], near[-2] + far.beyond(distance - near[-2]))

    def across(self, distance: float) -> Floats:
        """Return the same, with the first line a fine cell away and the last at `distance`."""
        rest = self.beyond(distance - self.fine / 2)[1:] - self.fine
        return np.append(self.fine, self.fine + rest * (distance - self.fine) / rest[-1])

    def _between(self, start: float, end: float) -> Floats:
        """Return the lines after `start`, up to `end`; the cells are fine at both."""
        x = start + (end - start) * np.sin(np.linspace(0, math.pi / 2, 401)) ** 2
        from_edge = np.maximum(np.minimum(x - start, end - x) - self.fine / 2, 0)
        size = np.minimum(self.fine + self.growth * from_edge, self.coarse)
        cells = np.r_[0, np.cumsum(2 * np.diff(x) / (size[1:] + size[:-1]))]
        count = max(int(cells[-1] + 0.7), 1)
        return np.asarray(np.interp(np.linspace(0, cells[-1], count + 1)[1:], cells, x))


def nearest(lines: Floats, position: float) -> int:
    """Return the index of the line that is nearest to a position."""
    return int(np.abs(lines - np.clip(position, lines[0], lines[-1])).argmin())
