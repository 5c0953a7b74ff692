"""From a circuit of ideal lines to strips with junctions, in a shape that can be made."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from circuitopt.circuit.board import discontinuities as models, geometry
from circuitopt.circuit.board.geometry import LEAST_FEATURE, SIDES, branch_width
from circuitopt.circuit.board.impedances import within_board, within_models
from circuitopt.circuit.board.synthesis import LENGTH_SLACK, Board, as_strips
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lines import Distributed, IdealLine
from circuitopt.circuit.elements.microstrip import Microstrip, Strip
from circuitopt.circuit.elements.parts import SeriesPart, ShuntPart
from circuitopt.circuit.junctions import FEED_IMPEDANCE, Junctions
from circuitopt.circuit.variables import Value, Var, is_free

#: A free length may move this many radians more than `LENGTH_SLACK` allows, since junctions shift
#: a short strip as far as a long one.
JUNCTION_SLACK = 0.35
#: A strip that lacks no more radians than this is stretched, and never gets half a wave more.
SMALL_STRETCH = 0.03


def drawn(
    circuit: Cascade,
    board: Board,
    f: float,
    *,
    top: float | None = None,
    half_waves: bool = False,
) -> Cascade:
    """Return the circuit as bounded strips with junctions: a start for an optimiser.

    The strips act as the ideal lines do at `f` Hz, as far as the clearances allow. Lines are added
    at the `spacer_places`. With `top`, free widths stay where the junctions' models hold up to that
    many Hz. A strip that is too short to draw is stretched or, with `half_waves`, gets half a
    wavelength more, which keeps the response at `f` but narrows the band.
    """
    junctions = board.junctions(circuit, f)
    ideal = within_board(circuit.elements, board, f)
    if top is not None:
        ideal = within_models(ideal, board, junctions.feeds(board.substrate), f, top)
    elements = as_strips(ideal, board, f)
    is_new = [isinstance(element, IdealLine) for element in ideal]
    for place in reversed(spacer_places(elements)):
        spacer = Microstrip(board.width(FEED_IMPEDANCE, f), Var(0.0), board.substrate)
        elements.insert(place, spacer)
        is_new.insert(place, True)

    # Each strip gets a variable of its own, by which the rules of geometry refer to its length.
    own = {k: Var(float(e.length)) for k, e in enumerate(elements) if isinstance(e, Strip)}
    labelled = [_with_length(e, own[k]) if k in own else e for k, e in enumerate(elements)]
    extra = _shortenings(labelled, junctions, board, f)
    lengths: dict[Value, float] = {v: v.value + is_new[k] * extra[v] for k, v in own.items()}
    radians: dict[Value, float] = {v: labelled[k].radian(f) for k, v in own.items()}
    for terms, least in junctions.clearances(labelled):
        lack = least - sum(lengths.get(value, float(value)) * factor for value, factor in terms)
        length = next((value for value, _ in terms if value in lengths), None)
        if lack > 0 and length is not None:
            half_wave = math.pi * radians[length]
            whole = half_waves and lack > SMALL_STRETCH * radians[length]
            lengths[length] += math.ceil(lack / half_wave) * half_wave if whole else lack

    shared: dict[object, Value] = {}
    for k, var in own.items():
        old, start = elements[k].values[1], lengths[var]
        if is_new[k] or start != float(old):
            new = _bounded(old, start, radians[var], board.substrate.height)
            elements[k] = _with_length(elements[k], shared.setdefault((old, round(start, 12)), new))
    return circuit.on_board(elements, junctions)


def spacer_places(elements: Sequence[Element]) -> list[int]:
    """Return the positions of the elements that need a line before them, to fit on a board.

    A node holds two branches, with nothing in series between them. Beside the pad of a part in
    series there is room for no stub, and for a part in shunt only if that is small enough.
    """
    places, branches, parted, room = [], list[Element](), False, math.inf
    for k, element in enumerate(elements):
        if isinstance(element, Distributed) and element.far_end is None:
            branches, parted, room = [], False, math.inf
        elif isinstance(element, SeriesPart):
            room = geometry.pads(element).length
            places += [k] * any(_needs_more(branch, room) for branch in branches)
            branches, parted = [], False
        elif isinstance(element, Distributed | ShuntPart):
            if parted or len(branches) == len(SIDES) or _needs_more(element, room):
                places.append(k)
                branches, parted, room = [], False, math.inf
            branches.append(element)
        elif branches and element.connection != "shunt":
            parted = True
    return places


def _needs_more(branch: Element, room: float) -> bool:
    """Whether a branch may need more of the axis, on one side, than `room` m."""
    width = geometry.pads(branch).width if isinstance(branch, ShuntPart) else math.inf
    return width / 2 + LEAST_FEATURE > room


def _shortenings(
    elements: Sequence[Element], junctions: Junctions, board: Board, f: float
) -> dict[Value, float]:
    """Map each strip's length to how much shorter it acts at `f` Hz, for its tees and its end."""
    found: dict[Value, float] = {e.length: 0.0 for e in elements if isinstance(e, Strip)}

    def guide(width: Value) -> models.Guide:
        return models.Guide(board.substrate, float(width), np.array([f]))

    for node in geometry.nodes(elements, board.substrate):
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
    return found


def _bounded(old: Value, start: float, radian: float, height: float) -> Value:
    """Return a length that starts at `start` m, and is as free as `old` was.

    It does not shrink below the substrate's `height`. The junctions at the ends of a shorter strip
    share their fields, and an optimiser would gain from the models' error there.
    """
    if not isinstance(old, Var):
        return start
    slack = LENGTH_SLACK * start + JUNCTION_SLACK * radian if is_free(old) else 0.0
    return Var(start, max(start - slack, min(start, height)), start + slack)


def _with_length(strip: Element, length: Value) -> Element:
    assert isinstance(strip, Strip)
    return dataclasses.replace(strip, length=length)
