"""What the response plot shows of a design: a column of panels for each group of bands."""

from collections.abc import Sequence

from circuitopt.arrays import Floats
from circuitopt.circuit.cascade import Cascade
from circuitopt.errors import InputError
from circuitopt.limit.matching import Limit as MatchLimit
from circuitopt.plots import figures
from circuitopt.plots.response import Axis, Curve, Mark, Panel, scaled
from circuitopt.results.curves import (
    before_curves,
    goal_limits,
    has_own_panel,
    highest_peak,
    limits_by_measure,
    response_curves,
    samples_in,
    values_within,
)
from circuitopt.results.figures import shows_gain
from circuitopt.results.goal_panels import FEW_CURVES, count_curves, goal_columns
from circuitopt.results.performance import Performance, has_changed
from circuitopt.results.report import before_label
from circuitopt.solving.display import neighbouring, sweep_around
from circuitopt.solving.problem import NEGLIGIBLE
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.goals import Gain, Goal, InsertionLoss
from circuitopt.specs.goals.reflection import Reflection
from circuitopt.specs.goals.transmission import Transmission
from circuitopt.specs.measure import Measure
from circuitopt.units import Band, loss_db

TITLES: dict[Axis, str] = {
    "linear": "Reflection |ρ|",
    "db": "Reflection |ρ| (dB)",
    "vswr": "VSWR",
    "gain": "Transducer gain (dB)",
}
_COLOURS: dict[Measure, str] = {
    Reflection(): figures.SERIES[5],
    Reflection(1): figures.OUTPUT,
    Transmission(): figures.TRANSMISSION,
}
#: The gain's scale reaches down to the curve "before", but no lower than this share of "after".
_LEAST_BEFORE = 0.5


def reflection_axis(scale: str | None, default: Axis) -> Axis:
    """Check the user's `scale`."""
    axis = str(scale or default).lower()
    for known in TITLES:
        if known == axis and known != "gain":
            return known
    raise InputError(f'scale must be "linear", "db" or "vswr", not {axis!r}')


def response_columns(
    before: Performance, after: Performance, scale: str | None, bound: MatchLimit | None
) -> list[list[Panel]]:
    """Return the panels. `bound` is what no network can beat, if that says anything."""
    if not isinstance(after.circuit, Cascade):
        return _of_any_circuit(before, after, scale)
    specification = after.specification
    goals = [goal for goal in specification.goals if not has_own_panel(goal.measure)]
    transmits = any(isinstance(goal, InsertionLoss) for goal in goals)
    axis = reflection_axis(scale, "db" if transmits or any(map(_is_gain, goals)) else "linear")
    with_gain = specification.objective.counts_loss or (shows_gain(after) and not transmits)
    stops = any(goal.is_stop_band for goal in goals) and not any(map(_is_gain, goals))
    is_filter = stops and (with_gain or not specification.has_band)

    columns = []
    for group in neighbouring([*specification.pass_bands, *(b for g in goals for b in g.bands)]):
        shaded = [band for band in specification.pass_bands if band in group]
        upper, lower = Panel(axis, TITLES[axis], shaded), Panel("gain", TITLES["gain"], shaded)
        here = [goal for goal in goals if set(goal.bands) & set(group)]
        loaded = [band for band in specification.loaded_bands if band in group]
        as_loaded = [goal for goal in here if not goal.has_own_terminations]
        if shaded or any(goal.measure == Reflection() for goal in as_loaded):
            _add_reflection(upper, before, after, loaded)
        if shaded and is_filter and axis != "vswr":  # whose loss is too small for the scale above
            _add_gain(lower, before, after, shaded)
            lower.title, lower.is_close_up = "Pass-band gain (dB)", True
        elif shaded and (with_gain or any(map(_is_gain, as_loaded))):
            _add_gain(lower, before, after, loaded)
        if not lower.curves and not any(map(_is_gain, here)):
            lower.axis = "db"  # for a transmission, which has no VSWR
        for goal in here:
            is_lower = axis == "vswr" or (lower.is_close_up and goal.is_pass_band)
            below = _is_gain(goal) or (isinstance(goal, InsertionLoss) and is_lower)
            bands = [band for band in goal.bands if band in group]
            _add_goal(lower if below else upper, after, goal, bands, loaded)
        if bound is not None and shaded:  # loss can take |rho| past it, but not the gain
            _add_bound(lower if lower.marks else upper, bound)
        columns.append([panel for panel in (upper, lower) if panel.curves])

    return columns + _apart(after, [goal for goal in specification.goals if goal not in goals])


def _of_any_circuit(
    before: Performance, after: Performance, scale: str | None
) -> list[list[Panel]]:
    """Return each goal's response in a colour of its own, with "before" dashed if there is room."""
    specification = after.specification
    shows_before = (
        has_changed(before, after) and count_curves(after.circuit, specification) <= FEW_CURVES
    )

    def draw(criterion: Criterion, f: Floats, label: str, colour: str) -> list[Curve]:
        def curves(side: Performance, label: str, *, dashed: bool) -> list[Curve]:
            found = response_curves(
                criterion.terminated(side.circuit), criterion.measure, f, "", ""
            )
            return [each._replace(label=label, colour=colour, dashed=dashed) for each in found]

        earlier = curves(before, f"{label}, before", dashed=True) if shows_before else []
        return curves(after, label, dashed=False) + earlier

    return goal_columns(after.circuit, specification, draw, reflection_axis(scale, "db"))


