"""The one list of shapes from which every picture and file of a board is made.

Coordinates are whole micrometres. x runs along the main line from the source's reference plane,
and y to the left of it. `circuit.board.geometry` has the rules, which the models follow too.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

import shapely

from circuitopt.circuit.board import geometry
from circuitopt.circuit.board.synthesis import Board
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lumped import Lumped
from circuitopt.circuit.elements.microstrip import Strip
from circuitopt.circuit.elements.parts import Mounted, SeriesPart, ShuntPart
from circuitopt.circuit.junctions import Junctions
from circuitopt.circuit.substrate import Substrate
from circuitopt.errors import InputError
from circuitopt.parts.typical import typical_part

Point: TypeAlias = tuple[int, int]
#: A link joins a part's pad to the main line, or to its via.
Role: TypeAlias = Literal["feed", "line", "stub", "pad", "link"]

#: Each feed is drawn this long, in m, past any stub that stands on its reference plane.
FEED_LENGTH = 1e-3


class Rectangle(NamedTuple):
    """A piece of copper. `name` is its element's designator, or the number of a feed's port."""

    role: Role
    name: str
    left: int
    bottom: int
    right: int
    top: int

    @property
    def box(self) -> shapely.Polygon:
        """The same as a polygon."""
        return shapely.box(self.left, self.bottom, self.right, self.top)


class Via(NamedTuple):
    """A plated hole to the ground plane."""

    x: int
    y: int
    diameter: int


@dataclass
class Shapes:
    """A board's top copper and its vias. `length` is from one reference plane to the other."""

    substrate: Substrate
    rectangles: list[Rectangle] = field(default_factory=list)
    vias: list[Via] = field(default_factory=list)
    length: int = 0

    @property
    def islands(self) -> list[shapely.Polygon]:
        """The connected pieces of copper, each as one outline."""
        merged = shapely.union_all([rectangle.box for rectangle in self.rectangles])
        return [shapely.simplify(part, 0) for part in shapely.get_parts(merged)]

    @property
    def outlines(self) -> list[list[Point]]:
        """The corners of each of the `islands`."""
        return [
            [(round(x), round(y)) for x, y in each.exterior.coords[:-1]] for each in self.islands
        ]

    def add(self, role: Role, name: str, x: tuple[float, float], y: tuple[float, float]) -> None:
        """Add the rectangle between two values of x and two of y, in m, unless it has no area."""
        (left, right), (bottom, top) = (sorted(map(_micrometres, pair)) for pair in (x, y))
        if left < right and bottom < top:
            self.rectangles.append(Rectangle(role, name, left, bottom, right, top))


def millimetres(micrometres: float) -> float:
    """Return a coordinate in the unit of the files."""
    return round(micrometres) / 1000


def has_layout(circuit: Cascade) -> bool:
    """Whether the circuit is on a board, and all of it can be drawn as it is."""
    junctions, elements = circuit.junctions, circuit.elements
    if junctions is None or not all(isinstance(each, Strip | Mounted) for each in elements):
        return False
    return junctions.substrate_of(elements) is not None and not junctions.faults(elements)


def board_shapes(circuit: Cascade, f: float) -> Shapes:
    """Draw a circuit of strips and parts. `f`, in Hz, sets the feeds of one without junctions."""
    substrate = (circuit.junctions or Junctions()).substrate_of(circuit.elements)
    if substrate is None:
        raise InputError(
            "the design is on no board, so it has no layout; use to_board (--board), after "
            "snapping any L and C to a library (--package 0402)"
        )
    junctions = circuit.junctions or Board(substrate).junctions(circuit, f)
    elements = list(map(_drawable, circuit.elements, circuit.designators))
    if faults := junctions.faults(elements):
        raise InputError(
            f"the board cannot be drawn: {'; '.join(faults)}. Use to_board (--board), after "
            "snapping any L and C to a library"
        )
    if circuit.junctions is None or any(isinstance(each, Lumped) for each in circuit.elements):
        warnings.warn(
            "the layout has junctions or pads that the design's figures leave out; snap any L and "
            "C to a library, and use to_board (--board)",
            stacklevel=2,
        )
    shapes = Shapes(substrate)
    _draw(shapes, junctions, elements, circuit.designators)
    return shapes


