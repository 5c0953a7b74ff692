"""A filter's specification, and the changes of frequency that make it a low-pass prototype's."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from circuitopt.units import LEAST_FREQUENCY, Band

#: A narrower pass band counts as this wide, relatively. Less gives starts of a higher Q.
NARROWEST = 0.01
#: On the prototype's axis, higher frequencies than this count as this.
HIGHEST = 1e3


class Stop(NamedTuple):
    """A band, and the least insertion loss there in dB."""

    band: Band
    attenuation: float


class Mask(NamedTuple):
    """Pass bands with their return loss in dB, and stop bands that lie outside them."""

    passes: tuple[Band, ...]
    stops: tuple[Stop, ...]
    return_loss: float

    @property
    def hull(self) -> Band:
        """From the lowest pass-band edge to the highest, widened if that is next to nothing."""
        lo, hi = min(self.passes).lo, max(band.hi for band in self.passes)
        room = min(abs(edge - own) for s in self.stops for edge in s.band for own in (lo, hi))
        spread = min(max(NARROWEST * hi - (hi - lo), 0.0) / 2, room / 20)
        return Band(lo - spread, hi + spread)

    @property
    def has_stop_band_between(self) -> bool:
        """Whether a stop band lies between two pass bands."""
        lo, hi = self.hull
        return any(lo < stop.band.lo < hi for stop in self.stops)

    def sides(self) -> list["Mask"]:
        """Split it into masks whose stop bands lie together: below, above or in one gap."""
        by_gap: dict[int, list[Stop]] = {}
        for stop in sorted(self.stops):
            below = sum(band.hi < stop.band.lo for band in self.passes)
            by_gap.setdefault(below, []).append(stop)
        return [self._replace(stops=tuple(stops)) for stops in by_gap.values()]

    @property
    def transformation(self) -> "Transformation | None":
        """The one that maps it onto a prototype. Stop bands in a gap and elsewhere have none."""
        (lo, hi), stopped = self.hull, _hull(stop.band for stop in self.stops)
        if stopped.lo > hi:
            return Transformation(1 / hi, 0.0)
        if stopped.hi < lo:
            return Transformation(0.0, lo)
        if not self.has_stop_band_between:
            return self.band_pass
        if len(self.sides()) > 1:
            return None
        # Centred on the stop band, the prototype needs the lowest order.
        squared = stopped.lo * stopped.hi
        width = min(abs(f - squared / f) for band in self.passes for f in band if f)
        return Transformation(1 / width, squared / width, inverted=True)

    @property
    def band_pass(self) -> "Transformation":
        """The transformation that maps the hull of the pass bands onto the prototype's."""
        lo, hi = self.hull
        return Transformation(1 / (hi - lo), lo * hi / (hi - lo))


class Transformation(NamedTuple):
    """The prototype's frequency is ``|rising * f - falling / f|``, or one over that if `inverted`.

    The first term alone makes a low-pass, the second a high-pass, and both a band-pass. Inverted,
    both make a band-stop.
    """

    rising: float
    falling: float
    inverted: bool = False

    @property
    def centre(self) -> float:
        """The centre of a band-pass or a band-stop, in Hz."""
        return math.sqrt(self.falling / self.rising)

    @property
    def bandwidth(self) -> float:
        """The width of a band-pass or a band-stop, as a share of its centre."""
        return 1 / (self.rising * self.centre)

    def onto_prototype(self, band: Band) -> Band:
        """Return the prototype's frequencies that a band covers."""
        first, last = (self.rising * f - self.falling / (f or LEAST_FREQUENCY) for f in band)
        lo, hi = max(first, -last, 1 / HIGHEST), max(-first, last, 1 / HIGHEST)
        lo, hi = (1 / hi, 1 / lo) if self.inverted else (lo, hi)
        return Band(min(lo, HIGHEST), min(hi, HIGHEST))

    def from_prototype(self, frequency: float) -> Sequence[float]:
        """Return the one or two frequencies, in Hz, that map onto one of the prototype's."""
        x = 1 / frequency if self.inverted else frequency
        root = x + math.sqrt(x**2 + 4 * self.rising * self.falling)
        below = [2 * self.falling / root] if self.falling else []
        return below + ([root / (2 * self.rising)] if self.rising else [])

    def slope(self, f: float) -> float:
        """Return the size of the prototype frequency's derivative at `f` Hz."""
        slope = self.rising + self.falling / f**2
        return slope / (self.rising * f - self.falling / f) ** 2 if self.inverted else slope

    def applied(self, mask: Mask) -> Mask:
        """Return the prototype's mask, whose one pass band ends at 1."""
        passes = mask.passes if self.inverted else [mask.hull]
        lowest = min(self.onto_prototype(band).lo for band in passes)
        stops = (Stop(self.onto_prototype(band), attenuation) for band, attenuation in mask.stops)
        passed = Band(min(lowest, 1 - 1e-6), 1.0)
        return Mask((passed,), tuple(sorted(stops)), mask.return_loss)


def _hull(bands: Iterable[Band]) -> Band:
    edges = [edge for band in bands for edge in band]
    return Band(min(edges), max(edges))
