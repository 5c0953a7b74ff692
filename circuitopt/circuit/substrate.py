"""The names that `circuitopt.media` has taken over."""

from circuitopt.arrays import Floats, Numbers, Values
from circuitopt.media.stack import MATERIAL_FREQUENCY
from circuitopt.media.substrate import MAX_HEIGHT as MAX_HEIGHT, Substrate as Substrate


def strip_constants(substrate: Substrate, width: Values, f: Floats) -> tuple[Numbers, Numbers]:
    """Return `substrate.constants`."""
    return substrate.constants(width, f)


def strip_width(substrate: Substrate, z0: float, f: float = MATERIAL_FREQUENCY) -> float:
    """Return `substrate.width_for`."""
    return substrate.width_for(z0, f)
