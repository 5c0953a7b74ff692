"""From a board's nodes to the two-ports that model it."""

import dataclasses
from collections.abc import Iterator, Sequence

from circuitopt.circuit.board.discontinuities import body_capacitance
from circuitopt.circuit.board.editions import Edition
from circuitopt.circuit.board.geometry import SIDES, Branch, Node, branch_width, pads
from circuitopt.circuit.board.stages import Cross, End, Step, Tee
from circuitopt.circuit.board.traps import trap_stages
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.part_traps import PartTrap
from circuitopt.circuit.elements.parts import SeriesPart, ShuntPart
from circuitopt.circuit.variables import Value
from circuitopt.media.substrate import Substrate


def stages(
    nodes: Sequence[Node],
    substrate: Substrate,
    via_diameter: float,
    feeds: tuple[float, float],
    edition: Edition,
) -> Iterator[Element]:
    """Yield the two-ports of the nodes, with each trap on its own copper."""
    for stage in _of_nodes(nodes, substrate, via_diameter, feeds, edition):
        if isinstance(stage, PartTrap):
            yield from trap_stages(stage, substrate, via_diameter, min(feeds))
        else:
            yield stage


def _of_nodes(
    nodes: Sequence[Node],
    substrate: Substrate,
    via_diameter: float,
    feeds: tuple[float, float],
    edition: Edition,
) -> Iterator[Element]:
    """Yield each node's junction and elements, and the line that follows it."""
    for k, node in enumerate(nodes):
        before, after = node.widths(feeds)
        if node.branches:
            yield from _forks(node, before, after, substrate, via_diameter, edition)
        else:
            if node.is_step and before != after:
                back = _beyond(nodes[k - 1], 0, feeds) if node.before else (0.0, before)
                ahead = _beyond(nodes[k + 1], 1, feeds) if node.after else (0.0, after)
                yield Step(substrate, before, after, *back, *ahead)
            yield from (_on_pads(element, substrate, edition) for element in node.elements)
        if node.after:
            yield node.after


def _beyond(far: Node, side: int, feeds: tuple[float, float]) -> tuple[Value, Value]:
    """Return the length of the line that leads to the node `far`, and the width past that node."""
    line = far.before if side else far.after
    assert line is not None
    return line.length, far.widths(feeds)[side] if far.is_step else line.width


def _forks(
    node: Node,
    before: Value,
    after: Value,
    substrate: Substrate,
    via_diameter: float,
    edition: Edition,
) -> Iterator[Element]:
    """Yield a node's elements, with its branches in tees and crosses.

    Elements in shunt can swap places, so a branch waits for a partner until one in series comes.
    """
    waiting: list[Branch] = []
    for element in (*node.elements, None):
        if isinstance(element, Branch):
            waiting.append(element)
        parted = element is None or element.connection != "shunt"
        if len(waiting) == len(SIDES) or (waiting and parted):
            first, *second = map(_arguments, waiting)
            common = substrate, before, after, via_diameter, edition
            yield Cross(*common, *first, *second[0]) if second else Tee(*common, *first)
            before, waiting = after, []
        if element is not None and not isinstance(element, Branch):
            yield element


def _arguments(branch: Branch) -> tuple[End, Value, Value]:
    if isinstance(branch, ShuntPart):
        return branch.bare(), branch_width(branch), branch.value
    assert branch.far_end is not None
    return branch.far_end, branch.width, branch.length


def _on_pads(element: Element, substrate: Substrate, edition: Edition) -> Element:
    """Return a part with its body's capacitance to the board, in place of its own allowance."""
    if isinstance(element, SeriesPart):
        capacitance = body_capacitance(substrate, pads(element)) * edition.models_bodies
        return dataclasses.replace(element, pad_capacitance=capacitance)
    return element
