"""Elements as rectangles, by the rules in `circuit.board.geometry`, which the models follow too."""

from collections.abc import Sequence
from typing import NamedTuple

from circuitopt.circuit.board import geometry, packages
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.microstrip import Strip
from circuitopt.circuit.junctions import Junctions
from circuitopt.layout.primitives import Box, Component, Rectangle, Role, Shapes, Via, micrometres

#: Each feed is drawn this long, in m, past any branch that stands on its reference plane.
FEED_LENGTH = 1e-3
#: The side of the supply's square pad, in micrometres. It takes a thin wire.
SUPPLY_PAD = 1000


class Entry(NamedTuple):
    """A strip or a part, with the strip or library part whose shape it is drawn with."""

    designator: str
    element: Element
    shape: Element


class Place(NamedTuple):
    """One element of the circuit: the `room` that it takes, and what is drawn there.

    In shunt the `entries` follow each other from the main line outwards, and in series they stand
    side by side. If it `is_supplied`, the last is a bypass capacitor.
    """

    room: Element
    entries: Sequence[Entry]
    is_supplied: bool = False


def draw(shapes: Shapes, junctions: Junctions, places: Sequence[Place]) -> None:
    """Add the feeds and everything between them to `shapes`."""
    nodes = junctions.nodes([place.room for place in places])
    feeds, waiting, x = junctions.feeds(shapes.substrate), iter(places), 0
    _add(shapes, "feed", "1", (-_feed_length(nodes[0]), 0), _across(feeds[0]))
    for node in nodes:
        edge, sides = max(map(float, node.widths(feeds))) / 2, iter(geometry.SIDES)
        for element, place in zip(node.elements, waiting, strict=False):
            if isinstance(element, geometry.Branch):
                _draw_branch(shapes, place, x, edge, next(sides), junctions.edition.via_ring)
            else:
                x = _draw_in_series(shapes, place, x)
        if (line := node.after) is not None:
            name = "" if isinstance(line, geometry.Pad) else next(waiting).entries[0].designator
            along = x, x + micrometres(float(line.length))
            _add(shapes, "line" if name else "link", name, along, _across(float(line.width)))
            x = along[1]
    _add(shapes, "feed", "2", (x, x + _feed_length(nodes[-1])), _across(feeds[1]))
    for place in places:
        if place.is_supplied:
            _draw_supply(shapes, place.entries[-1].designator)


def _draw_in_series(shapes: Shapes, place: Place, x: int) -> int:
    """Draw the parts of a place whose gap begins at `x`, and return where the gap ends."""
    common_gap = micrometres(packages.pads(place.room).gap)
    _, top = _across(packages.body_width(place.room))
    for name, element, shape in place.entries:
        length, _, gap = map(micrometres, packages.pads(shape))
        bottom = top - micrometres(packages.body_width(shape))
        across = _across(packages.pads(shape).width, (bottom + top) // 2)
        start = x - (gap - common_gap) // 2
        first, second = (
            _add(shapes, "pad", name, along, across)
            for along in ((start - length, start), (start + gap, start + gap + length))
        )
        extent = Box(first.left, bottom, second.right, top)
        shapes.components.append(Component(name, element, (first, second), extent))
        top = bottom - micrometres(packages.PART_SPACING)
    return x + common_gap


def _draw_branch(shapes: Shapes, place: Place, x: int, edge: float, side: int, ring: float) -> None:
    """Draw a stub or parts in shunt at `x`. The main line's `edge` and a via's `ring` are in m."""
    via = shapes.via_diameter / 1e6

    def add(name: str, role: Role, width: float, *reach: float) -> Rectangle:
        near, far = sorted(side * micrometres(y) for y in reach)
        return _add(shapes, role, name, _across(width, x), (near, far))

    # Copper is drawn up to `end`, and the next part's first pad would begin at `near`.
    end, near = 0.0, micrometres(edge) / 1e6
    for name, element, shape in place.entries:
        if isinstance(shape, Strip):
            end = near = float(shape.length)
            has_via = shape.far_end == "short" and not place.is_supplied
            add(name, "stub", float(shape.width), 0, end + has_via * geometry.via_overhang(via))
            if shape.far_end == "open":
                return
            continue
        length, width, gap = packages.pads(shape)
        if end < near:
            add(name, "link", width, end, near)
        far = near + length + gap
        pads = (
            add(name, "pad", width, near, near + length),
            add(name, "pad", width, far, far + length),
        )
        left, right = _across(packages.body_width(shape), x)
        extent = Box.around(pad.box for pad in pads)._replace(left=left, right=right)
        shapes.components.append(Component(name, element, pads, extent))
        end, near = far + length, far + length + packages.PART_SPACING
    name, _, last = place.entries[-1]
    if not isinstance(last, Strip):
        width, to_via = geometry.ground_pad(last, via)
        start = end - packages.pads(last).length
        end = start + to_via
        add(name, "link", width, start, end + geometry.via_overhang(via))
    y, land = side * micrometres(end), via + 2 * ring
    _add(shapes, "link", name, _across(land, x), _across(land, y))
    shapes.vias.append(Via(x, y, shapes.via_diameter, micrometres(ring)))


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
