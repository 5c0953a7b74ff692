"""A solver's progress."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from circuitopt.plots.figures import AFTER, BEFORE, TRANSMISSION, WORST, add_title, axes_or_new

_NEW_ROUND = "new round"
_MARKS = {
    "start": ("s", "black"),
    _NEW_ROUND: ("x", "black"),
    "linear": ("o", WORST),
    "newton": ("D", AFTER),
    "correction": ("^", TRANSMISSION),
}


def plot_convergence(
    ax: Axes | None,
    objectives: Sequence[float],
    stages: Sequence[str],
    final: float,
    objective: str,
) -> Axes:
    """Draw each evaluation's distance from the `final` value, marked by its stage.

    Each later round, with more frequencies or from another guess, is marked where it begins.
    """
    ax = axes_or_new(ax)
    number = np.arange(1, len(objectives) + 1)
    # The final point itself would fall off a logarithmic axis, so stop at rounding level.
    distance = np.abs(np.array(objectives) - final).clip(1e-16 * max(abs(final), 1.0))
    ax.semilogy(number, distance, color=BEFORE, linewidth=1)
    stages = [_NEW_ROUND if k and s == "start" else str(s) for k, s in enumerate(stages)]
    for stage, (marker, colour) in _MARKS.items():
        if (own := np.array([s == stage for s in stages], dtype=bool)).any():
            ax.semilogy(number[own], distance[own], marker, color=colour, label=stage)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="Evaluation", ylabel=f"Difference from the final {objective}")
    add_title([ax], f"The solver's progress to a {objective} of {final:.6g}")
    ax.grid(alpha=0.3)
    ax.legend(title="step", frameon=False)
    return ax
