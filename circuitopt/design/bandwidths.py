"""Where a load could work: its widest band about each frequency, with endless parts and two."""

import functools
import math
import warnings
from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import brentq

from circuitopt.arrays import Floats
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.terminations import LoadLike, TerminationLike, Terminations
from circuitopt.design.matching import design_match
from circuitopt.errors import InputError, require_positive
from circuitopt.limit.bandwidth import band_about, widest_about
from circuitopt.progress import progress_bar
from circuitopt.units import Band, BandLike, loss_magnitude, overlap, parse_bands

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CENTRES = 17
#: The width that two parts reach is found to this share of itself, down to this share of the limit.
WIDTH_TOLERANCE, NARROWEST = 0.02, 1e-3


def plot_widest_band(
    load: LoadLike,
    *,
    return_loss: float = 10.0,
    source: TerminationLike = 50,
    span: BandLike | None = None,
    ax: "Axes | None" = None,
    progress: bool = True,
) -> "Axes":
    """Draw `widest_band` across the load's range, beside what two ideal parts reach.

    Parameters
    ----------
    load, source : complex, skrf.Network, path or callable
        As in `match_limit`.
    return_loss : float
        In dB.
    span : (float, float) or str, optional
        The range of centre frequencies, in Hz; by default, that of the data.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, a new figure.
    progress : bool
        Whether a long run shows a progress bar, on standard error.

    Returns
    -------
    matplotlib.axes.Axes
    """
    from circuitopt.plots.bandwidths import Point, plot_bandwidths

    ends, points = Terminations.parse(source, load), []
    return_loss, centres = (
        require_positive("return_loss, in dB,", return_loss),
        _centres(ends, span),
    )
    with progress_bar("sweeping", centres.size, shown=progress) as bar:
        for centre in centres.tolist():
            if _is_passive(ends, centre):
                (lo, hi), truncated, _ = widest_about(ends, centre, return_loss)
                reached = _width_of_two_parts(ends, centre, hi - lo, return_loss)
                points.append(Point(centre, hi - lo, truncated, reached))
            bar.update()
    if not points:
        raise InputError("the load reflects everything over this range; check the calibration")
    return plot_bandwidths(ax, points, f"Where load {ends.load} could hold {return_loss:g} dB")


def data_span(ends: Terminations) -> Band | None:
    """Return the range that all the data covers, or None if there is no data or no range."""
    spans = [end.measured.span for end in ends.all if end.measured is not None]
    lo, hi = overlap(spans or [Band(0.0, 0.0)])
    return Band(lo, hi) if lo < hi else None


def _centres(ends: Terminations, span: BandLike | None) -> Floats:
    """Return frequencies inside the range, evenly spaced or, over many octaves, by ratios."""
    whole = data_span(ends) if span is None else parse_bands(span)[0]
    if whole is None or whole.lo == whole.hi:
        raise InputError('the load has no range of its own; give one, as in span="1-3 GHz"')
    Cascade([]).between(ends).require_cover(*whole)
    if whole.hi > 10 * whole.lo:
        return np.geomspace(max(whole.lo, whole.hi / 100), whole.hi, CENTRES + 2)[1:-1]
    return np.linspace(*whole, CENTRES + 2)[1:-1]


def _is_passive(ends: Terminations, f: float) -> bool:
    return all(end.impedance(np.array([f]))[0].real > 0 for end in ends.all)


def _width_of_two_parts(
    ends: Terminations, centre: float, most: float, return_loss: float
) -> float:
    """Return the widest band, up to `most` Hz, that the best network of two L or C holds."""

    @functools.cache
    def excess(log_share: float) -> float:
        """Return the log of the worst |rho| over its target. It is nearly linear in `log_share`."""
        band = band_about(centre, most * math.exp(log_share))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # of sparse data, for each of many bands
                best = design_match(
                    ends.load.given,
                    band,
                    source=ends.source.given,
                    max_elements=2,
                    count=1,
                    progress=False,
                )[0]
        except InputError:  # the band has reached frequencies where the load is not passive
            return return_loss
        return math.log(max(best.worst, 1e-9) / loss_magnitude(return_loss))

    if excess(0.0) <= 0:
        return most
    for low in -1.5, math.log(NARROWEST):
        if excess(low) < 0:
            return most * math.exp(brentq(excess, low, 0.0, xtol=WIDTH_TOLERANCE))
    return 0.0
