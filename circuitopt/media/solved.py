"""Coplanar lines, masked lines and striplines, from solutions of their cross-section.

A board is solved once, at a few widths. Each figure of the solutions is then a polynomial in
log(width), so that a strip costs no more than a closed form does.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from circuitopt.arrays import Floats, Numbers, Values
from circuitopt.media.cross_section import CrossSection
from circuitopt.media.microstrip import dispersed
from circuitopt.media.stack import AS_DRAWN, FREE_SPACE_IMPEDANCE, WIDEST, Deviation, Stack, Statics
from circuitopt.units import SPEED_OF_LIGHT

#: The widths at which a board is solved. Each takes about 30 ms, and the fit is within 0.03 %.
NODES = 14


class _Figures(NamedTuple):
    """What is fitted. Capacitances are over epsilon_0; see `CrossSection` for the rest."""

    log_empty: Numbers
    log_eps: Numbers
    log_plane_share: Numbers
    log_recession: Numbers
    board_share: Numbers
    mask_share: Numbers
    #: By the height, at the same ratio of width to height.
    empty_by_height: Numbers
    filled_by_height: Numbers
    empty_by_gap: Numbers
    filled_by_gap: Numbers


def statics(stack: Stack, width: Values) -> Statics:
    """Return a strip's figures without dispersion."""
    return _statics(stack, _figures(stack, width), AS_DRAWN)


def constants(
    stack: Stack, width: Values, f: Floats, deviation: Deviation
) -> tuple[Numbers, Numbers]:
    """Return a strip's impedance in ohms and its beta - j alpha in radians for each metre."""
    resistance, reactance, beta, alpha = _parts(stack, width, f, deviation)
    return resistance + 1j * reactance if stack.tan_delta else resistance, beta - 1j * alpha


def slopes(stack: Stack, width: Values, f: Floats, deviation: Deviation) -> tuple[Numbers, Numbers]:
    """Return the derivatives of the `constants` by the width, exact to rounding.

    Their real and imaginary parts are each analytic in the width. After a tiny imaginary step in
    it, the imaginary part of each is its derivative, with no difference taken.
    """
    step = 1e-30
    parts = _parts(stack, np.asarray(width + 1j * step), f, deviation)
    resistance, reactance, beta, alpha = (part.imag / step for part in parts)
    return resistance + 1j * reactance, beta - 1j * alpha


def _parts(stack: Stack, width: Numbers | float, f: Floats, deviation: Deviation) -> list[Numbers]:
    """Return the impedance's real and imaginary parts, beta and alpha."""
    # The polynomials give most of a height's effect, as the strip is then fewer heights wide.
    width = (width - deviation.etch) / deviation.height
    figures, relaxation = _figures(stack, width), stack.relaxation(f)
    z0, eps, plane_share = _statics(stack, figures, deviation)
    share = figures.board_share + figures.mask_share  # the mask is taken to be as lossy
    factor = 1 + share * (relaxation.real - 1)
    static = Statics(z0 / np.sqrt(factor), eps * factor, plane_share)
    er = stack.er * deviation.er * relaxation.real
    z0, eps = dispersed(stack, static, width / stack.height, er, f * deviation.height)

    index = np.sqrt(eps)
    beta = f * (2 * math.pi / SPEED_OF_LIGHT) * index
    # What dispersion adds to the permittivity is field that has moved into the board.
    loss_angle = (1 - (1 - share) * static.eps / eps) * np.angle(relaxation) / -2
    alpha = beta * loss_angle
    if stack.thickness:
        per_index = np.exp(figures.log_recession) / (2 * FREE_SPACE_IMPEDANCE * deviation.height)
        alpha = alpha + stack.surface_resistance(f) * per_index * index
    return [z0, z0 * loss_angle, beta, alpha]


def _statics(stack: Stack, figures: _Figures, deviation: Deviation) -> Statics:
    log_empty, log_filled = figures.log_empty, figures.log_empty + figures.log_eps
    if deviation is not AS_DRAWN:  # to first order in the logarithms
        height, gap = np.log(deviation.height), np.log1p(deviation.etch / (stack.gap or math.inf))
        log_empty = log_empty + figures.empty_by_height * height + figures.empty_by_gap * gap
        log_filled = log_filled + figures.filled_by_height * height + figures.filled_by_gap * gap
        log_filled = log_filled + figures.board_share * np.log(deviation.er)
    z0 = FREE_SPACE_IMPEDANCE * np.exp((log_empty + log_filled) / -2)
    return Statics(z0, np.exp(log_filled - log_empty), np.exp(figures.log_plane_share))


def _figures(stack: Stack, width: Numbers | float) -> _Figures:
    """Evaluate the polynomials. Past the widths that were solved, the capacitance goes straight."""
    x = np.asarray(np.log(width / stack.height) / math.log(WIDEST))
    coefficients, end_slopes = _polynomials(stack)
    inside = np.where(np.abs(x.real) < 1, x, np.sign(x.real))
    rows = (np.vander(inside.ravel(), NODES, increasing=True) @ coefficients).T
    figures = _Figures(*rows.reshape(-1, *x.shape))
    beyond = (x - inside) * np.where(x.real < 0, *end_slopes)
    return figures._replace(log_empty=figures.log_empty + beyond)


@lru_cache(maxsize=64)
def _polynomials(stack: Stack) -> tuple[Numbers, Numbers]:
    """Return a column of coefficients for each figure, and the slopes of the first at both ends."""
    x = chebyshev.chebpts1(NODES)
    solutions = [_solution(CrossSection(stack, stack.height * WIDEST**each)) for each in x]
    coefficients = np.linalg.solve(np.vander(x, increasing=True), np.array(solutions))
    return coefficients, polynomial.polyval([-1, 1], polynomial.polyder(coefficients[:, 0]))


def _solution(section: CrossSection) -> list[float]:
    """Return the `_Figures` of one width."""
    fields = empty, filled = section.empty, section.filled
    eps = filled.capacitance / empty.capacitance
    return [
        *np.log([2 * empty.capacitance, eps, section.plane_share, section.recession or 1.0]),
        section.board_share,
        section.mask_share,
        *(section.by_height(field) + section.by_width(field) for field in fields),
        *map(section.by_gap, fields),
    ]
