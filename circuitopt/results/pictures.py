"""A design's pictures, by name. Matplotlib is imported only when one is drawn."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Literal, Protocol

from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.nodal.circuit import Circuit
from circuitopt.limit.matching import Limit
from circuitopt.minimax import Result
from circuitopt.results.performance import Performance
from circuitopt.results.provenance import Provenance
from circuitopt.results.report import heading
from circuitopt.solving.board import require_cascade

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from circuitopt.layout.primitives import Shapes

Scale = Literal["linear", "db", "vswr"]


class DesignLike(Protocol):
    """What pictures and files read of a `Design`."""

    before: Performance
    after: Performance
    provenance: Provenance

    @property
    def result(self) -> Result:
        """The engine's result."""

    @property
    def quick_limit(self) -> Limit | None:
        """What no network could beat."""


class SpreadLike(Protocol):
    """What a page reads of a `Spread`, which is made further up."""

    @property
    def worst(self) -> float:
        """The worst corner's |rho|."""

    @property
    def yield_(self) -> float | None:
        """The share of the samples that pass."""

    def plot(self, ax: "Axes | None" = None, *, scale: Scale | None = None) -> "Axes":
        """Draw the envelope."""

    def _repr_html_(self) -> str: ...


def response(design: DesignLike, ax: "Axes | None", scale: Scale | None = None) -> "Axes":
    """Draw the response against frequency."""
    from circuitopt.plots.response import plot_panels
    from circuitopt.results.comparison import response_columns

    after = design.after
    columns = response_columns(design.before, after, scale, design.quick_limit)
    return plot_panels(ax, columns, heading(after.circuit, after.specification))


def smith(design: DesignLike, ax: "Axes | None", port: int = 1) -> "Axes":
    """Draw the Smith chart."""
    from circuitopt.results.loci import smith_chart

    return smith_chart(ax, design.before, design.after, port)


def path(design: DesignLike, ax: "Axes | None", at: float | str | None = None) -> "Axes":
    """Draw the path from the load on a Smith chart."""
    from circuitopt.results.loci import path_chart

    return path_chart(ax, design.after, at)


def schematic(design: DesignLike, ax: "Axes | None") -> "Axes":
    """Draw the circuit."""
    from circuitopt.plots.branches import plot_branches
    from circuitopt.plots.schematic import plot_schematic

    circuit, f = design.after.circuit, design.after.specification.centre
    if isinstance(circuit, Circuit):
        return plot_branches(ax, circuit, f)
    places, presents = design.provenance.empty_places, circuit.terminations.presents
    return plot_schematic(ax, require_cascade(circuit), f, places, presents=presents)


def layout(design: DesignLike, ax: "Axes | None") -> "Axes":
    """Draw the board."""
    from circuitopt.plots.layout import plot_layout

    return plot_layout(ax, shapes(design))


def shapes(design: DesignLike) -> "Shapes":
    """Return the board's shapes, for a picture or a file."""
    from circuitopt.layout.shapes import board_shapes

    return board_shapes(require_cascade(design.after.circuit), design.after.specification.centre)


def convergence(design: DesignLike, ax: "Axes | None") -> "Axes":
    """Draw the solver's progress."""
    from circuitopt.plots.convergence import plot_convergence

    history = design.result.history
    values, stages = [each.fun for each in history], [each.stage for each in history]
    return plot_convergence(
        ax, values, stages, design.result.fun, design.after.specification.objective.quantity
    )


VIEWS: dict[str, Callable[[DesignLike, "Axes | None"], "Axes"]] = {
    "response": response,
    "smith": smith,
    "path": path,
    "s22": partial(smith, port=2),
    "schematic": schematic,
    "layout": layout,
    "convergence": convergence,
}


def is_laid_out(design: DesignLike) -> bool:
    """Whether the design has a board to draw."""
    from circuitopt.layout.shapes import has_layout

    return isinstance(circuit := design.after.circuit, Cascade) and has_layout(circuit)


def circuit_svg(design: DesignLike) -> str:
    """Return the layout, or else the schematic, for a notebook; nothing if it is long."""
    from circuitopt.plots.figures import inline_svg
    from circuitopt.plots.schematic import PER_ROW

    circuit = design.after.circuit
    if is_laid_out(design):
        return inline_svg(partial(layout, design))
    short = circuit.depth <= PER_ROW and len(circuit.elements) <= 3 * PER_ROW
    return inline_svg(partial(schematic, design)) if short else ""
