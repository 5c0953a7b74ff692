"""The division of the bands into cells, each of which gets a pole.

Cells shrink towards the bands' edges, where the discs jump, and wherever the load has detail.
Their boundaries are offsets in Hz from their band's lower edge.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.units import Band

#: No cell is narrower than this share of its upper boundary, where its nodes would lose digits.
NARROWEST = 1e-9

#: A cubic through these points of a cell is compared with the load.
_FITTED = np.array([0.04, 0.31, 0.69, 0.96])
_TO_POWERS = np.linalg.inv(np.vander(_FITTED))
#: It is compared at these points, and at the measured ones.
_CHECKED = np.array([0.15, 0.5, 0.85])


class Grading(NamedTuple):
    """How fine the cells are.

    At an edge they shrink by `ratio` from one to the next, down to `depth` times the band's width
    or the gap beside it. There are `even` more, spread over the band.
    """

    ratio: float
    depth: float
    even: float

    @classmethod
    def at_stage(cls, stage: int) -> "Grading":
        """Return a grading with about 1.4 times the cells of the stage before."""
        return cls(math.exp(2.0 * 0.85**stage), max(3e-3 * 0.1**stage, 1e-8), 3 * 1.5**stage)

    def cells(self, bands: Sequence[Band]) -> list[Floats]:
        """Divide bands that are ascending and apart."""
        below = [-bands[0].lo or -math.inf, *(band.hi for band in bands)]  # 0 Hz is no gap
        above = [*(band.lo for band in bands[1:]), math.inf]
        return [
            self._divided(hi - lo, lo - before, after - hi)
            for (lo, hi), before, after in zip(bands, below, above, strict=False)
        ]

    def _divided(self, width: float, gap_below: float, gap_above: float) -> Floats:
        # With offset = width / (1 + exp(-x)), even steps in x are geometric at both edges.
        first = max(self.depth * min(gap_below / width, 1), NARROWEST**2)
        last = max(self.depth * min(gap_above / width, 1), NARROWEST)
        x = np.linspace(math.log(first), -math.log(last), 400)
        number = x / math.log(self.ratio) + self.even * _logistic(x)
        steps = np.linspace(number[0], number[-1], math.ceil(number[-1] - number[0]) + 1)
        return np.asarray(
            width * np.concatenate([[0], _logistic(np.interp(steps, number, x)), [1]])
        )


def _logistic(x: Floats) -> Floats:
    return np.asarray(1 / (1 + np.exp(-x)))


def count(cells: Sequence[Floats]) -> int:
    """Return the number of cells in all the bands."""
    return sum(edges.size - 1 for edges in cells)


def roughness(
    edges: Floats, knots: Floats, discs: Callable[[Floats], tuple[Numbers, Floats]]
) -> Floats:
    """Return how far the discs stray from a cubic in each cell, as a share of their radius.

    `discs` gives their centres and radii at some offsets, and `knots` are the measured points.
    The measure is the 4-norm, which is near the r.m.s. for noise and still sees a narrow peak.
    """
    lo, width = edges[:-1, None], np.diff(edges)[:, None]
    fitted = (lo + width * _FITTED).ravel()
    checked = np.append(lo + width * _CHECKED, knots)
    centres, radii = discs(np.append(fitted, checked))
    cell = np.searchsorted(edges[1:-1], checked)
    cubics = _TO_POWERS @ centres[: fitted.size].reshape(-1, _FITTED.size).T
    position, expected = (checked - lo[cell, 0]) / width[cell, 0], np.zeros(cell.size, complex)
    for coefficients in cubics:
        expected = expected * position + coefficients[cell]
    typical = radii[: fitted.size].reshape(-1, _FITTED.size).mean(axis=1)
    fourth_powers = np.abs(centres[fitted.size :] - expected) ** 4
    miss = (np.bincount(cell, fourth_powers) / np.bincount(cell)) ** 0.25
    divisible = width[:, 0] > 2 * NARROWEST * edges[1:]
    return np.where(divisible, miss / typical.clip(1e-100), 0.0)
