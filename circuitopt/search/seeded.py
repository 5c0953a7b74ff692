"""The search among given starts, such as the classical filters, for the fewest parts."""

import heapq
import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from circuitopt.circuit.element import Element, count_parts
from circuitopt.search.building import Builder
from circuitopt.search.job import COUNT, Job, Match, Search, shortlist
from circuitopt.solving.exchange import Solution
from circuitopt.solving.survey import Survey
from circuitopt.synthesis.starts import Family, Start

#: At an effort of 1, this many starts of each size are tried, the most promising first.
STARTS_PER_SIZE = 6
#: A kind is given up after this many sizes in a row that came no nearer to the goals.
PATIENCE = 3


class _Result(NamedTuple):
    """What became of a start. `miss` is how far it is from the goals, or 0 if it meets them."""

    kind: str
    solution: Solution
    miss: float
    is_draft: bool = False


class SeededSearch:
    """Builds the starts of some families, from the fewest parts up. See `job.Search`.

    A trap counts as two parts.
    """

    def __init__(self, job: Job, families: Iterable[Family], builder: Builder) -> None:
        self._job, self._builder = job, builder
        self._sizes: Iterator[tuple[int, list[Start]]] = (
            (size, list(starts))
            for size, starts in itertools.groupby(heapq.merge(*families, key=_size), _size)
        )
        self._next, self._length = next(self._sizes, None), 0
        self._results: dict[Start, _Result] = {}
        self._fruitless = Counter[str]()

    @property
    def remarks(self) -> list[str]:
        """Nothing: the manual says that this search is a heuristic."""
        return []

    def deepen(self, advance: Callable[[float], object]) -> bool:
        """Build the starts of one more part; return whether there are longer ones."""
        self._length += 1
        while self._next is not None and self._next[0] <= self._length:
            self._try_size(self._next[1])
            self._next = next(self._sizes, None)
        advance(1)
        return self._next is not None

    def finish(self, count: int) -> None:
        """Add alternatives to what meets the goals. If nothing ever does, complete the nearest."""
        if met := self._met():
            self._add_alternatives(min(map(_parts, met)), count)
        elif self._is_exhausted and self._results:
            start = min(self._results, key=lambda start: self._results[start].miss)
            if (nearest := self._results[start]).is_draft:
                solution = self._builder.completed(nearest.solution)
                self._results[start] = nearest._replace(solution=solution, is_draft=False)

    def _try_size(self, offered: Iterable[Start]) -> None:
        """Build the most promising starts of one size, and note the kinds that came no nearer."""
        starts = [s for s in offered if self._fruitless[s.kind] < PATIENCE]
        # A lossless dual does exactly as well as its ladder, so it waits until that has won.
        duals = [s for s in starts if s.dual_of and not self._job.has_lossy_parts]
        starts = [start for start in starts if start not in duals]
        before = {start.kind: self._nearest_miss(start.kind) for start in starts}
        self._build(_in_turn(starts)[: math.ceil(STARTS_PER_SIZE * self._job.effort)])
        winner = min(self._met(), key=_merit, default=None)
        winners = [start for start, result in self._results.items() if result.solution is winner]
        self._build(dual for dual in duals if dual.dual_of in winners)
        for kind, miss in before.items():
            is_nearer = self._nearest_miss(kind) <= 0.95 * miss
            self._fruitless[kind] = 0 if is_nearer else self._fruitless[kind] + 1

    def _add_alternatives(self, fewest: int, count: int) -> None:
        """Build the best start of the next size, and the shortest of each kind that has not met."""
        self._sizes, ahead = itertools.tee(self._sizes)
        longest = min(1.5 * fewest + 1, self._job.max_elements)
        tries, most = Counter[str](), min(count, self._builder.worth_completing * count / COUNT)
        for turn, (size, starts) in enumerate(itertools.chain(filter(None, [self._next]), ahead)):
            if size > longest or tries.total() >= most:
                break
            for start in _in_turn(start for start in starts if start.margin > 0):
                is_wanted = self._nearest_miss(start.kind) or not (turn or tries)
                if (
                    is_wanted
                    and tries[start.kind] < most / COUNT + (not turn)
                    and tries.total() < most
                ):
                    tries[start.kind] += 1
                    self._build([start])

    def best(self, count: int | None) -> list[Match]:
        """Return those that meet the goals, the fewest parts first; or in the end, the nearest."""
        distinct: dict[object, Solution] = {}
        for solution in sorted(self._met(), key=_merit):
            kinds = tuple((type(element), element.letters) for element in solution.circuit.elements)
            distinct.setdefault(frozenset([kinds, kinds[::-1]]), solution)
        if distinct or not self._is_exhausted:
            return shortlist(list(map(Match, distinct.values())), count)
        nearest = sorted(self._results.values(), key=lambda result: result.miss)[:1]
        return [Match(result.solution) for result in nearest]

    @property
    def _is_exhausted(self) -> bool:
        return self._next is None or self._length >= self._job.max_elements

    def _build(self, starts: Iterable[Start]) -> None:
        """Optimise each start roughly, and complete the best until enough meet the goals."""
        builder, wanted = self._builder, self._builder.worth_completing * self._job.effort
        drafts = {s: builder.draft(s.elements) for s in starts if s not in self._results}
        for start, draft in sorted(drafts.items(), key=lambda pair: _merit(pair[1])):
            if not builder.is_promising(draft):
                miss = _miss(draft.survey, limit=1.0)
                self._results[start] = _Result(start.kind, draft, miss, is_draft=True)
            elif wanted > 0:
                solution = builder.completed(draft)
                solution = solution if self._met() else builder.converged(solution)
                miss = _miss(solution.survey, math.inf if self._job.specification.has_band else 1.0)
                self._results[start] = _Result(start.kind, solution, miss)
                wanted -= 0.5 if miss else 1  # one that fails takes time too

    def _nearest_miss(self, kind: str) -> float:
        return min((r.miss for r in self._results.values() if r.kind == kind), default=math.inf)

    def _met(self) -> list[Solution]:
        return [result.solution for result in self._results.values() if not result.miss]


