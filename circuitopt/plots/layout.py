"""A board to scale, with its dimensions."""

import itertools

import shapely
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Polygon

from circuitopt.layout.shapes import Rectangle, Shapes, millimetres
from circuitopt.plots.figures import COPPER, axes_or_new

EDGE, PART, DIMENSION = "#8A5A2B", "0.25", "0.15"
#: The drawing's width in inches, and the room around the copper as a share of its larger side.
WIDTH, MARGIN = 8.0, 0.2


def plot_layout(ax: Axes | None, shapes: Shapes) -> Axes:
    """Draw the copper, vias and parts, with each strip's length and width in mm."""
    ax = axes_or_new(ax, _figure_size(shapes))
    for outline in shapes.outlines:
        corners = [(millimetres(x), millimetres(y)) for x, y in outline]
        ax.add_patch(Polygon(corners, facecolor=COPPER, edgecolor=EDGE, linewidth=0.8))
    for x, y, diameter in shapes.vias:
        centre = millimetres(x), millimetres(y)
        ax.add_patch(Circle(centre, millimetres(diameter) / 2, facecolor="white", edgecolor=EDGE))
    _, bottom, _, _ = map(millimetres, shapely.total_bounds(shapes.islands))
    _parts(ax, shapes)
    _stubs(ax, shapes)
    _main_line(ax, shapes, bottom)
    x0, y0, x1, y1 = _window(shapes)
    ax.set(xlim=(x0, x1), ylim=(y0, y1), aspect="equal", xlabel="mm", ylabel="mm")
    vias = f"; vias {millimetres(shapes.vias[0].diameter):.3f} mm" if shapes.vias else ""
    ax.set_title(f"{shapes.substrate}\nLength × width in mm{vias}", fontsize="medium")
    return ax


def _figure_size(shapes: Shapes) -> tuple[float, float]:
    """Return a size, in inches, that has the board's proportions."""
    x0, y0, x1, y1 = _window(shapes)
    return WIDTH, min(1.2 + (WIDTH - 0.8) * (y1 - y0) / (x1 - x0), WIDTH)


def _window(shapes: Shapes) -> tuple[float, float, float, float]:
    left, bottom, right, top = map(millimetres, shapely.total_bounds(shapes.islands))
    room = MARGIN * max(right - left, top - bottom)
    return left - room, bottom - 1.3 * room, right + room, top + 0.6 * room


def _label(ax: Axes, text: str, at: tuple[float, float], offset: tuple[float, float]) -> None:
    """Write beside a point, `offset` typographic points away, with a leader line if that is far."""
    leader = {"arrowstyle": "-", "color": "0.6", "linewidth": 0.6, "shrinkB": 0}
    ax.annotate(
        text,
        at,
        offset,
        textcoords="offset points",
        ha="center" if not offset[0] else "left" if offset[0] > 0 else "right",
        va="center" if not offset[1] else "bottom" if offset[1] > 0 else "top",
        size=8,
        color=DIMENSION,
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.5},
        arrowprops=leader if abs(offset[1]) > 6 else None,
    )


def _main_line(ax: Axes, shapes: Shapes, bottom: float) -> None:
    """Label the feeds at their ends, and the lines below the copper, on alternate levels."""
    ax.vlines([0, millimetres(shapes.length)], *_window(shapes)[1::2], "0.6", ":", linewidth=0.8)
    levels = itertools.cycle((-10, -34))
    for piece in shapes.rectangles:
        width = millimetres(piece.top - piece.bottom)
        if piece.role == "feed":
            x, side = (piece.left, -1) if piece.name == "1" else (piece.right, 1)
            end = "source" if piece.name == "1" else "load"
            _label(ax, f"{end}\n{width:.3f} wide", (millimetres(x), 0), (4 * side, 0))
        elif piece.role == "line":
            left, right = millimetres(piece.left), millimetres(piece.right)
            middle = (left + right) / 2
            ax.plot([middle] * 2, [0, bottom], color="0.6", linewidth=0.6)
            ax.plot([left, right], [0, 0], "|-", color=DIMENSION, linewidth=0.6, markersize=4)
            text = f"{piece.name}\n{right - left:.3f} × {width:.3f}"
            _label(ax, text, (middle, bottom), (0, next(levels)))


def _stubs(ax: Axes, shapes: Shapes) -> None:
    """Mark each stub from the main line's centre to its open end, or to its via's centre."""
    for stub in (piece for piece in shapes.rectangles if piece.role == "stub"):
        x, tip = millimetres((stub.left + stub.right) / 2), stub.top or stub.bottom
        ends = [via.y for via in shapes.vias if stub.box.covers(shapely.Point(via.x, via.y))]
        end = millimetres(ends[0] if ends else tip)
        ax.plot([x, x], [0, end], "_-", color=DIMENSION, linewidth=0.6, markersize=4)
        text = f"{stub.name}\n{abs(end):.3f} × {millimetres(stub.right - stub.left):.3f}"
        _label(ax, text, (x, millimetres(tip)), (0, 3) if tip > 0 else (0, -58))


def _parts(ax: Axes, shapes: Shapes) -> None:
    """Draw each part's body between the middles of its pads."""
    pads: dict[str, list[Rectangle]] = {}
    for piece in shapes.rectangles:
        if piece.role == "pad":
            pads.setdefault(piece.name, []).append(piece)
    for name, (first, second) in pads.items():
        axis = shapely.LineString([first.box.centroid, second.box.centroid])
        size = min(first.right - first.left, first.top - first.bottom)
        body = axis.buffer(0.4 * size, cap_style="flat")
        corners = [(millimetres(x), millimetres(y)) for x, y in body.exterior.coords]
        ax.add_patch(Polygon(corners, facecolor=PART))
        _, _, right, top = map(millimetres, body.bounds)
        x, y = millimetres(axis.centroid.x), millimetres(axis.centroid.y)
        _label(ax, name, *(((right, y), (5, 0)) if y else ((x, top), (0, 5))))
