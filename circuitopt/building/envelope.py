"""The picture of what tolerances do to the response."""

import dataclasses
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from circuitopt.arrays import Floats
from circuitopt.building.monte_carlo import sampled_envelope
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.deviation import BOARD_QUANTITIES
from circuitopt.plots.figures import WORST
from circuitopt.plots.response import Curve, Panel, plot_panels
from circuitopt.results.curves import heights, response_curves
from circuitopt.results.design import Design
from circuitopt.results.panels import Pen, columns_of_panels, reflection_axis
from circuitopt.results.report import heading
from circuitopt.solving.responses import Shown
from circuitopt.specs.goals.reflection import Reflection, ReturnLoss
from circuitopt.specs.tolerances import format_spread


def plot_envelope(
    ax: Axes | None,
    design: Design,
    nominal: BaseCircuit,
    corner: BaseCircuit,
    spreads: Floats,
    return_loss: float | None,
    scale: str | None,
) -> Axes:
    """Draw each response's spread, against the limit of `return_loss` dB, or else the goals'."""
    specification = design.specification
    if return_loss is not None:
        goal = ReturnLoss(specification.pass_bands, at_least=return_loss)
        specification = dataclasses.replace(specification, goals=(goal,))
    axis = reflection_axis(scale, design.initial, specification)
    draw = partial(_curves, nominal, corner, spreads)
    columns = columns_of_panels(nominal, specification, draw, axis)
    kinds = zip([*[None] * len(nominal.variables), *BOARD_QUANTITIES], spreads, strict=False)
    ascending = sorted((kind for kind in kinds if kind[1]), key=lambda kind: kind[1])
    sizes = list(dict.fromkeys(f"±{format_spread(*kind)}" for kind in ascending))
    title = f"With tolerances of {', '.join(sizes[:5] or ['0'])}{', …' * (len(sizes) > 5)}"
    return plot_panels(ax, columns, f"{title}\n{heading(nominal, design.specification)}")


def _curves(
    nominal: BaseCircuit,
    corner: BaseCircuit,
    spreads: Floats,
    _: Panel,
    shown: Shown,
    f: Floats,
    pen: Pen,
) -> list[Curve]:
    """Return the envelope and the nominal curves; for |rho|, also the corner that is its worst."""
    circuit, measure = shown.criterion.terminated(nominal), shown.criterion.measure
    curves = response_curves(nominal, shown, f, pen.name or "nominal", pen.colour)
    if shown.judged and measure == Reflection():
        worst = np.abs(np.atleast_2d(corner.reflection(f))).max(axis=0)
        curves.append(Curve("worst corner", f, worst, WORST, dashed=True))
    sampled = [heights(shown, x) for x in sampled_envelope(circuit, measure, spreads, f)]
    rows = np.array([*sampled, *(curve.values for curve in curves)])
    label = "_named by its colour" if pen.name else "envelope"
    return [Curve(label, f, rows.min(axis=0), pen.colour, upper=rows.max(axis=0)), *curves]
