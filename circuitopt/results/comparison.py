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

#: The gain's scale reaches down to the curve "before", if that is at least this share of "after".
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
    """Return a response's curves, and mark its worst point if the design is judged by it."""
    is_cascade = isinstance(after.circuit, Cascade)
    if shown.judged:
        panel.marks.append(mark := _worst(after, panel, shown))
        f = np.union1d(f, [mark.f])
    label = f"{pen.name}, after".removeprefix(", ") if is_cascade else pen.name
    now = response_curves(after.circuit, shown, f, label, pen.colour)
    if not (pen.name or shown.has_own_terminations):
        styles = state_styles(after.circuit, label, pen.colour)
        now = [c._replace(label=x, colour=y) for c, (x, y) in zip(now, styles, strict=True)]
    if not (shown.judged if is_cascade else has_changed(before, after) and not pen.is_crowded):
        return now
    colour = figures.BEFORE if is_cascade else pen.colour
    earlier = response_curves(before.circuit, shown, f, before_label(before.circuit), colour)
    if shown.judged and panel.axis == "gain" and not panel.is_close_up:
        lowest = values_within(earlier, shown.judged).min()
        panel.on_scale += [lowest] * bool(lowest > _LEAST_BEFORE * mark.level)
    return [curve._replace(dashed=True) for curve in earlier] + now


def _worst(after: Performance, panel: Panel, shown: Shown) -> Mark:
    """Return the worst point in a panel's bands. Its label has the worst of all the bands."""
    at, error = highest_peak(after.circuit, shown.criterion, shown.judged)
    if panel.axis == "gain":
        label = f"worst gain {_text(after.worst_gain**0.5, 'gain')}"
        return Mark(label, at, error**-0.5, _text(error**-0.5, "gain"))
    label = f"worst {_text(after.worst, panel.axis)}"
    if error < NEGLIGIBLE:  # which gives no scale
        panel.on_scale.append(0.1 if panel.axis == "db" else 1 / 3)
        return Mark(label, at, error)
    return Mark(label, at, error, _text(error, panel.axis))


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
