"""The Smith chart."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle as Disc, PathPatch
from matplotlib.path import Path

from circuitopt.arrays import Floats, Numbers
from circuitopt.plots import figures
from circuitopt.units import format_si

#: The resistances and reactances of the grid, as multiples of the reference resistance.
GRID = (0.2, 0.5, 1.0, 2.0, 5.0)
#: Half the width and height of a label of nine letters, and its distance from its point, in rho.
_LABEL_SIZE, _LABEL_DISTANCES = (0.15, 0.04), (1.15, 2.2, 3.5)
#: An arc that is shorter than this, in rho, would be hidden by its arrow.
_LEAST_ARROW = 0.1
_ON_WHITE: dict[str, Any] = {
    "ha": "center",
    "va": "center",
    "bbox": {"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 0.5},
}


class Locus(NamedTuple):
    """Reflections across one band, at `f` Hz."""

    label: str
    f: Floats
    rho: Numbers
    colour: str
    dashed: bool = False
    #: Whether to write the frequencies at its ends.
    annotated: bool = True


class Outline(NamedTuple):
    """A closed curve on which the mismatch is that of the worst point."""

    label: str
    rho: Numbers


class Circle(NamedTuple):
    """A closed curve or one point, of which only what lies on the chart is drawn.

    `text` is written on it. The side of it on which the point `shaded` lies is shaded.
    """

    label: str
    rho: Numbers
    colour: str
    text: str = ""
    shaded: complex | None = None


class Arc(NamedTuple):
    """A step of a path, with `text` beside it. `rho` has a column for each state."""

    label: str
    rho: Numbers
    colour: str
    text: str


@dataclass
class Chart:
    """What a Smith chart shows. `reference` says what its centre is."""

    title: str
    reference: str = ""
    loci: list[Locus] = field(default_factory=list)
    #: What load-pull asks for, or where a path is to end.
    targets: list[Locus] = field(default_factory=list)
    worst: Outline | None = None
    circles: list[Circle] = field(default_factory=list)
    path: list[Arc] = field(default_factory=list)


def plot_smith(ax: Axes | None, chart: Chart) -> Axes:
    """Draw a chart. One with a path has the grid of admittances too."""
    ax, loci, worst = figures.axes_or_new(ax, (8.5, 5.8)), chart.loci, chart.worst
    _grid(ax, with_admittances=bool(chart.path))
    for locus in loci:
        style, width = ("--", 1.2) if locus.dashed else ("-", 2.0)
        face = "white" if locus.dashed else locus.colour
        x, y = locus.rho.real, locus.rho.imag
        (line,) = ax.plot(x, y, f"o{style}", markevery=[0], lw=width, ms=5, label=locus.label)
        line.set(color=locus.colour, markerfacecolor=face)
        if locus.f.size > 1:
            ax.plot(x[-1], y[-1], "s", color=locus.colour, markerfacecolor=face, ms=5)
    for target in chart.targets:
        x, y = target.rho.real, target.rho.imag
        ax.plot(x, y, "+-", markevery=[0, -1], color=target.colour, lw=1, ms=12, label=target.label)
    if worst is not None:
        ax.plot(worst.rho.real, worst.rho.imag, ":", color=figures.WORST, label=worst.label)
    for circle in chart.circles:
        _circle(ax, circle)
    for arc in chart.path:
        _arc(ax, arc)
    _labels(ax, chart)

    named = dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
    ends = "\n● lower edge, ■ upper edge" * any(locus.f.size > 1 for locus in loci)
    legend = ax.legend(
        named.values(),
        named,
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        title=chart.reference + ends,
        alignment="left",
        fontsize="small",
        title_fontsize="small",
    )
    figures.as_plain_text(legend)
    figures.add_title([ax], chart.title)
    return ax


def _arc(ax: Axes, arc: Arc) -> None:
    """Draw the first state's arc with an arrow halfway along it, and the others' faintly."""
    x, y = arc.rho.real, arc.rho.imag
    first, *others = ax.plot(x, y, "o-", color=arc.colour, markevery=[-1], lw=2, ms=5)
    first.set_label(arc.label)
    for line in others:
        line.set(linewidth=1, markersize=3, alpha=0.4)
    if arc.text and abs(np.diff(arc.rho[:, 0])).sum() > _LEAST_ARROW:
        k = _halfway(arc)
        head = {"arrowstyle": "-|>", "color": arc.colour, "mutation_scale": 16, "lw": 0}
        ax.annotate("", (x[k, 0], y[k, 0]), (x[k - 1, 0], y[k - 1, 0]), arrowprops=head)


def _halfway(arc: Arc) -> int:
    """Return the index of the first point past the middle of the first state's arc."""
    lengths = np.cumsum(abs(np.diff(arc.rho[:, 0], prepend=arc.rho[0, 0])))
    return int(np.searchsorted(lengths, lengths[-1] / 2))


