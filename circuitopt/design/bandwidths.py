"""Where a load could work: its widest band about each frequency, with endless parts and two."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.terminations import LoadLike, TerminationLike, Terminations
from circuitopt.errors import InputError, require_positive
from circuitopt.limit.bandwidth import widest_about
from circuitopt.limit.two_parts import width_of_two_parts
from circuitopt.progress import progress_bar
from circuitopt.units import Band, BandLike, loss_magnitude, overlap, parse_bands

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CENTRES = 17
#: The limit's width is found to this share of itself, which is finer than a picture shows.
WIDTH_TOLERANCE = 0.01


def plot_widest_band(
    load: LoadLike,
    *,
    return_loss: float = 10.0,
    source: TerminationLike = 50,
    span: BandLike | None = None,
    band: BandLike | None = None,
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
    band : (float, float), str, or a list of them, optional
        The band that is needed, in Hz, which is marked. It can be held if it lies below a curve.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, a new figure.
    progress : bool
        Whether a long run shows a progress bar, on standard error.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import circuitopt as co
    >>> ax = co.plot_widest_band("data/synthetic_antenna.s1p", band="2.3-2.6 GHz")
    >>> ax.get_ylabel()
    'Widest band (MHz)'
    """
    ends, bands = Terminations.parse(source, load), () if band is None else parse_bands(band)
    return widest_band_painter(ends, return_loss, bands, span, progress=progress)(ax)


def widest_band_painter(
    ends: Terminations,
    return_loss: float,
    bands: Sequence[Band],
    span: BandLike | None = None,
    *,
    progress: bool = True,
) -> "Callable[[Axes | None], Axes]":
    """Sweep the load's range, and return what draws the result."""
    from circuitopt.plots.bandwidths import Point, plot_bandwidths

    return_loss, points = require_positive("return_loss, in dB,", return_loss), list[Point]()
    centres, width = _centres(ends, span), 0.0
    with progress_bar("sweeping", centres.size, shown=progress) as bar:
        for centre in centres.tolist():
            if _is_passive(ends, centre):
                widest = widest_about(ends, centre, return_loss, width, WIDTH_TOLERANCE)
                width = widest.band.hi - widest.band.lo
                reached = width_of_two_parts(ends, centre, width, loss_magnitude(return_loss))
                points.append(Point(centre, width, widest.truncated, reached))
            bar.update()
    if not points:
        raise InputError("the load reflects everything over this range; check the calibration")
    title = f"Where load {ends.load} could hold {return_loss:g} dB"
    return lambda ax: plot_bandwidths(ax, points, bands, title)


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