def _drawable(element: Element, name: str) -> Element:
    """Return the element or, for an ideal part, one with the default package's pads."""
    if isinstance(element, Strip | Mounted):
        return element
    if not isinstance(element, Lumped):
        raise InputError(
            f"{name}, a {type(element).__name__}, has no shape; a layout takes strips and single "
            "parts, so make lines into strips with to_board (--board)"
        )
    part = typical_part("C", 1e-12, geometry.DEFAULT_PACKAGE)
    return SeriesPart(part) if element.connection == "series" else ShuntPart(part)


def _draw(
    shapes: Shapes, junctions: Junctions, elements: Sequence[Element], names: Sequence[str]
) -> None:
    nodes = geometry.nodes(elements, shapes.substrate)
    feeds, x = junctions.feeds(shapes.substrate), 0.0
    waiting = list(zip(elements, names, strict=True))
    shapes.add("feed", "1", (-_feed_length(nodes[0]), 0), _across(feeds[0]))
    name = ""
    for node in nodes:
        edge, sides = max(map(float, node.widths(feeds))) / 2, iter(geometry.SIDES)
        for element in node.elements:
            name = waiting.pop(0)[1]
            if isinstance(element, geometry.Branch):
                _draw_branch(shapes, element, name, x, edge, next(sides), junctions.via_diameter)
            else:
                x += geometry.pads(element).gap
        if (line := node.after) is not None:
            is_pad = not (waiting and waiting[0][0] is line)
            if not is_pad:
                name = waiting.pop(0)[1]
            elif not any(isinstance(element, SeriesPart) for element in node.elements):
                name = waiting[0][1]  # the first pad of the part that comes next
            along = x, x + _rounded(float(line.length))
            shapes.add("pad" if is_pad else "line", name, along, _across(float(line.width)))
            x = along[1]
    shapes.add("feed", "2", (x, x + _feed_length(nodes[-1])), _across(feeds[1]))
    shapes.length = _micrometres(x)


def _draw_branch(
    shapes: Shapes, branch: geometry.Branch, name: str, x: float, edge: float, side: int, via: float
) -> None:
    """Draw a stub or a part in shunt at `x`, on a main line whose `edge` is that far out, in m."""

    def add(role: Role, width: float, near: float, far: float) -> None:
        shapes.add(role, name, _across(width, x), (side * near, side * far))

    if isinstance(branch, ShuntPart):
        length, width, gap = geometry.pads(branch)
        ground_width, to_via = geometry.ground_pad(branch, via)
        second = edge + length + gap
        end = second + to_via
        add("link", ground_width, second, end + geometry.via_overhang(via))
        add("link", width, 0, edge)
        add("pad", width, edge, edge + length)
        add("pad", width, second, second + length)
    else:
        end = float(branch.length)
        overhang = geometry.via_overhang(via) if branch.far_end == "short" else 0.0
        add("stub", float(branch.width), 0, end + overhang)
        if not overhang:
            return
    shapes.vias.append(Via(*map(_micrometres, (x, side * end, via))))


def _feed_length(node: geometry.Node) -> float:
    widths = [float(geometry.branch_width(branch)) for branch in node.branches]
    return FEED_LENGTH + max(widths, default=0.0) / 2


def _across(width: float, centre: float = 0.0) -> tuple[float, float]:
    """Return the edges about a centre line, in m, a whole number of micrometres apart."""
    whole = _micrometres(width)
    return _rounded(centre) - whole // 2 / 1e6, _rounded(centre) + (whole - whole // 2) / 1e6


def _rounded(metres: float) -> float:
    return _micrometres(metres) / 1e6


def _micrometres(metres: float) -> int:
    return round(metres * 1e6)
