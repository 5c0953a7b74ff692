"""The Smith chart."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from circuitopt.arrays import Floats
from circuitopt.circuit.cascade import Cascade
from circuitopt.plots.figures import AFTER, BEFORE, WORST, axes_or_new
from circuitopt.units import Band

#: The resistances and reactances of the grid, as multiples of the source resistance.
GRID = (0.2, 0.5, 1.0, 2.0, 5.0)


def plot_smith(
    ax: Axes | None, before: Cascade, after: Cascade, f: Floats, bands: Sequence[Band], worst: float
) -> Axes:
    """Draw rho at those of `f` Hz that lie in the bands, with a dot at each band's lower edge."""
    ax = axes_or_new(ax, (7.0, 5.0))
    _grid(ax)
    for name, circuit, colour in ("before", before, BEFORE), ("after", after, AFTER):
        for i, (lo, hi) in enumerate(bands):
            rho = circuit.reflection(f[(f >= lo) & (f <= hi)])
            label = "_" * i + name
            ax.plot(rho.real, rho.imag, "o-", markevery=[0], color=colour, linewidth=2, label=label)
    circle = worst * np.exp(1j * np.linspace(0, 2 * np.pi, 181))
    ax.plot(circle.real, circle.imag, color=WORST, linestyle=":", label=f"worst |ρ| {worst:.4g}")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, title="dot: lower band edge")
    return ax


def _grid(ax: Axes) -> None:
    """Draw the grid here: scikit-rf's own chart goes through pyplot, and so needs a backend."""
    far = np.tan(np.linspace(0, np.pi / 2, 200, endpoint=False))
    both_ways = np.concatenate([[-1e9], -far[::-1], far, [1e9]])
    outwards = both_ways[both_ways >= 0]
    reactances = [sign * x for x in GRID for sign in (1, -1)]
    curves = [r + 1j * both_ways for r in (0, *GRID)] + [
        outwards + 1j * x for x in (0, *reactances)
    ]
    for i, z in enumerate(curves):
        rho = (z - 1) / (z + 1)
        ax.plot(rho.real, rho.imag, color="0.3" if i == 0 else "0.85", linewidth=0.8, zorder=1)
    for r in GRID:
        ax.text((r - 1) / (r + 1), 0.01, f"{r:g}", ha="right", va="bottom", size=8, color="0.4")
    for x in reactances:
        rim = 1.09 * (1j * x - 1) / (1j * x + 1)
        ax.text(rim.real, rim.imag, f"{x:+g}j", ha="center", va="center", size=8, color="0.4")
    ax.set(xlim=(-1.18, 1.18), ylim=(-1.18, 1.18), aspect="equal")
    ax.set_axis_off()
