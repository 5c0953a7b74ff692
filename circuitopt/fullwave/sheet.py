"""The sheet without thickness that stands for a board's top copper on a coarse mesh.

To resolve the field at a strip's edge, its thickness and its mask would take cells of a few
micrometres, and days. Instead, each edge is drawn back by an inset, and the sheet's plane is
given a permittivity of its own. Both are chosen so that a feed has the inductance and
the capacitance of its true cross-section, which is solved here on a fine mesh. The circuit's
models take no part in this, so the field solver remains a check of them.
"""

import functools
import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import brentq
from scipy.sparse.linalg import spsolve

from circuitopt.arrays import Floats
from circuitopt.fullwave.axes import Spacing, nearest
from circuitopt.media.substrate import Substrate
from circuitopt.units import SPEED_OF_LIGHT

#: Open space ends this many substrate heights from the copper. Less absorbs the strips' own field.
MARGIN = 24

Nodes: TypeAlias = NDArray[np.bool_]


class Sheet(NamedTuple):
    """Copper at z = 0, on a mesh with the lines `z`. Its edges are drawn back by `inset` m.

    A field in its own plane meets the relative permittivity `in_plane`.
    """

    z: Floats
    inset: float
    in_plane: float
    #: Of the wave on the strip that it was fitted to, in m/s.
    speed: float

    @property
    def cell(self) -> float:
        """The height of the cells on both sides of the sheet, in m."""
        return float(self.z[self.z > 0][0])

    def edge_factor(self, overhang: float, outer_cell: float) -> float:
        """Return what moves an edge out to `overhang` m beyond its line of the mesh.

        The factor multiplies the capacitance across the first cell outside the edge, which is
        `outer_cell` m wide, and divides the inductance round that cell. The constants are fitted
        to static solutions, for outer cells of 0.4 to 1.3 times the height of the sheet's.
        """
        aspect = outer_cell / self.cell
        reach = self.inset + 0.29 * self.cell * (math.hypot(aspect, 1) - math.sqrt(2))
        move = min((overhang - reach) / outer_cell, 0.75)
        return max(1 + (0.65 + 2 * aspect) * move / (1 - move), 0.2)


def margin(substrate: Substrate) -> float:
    """Return how far the mesh goes on beside the copper, in m."""
    if substrate.above is None:
        return MARGIN * substrate.height
    return 3 * (substrate.height + substrate.above)  # the field falls by exp(-pi) in each spacing


def equivalent_sheet(substrate: Substrate, width: float, spacing: Spacing) -> Sheet:
    """Return the sheet on which a strip of `width` m has its true impedance and speed."""
    in_vacuum, on_board = true_capacitances(substrate, width)
    speed = SPEED_OF_LIGHT * math.sqrt(in_vacuum / on_board)
    z, cell, gap = _layers(substrate, spacing), spacing.fine, substrate.gap or math.inf

    def capacitance(inset: float, er: float, in_plane: float) -> float:
        edge, far_edge = width / 2 - inset, width / 2 + gap + inset
        y = _half_axis(substrate, spacing, [edge, far_edge])
        strip, pour, cells = y < edge + cell / 10, y > far_edge - cell / 10, np.diff(y)
        sheet, is_outer = Sheet(z, inset, in_plane, speed), np.diff(strip) | np.diff(pour)
        factors = np.where(is_outer, [sheet.edge_factor(inset, each) for each in cells], 1)
        along_y, along_z = _links(y, z, np.where((z[1:] <= 0) | bool(substrate.above), er, 1.0))
        along_y[:, nearest(z, 0)] = factors * in_plane * cell / cells
        return _capacitance(
            substrate, along_y, along_z, *(np.outer(x, z == 0) for x in (strip, pour))
        )

    least = max(-substrate.thickness - cell, (cell - gap) / 2)
    inset = brentq(lambda x: capacitance(x, 1, 1) - in_vacuum, least, 0.6 * cell, xtol=cell / 1e3)
    # The capacitance is nearly a straight line in the permittivity.
    trials = np.geomspace(0.2, 10 * substrate.er, 16)
    in_plane = np.interp(on_board, [capacitance(inset, substrate.er, x) for x in trials], trials)
    return Sheet(z, inset, float(in_plane), speed)


