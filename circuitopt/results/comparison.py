"""The response plot: a design before and after, with its worst points and the physical limit."""

from functools import partial

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.cascade import Cascade
from circuitopt.limit.matching import Limit
from circuitopt.plots import figures
from circuitopt.plots.response import Axis, Curve, Mark, Panel, scaled
from circuitopt.results.curves import highest_peak, response_curves, state_styles, values_within
from circuitopt.results.figures import shows_gain
from circuitopt.results.panels import Pen, columns_of_panels, reflection_axis
from circuitopt.results.performance import Performance, has_changed
from circuitopt.results.report import before_label
from circuitopt.solving.problem import NEGLIGIBLE
from circuitopt.solving.responses import Shown
from circuitopt.units import loss_db

#: The gain's scale reaches down to the curve "before", but no lower than this share of "after".
_LEAST_BEFORE = 0.5


def response_columns(
    before: Performance, after: Performance, scale: str | None, bound: Limit | None
) -> list[list[Panel]]:
    """Return the panels. `bound` is what no network can beat, if that says anything."""
    circuit, specification = after.circuit, after.specification
    axis = reflection_axis(scale, before.circuit, specification)
    with_gain = isinstance(circuit, Cascade) and shows_gain(after)
    draw = partial(_curves, before, after)
    columns = columns_of_panels(circuit, specification, draw, axis, with_gain=with_gain)
    if bound is not None:
        _add_bound([panel for column in columns for panel in column if panel.marks], bound)
    return columns


def _curves(
    before: Performance, after: Performance, panel: Panel, shown: Shown, f: Floats, pen: Pen
) -> list[Curve]:
    if not pen.name:
        return _main_curves(before, after, panel, shown, f)
    if isinstance(after.circuit, Cascade):
        return response_curves(after.circuit, shown, f, f"{pen.name}, after", pen.colour)
    curves = response_curves(after.circuit, shown, f, pen.name, pen.colour)
    if has_changed(before, after) and not pen.is_crowded:
        earlier = response_curves(before.circuit, shown, f, f"{pen.name}, before", pen.colour)
        curves += [curve._replace(dashed=True) for curve in earlier]
    return curves


def _main_curves(
    before: Performance, after: Performance, panel: Panel, shown: Shown, f: Floats
) -> list[Curve]:
    """Return a curve for each state; in the pass bands, with "before" and the worst point."""
    if shown.judged:
        at, error = highest_peak(after.circuit, shown.criterion, shown.judged)
        f = np.union1d(f, [at])
    rows = response_curves(after.circuit, shown, f, "after", figures.AFTER)
    styles = state_styles(after.circuit, "after", figures.AFTER)
    if not shown.has_own_terminations:
        rows = [c._replace(label=x, colour=y) for c, (x, y) in zip(rows, styles, strict=True)]
    if not shown.judged:
        return rows
    label = before_label(before.circuit)
    earlier = response_curves(before.circuit, shown, f, label, figures.BEFORE)
    if panel.axis == "gain":
        level = error**-0.5
        label, text = f"worst gain {_text(after.worst_gain**0.5, 'gain')}", _text(level, "gain")
        lowest = values_within(earlier, shown.judged).min()
        panel.on_scale += [max(lowest, _LEAST_BEFORE * level)] * (not panel.is_close_up)
    else:
        level, label = error, f"worst {_text(after.worst, panel.axis)}"
        text = _text(level, panel.axis) * (level >= NEGLIGIBLE)
        panel.on_scale += [0.1 if panel.axis == "db" else 1 / 3] * (level < NEGLIGIBLE)
    panel.marks.append(Mark(label, at, level, text))
    return [curve._replace(dashed=True) for curve in earlier] + rows


def _add_bound(panels: list[Panel], bound: Limit) -> None:
    """Draw the limit on the gain, if that is shown, since loss can take |rho| past it."""
    gains = [panel for panel in panels if panel.axis == "gain"]
    panels, level, sign = (gains, bound.gain**0.5, 1) if gains else (panels, bound.worst, -1)
    is_crossed = any(
        (sign * (values_within([curve], panel.bands) - level) > 0).any()
        for panel in panels
        for curve in panel.curves
    )
    for panel in panels:
        label = f"physical limit {_text(level, panel.axis)}"
        remark = ": it bounds\nthe worst value, not every point"
        panel.physical_limit = label + remark * is_crossed, level


def _text(magnitude: float, axis: Axis) -> str:
    if axis == "gain":
        return f"{-loss_db(magnitude):z.2f} dB"
    if magnitude < NEGLIGIBLE:
        return "|ρ| 0, a perfect match"
    level = float(scaled(magnitude, axis))
    return f"{level:z.2f} dB" if axis == "db" else f"{level:.4g}"
