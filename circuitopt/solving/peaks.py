"""The true maxima of an error function over continuous bands."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from circuitopt.arrays import Floats, Indices, Numbers
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.deviation import at_corners
from circuitopt.circuit.response import Response
from circuitopt.solving.sampling import measured_points, scan_grid
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.goals.delay import Ripple
from circuitopt.units import Band

#: An interval is split while the response changes across it by more than this, relatively.
JUMP = 0.3
MAX_SPLITS, MAX_POINTS = 12, 20_000
#: Each zoom narrows a peak's bracket fourfold. These leave a relative error near 1e-9, where the
#: response is smooth between samples, and where a function may have a kink anywhere.
ZOOMS_IF_SMOOTH, ZOOMS_IF_KINKED = 2, 6
#: Where a zoom samples each side of a peak.
_STEPS = np.linspace(-1, 1, 9)
#: Interpolated data has its kinks on the samples, and two more steps next to zero show at once
#: whether a peak is such a kink, or the band's edge. A formula gets none: its ripple can be so low
#: that rounding would decide on which side of them the peak lies.
_STEPS_ON_DATA = np.sort([*_STEPS, -1e-5, 1e-5])
MAX_PEAKS = 300
#: A ripple is followed in so many curves, each with so many crests and troughs. More would spare an
#: optimiser rounds, and give it more samples.
SWINGING_CURVES, SWINGS = 4, 6

#: For each band, some frequencies and a function's values there.
Scans: TypeAlias = Sequence[tuple[Floats, Floats]]


class Peaks(NamedTuple):
    """Local maxima, highest first, each with its state of the load and its worst corner.

    `factors` has a row for each variable, and scales it to that corner. A board's may follow.
    A ripple's peak is a pair of frequencies, and `partners` has the second.
    """

    f: Floats
    errors: Floats
    states: Indices
    factors: Floats
    partners: Floats | None = None


def find_peaks(circuit: BaseCircuit, criterion: Criterion, corners: Floats | None = None) -> Peaks:
    """Find the peaks of the error's envelope over the load's states and any `corners`.

    `corners` has a row for each variable and a column of factors for each corner.
    """
    return _peaks_of_all(criterion.terminated(circuit), [criterion], corners)[0]


def peaks_of_each(circuit: BaseCircuit, criteria: Sequence[Criterion]) -> list[Peaks]:
    """Find each error's nominal peaks. Those with the circuit's terminations share sweeps."""
    alike = [c for c in criteria if c.terminated(circuit) is circuit and not isinstance(c, Ripple)]
    found = dict(zip(alike, _peaks_of_all(circuit, alike, None), strict=True)) if alike else {}
    return [found[each] if each in found else find_peaks(circuit, each) for each in criteria]


def _peaks_of_all(
    circuit: BaseCircuit, criteria: Sequence[Criterion], corners: Floats | None
) -> list[Peaks]:
    """Find the peaks of several errors, or of one ripple, with one sweep for each step."""
    nominal, count = circuit.netlist.values, circuit.terminations.state_count
    values = None if corners is None else at_corners(nominal[:, None], corners)[:, :, None]

    def sweep(f: Floats, among: slice = slice(None)) -> Response:
        return circuit.evaluator(f).sweep(None if values is None else values[:, among])

    def curves(f: Floats, runs: Sequence[int]) -> Floats:
        """Return each error on its own run of the frequencies, with a row for each curve."""
        response = sweep(f)
        if len(criteria) == 1:
            return criteria[0].errors(response).reshape(-1, f.size)
        parts = zip(criteria, runs, itertools.accumulate(runs), strict=True)
        return np.hstack(
            [c.errors(response.at(slice(end - n, end))).reshape(-1, n) for c, n, end in parts if n]
        )

    def peaks(f: Floats, errors: Floats, worst: Indices, partners: Floats | None = None) -> Peaks:
        corner, state = np.divmod(worst, count)
        factors = np.ones((nominal.size, f.size)) if corners is None else corners[:, corner]
        return Peaks(f, errors, state, factors, partners)

    scans: dict[Criterion, list[tuple[Floats, Floats]]] = {each: [] for each in criteria}
    for band in dict.fromkeys(band for each in criteria for band in each.bands):
        own = [each for each in criteria if band in each.bands]
        f, errors = _resolved(sweep, circuit, band, own)
        for each, row in zip(own, errors, strict=True):
            scans[each].append((f, row))
    if isinstance(ripple := criteria[0], Ripple):
        f, partners, errors, worst = _swings(circuit, ripple, sweep, [f for f, _ in scans[ripple]])
        return [peaks(f, errors, worst, partners)]
    found = _maxima(circuit, lambda f, runs: curves(f, runs).max(axis=0), scans)
    runs = [f.size for f, _ in found]
    if corners is None and count == 1:
        worst = np.zeros(sum(runs), int)
    else:
        worst = curves(np.concatenate([f for f, _ in found]), runs).argmax(axis=0)
    return [peaks(*own, at) for own, at in zip(found, _split(worst, runs), strict=True)]


def _maxima(
    circuit: BaseCircuit,
    envelope: Callable[[Floats, Sequence[int]], Floats],
    scans: Mapping[Criterion, Scans],
) -> list[tuple[Floats, Floats]]:
    """Return where each criterion's maxima are and how high, the highest first.

    `envelope` takes a run of frequencies for each criterion, and the lengths of those runs.
    """
    found = []
    if any(runs := [len(each.samples) for each in scans]):
        f = np.concatenate([each.samples for each in scans])
        found.append(_split(np.array([f, envelope(f, runs)]), runs))
    brackets = [[_brackets(*scan) for scan in own] for own in scans.values()]
    if total := sum(rows := [sum(map(len, own)) for own in brackets]):
        on_data = any(measured_points(circuit, band).size for each in scans for band in each.bands)
        jumps = on_data and any(each.measure.jumps_on_data for each in scans)
        zoomed = _zoom(
            lambda f: envelope(f, [f.size // total * count for count in rows]),
            np.concatenate([each for own in brackets for each in own]),
            ZOOMS_IF_KINKED if circuit.terminations.has_function or jumps else ZOOMS_IF_SMOOTH,
            on_data,
        )
        found.append(_split(np.array(zoomed), rows))
    joined = (np.hstack(parts) for parts in zip(*found, strict=True))
    highest = (own[:, np.argsort(-own[1], kind="stable")[:MAX_PEAKS]] for own in joined)
    return [(f, heights) for f, heights in highest]


def _split(array: Numbers, runs: Sequence[int]) -> list[Numbers]:
    return [
        array[..., end - n : end] for n, end in zip(runs, itertools.accumulate(runs), strict=True)
    ]


def _swings(
    circuit: BaseCircuit,
    ripple: Ripple,
    sweep: Callable[[Floats, slice], Response],
    grids: Sequence[Floats],
) -> tuple[Floats, Floats, Floats, Indices]:
    """Pair the crests of a curve with its troughs, in the states and corners where it varies most.

    Return each pair's two frequencies, its error and the number of its curve, the highest first.
    """

    def curves(f: Floats, corners: slice = slice(None)) -> Floats:
        return ripple.measure.values(sweep(f, corners)).reshape(-1, f.size)

    def extremes(row: int, sign: int) -> Floats:
        corner, state = divmod(row, circuit.terminations.state_count)
        alone = slice(corner, corner + 1)
        scans = [(f, sign * own[row]) for f, own in zip(grids, scanned, strict=False)]
        (found,) = _maxima(circuit, lambda f, _: sign * curves(f, alone)[state], {ripple: scans})
        return np.array(found)[:, :SWINGS]

    scanned = [curves(f) for f in (*grids, np.array(ripple.samples)) if f.size]
    pairs = []
    for row in np.argsort(-np.ptp(np.hstack(scanned), axis=1))[:SWINGING_CURVES]:
        (crests, tops), (troughs, depths) = extremes(row, 1)[:, :, None], extremes(row, -1)
        pairs.append(np.reshape(np.broadcast_arrays(crests, troughs, tops + depths, row), (4, -1)))
    found = np.hstack(pairs)
    first, second, sizes, rows = found[:, np.argsort(-found[2], kind="stable")]
    # The optimiser samples around the first of a pair, so let that be the one that can move.
    is_fixed = np.isin(first, ripple.bands)
    first, second = np.where(is_fixed, [second, first], [first, second])
    return first, second, ripple.errors_of(np.abs(sizes)), rows.astype(int)


def highest(circuit: BaseCircuit, criterion: Criterion) -> float:
    """Return the nominal circuit's largest error."""
    return float(find_peaks(circuit, criterion).errors[0])


