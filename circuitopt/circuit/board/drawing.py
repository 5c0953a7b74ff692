"""From a circuit of ideal lines to strips with junctions, in a shape that can be made."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from circuitopt.circuit.board import discontinuities as models
from circuitopt.circuit.board.geometry import branch_width
from circuitopt.circuit.board.impedances import within_board, within_models
from circuitopt.circuit.board.spacing import (
    labelled,
    spacer_places,
    stretched,
    with_length,
)
from circuitopt.circuit.board.symmetry import is_symmetric, mirrored
from circuitopt.circuit.board.synthesis import LENGTH_SLACK, Board, as_strips
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lines import IdealLine
from circuitopt.circuit.elements.microstrip import Microstrip, Strip
from circuitopt.circuit.footprint import EmptyPlace, with_stand_ins, without_stand_ins
from circuitopt.circuit.junctions import FEED_IMPEDANCE, Junctions
from circuitopt.circuit.variables import Value, Var, is_free

#: A free length may move this many radians more than `LENGTH_SLACK` allows, since junctions shift
#: a short strip as far as a long one.
JUNCTION_SLACK = 0.35


def drawn(
    circuit: Cascade,
    board: Board,
    f: float,
    *,
    empty_places: Sequence[EmptyPlace] = (),
    top: float | None = None,
    half_waves: bool = False,
) -> Cascade:
    """Return the circuit as bounded strips with junctions: a start for an optimiser.

    The strips act as the ideal lines do at `f` Hz, as far as the clearances allow. Lines are added
    at the `spacer_places`, and the `empty_places` get pads. With `top`, free widths stay where the
    junctions' models hold up to that many Hz. A strip that is too short to draw is stretched or,
    with `half_waves`, gets half a wavelength more, which keeps the response at `f` but narrows the
    band. The halves of a symmetric circuit share their variables, so that it stays symmetric.
    """
    junctions = board.junctions(circuit, f)
    symmetric = is_symmetric(circuit, empty_places)
    ideal = within_board(mirrored(circuit.elements) if symmetric else circuit.elements, board, f)
    if top is not None:
        ideal = within_models(ideal, board, junctions.feeds(board.substrate), f, top)
    elements = with_stand_ins(as_strips(ideal, board, f), empty_places)
    is_new = [isinstance(element, IdealLine) for element in with_stand_ins(ideal, empty_places)]
    for place in reversed(spacer_places(elements, symmetric=symmetric)):
        spacer = Microstrip(board.width(FEED_IMPEDANCE, f), Var(0.0), board.substrate)
        elements.insert(place, spacer)
        is_new.insert(place, True)

    strips = {k: element for k, element in enumerate(elements) if isinstance(element, Strip)}
    extra = _shortenings(elements, junctions, board, f)
    wanted = {k: float(strip.length) + is_new[k] * extra[k] for k, strip in strips.items()}
    lengths = stretched(elements, wanted, junctions, f, half_waves=half_waves, symmetric=symmetric)
    shared: dict[object, Value] = {}
    for k, strip in strips.items():
        old, start = strip.length, lengths[k]
        if is_new[k] or start != float(old):
            new = _bounded(old, start, strip.radian(f), board.substrate.height)
            elements[k] = with_length(strip, shared.setdefault((old, round(start, 12)), new))
    elements, places = without_stand_ins(mirrored(elements) if symmetric else elements)
    return circuit.on_board(elements, dataclasses.replace(junctions, empty_places=places))


def _shortenings(
    elements: Sequence[Element], junctions: Junctions, board: Board, f: float
) -> dict[int, float]:
    """Map each strip's position to how much shorter it acts at `f` Hz, for its tees and its end."""
    elements, positions = labelled(elements)
    found = dict.fromkeys(positions, 0.0)

    def guide(width: Value) -> models.Guide:
        return models.Guide(board.substrate, float(width), np.array([f]))

    for node in junctions.nodes(elements):
        before, after = map(guide, node.widths(junctions.feeds(board.substrate)))
        for branch in node.branches:
            strip = guide(branch_width(branch))
            tee = models.tee(before, after, strip)
            for line, shift in (node.before, tee.shift_before), (node.after, tee.shift_after):
                if line and line.length in found:
                    found[line.length] += shift.item()
            if isinstance(branch, Strip):
                via = np.arctan(strip.via_impedance(board.via_diameter).imag / strip.z0)
                end = strip.end_extension if branch.far_end == "open" else via / strip.beta
                found[branch.length] += (tee.shift_branch - end).item()
    return {positions[length]: extra for length, extra in found.items()}


def _bounded(old: Value, start: float, radian: float, height: float) -> Value:
    """Return a length that starts at `start` m, and is as free as `old` was.

    It does not shrink below the substrate's `height`. The junctions at the ends of a shorter strip
    share their fields, and an optimiser would gain from the models' error there.
    """
    if not isinstance(old, Var):
        return start
    slack = LENGTH_SLACK * start + JUNCTION_SLACK * radian if is_free(old) else 0.0
    return Var(start, max(start - slack, min(start, height)), start + slack)
