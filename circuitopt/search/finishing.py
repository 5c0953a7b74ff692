"""The local stage of the search: from rough candidates to exact, distinct networks."""

import math
from collections.abc import Sequence

import numpy as np

from circuitopt.circuit.base import BaseCircuit
from circuitopt.search.job import Job, Match, shortlist
from circuitopt.search.ladders import Ladder, Ladders
from circuitopt.search.screening import Candidate
from circuitopt.solving.exchange import Solution, solve
from circuitopt.solving.survey import Survey, survey

#: A part is worth having if the objective rises by the share IDLE when it is taken out, and still
#: by the share REDUNDANT once the rest is optimised again. A rise below NEGLIGIBLE is none.
IDLE, REDUNDANT, NEGLIGIBLE = 1e-3, 1e-4, 1e-6
#: Finishing lowers a candidate's objective by up to about this share; with goals, the second.
ROUGHNESS, ROUGHNESS_WITH_GOALS = 2e-3, 5e-2
#: Candidates within this factor of the best of their length are finished too, up to RIVALS of them.
CLOSE, RIVALS = 1.01, 3
#: A candidate that misses a goal by more than this, about 2 dB, is not expected to meet it.
FAR_MISS = 0.25
#: A length is given up once this many of its candidates have ended short of the goals.
MAX_MISSES = 3
MAX_EVALUATIONS = 300


