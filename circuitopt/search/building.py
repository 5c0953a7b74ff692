"""From a start's plain values to an optimised network of a job's own materials.

A draft has continuous values, and the greatest margin on all the goals. Completing it takes the
job's own objective and tolerance, and any library's parts, which costs far more.
"""

import dataclasses
import functools
import itertools
import math
from collections.abc import Sequence

from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lines import IdealLine
from circuitopt.circuit.variables import Var, is_free
from circuitopt.minimax import Evaluation, Status
from circuitopt.parts.library import Library
from circuitopt.search.choices import Choice
from circuitopt.search.job import Job
from circuitopt.search.library.rounding import rounded_in_turn
from circuitopt.search.library.slots import Mounting, PartsInBand
from circuitopt.search.library.snapping import replaceable, solve_with_library
from circuitopt.search.library.substitutes import Substitutes
from circuitopt.search.needless import idle_parts
from circuitopt.solving.exchange import Solution, as_given, solve
from circuitopt.specs.specification import Specification

#: The most evaluations for a draft, and for its completion. A start that needs more seldom wins.
DRAFT_EVALUATIONS, MAX_EVALUATIONS = 80, 200
#: A draft that meets the goals ends once WINDOW evaluations add less than this share to its margin.
WINDOW, STALLED = 12, 0.05
#: Other library parts are not tried in a network that misses the goals by this, about 5 dB.
PAST_MENDING = 0.6
#: A start is tried if its values are within this factor of their ranges.
NEAR = 3.0


@dataclasses.dataclass(frozen=True)
class Builder:
    """Optimises starts as some `choices`. An L or a C may leave its range by the factor `freedom`.

    The parts of a `library` then take the places of the L, C and traps.
    """

    job: Job
    choices: Sequence[Choice]
    freedom: float
    library: Library | None
    mounting: Mounting

    @property
    def worth_completing(self) -> float:
        """How many networks of one size are worth the time that completing them takes."""
        is_slow = self.library is not None or self.job.specification.tolerance is not None
        return 2 if is_slow else math.inf

    def is_in_range(self, elements: Sequence[Element]) -> bool:
        """Whether the choices have every kind, and values near enough to be worth a try."""
        for element in elements:
            if (choice := self._choice(element)) is None:
                return False
            pairs = zip(map(float, element.values), choice.ranges, strict=True)
            is_held = self.freedom == 1 and not isinstance(element, IdealLine)
            if is_held and not all(lo / NEAR < x < hi * NEAR for x, (lo, hi) in pairs):
                return False
        return True

    def draft(self, elements: Sequence[Element]) -> Solution:
        """Return the network with the greatest margin that can be reached from these elements.

        A part that comes to do next to nothing is left out, if the goals can be met without it.
        """
        found = self._optimised(elements)
        if self.is_promising(found) and len(kept := found.circuit.elements) > 1:
            for k in itertools.islice(idle_parts(found.circuit, self.job), 1):
                if self.is_promising(shorter := self.draft([*kept[:k], *kept[k + 1 :]])):
                    return shorter
        return found

    def _optimised(self, elements: Sequence[Element]) -> Solution:
        start = self.job.bare.with_elements(map(self._variable, elements))
        levels: list[float] = []

        def stop_when_stalled(evaluation: Evaluation) -> None:
            levels.append(evaluation.fun)
            if len(levels) >= 2 * WINDOW and not self._margins.constraints:
                earlier, latest = min(levels[-2 * WINDOW : -WINDOW]), min(levels[-WINDOW:])
                if 0 <= earlier - latest < STALLED * (1 - latest):
                    raise StopIteration

        optimise = functools.partial(
            solve, specification=self._margins, warm=True, maxfun=DRAFT_EVALUATIONS
        )
        found = optimise(start, callback=stop_when_stalled)
        if found.result.status is Status.STOPPED and not self.is_promising(found):
            return optimise(found.circuit)  # it met the goals at the samples alone
        return found

    def is_promising(self, draft: Solution) -> bool:
        """Whether a draft could meet the goals, once it is completed."""
        return draft.survey.is_feasible and draft.survey.objective <= 1

    def completed(self, draft: Solution) -> Solution:
        """Return the draft as the job wants it. One that misses the goals keeps its values."""
        circuit, specification = draft.circuit, self.job.specification
        positions = [k for k in replaceable(circuit) if is_free(circuit.elements[k].values[0])]
        if self.library is not None and positions:
            mounting = dataclasses.asdict(self.mounting)
            in_band = PartsInBand(self.library, specification)
            substitutes = Substitutes(in_band, mounting, specification.centre)
            aim = specification if specification.tolerance is None else self._margins
            circuit = rounded_in_turn(circuit, aim, substitutes, positions)
            rounded = as_given(circuit, specification, Status.CONVERGED)
            if rounded.survey.violation > PAST_MENDING:
                return rounded
            return solve_with_library(circuit, specification, self.library, thorough=False)
        if specification == self._margins:
            return draft
        if not self.is_promising(draft):
            return as_given(circuit, specification, Status.CONVERGED)
        return solve(circuit, specification, warm=True, maxfun=MAX_EVALUATIONS)

    def converged(self, solution: Solution) -> Solution:
        """Go on with an optimisation that was cut short. It is worth the time for a winner."""
        if solution.result.status not in (Status.EVALUATION_LIMIT, Status.STOPPED):
            return solution
        return solve(solution.circuit, self.job.specification, warm=True, maxfun=MAX_EVALUATIONS)

    @property
    def _margins(self) -> Specification:
        return Specification(goals=self.job.specification.goals)

    def _choice(self, element: Element) -> Choice | None:
        return next((each for each in self.choices if type(each.template) is type(element)), None)

    def _variable(self, element: Element) -> Element:
        """Return the element with its choice's losses, and its values free within their ranges."""
        choice = self._choice(element)
        assert choice is not None
        values, ranges = list(map(float, element.values)), list(choice.ranges)
        if isinstance(element, IdealLine) and isinstance(choice.template, IdealLine):
            values[1] *= choice.template.f0 / element.f0
        elif self.freedom > 1:
            pairs = zip(values, ranges, strict=True)
            ranges = [
                (min(lo, x / self.freedom), max(hi, x * self.freedom)) for x, (lo, hi) in pairs
            ]
        named = zip(element.parameters, values, ranges, strict=True)
        variables = {name: Var(min(max(x, lo), hi), lo, hi) for name, x, (lo, hi) in named}
        return choice.template.changed(**variables)
