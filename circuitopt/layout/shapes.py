"""From a circuit to its shapes. `circuit.board.geometry` has the rules, which the models follow."""

import dataclasses
import warnings
from collections.abc import Sequence
from typing import NamedTuple

from circuitopt.circuit.arrangement import Piece
from circuitopt.circuit.board import geometry, packages, spacing
from circuitopt.circuit.board.synthesis import Board
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lumped import Lumped
from circuitopt.circuit.elements.microstrip import Microstrip, Strip
from circuitopt.circuit.elements.parts import Mounted, SeriesPart, ShuntPart
from circuitopt.circuit.footprint import with_stand_ins
from circuitopt.circuit.junctions import Junctions
from circuitopt.errors import InputError
from circuitopt.layout.primitives import Box, Component, Rectangle, Role, Shapes, Via, micrometres
from circuitopt.media.substrate import Substrate
from circuitopt.parts.typical import typical_part

#: Each feed is drawn this long, in m, past any branch that stands on its reference plane.
FEED_LENGTH = 1e-3
#: The side of the supply's square pad, in micrometres. It takes a thin wire.
SUPPLY_PAD = 1000


class _Entry(NamedTuple):
    """An element of the circuit, and the strip or library part whose shape it is drawn with."""

    designator: str
    element: Element
    shape: Element
    #: The capacitor at its far end, if it feeds a supply.
    bypass: "_Entry | None" = None


def has_layout(circuit: Cascade) -> bool:
    """Whether the circuit is on a board, and all of it can be drawn as it is."""
    junctions, elements = circuit.junctions, circuit.elements
    if junctions is None or not all(isinstance(each, Strip | Mounted) for each in elements):
        return False
    return junctions.substrate_of(elements) is not None and not junctions.faults(elements)


def board_shapes(circuit: Cascade, f: float) -> Shapes:
    """Draw a circuit of strips and parts, whose band has its middle at `f` Hz."""
    substrate = (circuit.junctions or Junctions()).substrate_of(circuit.elements)
    if substrate is None:
        raise InputError(
            "the design is on no board, so it has no layout; put it on one with to_board, giving "
            "a library for any L and C"
        )
    junctions = circuit.junctions or Board(substrate).junctions(circuit, f)
    elements = with_stand_ins(circuit.elements, junctions.empty_places)
    fitted = circuit.netlist.arrangement.pieces(elements, Cascade(elements).designators)
    entries = list(map(_entry, fitted))
    if faults := junctions.faults(circuit.elements):
        raise InputError(f"the board cannot be drawn: {'; '.join(faults)}. to_board makes room")
    junctions = dataclasses.replace(junctions, substrate=substrate, empty_places=())
    has_ideal_parts = any(isinstance(each, Lumped) for each in elements)
    if has_ideal_parts:
        entries = _with_room(entries, junctions, substrate, f)
    if has_ideal_parts or circuit.junctions is None:
        warnings.warn(
            "the layout has junctions or pads that the design's figures leave out; use to_board, "
            "with a library for any L and C",
            stacklevel=2,
        )
    for caution in dict.fromkeys(packages.unknown_packages(elements)):
        warnings.warn(caution, stacklevel=2)
    shapes = Shapes(substrate, f, micrometres(junctions.via_diameter))
    _draw(shapes, junctions, entries)
    for bypass in filter(None, (entry.bypass for entry in entries)):
        _draw_supply(shapes, bypass.designator)
    return shapes


def _entry(pieces: Sequence[Piece]) -> _Entry:
    (name, element, _), *bypass = pieces
    return _Entry(name, element, _shape(element, name), _entry(bypass) if bypass else None)


def _shape(element: Element, name: str) -> Element:
    """Return the element or, for an ideal part, one with the default package's pads."""
    if isinstance(element, Strip | Mounted):
        return element
    if not isinstance(element, Lumped):
        raise InputError(
            f"{name}, a {type(element).__name__}, has no shape; a layout takes strips and single "
            "parts, and to_board makes lines into strips"
        )
    part = typical_part("C", 1e-12, packages.DEFAULT_PACKAGE)
    return SeriesPart(part) if element.connection == "series" else ShuntPart(part)


def _with_room(
    entries: Sequence[_Entry], junctions: Junctions, substrate: Substrate, f: float
) -> list[_Entry]:
    """Add the least copper that makes room for ideal parts, which have no size in the model."""
    found, spacer = list(entries), Microstrip(min(junctions.feeds(substrate)), 0.0, substrate)
    for place in reversed(spacing.spacer_places([entry.shape for entry in entries])):
        found.insert(place, _Entry("", spacer, spacer))
    shapes = [entry.shape for entry in found]
    lengths = {k: float(each.length) for k, each in enumerate(shapes) if isinstance(each, Strip)}
    for k, length in spacing.stretched(shapes, lengths, junctions, f).items():
        found[k] = found[k]._replace(shape=spacing.with_length(shapes[k], length))
    return found


