"""The finite set of points that stands in for a specification, and the loop that completes it.

An optimiser works on a few samples of the bands, the states and the corners. `Samples.exchange`
measures its answer over the whole of them, and adds the true peaks that the samples missed. The
engine, the choice of stock values and the choice of library parts all run in that one loop.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from typing import Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np

from circuitopt.arrays import Floats, Indices, Numbers
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.deviation import at_corners
from circuitopt.circuit.ports import Ports
from circuitopt.circuit.response import Evaluator, Points
from circuitopt.solving.sampling import starting_grid
from circuitopt.solving.survey import Survey, excess, score, survey
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.specification import Specification
from circuitopt.specs.tolerances import spreads

#: From a circuit between its terminations and an error function, to the frequencies to start with.
Grid: TypeAlias = Callable[[BaseCircuit, Criterion], Floats]
DetailT = TypeVar("DetailT")

#: Peaks this close below the samples' level are added too, since the next round may raise them.
NEARLY = 0.98
#: A constraint's peaks join the samples once their error is above this; the limit is 1.
NEAR_LIMIT = 0.9
#: Where values are chosen from lists, so many peaks of each error function are added in a round.
#: More would spare rounds, but slow the check of every combination.
DISCRETE_PEAKS = 4
#: With up to this many variables, a further sample costs far less than a further round.
FEW_VARIABLES = 12
#: Where a peak is sampled, as shares of the way to the nearest sample so far.
_AROUND = np.array([-0.6, -0.3, -0.1, 0, 0.1, 0.3, 0.6])


class Proposal(NamedTuple, Generic[DetailT]):
    """An optimiser's best circuit on the samples, with whatever else it knows of that circuit.

    `level` is the objective on the samples, if the circuit's values vary continuously.
    """

    circuit: BaseCircuit
    detail: DetailT
    level: float | None = None


class Linearisation(NamedTuple):
    """The objective's residuals and the constraints' excesses, each with its Jacobian."""

    residuals: Numbers
    jacobian: Numbers
    excesses: Floats
    excess_jacobian: Floats


class Samples:
    """Points, each with an error function, a frequency, a state of the load and a corner.

    Points are only ever added, so their numbers stay valid. All are evaluated in one sweep.
    """

    def __init__(
        self, circuit: BaseCircuit, specification: Specification, grid: Grid | None = None
    ) -> None:
        self._circuit, self.specification = circuit, specification
        #: The error functions. The first `traded` are the objective's, and the rest constraints.
        self.criteria = specification.criteria + specification.constraints
        self.traded = len(specification.criteria)
        grid = grid or partial(starting_grid, measured=5 if specification.is_rough else None)
        circuits = [criterion.terminated(circuit) for criterion in self.criteria]
        self._terminations = [each.terminations for each in circuits]
        grids = map(grid, circuits, self.criteria)
        triples = zip(self.criteria, self._terminations, grids, strict=True)
        parts = [criterion.first_points(ends, f) for criterion, ends, f in triples]
        #: Each point's frequency and terminations, and the number of its error function.
        self.ports = Ports.joined(parts)
        self.owners = np.repeat(np.arange(len(parts)), [part.f.size for part in parts])
        #: What scales each variable to each point's corner. With no tolerance, one column does.
        columns = 1 if specification.tolerance is None else self.size
        self.factors = np.ones((spreads(circuit, specification.tolerance).size, columns))

    @property
    def size(self) -> int:
        """The number of points."""
        return self.owners.size

    @property
    def is_partial(self) -> bool:
        """Whether the samples stand in for continuous bands."""
        return any(criterion.bands for criterion in self.criteria)

    @cached_property
    def points(self) -> list[Points]:
        """The points of each error function; a slice where they lie together, which is faster."""
        if len(self.criteria) == 1:
            return [slice(None)]
        found = [np.flatnonzero(self.owners == k) for k in range(len(self.criteria))]
        return [slice(own[0], own[-1] + 1) if np.ptp(own) < own.size else own for own in found]

    def exchange(
        self, proposals: Iterable[Proposal[DetailT]]
    ) -> Iterator[tuple[Proposal[DetailT], Survey]]:
        """Yield each proposal with how it truly does. Add its peaks before the next is made.

        The caller leaves the loop once the samples and the survey agree.
        """
        latest = None
        for proposal in proposals:
            if proposal.circuit is not latest:
                latest, found = proposal.circuit, survey(proposal.circuit, self.specification)
            yield proposal, found
            self.add(found, proposal.level)

    def add(self, found: Survey, level: float | None = None) -> None:
        """Add the peaks that come near `level` or near a limit; with no level, the highest few."""
        parts, factors, owners = [self.ports], [self.factors], [self.owners]
        for k, peaks in enumerate(found.peaks):
            variables = len(peaks.factors)
            if level is None:
                new = np.arange(min(DISCRETE_PEAKS, peaks.f.size))
            else:
                above = NEARLY * level if k < self.traded else NEAR_LIMIT
                new = np.flatnonzero(peaks.errors > above)[: 10 + 3 * variables]
            if not new.size:
                continue
            f, may_move = peaks.f[new], level is not None and self.criteria[k].bands
            if may_move and new.size <= variables <= FEW_VARIABLES:
                f, new = _surrounded(f, new, self.ports.f[self.points[k]])
            partners = None if peaks.partners is None else peaks.partners[new]
            ports = self._terminations[k].ports(f, peaks.states[new])
            parts.append(ports._replace(partners=partners))
            factors.append(peaks.factors[:, new])
            owners.append(np.full(f.size, k))
        self.ports, self.owners = Ports.joined(parts), np.concatenate(owners)
        if self.specification.tolerance is not None:
            # In a search, ladders of several lengths share the samples. Missing rows are nominal.
            rows = max(map(len, factors))
            padded = [np.vstack([x, np.ones((rows - len(x), x.shape[1]))]) for x in factors]
            self.factors = np.hstack(padded)
        for outdated in "points", "_evaluator":
            vars(self).pop(outdated, None)

    def linearise(self, values: Floats) -> Linearisation:
        """Evaluate at the variables' `values`. The Jacobians have a column for each."""
        _, slopes = self._evaluator.linearise(at_corners(values[:, None], self.factors))
        rows, jacobians = [], []
        for k, (criterion, points) in enumerate(zip(self.criteria, self.points, strict=True)):
            linearised = criterion.residual_rows if k < self.traded else criterion.rows
            part = slopes.at(points)
            own, own_slopes = linearised(part.response, part)
            if self.specification.tolerance is not None:
                factors = self.factors[: values.size, points]
                own_slopes = own_slopes * np.tile(factors, own.size // factors.shape[1])
            rows.append(own)
            jacobians.append(own_slopes.T)
        if len(rows) == 1:  # the usual case, and small circuits would notice the joining
            return Linearisation(rows[0], jacobians[0], np.empty(0), np.empty((0, values.size)))
        errors = np.concatenate([[], *rows[self.traded :]])
        error_jacobian = np.vstack([np.empty((0, values.size)), *jacobians[self.traded :]])
        return Linearisation(
            np.concatenate(rows[: self.traded]),
            np.concatenate(jacobians[: self.traded]),
            excess(errors),
            error_jacobian * (2 / (1 + errors))[:, None],
        )

    def scores(self, values: Floats) -> Floats:
        """Return a lower bound of each circuit's `Survey.score`; `values` has a column for each."""
        response = self._evaluator.sweep(at_corners(values[:, :, None], self.factors[:, None, :]))
        pairs = zip(self.criteria, self.points, strict=True)
        worst = np.array([each.errors(response.at(own)).max(axis=1) for each, own in pairs])
        violations = excess(worst[self.traded :]).max(axis=0, initial=0.0)
        return score(worst[: self.traded].max(axis=0), violations)

    @cached_property
    def _evaluator(self) -> Evaluator:
        return self._circuit.evaluator_at(self.ports)


def _surrounded(f: Floats, peaks: Indices, samples: Floats) -> tuple[Floats, Indices]:
    """Return frequencies about each peak that lies between samples, and the peak that each is for.

    With no more peaks than variables, the next optimum moves a peak to midway between two samples.
    One new sample would only halve that gap.
    """
    gaps = np.abs(f[:, None] - samples).min(axis=1)
    rows, columns = np.nonzero((gaps > 0)[:, None] | (_AROUND == 0))
    return f[rows] + gaps[rows] * _AROUND[columns], peaks[rows]
