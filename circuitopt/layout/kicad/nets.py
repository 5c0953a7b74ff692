"""The nets of a board's copper.

A shorted stub joins its net to ground. KiCad allows that only inside a footprint that is a net tie,
so the stub's tip becomes one, and the design rules still guard all the rest of the signal's path.
"""

import itertools
from typing import NamedTuple

import shapely

from circuitopt.circuit.board.geometry import HOLE_CLEARANCE
from circuitopt.layout.primitives import Box, Rectangle, Shapes, Via, micrometres, polygons


class Net(NamedTuple):
    """A net, whose text is the form in which boards and pads name it."""

    number: int
    name: str

    def __str__(self) -> str:
        return f'(net {self.number} "{self.name}")'


GROUND = Net(1, "GND")


class Tie(NamedTuple):
    """The `tip` of a shorted stub, which holds its via, and the `root` of the stub before that."""

    designator: str
    root: Box
    tip: shapely.Polygon
    via: Via


class Nets:
    """Each piece of copper with its net: RF1 at the source, and so on to the load."""

    def __init__(self, shapes: Shapes) -> None:
        stubs = [piece for piece in shapes.rectangles if piece.role == "stub"]
        self.ties = [_tie(stub, via, shapes) for stub in stubs if (via := shapes.via_in(stub))]
        axis = shapely.LineString([(0, 0), (shapes.length, 0)])
        signals = (Net(GROUND.number + k, f"RF{k}") for k in itertools.count(1))

        def net(island: shapely.Polygon) -> Net:
            if any(island.covers(pad.box) for pad in shapes.supplies):
                return Net(GROUND.number + len(shapes.islands), "SUPPLY")
            has_via = any(island.covers(via.point) for via in shapes.vias)
            return GROUND if has_via and not island.intersects(axis) else next(signals)

        self.islands = [(island, net(island)) for island in shapes.islands]
        self.all = sorted({GROUND, *(net for _, net in self.islands)})

    def of(self, area: Box) -> Net:
        """Return the net of the copper that covers an area."""
        return next(net for island, net in self.islands if island.covers(area.polygon))


def _tie(stub: Rectangle, via: Via, shapes: Shapes) -> Tie:
    reach = abs(via.y) - via.diameter // 2 - micrometres(HOLE_CLEARANCE) + 5
    root = stub.area._replace(top=reach) if via.y > 0 else stub.area._replace(bottom=-reach)
    own = shapely.union_all([piece.box for piece in shapes.rectangles if piece.name == stub.name])
    (tip,) = polygons(own.difference(root.polygon))
    return Tie(stub.name, root, tip, via)
