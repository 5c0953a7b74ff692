"""The best parts for one ladder, by branch and bound over pairs of halves.

1. Cut the ladder in two, and put all the ways to fill each half in a tree (`halves`).
2. Go down both trees together, and drop the pairs that a bound rules out (`pairs`, `balls`).
3. Check the ladders that remain at every sample. If many fail, bound at one more point; or,
   for a goal that has no bound, such as the noise figure, sift them at that point first.
4. Survey the best over the whole of the bands. If the samples missed a peak, add it and repeat.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from circuitopt.arrays import Indices
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.power import amplifies
from circuitopt.minimax import Status
from circuitopt.search.library.halves import Bound, Half
from circuitopt.search.library.pairs import FIRST_BATCH, LARGEST_BATCH, close_pairs
from circuitopt.search.library.table import INFEASIBLE, Picks, Selection, Slot, Table
from circuitopt.solving.exchange import Solution, as_given
from circuitopt.solving.samples import Proposal
from circuitopt.solving.survey import Survey
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.goals.reflection import Reflection
from circuitopt.specs.goals.transmission import Transmission
from circuitopt.specs.specification import Specification

#: Up to this many parts, every combination is searched.
EXACT_PARTS = 4
#: Costs that differ by less than this, in dB, count as equal.
RESOLUTION = 0.001
#: A cost that any circuit beats.
WORST_COST = 2 * INFEASIBLE
#: Bounding at one more point takes time to prepare, and then saves checks. A point is added once it
#: would have saved this many checks of a ladder at a sample. There are at most MAX_BOUNDS.
CHECKS_PER_BOUND, MAX_BOUNDS = 30_000, 16
#: A ladder's check at one sample takes about as long as this many tests of a pair of nodes.
CHECK_WORK = 15
#: Where no bound is known, ladders are sifted at up to so many points, where most have failed. That
#: takes this much work to set up, so it is done in batches of up to this many.
MAX_SIEVES, SIEVE_WORK, SIEVE_BATCH = 12, 20_000, 8192
#: Limits stay within this many decades of 1, for single precision.
DECADES = 30
#: The most times that one ladder is searched again with more samples.
MAX_ROUNDS = 40
#: The halves that are kept for later ladders have at most this many leaves together.
KEPT_LEAVES = 1_000_000


class ChosenParts(NamedTuple):
    """A ladder's true cost, its picks, and its circuit."""

    cost: float
    picks: Picks
    solution: Solution


