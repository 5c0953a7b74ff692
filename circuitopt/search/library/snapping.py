"""The best library parts for a circuit whose topology is given."""

import dataclasses
import itertools
from collections.abc import Collection, Sequence

import numpy as np

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lumped import Reactive
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.circuit.elements.traps import IdealTrap, Trap
from circuitopt.circuit.variables import Var, is_free
from circuitopt.errors import InputError
from circuitopt.minimax import Status
from circuitopt.parts.library import Library
from circuitopt.search.library.any_circuit import solve_with_options
from circuitopt.search.library.exact import (
    EXACT_PARTS,
    RESOLUTION,
    BranchAndBound,
    ChosenParts,
    cost_to_beat,
)
from circuitopt.search.library.improving import WIDE_HALF, improved, nearby_options
from circuitopt.search.library.rounding import rounded_in_turn
from circuitopt.search.library.slots import PartsInBand, least_lossy_options
from circuitopt.search.library.substitutes import Bought, Substitutes
from circuitopt.search.library.table import Picks, Slot
from circuitopt.solving.exchange import Solution, solve
from circuitopt.solving.stock import MAX_PARTS, REOPTIMISED
from circuitopt.specs.specification import Specification

#: The most parts of one kind that are searched in full. Memory grows as the square.
MOST_OPTIONS = 1500
#: The most work, in tests of pairs, for an exact search and for the other.
EXACT_WORK, NEARBY_WORK = 3e8, 3e7
#: The most times that the parts are chosen, and the free values optimised, in turn.
MAX_TURNS = 4


def replaceable(circuit: BaseCircuit) -> list[int]:
    """Return the positions of the library parts, and of the L and C that are variables."""
    return [
        position
        for position, element in enumerate(circuit.elements)
        if isinstance(element, Mounted | Reactive | Trap)
        and any(isinstance(value, Var) for value in element.values)
    ]


def solve_with_library(
    circuit: BaseCircuit,
    specification: Specification,
    library: Library,
    *,
    positions: Collection[int] | None = None,
    thorough: bool = True,
    **mounting: float,
) -> Solution:
    """Put the best parts of the same kind at `positions`, and optimise the free values again.

    The positions are by default all that are `replaceable`. `mounting` has any of the fields of
    `Mounting`; for the rest, a library part keeps its own. Unless `thorough`, the parts and then
    the free values are chosen just once. The status is `EVALUATION_LIMIT` if a search that should
    have been exact was not.
    """
    positions = replaceable(circuit) if positions is None else sorted(positions)
    if len(positions) > MAX_PARTS:
        raise InputError(f"there are {len(positions)} parts to snap; the limit is {MAX_PARTS}")
    substitutes = Substitutes(PartsInBand(library, specification), mounting, specification.centre)
    is_cascade = isinstance(circuit, Cascade)
    if is_cascade and _is_like_a_filter([circuit.elements[k] for k in positions], specification):
        circuit = rounded_in_turn(circuit, specification, substitutes, positions)
    options, picks = dict[int, list[Bought]](), dict[int, int]()
    for k in positions:
        options[k], picks[k] = substitutes.options(circuit.elements[k])
    if not is_cascade:
        return solve_with_options(circuit, specification, options, picks, thorough=thorough)
    turns, is_exact = list[ChosenParts](), True
    while len(turns) < (MAX_TURNS if thorough else 1):
        stages = _Stages(circuit, specification, options, picks)
        found, is_exact = stages.best(), is_exact and stages.is_exact
        if has_free_values := any(map(is_free, found.solution.circuit.variables)):
            found = stages.optimised(found.picks, REOPTIMISED if thorough else 1)
        has_gained = not turns or found.cost < cost_to_beat(turns[-1].cost, RESOLUTION)
        turns.append(found)
        if not has_gained or not (has_free_values or circuit.junctions):
            break
        circuit, picks = found.solution.circuit, stages.by_position(found.picks)
        options = dict(reversed(options.items()))  # of two parts in one junction, vary the other
    best = min(turns, key=lambda found: found.cost).solution
    if is_exact or len(positions) > EXACT_PARTS or circuit.junctions or not best.result.success:
        return best
    result = dataclasses.replace(best.result, status=Status.EVALUATION_LIMIT)
    return best._replace(result=result)


def _is_like_a_filter(elements: Sequence[Element], specification: Specification) -> bool:
    """Whether ideal elements are too many, or too finely tuned, to start from the nearest parts."""
    ideal = [element for element in elements if isinstance(element, Reactive | IdealTrap)]
    is_long = len(ideal) > EXACT_PARTS and bool(specification.goals)
    return is_long or any(isinstance(element, Trap) for element in ideal)