class Finisher:
    """Runs the minimax engine on the candidates of each length, once for each ladder."""

    def __init__(self, job: Job, ladders: Ladders) -> None:
        self._job, self._ladders = job, ladders
        fineness = job.specification.objective.resolution
        self._idle, self._redundant = fineness * IDLE, fineness * REDUNDANT
        self._levels: list[Sequence[Candidate]] = []
        self._estimates: dict[Ladder, float] = {}
        self._tried: set[Ladder] = set()
        self._solutions: dict[Ladder, Solution] = {}
        self._misses: dict[Ladder, Solution] = {}
        self._probes = np.concatenate([np.linspace(*band, 9) for band in job.specification.bands])
        if ladders.is_allowed(ladders.root):
            bare = solve(job.bare, job.specification)
            self._estimates[ladders.root] = _objective(bare.survey)
            (self._solutions if bare.survey.is_feasible else self._misses)[ladders.root] = bare

    def add(self, level: Sequence[Candidate]) -> None:
        """Take the candidates of one more length, best first."""
        self._levels.append(level)
        self._estimates |= {
            c.ladder: c.objective for c in reversed(level) if c.violation < FAR_MISS
        }

    def finish(self, count: int) -> None:
        """Optimise the best candidates of each length, and runners-up until `count` are useful."""
        for level in self._levels:
            self._finish_best_of(level)
        self._finish_runners_up(count)
        if not self._useful():
            for level in filter(None, self._levels):
                self._finish(min(level, key=lambda candidate: candidate.violation))

    def best(self, count: int | None) -> list[Match]:
        """Return the best `count` finished networks and the best of each length, with no idle part.

        If none meets the goals, return the one that comes nearest.
        """
        useful = self._useful()
        if len(useful) > 1:  # the bare load is no network, and is listed only if nothing helps
            useful.pop(self._ladders.root, None)
        ranked = sorted(useful, key=lambda ladder: (useful[ladder].survey.objective, len(ladder)))
        if ranked:
            return shortlist([self.match(ladder, useful[ladder]) for ladder in ranked], count)
        nearest = sorted(self._misses.items(), key=lambda pair: pair[1].survey.score)
        return [self.match(*pair) for pair in nearest[:1]]

    def match(self, ladder: Ladder, solution: Solution) -> Match:
        """Return a finished ladder as the search's answer."""
        return Match(solution, self._ladders.empty_places(ladder) or ())

    def start(self, candidate: Candidate) -> BaseCircuit:
        """Return a candidate's circuit."""
        pairs = zip(candidate.ladder, candidate.positions, strict=True)
        elements = [self._ladders.choices[index].element(position) for index, position in pairs]
        return self._ladders.circuit(self._job.bare, candidate.ladder, elements)

    def solved(self, candidate: Candidate) -> Solution:
        """Optimise a candidate exactly."""
        start = self.start(candidate)
        return solve(start, self._job.specification, warm=True, maxfun=MAX_EVALUATIONS)

    def has_idle_part(self, ladder: Ladder, solution: Solution) -> bool:
        """Whether some part could be taken out at no cost, and within the rules."""
        elements, objective = solution.circuit.elements, solution.survey.objective
        for k in range(len(ladder)):
            if (shorter := ladder[:k] + ladder[k + 1 :]) in self._ladders.within(ladder):
                rest = elements[:k] + elements[k + 1 :]
                without = self._ladders.circuit(self._job.bare, shorter, rest)
                if not self._is_worse(without, objective):
                    return True
        return False

    def _is_worse(self, circuit: BaseCircuit, objective: float) -> bool:
        specification = self._job.specification
        criterion = specification.criteria[0]
        at_least = criterion.errors(criterion.terminated(circuit).evaluator(self._probes).sweep())
        return _improves(objective, at_least.max(), self._idle) or _improves(
            objective, _objective(survey(circuit, specification)), self._idle
        )

    def _finish_best_of(self, level: Sequence[Candidate]) -> None:
        close = 1 + ROUGHNESS_WITH_GOALS if self._job.specification.constraints else CLOSE
        done: dict[Ladder, float] = {}
        for candidate in level:
            if len(done) == RIVALS or candidate.objective > close * min(
                done.values(), default=math.inf
            ):
                break
            if self._is_promising(candidate):
                self._finish(candidate)
            if candidate.ladder in self._solutions and candidate.ladder in self._useful():
                done.setdefault(candidate.ladder, candidate.objective)

    def _finish_runners_up(self, count: int) -> None:
        roughness = ROUGHNESS_WITH_GOALS if self._job.specification.constraints else ROUGHNESS
        candidates = sorted((c for level in self._levels for c in level), key=lambda c: c.objective)
        for candidate in filter(self._is_promising, candidates):
            useful = self._useful()
            reached = sorted(
                s.survey.objective for k, s in useful.items() if k != self._ladders.root
            )
            if len(reached) >= count and reached[count - 1] <= candidate.objective:
                could_win = candidate.objective * (1 - roughness) < reached[0]
                if not could_win or len(reached) >= 2 * count:
                    break
            self._finish(candidate)

    def _is_promising(self, candidate: Candidate) -> bool:
        """Whether it is new, near the goals, and better than any ladder within it."""
        ladder = candidate.ladder
        if ladder in self._tried or candidate.violation > FAR_MISS:
            return False
        if sum(len(missed) == len(ladder) for missed in self._misses) >= MAX_MISSES:
            return False
        within = [self._estimates.get(each, math.inf) for each in self._ladders.within(ladder)]
        return _improves(candidate.objective, min(within, default=math.inf), self._redundant)

    def _finish(self, candidate: Candidate) -> None:
        if candidate.ladder in self._tried:
            return
        self._tried.add(candidate.ladder)
        solution = self.solved(candidate)
        if not solution.survey.is_feasible:
            self._misses[candidate.ladder] = solution
            self._estimates.pop(candidate.ladder, None)
        elif not self.has_idle_part(candidate.ladder, solution):
            self._solutions[candidate.ladder] = solution

    def _useful(self) -> dict[Ladder, Solution]:
        """Return the finished networks that beat every finished one with some parts left out."""
        found = self._solutions
        return {
            ladder: solution
            for ladder, solution in found.items()
            if all(
                _improves(
                    solution.survey.objective, found[shorter].survey.objective, self._redundant
                )
                for shorter in self._ladders.within(ladder) & found.keys()
            )
        }


def _objective(found: Survey) -> float:
    return found.objective if found.is_feasible else math.inf


def _improves(objective: float, without: float, share: float) -> bool:
    return objective < without * (1 - share) - NEGLIGIBLE
