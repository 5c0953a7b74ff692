"""The widest band against its centre frequency."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from circuitopt.plots import figures
from circuitopt.units import Band, si_prefix


class Point(NamedTuple):
    """About `centre`, the widest band of any network and of two parts, all in Hz.

    If `truncated`, the data ended first, and the limit is wider than `limit`.
    """

    centre: float
    limit: float
    truncated: bool
    two_parts: float


def plot_bandwidths(
    ax: Axes | None, points: Sequence[Point], bands: Sequence[Band], title: str
) -> Axes:
    """Draw the limit, and below it what two parts reach. Mark the `bands` that are needed."""
    ax = figures.axes_or_new(ax)
    centres, limits, truncated, two_parts = map(np.array, zip(*points, strict=True))
    (across, x_prefix), (up, y_prefix) = si_prefix(centres.max()), si_prefix(limits.max())
    x, y, colour = centres / across, limits / up, figures.PHYSICAL_LIMIT
    ax.plot(x, y, "-.", color=colour, label="physical limit, with endless parts")
    ax.plot(x[~truncated], y[~truncated], "o", color=colour)
    if truncated.any():
        label = "at least this: the data ends first"
        ax.plot(x[truncated], y[truncated], "^", color=colour, markerfacecolor="white", label=label)
    ax.plot(x, two_parts / up, "o-", color=figures.AFTER, label="two ideal parts")
    for band in bands:
        edges, width = np.array(band) / across, (band.hi - band.lo) / up
        ax.axvspan(*edges, color=figures.BAND, alpha=0.15, linewidth=0)
        ax.plot(
            np.sqrt(edges.prod()), width, "*", color=figures.WORST, markersize=12, label="your band"
        )
    ax.set(xlabel=f"Centre frequency ({x_prefix}Hz)", ylabel=f"Widest band ({y_prefix}Hz)")
    ax.set_ylim(bottom=0)
    ax.grid(alpha=0.3)
    figures.add_title([ax], title)
    figures.add_legend([ax])
    return ax
