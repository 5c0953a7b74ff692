"""A circuit's responses and a goal's limits, as things to draw."""

import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np

from circuitopt.arrays import Floats, Values
from circuitopt.circuit.base import BaseCircuit
from circuitopt.plots import figures
from circuitopt.plots.response import Curve, Limit
from circuitopt.solving.peaks import find_peaks, resolved_grid
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.goals import Goal
from circuitopt.specs.goals.reflection import Reflection
from circuitopt.specs.goals.transmission import Transmission
from circuitopt.specs.measure import Measure
from circuitopt.specs.specification import Specification
from circuitopt.units import Band


def state_styles(circuit: BaseCircuit, label: str, colour: str) -> list[tuple[str, str]]:
    """Return a label and a colour for each state of the load; too many states look alike."""
    names = circuit.terminations.state_names
    if len(names) > len(figures.SERIES):
        return [(f"{label}, {len(names)} states", colour)] * len(names)
    pairs = zip(names, figures.SERIES, strict=False)
    return [(f"{label}, {name}", own) for name, own in pairs] or [(label, colour)]


def has_own_panel(measure: Measure) -> bool:
    """Whether a measure is drawn by itself. Reflections and transmissions share their panels."""
    return not isinstance(measure, Reflection | Transmission)


def heights(measure: Measure, values: Values) -> Floats:
    """Return values as a panel takes them. A shared panel has a choice of scales for magnitudes."""
    return measure.shown(values) if has_own_panel(measure) else np.asarray(values)


def goal_limits(goal: Goal, bands: Sequence[Band]) -> Iterator[Limit]:
    """Yield the limits of a goal for a reflection or a transmission, in some of its bands."""
    for criterion, words in zip(goal.criteria, goal.limits_in_words("≥", "≤"), strict=True):
        text, is_upper = f"{goal.name} {words}", criterion.is_upper_limit
        yield from (Limit(band, criterion.limit, is_upper, text) for band in bands)


def limits_by_measure(goal: Goal, circuit: BaseCircuit) -> list[tuple[Criterion, list[Limit]]]:
    """Return an error function for each of a goal's measures, with the limits on that measure."""
    if not has_own_panel(goal.measure):
        return [(goal.criteria[0], list(goal_limits(goal, goal.bands)))]
    found: dict[Measure, tuple[Criterion, list[Limit]]] = {}
    circuit = goal.terminated(circuit)
    response = circuit.evaluator(np.hstack([resolved_grid(circuit, b) for b in goal.bands])).sweep()
    for criterion, words in zip(goal.criteria, goal.limits_in_words("≥", "≤"), strict=True):
        measure = criterion.measure
        limits = found.setdefault(measure, (criterion, []))[1]
        for k, line in enumerate(criterion.levels(measure.shown(measure.values(response)))):
            limits += [Limit(band, *line, "" if k else words) for band in goal.bands]
    return list(found.values())


def samples_in(specification: Specification, bands: Sequence[Band]) -> list[float]:
    """Return those of the specification's samples that lie in the bands."""
    return [f for f in specification.frequencies if any(lo <= f <= hi for lo, hi in bands)]


def before_curves(circuit: BaseCircuit, measure: Measure, f: Floats, label: str) -> list[Curve]:
    """Return a dashed curve for each state, all with one label."""
    curves = response_curves(circuit, measure, f, label, figures.BEFORE)
    return [curve._replace(label=label, dashed=True) for curve in curves]


def response_curves(
    circuit: BaseCircuit, measure: Measure, f: Floats, label: str, colour: str
) -> list[Curve]:
    """Return a curve for each state. Only "before" and "after" have a colour for each."""
    rows = np.atleast_2d(heights(measure, measure.values(circuit.evaluator(f).sweep())))
    by_state = colour in (figures.BEFORE, figures.AFTER)
    styles = state_styles(circuit, label, colour) if by_state else [(label, colour)] * len(rows)
    return [Curve(name, f, row, own) for (name, own), row in zip(styles, rows, strict=True)]


def highest_peak(
    circuit: BaseCircuit, criterion: Criterion, bands: Sequence[Band]
) -> tuple[float, float]:
    """Return the frequency and the height of the criterion's highest peak in some of its bands."""
    samples = [f for f in criterion.samples if any(lo <= f <= hi for lo, hi in bands)]
    own = tuple(band for band in criterion.bands if band in bands)
    peaks = find_peaks(circuit, dataclasses.replace(criterion, bands=own, samples=tuple(samples)))
    return float(peaks.f[0]), float(peaks.errors[0])


def values_within(curves: Sequence[Curve], bands: Sequence[Band]) -> Floats:
    """Return the curves' values in the bands."""
    return np.concatenate([c.values[(c.f >= lo) & (c.f <= hi)] for c in curves for lo, hi in bands])
