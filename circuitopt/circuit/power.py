"""Whether elements lose power, or give more than they take."""

from collections.abc import Iterable, Sequence

import numpy as np

from circuitopt.circuit.element import Element
from circuitopt.units import LEAST_FREQUENCY, Band

#: Noise can take a passive two-port's gain past 1. Only above this, 0.4 dB, is it an amplifier.
AMPLIFIES = 1.1


def power_gains(
    elements: Iterable[Element], bands: Sequence[Band], points: int = 33
) -> tuple[float, float]:
    """Return the least and the most of power out over power in, for any element alone.

    They are taken at so many `points` of each band, and always enclose 1.
    """
    gains = [1.0]
    for element in elements:
        f = np.unique([np.linspace(*band, points) for band in bands])
        s = element.scattering(np.maximum(f, LEAST_FREQUENCY), *map(float, element.values)).s
        sizes = np.linalg.svd(np.moveaxis(s, -1, 0), compute_uv=False)
        gains += [float(sizes.min()) ** 2, float(sizes.max()) ** 2]
    return min(gains), max(gains)


def greatest_gain(elements: Iterable[Element], bands: Sequence[Band]) -> float:
    """Return the most of power out over power in for any element alone, or 1 if that is more."""
    return power_gains([each for each in elements if not each.is_passive], bands)[1]


def amplifies(elements: Iterable[Element], bands: Sequence[Band]) -> bool:
    """Whether any element is an amplifier in the bands."""
    return greatest_gain(elements, bands) > AMPLIFIES
