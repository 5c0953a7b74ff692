"""Closed forms for the open end, the via, the step in width and the T-junction.

They use the strips' static constants, since dispersion changes a small correction very little.
The open end and the via are as the Qucs technical papers give them. docs/boards.md compares the
whole with a field solver.

The formulas are microstrip's, in terms of the parallel-plate guide that stands for each strip.
That guide exists for coplanar line and stripline too (Oliner, IRE Trans. MTT-3 (1955), 134-143).
What does not carry over is the capacitance at an edge, so for those it is taken from the solution
of the cross-section. `Guide.openness` goes smoothly from the one to the other.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from circuitopt.arrays import Floats, Numbers, Values
from circuitopt.circuit.board.packages import Pads
from circuitopt.media.stack import FREE_SPACE_IMPEDANCE, Statics
from circuitopt.media.substrate import Substrate
from circuitopt.units import EPSILON_0, MU_0, SPEED_OF_LIGHT

#: A step's fringing length and its inductance count times this. The factor is fitted to field
#: solutions: the two estimates each include some of the same field.
_STEP_SHARE = 0.91


class _Fitted(NamedTuple):
    """Factors that are fitted to openEMS runs of single junctions, as docs/field-solver.md tells.

    In coplanar line the return current must go round each slot in the pour, which costs inductance.
    Most of these count times the share of it that flows there, `Guide.poured`.
    """

    #: An open end's extension, in reaches of the field.
    end: float = -0.6
    #: A step's inductance grows by this share.
    step: float = 1.16
    #: A tee's shifts, in reaches and in widths of the other line.
    main: tuple[float, float] = -0.5, -0.17
    branch: tuple[float, float] = 0.88, -0.365
    #: How many reaches of each edge the inner corners of a tee shade. It holds for stripline too.
    shaded: float = 1.4
    #: A via's inductance, in mu0 h / 2 pi.
    via: float = 0.26
    #: How soon a via that is wide for its board shorts the strip at its near edge. For any medium.
    wide_via: float = 1.6


_FITTED = _Fitted()


class Guide:
    """A strip at the frequencies `f`, as the parallel-plate guide with its impedance and speed."""

    def __init__(
        self, substrate: Substrate, width: Values, f: Floats, statics: Statics | None = None
    ) -> None:
        self.substrate, self.width, self.f = substrate, width, f
        self.z0, self.eps, plane_share = statics or substrate.statics(width)
        #: The guide's height in m. It is lower where some current returns beside the strip.
        self.height: Values = substrate.plate_height * plane_share
        #: The square of the line's dipole moment over microstrip's, which is how much of its field
        #: is in the open: 1 for microstrip, less for coplanar line, and 0 for stripline.
        self.openness: Values = 0.0 if substrate.above else plane_share**2
        #: The share of the return current that flows in the pour beside the strip.
        self.poured: Values = 1 - plane_share
        #: The guide's width in m, which includes the strip's fringing field.
        self.span: Floats = FREE_SPACE_IMPEDANCE * self.height / (self.z0 * np.sqrt(self.eps))

    @cached_property
    def beta(self) -> Floats:
        """The phase constant, in radians for each metre."""
        return np.asarray(2 * math.pi / SPEED_OF_LIGHT * np.sqrt(self.eps) * self.f)

    @property
    def wavelengths_across(self) -> Floats:
        """Its `span` in wavelengths. Higher modes have their cutoffs at each multiple of 0.5."""
        return np.asarray(self.beta * self.span / (2 * math.pi))

    @cached_property
    def capacitance(self) -> Floats:
        """For a unit length, over EPSILON_0."""
        return np.asarray(self.eps * self.span / self.height)

    @property
    def edge_capacitance(self) -> Floats:
        """The part of its `capacitance` that is at one edge."""
        return (self.capacitance - self.substrate.er * self.width / self.substrate.plate_height) / 2

    @property
    def end_extension(self) -> Floats:
        """How much longer an open end makes it, in m.

        Where the field is confined, the end is one more edge, which each corner lengthens by a
        quarter of the field's reach. For stripline that is Altschuler and Oliner's result.
        """
        if not (self.substrate.gap or self.substrate.above):
            return self._microstrip_extension
        edge = self.edge_capacitance * (self.width + 0.5 * self.substrate.reach) / self.capacitance
        fitted = _FITTED.end * self.poured * self.substrate.reach
        return edge + self.openness * (self._microstrip_extension - edge) + fitted

    @property
    def _microstrip_extension(self) -> Floats:
        """Kirschning, Jansen and Koster, Electronics Letters 17 (1981), 123-125."""
        er, h, eps = self.substrate.er, self.substrate.height, self.eps
        u = self.width / h
        a = 0.434907 * (eps**0.81 + 0.26) / (eps**0.81 - 0.189)
        b = (u**0.8544 + 0.236) / (u**0.8544 + 0.87)
        power = 1.9413 / (1 + u**0.371 / (2.358 * er + 1))
        c = 1 + 0.5274 * np.arctan(0.084 * u**power) / eps**0.9236
        d = 1 + 0.0377 * np.arctan(0.067 * u**1.456) * (6 - 5 * math.exp(0.036 * (1 - er)))
        return np.asarray(h * a * b * c * (1 - 0.218 * np.exp(-7.5 * u)) / d)

    @cached_property
    def radiation_resistance(self) -> Floats:
        """R, in ohms, such that an open end radiates like the conductance R / z0^2.

        This is Lewin's 15 (k0 h)^2 F(eps). The same R stands in series with the current that
        turns into a branch or a via, where it is an estimate.
        """
        eps, index = self.eps, np.sqrt(self.eps)
        form = (eps + 1) / eps - (eps - 1) ** 2 / (eps * index) * np.arctanh(1 / index)
        dipole = self.openness * (self.beta * self.substrate.height) ** 2
        return np.asarray(15 * form / eps * dipole)

    def via_impedance(self, diameter: float, *, counts_width: bool = True) -> Numbers:
        """Return the impedance in which it ends at a via's centre, in ohms.

        The post's inductance is from Goldfarb and Pucel, IEEE Microwave and Guided Wave Letters 1
        (1991), 135-137. In a wide strip the current also crowds towards the post, which adds an
        inductance that grows as the logarithm of the width; its factor is fitted. A stripline's via
        joins both planes, as two posts in parallel. The current does not wait for the centre of a
        via whose radius is over 0.3 heights, which saves up to a radius of the strip if the model
        `counts_width`.
        """

        def to_plane(h: float) -> Floats:
            post = h * math.asinh(h / r) + 1.5 * (r - math.hypot(r, h))
            return np.asarray(post + 0.68 * h * np.log(np.hypot(1, self.width / (2 * h))))

        r, above = diameter / 2, self.substrate.above
        inductance = to_plane(self.substrate.height)
        if above:
            inductance = 1 / (1 / inductance + 1 / to_plane(above))
        h = self.substrate.plate_height
        saved = r * min(_FITTED.wide_via * max(r / h - 0.3, 0), 1) * self.height / self.span
        inductance = inductance + _FITTED.via * self.poured * h - 2 * math.pi * saved * counts_width
        return np.asarray(self.radiation_resistance + 1j * self.f * MU_0 * inductance)


def guides(substrate: Substrate, widths: Sequence[Values], f: Floats) -> list[Guide]:
    """Return several strips' guides, for the cost of one."""
    stacked = np.array(np.broadcast_arrays(*widths))
    rows = zip(stacked, *np.broadcast_arrays(*substrate.statics(stacked)), strict=True)
    return [Guide(substrate, width, f, Statics(*statics)) for width, *statics in rows]


