"""The static field of a cross-section that is made of rectangles, by finite elements.

The grid is a tensor product. Its cells shrink geometrically towards the conductors' corners, where
the field is singular, and the potential is a quadratic in x and in y on each cell. The
capacitance is the field's energy, which is stationary at the solution. So its derivatives by any
dimension or permittivity need no second solution.
"""

import functools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import scipy
from numpy.polynomial import legendre

from circuitopt.arrays import Floats, Numbers

#: The polynomials' degree, and the ratio of neighbouring cells' sizes. Together they give a
#: capacitance within 0.1 %. A higher degree or a lower ratio gains little, and is slower.
DEGREE, GROWTH = 2, 2.5


class Rectangle(NamedTuple):
    """A conductor or a dielectric. A conductor may have no thickness."""

    left: float
    right: float
    bottom: float
    top: float

    def holds(self, x: Floats, y: Floats) -> Numbers:
        """Return whether each point of the grid of `x` and `y` is in it or on its edge."""
        return np.outer((self.left <= x) & (x <= self.right), (self.bottom <= y) & (y <= self.top))


class Grid(NamedTuple):
    """The cells' edges along x and along y."""

    x: Floats
    y: Floats

    def cells_in(self, shape: Rectangle) -> Numbers:
        """Return whether each cell is in a shape."""
        return shape.holds(*((edges[1:] + edges[:-1]) / 2 for edges in self))


def graded(marks: Iterable[float], corners: Sequence[float], finest: float) -> Floats:
    """Return cells' edges: all the `marks`, and more that close in on each of the `corners`."""
    fixed, at = np.unique(list(marks)), np.unique(corners)
    offsets = finest * GROWTH ** np.arange(np.log(np.ptp(fixed) / finest) / np.log(GROWTH))
    points = (at[:, None] + np.concatenate([-offsets, offsets])).ravel()
    distance = np.tile(offsets, 2 * at.size)
    is_nearest = np.abs(points[:, None] - at).min(axis=1) > 0.99 * distance
    is_apart = np.abs(points[:, None] - fixed).min(axis=1) > 0.1 * distance
    inside = (fixed[0] < points) & (points < fixed[-1])
    return np.union1d(fixed, points[is_nearest & is_apart & inside])


class Field:
    """The field of a `signal` at one volt, among `grounds` at none.

    `permittivity` is relative, with an entry for each cell. No flux crosses the grid's border
    except into a ground. Capacitances and charges are for a unit length, over epsilon_0.
    """

    def __init__(
        self, grid: Grid, permittivity: Floats, signal: Rectangle, grounds: Sequence[Rectangle]
    ) -> None:
        self._grid, self._points = grid, (_points(grid.x), _points(grid.y))
        numbers = np.arange(self._points[0].size * self._points[1].size)
        windows = np.lib.stride_tricks.sliding_window_view(
            numbers.reshape(self._points[0].size, -1), (DEGREE + 1, DEGREE + 1)
        )
        self._nodes = windows[::DEGREE, ::DEGREE].reshape(*permittivity.shape, -1)
        aspect = np.diff(grid.y) / np.diff(grid.x)[:, None]
        weights = permittivity * np.array([aspect, 1 / aspect])
        matrices = np.tensordot(weights, _stiffness(), (0, 0))

        live = signal.holds(*self._points).ravel()
        given = live | np.any([each.holds(*self._points) for each in grounds], axis=0).ravel()
        potential = _solved(matrices, self._nodes, given, live.astype(float))[self._nodes]
        potential -= potential[..., :1]  # thin cells would magnify the rounding of a constant
        self._charges = np.einsum("ijab,ijb->ija", matrices, potential)
        along_x, along_y = weights * ((potential @ _stiffness()[:, None]) * potential).sum(axis=-1)
        #: Each cell's part of the capacitance, which is also its derivative by log(permittivity).
        self.energy: Floats = along_x + along_y
        self.capacitance = float(self.energy.sum())
        self._stress = along_y - along_x

    def charge(self, conductor: Rectangle) -> float:
        """Return the size of the charge on a conductor."""
        return abs(float(self._charges[conductor.holds(*self._points).ravel()[self._nodes]].sum()))

    def by_widening(self, left: float, right: float) -> float:
        """Differentiate log(capacitance) by the log of the distance between two edges along x."""
        first, last = np.searchsorted(self._grid.x, (left, right))
        return float(self._stress[first:last].sum()) / self.capacitance

    def by_raising(self, bottom: float, top: float) -> float:
        """Differentiate log(capacitance) by the log of the distance between two edges along y."""
        first, last = np.searchsorted(self._grid.y, (bottom, top))
        return -float(self._stress[:, first:last].sum()) / self.capacitance


def _points(edges: Floats) -> Floats:
    """Return the nodes along one axis, which divide each cell evenly."""
    inner = edges[:-1, None] + np.diff(edges)[:, None] * np.arange(DEGREE) / DEGREE
    return np.append(inner, edges[-1])


@functools.cache
def _stiffness() -> Floats:
    """Return a square cell's matrices for the energy of the field along x, and along y."""
    x, weights = legendre.leggauss(DEGREE + 1)
    shapes = np.linalg.inv(legendre.legvander(np.linspace(-1, 1, DEGREE + 1), DEGREE))
    values, slopes = legendre.legval(x, shapes), legendre.legval(x, legendre.legder(shapes))
    mass, stiffness = (values * weights) @ values.T, (slopes * weights) @ slopes.T
    return np.array([np.kron(stiffness, mass), np.kron(mass, stiffness)])


def _solved(matrices: Floats, nodes: Numbers, given: Numbers, potential: Floats) -> Floats:
    """Return the potential at every node, from its values where it is `given`."""
    rows, columns = np.broadcast_arrays(nodes[..., :, None], nodes[..., None, :])
    free = scipy.sparse.csr_array((matrices.ravel(), (rows.ravel(), columns.ravel())))[~given]
    # A banded solver is as quick on an idle machine, but its threads stall badly on a busy one.
    factors = scipy.sparse.linalg.splu(
        free[:, ~given].T,
        "MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        relax=1,
        panel_size=1,
        options={"SymmetricMode": True},
    )
    potential[~given] = factors.solve(-np.asarray(free @ potential))
    return potential