def _circle(ax: Axes, circle: Circle) -> None:
    rim, (x, y) = Disc((0, 0), 1, transform=ax.transData), (circle.rho.real, circle.rho.imag)
    style = "*" if x.size == 1 else "-" if circle.text else "-."
    (line,) = ax.plot(
        x, y, style, color=circle.colour, lw=0.9, ms=9, label=circle.label, zorder=1.5
    )
    line.set_clip_path(rim)
    if circle.shaded is not None:
        curves = [Path(np.column_stack([x, y]))]
        if not curves[0].contains_point((circle.shaded.real, circle.shaded.imag)):
            turn = np.sign(np.sum(x[:-1] * y[1:] - x[1:] * y[:-1]))  # a hole runs the other way
            frame = (
                2 * np.abs(circle.rho).max(initial=1) * np.array([1, -1j * turn, -1, 1j * turn, 1])
            )
            curves.append(Path(np.column_stack([frame.real, frame.imag])))
        area = PathPatch(Path.make_compound_path(*curves), color=circle.colour, alpha=0.12, lw=0)
        ax.add_artist(area).set_clip_path(rim)


def _labels(ax: Axes, chart: Chart) -> None:
    """Label the circles, the loci's ends and the path's steps, each where it is clearest."""
    loci = [*chart.loci, *chart.targets]
    wanted = [
        (format_si(locus.f[k], "Hz", 5), locus.rho[k], locus.colour)
        for locus in loci
        for k in sorted({0, locus.f.size - 1})
        if locus.annotated and (locus.f.size == 1 or not np.allclose(locus.rho, locus.rho[0]))
    ] + [(arc.text, arc.rho[_halfway(arc), 0], arc.colour) for arc in chart.path if arc.text]
    lines = [*(locus.rho for locus in loci), *(arc.rho[:, 0] for arc in chart.path)]
    curves = np.concatenate([rho[:: rho.size // 100 + 1] for rho in lines])
    labels = np.array([complex((r - 1) / (r + 1) - 0.04, 0.03) for r in GRID])
    for circle in (circle for circle in chart.circles if circle.text):
        clearance = abs(circle.rho[:, None] - np.append(curves, labels)).min(axis=1)
        place = circle.rho[np.argmax(np.minimum(clearance, 1 - abs(circle.rho)))]
        labels = np.append(labels, place)
        ax.text(place.real, place.imag, circle.text, size=7, color=circle.colour, **_ON_WHITE)
    half_width, half_height = _LABEL_SIZE
    half_width *= max((len(text) + 1 for text, *_ in wanted), default=0) / 10
    turns = np.exp(2j * np.pi * np.arange(12) / 12)
    ring = (half_width + 0.02) * turns.real + 1j * (half_height + 0.03) * turns.imag
    offsets = np.outer(_LABEL_DISTANCES, ring).ravel()

    def covered(places: Numbers, points: Numbers, scale: float) -> Floats:
        gap = (places[:, None] - points) / scale
        return np.asarray(
            ((abs(gap.real) < half_width) & (abs(gap.imag) < half_height)).any(axis=1)
        )

    for text, point, colour in wanted:
        places = point + offsets
        cost = 4 * covered(places, labels, 2) + 2 * covered(places, curves, 1.2)
        place = places[np.argmin(cost + (abs(places) > 0.95) + abs(offsets))]
        labels = np.append(labels, place)
        ax.annotate(
            text,
            (point.real, point.imag),
            (place.real, place.imag),
            size=8,
            color=colour,
            arrowprops={"arrowstyle": "-", "color": colour, "lw": 0.5, "shrinkA": 0},
            **_ON_WHITE,
        )


def _grid(ax: Axes, *, with_admittances: bool) -> None:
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
        if with_admittances:
            ax.plot(-rho.real, -rho.imag, ":", color=figures.COPPER, linewidth=0.7, zorder=0.5)
        ax.plot(rho.real, rho.imag, color="0.3" if i == 0 else "0.85", linewidth=0.8, zorder=1)
    for r in GRID:
        ax.text((r - 1) / (r + 1), 0.01, f"{r:g}", ha="right", va="bottom", size=8, color="0.4")
    for x in reactances:
        rim = 1.09 * (1j * x - 1) / (1j * x + 1)
        ax.text(rim.real, rim.imag, f"{x:+g}j", ha="center", va="center", size=8, color="0.4")
    ax.set(xlim=(-1.18, 1.18), ylim=(-1.18, 1.18), aspect="equal")
    ax.set_axis_off()
