"""Perfect matches at one frequency, where |rho| no longer tells one network from another."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.variables import is_free
from circuitopt.search.finishing import Finisher
from circuitopt.search.job import Match, is_within
from circuitopt.search.screening import Candidate
from circuitopt.solving.bandwidth import RETURN_LOSS, bandwidth

#: A candidate's |rho| below the first is worth finishing; a network's below the second is perfect.
NEARLY_PERFECT, PERFECT = 1e-2, 1e-9
#: Values that agree to this, relatively, are the same solution.
SAME_VALUE = 1e-4
#: A ladder with more than two free values has endless solutions. This many are compared.
SAMPLED_SOLUTIONS = 4


def perfect_matches(finisher: Finisher, level: Sequence[Candidate], f: float) -> Iterator[Match]:
    """Yield the perfect matches, with no idle part, among the candidates of one length."""
    for ladder in dict.fromkeys(c.ladder for c in level if c.objective < NEARLY_PERFECT):
        own = [c for c in level if c.ladder == ladder and c.objective < NEARLY_PERFECT]
        seen: list[BaseCircuit] = []
        for candidate in {c.positions.round(3).tobytes(): c for c in own}.values():
            start = finisher.start(candidate)
            if any(_same(start, circuit, NEARLY_PERFECT) for circuit in seen):
                continue
            solution = finisher.solved(candidate)
            seen.append(solution.circuit)
            perfect = solution.survey.is_feasible and solution.survey.objective < PERFECT
            if perfect and not finisher.has_idle_part(ladder, solution):
                yield finisher.match(ladder, solution)
            if len(seen) >= SAMPLED_SOLUTIONS and not _is_isolated(solution.circuit, f):
                break


def distinct(matches: Iterable[Match], f: float) -> list[Match]:
    """Order perfect matches by their parts and then their bandwidth, and drop the repeats.

    Each isolated solution is kept, as are both L networks of one shape. Of a continuum of
    solutions, the widest is kept, unless some of its kinds of part match by themselves.
    """

    def merit(match: Match) -> tuple[int, float, float]:
        circuit = match.solution.circuit
        return (
            len(circuit.elements),
            -bandwidth(circuit, f),
            -bandwidth(circuit, f, 2 * RETURN_LOSS),
        )

    ordered = sorted(matches, key=merit)
    kept: list[Match] = []
    for isolated in True, False:
        for match in ordered:
            circuit, others = match.solution.circuit, [each.solution.circuit for each in kept]
            if _is_isolated(circuit, f) is isolated and not any(
                _same(other, circuit, SAME_VALUE) if isolated else is_within(other, circuit)
                for other in others
            ):
                kept.append(match)
    return [match for match in ordered if any(match is each for each in kept)]


def _is_isolated(circuit: BaseCircuit, f: float) -> bool:
    """Whether every change of the free values spoils the match, which two equations decide."""
    free = [is_free(var) for var in circuit.variables]
    slopes = (circuit.jacobian([f]) * circuit.netlist.values).reshape(-1, len(free))[:, free]
    return bool(
        np.linalg.matrix_rank(np.vstack([slopes.real, slopes.imag]), rtol=1e-6) == sum(free)
    )


def _same(first: BaseCircuit, second: BaseCircuit, tolerance: float) -> bool:
    same_kinds = is_within(first, second) and is_within(second, first)
    return same_kinds and np.allclose(first.netlist.values, second.netlist.values, tolerance, 0)
