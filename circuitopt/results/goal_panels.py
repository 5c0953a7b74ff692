"""What the response plot shows of a circuit with named nodes: each goal's curve and its limits."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.plots import figures
from circuitopt.plots.response import Axis, Curve, Limit, Panel
from circuitopt.results.curves import has_own_panel, limits_by_measure, samples_in, values_within
from circuitopt.results.report import s_parameter
from circuitopt.solving.display import neighbouring, sweep_around
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.goals.transmission import Transmission
from circuitopt.specs.measure import Measure
from circuitopt.specs.specification import Specification
from circuitopt.units import Band

#: From an error function, frequencies in Hz, a label and a colour, to the curves to draw for it.
Drawer: TypeAlias = Callable[[Criterion, Floats, str, str], list[Curve]]
#: With more curves than this in a plot, it has no room for "before" or for the limits' words.
FEW_CURVES = 6


class _Wanted(NamedTuple):
    """A response over some bands, and the limits on it there."""

    criterion: Criterion
    bands: Sequence[Band]
    limits: list[Limit]


def goal_columns(
    circuit: BaseCircuit, specification: Specification, draw: Drawer, axis: Axis
) -> list[list[Panel]]:
    """Return the panels. Reflections are on the scale `axis`, and so are isolations if it is dB."""
    wanted = _wanted(circuit, specification)
    labels = {_label(each.criterion): None for each in wanted}
    colours = dict(zip(labels, itertools.cycle(figures.SERIES), strict=False))

    def kind(measure: Measure, limits: Sequence[Limit]) -> tuple[Axis, str]:
        if has_own_panel(measure):
            return "plain", measure.title
        is_stopped = bool(limits) and all(limit.is_upper for limit in limits)
        if isinstance(measure, Transmission) and not (is_stopped and axis == "db"):
            return "gain", "Transmission (dB)"
        return axis, {"db": "|S| (dB)", "linear": "Reflection |ρ|"}.get(axis, "VSWR")

    columns = []
    for group in neighbouring(band for each in wanted for band in each.bands):
        panels: dict[tuple[Axis, str], Panel] = {}
        shaded = [band for band in specification.pass_bands if band in group]
        for label, colour in colours.items():
            own = [each for each in wanted if _label(each.criterion) == label]
            if not (bands := [band for each in own for band in each.bands if band in group]):
                continue
            criterion, exact = own[0].criterion, samples_in(specification, group)
            everywhere = [band for band in specification.loaded_bands if band in group]
            is_own = criterion.source or criterion.load or has_own_panel(criterion.measure)
            f = sweep_around(criterion.terminated(circuit), bands if is_own else everywhere, exact)
            limits = [x._replace(colour=colour) for e in own for x in e.limits if x.band in group]
            panel = panels.setdefault(key := kind(criterion.measure, limits), Panel(*key, shaded))
            _add(panel, criterion.measure, draw(criterion, f, label, colour), bands, limits)
        for panel in panels.values():
            panel.limits = _told_once(panel.limits, with_words=len(labels) <= FEW_CURVES)
        ordered = sorted(panels.values(), key=lambda panel: panel.axis != axis)
        columns += [ordered[k : k + 2] for k in range(0, len(ordered), 2)]
    return columns


def count_curves(circuit: BaseCircuit, specification: Specification) -> int:
    """Return the number of responses that the plot shows."""
    return len({_label(each.criterion) for each in _wanted(circuit, specification)})


def _wanted(circuit: BaseCircuit, specification: Specification) -> list[_Wanted]:
    found = []
    if specification.has_band:
        found.append(_Wanted(specification.reflection, specification.pass_bands, []))
    if specification.objective.counts_loss:
        found.append(_Wanted(specification.inverse_gain, specification.pass_bands, []))
    return found + [
        _Wanted(criterion, goal.bands, limits)
        for goal in specification.goals
        for criterion, limits in limits_by_measure(goal, circuit)
    ]


def _label(criterion: Criterion) -> str:
    name = s_parameter(criterion.measure) or criterion.measure.name
    ends = {"source": criterion.source, "load": criterion.load}
    return ", ".join([name, *(f"{role} {end}" for role, end in ends.items() if end is not None)])


def _add(
    panel: Panel, measure: Measure, curves: list[Curve], bands: Sequence[Band], limits: list[Limit]
) -> None:
    """Add a response's curves and limits, and put its worst values on the scale."""
    panel.curves += curves
    panel.limits += limits
    now = [curve for curve in curves if not curve.dashed]
    now += [curve._replace(values=curve.upper) for curve in now if curve.upper is not None]
    for band in bands:
        values = values_within(now, [band])
        if panel.axis == "plain":
            panel.on_scale += measure.extent([values.min()], [values.max()], [])
            continue
        is_passed = panel.axis == "gain" and not all(x.is_upper for x in limits if x.band == band)
        worst = [
            values.max(),
            *[values.min()] * (is_passed or (panel.axis == "gain" and not limits)),
        ]
        panel.on_scale += np.clip(worst, 1e-6, 0.9 if panel.axis == "vswr" else np.inf).tolist()


def _told_once(limits: Iterable[Limit], *, with_words: bool) -> list[Limit]:
    """Return the limits with short words. One that several curves share is drawn once, in black."""
    found: dict[tuple[Band, float, bool], Limit] = {}
    for limit in limits:
        sign = max(limit.text.rfind("≥"), limit.text.rfind("≤"))
        colour = "black" if limit[:3] in found else limit.colour
        found[limit[:3]] = limit._replace(text=limit.text[sign + 2 :] * with_words, colour=colour)
    return list(found.values())