def found_by(search: Search, lengths: int) -> Family:
    """Yield the best network of each length that another search finds, as starts."""
    seen = set[int]()
    for _ in range(lengths):
        if not search.deepen(lambda _: None):
            return
        search.finish(1)
        for solution in sorted((match.solution for match in search.best(1)), key=_parts):
            if (elements := solution.circuit.elements) and len(elements) not in seen:
                seen.add(len(elements))
                yield Start(elements, "any ladder", 0.0)


def _in_turn(starts: Iterable[Start]) -> list[Start]:
    """Order starts by their margins, but so that each kind has a turn before any has two."""
    seen, turns = Counter[str](), []
    for start in sorted(
        starts, key=lambda start: (-round(start.margin, 1), _coils(start.elements))
    ):
        turns.append((seen[start.kind], start))
        seen[start.kind] += 1
    return [start for _, start in sorted(turns, key=lambda pair: pair[0])]


def _miss(found: Survey, limit: float) -> float:
    """Return how far constraints are missed, or the objective is past a limit: about 0.1 per dB."""
    if not found.is_feasible:
        return found.violation
    return math.log(found.objective) if found.objective > limit else 0.0


def _size(start: Start) -> int:
    return count_parts(start.elements)


def _parts(solution: Solution) -> int:
    return count_parts(solution.circuit.elements)


def _coils(elements: Iterable[Element]) -> int:
    return sum(element.letters.count("L") for element in elements)


def _merit(solution: Solution) -> tuple[int, float, int]:
    """Of two equal filters, such as a ladder and its dual, the one with fewer coils is better."""
    return _parts(solution), round(solution.survey.score, 4), _coils(solution.circuit.elements)
