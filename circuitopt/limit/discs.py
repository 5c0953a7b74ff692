"""Where the reflection h that a load sees must lie, for the mismatch to stay within a level.

With a the conjugate of the load's reflection, the mismatch is |h - a| / |1 - conj(a) h|. It is at
most t in the disc with

    centre = a (1 - t^2) / (1 - t^2 |a|^2)        radius = t (1 - |a|^2) / (1 - t^2 |a|^2)
"""

from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Numbers


class Discs(NamedTuple):
    """At some frequencies: a, and the share of incident power that the load takes, 1 - |a|^2."""

    ideal: Numbers
    accepted: Floats

    @classmethod
    def of(cls, z: Numbers) -> "Discs":
        """Take the load's impedances, as multiples of the reference resistance."""
        return cls(((z - 1) / (z + 1)).conj(), (4 * z.real / np.abs(z + 1) ** 2).clip(0))

    def factors(self, level: float) -> tuple[Floats, Floats]:
        """Return the centres over a, and the radii, for a level below 1."""
        gain = 1 - level**2
        denominator = gain + level**2 * self.accepted
        return gain / denominator, level * self.accepted / denominator

    def at(self, level: float) -> tuple[Numbers, Floats]:
        """Return the centres and the radii."""
        shrinkage, radii = self.factors(level)
        return self.ideal * shrinkage, radii
