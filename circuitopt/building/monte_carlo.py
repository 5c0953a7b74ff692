"""Random circuits within a tolerance, drawn and evaluated a batch at a time."""

from collections.abc import Sequence

import numpy as np
from scipy.special import betaincinv

from circuitopt.arrays import Floats
from circuitopt.circuit.cascade import Cascade, evaluator, has_function, nominal_values
from circuitopt.circuit.evaluator import batches
from circuitopt.solving.peaks import find_peaks, resolved_grid
from circuitopt.solving.sampling import thinned
from circuitopt.specs.criteria import Criterion

CONFIDENCE = 0.95
ENVELOPE_SAMPLES = 500


def sampled_envelope(circuit: Cascade, spread: Floats, f: Floats) -> tuple[Floats, Floats]:
    """Return the least and the greatest |rho| of some random circuits at each of `f` Hz."""
    grid, random = evaluator(circuit, f), np.random.default_rng(0)
    low, high = np.full(f.size, np.inf), np.zeros(f.size)
    for batch in batches(ENVELOPE_SAMPLES, f.size):
        rho = np.abs(grid.sweep(_draw(circuit, spread, batch, random)).reflection)
        low, high = np.minimum(low, rho.min(axis=0)), np.maximum(high, rho.max(axis=0))
    return low, high


def _draw(circuit: Cascade, spread: Floats, batch: slice, random: np.random.Generator) -> Floats:
    """Draw a batch of circuits' values, in the shape that the evaluator takes."""
    offsets = random.uniform(-1, 1, (batch.stop - batch.start, spread.size))
    return (nominal_values(circuit) * (1 + spread * offsets)).T[:, :, None]


def count_passes(
    circuit: Cascade,
    limits: Sequence[Criterion],
    spread: Floats,
    samples: int,
    random: np.random.Generator,
) -> int:
    """Count the random circuits whose errors stay within every limit."""
    grids = [evaluator(circuit, _test_frequencies(circuit, limit)) for limit in limits]
    passed = 0
    for batch in batches(samples, max(grid.f.size for grid in grids)):
        values = _draw(circuit, spread, batch, random)
        pairs = zip(limits, grids, strict=True)
        errors = [limit.errors(grid.sweep(values)).max(axis=1) for limit, grid in pairs]
        passed += int(np.count_nonzero(np.max(errors, axis=0) <= 1 + 1e-12))
    return passed


def _test_frequencies(circuit: Cascade, limit: Criterion) -> Floats:
    """Return the frequencies at which samples are tested: a fine grid and the nominal peaks."""
    grids = [resolved_grid(circuit, band) for band in limit.bands]
    if has_function(circuit):
        grids = [thinned(grid, 500) for grid in grids]
    return np.unique(np.concatenate([limit.samples, *grids, find_peaks(circuit, limit).f]))


def clopper_pearson(passed: int, samples: int) -> tuple[float, float]:
    """Return the exact confidence interval of a yield."""
    tail, failed = (1 - CONFIDENCE) / 2, samples - passed
    low = betaincinv(passed, failed + 1, tail) if passed else 0.0
    high = betaincinv(passed + 1, failed, 1 - tail) if failed else 1.0
    return float(low), float(high)
