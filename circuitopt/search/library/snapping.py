"""The best library parts for a circuit whose topology is given."""

import dataclasses
import itertools
import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lumped import Reactive
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.circuit.elements.traps import Trap
from circuitopt.circuit.variables import Var, is_free
from circuitopt.errors import InputError
from circuitopt.minimax import Status
from circuitopt.parts.library import Library
from circuitopt.parts.models import NAMES, require_kind
from circuitopt.search.library.exact import EXACT_PARTS, RESOLUTION, Chooser, Found, lower
from circuitopt.search.library.improving import improved, nearby
from circuitopt.search.library.samples import Picks, Selection, Slot
from circuitopt.search.library.slots import Mounting, Usable, renewed
from circuitopt.solving.exchange import Solution, solve
from circuitopt.solving.stock import MAX_PARTS, REOPTIMISED
from circuitopt.specs.specification import Specification

#: With more than `EXACT_PARTS`, each half has up to this many combinations.
HALF = 30_000
#: The most work, in tests of pairs, for an exact search and for the other.
EXACT_WORK, NEARBY_WORK = 1e9, 3e7
#: The most times that the parts are chosen, and the free values optimised, in turn.
MAX_TURNS = 4


def replaceable(circuit: Cascade) -> list[int]:
    """Return the positions of the library parts, and of the L and C that are variables."""
    return [
        position
        for position, element in enumerate(circuit.elements)
        if isinstance(element, Mounted | Reactive | Trap)
        and any(isinstance(value, Var) for value in element.values)
    ]


def solve_with_library(
    circuit: Cascade,
    specification: Specification,
    library: Library,
    *,
    positions: Collection[int] | None = None,
    **mounting: float,
) -> Solution:
    """Put the best parts of the same kind at `positions`, and optimise the free values again.

    The positions are by default all that are `replaceable`. `mounting` has any of the fields of
    `Mounting`; for the rest, a library part keeps its own.
    The status is `EVALUATION_LIMIT` if an exact search was cut short.
    """
    positions = replaceable(circuit) if positions is None else sorted(positions)
    if len(positions) > MAX_PARTS:
        raise InputError(f"there are {len(positions)} parts to snap; the limit is {MAX_PARTS}")
    usable = Usable(library, specification)
    options = {k: _options(circuit.elements[k], usable, mounting) for k in positions}
    f = np.array([specification.centre])
    picks = {k: _nearest(circuit.elements[k], options[k], f) for k in positions}
    best, is_exact = None, True
    for _ in range(MAX_TURNS):
        ladder = _Ladder(circuit, specification, options, picks)
        found, is_exact = ladder.best(), is_exact and ladder.is_exact
        solution = found.solution
        if is_continuous := any(map(is_free, solution.circuit.variables)):
            tried = [
                (solve(ladder.circuit(p), specification, warm=True), p)
                for p in ladder.rivals(found.picks)
            ]
            solution, chosen = min(tried, key=lambda pair: pair[0].survey.score)
            found = Found(ladder.chooser.samples.true_cost(solution.survey), chosen, solution)
        gained = best is None or found.cost < lower(best.cost, RESOLUTION)
        best = found if best is None or found.cost < best.cost else best
        if not gained or not (is_continuous or circuit.junctions):
            break
        circuit, picks = solution.circuit, ladder.by_position(found.picks)
    assert best is not None
    if is_exact or len(positions) > EXACT_PARTS or not best.solution.result.success:
        return best.solution
    result = dataclasses.replace(best.solution.result, status=Status.EVALUATION_LIMIT)
    return best.solution._replace(result=result)


