"""The search over every topology of library parts.

Up to four parts, each topology is searched in full (`exact`) for a circuit that would be listed:
one that beats the last of the best so far, and every topology within its own. Longer ladders grow
from the best shorter ones (`growing`, `improving`).
"""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from circuitopt.circuit.variables import is_free
from circuitopt.parts.library import TYPICAL_NOTE, Library
from circuitopt.search.job import Job, Match, shortlist
from circuitopt.search.ladders import Ladder
from circuitopt.search.library.exact import (
    EXACT_PARTS,
    RESOLUTION,
    WORST_COST,
    BranchAndBound,
    cost_to_beat,
)
from circuitopt.search.library.growing import Candidate, grown
from circuitopt.search.library.improving import WIDE_HALF, improved, nearby_options
from circuitopt.search.library.slots import Mounting, PartsInBand, least_lossy_options
from circuitopt.search.library.table import INFEASIBLE, Selection
from circuitopt.search.library.topologies import Topologies
from circuitopt.solving.exchange import Solution, solve

#: A part is idle unless it gains this many dB.
IDLE = 0.005
#: With three or four parts, the most options of each kind that are searched in full. Time and
#: memory grow as the square.
MOST_OPTIONS = {3: 400, 4: 200}
#: The work for all topologies of one length is counted in tests of pairs; at an effort of 1 it is
#: some fifteen seconds. One topology may use SHARE of what is left, and never less than LEAST_WORK.
LENGTH_WORK, SHARE, LEAST_WORK = 2.5e8, 0.2, 2e5
#: At an effort of 1, longer ladders grow from this many, and this many are then improved.
PARENTS, IMPROVED = 6, 24


