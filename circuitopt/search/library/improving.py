"""A heuristic for ladders with too many combinations: choose a few places anew at a time."""

import itertools
import math
from collections.abc import Sequence

from circuitopt.search.library.exact import RESOLUTION, BranchAndBound, cost_to_beat
from circuitopt.search.library.table import Picks, Selection, Slot

#: A step that moves every part a little has up to this many combinations in each half. A last
#: search, of the best few ladders only, has the second.
NEARBY_HALF, WIDE_HALF = 1500, 30_000
#: The most work for one step, in tests of pairs.
STEP_WORK = 2e6


def improved(
    solver: BranchAndBound, slots: Sequence[Slot], cost: float, picks: Picks
) -> tuple[float, Picks]:
    """Take steps, each the best of its kind on the samples, until none lowers the cost."""
    places = [k for k, slot in enumerate(slots) if len(slot.options) > 1]
    steps = [(), *itertools.combinations(places, 2)]
    untried = len(steps)
    for free in itertools.cycle(steps):
        selections = all_options_at(slots, picks, free) if free else nearby_options(slots, picks)
        better = solver.best_on_samples(selections, cost_to_beat(cost, RESOLUTION), STEP_WORK)
        cost, picks = better or (cost, picks)
        untried = len(steps) if better else untried - 1
        if not untried:
            break
    return cost, picks


def all_options_at(
    slots: Sequence[Slot], picks: Sequence[int], free: Sequence[int]
) -> list[Selection]:
    """Return every option at the positions `free`, and the picked one elsewhere."""
    pairs = enumerate(zip(slots, picks, strict=True))
    return [Selection.whole(s) if k in free else Selection(s, (pick,)) for k, (s, pick) in pairs]


def nearby_options(
    slots: Sequence[Slot], picks: Sequence[int], half: int = NEARBY_HALF
) -> list[Selection]:
    """Return the options of the nearest values to each picked one."""
    per_half = math.ceil(sum(len(slot.options) > 1 for slot in slots) / 2)
    reach = max(1, int(half ** (1 / max(per_half, 1)) / 2))
    return [
        Selection(slot, tuple(range(len(slot.options))[max(pick - reach, 0) : pick + reach + 1]))
        for slot, pick in zip(slots, picks, strict=True)
    ]
