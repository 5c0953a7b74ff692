"""The plain shapes of a network: its strips, pads, vias and parts.

Coordinates are whole micrometres. x runs along the main line from the source's reference plane,
and y to the left of it. Every edge is parallel to an axis.
"""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from circuitopt.circuit.board.geometry import VIA_RING
from circuitopt.circuit.element import Element
from circuitopt.circuit.footprint import Unfitted
from circuitopt.media.substrate import Substrate

Point: TypeAlias = tuple[int, int]
#: A pad is soldered. A link joins it to the main line, to a neighbour or to its via. The
#: supply is a pad for a wire, beside the bypass capacitor.
Role: TypeAlias = Literal["feed", "line", "stub", "pad", "link", "supply"]


class Box(NamedTuple):
    """An area."""

    left: int
    bottom: int
    right: int
    top: int

    @classmethod
    def around(cls, shapes: Iterable[BaseGeometry]) -> "Box":
        """Return the least box that holds some shapes."""
        return cls(*map(round, shapely.total_bounds(list(shapes))))

    @property
    def polygon(self) -> shapely.Polygon:
        """The same, for geometry."""
        return shapely.box(*self)

    @property
    def centre(self) -> tuple[float, float]:
        """Its x and y, which may be half micrometres."""
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    @property
    def size(self) -> Point:
        """Its extent in x and in y."""
        return self.right - self.left, self.top - self.bottom

    def grown(self, x: int, y: int) -> "Box":
        """Return the box with a margin at its left and right, and another above and below."""
        return Box(self.left - x, self.bottom - y, self.right + x, self.top + y)


class Rectangle(NamedTuple):
    """A piece of copper. `name` is its element's designator, or the number of a feed's port."""

    role: Role
    name: str
    left: int
    bottom: int
    right: int
    top: int

    @property
    def area(self) -> Box:
        """Where it is."""
        return Box(self.left, self.bottom, self.right, self.top)

    @property
    def box(self) -> shapely.Polygon:
        """The same as a polygon."""
        return self.area.polygon


class Via(NamedTuple):
    """A plated hole to the ground plane, with a `ring` of copper round it."""

    x: int
    y: int
    diameter: int
    ring: int = round(VIA_RING * 1e6)

    @property
    def point(self) -> shapely.Point:
        """Its centre."""
        return shapely.Point(self.x, self.y)


class Component(NamedTuple):
    """A part or an empty place. Its first pad is the one nearer the source, or the main line."""

    designator: str
    element: Element
    pads: tuple[Rectangle, Rectangle]
    #: What its pads and its body cover.
    extent: Box

    @property
    def is_fitted(self) -> bool:
        """Whether anything is soldered to its pads."""
        return not isinstance(self.element, Unfitted)


@dataclass(frozen=True)
class Shapes:
    """A network's top copper and its vias. `length` is from one reference plane to the other."""

    substrate: Substrate
    #: The middle of the band in Hz, and the diameter of every via. They set the via fence.
    frequency: float
    via_diameter: int
    rectangles: list[Rectangle] = field(default_factory=list)
    vias: list[Via] = field(default_factory=list)
    components: list[Component] = field(default_factory=list)

    @property
    def feeds(self) -> tuple[Rectangle, Rectangle]:
        """The lines that lead to the source and to the load."""
        return self.rectangles[0], self.rectangles[-1]

    @property
    def supplies(self) -> list[Rectangle]:
        """The pad for the supply's wire, if there is one."""
        return [rectangle for rectangle in self.rectangles if rectangle.role == "supply"]

    @property
    def length(self) -> int:
        """The x of the load's reference plane."""
        return self.feeds[1].left

    @cached_property
    def islands(self) -> list[shapely.Polygon]:
        """The connected pieces of copper, each as one outline."""
        return polygons(shapely.union_all([rectangle.box for rectangle in self.rectangles]))

    def via_in(self, stub: Rectangle) -> Via | None:
        """Return the via that ends a stub, if it is shorted."""
        return next((via for via in self.vias if stub.box.contains(via.point)), None)

    def with_longer_feeds(self, extra: int) -> "Shapes":
        """Return the same network with both feeds `extra` micrometres longer."""
        first, last = self.feeds
        first, last = (
            first._replace(left=first.left - extra),
            last._replace(right=last.right + extra),
        )
        return replace(self, rectangles=[first, *self.rectangles[1:-1], last])


def polygons(shape: BaseGeometry) -> list[shapely.Polygon]:
    """Return the pieces of a shape that have an area, without needless corners, left to right."""
    pieces = shapely.get_parts(shapely.simplify(shape, 0))
    found = [each for each in pieces if isinstance(each, shapely.Polygon) and not each.is_empty]
    return sorted(found, key=lambda each: each.bounds)


def corners(polygon: shapely.Polygon) -> list[Point]:
    """Return the corners of a polygon's outline."""
    return [(round(x), round(y)) for x, y in polygon.exterior.coords[:-1]]


def grown(shape: BaseGeometry, distance: int) -> BaseGeometry:
    """Return a shape with every edge moved outwards, or inwards if `distance` is negative.

    A box is drawn around each edge. Shapely's own buffer would slant those beside a small step.
    """
    rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(shape)))
    edges = np.array([edge for ring in rings for edge in itertools.pairwise(ring)])
    if not distance or not edges.size:
        return shape
    low, high = edges.min(axis=1) - abs(distance), edges.max(axis=1) + abs(distance)
    border = shapely.union_all(shapely.box(*low.T, *high.T))
    return shape.union(border) if distance > 0 else shape.difference(border)


def millimetres(micrometres: float) -> float:
    """Return a coordinate in the unit of the files."""
    return round(2 * micrometres) / 2000


def micrometres(metres: float) -> int:
    """Return a length in the unit of the shapes."""
    return round(metres * 1e6)
