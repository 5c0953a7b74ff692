"""Figures and colours that all the plots share."""

import io
import warnings
from collections.abc import Callable

from matplotlib.axes import Axes
from matplotlib.figure import Figure

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BEFORE, AFTER, WORST, TRANSMISSION, BAND = "0.5", "#0072B2", "#D55E00", "#009E73", "#56B4E9"
SIZE = (7.5, 4.3)


def axes_or_new(ax: Axes | None, size: tuple[float, float] = SIZE) -> Axes:
    """Return `ax`, or the axes of a new pyplot figure, which a notebook or `plt.show` displays."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=size, layout="constrained")[1]


def legend_below(ax: Axes) -> None:
    """Put the legend under the axes, where it hides no curve."""
    columns = len(ax.get_legend_handles_labels()[1])
    ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, -0.16),
        ncols=columns if columns <= 4 else 3,
        frameon=False,
    )


def rendered(
    paint: Callable[[Axes], object], suffix: str, size: tuple[float, float] = SIZE
) -> bytes:
    """Paint on a figure that needs no display, and return it as the contents of a file."""
    figure, data = Figure(figsize=size, layout="constrained"), io.BytesIO()
    paint(figure.add_subplot())
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a file name in another script
        figure.savefig(data, format=suffix[1:], dpi=150, bbox_inches="tight")
    return data.getvalue()
