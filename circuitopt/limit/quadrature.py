"""Integrals over the bands of a rough function times a product of two basis functions.

The basis is smooth on panels that are narrow beside the nearest pole, so it is evaluated only at
the panels' Gauss nodes and interpolated. The load has a corner at every measured point, so it is
sampled between those. The cost of the matrices then does not grow with the number of points.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from circuitopt.arrays import Floats, Indices, Numbers
from circuitopt.limit.basis import Poles
from circuitopt.units import Band

#: The nodes in a panel, and its greatest width over its centre's distance from a pole. Together
#: they integrate the basis to about 1e-12.
ORDER, PANEL_WIDTH = 14, 1.05
#: A piece of a panel that is under this share of it gets the short rule.
SHORT_PIECE = 1 / 24

_RULE, _SHORT_RULE = legendre.leggauss(ORDER), legendre.leggauss(4)
_TO_LAGRANGE = np.linalg.inv(legendre.legvander(_RULE[0], ORDER - 1))


class Projection:
    """A sparse matrix from samples to nodes. A sample counts for the nodes of its own panel alone.

    `entries` has a row for each sample, and `panels` gives each one's panel, in ascending order.
    """

    def __init__(self, entries: Floats, panels: Indices) -> None:
        self._entries, self._panels = entries, panels
        self._starts = np.flatnonzero(np.diff(panels, prepend=-1))

    def forth(self, at_samples: Numbers) -> Numbers:
        """Multiply by the matrix."""
        return np.add.reduceat(self._entries * at_samples[:, None], self._starts).ravel()

    def back(self, at_nodes: Floats) -> Floats:
        """Multiply by its transpose."""
        own = at_nodes.reshape(-1, ORDER)[self._panels]
        return np.asarray(np.einsum("ij,ij->i", self._entries, own))


class Quadrature(NamedTuple):
    """The integral of y phi_i phi_k is the sum of projection.forth(y(f)) phi_i phi_k.

    `basis` has a column for each node, and `weights` is the projection of y = 1. Both count the
    negative frequencies too, if the real part of the sum is taken.
    """

    f: Floats
    projection: Projection
    basis: Numbers
    weights: Floats

    @classmethod
    def over(
        cls, bands: Sequence[Band], cells: Sequence[Floats], knots: Sequence[Floats], poles: Poles
    ) -> "Quadrature":
        """Build the rule. `cells` and `knots`, the corners, are offsets from each band's edge."""
        f, entries, owners, basis, weights, count = [], [], [], [], [], 0
        for band, edges, corners in zip(bands, cells, knots, strict=True):
            panels = _panels(band.lo, edges, poles)
            nodes, own_weights = _gauss(panels[:-1], panels[1:], _RULE)
            samples, own_entries, panel = _projection(panels, corners)
            f.append(band.lo + samples)
            entries.append(own_entries)
            owners.append(count + panel)
            count += panels.size - 1
            basis.append(poles.functions(band.lo, nodes))
            weights.append(own_weights)
        whole = Projection(np.vstack(entries), np.concatenate(owners))
        return cls(np.concatenate(f), whole, np.hstack(basis), np.concatenate(weights))


def _panels(origin: float, edges: Floats, poles: Poles) -> Floats:
    """Halve the cells until each is narrow beside its distance from every pole."""
    while True:
        centres = (edges[1:] + edges[:-1]) / 2
        distance = np.hypot(poles.detuning(origin, centres), poles.damping[:, None]).min(axis=0)
        wide = np.diff(edges) > PANEL_WIDTH * distance
        if not wide.any():
            return edges
        edges = np.union1d(edges, centres[wide])


def _gauss(lo: Floats, hi: Floats, rule: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    """Return a rule's nodes in each interval, and twice its weights."""
    width = (hi - lo)[:, None]
    return (lo[:, None] + width * (rule[0] + 1) / 2).ravel(), (width * rule[1]).ravel()


def _projection(panels: Floats, corners: Floats) -> tuple[Floats, Floats, Indices]:
    """Return samples, their weights against each node's polynomial, and each one's panel."""
    breaks, widths = np.union1d(panels, corners), np.diff(panels)
    lo, hi = breaks[:-1], breaks[1:]
    owner = np.searchsorted(panels, lo, side="right") - 1
    short = hi - lo < SHORT_PIECE * widths[owner]
    groups = (short, _SHORT_RULE), (~short, _RULE)
    samples, weights = np.hstack([_gauss(lo[own], hi[own], rule) for own, rule in groups])
    panel = np.concatenate([np.repeat(owner[own], rule[0].size) for own, rule in groups])
    position = 2 * (samples - panels[panel]) / widths[panel] - 1
    entries = legendre.legvander(position, ORDER - 1) @ _TO_LAGRANGE * weights[:, None]
    order = panel.argsort(kind="stable")
    return samples[order], entries[order], panel[order]
