"""A circuit of ideal lines drawn on a board, and optimised there with its junctions."""

import dataclasses
import itertools
from collections.abc import Iterator, Sequence

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.board.drawing import drawn
from circuitopt.circuit.board.synthesis import Board
from circuitopt.circuit.bypass import ground_inductance, real_bypass
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.elements.lines import IdealLine
from circuitopt.circuit.elements.lumped import ShuntC
from circuitopt.circuit.footprint import EmptyPlace
from circuitopt.circuit.variables import LENGTH, Var
from circuitopt.errors import InputError
from circuitopt.minimax import Evaluation, Status
from circuitopt.solving.exchange import Solution, solve
from circuitopt.solving.survey import survey
from circuitopt.specs.specification import Specification

#: Scores (about |rho|, where that is small) this close are as good as each other. It is about the
#: models' own error, so no longer strips or less certain widths are spent on it.
SCORE_MARGIN = 0.02
#: An impedance that the board cannot give is an error if its nearest costs this much of the score.
MAX_SCORE_LOSS = 0.1
#: A reflection this small is far below the models' error. Strips with variables to spare would
#: take hundreds of evaluations to lower it further, so only their lengths do.
SMALL_REFLECTION = 1e-3


def solve_on_board(
    circuit: BaseCircuit,
    specification: Specification,
    board: Board,
    empty_places: Sequence[EmptyPlace] = (),
) -> tuple[Solution, Cascade]:
    """Try ways to draw the circuit until one does about as well; return that, and its start."""
    ideal = survey(circuit, specification).score
    starts = _starts(require_cascade(circuit), specification, board, empty_places)
    attempts = ((solve_strips(start, specification), start) for start in starts)
    best, start = next(attempts)
    while best.survey.score > ideal + SCORE_MARGIN and (attempt := next(attempts, None)):
        if attempt[0].survey.score < best.survey.score - SCORE_MARGIN:
            best, start = attempt
    if best.survey.score > ideal + MAX_SCORE_LOSS:
        for line in circuit.elements:
            if isinstance(line, IdealLine):
                board.require_impedance(float(line.z0), specification.centre)
    return best, start


def require_cascade(circuit: BaseCircuit) -> Cascade:
    """Return the circuit, if it is of the kind that can be laid out."""
    if not isinstance(circuit, Cascade):
        raise InputError("only a cascade, from one source to one load, can be laid out as a board")
    return circuit


def faults(circuit: BaseCircuit) -> list[str]:
    """Say why a board cannot be drawn; the list is empty if it can, or if there is no board."""
    return circuit.junctions.faults(circuit.elements) if circuit.junctions else []


def require_drawable(circuit: BaseCircuit) -> None:
    """Raise an error that says why, if the circuit's shapes cannot be made."""
    if found := faults(circuit):
        raise InputError(
            f"the design cannot be drawn on this board: {'; '.join(found)}. Free more of its "
            "values, or use a thinner substrate or a smaller via_diameter"
        )


def _starts(
    circuit: Cascade, specification: Specification, board: Board, empty_places: Sequence[EmptyPlace]
) -> Iterator[Cascade]:
    """Yield the distinct ways to draw a circuit: first within the models' range, and shortest."""
    if isinstance(circuit.bypass, ShuntC):  # it needs pads
        bands = specification.pass_bands
        via = ground_inductance(board.substrate, board.via_diameter, bands)
        circuit = circuit.with_bypass(real_bypass(bands, None, via_inductance=via))
    seen = set[object]()
    for top, half_waves in itertools.product((specification.span.hi, None), (False, True)):
        start = drawn(
            circuit,
            board,
            specification.centre,
            empty_places=empty_places,
            top=top,
            half_waves=half_waves,
        )
        key = tuple((var.value, *var.limits) for var in start.with_numbers_pinned().variables)
        if key not in seen:
            seen.add(key)
            yield start


def solve_strips(start: BaseCircuit, specification: Specification) -> Solution:
    """Optimise everything until the reflection is small, and from there on the lengths."""

    def stop_when_small(evaluation: Evaluation) -> None:
        if evaluation.fun < SMALL_REFLECTION and not evaluation.violation:
            raise StopIteration

    callback = stop_when_small if specification.minimises_nominal_rho else None
    found = solve(start, specification, warm=True, callback=callback)
    if found.result.status is not Status.STOPPED:
        return found
    if found.survey.score > 2 * SMALL_REFLECTION:  # it was small at the samples alone
        return solve(found.circuit, specification, warm=True)
    return _lengths_solved(found, specification)


def _lengths_solved(stopped: Solution, specification: Specification) -> Solution:
    """Finish an optimisation with the lengths alone. The other variables keep their bounds."""
    circuit, earlier = stopped.circuit, stopped.result
    others = (var for var, uses in circuit.netlist.uses.items() if uses[0].quantity != LENGTH)
    held = circuit.with_variables({var: Var(var.value, var.value, var.value) for var in others})
    _, reached, result = solve(held, specification, warm=True)
    history = earlier.history + result.history
    result = dataclasses.replace(
        result, nfev=len(history), nit=earlier.nit + result.nit, history=history
    )
    return Solution(circuit.with_values(result.x), reached, result)
