"""The finite set of frequencies, states and corners that stands in for a specification."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Indices, Numbers
from circuitopt.circuit.adjoint import Ports
from circuitopt.circuit.base import BaseCircuit
from circuitopt.solving.peaks import Peaks
from circuitopt.solving.sampling import clustered, measured_points, ripples, thinned
from circuitopt.solving.survey import excess, score
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.specification import Specification

#: The first samples of a band: this many for each ripple, and at most this many measured points.
PER_RIPPLE, MEASURED_POINTS = 5, 60
#: A constraint's peaks join the samples once their error is above this; the limit is 1.
NEAR_LIMIT = 0.9
#: With up to this many variables, a further sample costs far less than a further round.
FEW_VARIABLES = 12
#: Where a peak is sampled, as shares of the way to the nearest sample so far.
_AROUND = np.array([-0.6, -0.3, -0.1, 0, 0.1, 0.3, 0.6])


class _Samples(NamedTuple):
    """Frequencies, each with a state of the load and a column of factors for the variables."""

    f: Floats
    states: Indices
    factors: Floats


class Linearisation(NamedTuple):
    """The objective's residuals and the constraints' excesses, each with its Jacobian."""

    residuals: Numbers
    jacobian: Numbers
    excesses: Floats
    excess_jacobian: Floats


class WorkingSet:
    """Samples of each criterion and constraint, all evaluated in one sweep."""

    def __init__(self, circuit: BaseCircuit, specification: Specification) -> None:
        self._circuit, self._objectives = circuit, len(specification.criteria)
        self._criteria = specification.criteria + specification.constraints
        self._circuits = [criterion.terminated(circuit) for criterion in self._criteria]
        self._samples = list(map(_first_samples, self._circuits, self._criteria))
        self._needs_output = any(criterion.needs_output for criterion in self._criteria)
        self._prepare()

    @property
    def size(self) -> int:
        """The number of samples."""
        return self._evaluator.size

    @property
    def is_partial(self) -> bool:
        """Whether the samples stand in for continuous bands."""
        return any(criterion.bands for criterion in self._criteria)

    def add(self, peaks: Sequence[Peaks], above: float) -> None:
        """Add the objective's peaks that rise above a level, and the constraints' near 1."""
        for k, (found, old) in enumerate(zip(peaks, self._samples, strict=True)):
            level = above if k < self._objectives else NEAR_LIMIT
            new = np.flatnonzero(found.errors > level)[: 10 + 3 * len(found.factors)]
            f = found.f[new]
            if self._criteria[k].bands and 0 < new.size <= len(found.factors) <= FEW_VARIABLES:
                f, new = _surrounded(f, new, old.f)
            self._samples[k] = _Samples(
                np.concatenate([old.f, f]),
                np.concatenate([old.states, found.states[new]]),
                np.hstack([old.factors, found.factors[:, new]]),
            )
        self._prepare()

    def linearise(self, values: Floats) -> Linearisation:
        """Evaluate at the variables' `values`. The Jacobians have a column for each."""
        at = self._evaluator.linearise(values[:, None] * self._factors)
        residuals, slopes = [], []
        for k, (criterion, points) in enumerate(zip(self._criteria, self._slices, strict=True)):
            measure = criterion.residuals if k < self._objectives else criterion.moduli
            own, own_slopes = measure(*at, points)
            residuals.append(own)
            slopes.append(own_slopes)
        rows, jacobian = np.concatenate(residuals), (np.hstack(slopes) * self._factors).T
        split = self._slices[self._objectives - 1].stop
        errors, error_jacobian = rows[split:].real, jacobian[split:].real
        excess_jacobian = error_jacobian * (2 / (1 + errors))[:, None]
        return Linearisation(rows[:split], jacobian[:split], excess(errors), excess_jacobian)

    def scores(self, values: Floats) -> Floats:
        """Return a lower bound of each circuit's `Survey.score`; `values` has a column for each."""
        sweep = self._evaluator.sweep(values[:, :, None] * self._factors[:, None, :])
        pairs = zip(self._criteria, self._slices, strict=True)
        worst = np.array([criterion.errors(sweep, own).max(axis=1) for criterion, own in pairs])
        violations = excess(worst[self._objectives :]).max(axis=0, initial=0.0)
        return score(worst[: self._objectives].max(axis=0), violations)

    def _prepare(self) -> None:
        pairs = zip(self._circuits, self._samples, strict=True)
        ports = [circuit.terminations.ports(own.f, own.states) for circuit, own in pairs]
        self._evaluator = self._circuit.evaluator_at(Ports.joined(ports))
        self._factors = np.hstack([own.factors for own in self._samples])
        ends = np.cumsum([own.f.size for own in ports]).tolist()
        self._slices = list(map(slice, [0, *ends], ends))


def _surrounded(f: Floats, peaks: Indices, samples: Floats) -> tuple[Floats, Indices]:
    """Return frequencies about each peak that lies between samples, and the peak that each is for.

    With no more peaks than variables, the next optimum moves a peak to midway between two samples.
    One new sample would only halve that gap.
    """
    gaps = np.abs(f[:, None] - samples).min(axis=1)
    rows, columns = np.nonzero((gaps > 0)[:, None] | (_AROUND == 0))
    return f[rows] + gaps[rows] * _AROUND[columns], peaks[rows]


def _first_samples(circuit: BaseCircuit, criterion: Criterion) -> _Samples:
    count, grids = len(circuit.terminations.load.states), [np.array(criterion.samples)]
    for band in criterion.bands:
        grids.append(clustered(band, PER_RIPPLE * ripples(circuit, band) + 1))
        grids.append(thinned(measured_points(circuit, band), MEASURED_POINTS // count**2))
    f = np.concatenate(grids)
    states = np.repeat(np.arange(count), f.size)
    return _Samples(np.tile(f, count), states, np.ones((len(circuit.variables), states.size)))
