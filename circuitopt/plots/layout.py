"""A board to scale, with its dimensions."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Polygon
from scipy.optimize import isotonic_regression

from circuitopt.layout.copper import Copper, network_copper
from circuitopt.layout.primitives import Box, Component, Rectangle, Shapes, millimetres
from circuitopt.plots.figures import COPPER, axes_or_new

EDGE, GROUND, PART, DIMENSION = "#8A5A2B", "#EBD9C3", "0.25", "0.15"
#: The least width of the figure, and what the title and the axes' own labels take, in inches.
WIDTH, FRAME = 8.0, 1.1
#: In points: the room that a label of two lines takes, and the length of its leader.
LABEL_LENGTH, LABEL_HEIGHT, LEADER = 76.0, 24.0, 14.0
_PAPER = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}


class _Label(NamedTuple):
    """A text, and the point that it refers to, in mm."""

    x: float
    y: float
    text: str


def plot_layout(ax: Axes | None, shapes: Shapes) -> Axes:
    """Draw the copper, vias and parts, with each strip's length and width in mm."""
    copper = network_copper(shapes)
    area = Box.around([*shapes.islands, *copper.pour])
    labels = sorted([*_strip_labels(shapes), *map(_part_label, shapes.components)])
    rows = {1: [x for x in labels if x.y > 0], -1: [x for x in labels if x.y <= 0]}
    ax = axes_or_new(ax, _figure_size(area, max(map(len, rows.values()))))
    _draw_copper(ax, copper)
    _draw_dimensions(ax, shapes)
    _write_labels(ax, area, rows)
    for feed, end, side in zip(shapes.feeds, ("source", "load"), (-1, 1), strict=True):
        at = millimetres(feed.left if side < 0 else feed.right), 0
        text, align = (
            f"{end}\n{millimetres(feed.area.size[1]):.3f} wide",
            "right" if side < 0 else "left",
        )
        ax.annotate(
            text, at, (4 * side, 0), textcoords="offset points", ha=align, va="center", size=8
        )
    ax.set(aspect="equal", xlabel="mm", ylabel="mm")
    vias = f"; vias {millimetres(shapes.via_diameter):.3f} mm" if copper.vias else ""
    board = textwrap.fill(str(shapes.substrate), 80)
    ax.set_title(f"{board}\nLength × width in mm{vias}", fontsize="medium")
    return ax


def _figure_size(area: Box, count: int) -> tuple[float, float]:
    """Return a size, in inches, that has the board's proportions and room for `count` labels."""
    width = max(WIDTH, FRAME + 1.15 * count * LABEL_HEIGHT / 72)
    board = (width - FRAME - 2 * LABEL_LENGTH / 72) * area.size[1] / area.size[0]
    return width, min(FRAME + board + 2 * (LABEL_LENGTH + LEADER) / 72, WIDTH)


def _draw_copper(ax: Axes, copper: Copper) -> None:
    def fill(polygon: shapely.Polygon, colour: str, edge: str = EDGE) -> None:
        outline = np.array(polygon.exterior.coords) / 1000
        ax.add_patch(Polygon(outline, facecolor=colour, edgecolor=edge, linewidth=0.8))

    for piece in copper.pour:
        fill(piece, GROUND)
    for piece in copper.shapes.islands:
        fill(piece, COPPER)
    for x, y, diameter, _ in copper.vias:
        centre, radius = (millimetres(x), millimetres(y)), millimetres(diameter) / 2
        ax.add_patch(Circle(centre, radius, facecolor="white", edgecolor=EDGE, linewidth=0.5))
    for component in copper.shapes.components:
        axis = shapely.LineString([pad.area.centre for pad in component.pads])
        body = axis.buffer(0.4 * min(component.pads[0].area.size), cap_style="flat")
        fill(body, PART if component.is_fitted else "none", PART)


