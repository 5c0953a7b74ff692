"""Every kind of goal. Each has a file of its own, with the measure that it limits."""

from collections.abc import Iterable

from circuitopt.errors import InputError
from circuitopt.specs.goal import Goal as Goal
from circuitopt.specs.goals.balance import Balance as Balance
from circuitopt.specs.goals.delay import GroupDelay as GroupDelay
from circuitopt.specs.goals.noise import NoiseFigure as NoiseFigure
from circuitopt.specs.goals.rating import Rating as Rating
from circuitopt.specs.goals.reflection import ReturnLoss as ReturnLoss
from circuitopt.specs.goals.stability import Stability as Stability
from circuitopt.specs.goals.transmission import Gain as Gain, InsertionLoss as InsertionLoss

#: By the name that saved designs use.
KINDS: dict[str, type[Goal]] = {
    kind.__name__: kind
    for kind in (
        ReturnLoss,
        InsertionLoss,
        Gain,
        Balance,
        Stability,
        NoiseFigure,
        Rating,
        GroupDelay,
    )
}
MAX_GOALS, MAX_WEIGHT_RATIO = 100, 1e6


def parse_goals(goals: Goal | Iterable[Goal]) -> tuple[Goal, ...]:
    """Check one goal or a list of them."""
    listed = tuple(goals) if isinstance(goals, Iterable) else (goals,)
    if len(listed) > MAX_GOALS or not all(isinstance(goal, Goal) for goal in listed):
        raise InputError(f"goals must be up to {MAX_GOALS} objects of the kinds {', '.join(KINDS)}")
    weights = [goal.weight for goal in listed]
    if weights and max(weights) > MAX_WEIGHT_RATIO * min(weights):
        raise InputError(
            f"the goals' weights must lie within a factor of {MAX_WEIGHT_RATIO:g}; make a goal "
            "that must hold hard=True"
        )
    return listed
