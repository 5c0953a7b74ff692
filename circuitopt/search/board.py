"""The search on a board: the best ladders of lossy lines, drawn as strips and ranked again."""

import dataclasses
import math
from collections.abc import Sequence
from functools import partial

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.board.drawing import drawn
from circuitopt.circuit.board.synthesis import Board
from circuitopt.circuit.elements.lines import IdealLine
from circuitopt.circuit.elements.lumped import Reactive
from circuitopt.errors import InputError
from circuitopt.parts.library import Library
from circuitopt.search.choices import Choice
from circuitopt.search.job import Job, Match, Search, is_within
from circuitopt.search.library.slots import PartsInBand
from circuitopt.search.library.snapping import replaceable, solve_with_library
from circuitopt.search.mounting import mount
from circuitopt.search.rebuilding import RebuildingSearch
from circuitopt.solving.board import require_cascade, solve_strips
from circuitopt.solving.exchange import Solution

#: Further parts must lower the objective by this share, which is less than the models' own error.
WORTHWHILE = 0.01
#: The accuracy to which networks are drafted, before and on the board. Most end within 0.2 %
#: of the optimum, for under half of the evaluations. The boards that are listed are then finished.
DRAFT = 0.05


def drafting(job: Job) -> Job:
    """Return the job as it is solved for a first ranking. Whether goals hold takes an exact one."""
    if job.specification.goals:
        return job
    return job._replace(specification=dataclasses.replace(job.specification, accuracy=DRAFT))


def on_board(choices: Sequence[Choice], board: Board, f: float) -> list[Choice]:
    """Give lines the impedances that the board can make, and its loss at `f` Hz."""
    lowest, highest = board.impedance_range(f)
    beta = board.propagation(board.substrate.height, f).real
    one_height = math.degrees(beta * board.substrate.height)  # no shorter strip is modelled well

    def made(choice: Choice) -> Choice:
        if not isinstance(choice.template, IdealLine):
            return choice
        (lo, hi), (shortest, longest) = choice.ranges
        if lo > highest or hi < lowest:
            board.require_impedance(lo, f)
        lo, hi = max(lo, lowest), min(hi, highest)
        line = dataclasses.replace(
            choice.template, loss=board.loss_per_wavelength((lo * hi) ** 0.5, f)
        )
        return Choice(line, ((lo, hi), (min(max(shortest, one_height), longest), longest)))

    return list(map(made, choices))


class BoardSearch(RebuildingSearch):
    """Draws what other searches find, and ranks it by what the board delivers."""

    activity = "drawing"

    def __init__(
        self, job: Job, board: Board, searches: Sequence[Search], library: Library | None
    ) -> None:
        super().__init__(job, searches)
        self._board, self._library = board, library
        #: Each board that is not exact yet, and the circuit that it was drawn from.
        self._drafts: dict[BaseCircuit, BaseCircuit] = {}

    @property
    def remarks(self) -> list[str]:
        """What was left out: networks that cannot be drawn, and parts of any library."""
        said = super().remarks
        if self._library is not None:
            said.append("The search is not exact: the best networks were found without junctions.")
            return said + PartsInBand(self._library, self._job.specification).remarks
        if any(isinstance(e, Reactive) for circuit in self._built for e in circuit.elements):
            said.append(
                "Ideal L and C have no pads or vias on the board. For what it would deliver, use "
                'parts=typical_parts("0402").'
            )
        return said

    def finish(self, count: int) -> None:
        """Draft the best networks on the board, and optimise exactly those that are listed."""
        super().finish(count)
        while drafts := [m for m in self.best(count) if m.solution.circuit in self._drafts]:
            draft = drafts[0].solution.circuit
            exact = solve_strips(draft, self._job.specification)
            self._built[self._drafts.pop(draft)] = drafts[0]._replace(solution=exact)

    def _distinct(self, ranked: list[Match]) -> list[Match]:
        return [match for k, match in enumerate(ranked) if _is_distinct(k, ranked)]

    def _build(self, match: Match) -> Match:
        job, circuit = drafting(self._job), require_cascade(match.solution.circuit)
        if job.rules.footprint is None:
            self._require_short_enough(drawn(circuit, self._board, job.specification.centre))
        choose = None if self._library is None else partial(self._with_library, self._library)
        solution, start = mount(circuit, job.specification, self._board, match.empty_places, choose)
        if job.rules.footprint is None:  # a part's pads may need lines that an ideal one did not
            self._require_short_enough(start)
        assert start.junctions is not None
        if job is not self._job:
            self._drafts[solution.circuit] = match.solution.circuit
        return Match(solution, start.junctions.empty_places)

    def _require_short_enough(self, circuit: BaseCircuit) -> None:
        if len(circuit.elements) > self._job.max_elements:
            raise InputError("the networks need lines between their parts; raise max_elements")

    def _with_library(self, library: Library, circuit: BaseCircuit) -> Solution:
        """Choose the parts anew, but for those that the footprint has fixed."""
        fixed = self._job.rules.fixed
        positions = [k for k in replaceable(circuit) if circuit.elements[k] not in fixed]
        specification = drafting(self._job).specification
        return solve_with_library(
            circuit, specification, library, positions=positions, thorough=False
        )


def _is_distinct(k: int, ranked: Sequence[Match]) -> bool:
    """Whether no better board has the same parts, and none does nearly as well with only some."""
    circuit, objective = ranked[k].solution.circuit, ranked[k].solution.survey.objective
    return not any(
        is_within(other.circuit, circuit)
        and (j < k or len(other.circuit.elements) < len(circuit.elements))
        and other.survey.objective * (1 - WORTHWHILE) < objective
        for j, (other, _) in enumerate(ranked)
    )