def body_capacitance(substrate: Substrate, pads: Pads) -> float:
    """Return what a part's body adds to the capacitance of each of its pads, in F.

    It lies on the board like a strip of the pads' width. The inductance of that way is in its data.
    """
    z0, eps, _ = substrate.statics(pads.width)
    return float(np.sqrt(eps) / (z0 * SPEED_OF_LIGHT)) * pads.gap / 2


def step_shift(before: Guide, after: Guide) -> Floats:
    """Return how far a step acts past its place, towards `after`, in m.

    The wider strip's end has a fringing field, like an open end's. That fades out as the widths
    meet, over a third of the field's reach, which keeps the response smooth there.
    """
    wider = np.where(before.width > after.width, before.end_extension, after.end_extension)
    sign = np.tanh(3 * (before.width - after.width) / before.substrate.reach)
    return np.asarray(_STEP_SHARE * wider * sign)


def constriction(wide: Guide, narrow: Guide) -> Floats:
    """Return the inductance, in H, of a current that crowds from `wide` into `narrow`.

    It is 0 if `narrow` is no narrower. The static part is that of a symmetric step between two
    parallel-plate guides. The rest is the growth of the first even higher mode towards its cutoff.
    """
    a = np.minimum(narrow.span / wide.span, 1)
    static = (
        scipy.special.xlogy((1 + a) ** 2, 1 + a) - scipy.special.xlogy((1 - a) ** 2, 1 - a)
    ) / (2 * a) - np.log(4 * a)
    to_cutoff = _limited(wide.wavelengths_across**2, 0.8)
    dynamic = np.sinc(a) ** 2 * (1 / np.sqrt(1 - to_cutoff) - 1)
    share = _STEP_SHARE * (1 + _FITTED.step * wide.poured)
    return np.asarray(share * MU_0 * wide.height / math.pi * (static + dynamic))


