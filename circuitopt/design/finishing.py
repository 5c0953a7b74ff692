"""The local stage of the topology search: from rough candidates to exact, distinct designs."""

from collections.abc import Sequence

import numpy as np

from circuitopt.circuit.cascade import Cascade, Evaluator, with_elements
from circuitopt.design.exchange import LATER_STEP, Solution, solve
from circuitopt.design.ladders import Ladder, Part
from circuitopt.design.search import Candidate
from circuitopt.design.specification import Specification
from circuitopt.design.working_set import survey

#: A part earns its place by lowering the objective by this share, and by this much absolutely.
WORTHWHILE, NEGLIGIBLE = 1e-3, 1e-6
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
        if sum(s.objective <= candidate.score for s in finisher.solutions.values()) >= count:
            break
        finisher.finish(candidate)

    ranked = sorted(finisher.solutions.values(), key=_merit)
    best_of_length = {len(s.circuit.elements): s for s in reversed(ranked)}
    return [
        s for i, s in enumerate(ranked) if i < count or best_of_length[len(s.circuit.elements)] is s
    ]


def _merit(solution: Solution) -> tuple[float, int]:
    return solution.objective, len(solution.circuit.elements)


def improves(objective: float, without: float) -> bool:
    """Whether `objective` is enough of an improvement on `without` to pay for a part."""
    return objective < without * (1 - WORTHWHILE) - NEGLIGIBLE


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
        self.solutions: dict[Ladder, Solution] = {}

    def finish(self, candidate: Candidate) -> bool:
        """Optimise a candidate exactly, and keep it if every one of its parts does something."""
        ladder, shorter = candidate.ladder, self._best_within(candidate.ladder)
        if ladder in self._tried or not improves(candidate.score, shorter):
            return False
        self._tried.add(ladder)
        pairs = zip(ladder, candidate.positions, strict=True)
        start = with_elements(self._bare, [self._parts[i].element(at) for i, at in pairs])
        solution = solve(start, self._specification, dx=LATER_STEP, maxfun=MAX_EVALUATIONS)
        self._scores[ladder] = solution.objective
        if improves(solution.objective, shorter) and not self._has_idle_part(solution):
            self.solutions[ladder] = solution
        return ladder in self.solutions

    def _best_within(self, ladder: Ladder) -> float:
        """Return the best score of the ladders that are `ladder` with some parts left out."""
        within: set[Ladder] = {()}
        for index in ladder:
            within |= {(*shorter, index) for shorter in within}
        return min(self._scores.get(shorter, np.inf) for shorter in within - {ladder})

    def _has_idle_part(self, solution: Solution) -> bool:
        elements, criterion = solution.circuit.elements, self._specification.criteria[0]
        for k in range(len(elements)):
            without = with_elements(self._bare, elements[:k] + elements[k + 1 :])
            roughly = criterion.errors(Evaluator(without, self._probes).sweep()).max()
            if not improves(solution.objective, roughly) and not improves(
                solution.objective, survey(without, self._specification)[0]
            ):
                return True
        return False
