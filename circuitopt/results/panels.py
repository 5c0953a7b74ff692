"""Responses laid out in panels: which share one, on what scale, and in which colours."""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.elements.lines import Distributed
from circuitopt.errors import InputError
from circuitopt.plots import figures
from circuitopt.plots.response import Axis, Curve, Limit, Panel
from circuitopt.results.curves import samples_in
from circuitopt.results.report import s_parameter
from circuitopt.solving.display import sweep_around
from circuitopt.solving.problem import NEGLIGIBLE
from circuitopt.solving.responses import Bound, Shown, shown_responses
from circuitopt.specs.goals.reflection import Reflection
from circuitopt.specs.goals.transmission import Transmission
from circuitopt.specs.measure import Magnitude
from circuitopt.specs.specification import Specification

TITLES: dict[Axis, str] = {"linear": "Reflection |ρ|", "db": "Reflection |ρ| (dB)", "vswr": "VSWR"}
#: With more responses than this, a plot has no room for "before" or for the limits' words.
FEW_RESPONSES = 6


class Pen(NamedTuple):
    """How a response is drawn. One with no `name` is the only one that its panel is about."""

    name: str
    colour: str
    is_crowded: bool


#: Returns a response's curves at some frequencies in Hz. It may put marks on the panel.
Drawer: TypeAlias = Callable[[Panel, Shown, Floats, Pen], list[Curve]]


def reflection_axis(scale: str | None, start: BaseCircuit, specification: Specification) -> Axis:
    """Check the user's `scale`. By default it is dB, but a transformer's ripple is shown as |rho|.

    A transformer is a design that has its `start` in stepped lines between two resistances.
    """
    if scale is None:
        ends = [end.given for end in start.terminations.all]
        is_transformer = (
            isinstance(start, Cascade)
            and bool(start.elements)
            and all(isinstance(x, Distributed) and x.far_end is None for x in start.elements)
            and all(isinstance(z, complex | float | int) and not z.imag for z in ends)
            and all(goal.measure == Reflection() for goal in specification.goals)
        )
        return "linear" if is_transformer else "db"
    for known in TITLES:
        if known == str(scale).lower():
            return known
    raise InputError(f'scale must be "linear", "db" or "vswr", not {scale!r}')


def columns_of_panels(
    circuit: BaseCircuit,
    specification: Specification,
    draw: Drawer,
    axis: Axis,
    *,
    with_gain: bool = False,
) -> list[list[Panel]]:
    """Return columns of one or two panels. Reflections are on the scale `axis`."""
    groups = shown_responses(circuit, specification, with_gain=with_gain)
    pens = _pens(circuit, [each for group in groups for each in group])
    is_cascade, columns = isinstance(circuit, Cascade), []
    for group in groups:
        bands = {band for each in group for band in each.bands}
        shaded = [band for band in specification.pass_bands if band in bands and group[0].is_wave]
        loaded = [band for band in specification.loaded_bands if band in bands]
        has_stop_band = is_cascade and any(each.is_stopped for each in group)
        panels: dict[tuple[Axis, str], Panel] = {}
        for shown in group:
            pen, kind = pens[_name(circuit, shown)], _kind(shown, group, axis)
            panel = panels.setdefault(kind, Panel(*kind, shaded))
            if has_stop_band and panel.axis == "gain":
                panel.title, panel.is_close_up = "Pass-band gain (dB)", True
            # A goal's own load, an efficiency or noise data may be known in its own bands alone.
            is_local = shown.has_own_terminations or shown.criterion.efficiencies
            swept = shown.bands if is_local or panel.is_close_up or not shown.is_wave else loaded
            terminated = shown.criterion.terminated(circuit)
            f = sweep_around(terminated, swept, samples_in(specification, swept))
            _add(panel, circuit, shown, draw(panel, shown, f, pen), pen)
        ordered = sorted(panels.values(), key=lambda panel: panel.axis == "gain")
        columns += [ordered[k : k + 2] for k in range(0, len(ordered), 2)]
    return columns


