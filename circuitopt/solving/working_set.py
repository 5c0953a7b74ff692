"""The finite set of frequencies and corners that stands in for a specification."""

from collections.abc import Sequence

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.adjoint import Linearised
from circuitopt.circuit.cascade import Cascade, evaluator
from circuitopt.solving.corners import worst_peaks
from circuitopt.solving.peaks import Peaks
from circuitopt.solving.sampling import clustered, measured_points, ripples, thinned
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.specification import Specification, spreads

#: The first samples of a band: this many for each ripple, and at most this many measured points.
PER_RIPPLE, MEASURED_POINTS = 5, 60


def survey(circuit: Cascade, specification: Specification) -> tuple[float, list[Peaks]]:
    """Return the true objective, and the peaks of each of the specification's criteria."""
    spread = spreads(circuit, specification.tolerance)
    peaks = [worst_peaks(circuit, criterion, spread) for criterion in specification.criteria]
    return max(float(found.errors[0]) for found in peaks), peaks


class WorkingSet:
    """For each criterion, some frequencies, each paired with a corner of the tolerance box."""

    def __init__(self, circuit: Cascade, criteria: Sequence[Criterion]) -> None:
        self._circuit, self._criteria = circuit, criteria
        self._f = [_first_samples(circuit, criterion) for criterion in criteria]
        self._factors = [np.ones((len(circuit.variables), f.size)) for f in self._f]
        self._prepare()

    @property
    def size(self) -> int:
        """The number of samples."""
        return self._prepared.f.size

    @property
    def is_partial(self) -> bool:
        """Whether the samples stand in for continuous bands."""
        return any(criterion.bands for criterion in self._criteria)

    def add(self, peaks: Sequence[Peaks], above: float) -> None:
        """Add the peaks that rise above a level."""
        for k, found in enumerate(peaks):
            new = np.flatnonzero(found.errors > above)[: 10 + 3 * len(found.factors)]
            self._f[k] = np.concatenate([self._f[k], found.f[new]])
            self._factors[k] = np.hstack([self._factors[k], found.factors[:, new]])
        self._prepare()

    def residuals(self, values: Floats) -> tuple[Numbers, Numbers]:
        """Return the residuals, and their Jacobian with respect to the variables' values."""
        whole = self._prepared.linearise(values[:, None] * self._all_factors)
        if len(self._criteria) == 1:
            residuals, slopes = self._criteria[0].residuals(whole)
            return residuals, (slopes * self._all_factors).T
        parts = [
            criterion.residuals(Linearised(*(array[..., own] for array in whole)))
            for criterion, own in zip(self._criteria, self._slices, strict=True)
        ]
        slopes = np.hstack([slopes for _, slopes in parts]) * self._all_factors
        return np.concatenate([residuals for residuals, _ in parts]), slopes.T

    def objectives(self, values: Floats) -> Floats:
        """Return the largest error of each circuit in a batch; `values` has a column for each."""
        sweep = self._prepared.sweep(values[:, :, None] * self._all_factors[:, None, :])
        pairs = zip(self._criteria, self._slices, strict=True)
        return np.asarray(np.max([c.errors(sweep)[:, own].max(axis=1) for c, own in pairs], axis=0))

    def _prepare(self) -> None:
        self._prepared = evaluator(self._circuit, np.concatenate(self._f))
        self._all_factors = np.hstack(self._factors)
        ends = np.cumsum([f.size for f in self._f])
        self._slices = [slice(end - f.size, end) for end, f in zip(ends, self._f, strict=True)]


def _first_samples(circuit: Cascade, criterion: Criterion) -> Floats:
    samples = [np.array(criterion.samples)]
    for band in criterion.bands:
        samples.append(clustered(band, PER_RIPPLE * ripples(circuit, band) + 1))
        samples.append(thinned(measured_points(circuit, band), MEASURED_POINTS))
    return np.concatenate(samples)
