"""Figures, panels, legends and colours that all the plots share."""

import io
import math
import re
import textwrap
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec, GridSpecFromSubplotSpec, SubplotSpec
from matplotlib.legend import Legend

from circuitopt.files.atomic import write_atomically

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BEFORE, AFTER, WORST, TRANSMISSION, BAND = "#808080", "#0072B2", "#D55E00", "#009E73", "#56B4E9"
OUTPUT, PHYSICAL_LIMIT, COPPER = "#E69F00", "#882255", "#E0A060"
#: For the states of a load, or for bands.
SERIES = AFTER, OUTPUT, TRANSMISSION, "#CC79A7", BAND, "#332288", "#999933", "#661100"
SIZE = (7.5, 4.6)
#: How many characters of a title, or of a row of a legend, fit in an inch.
_CHARACTERS_PER_INCH = 13


class _OwnFigure(Figure):
    """A figure that was made for one plot, which may therefore size it and use its margins."""


class _Panels(GridSpecFromSubplotSpec):
    """The space of one axes, after `panels` has divided it."""


def axes_or_new(ax: Axes | None, size: tuple[float, float] = SIZE) -> Axes:
    """Return `ax`, or the axes of a new pyplot figure, which a notebook or `plt.show` displays.

    `size` is in inches. A user's figure keeps its own.
    """
    if ax is None:
        import matplotlib.pyplot as plt

        return plt.figure(figsize=size, layout="constrained", FigureClass=_OwnFigure).add_subplot()
    if isinstance(ax.figure, _OwnFigure) and not ax.figure.canvas.manager:
        ax.figure.set_size_inches(size)
    return ax


def panels(ax: Axes, columns: Sequence[int]) -> list[Axes]:
    """Divide the space of `ax` into columns, each of one or two panels; `ax` becomes the first.

    Axes that were divided in this way before give the same panels again, to draw over.
    """
    if sum(columns) == 1:
        return [ax]
    figure, space = ax.figure, ax.get_subplotspec()
    if space is None:  # placed by its coordinates
        left, bottom, right, top = ax.get_position().extents
        space = GridSpec(1, 1, left=left, bottom=bottom, right=right, top=top)[0]
    grid = space.get_gridspec()
    if isinstance(grid, _Panels):
        found = {each.get_subplotspec(): each for each in figure.axes}
        if grid.ncols == len(columns) and all(cell in found for cell in _cells(grid, columns)):
            return [found[cell] for cell in _cells(grid, columns)]
    gap = None if figure.get_constrained_layout() else 0.45
    first, *others = _cells(_Panels(2, len(columns), space, wspace=gap), columns)
    ax.set_subplotspec(first)
    return [ax, *(figure.add_subplot(cell) for cell in others)]


def _cells(grid: _Panels, columns: Sequence[int]) -> list[SubplotSpec]:
    stacks = (
        [grid[:, k]] if count == 1 else [grid[0, k], grid[1, k]] for k, count in enumerate(columns)
    )
    return [cell for stack in stacks for cell in stack]


def add_title(axes: Sequence[Axes], title: str) -> None:
    """Write a title from the left edge of the first panel, as wide as the panels allow."""
    width = max(_characters(axes), 30)
    text = "\n".join(textwrap.fill(line, width) for line in title.splitlines())
    axes[0].set_title(text, x=0, ha="left", fontsize="medium", parse_math=False, usetex=False)


def add_legend(axes: Sequence[Axes]) -> None:
    """Name each curve once: below the panels, or inside one in a user's figure."""
    named: dict[str, Artist] = {}
    for ax in axes:
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
            named.setdefault(label, handle)
    entries, figure = (list(named.values()), list(named)), axes[0].figure
    lengths = [max(map(len, label.splitlines())) + 2 for label in named]
    widths = {  # by the number of columns, which are filled one after another
        count: sum(map(max, np.array_split(lengths, count)))
        for count in {math.ceil(len(named) / rows) for rows in range(1, len(named) + 1)}
    }
    count = max((n for n, width in widths.items() if width <= _characters(axes) - 3 * n), default=1)
    if not isinstance(figure, _OwnFigure):
        tallest = max(axes[::-1], key=lambda ax: round(ax.get_position().height, 3))
        legend = tallest.legend(*entries, fontsize="x-small")
    elif len(axes) == 1:
        legend = axes[0].legend(*entries, loc="upper center", ncols=count, frameon=False)
        legend.set_bbox_to_anchor((0.5, -0.15))
    else:
        figure.legends.clear()  # of a plot that this one is drawn over
        legend = figure.legend(*entries, loc="outside lower center", ncols=count, frameon=False)
    as_plain_text(legend)


def as_plain_text(legend: Legend) -> None:
    """Keep dollar signs in users' names from being read as mathematics."""
    for text in legend.get_title(), *legend.get_texts():
        text.set(parse_math=False, usetex=False)


def _characters(axes: Sequence[Axes]) -> int:
    boxes = [ax.get_position(original=True).transformed(ax.figure.transSubfigure) for ax in axes]
    inches = (max(box.x1 for box in boxes) - boxes[0].x0) / axes[0].figure.dpi
    return int(_CHARACTERS_PER_INCH * inches)


def rendered(paint: Callable[[Axes], object], suffix: str) -> bytes:
    """Paint on a figure that needs no display, and return it as the contents of a file."""
    figure, data = _OwnFigure(figsize=SIZE, layout="constrained"), io.BytesIO()
    paint(figure.add_subplot())
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a file name in another script
        figure.savefig(data, format=suffix[1:], dpi=150, bbox_inches="tight")
    return data.getvalue()


def save_picture(paint: Callable[[Axes], object], target: Path) -> None:
    """Paint, and write the file that the extension asks for, whole or not at all."""
    write_atomically({target: rendered(paint, target.suffix.lower())})


def inline_svg(paint: Callable[[Axes], object]) -> str:
    """Paint, and return an SVG element to stand in a web page. It shrinks to fit the page."""
    svg = rendered(paint, ".svg").decode()
    # The style sheet would apply to the whole page, and the comments repeat the user's text.
    # HTML needs no namespaces.
    extras = r'<metadata>.*?</metadata>|<style.*?</style>|<!--.*?-->| xmlns(:xlink)?="[^"]*"'
    rest = re.sub(extras, "", svg.partition("<svg")[2], flags=re.S)
    style = "max-width:100%;height:auto;stroke-linejoin:round"
    return " ".join(f'<svg style="{style}"{rest}'.split())
