"""What the response plot shows of a design: a column of panels for each group of bands."""

import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.cascade import Cascade
from circuitopt.errors import InputError
from circuitopt.limit.matching import Limit as MatchLimit
from circuitopt.plots import figures
from circuitopt.plots.response import Axis, Curve, Limit, Mark, Panel, scaled
from circuitopt.results.performance import Performance
from circuitopt.results.report import before_label, shows_gain
from circuitopt.solving.display import neighbouring, sweep_around
from circuitopt.solving.peaks import find_peaks
from circuitopt.solving.problem import NEGLIGIBLE
from circuitopt.specs.criteria import Criterion, Response
from circuitopt.specs.goals import Gain, Goal
from circuitopt.specs.specification import Specification
from circuitopt.units import Band, loss_db

TITLES: dict[Axis, str] = {
    "linear": "Reflection |ρ|",
    "db": "Reflection |ρ| (dB)",
    "vswr": "VSWR",
    "gain": "Transducer gain (dB)",
    "mu": "Stability factor μ",
}
_NAMES: dict[Response, tuple[str, str]] = {
    "reflection": ("reflection", figures.AFTER),
    "output reflection": ("output reflection", figures.OUTPUT),
    "transmission": ("transmission", figures.TRANSMISSION),
    "instability": ("μ", figures.SERIES[3]),
}
#: The gain's scale reaches down to the curve "before", but no lower than this share of "after".
_LEAST_BEFORE = 0.5


def reflection_axis(scale: str | None, default: Axis) -> Axis:
    """Check the user's `scale`."""
    axis = str(scale or default).lower()
    for known in TITLES:
        if known == axis and known not in ("gain", "mu"):
            return known
    raise InputError(f'scale must be "linear", "db" or "vswr", not {axis!r}')


def response_columns(
    before: Performance, after: Performance, scale: str | None, bound: MatchLimit | None
) -> list[list[Panel]]:
    """Return the panels. `bound` is what no network can beat, if that says anything."""
    specification = after.specification
    goals = [goal for goal in specification.goals if goal.response != "instability"]
    transmits = any(goal.response == "transmission" and not _is_gain(goal) for goal in goals)
    axis = reflection_axis(scale, "db" if transmits or any(map(_is_gain, goals)) else "linear")
    with_gain = specification.by_gain or (shows_gain(after) and not transmits)

    columns = []
    for group in neighbouring([*specification.pass_bands, *(b for g in goals for b in g.bands)]):
        shaded = [band for band in specification.pass_bands if band in group]
        upper, lower = Panel(axis, TITLES[axis], shaded), Panel("gain", TITLES["gain"], shaded)
        here = [goal for goal in goals if set(goal.bands) & set(group)]
        if loaded := [band for band in specification.loaded_bands if band in group]:
            _add_reflection(upper, before, after, loaded)
            if with_gain or any(_is_gain(g) and not g.has_own_terminations for g in here):
                _add_gain(lower, before, after, loaded)
        if not lower.curves and not any(map(_is_gain, here)):
            lower.axis = "db"  # for a transmission, which has no VSWR
        for goal in here:
            below = goal.response == "transmission" and (_is_gain(goal) or axis == "vswr")
            bands = [band for band in goal.bands if band in group]
            _add_goal(lower if below else upper, after.circuit, goal, bands, loaded)
        if bound is not None and shaded:  # loss can take |rho| past it, but not the gain
            _add_bound(lower if lower.marks else upper, bound)
        columns.append([panel for panel in (upper, lower) if panel.curves])

    stability = Panel("mu", TITLES["mu"], ())
    for goal in (goal for goal in specification.goals if goal not in goals):
        _add_goal(stability, after.circuit, goal, goal.bands, goal.bands)
    return columns + [[stability]] * bool(stability.curves)


def state_styles(circuit: Cascade, label: str, colour: str) -> list[tuple[str, str]]:
    """Return a label and a colour for each state of the load; too many states look alike."""
    names = circuit.terminations.load.names
    if len(names) > len(figures.SERIES):
        return [(f"{label}, {len(names)} states", colour)] * len(names)
    pairs = zip(names, figures.SERIES, strict=False)
    return [(f"{label}, {name}", own) for name, own in pairs] or [(label, colour)]


def goal_limits(goal: Goal, bands: Sequence[Band]) -> Iterator[Limit]:
    """Yield the goal's limits in some of its bands."""
    sides = [(s, x) for s, x in (("≥", goal.at_least), ("≤", goal.at_most)) if x is not None]
    is_mu, port = goal.response == "instability", "output " * (goal.response == "output reflection")
    for criterion, (sign, figure) in zip(goal.criteria, sides, strict=True):
        text = f"{'μ' if is_mu else port + goal.name} {sign} {figure:g}{goal.unit}"
        level = figure if is_mu else criterion.limit
        yield from (Limit(band, level, (criterion.power > 0) != is_mu, text) for band in bands)


def samples_in(specification: Specification, bands: Sequence[Band]) -> list[float]:
    """Return those of the specification's samples that lie in the bands."""
    return [f for f in specification.frequencies if any(lo <= f <= hi for lo, hi in bands)]


