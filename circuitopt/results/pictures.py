"""A design's pictures, by name. Matplotlib is imported only when one is drawn."""

import textwrap
from collections.abc import Callable
from typing import TYPE_CHECKING, Literal, Protocol

from circuitopt.minimax import Result
from circuitopt.results.performance import Performance
from circuitopt.results.provenance import Provenance
from circuitopt.results.report import heading
from circuitopt.solving.display import display_grid

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Scale = Literal["linear", "db", "vswr"]


class DesignLike(Protocol):
    """What pictures and files read of a `Design`."""

    before: Performance
    after: Performance
    provenance: Provenance

    @property
    def result(self) -> Result:
        """The engine's result."""


def response(design: DesignLike, ax: "Axes | None", scale: Scale | None = None) -> "Axes":
    """Draw the response against frequency."""
    from circuitopt.plots.response import Limit, plot_response

    after, specification = design.after, design.after.specification
    limits = [
        Limit(goal.response, band, criterion.limit)
        for goal in specification.goals
        for band in goal.bands
        for criterion in goal.criteria
    ]
    f, bands = display_grid(after.circuit, specification), specification.pass_bands
    circuits = design.before.circuit, after.circuit
    return _titled(after, plot_response(ax, *circuits, f, bands, after.worst, limits, scale))


def smith(design: DesignLike, ax: "Axes | None") -> "Axes":
    """Draw the Smith chart."""
    from circuitopt.plots.smith import plot_smith

    after = design.after
    f, bands = display_grid(after.circuit, after.specification), after.specification.pass_bands
    circuits = design.before.circuit, after.circuit
    return _titled(after, plot_smith(ax, *circuits, f, bands, after.worst))


def schematic(design: DesignLike, ax: "Axes | None") -> "Axes":
    """Draw the circuit."""
    from circuitopt.plots.schematic import plot_schematic

    return plot_schematic(ax, design.after.circuit, design.after.specification.centre)


def layout(design: DesignLike, ax: "Axes | None") -> "Axes":
    """Draw the board."""
    from circuitopt.layout.shapes import board_shapes
    from circuitopt.plots.layout import plot_layout

    return plot_layout(ax, board_shapes(design.after.circuit, design.after.specification.centre))


def convergence(design: DesignLike, ax: "Axes | None") -> "Axes":
    """Draw the solver's progress."""
    from circuitopt.plots.convergence import plot_convergence

    history, final = design.result.history, design.result.fun
    return plot_convergence(ax, [e.fun for e in history], [e.stage for e in history], final)


VIEWS: dict[str, Callable[[DesignLike, "Axes | None"], "Axes"]] = {
    "response": response,
    "smith": smith,
    "schematic": schematic,
    "layout": layout,
    "convergence": convergence,
}


def _titled(after: Performance, ax: "Axes") -> "Axes":
    title = textwrap.fill(heading(after.circuit, after.specification), 80)
    ax.set_title(title, fontsize="medium", parse_math=False, usetex=False)
    return ax
