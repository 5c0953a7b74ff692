"""The true maxima of an error function over continuous bands."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.adjoint import Sweep
from circuitopt.circuit.cascade import (
    Cascade,
    evaluator,
    has_function,
    measured_data,
    nominal_values,
)
from circuitopt.solving.sampling import scan_grid
from circuitopt.specs.criteria import Criterion
from circuitopt.units import Band

#: An interval is split while the response changes across it by more than this, relatively.
JUMP = 0.3
MAX_SPLITS, MAX_POINTS = 12, 20_000
#: Each zoom narrows a peak's bracket fourfold. These leave a relative error near 1e-9, where the
#: response is smooth, and where it may have kinks that would mislead the final parabola.
ZOOMS_IF_SMOOTH, ZOOMS_IF_KINKED = 2, 6
MAX_PEAKS = 300


class Peaks(NamedTuple):
    """Local maxima, highest first. `factors` scale the variables to each one's worst corner."""

    f: Floats
    errors: Floats
    factors: Floats


def find_peaks(circuit: Cascade, criterion: Criterion, corners: Floats | None = None) -> Peaks:
    """Find the peaks of the error or, given `corners`, of its envelope over them.

    `corners` has a row for each variable and a column of factors for each corner.
    """
    nominal = nominal_values(circuit)
    values = None if corners is None else (nominal[:, None] * corners)[:, :, None]

    def sweep(f: Floats) -> Sweep:
        return evaluator(circuit, f).sweep(values)

    def envelope(f: Floats) -> Floats:
        return np.asarray(np.atleast_2d(criterion.errors(sweep(f))).max(axis=0))

    if criterion.samples:
        f = np.array(criterion.samples)
        errors = envelope(f)
    else:
        brackets = [_brackets(*_resolved(sweep, circuit, b, criterion)) for b in criterion.bands]
        kinked = measured_data(circuit) or has_function(circuit)
        zooms = ZOOMS_IF_KINKED if kinked else ZOOMS_IF_SMOOTH
        f, errors = _zoom(envelope, np.concatenate(brackets), zooms)
    order = np.argsort(-errors, kind="stable")[:MAX_PEAKS]
    f, errors = f[order], errors[order]
    if corners is None:
        return Peaks(f, errors, np.ones((nominal.size, f.size)))
    return Peaks(f, errors, corners[:, np.atleast_2d(criterion.errors(sweep(f))).argmax(axis=0)])


def resolved_grid(circuit: Cascade, band: Band) -> Floats:
    """Return frequencies that resolve the circuit's response in `band`, resonances included."""

    def sweep(f: Floats) -> Sweep:
        return evaluator(circuit, f).sweep()

    return _resolved(sweep, circuit, band, Criterion("reflection"))[0]


def _resolved(
    sweep: Callable[[Floats], Sweep], circuit: Cascade, band: Band, criterion: Criterion
) -> tuple[Floats, Floats]:
    """Scan the band, and split the intervals that hide a resonance.

    However narrow a resonance is, the transmission's phase turns by half a circle across it, so
    it shows between any two samples on either side. (A stub's notch does not, but is on the grid.)
    """

    def observe(f: Floats) -> Floats:
        at = sweep(f)
        seen = at.phase, at.reflection * at.phase.conj(), criterion.errors(at)
        return np.array([np.atleast_2d(part) for part in seen])

    f = scan_grid(circuit, band)
    seen, budget = observe(f), MAX_POINTS
    for _ in range(MAX_SPLITS):
        sizes = np.abs(seen[:2]).max(axis=(1, 2), keepdims=True)
        jumps = (np.abs(np.diff(seen[:2])) > JUMP * sizes + 1e-12).any(axis=(0, 1))
        coarse = np.flatnonzero(jumps & (np.diff(f) > 1e-12 * f[1:]) & (f[:-1] > 0))
        budget -= 3 * coarse.size
        if not coarse.size or budget < 0:
            break
        extra = (f[coarse, None] + np.diff(f)[coarse, None] * [0.25, 0.5, 0.75]).ravel()
        at = np.repeat(coarse + 1, 3)
        f, seen = np.insert(f, at, extra), np.insert(seen, at, observe(extra), axis=2)
    return f, seen[2].real.max(axis=0)


def _brackets(f: Floats, errors: Floats) -> Floats:
    """Return a row (left, peak, right) for each of the highest local maxima of the samples."""
    padded = np.r_[-np.inf, errors, -np.inf]
    peaks = np.flatnonzero((errors > padded[:-2]) & (errors >= padded[2:]))
    peaks = peaks[np.argsort(-errors[peaks], kind="stable")[:MAX_PEAKS]]
    return np.column_stack([f.take(peaks + shift, mode="clip") for shift in (-1, 0, 1)])


def _zoom(
    envelope: Callable[[Floats], Floats], brackets: Floats, zooms: int
) -> tuple[Floats, Floats]:
    """Narrow all the brackets at once, and end on a parabola's vertex if that is higher.

    The best sample always stays among the next ones, so a peak at a kink is found exactly.
    """
    steps, rows = np.linspace(-1, 1, 9), np.arange(len(brackets))[:, None]
    for _ in range(zooms):
        left, peak, right = brackets.T[:, :, None]
        f = (peak + steps * np.where(steps < 0, peak - left, right - peak)).clip(left, right)
        errors = envelope(f.ravel()).reshape(f.shape)
        # At a band's edge half of the samples coincide with the peak, which must win the tie.
        best = np.where(errors.max(axis=1) > errors[:, 4], errors.argmax(axis=1), 4)[:, None]
        around = rows, (best + np.array([-1, 0, 1])).clip(0, steps.size - 1)
        brackets, heights = f[around], errors[around]
    (left, peak, right), (before, top, after) = brackets.T, heights.T
    rise, fall = (top - before) * (right - peak), (top - after) * (peak - left)
    share = rise / np.where(rise + fall > 0, rise + fall, 1.0)
    vertex = ((left + peak + share * (right - left)) / 2).clip(left, right)
    there = envelope(vertex)
    return np.where(there > top, vertex, peak), np.maximum(there, top)