class LibrarySearch:
    """Searches the ladders of a library's parts, for the best `count`. See `job.Search`."""

    def __init__(self, job: Job, library: Library, mounting: Mounting, count: int) -> None:
        self._job, self._count, self._length = job, count, 0
        self._in_band = PartsInBand(library, job.specification)
        self._topologies = Topologies(job, self._in_band, mounting)
        self._solver = BranchAndBound(job.bare, job.specification, self._topologies.all_slots)
        #: The topologies that beat all within them, each with its true cost; and their circuits.
        self._found: dict[Ladder, Candidate] = {}
        self._solutions: dict[Ladder, Solution] = {}
        #: For each topology of the latest length: a lower bound of its cost, and of its subsets'.
        self._level: dict[Ladder, float] = {}
        self._beam: list[Candidate] = []
        self._work_limit = 0.0
        self._has_free_values = any(map(is_free, job.bare.variables))
        self._search(self._topologies.root, WORST_COST)

    @property
    def remarks(self) -> list[str]:
        """How exact the answer is, and what was left out of the library."""
        exact, largest = min(self._length, EXACT_PARTS), max(map(len, self._in_band.kinds.values()))
        said = []
        if sizes := [n for n, most in MOST_OPTIONS.items() if n <= exact and largest > most]:
            said.append(
                f"The library is large, so from {sizes[0]} parts on the search is not exact: it "
                f"took up to {MOST_OPTIONS[exact]} of each kind, and improved the best with all."
            )
        if not self._solver.is_exact:
            said.append(
                "The search is not exact: it reached its limit of work. A higher effort, or a "
                "smaller library, takes it further."
            )
        if self._has_free_values:
            said.append(
                "The search is not exact: the footprint's free values were chosen with ideal "
                "parts, and optimised again for each network."
            )
        if not said and exact:
            said.append(f"The search is exact up to {exact} part{'s' * (exact > 1)}.")
        if self._length > exact:
            said.append(
                f"Networks of more than {EXACT_PARTS} parts come from a heuristic, and are listed "
                "only where they beat the shorter ones within them."
            )
        is_typical = any(part.typical for part in self._in_band.library)
        return said + self._in_band.remarks + [TYPICAL_NOTE] * is_typical

    def deepen(self, advance: Callable[[float], object]) -> bool:
        """Search the ladders of one more part; return whether still longer ones could help."""
        self._length += 1
        self._work_limit = self._solver.work + LENGTH_WORK * self._job.effort
        if self._length > EXACT_PARTS:
            self._grow(advance)
            return bool(self._beam)
        within: dict[Ladder, float] = {}
        for parent, cost in sorted(self._level.items(), key=lambda pair: pair[1]):
            for child in self._topologies.grown(parent):
                within.setdefault(child, cost)
        self._level = {}
        for ladder, cost in within.items():
            self._search(ladder, cost)
            advance(1 / len(within))
        return bool(within)

    def finish(self, count: int) -> None:
        """Search every length again if `count` networks are more than were sought."""
        if count > self._count:
            lengths, self._length, self._count = self._length, 0, count
            self._level, self._beam = {}, []
            self._search(self._topologies.root, WORST_COST)
            for _ in range(lengths):
                self.deepen(lambda _: None)

    def best(self, count: int | None) -> list[Match]:
        """Return the best `count` networks so far and the best of each size, best first."""
        solutions = self._solutions
        ranked = sorted(solutions, key=lambda k: (solutions[k].survey.score, len(k)))
        ranked = [k for k in ranked if solutions[k].survey.is_feasible] or ranked[:1]
        if len(ranked) > 1:  # the bare load is no network, and is listed only if nothing helps
            ranked = [k for k in ranked if k != self._topologies.root]
        matches = [Match(solutions[k], self._topologies.empty_places(k) or ()) for k in ranked]
        return shortlist(matches, count)

    def _cutoff(self) -> float:
        """Return the cost that a new topology must beat, to be listed."""
        costs = sorted(c.cost for c in self._found.values() if c.ladder != self._topologies.root)
        if not costs or costs[0] > INFEASIBLE:
            return cost_to_beat(min(costs, default=WORST_COST), RESOLUTION)
        return min(costs[self._count - 1], INFEASIBLE) if len(costs) >= self._count else INFEASIBLE

    def _search(self, ladder: Ladder, within: float) -> None:
        """Search a topology in full. `within` is the least cost with some of its parts left out."""
        self._level[ladder] = within
        if not self._topologies.is_allowed(ladder):
            return
        cutoff, table = self._cutoff(), self._solver.table
        self._level[ladder], below = min(within, cutoff), min(cost_to_beat(within, IDLE), cutoff)
        for order in self._topologies.orders(ladder):
            slots = self._topologies.slots(order)
            selections = whole = list(map(Selection.whole, slots))
            if self._length in MOST_OPTIONS:
                selections = [
                    least_lossy_options(table, slot, MOST_OPTIONS[self._length]) for slot in slots
                ]
            if found := self._choose(ladder, order, selections, below, cutoff):
                if selections != whole or not self._solver.is_exact:
                    picks = improved(self._solver, slots, found.cost, found.picks)[1]
                    found = (
                        self._choose(ladder, order, nearby_options(slots, picks), found.cost)
                        or found
                    )
                self._level[ladder], below = found.cost, cost_to_beat(found.cost, RESOLUTION)

    def _choose(
        self,
        ladder: Ladder,
        order: Ladder,
        selections: Sequence[Selection],
        below: float,
        ceiling: float = -math.inf,
    ) -> Candidate | None:
        """Keep and return the best circuit of some selections, if it costs less than `below`."""
        build = functools.partial(self._topologies.picked, order)
        budget = max(SHARE * (self._work_limit - self._solver.work), LEAST_WORK)
        found = self._solver.best(selections, build, below, budget, ceiling)
        if found is None:
            return None
        if ladder in self._found and self._found[ladder].cost <= found.cost:
            return self._found[ladder]
        solution = found.solution
        if self._has_free_values:
            solution = solve(solution.circuit, self._job.specification, warm=True)
        self._solutions[ladder] = solution
        self._found[ladder] = Candidate(found.cost, ladder, order, found.picks)
        return self._found[ladder]

    def _grow(self, advance: Callable[[float], object]) -> None:
        """Add a part to the best ladders of one part fewer, and improve the best of the results."""
        parents = self._beam or self._best_of_length(EXACT_PARTS)
        rough, self._beam = self._grown(parents)[: self._scaled(IMPROVED)], []
        advance(0.5)
        for cost, ladder, order, picks in rough:
            slots = self._topologies.slots(order)
            if self._solver.work < self._work_limit:
                cost, picks = improved(self._solver, slots, cost, picks)
            candidate = Candidate(cost, ladder, order, picks)
            below = min(
                self._cutoff(), cost_to_beat(self._within(candidate), IDLE), cost + RESOLUTION
            )
            found = self._choose(ladder, order, nearby_options(slots, picks, WIDE_HALF), below)
            if found and found.cost > cost_to_beat(self._within(found), IDLE):
                del self._found[ladder], self._solutions[ladder]  # a part has become idle
            self._beam.append(found or candidate)
            advance(0.5 / len(rough))
        self._beam.sort()

    def _best_of_length(self, length: int) -> list[Candidate]:
        """Return the best ladders of a length. If few were worth listing, grow others."""
        size = length + len(self._topologies.root)
        own = sorted(each for each in self._found.values() if len(each.ladder) == size)
        if length and len(own) < self._scaled(PARENTS):
            others = self._grown(self._best_of_length(length - 1))
            own += [each for each in others if each.ladder not in self._found]
        return own

    def _grown(self, parents: list[Candidate]) -> list[Candidate]:
        budget = (self._work_limit - self._solver.work) / 2
        return grown(self._solver, self._topologies, parents[: self._scaled(PARENTS)], budget)

    def _within(self, candidate: Candidate) -> float:
        """Return the least cost known with some of a candidate's parts left out."""
        topologies, table = self._topologies, self._solver.table
        shorter = topologies.within(candidate.ladder) & self._found.keys()
        costs = [WORST_COST, *(self._found[ladder].cost for ladder in shorter)]
        for k in range(len(candidate.order)):
            order = candidate.order[:k] + candidate.order[k + 1 :]
            if order in topologies.within(candidate.order):
                picks = np.delete([candidate.picks], k, axis=1)
                costs.append(table.costs(table.errors(topologies.slots(order), picks)).item())
        return min(costs)

    def _scaled(self, number: int) -> int:
        return max(1, round(number * self._job.effort))
