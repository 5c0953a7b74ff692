"""Responses against frequency, in one panel or several."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withTickedStroke
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from circuitopt.arrays import Floats
from circuitopt.plots import figures
from circuitopt.units import Band, si_prefix

#: How a panel shows magnitudes. "gain" is dB about the values that matter, and "plain" is as given.
Axis = Literal["linear", "db", "vswr", "gain", "plain"]

#: A dB axis follows a null down to this far below the lowest value that matters.
DB_DEPTH = 20.0
#: A band of less than this share of its panel is too narrow for a line to show.
_NARROW = 0.02
_SMALL_TEXT = 8
#: About what share of a low panel's height a line of a limit's words takes.
_LINE = 0.09


class Curve(NamedTuple):
    """Magnitudes at `f` Hz. With `upper`, it is the area between the two."""

    label: str
    f: Floats
    values: Floats
    colour: str
    dashed: bool = False
    upper: Floats | None = None


class Limit(NamedTuple):
    """A magnitude that a curve must stay below, or above, and the words to write beside it."""

    band: Band
    level: float
    is_upper: bool
    text: str
    colour: str = "black"


class Mark(NamedTuple):
    """A worst point: its frequency in Hz, and its magnitude."""

    label: str
    f: float
    level: float
    text: str = ""


@dataclass
class Panel:
    """What one pair of axes shows."""

    axis: Axis
    title: str
    #: The bands to shade.
    bands: Sequence[Band]
    curves: list[Curve] = field(default_factory=list)
    limits: list[Limit] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    #: The label and the magnitude of what no network can beat in the bands.
    physical_limit: tuple[str, float] | None = None
    #: More magnitudes that must be on the scale, as the limits always are.
    on_scale: list[float] = field(default_factory=list)
    #: Whether it spans its own curves' frequencies, and not those of its whole column.
    is_close_up: bool = False


def plot_panels(ax: Axes | None, columns: Sequence[Sequence[Panel]], title: str) -> Axes:
    """Draw columns of one or two panels, each column with its own range of frequencies."""
    counts = [len(column) for column in columns]
    width, height = figures.SIZE
    size = width + 1.7 * (len(counts) - 1), height + 1.8 * (max(counts) - 1)
    axes = figures.panels(figures.axes_or_new(ax, size), counts)
    everything = [panel for column in columns for panel in column]
    places = iter(axes)
    for column in columns:
        whole = np.concatenate([curve.f for panel in column for curve in panel.curves])
        unit, prefix = si_prefix(max(_edges(column), default=whole.max()))
        for panel, place in zip(column, places, strict=False):
            f = np.concatenate([curve.f for curve in panel.curves]) if panel.is_close_up else whole
            if f.min() < f.max():
                place.set_xlim(f.min() / unit, f.max() / unit)
            # Pass bands are compared with each other, so their panels have one scale.
            alike = [p for p in everything if p.title == panel.title and p.bands and panel.bands]
            place.set_ylim(_range_with_words(alike or [panel]))
            _draw(place, panel, unit, Band(f.min(), f.max()))
            place.xaxis.set_major_locator(
                MaxNLocator(max(8 // len(columns), 3), steps=[1, 2, 5, 10])
            )
        place.set_xlabel(f"Frequency ({prefix}Hz)")
    figures.add_title(axes, title)
    figures.add_legend(axes)
    return axes[0]


def scaled(magnitude: ArrayLike, axis: Axis) -> Floats:
    """Return magnitudes as an axis shows them."""
    size = np.asarray(magnitude, dtype=float)
    if axis in ("db", "gain"):
        return np.asarray(20 * np.log10(size.clip(1e-20)))
    return (1 + size) / (1 - size).clip(1e-9) if axis == "vswr" else size


def _edges(column: Sequence[Panel]) -> list[float]:
    bands = [b for panel in column for b in (*panel.bands, *(x.band for x in panel.limits))]
    return [band.hi for band in bands]


def _draw(ax: Axes, panel: Panel, unit: float, window: Band) -> None:
    for lo, hi in panel.bands:
        alpha, edge = (0.15, 0) if lo < hi else (0.4, 3)
        ax.axvspan(lo / unit, hi / unit, color=figures.BAND, alpha=alpha, lw=edge, label="band")
    for curve in panel.curves:
        _curve(ax, curve, panel.axis, unit)
    _levels(ax, panel, unit, window)
    for mark in panel.marks:
        at = mark.f / unit, max(float(scaled(mark.level, panel.axis)), ax.get_ylim()[0])
        (dot,) = ax.plot(*at, "o", color=figures.WORST, label=mark.label)
        dot.set(markeredgecolor="white", zorder=5, clip_on=False, in_layout=False)
        # Beside a limit's words there is no room, and the legend has the figure.
        if not any(lo <= mark.f <= hi for (lo, hi), *_ in panel.limits):
            _note(ax, mark.text, *at, -6 if panel.axis in ("gain", "plain") else 6, figures.WORST)
    ax.set_ylabel(panel.title)
    ax.ticklabel_format(useOffset=False)
    ax.grid(alpha=0.3)


def _levels(ax: Axes, panel: Panel, unit: float, window: Band) -> None:
    """Draw the physical limit, and the goals' limits with their words."""

    def level(band: Band, magnitude: float) -> tuple[Floats, Floats]:
        extra = max(_NARROW * (window.hi - window.lo or window.hi) - (band.hi - band.lo), 0)
        ends = np.array([band.lo - extra, band.hi + extra]) / unit
        return ends, scaled([magnitude] * 2, panel.axis)

    if panel.physical_limit:
        label, bound = panel.physical_limit
        for band in panel.bands:
            ax.plot(*level(band, bound), "-.", color=figures.PHYSICAL_LIMIT, label=label)
    for limit in _merged(panel.limits):
        x, y = level(limit.band, limit.level)
        side = 1 if limit.is_upper else -1
        hatching = [withTickedStroke(angle=50 * side, spacing=5, length=0.9, linewidth=0.5)]
        ax.plot(x, y, color=limit.colour, linewidth=1.2, path_effects=hatching, label="limit")
    for stack in _stacks(panel, ax.get_ylim()):
        x, y = level(stack[-1].band, stack[-1].level)
        for row, limit in enumerate(stack):
            # A limit is stated in dB, so on another scale its level there is written first.
            in_scale = f"{scaled(limit.level, panel.axis):.3g}: "
            text = in_scale * (panel.axis in ("linear", "vswr")) + limit.text
            rise = (7 + (_SMALL_TEXT + 2) * row) * (1 if limit.is_upper else -1)
            _note(ax, text, x.mean(), y[0], rise, limit.colour)