def _kind(shown: Shown, group: Sequence[Shown], axis: Axis) -> tuple[Axis, str]:
    """Return the scale and the title of a response's panel. Those that agree share one."""
    measure = shown.criterion.measure
    if not shown.is_wave:
        return "plain", measure.title
    if isinstance(measure, Transmission) and not shown.is_stopped:
        return "gain", "Transducer gain (dB)"
    if axis == "vswr" or not any(each.is_stopped for each in group):
        return ("db", "Transmission (dB)") if shown.is_stopped else (axis, TITLES[axis])
    reflects = any(isinstance(each.criterion.measure, Reflection) for each in group)
    title = "Reflection and transmission" if reflects else "Transmission"
    return axis, title + " (dB)" * (axis == "db")


def _name(circuit: BaseCircuit, shown: Shown) -> str:
    """Return what the legend calls a response; nothing, if its panel's title says it all."""
    criterion, measure = shown.criterion, shown.criterion.measure
    ends = {"source": criterion.source, "load": criterion.load}
    own = [f"{role} {end}" for role, end in ends.items() if end is not None]
    if not isinstance(circuit, Cascade):
        return ", ".join([s_parameter(measure) or measure.name, *own])
    return "" if shown.judged or not shown.is_wave else ", ".join([measure.name, *own])


def _pens(circuit: BaseCircuit, responses: Sequence[Shown]) -> dict[str, Pen]:
    """Give each name a colour that no state of the load has, as far as the colours go."""
    names = dict.fromkeys(_name(circuit, each) for each in responses)
    taken = max(circuit.terminations.state_count, 2) if "" in names else 0
    colours = itertools.cycle(figures.SERIES[taken:] or figures.SERIES[1:])
    is_crowded = len(names) > FEW_RESPONSES
    return {x: Pen(x, next(colours) if x else figures.AFTER, is_crowded) for x in names}


def _add(panel: Panel, circuit: BaseCircuit, shown: Shown, curves: list[Curve], pen: Pen) -> None:
    """Add a response's curves and limits, and put its worst values on the scale."""
    panel.curves += curves
    now = [(c.f, y) for c in curves if not c.dashed for y in (c.values, c.upper) if y is not None]
    by_band = [np.concatenate([y[(f >= lo) & (f <= hi)] for f, y in now]) for lo, hi in shown.bands]
    heights = np.concatenate(by_band)
    for bound, level, is_upper in shown.levels(heights):
        text = _words(circuit, shown, bound) * (not pen.is_crowded)
        height = bound.criterion.limit if shown.is_wave else level
        # In a panel that curves share, a limit's colour tells which it applies to.
        colour = pen.colour if pen.name and shown.is_wave else "black"
        panel.limits.append(Limit(bound.band, height, is_upper, text, colour))
    if not shown.is_wave:
        levels = [limit.level for limit in panel.limits]
        panel.on_scale += shown.criterion.measure.extent([heights.min()], [heights.max()], levels)
    elif panel.axis == "gain":
        panel.on_scale += [heights.min(), heights.max()]
    else:
        most = 1 if panel.axis == "vswr" else np.inf
        panel.on_scale += [y.max() for y in by_band if NEGLIGIBLE < y.max() < most]


def _words(circuit: BaseCircuit, shown: Shown, bound: Bound) -> str:
    """Say what a limit is: in its goal's words, or of a curve such as S21 by its level in dB."""
    measure, criterion = shown.criterion.measure, bound.criterion
    if not isinstance(measure, Magnitude):
        return bound.words
    if isinstance(circuit, Cascade) and shown.is_wave:
        return f"{bound.goal} {bound.words}"
    sign = "≤" if criterion.is_upper_limit else "≥"
    return f"{s_parameter(measure)} {sign} {measure.shown(criterion.limit):z.4g} dB".lstrip()
