"""A board's layers and materials, and how far a board that is made may be from them."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Numbers, Values
from circuitopt.errors import InputError
from circuitopt.units import EPSILON_0, MU_0

FREE_SPACE_IMPEDANCE = math.sqrt(MU_0 / EPSILON_0)
#: In ohm m.
COPPER = 1.68e-8
#: The frequency at which `er` and `tan_delta` are given, in Hz.
MATERIAL_FREQUENCY = 1e9
#: The widths of a strip that the models cover, in substrate heights.
NARROWEST, WIDEST = 0.01, 100.0


class Deviation(NamedTuple):
    """How a board differs from its drawing. Each entry broadcasts with the strips' widths."""

    #: Every strip is narrower by this, and every coplanar gap is wider by as much, in m.
    etch: Values = 0.0
    #: The factors on the substrate's height and on its permittivity.
    height: Values = 1.0
    er: Values = 1.0


AS_DRAWN = Deviation()


class Statics(NamedTuple):
    """A strip's impedance in ohms and its effective permittivity, without dispersion."""

    z0: Numbers
    eps: Numbers
    #: The share of the return current that flows in the planes. The rest is in the ground beside.
    plane_share: Numbers | float


@dataclass(frozen=True)
class Stack:
    """The figures of a `Substrate`, which documents and checks them."""

    er: float
    height: float
    _: KW_ONLY
    thickness: float = 0.0
    tan_delta: float = 0.0
    resistivity: float = COPPER
    roughness: float = 0.15e-6
    gap: float | None = None
    mask: tuple[float, float] | None = None
    above: float | None = None

    @property
    def is_bare_microstrip(self) -> bool:
        """Whether there is nothing but air beside the strip and above it."""
        return self.gap is None and self.mask is None and self.above is None

    @property
    def plate_height(self) -> float:
        """The height of the one plane that gives a wide strip its capacitance, in m."""
        return 1 / (1 / self.height + 1 / self.above) if self.above else self.height

    @property
    def reach(self) -> float:
        """About how far the field reaches past a strip's edge, in m."""
        return 1 / (1 / self.plate_height + 1 / self.gap) if self.gap else self.plate_height

    def relaxation(self, f: Floats) -> Numbers:
        """Return the complex permittivity at `f` Hz over `er`.

        This is Djordjevic and Svensson's wideband Debye dielectric, which is causal.
        """
        if not self.tan_delta:
            return np.asarray(1.0)
        low, high = 1e3, 1e12  # the relaxations are spread between these frequencies
        here, given = (np.log((high + 1j * x) / (low + 1j * x)) for x in (f, MATERIAL_FREQUENCY))
        return np.asarray(1 + self.tan_delta * (given.real - here) / given.imag)

    def surface_resistance(self, f: Floats) -> Floats:
        """Return the conductor's, in ohms, with Hammerstad's allowance for roughness."""
        skin_depth = np.sqrt(self.resistivity / (math.pi * MU_0 * f))
        roughness = 1 + 2 / math.pi * np.arctan(1.4 * (self.roughness / skin_depth) ** 2)
        return np.asarray(self.resistivity / skin_depth * roughness)


def require_tan_delta(tan_delta: float) -> None:
    """Raise an error, if a loss tangent was meant as a percentage."""
    if tan_delta >= 0.2:
        raise InputError(f"tan_delta must be below 0.2, not {tan_delta:g}; it is no percentage")