def _add_reflection(
    panel: Panel, before: Performance, after: Performance, loaded: Sequence[Band]
) -> None:
    specification = after.specification
    worst = _peak(after.circuit, specification.reflection, panel.bands) if panel.bands else None
    exact = [*samples_in(specification, loaded), *(worst[:1] if worst else ())]
    f = sweep_around(after.circuit, loaded, exact)
    panel.curves += _before(before.circuit, "reflection", f, before_label(before.circuit))
    panel.curves += _curves(after.circuit, "reflection", f, "after", figures.AFTER)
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
    worst = _peak(after.circuit, criterion, panel.bands) if panel.bands else None
    if criterion.efficiencies:  # they are known in the pass bands, but perhaps not in the goals'
        initial, circuit = (initial, circuit) if worst else (before.circuit, after.circuit)
        loaded = panel.bands or loaded
    f = sweep_around(circuit, loaded, worst[:1] if worst else ())
    earlier = _before(initial, "transmission", f, before_label(before.circuit))
    later = _curves(circuit, "transmission", f, "after", figures.AFTER)
    panel.curves += earlier + later
    if worst is not None:
        level, label = worst[1] ** -0.5, f"worst gain {-loss_db(after.worst_gain) / 2:z.2f} dB"
        panel.marks.append(Mark(label, worst[0], level, f"{-loss_db(level):z.2f} dB"))
        lowest = max(_within(earlier, panel.bands).min(), _LEAST_BEFORE * level)
        panel.on_scale += [level, lowest, _within(later, panel.bands).max()]


def _add_goal(
    panel: Panel, circuit: Cascade, goal: Goal, bands: Sequence[Band], loaded: Sequence[Band]
) -> None:
    """Add a goal's limits, and the curve that they apply to unless it is there already."""
    terminated, own = goal.criteria[0].terminated(circuit), goal.has_own_terminations
    name, colour = _NAMES[goal.response]
    label = f"{name}, after"
    if own and goal.response != "instability":
        label = f"{name}, {terminated.terminations.source} to {terminated.terminations.load}"
    f = sweep_around(terminated, bands if own else loaded)
    curves = _curves(terminated, goal.response, f, label, colour)
    is_main = goal.response == "reflection" or panel.axis == "gain"
    drawn = any(c.label == curves[0].label for c in panel.curves) or (is_main and panel.curves)
    if own or not drawn:
        if not panel.curves and panel.axis in ("linear", "db"):
            panel.title = name.capitalize() + " (dB)" * (panel.axis == "db")
        elif goal.response == "transmission" and panel.axis != "gain":
            panel.title = panel.title.replace("|ρ|", "and transmission")
        panel.curves += curves
    panel.limits += goal_limits(goal, bands)
    for band in bands:
        values = _within(curves, [band])
        if panel.axis == "mu":  # it may grow without bound where nothing is at risk
            panel.on_scale += [values.min(), min(values.max(), max(values.min(), 1) + 1)]
            continue
        worst = [values.max() if c.power > 0 else values.min() for c in goal.criteria]
        panel.on_scale += [x for x in worst if x > NEGLIGIBLE and (panel.axis != "vswr" or x < 1)]


def _add_bound(panel: Panel, bound: MatchLimit) -> None:
    if panel.axis == "gain":
        level = bound.gain**0.5
        panel.physical_limit = f"physical limit {-loss_db(level):z.2f} dB", level
    else:
        text = _reflection_text(bound.worst, panel.axis)
        panel.physical_limit = f"physical limit {text}", bound.worst


def _before(circuit: Cascade, response: Response, f: Floats, label: str) -> list[Curve]:
    curves = _curves(circuit, response, f, label, figures.BEFORE)
    return [curve._replace(label=label, dashed=True) for curve in curves]


def _curves(
    circuit: Cascade, response: Response, f: Floats, label: str, colour: str
) -> list[Curve]:
    """Return a curve for each state. Only "before" and "after" have a colour for each."""
    if response in ("reflection", "transmission"):
        measure = circuit.reflection if response == "reflection" else circuit.transmission
        values = np.abs(measure(f))
    else:
        values = Criterion(response).errors(circuit.evaluator(f).sweep())
    rows = np.atleast_2d(-scaled(values, "db") if response == "instability" else values)
    by_state = colour in (figures.BEFORE, figures.AFTER)
    styles = state_styles(circuit, label, colour) if by_state else [(label, colour)] * len(rows)
    return [Curve(name, f, row, own) for (name, own), row in zip(styles, rows, strict=True)]


def _peak(circuit: Cascade, criterion: Criterion, bands: Sequence[Band]) -> tuple[float, float]:
    """Return the frequency and the height of the criterion's highest peak in some of its bands."""
    samples = [f for f in criterion.samples if any(lo <= f <= hi for lo, hi in bands)]
    own = tuple(band for band in criterion.bands if band in bands)
    peaks = find_peaks(circuit, dataclasses.replace(criterion, bands=own, samples=tuple(samples)))
    return float(peaks.f[0]), float(peaks.errors[0])


def _within(curves: Sequence[Curve], bands: Sequence[Band]) -> Floats:
    return np.concatenate([c.values[(c.f >= lo) & (c.f <= hi)] for c in curves for lo, hi in bands])


def _is_gain(goal: Goal) -> bool:
    return isinstance(goal, Gain)


def _reflection_text(magnitude: float, axis: Axis) -> str:
    if magnitude < NEGLIGIBLE:
        return "|ρ| 0, a perfect match"
    level = float(scaled(magnitude, axis))
    return f"{level:z.2f} dB" if axis == "db" else f"{level:.4g}"
