"""The picture of what tolerances do to the response."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from circuitopt.arrays import Floats
from circuitopt.building.monte_carlo import sampled_envelope
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.deviation import BOARD_QUANTITIES
from circuitopt.plots.figures import AFTER, WORST
from circuitopt.plots.response import Curve, Limit, Panel, plot_panels
from circuitopt.results.curves import goal_limits, heights, response_curves, samples_in
from circuitopt.results.goal_panels import goal_columns
from circuitopt.results.panels import TITLES, reflection_axis
from circuitopt.results.report import heading
from circuitopt.solving.display import neighbouring, sweep_around
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.goals.reflection import Reflection
from circuitopt.specs.specification import Specification
from circuitopt.specs.tolerances import format_spread
from circuitopt.units import loss_magnitude


def plot_envelope(
    ax: Axes | None,
    nominal: BaseCircuit,
    corner: BaseCircuit,
    spreads: Floats,
    specification: Specification,
    return_loss: float | None,
    scale: str | None,
) -> Axes:
    """Draw the spread of |rho|, with the limit of `return_loss` dB, or else those of the goals.

    A circuit that is no cascade gets the spread of each goal's response instead.
    """
    if isinstance(nominal, Cascade) or return_loss is not None:
        columns = _reflection_columns(nominal, corner, spreads, specification, return_loss, scale)
    else:
        draw = partial(_goal_envelope, nominal, spreads)
        columns = goal_columns(nominal, specification, draw, reflection_axis(scale, "db"))
    kinds = zip([*[None] * len(nominal.variables), *BOARD_QUANTITIES], spreads, strict=False)
    sizes = sorted(
        {f"±{format_spread(*kind)}" for kind in kinds if kind[1]},
        key=lambda text: (len(text), text),
    )
    title = f"With tolerances of {', '.join(sizes[:5] or ['0'])}{', …' * (len(sizes) > 5)}"
    return plot_panels(ax, columns, f"{title}\n{heading(nominal, specification)}")


def _goal_envelope(
    nominal: BaseCircuit, spreads: Floats, criterion: Criterion, f: Floats, label: str, colour: str
) -> list[Curve]:
    circuit, measure = criterion.terminated(nominal), criterion.measure
    low, high = (heights(measure, x) for x in sampled_envelope(circuit, measure, spreads, f))
    own = [
        c._replace(label=label, colour=colour) for c in response_curves(circuit, measure, f, "", "")
    ]
    return [*own, Curve(f"{label}, envelope", f, low, colour, upper=high)]


def _reflection_columns(
    nominal: BaseCircuit,
    corner: BaseCircuit,
    spreads: Floats,
    specification: Specification,
    return_loss: float | None,
    scale: str | None,
) -> list[list[Panel]]:
    axis, columns = reflection_axis(scale, "linear"), []
    states = ", worst state" * (nominal.terminations.state_count > 1)
    for group in neighbouring(specification.loaded_bands):
        if not (bands := [band for band in specification.pass_bands if band in group]):
            continue
        f = sweep_around(nominal, bands, samples_in(specification, bands))
        own, worst = (np.abs(np.atleast_2d(c.reflection(f))).max(axis=0) for c in (nominal, corner))
        curves = [own, worst, *sampled_envelope(nominal, Reflection(), spreads, f)]
        low, high = np.min(curves, axis=0), np.max(curves, axis=0)
        panel = Panel(axis, TITLES[axis], bands)
        panel.curves += [
            Curve("envelope", f, low, AFTER, upper=high),
            Curve(f"nominal{states}", f, own, AFTER),
            Curve("worst corner", f, worst, WORST, dashed=True),
        ]
        panel.on_scale += [high[(f >= lo) & (f <= hi)].max() for lo, hi in bands]
        if return_loss is not None:
            level, text = loss_magnitude(return_loss), f"return loss ≥ {return_loss:g} dB"
            panel.limits += [Limit(band, level, True, text) for band in bands]
        else:
            for goal in specification.goals:
                if goal.measure == Reflection() and not goal.has_own_terminations:
                    panel.limits += goal_limits(goal, [b for b in goal.bands if b in bands])
        columns.append([panel])
    return columns
