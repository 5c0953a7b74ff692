"""A solver's progress."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from circuitopt.plots.figures import AFTER, BEFORE, TRANSMISSION, WORST, axes_or_new

_MARKS = {
    "start": ("s", "black"),
    "linear": ("o", WORST),
    "newton": ("D", AFTER),
    "correction": ("^", TRANSMISSION),
}


def plot_convergence(
    ax: Axes | None, objectives: Sequence[float], stages: Sequence[str], final: float
) -> Axes:
    """Draw each evaluation's distance from the `final` objective, marked by its stage."""
    ax = axes_or_new(ax)
    number = np.arange(1, len(objectives) + 1)
    # The final point itself would fall off a logarithmic axis, so stop at rounding level.
    distance = np.abs(np.array(objectives) - final).clip(1e-16 * max(abs(final), 1.0))
    ax.semilogy(number, distance, color=BEFORE, linewidth=1)
    for stage, (marker, colour) in _MARKS.items():
        if (own := np.array([str(s) == stage for s in stages], dtype=bool)).any():
            ax.semilogy(number[own], distance[own], marker, color=colour, label=stage)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="Evaluation", ylabel=f"Distance from the final objective, {final:.6g}")
    ax.grid(alpha=0.3)
    ax.legend(title="step", frameon=False)
    return ax
