"""The local stage of the topology search: from rough candidates to exact, distinct designs."""

import functools
from collections.abc import Sequence

import numpy as np

from circuitopt.circuit.cascade import Cascade, evaluator, with_elements
from circuitopt.search.continuous import Candidate
from circuitopt.search.ladders import Ladder, Part
from circuitopt.solving.exchange import Solution, solve
from circuitopt.solving.working_set import survey
from circuitopt.specs.specification import Specification

#: A part is idle unless the objective rises by IDLE, relatively, when it is taken out, and by
#: REDUNDANT even after the rest is optimised again; and by NEGLIGIBLE absolutely.
IDLE, REDUNDANT, NEGLIGIBLE = 1e-3, 1e-4, 1e-6
#: Finishing lowers a candidate's score by up to about this share.
ROUGHNESS = 2e-3
#: Candidates this close to the best of their length are finished too, up to RIVALS of them.
CLOSE, RIVALS = 1.01, 3
MAX_EVALUATIONS = 300


def finish(
    bare: Cascade,
    specification: Specification,
    parts: Sequence[Part],
    levels: Sequence[Sequence[Candidate]],
    count: int,
) -> list[Solution]:
    """Return the best `count` designs and the best of each length, best first.

    `levels` holds the candidates of each length, best first. Designs with idle parts are left out.
    """
    finisher = _Finisher(bare, specification, parts, levels)
    for level in levels:
        done: list[Candidate] = []
        for candidate in level:
            if len(done) == RIVALS or (done and candidate.score > CLOSE * done[0].score):
                break
            if finisher.finish(candidate):
                done.append(candidate)
    for candidate in sorted((c for level in levels for c in level), key=lambda c: c.score):
        objectives = sorted(solution.objective for solution in finisher.useful().values())
        if len(objectives) >= count and objectives[count - 1] <= candidate.score:
            could_win = candidate.score * (1 - ROUGHNESS) < objectives[0]
            if not could_win or len(objectives) >= 2 * count:
                break
        finisher.finish(candidate)

    ranked = sorted(finisher.useful().values(), key=_merit)
    best_of_length = {len(s.circuit.elements): s for s in reversed(ranked)}
    return [
        s for i, s in enumerate(ranked) if i < count or best_of_length[len(s.circuit.elements)] is s
    ]


def _merit(solution: Solution) -> tuple[float, int]:
    return solution.objective, len(solution.circuit.elements)


def _improves(objective: float, without: float, share: float) -> bool:
    return objective < without * (1 - share) - NEGLIGIBLE


class _Finisher:
    """Runs the minimax engine on candidates, once for each ladder."""

    def __init__(
        self,
        bare: Cascade,
        specification: Specification,
        parts: Sequence[Part],
        levels: Sequence[Sequence[Candidate]],
    ) -> None:
        self._bare, self._specification, self._parts = bare, specification, parts
        self._scores = {c.ladder: c.score for level in levels for c in reversed(level)}
        self._scores[()] = survey(bare, specification)[0]
        self._tried: set[Ladder] = set()
        self._probes = np.concatenate([np.linspace(*band, 9) for band in specification.bands])
        self._solutions: dict[Ladder, Solution] = {}

    def finish(self, candidate: Candidate) -> bool:
        """Optimise a candidate exactly, and keep it if every one of its parts does something."""
        ladder, within = candidate.ladder, _with_parts_left_out(candidate.ladder)
        rough = min(self._scores.get(shorter, np.inf) for shorter in within)
        if ladder in self._tried or not _improves(candidate.score, rough, REDUNDANT):
            return False
        self._tried.add(ladder)
        pairs = zip(ladder, candidate.positions, strict=True)
        start = with_elements(self._bare, [self._parts[i].element(at) for i, at in pairs])
        solution = solve(start, self._specification, warm=True, maxfun=MAX_EVALUATIONS)
        if not self._has_idle_part(solution):
            self._solutions[ladder] = solution
        return ladder in self.useful()

    def useful(self) -> dict[Ladder, Solution]:
        """Return the finished designs that beat every finished one with some parts left out."""
        found = self._solutions
        return {
            ladder: solution
            for ladder, solution in found.items()
            if all(
                _improves(solution.objective, found[shorter].objective, REDUNDANT)
                for shorter in _with_parts_left_out(ladder) & found.keys()
            )
        }

    def _has_idle_part(self, solution: Solution) -> bool:
        elements, criterion = solution.circuit.elements, self._specification.criteria[0]
        for k in range(len(elements)):
            without = with_elements(self._bare, elements[:k] + elements[k + 1 :])
            at_least = criterion.errors(evaluator(without, self._probes).sweep()).max()
            if _improves(solution.objective, at_least, IDLE):
                continue
            if not _improves(solution.objective, survey(without, self._specification)[0], IDLE):
                return True
        return False


@functools.lru_cache(1024)
def _with_parts_left_out(ladder: Ladder) -> frozenset[Ladder]:
    within: set[Ladder] = {()}
    for index in ladder:
        within |= {(*shorter, index) for shorter in within}
    return frozenset(within - {ladder})