def highest_of_each(
    circuit: BaseCircuit, where: Criterion, measure: Callable[[Response], Floats]
) -> Floats:
    """Return the maximum of each row of a `measure`, over a criterion's bands and the states."""
    circuit = where.terminated(circuit)

    def curves(f: Floats) -> Floats:
        found = measure(circuit.evaluator(f).sweep())
        return np.asarray(found.reshape(len(found), -1, f.size).max(axis=1))

    found = [curves(np.array(where.samples)).max(axis=1)] if where.samples else []
    for band in where.bands:
        f = resolved_grid(circuit, band)
        # Each row's few highest peaks on the grid are followed; the first fills up for any lacking.
        brackets = np.concatenate([np.resize(_brackets(f, row), (3, 3)) for row in curves(f)])

        def own(f: Floats, count: int = len(brackets)) -> Floats:
            distinct, places = np.unique(f, return_inverse=True)
            return np.asarray(curves(distinct)[np.arange(f.size) // (3 * f.size // count), places])

        heights = _zoom(
            own, brackets, ZOOMS_IF_KINKED // 2, bool(measured_points(circuit, band).size)
        )[1]
        found.append(heights.reshape(-1, 3).max(axis=1))
    return np.asarray(np.max(found, axis=0))


def resolved_grid(circuit: BaseCircuit, band: Band) -> Floats:
    """Return frequencies that resolve the circuit's response in `band`, resonances included."""
    if band.lo == band.hi:
        return np.array([band.lo])

    def sweep(f: Floats) -> Response:
        return circuit.evaluator(f).sweep()

    return _resolved(sweep, circuit, band, [])[0]


def _resolved(
    sweep: Callable[[Floats], Response],
    circuit: BaseCircuit,
    band: Band,
    criteria: Sequence[Criterion],
) -> tuple[Floats, Floats]:
    """Scan the band, and split the intervals that hide a resonance. Each error gets a row.

    However narrow a resonance is, the transmission's phase turns by half a circle across it, so
    it shows between any two samples on either side. (A stub's notch does not, but is on the grid.)
    """

    def observe(f: Floats) -> Floats:
        at = sweep(f)
        seen = at.phase, at.s(0, 0) * at.phase.conj(), *(each.errors(at) for each in criteria)
        return np.array([part.reshape(-1, f.size) for part in seen])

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
    return f, seen[2:].real.max(axis=1)


def _brackets(f: Floats, errors: Floats) -> Floats:
    """Return a row (left, peak, right) for each of the highest local maxima of the samples."""
    padded = np.r_[-np.inf, errors, -np.inf]
    peaks = np.flatnonzero((errors > padded[:-2]) & (errors >= padded[2:]))
    peaks = peaks[np.argsort(-errors[peaks], kind="stable")[:MAX_PEAKS]]
    return np.column_stack([f.take(peaks + shift, mode="clip") for shift in (-1, 0, 1)])


def _zoom(
    envelope: Callable[[Floats], Floats], brackets: Floats, zooms: int, on_data: bool
) -> tuple[Floats, Floats]:
    """Narrow all the brackets at once, and end on a parabola's vertex if that is higher.

    The best sample always stays among the next ones, so a peak at a kink is found exactly.
    """
    steps = _STEPS_ON_DATA if on_data else _STEPS
    middle, rows = steps.size // 2, np.arange(len(brackets))[:, None]
    for _ in range(zooms):
        left, peak, right = brackets.T[:, :, None]
        f = (peak + steps * np.where(steps < 0, peak - left, right - peak)).clip(left, right)
        errors = envelope(f.ravel()).reshape(f.shape)
        # At a band's edge half of the samples coincide with the peak, which must win the tie.
        best = np.where(errors.max(axis=1) > errors[:, middle], errors.argmax(axis=1), middle)
        if on_data and (best == middle).all():
            return peak[:, 0], errors[:, middle]
        around = rows, (best[:, None] + np.array([-1, 0, 1])).clip(0, steps.size - 1)
        brackets, heights = f[around], errors[around]
    (left, peak, right), (before, top, after) = brackets.T, heights.T
    rise, fall = (top - before) * (right - peak), (top - after) * (peak - left)
    share = rise / np.where(rise + fall > 0, rise + fall, 1.0)
    vertex = ((left + peak + share * (right - left)) / 2).clip(left, right)
    there = envelope(vertex)
    return np.where(there > top, vertex, peak), np.maximum(there, top)