class BranchAndBound:
    """Chooses parts for ladders between the same source and load.

    Work is counted in tests of pairs. `is_exact` turns false once `best` has been cut short.
    """

    def __init__(
        self, circuit: BaseCircuit, specification: Specification, slots: Sequence[Slot]
    ) -> None:
        self._specification, self.table = specification, Table(circuit, specification, slots)
        self.work, self.is_exact = 0, True
        self._amplifies = amplifies(circuit.elements, specification.pass_bands)
        self._halves: dict[tuple[int, bool, tuple[Selection, ...]], tuple[float, Half]] = {}
        self._points, self._failures = self.table.edges, np.zeros(0, int)
        self._sieves: list[int] = []

    def best(
        self,
        selections: Sequence[Selection],
        build: Callable[[Picks], BaseCircuit],
        below: float,
        budget: float,
        ceiling: float = -math.inf,
    ) -> ChosenParts | None:
        """Return the best ladder, if it costs less than `below`. `build` makes its circuit.

        Its halves are kept, to serve later calls whose `below` is at most `ceiling`.
        """
        found, stop, tried = None, self.work + budget, set[Picks]()

        def optima() -> Iterator[Proposal[tuple[float, Picks]]]:
            while sampled := self.best_on_samples(selections, below, stop - self.work, ceiling):
                circuit = build(sampled[1])
                self.table.take_corners_from(circuit)
                yield Proposal(circuit, sampled)

        for (circuit, (cost, picks), _), whole in self.table.samples.exchange(optima()):
            surveyed = self.surveyed(circuit, picks, whole)
            if surveyed.cost < below:
                found, below = surveyed, cost_to_beat(surveyed.cost, RESOLUTION)
            if surveyed.cost <= cost + RESOLUTION:
                break
            if picks in tried or len(tried) == MAX_ROUNDS:
                self.is_exact = False
                break
            tried.add(picks)
        self.is_exact &= self.work <= stop
        return found

    def surveyed(
        self, circuit: BaseCircuit, picks: Picks, whole: Survey | None = None
    ) -> ChosenParts:
        """Measure one ladder over the whole of the specification, unless that is given."""
        solution = as_given(circuit, self._specification, Status.CONVERGED, whole)
        return ChosenParts(self.table.true_cost(solution.survey), picks, solution)

    def best_on_samples(
        self,
        selections: Sequence[Selection],
        below: float,
        budget: float,
        ceiling: float = -math.inf,
    ) -> tuple[float, Picks] | None:
        """Return the least cost on the samples, if that is less than `below`, and its picks."""
        slots, best, stop = [each.slot for each in selections], None, self.work + budget
        sizes = np.cumsum([0, *(math.log(len(each.numbers)) for each in selections)])
        cut = int(np.abs(sizes - sizes[-1] / 2).round(9).argmin())
        passive = not self._amplifies and all(slot.is_passive for slot in slots)
        left = self._half(selections[:cut], 1, passive, below, ceiling)
        right = self._half(selections[cut:][::-1], 2, passive, below, ceiling)
        limits = self._limits(below)
        largest = SIEVE_BATCH if self._sieves else LARGEST_BATCH
        for work, close in close_pairs(left, right, limits, largest):
            self.work += work
            while len(close := self._sifted(slots, close, below)):
                picks, close = np.split(close, [LARGEST_BATCH])
                self.work += CHECK_WORK * len(picks) * self.table.ports.f.size
                errors = self.table.errors(slots, picks)
                costs = self.table.costs(errors)
                self._count(errors > self.table.allowed(below))
                if costs.min() < below:
                    best = float(costs.min()), tuple(picks[costs.argmin()].tolist())
                    below = cost_to_beat(best[0], RESOLUTION / 2)
                limits.clear()
                limits |= self._limits(below)
            if self.work > stop:
                break
        return best

    def _sifted(self, slots: Sequence[Slot], picks: Indices, below: float) -> Indices:
        """Drop the ladders that fail at any sieve's point. The last to thin them out goes first."""
        for point in list(self._sieves):
            if len(picks) <= FIRST_BATCH:  # so few are checked in full as quickly
                break
            self.work += SIEVE_WORK + CHECK_WORK * len(picks)
            passes = self.table.errors_at(slots, picks, point) <= self.table.allowed(below)[point]
            if passes.mean() < 0.5:
                self._sieves.sort(key=point.__ne__)
            picks = picks[passes]
        return picks

    def _half(
        self,
        selections: Sequence[Selection],
        port: int,
        passive: bool,
        below: float,
        ceiling: float,
    ) -> Half:
        key = port, passive, tuple(selections)
        if key not in self._halves or self._halves[key][0] < below:
            if sum(len(half.picks) for _, half in self._halves.values()) > KEPT_LEAVES:
                self._halves.clear()
            cost = max(below, ceiling)
            half = Half(self.table, selections, port, self._limits(cost), passive=passive)
            self._halves[key] = cost, half
        return self._halves[key][1]

    def _limits(self, below: float) -> dict[Bound, float]:
        """Return the bounds that a ladder which costs less than `below` passes."""
        allowed = self.table.allowed(below)
        return dict(self._limit(k, float(allowed[k])) for k in self._points)

    def _limit(self, point: int, allowed: float) -> tuple[Bound, float]:
        """Return the bound for an error of at most `allowed` dB, and its limit on 2 / |t|."""
        criterion = self.table.criterion(point)
        measure, is_upper = criterion.measure, criterion.is_upper_limit
        if isinstance(measure, Transmission | Reflection):
            decades = math.log10(criterion.limit) + allowed / 20 / criterion.power
            size = 10 ** min(max(decades, -DECADES), DECADES)
            if measure == Transmission():
                return Bound(point, -1 if is_upper else 1), 2 / size
            if isinstance(measure, Reflection) and is_upper and size < 1:
                return Bound(point, 1, measure.port + 1, size), 2.0
        return Bound(point), 10.0**DECADES  # no bound is known, so nothing is ruled out

    def _count(self, failed: NDArray[np.bool_]) -> None:
        """Count the points at which ladders fail, and bound or sift at one where many do."""
        counts = failed.sum(axis=0)
        counts[: self._failures.size] += self._failures
        counts[self._points + self._sieves] = 0
        if counts.max() * counts.size >= CHECKS_PER_BOUND:
            point = int(counts.argmax())
            if _has_bound(self.table.criterion(point)):
                self._points += [point] * (len(self._points) < MAX_BOUNDS)
            else:
                self._sieves = [point, *self._sieves][:MAX_SIEVES]
            counts[:] = 0
        self._failures = counts


def _has_bound(criterion: Criterion) -> bool:
    is_reflection = isinstance(criterion.measure, Reflection) and criterion.is_upper_limit
    return is_reflection or criterion.measure == Transmission()


def cost_to_beat(cost: float, step: float) -> float:
    """Return the cost that is `step` dB better. To meet missed goals is always enough."""
    return max(cost - step, INFEASIBLE) if cost > INFEASIBLE else cost - step