def _add_reflection(
    panel: Panel, before: Performance, after: Performance, loaded: Sequence[Band]
) -> None:
    specification = after.specification
    worst = (
        highest_peak(after.circuit, specification.reflection, panel.bands) if panel.bands else None
    )
    exact = [*samples_in(specification, loaded), *(worst[:1] if worst else ())]
    f = sweep_around(after.circuit, loaded, exact)
    panel.curves += before_curves(before.circuit, Reflection(), f, before_label(before.circuit))
    panel.curves += response_curves(after.circuit, Reflection(), f, "after", figures.AFTER)
    if worst is None:
        return
    at, level = worst
    label = f"worst {_reflection_text(after.worst, panel.axis)}"
    if level < NEGLIGIBLE:
        panel.marks.append(Mark(label, at, level))
        panel.on_scale.append(0.1 if panel.axis == "db" else 1 / 3)
    else:
        panel.marks.append(Mark(label, at, level, _reflection_text(level, panel.axis)))
        panel.on_scale.append(level)


def _add_gain(
    panel: Panel, before: Performance, after: Performance, loaded: Sequence[Band]
) -> None:
    criterion = after.specification.inverse_gain
    initial, circuit = (criterion.terminated(side.circuit) for side in (before, after))
    at, inverse = highest_peak(after.circuit, criterion, panel.bands)
    # An efficiency is known in the pass bands, but perhaps not in the goals'.
    f = sweep_around(circuit, panel.bands if criterion.efficiencies else loaded, [at])
    earlier = before_curves(initial, Transmission(), f, before_label(before.circuit))
    later = response_curves(circuit, Transmission(), f, "after", figures.AFTER)
    level, label = inverse**-0.5, f"worst gain {-loss_db(after.worst_gain) / 2:z.2f} dB"
    panel.curves += earlier + later
    panel.marks.append(Mark(label, at, level, f"{-loss_db(level):z.2f} dB"))
    lowest = max(values_within(earlier, panel.bands).min(), _LEAST_BEFORE * level)
    panel.on_scale += [level, lowest, values_within(later, panel.bands).max()]


def _add_goal(
    panel: Panel, after: Performance, goal: Goal, bands: Sequence[Band], loaded: Sequence[Band]
) -> None:
    """Add a goal's limits, and the curve that they apply to unless it is there already."""
    terminated, own, measure = (
        goal.terminated(after.circuit),
        goal.has_own_terminations,
        goal.measure,
    )
    ends = terminated.terminations
    label = f"{measure.name}, {f'{ends.source} to {ends.load}' if own else 'after'}"
    f = sweep_around(terminated, bands if own else loaded)
    curves = response_curves(
        terminated, measure, f, label, _COLOURS.get(measure, figures.SERIES[3])
    )
    # The curve "after" is the reflection, or the gain; but a goal's gain has no efficiency in it.
    is_gain = panel.axis == "gain" and bool(panel.marks) and not after.specification.efficiencies
    is_after = not own and (measure == Reflection() or is_gain)
    if not is_after and (own or all(curve.label != label for curve in panel.curves)):
        if not panel.curves and panel.axis in ("linear", "db"):
            panel.title = measure.name.capitalize() + " (dB)" * (panel.axis == "db")
        elif isinstance(measure, Transmission) and panel.axis != "gain":
            panel.title = panel.title.replace("|ρ|", "and transmission")
        panel.curves += curves
    panel.limits += goal_limits(goal, bands)
    for band in bands:
        values = values_within(curves, [band])
        worst = [values.max() if c.is_upper_limit else values.min() for c in goal.criteria]
        panel.on_scale += [x for x in worst if x > NEGLIGIBLE and (panel.axis != "vswr" or x < 1)]


def _apart(after: Performance, goals: Sequence[Goal]) -> list[list[Panel]]:
    """Return a panel for each of the goals' measures. Two over the same bands share a column."""
    panels: dict[Measure, Panel] = {}
    for goal in goals:
        terminated = goal.terminated(after.circuit)
        f = sweep_around(terminated, goal.bands)
        for criterion, limits in limits_by_measure(goal, after.circuit):
            measure = criterion.measure
            panel = panels.setdefault(measure, Panel("plain", measure.title, ()))
            curves = response_curves(terminated, measure, f, "after", figures.AFTER)
            values = values_within(curves, goal.bands)
            panel.curves += curves
            panel.limits += limits
            panel.on_scale += measure.extent(
                [values.min()], [values.max()], [x.level for x in limits]
            )
    alike: dict[frozenset[Band], list[Panel]] = {}
    for panel in panels.values():
        alike.setdefault(frozenset(limit.band for limit in panel.limits), []).append(panel)
    return [own[k : k + 2] for own in alike.values() for k in range(0, len(own), 2)]


def _add_bound(panel: Panel, bound: MatchLimit) -> None:
    if panel.axis == "gain":
        level = bound.gain**0.5
        panel.physical_limit = f"physical limit {-loss_db(level):z.2f} dB", level
    else:
        text = _reflection_text(bound.worst, panel.axis)
        panel.physical_limit = f"physical limit {text}", bound.worst


def _is_gain(goal: Goal) -> bool:
    return isinstance(goal, Gain)


def _reflection_text(magnitude: float, axis: Axis) -> str:
    if magnitude < NEGLIGIBLE:
        return "|ρ| 0, a perfect match"
    level = float(scaled(magnitude, axis))
    return f"{level:z.2f} dB" if axis == "db" else f"{level:.4g}"
