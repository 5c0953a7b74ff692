"""Random circuits within a tolerance, drawn and evaluated a batch at a time."""

import sys
from collections.abc import Iterator, Sequence

import numpy as np
import scipy
from numpy.typing import NDArray

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.deviation import at_corners
from circuitopt.circuit.ports import Ports
from circuitopt.circuit.response import batches
from circuitopt.progress import progress_bar
from circuitopt.solving.peaks import find_peaks, resolved_grid
from circuitopt.solving.sampling import thinned
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.measure import Measure

CONFIDENCE = 0.95
ENVELOPE_SAMPLES, DRAWN_AT_ONCE = 500, 1000
#: An error up to this is within its limit, give or take rounding.
PASS = 1 + 1e-12
#: The screen starts with this many points, and the peaks of this many circuits. More of either
#: would slow every run a little, and leave fewer circuits to be tested in full.
SCREEN_POINTS, PILOTS = 150, 40
SAFETY_FACTOR = 4.0


def sampled_envelope(
    circuit: BaseCircuit, measure: Measure, spread: Floats, f: Floats
) -> tuple[Floats, Floats]:
    """Return the least and the greatest measure of some random circuits at each of `f` Hz."""
    grid, random = circuit.evaluator(f), np.random.default_rng(0)
    low, high = np.full(f.size, np.inf), np.full(f.size, -np.inf)
    for batch in batches(ENVELOPE_SAMPLES, grid.size):
        rows = measure.values(grid.sweep(_draw(circuit, spread, batch, random))).reshape(-1, f.size)
        low, high = np.minimum(low, rows.min(axis=0)), np.maximum(high, rows.max(axis=0))
    return low, high


def _draw(
    circuit: BaseCircuit, spread: Floats, batch: slice, random: np.random.Generator
) -> Floats:
    """Draw a batch of circuits' values, in the shape that the evaluator takes."""
    offsets = random.uniform(-1, 1, (batch.stop - batch.start, spread.size))
    return at_corners(circuit.netlist.values[:, None], (1 + spread * offsets).T)[:, :, None]


def count_passes(
    circuit: BaseCircuit,
    limits: Sequence[Criterion],
    spread: Floats,
    samples: int,
    random: np.random.Generator,
    progress: bool,
) -> int:
    """Count the random circuits whose errors stay within every limit."""
    tests, passed = [_Test(circuit, limit, spread) for limit in limits], 0
    with progress_bar("sampling", samples, shown=progress) as bar:
        for start in range(0, samples, DRAWN_AT_ONCE):
            batch = slice(start, min(start + DRAWN_AT_ONCE, samples))
            values = _draw(circuit, spread, batch, random)
            for test in tests:
                values = values[:, test.passes(values)]
            passed += values.shape[1]
            bar.update(batch.stop - batch.start)
    return passed


class _Test:
    """Whether circuits keep within one limit, at a fine grid and at every measured point.

    Dense data has far more points than can matter, so most circuits are decided on a screen: a
    coarse grid, and the points at which pilot circuits had their peaks. A circuit that fails there
    has failed. One that passes is tested at every point, unless its margin is several times the
    most by which the screen has ever missed a peak.
    """

    def __init__(self, circuit: BaseCircuit, limit: Criterion, spread: Floats) -> None:
        self._limit, self._circuit = limit, circuit
        circuit = limit.terminated(circuit)
        self._all = circuit.terminations.flat_ports(_test_frequencies(circuit, limit))
        count = self._all.f.size
        self._screen = np.ones(count, dtype=bool)
        self._most_missed = 0.0
        if count > 2 * SCREEN_POINTS:
            self._screen[:] = False
            self._screen[np.linspace(0, count - 1, SCREEN_POINTS).round().astype(int)] = True
            # The first pilots fill the screen, and the others measure what it still misses.
            pilots = _draw(circuit, spread, slice(0, 2 * PILOTS), np.random.default_rng(0))
            self._in_full(pilots[:, :PILOTS])
            self._most_missed = 0.0
            self._in_full(pilots[:, PILOTS:])

    def passes(self, values: Floats) -> NDArray[np.bool_]:
        """Test each circuit; `values` has a column for each."""
        screen = self._all.at(self._screen)
        worst = np.concatenate([[], *(e.max(axis=1) for e in self._errors(screen, values))])
        doubtful = (worst <= PASS) & (worst > PASS - SAFETY_FACTOR * self._most_missed)
        worst[doubtful] = self._in_full(values[:, doubtful])
        return np.asarray(worst <= PASS)

    def _in_full(self, values: Floats) -> list[float]:
        """Return each circuit's largest error over all points, and add its peak to the screen."""
        worst: list[float] = []
        for errors in self._errors(self._all, values):
            missed = errors.max(axis=1) - errors[:, self._screen].max(axis=1)
            self._most_missed = max(self._most_missed, missed.max())
            self._screen[errors.argmax(axis=1)] = True
            worst.extend(errors.max(axis=1))
        return worst

    def _errors(self, ports: Ports, values: Floats) -> Iterator[Floats]:
        evaluator = self._circuit.evaluator_at(ports)
        for batch in batches(values.shape[1], evaluator.size):
            yield self._limit.errors(evaluator.sweep(values[:, batch]))


def _test_frequencies(circuit: BaseCircuit, limit: Criterion) -> Floats:
    """Return the frequencies at which samples are tested: a fine grid and the nominal peaks."""
    most = 500 if circuit.terminations.has_function else sys.maxsize
    grid = limit.frequencies(lambda band: thinned(resolved_grid(circuit, band), most))
    return np.unique(np.concatenate([grid, find_peaks(circuit, limit).f]))


def clopper_pearson(passed: int, samples: int) -> tuple[float, float]:
    """Return the exact confidence interval of a yield."""
    tail, failed = (1 - CONFIDENCE) / 2, samples - passed
    low = scipy.special.betaincinv(passed, failed + 1, tail) if passed else 0.0
    high = scipy.special.betaincinv(passed + 1, failed, 1 - tail) if failed else 1.0
    return float(low), float(high)
