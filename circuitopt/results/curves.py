"""A circuit's responses and a goal's limits, as things to draw."""

import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.cascade import Cascade
from circuitopt.plots import figures
from circuitopt.plots.response import Curve, Limit, scaled
from circuitopt.solving.peaks import find_peaks
from circuitopt.specs.criteria import Criterion, Response
from circuitopt.specs.goals import Goal
from circuitopt.specs.specification import Specification
from circuitopt.units import Band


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


def before_curves(circuit: Cascade, response: Response, f: Floats, label: str) -> list[Curve]:
    """Return a dashed curve for each state, all with one label."""
    curves = response_curves(circuit, response, f, label, figures.BEFORE)
    return [curve._replace(label=label, dashed=True) for curve in curves]


def response_curves(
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


def highest_peak(
    circuit: Cascade, criterion: Criterion, bands: Sequence[Band]
) -> tuple[float, float]:
    """Return the frequency and the height of the criterion's highest peak in some of its bands."""
    samples = [f for f in criterion.samples if any(lo <= f <= hi for lo, hi in bands)]
    own = tuple(band for band in criterion.bands if band in bands)
    peaks = find_peaks(circuit, dataclasses.replace(criterion, bands=own, samples=tuple(samples)))
    return float(peaks.f[0]), float(peaks.errors[0])


def values_within(curves: Sequence[Curve], bands: Sequence[Band]) -> Floats:
    """Return the curves' values in the bands."""
    return np.concatenate([c.values[(c.f >= lo) & (c.f <= hi)] for c in curves for lo, hi in bands])
