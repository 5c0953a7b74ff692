"""The edges of a board's copper, and the cells of a mesh that they enclose."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from circuitopt.arrays import Floats
from circuitopt.fullwave.axes import nearest
from circuitopt.layout.copper import Copper
from circuitopt.layout.primitives import Via

#: The layout's unit, in m.
MICROMETRE = 1e-6
X, Y, Z = range(3)


class Edge(NamedTuple):
    """An edge at `position` on an `axis`, from `start` to `end` on the other, in m.

    `outward` is +1 if the copper lies below `position`, and -1 if it lies above.
    """

    axis: int
    outward: int
    position: float
    start: float
    end: float

    def line(self, inset: float) -> float:
        """Return where the edge is once it has been drawn back into the copper."""
        return self.position - self.outward * inset


def copper_edges(copper: Copper) -> list[Edge]:
    """Return the top copper's edges. What reaches the end of the drawing goes on for ever."""
    extent = np.reshape(copper.extent, (2, 2))
    found = []
    for polygon in map(shapely.geometry.polygon.orient, [*copper.shapes.islands, *copper.pour]):
        for ring in polygon.exterior, *polygon.interiors:  # the copper is on the left of each
            points = np.array(ring.coords)
            corners = np.select(
                [points <= extent[0], points >= extent[1]], [-math.inf, math.inf], points
            )
            for (x0, y0), (x1, y1) in itertools.pairwise(corners * MICROMETRE):
                if x0 == x1:
                    found.append(Edge(X, 1 if y1 > y0 else -1, x0, *sorted((y0, y1))))
                else:
                    found.append(Edge(Y, 1 if x1 < x0 else -1, y0, *sorted((x0, x1))))
    return found


def enclosed(
    edges: Sequence[Edge], x: Floats, y: Floats, inset: float
) -> Iterator[tuple[Floats, Floats]]:
    """Yield the copper as rectangles on a mesh: for each, its two values of x and its two of y."""
    depth = np.zeros((len(x) - 1, len(y) - 1), int)
    corners = _corner_lines(edges, Y, y, inset)
    for edge in edges:
        if edge.axis == X:
            # An edge that the mesh has turned round takes away what its neighbours added.
            start, end = corners[edge.position, edge.start], corners[edge.position, edge.end]
            depth[nearest(x, edge.line(inset)) :, start:] -= edge.outward
            depth[nearest(x, edge.line(inset)) :, end:] += edge.outward
    first = 0
    for column, alike in itertools.groupby(map(tuple, depth > 0)):
        last = first + len(list(alike))
        for rows in np.flatnonzero(np.diff(np.r_[0, column, 0])).reshape(-1, 2):
            yield x[[first, last]], y[rows]
        first = last


def _corner_lines(
    edges: Sequence[Edge], axis: int, lines: Floats, inset: float
) -> dict[tuple[float, float], int]:
    """Return the line on `axis` of each corner, by its position on the other axis and on this."""
    return {
        (end, edge.position): nearest(lines, edge.line(inset))
        for edge in edges
        if edge.axis == axis
        for end in (edge.start, edge.end)
    }


def post(via: Via, cell: float) -> Floats:
    """Return the square post with a via's inductance, as its two values of x and its two of y.

    A square acts as a circle 1.18 times as wide, and on a mesh as if it were a little wider still.
    """
    side = max(via.diameter * MICROMETRE / 1.18 - 0.18 * cell, 0.0)
    return np.array([[at * MICROMETRE + k * side / 2 for k in (-1, 1)] for at in (via.x, via.y)])
