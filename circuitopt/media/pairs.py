"""Two coupled strips side by side on a board."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.errors import InputError
from circuitopt.media.cross_section import CrossSection
from circuitopt.media.microstrip import dispersed
from circuitopt.media.stack import FREE_SPACE_IMPEDANCE, NARROWEST, WIDEST, Stack, Statics
from circuitopt.tables import Displayable, Table
from circuitopt.units import SPEED_OF_LIGHT, format_si


@dataclass(frozen=True, repr=False)
class Pair(Displayable):
    """Two coupled strips at the frequency `f` in Hz, each `width` m wide and `gap` m apart."""

    f: float
    width: float
    gap: float
    z_even: float
    z_odd: float
    eps_even: float
    eps_odd: float

    def length(self, degrees: float) -> float:
        """Return the length, in m, at which the two modes' mean angle is so many degrees."""
        index = (math.sqrt(self.eps_even) + math.sqrt(self.eps_odd)) / 2
        return degrees / 360 * SPEED_OF_LIGHT / (self.f * index)

    def _blocks(self) -> list[str | Table]:
        rows = [
            ("width", f"{1e3 * self.width:.4f} mm"),
            ("gap", f"{1e3 * self.gap:.4f} mm"),
            ("impedance", f"{self.z_even:.2f} ohm even, {self.z_odd:.2f} ohm odd"),
            ("effective permittivity", f"{self.eps_even:.4f} even, {self.eps_odd:.4f} odd"),
            ("quarter wave", f"{1e3 * self.length(90):.3f} mm"),
        ]
        return [Table((f"coupled strips at {format_si(self.f, 'Hz')}", ""), rows)]


def pair_of_size(stack: Stack, f: float, width: float, gap: float) -> Pair:
    """Return the pair with these dimensions, in m."""
    return _solved(stack, f, width, gap)[0]


@lru_cache(maxsize=256)
def pair_of_impedances(stack: Stack, f: float, z_even: float, z_odd: float, width: float) -> Pair:
    """Return the pair with these impedances, by Newton's method from a first guess of its width."""
    if z_even <= z_odd:
        raise InputError(f"z_even must be above z_odd, and {z_even:g} ohm is not above {z_odd:g}")
    wanted = _level_and_coupling(z_even, z_odd)
    limits = np.log(stack.height * np.array([NARROWEST, WIDEST]))
    sizes = np.log([width, min(width, stack.height) / 2]).clip(*limits)
    stuck = 0
    for _ in range(20):
        pair, slopes = _solved(stack, f, *np.exp(sizes))
        miss = wanted - _level_and_coupling(pair.z_even, pair.z_odd)
        if np.abs(miss).max() < 3e-4:  # the solutions are no better
            return pair
        step = np.linalg.solve(slopes, miss)
        sizes = (sizes + step / max(1.0, np.abs(step).max())).clip(*limits)
        if (stuck := stuck + int(np.isin(sizes, limits).any())) > 3:
            break
    raise InputError(
        f"no pair of strips on this substrate has z_even {z_even:.4g} ohm and z_odd {z_odd:.4g} "
        f"ohm, with a width and a gap of {NARROWEST:g} to {WIDEST:g} substrate heights; loosen "
        "the coupling, or change the substrate"
    )


def _level_and_coupling(z_even: float, z_odd: float) -> Floats:
    """Return two figures that are nearly linear in the logarithms of the width and the gap."""
    return np.log([math.sqrt(z_even * z_odd), max(math.log(z_even / z_odd), 1e-12)])


def _solved(stack: Stack, f: float, width: float, gap: float) -> tuple[Pair, Floats]:
    """Return a pair, and the derivatives of its level and coupling by log(width) and log(gap)."""
    modes = (_mode(stack, CrossSection(stack, width, gap, odd), width, f) for odd in (False, True))
    (z_even, eps_even, even), (z_odd, eps_odd, odd) = modes
    slopes = np.array([(even + odd) / 2, (even - odd) / max(math.log(z_even / z_odd), 1e-12)])
    return Pair(f, float(width), float(gap), z_even, z_odd, eps_even, eps_odd), slopes


def _mode(
    stack: Stack, section: CrossSection, width: float, f: float
) -> tuple[float, float, Floats]:
    """Return the impedance, the permittivity, and the derivatives of log(impedance)."""
    fields = empty, filled = section.empty, section.filled
    frequency = np.array([f])
    relaxation = stack.relaxation(frequency).real
    capacitance = filled.capacitance * np.ones(1)
    capacitance *= 1 + (section.board_share + section.mask_share) * (relaxation - 1)
    z0 = FREE_SPACE_IMPEDANCE / np.sqrt(empty.capacitance * capacitance)
    static = Statics(z0, capacitance / empty.capacitance, section.plane_share)
    z0, eps = dispersed(stack, static, width / stack.height, stack.er * relaxation, frequency)
    slopes = [sum(map(by, fields)) / -2 for by in (section.by_width, section.by_spacing)]
    return float(z0[0]), float(eps[0]), np.array(slopes)