def _merged(limits: Sequence[Limit]) -> list[Limit]:
    """Make one line of limits that lie on each other. It is black unless their colours agree."""
    found: dict[tuple[Band, float, bool], Limit] = {}
    for limit in limits:
        agrees = found.get(limit[:3], limit).colour == limit.colour
        found[limit[:3]] = limit if agrees else limit._replace(colour="black")
    return list(found.values())


def _stacks(panel: Panel, ends: tuple[float, float]) -> list[list[Limit]]:
    """Group the limits whose words would overprint. Each group ends with its outermost limit."""

    def height(limit: Limit) -> float:
        share = float(scaled(limit.level, panel.axis)) / (ends[1] - ends[0])
        return share if limit.is_upper else -share

    stacks: list[list[Limit]] = []
    worded = {limit for limit in panel.limits if limit.text}
    for limit in sorted(worded, key=lambda x: (x.band, x.is_upper, height(x), x.text)):
        last = stacks[-1][-1] if stacks else limit
        is_near = stacks and height(limit) - height(last) < _LINE * (len(stacks[-1]) + 1)
        if is_near and (last.band, last.is_upper) == (limit.band, limit.is_upper):
            stacks[-1].append(limit)
        else:
            stacks.append([limit])
    return stacks


def _curve(ax: Axes, curve: Curve, axis: Axis, unit: float) -> None:
    x, y = curve.f / unit, scaled(curve.values, axis)
    if curve.upper is not None:
        upper = scaled(curve.upper, axis)
        edge = 0 if x.size > 1 else 8
        ax.fill_between(x, y, upper, color=curve.colour, alpha=0.3, lw=edge, label=curve.label)
        return
    style, width = ("--", 1.1) if curve.dashed else ("-", 2.0)
    if x.size == 1:
        # A perfect match has no level in dB, so it stands at the foot of the scale.
        style, y = "x" if curve.dashed else "s", y.clip(ax.get_ylim()[0])
    ax.plot(x, y, style, color=curve.colour, linewidth=width, label=curve.label)


def _note(ax: Axes, text: str, x: float, y: float, rise: float, colour: str) -> None:
    """Write `rise` typographic points above a place, and away from the panel's sides."""
    if not text:
        return
    share = np.interp(x, ax.get_xlim(), (0, 1))
    ax.annotate(
        text,
        (x, y),
        (0, rise),
        textcoords="offset points",
        ha="left" if share < 0.2 else "right" if share > 0.8 else "center",
        va="bottom" if rise > 0 else "top",
        size=_SMALL_TEXT,
        color=colour,
        bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 1},
        in_layout=False,
    )


def _range_with_words(panels: Sequence[Panel]) -> tuple[float, float]:
    """Widen the range until the words beside the limits are inside it."""
    bottom, top = ends = _range(panels)
    for stack in (stack for panel in panels for stack in _stacks(panel, ends)):
        room = _LINE * (len(stack) + 1) * (ends[1] - ends[0]) * (1 if stack[0].is_upper else -1)
        edge = float(scaled(stack[-1].level, panels[0].axis)) + room
        bottom, top = min(bottom, edge), max(top, edge)
    return bottom, top


def _range(panels: Sequence[Panel]) -> tuple[float, float]:
    """Keep nulls, poles and the curve "before" from squeezing what matters into a corner."""
    axis = panels[0].axis
    wanted = [x for p in panels for x in (*p.on_scale, *(limit.level for limit in p.limits))]
    bounds = [p.physical_limit[1] for p in panels if p.physical_limit]
    wanted += bounds if axis == "gain" else []
    levels = scaled(wanted or [0.1], axis)
    low, high = float(levels.min()), float(levels.max())
    drawn = [c.values if c.upper is None else c.upper for p in panels for c in p.curves]
    highest = float(scaled(np.concatenate(drawn), axis).max())
    if axis == "linear":
        return 0.0, 1.14 * max(min(highest, 1.0), high, 1e-12)
    if axis == "vswr":
        return 1.0, 1 + 2 * max(high - 1, 1e-6)
    if axis == "db":
        lowest = float(scaled(min(np.min(c.values) for p in panels for c in p.curves), axis))
        bottom = float(np.clip(lowest - 3, low - DB_DEPTH, low - 3))
        return min([bottom, *scaled(bounds, axis) - 2]), max(min(highest, 0.0), high) + 3
    if axis == "plain" and high > low:  # its measure has left room, in its own unit
        return low - 0.1 * (high - low), high + 0.1 * (high - low)
    room = max(0.25 * (high - low), 0.1)
    return low - 1.5 * room, high + room