def _options(element: Element, usable: Usable, mounting: Mapping[str, float]) -> list[Mounted]:
    """Return the library's parts that can take an element's place."""
    if not isinstance(element, Mounted | Reactive):
        raise InputError(
            f"a {type(element).__name__} cannot be made of library parts, which stand singly in "
            'series or in shunt; snap it to stock values, such as "E24", or search with '
            "design_match(parts=library), which can use a part's self-resonance as a trap"
        )
    kind = require_kind(element.parameters["value"].key)
    if kind not in usable.kinds:
        raise InputError(
            f"the design has a {element.connection} {NAMES[kind]}, and the library has none with "
            f"data over {usable.span}; add some, as in library + read_parts(...)"
        )
    own = {field.name: getattr(element, field.name, 0.0) for field in dataclasses.fields(Mounting)}
    mounted = Mounting(**{**own, **mounting})
    return [mounted.element(part, element.connection) for part in usable.kinds[kind]]


def _nearest(element: Element, options: Sequence[Mounted], f: np.ndarray) -> int:
    """Return the number of the option whose reactance at `f` Hz is the nearest to the element's."""

    def immittance(each: Element) -> complex:
        _, b, c, _ = each.two_port(f, *map(float, each.values)).matrix
        return complex(np.ravel(b if each.connection == "series" else c)[0])

    return int(
        np.abs(np.log([immittance(each) / immittance(element) for each in options])).argmin()
    )


class _Ladder:
    """A circuit's stages as slots, with its free values held.

    On a board, a part in shunt is inside the stage of its junction. If two share one, the second
    is held too. The pads stay those of the parts at `picks`.
    """

    def __init__(
        self,
        circuit: Cascade,
        specification: Specification,
        options: dict[int, list[Mounted]],
        picks: dict[int, int],
    ) -> None:
        self._options, self._picks = options, picks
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
        self.chooser = Chooser(self._start, specification, self._slots)

    @property
    def is_exact(self) -> bool:
        return self.chooser.is_exact or self._start.junctions is not None

    def by_position(self, picks: Picks) -> dict[int, int]:
        return self._picks | {position: picks[stage] for stage, position in self._varied.items()}

    def circuit(self, picks: Picks) -> Cascade:
        chosen = self.by_position(picks).items()
        return _with(self._start, {k: self._options[k][pick] for k, pick in chosen})

    def best(self) -> Found:
        slots, chooser = self._slots, self.chooser
        picks = tuple(
            self._picks[self._varied[k]] if k in self._varied else 0 for k in range(len(slots))
        )
        start = chooser.surveyed(self.circuit(picks), picks)
        chooser.samples.add(start.solution.circuit, start.solution.survey)
        picks = improved(chooser, slots, start.cost, picks)[1]
        start = min(
            start, chooser.surveyed(self.circuit(picks), picks), key=lambda found: found.cost
        )
        selections, work = list(map(Selection.whole, slots)), EXACT_WORK
        if len(self._varied) > EXACT_PARTS:
            selections, work = nearby(slots, start.picks, HALF), NEARBY_WORK
        return chooser.best(selections, self.circuit, lower(start.cost, RESOLUTION), work) or start

    def rivals(self, picks: Picks) -> list[Picks]:
        """Return `picks`, and the best others that differ by a step or two in up to two places."""
        moves = [(k, step) for k in self._varied for step in (-2, -1, 1, 2)]
        others = set()
        for first, second in itertools.combinations_with_replacement(moves, 2):
            steps = dict([first, second])
            others.add(tuple(pick + steps.get(k, 0) for k, pick in enumerate(picks)))
        sizes = [len(slot.options) for slot in self._slots]
        rows = np.array([picks, *sorted(others)])
        rows = rows[((rows >= 0) & (rows < sizes)).all(axis=1)]
        costs = self.chooser.samples.costs(self.chooser.samples.errors(self._slots, rows))
        costs[0] = -math.inf
        return [tuple(row) for row in rows[costs.argsort(kind="stable")[:REOPTIMISED]].tolist()]


def _with(circuit: Cascade, parts: dict[int, Mounted]) -> Cascade:
    pairs = enumerate(circuit.elements)
    return circuit.with_elements(renewed(parts[k]) if k in parts else e for k, e in pairs)


def _holder(circuit: Cascade, part: Element) -> int:
    """Return the number of the stage that models a part."""
    return next(
        k for k, stage in enumerate(circuit.netlist.stages) if part.values[0] in stage.values
    )
