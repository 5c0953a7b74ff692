"""The widest band in which a return loss could be held.

Bands keep their geometric centres, sqrt(lo hi), as a resonator's does. One from 0 Hz stays there.
"""

import math
import warnings
from collections.abc import Callable, Sequence
from typing import NamedTuple

from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.power import power_gains
from circuitopt.circuit.terminations import LoadLike, TerminationLike, Terminations
from circuitopt.errors import InputError, require_positive
from circuitopt.limit.matching import UNSETTLED, limit_of
from circuitopt.limit.refinement import FLOOR, Bound
from circuitopt.limit.terminations import joint_bound, require_usable
from circuitopt.units import (
    MAX_FREQUENCY,
    Band,
    format_si,
    loss_db,
    loss_magnitude,
    overlap,
    parse_frequency,
)

#: The width is found to this share of itself.
WIDTH_TOLERANCE = 5e-4
#: The search stays within these multiples of its first width, and changes by MAX_FACTOR at most.
NARROWEST, WIDEST, MAX_FACTOR = 1e-15, 1e4, 30.0
MAX_STEPS = 60
#: The first width tried is this share of the centre frequency, or this many Hz about 0 Hz.
FIRST_SHARE, FIRST_WIDTH = 0.1, 1e9
#: An element that keeps this share of the power is lossless.
LOSSLESS = 1 - 1e-6
#: A target is refused only if the limit is past it by this share, well above rounding error.
MARGIN = 1e-6


class Widest(NamedTuple):
    """The widest band. If `truncated`, the data or the search ended before the limit was met."""

    band: Band
    truncated: bool
    settled: bool


def widest_band(
    load: LoadLike, frequency: float | str, *, return_loss: float, source: TerminationLike = 50
) -> Band:
    """Find the widest band about a frequency in which any lossless network could hold a match.

    For a parallel RLC at its resonance, the width is 1 / (2 R C ln(1 / |rho|)) Hz.

    Parameters
    ----------
    load : complex, skrf.Network, path, callable, or a dict or list of these
        As in `match_limit`.
    frequency : float or str
        The band's geometric centre, sqrt(lo hi), in Hz or as text such as ``"2.45 GHz"``. At 0 Hz
        the band runs from there.
    return_loss : float
        In dB, below 80.
    source : complex, skrf.Network, path or callable
        As in `match_limit`.

    Returns
    -------
    (float, float)
        The lower and the upper edge, in Hz.

    Warns
    -----
    UserWarning
        If the data ends, or no limit is found, before the band does; the band returned then ends
        there. Also if there is no such band, or the limit has not settled.

    Examples
    --------
    >>> import circuitopt as co
    >>> lo, hi = co.widest_band("data/synthetic_antenna.s1p", "2.45 GHz", return_loss=10)
    >>> print(f"{lo / 1e9:.2f} to {hi / 1e9:.2f} GHz")
    2.19 to 2.74 GHz
    """
    terminations = Terminations.parse(source, load)
    widest = widest_about(terminations, parse_frequency(frequency), return_loss)
    if widest.truncated:
        ending = "the search ends; this load may set no limit on the band"
        if any(end.measured is not None for end in terminations.all):
            ending = "the data ends; measure a wider range to find the widest band"
        warnings.warn(
            f"{return_loss:g} dB could be held over all of {widest.band}, where {ending}",
            stacklevel=2,
        )
    elif widest.band.lo == widest.band.hi:
        warnings.warn(f"no band about {widest.band} can hold {return_loss:g} dB", stacklevel=2)
    if not widest.settled:
        warnings.warn(UNSETTLED, stacklevel=2)
    return widest.band


def widest_about(
    terminations: Terminations,
    centre: float,
    return_loss: float,
    guess: float = 0.0,
    tolerance: float = WIDTH_TOLERANCE,
) -> Widest:
    """Return what `widest_band` does, about `centre` Hz, with flags in place of warnings.

    A `guess` at the width, in Hz, and a wider relative `tolerance` both save steps.
    """
    if require_positive("return_loss, in dB,", return_loss) >= loss_db(FLOOR):
        raise InputError(
            f"return_loss must be below {loss_db(FLOOR):g} dB, where the limit can no longer be "
            f"computed, not {return_loss:g}"
        )
    require_usable(terminations, [Band(centre, centre)])
    spans = [end.measured.span for end in terminations.all if end.measured is not None]
    lo, hi = overlap(spans or [Band(0.0, MAX_FREQUENCY)])
    first = guess or FIRST_SHARE * centre or min(hi, FIRST_WIDTH)
    most = min(hi - centre**2 / hi if hi else 0.0, WIDEST * first)
    if lo:
        most = min(most, centre**2 / lo - lo)
    if most <= NARROWEST * first:
        return Widest(Band(centre, centre), truncated=True, settled=True)

    def bands(factor: float) -> list[Band]:
        band = band_about(centre, factor * first)
        return [Band(max(band.lo, lo), min(band.hi, hi))]

    factor, settled = _largest_factor(terminations, bands, return_loss, most / first, tolerance)
    return Widest(bands(factor)[0], factor == most / first, settled)