def _draw_dimensions(ax: Axes, shapes: Shapes) -> None:
    """Mark the reference planes, and the length of each line and stub."""
    for x in 0, shapes.length:
        ax.axvline(millimetres(x), color="0.6", linestyle=":", linewidth=0.8)
    for piece in shapes.rectangles:
        if piece.role == "line":
            ends = [millimetres(piece.left), millimetres(piece.right)], [0.0, 0.0]
            ax.plot(*ends, "|-", color=DIMENSION, linewidth=0.6, markersize=4)
        elif piece.role == "stub":
            ends = [millimetres(piece.area.centre[0])] * 2, [0.0, _stub_end(shapes, piece)]
            ax.plot(*ends, "_-", color=DIMENSION, linewidth=0.6, markersize=4)


def _stub_end(shapes: Shapes, stub: Rectangle) -> float:
    """Return the y, in mm, of a stub's open end or of its via's centre."""
    via = shapes.via_in(stub)
    return millimetres(via.y if via else stub.top or stub.bottom)


def _strip_labels(shapes: Shapes) -> Iterator[_Label]:
    for piece in shapes.rectangles:
        x, (along, across) = millimetres(piece.area.centre[0]), map(millimetres, piece.area.size)
        if piece.role == "line":
            yield _Label(x, 0.0, f"{piece.name}\n{along:.3f} × {across:.3f}")
        elif piece.role == "stub":
            end = _stub_end(shapes, piece)
            yield _Label(x, end, f"{piece.name}\n{abs(end):.3f} × {along:.3f}")
        elif piece.role == "supply":
            yield _Label(x, millimetres(piece.area.centre[1]), piece.name)


def _part_label(component: Component) -> _Label:
    x, y = component.extent.centre
    y = y if abs(y) > 1 else component.extent.top  # one on the axis is labelled from above
    return _Label(millimetres(x), millimetres(y), component.designator)


def _write_labels(ax: Axes, area: Box, rows: dict[int, list[_Label]]) -> None:
    """Set the axes' limits, and write a row of labels above the board and another below it.

    A row that is too crowded for its labels has them upright.
    """
    left, bottom, right, top = map(millimetres, area)
    width, height = (72 * pixels / ax.figure.dpi for pixels in (ax.bbox.width, ax.bbox.height))
    upright = {side: len(row) * LABEL_LENGTH > width for side, row in rows.items()}
    room = {side: 1.5 * LEADER + (LABEL_LENGTH if upright[side] else LABEL_HEIGHT) for side in rows}
    free = max(width - 2 * LABEL_LENGTH, width / 2), max(height - sum(room.values()), height / 8)
    point = max((right - left) / free[0], (top - bottom) / free[1])  # in mm
    x0, x1 = (left + right - width * point) / 2, (left + right + width * point) / 2
    ax.set(xlim=(x0, x1), ylim=(bottom - room[-1] * point, top + room[1] * point))
    for side, row in rows.items():
        pitch = point * (LABEL_HEIGHT if upright[side] else LABEL_LENGTH)
        y = (top if side > 0 else bottom) + side * LEADER * point
        for label, x in zip(row, _spread([each.x for each in row], pitch, x0, x1), strict=True):
            ax.plot([label.x, label.x, x], [label.y, y - side * LEADER * point, y], "0.6", lw=0.6)
            place = {"ha": "center", "va": "bottom" if side > 0 else "top", "bbox": _PAPER}
            ax.text(x, y, label.text, place, size=8, color=DIMENSION, rotation=90 * upright[side])


def _spread(wanted: Sequence[float], pitch: float, lowest: float, highest: float) -> list[float]:
    """Return the positions nearest to rising ones that are `pitch` apart, within a range."""
    if not wanted:
        return []
    steps = pitch * np.arange(len(wanted))
    first = isotonic_regression(np.array(wanted) - steps).x
    return list(np.clip(first, lowest + pitch / 2, highest - pitch / 2 - steps[-1]) + steps)
