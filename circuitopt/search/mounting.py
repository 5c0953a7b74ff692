"""Putting a circuit on a board together with its library parts.

A board needs the parts' pads before it can be drawn, and the pads then detune the parts. So the
parts are chosen, the board is drawn and optimised, and the parts are chosen again.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.board.symmetry import is_symmetric, reflections
from circuitopt.circuit.board.synthesis import Board
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.elements.lumped import Reactive
from circuitopt.circuit.elements.traps import IdealTrap
from circuitopt.circuit.footprint import EmptyPlace
from circuitopt.search.library.snapping import replaceable
from circuitopt.solving.board import faults, require_cascade, require_drawable, solve_on_board
from circuitopt.solving.exchange import Solution, solve
from circuitopt.specs.specification import Specification

#: Puts the best parts of a library in a circuit, and optimises the rest of it again.
ChooseParts: TypeAlias = Callable[[BaseCircuit], Solution]


def mount(
    circuit: BaseCircuit,
    specification: Specification,
    board: Board,
    empty_places: Sequence[EmptyPlace],
    choose_parts: ChooseParts | None,
) -> tuple[Solution, Cascade]:
    """Return the circuit on the board, and the drawing that it was optimised from.

    The result can always be drawn, and is symmetric if the circuit was.
    """
    symmetric = is_symmetric(require_cascade(circuit), empty_places)
    if choose_parts and any(isinstance(each, Reactive | IdealTrap) for each in circuit.elements):
        circuit = _chosen(circuit, specification, choose_parts, symmetric=symmetric).circuit
    found, start = solve_on_board(circuit, specification, board, empty_places)
    if choose_parts and replaceable(found.circuit):
        again = _chosen(found.circuit, specification, choose_parts, symmetric=symmetric)
        # Parts of a larger package may not fit, and a symmetric choice may be no gain.
        is_worse = symmetric and again.survey.score > found.survey.score
        found = found if is_worse or faults(again.circuit) else again
    require_drawable(found.circuit)
    return found, start


def _chosen(
    circuit: BaseCircuit, specification: Specification, choose: ChooseParts, *, symmetric: bool
) -> Solution:
    """Choose the parts. If that spoils a symmetry, take the better half and its mirror image."""
    found = choose(circuit)
    if not symmetric:
        return found
    cascade = require_cascade(found.circuit)
    if not (choices := reflections(cascade.elements)):
        return found
    solutions = (solve(cascade.with_elements(each), specification, warm=True) for each in choices)
    return min(solutions, key=lambda solution: solution.survey.score)