@functools.lru_cache(maxsize=32)
def true_capacitances(substrate: Substrate, width: float) -> tuple[float, float]:
    """Return a strip's capacitance in vacuum and on its board, with its thickness and mask."""
    top, (coat, coat_er) = substrate.thickness, substrate.mask or (0.0, 1.0)
    edge, far_edge = width / 2, width / 2 + (substrate.gap or math.inf)
    # The error is in proportion to the finest cell, and to the square of the growth: about 0.1 %.
    spacing = Spacing(min(substrate.height, width, far_edge - edge) / 2000, math.inf, 0.17)
    y = _half_axis(substrate, spacing, [edge, edge + coat, far_edge - coat, far_edge])
    z, inner = _layers(substrate, spacing), spacing.through([0, coat, top, top + coat])
    z = np.r_[z[z < 0], inner, z[z > 0] + inner[-1]]
    y_middle, z_middle = (y[1:, None] + y[:-1, None]) / 2, (z[1:] + z[:-1]) / 2
    near_copper = (y_middle < edge + coat) | (y_middle > far_edge - coat)
    is_mask = z_middle < coat + top * near_copper
    is_board = (z_middle < 0) | (substrate.above is not None)
    eps = np.select([is_board, is_mask], [substrate.er, coat_er], 1.0)
    slack = spacing.fine / 4
    layer = (z > -slack) & (z < top + slack)
    copper = np.outer(y < edge + slack, layer), np.outer(y > far_edge - slack, layer)
    in_vacuum, on_board = (_capacitance(substrate, *_links(y, z, x), *copper) for x in (1.0, eps))
    return in_vacuum, on_board


def _layers(substrate: Substrate, spacing: Spacing) -> Floats:
    """Return the lines from the ground plane up, with the copper's underside at 0."""
    above = substrate.above
    up = spacing.across(above) if above else spacing.into_space(margin(substrate))
    return np.concatenate([-spacing.across(substrate.height)[::-1], [0], up])


def _half_axis(substrate: Substrate, spacing: Spacing, edges: list[float]) -> Floats:
    """Return the lines from a strip's middle outwards, through those edges that exist."""
    edges = list(filter(math.isfinite, edges))
    lines = spacing.through([-edges[0], *edges])
    beside = lines[-1] + spacing.into_space(margin(substrate))
    return np.concatenate([[0], lines[lines > spacing.fine / 10], beside])


def _links(y: Floats, z: Floats, eps: Floats | float) -> tuple[Floats, Floats]:
    """Return the capacitances over eps0 from node to node, along y and along z.

    `eps` is given for each cell. These are the static limit of the field solver's own equations.
    """
    dy, dz = np.diff(y)[:, None], np.diff(z)
    eps = np.broadcast_to(eps, (len(dy), len(dz)))
    tall, wide = np.pad(eps * dz / 2, [(0, 0), (1, 1)]), np.pad(eps * dy / 2, [(1, 1), (0, 0)])
    return (tall[:, 1:] + tall[:, :-1]) / dy, (wide[1:] + wide[:-1]) / dz


def _capacitance(
    substrate: Substrate, along_y: Floats, along_z: Floats, strip: Nodes, pour: Nodes
) -> float:
    """Return the capacitance over eps0 of half a cross-section, from its `_links`."""
    ones = [sparse.eye(count) for count in strip.shape]
    steps = [sparse.csr_array(np.diff(np.eye(count), axis=0)) for count in strip.shape]
    gradient = sparse.vstack([sparse.kron(steps[0], ones[1]), sparse.kron(ones[0], steps[1])])
    links = sparse.diags(np.r_[along_y.flat, along_z.flat])
    energy, fixed = sparse.csr_array(gradient.T @ links @ gradient), strip | pour
    fixed[:, [0, -1] if substrate.above else 0] = True
    volts, free = strip.ravel().astype(float), ~fixed.ravel()
    volts[free] = spsolve(energy[free][:, free], -(energy @ volts)[free])
    return float(volts @ energy @ volts)