def require_reachable(
    bare: Cascade, bands: Sequence[Band], return_loss: float, *, lossy_parts: bool
) -> None:
    """Raise an error, with the limit and the widest bands, if a return loss is past the limit.

    `bare` is the source and the load with any fixed elements. Loss, in those or in the parts still
    to be chosen, can buy any return loss, so nothing is then refused.
    """
    limit = None if lossy_parts else limit_of(bare, bands)
    if limit is None or limit.worst <= loss_magnitude(return_loss) * (1 + MARGIN):
        return
    if power_gains(bare.elements, bands)[0] < LOSSLESS:
        return

    def narrowed(factor: float) -> list[Band]:
        return [band_about(math.sqrt(lo * hi), factor * (hi - lo)) for lo, hi in bands]

    factor = 0.0
    if return_loss < loss_db(FLOOR):
        factor, _ = _largest_factor(bare.terminations, narrowed, return_loss, 1.0)
    cure = "Ask for less"
    if factor:
        widest = narrowed(factor)
        width = format_si(sum(hi - lo for lo, hi in widest), "Hz", 3)
        cure += (
            f", or narrow the band: even with endless parts, {return_loss:g} dB could be held only "
            f"in {', '.join(str(_rounded(band)) for band in widest)} ({width})"
        )
    raise InputError(
        f"a return loss of {return_loss:g} dB is past the physical limit: no lossless network can "
        f"hold more than {limit.return_loss:.2f} dB in {', '.join(map(str, bands))}. {cure}"
    )


def band_about(centre: float, width: float) -> Band:
    """Return the band with this geometric centre and this width."""
    hi = width / 2 + math.hypot(width / 2, centre)
    return Band(centre * (centre / hi), hi) if width else Band(centre, centre)


def _rounded(band: Band) -> Band:
    """Move the edges inwards to round figures, by under a hundredth of the width each."""
    if band.lo == band.hi:
        return band
    step = 10.0 ** (math.floor(math.log10(band.hi - band.lo)) - 2)
    return Band(math.ceil(band.lo / step) * step, math.floor(band.hi / step) * step)


def _largest_factor(
    terminations: Terminations,
    bands: Callable[[float], list[Band]],
    return_loss: float,
    most: float,
    tolerance: float = WIDTH_TOLERANCE,
) -> tuple[float, bool]:
    """Return the largest factor on the widths, up to `most`, and whether its limit settled.

    The limit in dB is nearly inverse to the width, so the secant method on their logarithms takes
    few steps. Bisection takes over where a step would leave the bracket.
    """
    target = loss_magnitude(return_loss)
    met, missed, settled = 0.0, math.inf, True
    factor, slope, last = min(1.0, most), -1.0, None
    reach = math.log(MAX_FACTOR)
    for _ in range(MAX_STEPS):
        bound = joint_bound(terminations, bands(factor), scale=target)
        spare = _spare(bound, return_loss)
        if spare >= 0:
            met, settled = factor, bound.settled
        else:
            missed = factor
        if last is not None:
            slope = min((spare - last[1]) / math.log(factor / last[0]), -1e-3)
        last = factor, spare
        step = -spare / slope
        if met == most or missed <= max(met * (1 + tolerance), NARROWEST):
            break
        if 0 <= spare <= tolerance and step <= tolerance:
            break
        # Aim a little short, so that the last factor is one that meets the target.
        factor = min(factor * math.exp(min(max(step - tolerance / 2, -reach), reach)), most)
        if not met < factor < missed or (met and missed < math.inf and bound.worst in (0, 1)):
            factor = min(math.sqrt(met * missed) if missed < math.inf else 2 * met, most)
    return met, settled


def _spare(bound: Bound, return_loss: float) -> float:
    """Return the logarithm of the limit over the target, both in dB."""
    return math.log(max(loss_db(max(bound.worst, FLOOR)), 1e-9 * return_loss) / return_loss)
