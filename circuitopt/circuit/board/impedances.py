"""Narrowing the impedances of ideal lines to those that suit a board."""

import dataclasses
import math
from collections.abc import Iterator, Sequence

import numpy as np

from circuitopt.circuit.board.discontinuities import Guide
from circuitopt.circuit.board.synthesis import Board
from circuitopt.circuit.board.validity import TEE_RATIOS, WIDEST_AT_STEP, WIDEST_AT_TEE
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lines import IdealLine
from circuitopt.circuit.variables import Value, Var, is_free
from circuitopt.media.stack import WIDEST
from circuitopt.roots import bracketed_root

#: The impedance of a line at a tee may move by this factor. The stub's range shrinks by as much,
#: so that their ratio stays within the model's range.
MAIN_LINE_FREEDOM = 1.2


def within_board(elements: Sequence[Element], board: Board, f: float) -> list[Element]:
    """Bound each free impedance by what can be made, at `f` Hz."""
    lowest, highest = board.impedance_range(f)
    found = list(elements)
    for k, _ in _lines(found):
        found = _narrowed(found, k, lowest, highest, f)
    return found


def within_models(
    elements: Sequence[Element], board: Board, feeds: tuple[float, float], f: float, top: float
) -> list[Element]:
    """Bound each free impedance by the range of the junctions' models, up to `top` Hz."""
    at_step, at_tee = (_lowest(board, most, f, top) for most in (WIDEST_AT_STEP, WIDEST_AT_TEE))
    found = list(elements)
    mains = [k for k, line in _lines(found) if line.far_end is None]
    for k in mains:
        found = _narrowed(found, k, at_step, math.inf, f)
    for k in [k for k, line in _lines(found) if line.far_end]:
        sides = [j for j in mains if j < k][-1:], [j for j in mains if j > k][:1]
        arms = [board.impedance(feed, f) for feed in feeds]
        for side, beside in enumerate(sides):
            for j in beside:
                z0 = max(float(found[j].values[0]), at_tee)
                lowest = max(z0 / MAIN_LINE_FREEDOM, at_tee)
                found = _narrowed(found, j, lowest, z0 * MAIN_LINE_FREEDOM, f)
                arms[side] = float(found[j].values[0])
        main, (least, most) = math.sqrt(math.prod(arms)), TEE_RATIOS
        lowest = max(main * MAIN_LINE_FREEDOM / most, at_tee)
        found = _narrowed(found, k, lowest, max(main / MAIN_LINE_FREEDOM / least, lowest), f)
    return found


def _lines(elements: Sequence[Element]) -> Iterator[tuple[int, IdealLine]]:
    return ((k, each) for k, each in enumerate(elements) if isinstance(each, IdealLine))


def _lowest(board: Board, wavelengths: float, f: float, top: float) -> float:
    """Return the impedance at `f` Hz of the strip that is so many wavelengths wide at `top` Hz."""

    def excess(width: float) -> float:
        across = Guide(board.substrate, width, np.array([top])).wavelengths_across
        return float(across[0]) - wavelengths

    narrowest, widest = board.narrowest, WIDEST * board.substrate.height
    if excess(narrowest) > 0 or excess(widest) < 0:  # no strip keeps the limit, or all do
        return 0.0
    return board.impedance(0.999 * bracketed_root(excess, narrowest, widest, 1e-12), f)


def _narrowed(
    elements: list[Element], k: int, lowest: float, highest: float, f: float
) -> list[Element]:
    """Bring the impedance of element `k` as near to a range as its own bounds allow."""
    old = elements[k].values[0]
    if not (isinstance(old, Var) and is_free(old)):
        return elements
    lower, upper = np.clip((lowest, highest), *old.limits)
    upper = max(lower, upper)
    new = Var(min(max(old.value, lower), upper), lower, upper)
    retuned: dict[object, Value] = {}

    def changed(line: IdealLine) -> IdealLine:
        key = line.degrees, line.far_end, line.f0
        degrees = retuned.setdefault(key, _same_susceptance(line, new.value, f))
        return dataclasses.replace(line, z0=new, degrees=degrees)

    return [changed(e) if isinstance(e, IdealLine) and e.z0 is old else e for e in elements]


def _same_susceptance(line: IdealLine, z0: float, f: float) -> Value:
    """Return the degrees with which a stub of `z0` ohms acts as this one does, at `f` Hz."""
    if line.far_end is None or z0 == float(line.z0):
        return line.degrees
    ratio = z0 / float(line.z0) if line.far_end == "open" else float(line.z0) / z0
    half_waves, rest = divmod(line.radians(f), math.pi)
    radians = half_waves * math.pi + math.atan2(ratio * math.sin(rest), math.cos(rest))
    return Var(radians * line.radian(f))