def _draw(shapes: Shapes, junctions: Junctions, entries: Sequence[_Entry]) -> None:
    nodes = junctions.nodes([entry.shape for entry in entries])
    feeds, waiting, x = junctions.feeds(shapes.substrate), iter(entries), 0
    _add(shapes, "feed", "1", (-_feed_length(nodes[0]), 0), _across(feeds[0]))
    for node in nodes:
        edge, sides = max(map(float, node.widths(feeds))) / 2, iter(geometry.SIDES)
        for element, entry in zip(node.elements, waiting, strict=False):
            if isinstance(element, geometry.Branch):
                _draw_branch(shapes, entry, x, edge, next(sides))
            else:
                x = _draw_in_series(shapes, entry, x)
        if (line := node.after) is not None:
            name = "" if isinstance(line, geometry.Pad) else next(waiting).designator
            along = x, x + micrometres(float(line.length))
            _add(shapes, "line" if name else "link", name, along, _across(float(line.width)))
            x = along[1]
    _add(shapes, "feed", "2", (x, x + _feed_length(nodes[-1])), _across(feeds[1]))


def _draw_in_series(shapes: Shapes, entry: _Entry, x: int) -> int:
    """Draw a part whose gap begins at `x`, and return where the gap ends."""
    pads = packages.pads(entry.shape)
    length, end = micrometres(pads.length), x + micrometres(pads.gap)
    first, second = (
        _add(shapes, "pad", entry.designator, along, _across(pads.width))
        for along in ((x - length, x), (end, end + length))
    )
    bottom, top = _across(packages.body_width(entry.shape))
    extent = Box(first.left, bottom, second.right, top)
    shapes.components.append(Component(entry.designator, entry.element, (first, second), extent))
    return end


def _draw_branch(shapes: Shapes, entry: _Entry, x: int, edge: float, side: int) -> None:
    """Draw a stub or a part in shunt at `x`, on a main line whose `edge` is that far out, in m."""
    via = shapes.via_diameter / 1e6

    def add(name: str, role: Role, width: float, *reach: float) -> Rectangle:
        near, far = sorted(side * micrometres(y) for y in reach)
        return _add(shapes, role, name, _across(width, x), (near, far))

    def add_part(part: _Entry, start: float, near: float) -> float:
        """Draw a link from `start` and a part from `near`; return where its far pad begins."""
        name, (length, width, gap) = part.designator, packages.pads(part.shape)
        far = near + length + gap
        if start < near:
            add(name, "link", width, start, near)
        pads = (
            add(name, "pad", width, near, near + length),
            add(name, "pad", width, far, far + length),
        )
        left, right = _across(packages.body_width(part.shape), x)
        extent = Box.around(pad.box for pad in pads)._replace(left=left, right=right)
        shapes.components.append(Component(name, part.element, pads, extent))
        return far

    if isinstance(stub := entry.shape, Strip):
        end, is_shorted = float(stub.length), stub.far_end == "short" and entry.bypass is None
        overhang = geometry.via_overhang(via) if is_shorted else 0.0
        add(entry.designator, "stub", float(stub.width), 0, end + overhang)
        if stub.far_end == "open":
            return
        end = add_part(entry.bypass, end, end) if entry.bypass else end
    else:
        end = add_part(entry, 0, micrometres(edge) / 1e6)
        if entry.bypass:
            end += packages.pads(entry.shape).length
            end = add_part(entry.bypass, end, end + geometry.PART_SPACING)
    last = entry.bypass or entry
    if isinstance(last.shape, ShuntPart):
        width, to_via = geometry.ground_pad(last.shape, via)
        add(last.designator, "link", width, end, end + to_via + geometry.via_overhang(via))
        end += to_via
    y, land = side * micrometres(end), geometry.via_land(via)
    _add(shapes, "link", last.designator, _across(land, x), _across(land, y))
    shapes.vias.append(Via(x, y, shapes.via_diameter))


def _draw_supply(shapes: Shapes, bypass: str) -> None:
    """Put a pad beside the bypass capacitor's first, on a side that has room for it.

    If neither has, the supply is wired to the capacitor's own pad.
    """
    own = next(each.pads[0].area for each in shapes.components if each.designator == bypass)
    (_, y), half, gap = own.centre, SUPPLY_PAD // 2, 2 * micrometres(geometry.PART_SPACING)
    others = [piece.box for piece in shapes.rectangles]
    others += [component.extent.polygon for component in shapes.components]
    found = [Rectangle("supply", "supply", *own)]
    for left in own.left - gap - SUPPLY_PAD, own.right + gap:
        pad = Box(left, round(y) - half, left + SUPPLY_PAD, round(y) + half)
        if not any(pad.grown(gap // 2, gap // 2).polygon.intersects(each) for each in others):
            link = own._replace(left=min(own.left, pad.right), right=max(own.right, pad.left))
            found = [Rectangle("link", "supply", *link), Rectangle("supply", "supply", *pad)]
    shapes.rectangles[-1:-1] = found  # the last is the load's feed


def _add(
    shapes: Shapes, role: Role, name: str, x: tuple[int, int], y: tuple[int, int]
) -> Rectangle:
    shapes.rectangles.append(Rectangle(role, name, x[0], y[0], x[1], y[1]))
    return shapes.rectangles[-1]


def _feed_length(node: geometry.Node) -> int:
    widths = map(geometry.branch_width, node.branches)
    return micrometres(FEED_LENGTH + max(map(float, widths), default=0.0) / 2)


def _across(width: float, centre: int = 0) -> tuple[int, int]:
    """Return the edges of a strip that is `width` m wide, about its centre line."""
    whole = micrometres(width)
    return centre - whole // 2, centre + whole - whole // 2