def step_inductance(wide: Guide, narrow: Guide, length: Values, beyond: Guide) -> Floats:
    """Return a step's `constriction`, less what it shares with a step to `beyond`, `length` m away.

    In a short wide strip the current has no room to spread. The two steps' higher modes, which
    decay as exp(-2 pi x / span), then partly cancel.
    """
    own, other = constriction(wide, narrow), constriction(wide, beyond)
    shared = 2 * own * other / (np.abs(own) + np.abs(other) + 1e-30)
    return np.asarray(own - shared * np.exp(-2 * math.pi * length / wide.span))


class TeeModel(NamedTuple):
    """A T-junction. Measured from the centre lines, each arm is shorter by its shift, in m."""

    shift_before: Floats
    shift_after: Floats
    shift_branch: Floats
    #: The branch's admittance counts times this.
    coupling: Floats
    #: At the node, in siemens.
    susceptance: Floats


def tee(before: Guide, after: Guide, branch: Guide) -> TeeModel:
    """Return a T-junction's equivalent circuit.

    The circuit is Hammerstad's (IEEE MTT-S Digest 1981, 54-56), and the formulas are not. The
    static ones are fitted to moment-method solutions, for widths of 0.3 to 6 heights and er from 1
    to 10.2. The terms in frequency are fitted to full-wave solutions.
    """
    board = branch.substrate
    er, h, reach = board.er, board.plate_height, board.reach
    main, span = (before.width + after.width) / 2, np.sqrt(before.span * after.span)
    ratio, taper = branch.span / span, np.log(after.span / before.span)

    # The current spreads into the corner, which saves inductance. These are in mu0 h.
    saved = 0.015 * ratio**2 + 0.294 * branch.width**2 / (span * (branch.width + 2 * span))
    skew = 0.2 * taper * (1 - ratio)
    into_branch = branch.span * (0.19 * np.log(ratio) + 0.035 * taper**2)
    poured = (before.poured + after.poured) / 2
    main_slot = poured * (_FITTED.main[0] * reach + _FITTED.main[1] * branch.width)
    branch_slot = branch.poured * (_FITTED.branch[0] * reach + _FITTED.branch[1] * main)
    shifts = (
        before.span * (saved - skew) + main_slot,
        after.span * (saved + skew) + main_slot,
        0.452 * main + 0.425 * reach + into_branch + branch_slot,
    )
    # Arms that run to the centre count the overlap and its edges twice. These are in eps0.
    c_before, c_after, c_branch = (arm.capacitance for arm in (before, after, branch))
    edges = 0.311 * c_branch + 0.2 * (c_before + c_after) - 0.212 * (c_after - c_before) * taper
    overlap = main * branch.width
    twice = 0.549 * er * overlap / h + 1.985 * np.sqrt(overlap) + edges * h
    if board.gap or board.above:
        # The edges that are not there: the main line's across the branch, and the branch's two
        # across half of the main line. Each inner corner shades some more of both.
        main_edge = (before.edge_capacitance + after.edge_capacitance) / 2
        shaded = _FITTED.shaded * reach
        missing = main_edge * (branch.width + shaded) + branch.edge_capacitance * (main + shaded)
        confined = 0.5 * er * overlap / h + missing
        twice = confined + (before.openness + after.openness) / 2 * (twice - confined)
    shifted = c_before * shifts[0] + c_after * shifts[1] + c_branch * shifts[2]

    # The voltage is not the same all over a junction that is some radians across.
    across_branch, across_main = branch.beta * branch.span, np.sqrt(before.beta * after.beta) * span
    return TeeModel(
        shifts[0],
        shifts[1],
        shifts[2] - 0.042 * span * _limited(across_branch * across_main, 5),
        1 / (1 + 0.07 * across_branch**2 + 0.06 * across_main**2),
        2 * math.pi * branch.f * EPSILON_0 * (shifted - twice),
    )


def _limited(x: Floats, most: float) -> Floats:
    """Return `x` where it is small, and smoothly no more than `most`."""
    return np.asarray(most * np.tanh(x / most))
