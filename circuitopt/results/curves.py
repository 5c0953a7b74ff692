"""A circuit's responses, as things to draw."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from circuitopt.arrays import Floats, Values
from circuitopt.circuit.base import BaseCircuit
from circuitopt.plots import figures
from circuitopt.plots.response import Curve
from circuitopt.solving.peaks import find_peaks
from circuitopt.solving.responses import Shown
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.specification import Specification
from circuitopt.units import Band


def state_styles(circuit: BaseCircuit, label: str, colour: str) -> list[tuple[str, str]]:
    """Return a label and a colour for each state of the load; too many states look alike."""
    names = circuit.terminations.state_names
    if len(names) > len(figures.SERIES):
        return [(f"{label}, {len(names)} states", colour)] * len(names)
    pairs = zip(names, figures.SERIES, strict=False)
    return [(f"{label}, {name}", own) for name, own in pairs] or [(label, colour)]


def heights(shown: Shown, values: Values) -> Floats:
    """Return values as a panel takes them. For a wave's magnitudes it has a choice of scales."""
    return np.asarray(values) if shown.is_wave else shown.criterion.measure.shown(values)


def samples_in(specification: Specification, bands: Sequence[Band]) -> list[float]:
    """Return those of the specification's samples that lie in the bands."""
    return [f for f in specification.frequencies if any(lo <= f <= hi for lo, hi in bands)]


def response_curves(
    circuit: BaseCircuit, shown: Shown, f: Floats, label: str, colour: str
) -> list[Curve]:
    """Return a curve for each state, at `f` Hz."""
    response = shown.criterion.terminated(circuit).evaluator(f).sweep()
    rows = np.atleast_2d(heights(shown, shown.criterion.measure.values(response)))
    return [Curve(label, f, row, colour) for row in rows]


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
