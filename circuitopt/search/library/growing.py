"""A beam search for ladders that are too long to search in full."""

from collections.abc import Iterable
from typing import NamedTuple

from circuitopt.search.ladders import Ladder
from circuitopt.search.library.exact import WORST_COST, BranchAndBound
from circuitopt.search.library.improving import STEP_WORK, all_options_at, nearby_options
from circuitopt.search.library.table import Picks
from circuitopt.search.library.topologies import Topologies


class Candidate(NamedTuple):
    """A topology with its cost on the samples, the order of its slots, and their picks."""

    cost: float
    ladder: Ladder
    order: Ladder
    picks: Picks


def grown(
    solver: BranchAndBound, topologies: Topologies, parents: Iterable[Candidate], budget: float
) -> list[Candidate]:
    """Add one part to each parent in every way; return the best of each topology, best first.

    No further parent is taken once the `budget` of work is spent.
    """
    best, stop = dict[Ladder, Candidate](), solver.work + budget
    for parent in parents:
        if best and solver.work > stop:
            break
        for ladder, origins in topologies.grown(parent.ladder).items():
            new = origins.index(len(parent.ladder))
            order = tuple((*parent.order, ladder[new])[k] for k in origins)
            picks = tuple((*parent.picks, 0)[k] for k in origins)
            if topologies.is_allowed(order):
                child = _fitted(
                    solver, topologies, Candidate(WORST_COST, ladder, order, picks), new
                )
                best[ladder] = min(child, best.get(ladder, child))
    return sorted(best.values())


def _fitted(
    solver: BranchAndBound, topologies: Topologies, child: Candidate, new: int
) -> Candidate:
    """Choose the part at the position `new`, with each other one in turn; then move them all."""
    slots, cost, picks = topologies.slots(child.order), child.cost, child.picks
    for other in (k for k, slot in enumerate(slots) if len(slot.options) > 1 and k != new):
        selections = all_options_at(slots, picks, (new, other))
        cost, picks = solver.best_on_samples(selections, cost, STEP_WORK) or (cost, picks)
    cost, picks = solver.best_on_samples(nearby_options(slots, picks), cost, STEP_WORK) or (
        cost,
        picks,
    )
    return child._replace(cost=cost, picks=picks)