class _Stages:
    """A circuit's stages as slots, with its free values held.

    On a board, a part in shunt is inside the stage of its junction. If two share one, only the
    later in `options` varies. The pads stay those of the parts at `picks`.
    """

    def __init__(
        self,
        circuit: BaseCircuit,
        specification: Specification,
        options: dict[int, list[Bought]],
        picks: dict[int, int],
    ) -> None:
        self._specification, self._options, self._picks = specification, options, picks
        self._start = _with(circuit, {k: options[k][pick] for k, pick in picks.items()})
        self._slots = [Slot((e,), k) for k, e in enumerate(self._start.netlist.stages)]
        #: The position of the element that each stage varies.
        self._varied: dict[int, int] = {}
        for position, parts in options.items():
            stage = _holder(self._start, self._start.elements[position])
            self._varied[stage] = position
            stages: Sequence[Element] = parts
            if circuit.junctions is not None:
                others = [_with(self._start, {position: part}) for part in parts]
                stages = [c.netlist.stages[_holder(c, c.elements[position])] for c in others]
            self._slots[stage] = Slot(tuple(stages), stage)
        self._solver = BranchAndBound(self._start, specification, self._slots)

    @property
    def is_exact(self) -> bool:
        """Whether `best` could try every combination that it meant to."""
        largest = max((len(slot.options) for slot in self._slots), default=0)
        return self._solver.is_exact and largest <= MOST_OPTIONS

    def by_position(self, picks: Picks) -> dict[int, int]:
        """Return the option at each position of the circuit, given that of each stage."""
        return self._picks | {position: picks[stage] for stage, position in self._varied.items()}

    def best(self) -> ChosenParts:
        """Improve the start a few parts at a time, and then search for whatever beats that."""
        slots, solver, stages = self._slots, self._solver, range(len(self._slots))
        picks = tuple(self._picks[self._varied[k]] if k in self._varied else 0 for k in stages)
        start = solver.surveyed(self._circuit(picks), picks)
        if self._specification.tolerance is not None:  # the first samples have no corners
            solver.table.samples.add(start.solution.survey)
        picks = improved(solver, slots, start.cost, picks)[1]
        start = min(start, solver.surveyed(self._circuit(picks), picks), key=lambda f: f.cost)
        if len(self._varied) > EXACT_PARTS:
            selections, work = nearby_options(slots, start.picks, WIDE_HALF), NEARBY_WORK
        else:
            selections, work = (
                [least_lossy_options(solver.table, s, MOST_OPTIONS) for s in slots],
                EXACT_WORK,
            )
        return (
            solver.best(selections, self._circuit, cost_to_beat(start.cost, RESOLUTION), work)
            or start
        )

    def optimised(self, picks: Picks, count: int) -> ChosenParts:
        """Optimise free values for `picks` and its neighbours, `count` in all; take the best."""
        found = []
        for each in [picks, *self._neighbours(picks)[: count - 1]]:
            solution = solve(self._circuit(each), self._specification, warm=True)
            found.append(ChosenParts(self._solver.table.true_cost(solution.survey), each, solution))
        return min(found, key=lambda each: each.cost)

    def _neighbours(self, picks: Picks) -> list[Picks]:
        """Return the picks that differ by a step or two in one or two places, best first."""
        moves = [(k, step) for k in self._varied for step in (-2, -1, 1, 2)]
        pairs = map(dict, itertools.combinations_with_replacement(moves, 2))
        moved = {tuple(pick + steps.get(k, 0) for k, pick in enumerate(picks)) for steps in pairs}
        rows = np.array(sorted(moved), int).reshape(len(moved), len(picks))
        rows = rows[((rows >= 0) & (rows < [len(s.options) for s in self._slots])).all(axis=1)]
        table = self._solver.table
        order = table.costs(table.errors(self._slots, rows)).argsort(kind="stable")
        return list(map(tuple, rows[order].tolist()))

    def _circuit(self, picks: Picks) -> BaseCircuit:
        chosen = self.by_position(picks).items()
        return _with(self._start, {k: self._options[k][pick] for k, pick in chosen})


def _with(circuit: BaseCircuit, parts: dict[int, Bought]) -> BaseCircuit:
    """Put parts at some positions. Each option has variables of its own already."""
    return circuit.with_elements(parts.get(k, e) for k, e in enumerate(circuit.elements))


def _holder(circuit: BaseCircuit, part: Element) -> int:
    """Return the number of the stage that models a part."""
    holds = [part.values[0] in stage.values for stage in circuit.netlist.stages]
    return holds.index(True)
