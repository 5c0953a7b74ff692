"""An antenna's radiation efficiency against frequency."""

import numbers
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np

from circuitopt import loads
from circuitopt.arrays import Floats
from circuitopt.errors import InputError
from circuitopt.loads.cover import require_cover
from circuitopt.units import MAX_FREQUENCY, Band, printable

EfficiencyLike: TypeAlias = float | str | os.PathLike[str]


@dataclass(frozen=True, eq=False)
class Efficiency:
    """The share of a load's power that is radiated, at `f` Hz and linear in between."""

    name: str
    f: Floats
    share: Floats
    path: Path | None = None

    def __post_init__(self) -> None:
        if self.f.ndim != 1 or self.f.shape != self.share.shape or (np.diff(self.f) <= 0).any():
            raise InputError(f"{self.name} needs one efficiency at each of ascending frequencies")
        if not ((self.share > 0) & (self.share <= 1)).all():
            raise InputError(f"an efficiency is above 0 and at most 1, as in 0.7, not {self.name}")

    @classmethod
    def parse(cls, given: EfficiencyLike) -> "Efficiency":
        """Take one number for all frequencies, or read a file."""
        if isinstance(given, numbers.Real):
            return cls(f"{given:g}", np.array([0, MAX_FREQUENCY]), np.full(2, float(given)))
        if not isinstance(given, str | os.PathLike):
            raise InputError(f"an efficiency is a number or a file's path, not {given!r:.60}")

        path = Path(given)
        return cls(printable(path.name), *loads.read_efficiency(path), path.absolute())

    def require_cover(self, lo: float, hi: float) -> None:
        """Raise an error that gives both ranges, unless the data covers `lo` to `hi` Hz."""
        require_cover(self.name, Band(self.f[0], self.f[-1]), lo, hi)

    def at(self, f: Floats) -> Floats:
        """Return the efficiency at `f` Hz, which the data must cover."""
        self.require_cover(f.min(), f.max())
        return np.interp(f, self.f, self.share)
