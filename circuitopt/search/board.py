"""The search on a board: the best ladders of lossy lines, drawn as strips and ranked again."""

import dataclasses
import math
from collections.abc import Callable, Sequence
from functools import partial

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.board.drawing import drawn
from circuitopt.circuit.board.synthesis import Board
from circuitopt.circuit.elements.lines import IdealLine
from circuitopt.circuit.elements.lumped import Reactive
from circuitopt.errors import InputError
from circuitopt.parts.library import Library
from circuitopt.progress import progress_bar
from circuitopt.search.choices import Choice
from circuitopt.search.job import Job, Match, Search, is_within, shortlist
from circuitopt.search.library.slots import PartsInBand
from circuitopt.search.library.snapping import replaceable, solve_with_library
from circuitopt.search.mounting import mount
from circuitopt.solving.board import require_cascade
from circuitopt.solving.exchange import Solution

#: Junctions reorder the designs, so this many more are drawn than are asked for.
EXTRA_DESIGNS = 3
#: Further parts must lower the objective by this share, which is less than the models' own error.
WORTHWHILE = 0.01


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


class BoardSearch:
    """Draws what other searches find, and ranks it by what the board delivers. See `job.Search`."""

    def __init__(
        self, job: Job, board: Board, searches: Sequence[Search], library: Library | None
    ) -> None:
        self._job, self._board, self._library = job, board, library
        self._searches, self._unfinished = searches, list(searches)
        self._drawn: dict[BaseCircuit, Match | InputError] = {}

    @property
    def remarks(self) -> list[str]:
        """What was left out: networks that cannot be drawn, and parts of any library."""
        said = [f"Some were left out: {why}." for why in self._faults[:1]]
        if self._library is not None:
            said.append("The search is not exact: the best networks were found without junctions.")
            return said + PartsInBand(self._library, self._job.specification).remarks
        if any(isinstance(e, Reactive) for circuit in self._drawn for e in circuit.elements):
            said.append(
                "Ideal L and C have no pads or vias on the board. For what it would deliver, use "
                'parts=typical_parts("0402").'
            )
        return said

    @property
    def _faults(self) -> list[InputError]:
        return [each for each in self._drawn.values() if isinstance(each, InputError)]

    def deepen(self, advance: Callable[[float], object]) -> bool:
        """Search the networks of one more part; return whether still longer ones could help."""
        count = len(self._unfinished)
        self._unfinished = [s for s in self._unfinished if s.deepen(lambda x: advance(x / count))]
        return bool(self._unfinished)

    def finish(self, count: int) -> None:
        """Draw the other searches' best networks, a few more than `count` in all."""
        each, found = math.ceil((count + EXTRA_DESIGNS) / len(self._searches)), []
        for search in self._searches:
            search.finish(each)
            found += search.best(each)
        with progress_bar("drawing", len(found), shown=self._job.progress) as bar:
            for match in found:
                self._draw(match)
                bar.update()

    def best(self, count: int | None) -> list[Match]:
        """Return the best `count` boards that are drawn and the best of each size, best first."""
        boards = (each for each in self._drawn.values() if isinstance(each, Match))
        made = sorted(boards, key=lambda match: match.solution.survey.score)
        feasible = [match for match in made if match.solution.survey.is_feasible] or made[:1]
        return shortlist([m for k, m in enumerate(feasible) if _is_distinct(k, feasible)], count)

    def _draw(self, match: Match) -> None:
        """Keep the match as it is on the board, or why it cannot be made."""
        if (circuit := match.solution.circuit) not in self._drawn:
            try:
                self._drawn[circuit] = self._solved(match)
            except InputError as error:
                self._drawn[circuit] = error

    def _solved(self, match: Match) -> Match:
        job, circuit = self._job, require_cascade(match.solution.circuit)
        if job.rules.footprint is None:
            self._require_short_enough(drawn(circuit, self._board, job.specification.centre))
        choose = None if self._library is None else partial(self._with_library, self._library)
        solution, start = mount(circuit, job.specification, self._board, match.empty_places, choose)
        if job.rules.footprint is None:  # a part's pads may need lines that an ideal one did not
            self._require_short_enough(start)
        assert start.junctions is not None
        return Match(solution, start.junctions.empty_places)

    def _require_short_enough(self, circuit: BaseCircuit) -> None:
        if len(circuit.elements) > self._job.max_elements:
            raise InputError("the networks need lines between their parts; raise max_elements")

    def _with_library(self, library: Library, circuit: BaseCircuit) -> Solution:
        """Choose the parts anew, but for those that the footprint has fixed."""
        fixed = self._job.rules.fixed
        positions = [k for k in replaceable(circuit) if circuit.elements[k] not in fixed]
        return solve_with_library(
            circuit, self._job.specification, library, positions=positions, thorough=False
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
