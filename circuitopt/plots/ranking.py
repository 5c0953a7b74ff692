"""What each further part gains."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from circuitopt.plots import figures
from circuitopt.units import loss_db


class Entry(NamedTuple):
    """A design's number of parts, its worst |rho| or loss, and whether it meets its goals."""

    parts: int
    height: float
    met: bool


def plot_ranking(
    ax: Axes | None,
    entries: Sequence[Entry],
    before: float,
    floor: float | None,
    title: str,
    *,
    in_db: bool,
) -> Axes:
    """Draw the designs, and join the best of each size. Heights are |rho|, or losses `in_db`."""

    def text(height: float) -> str:
        if in_db:
            return f"{height:z.2f} dB"
        return f"{height:.3g} ({loss_db(height):z.1f} dB)" if height > 1e-9 else "perfect"

    ax = figures.axes_or_new(ax)
    best = {e.parts: e.height for e in sorted(entries, reverse=True) if e.met}
    sizes = sorted(best)
    if best:
        ax.plot(sizes, [best[n] for n in sizes], "o-", color=figures.AFTER, label="best", zorder=3)
    for n in sizes:
        ax.annotate(text(best[n]), (n, best[n]), (5, 5), textcoords="offset points", size=8)
    others = [e[:2] for e in entries if e.met and e.height > best[e.parts]]
    missed = [e[:2] for e in entries if not e.met]
    # If the bare load is better than every design, it misses a goal, as with a filter.
    bare = [(0, before)] * (before >= min(entry.height for entry in entries))
    for label, marker, colour, points in (
        ("no network", "s", figures.BEFORE, bare),
        ("other designs", ".", figures.BEFORE, others),
        ("misses a goal", "x", figures.WORST, missed),
    ):
        if points:
            ax.plot(*zip(*points, strict=True), marker, color=colour, label=label)
    if floor is not None:
        label = f"physical limit {text(floor)}"
        ax.axhline(floor, linestyle="-.", color=figures.PHYSICAL_LIMIT, label=label)
        ax.axhspan(0, floor, color=figures.PHYSICAL_LIMIT, alpha=0.08, linewidth=0)
    heights = [*(height for _, height in bare), *(entry.height for entry in entries)]
    ax.set_ylim(min(0, 1.1 * min(heights)), 1.1 * max(*heights, 1e-3))
    ax.set_xlim(-0.3, 1.25 * max(entry.parts for entry in entries) + 0.3)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="Parts", ylabel="Worst transducer loss (dB)" if in_db else "Worst reflection |ρ|")
    ax.grid(alpha=0.3)
    figures.add_title([ax], title)
    figures.add_legend([ax])
    return ax
