"""A board's whole copper, which every file, picture and field solution is made from.

Around the network's own `Shapes` there is ground. On a coplanar board it is poured at the gap from
all of the network, and tied to the plane by a fence of vias. Microstrip has ground on top only
under the connectors. Lengths are in micrometres.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import shapely

from circuitopt.circuit.board.geometry import via_overhang
from circuitopt.circuit.cascade import Cascade
from circuitopt.layout.fence import fence
from circuitopt.layout.primitives import Box, Shapes, Via, grown, micrometres, polygons
from circuitopt.layout.shapes import board_shapes

#: Copper this many substrate heights from a microstrip changes its impedance by under 0.5 %.
KEEP_OUT_HEIGHTS = 3
#: Copper stops this far from the board's edge, as KiCad's rules ask.
EDGE_CLEARANCE = 500
#: An edge connector's pads are this long. Its ground pads lie between these distances from the
#: axis, which takes in the legs of the common end-launch SMA jacks.
CONNECTOR_LENGTH, CONNECTOR_LEGS = 4500, (2000, 5000)


class Connector(NamedTuple):
    """The pads of an edge connector: one for its pin, and one for the legs on each side."""

    designator: str
    pin: Box
    legs: tuple[Box, Box]


@dataclass(frozen=True)
class Copper:
    """A network with the ground around it. The ground plane lies under all of `extent`."""

    shapes: Shapes
    extent: Box
    #: Where no ground may be poured on top.
    keep_out: shapely.Polygon
    #: The ground on top, and the vias that tie it to the plane.
    pour: list[shapely.Polygon]
    fence: list[Via]
    connectors: tuple[Connector, ...] = ()

    @property
    def outline(self) -> Box:
        """The board's edge."""
        return self.extent.grown(EDGE_CLEARANCE, EDGE_CLEARANCE)

    @property
    def vias(self) -> list[Via]:
        """Every plated hole."""
        return self.shapes.vias + self.fence


def board_copper(circuit: Cascade, f: float) -> Copper:
    """Return a board to order, with a connector at each end. `f` is the band's middle, in Hz."""
    return with_connectors(board_shapes(circuit, f))


def network_copper(shapes: Shapes, extra_feed: int = 0) -> Copper:
    """Return the network alone, with feeds that are `extra_feed` longer and the ground beside."""
    shapes = shapes.with_longer_feeds(extra_feed)
    return _with_ground(shapes, _extent(shapes), ())


def with_connectors(shapes: Shapes) -> Copper:
    """Return the network with its feeds carried on to an edge connector at each end."""
    shapes = shapes.with_longer_feeds(CONNECTOR_LENGTH + max(clearance(shapes), 1000))
    connectors = tuple(_connectors(shapes))
    legs = [_with_rim(leg, shapes).polygon for connector in connectors for leg in connector.legs]
    return _with_ground(shapes, Box.around([_extent(shapes).polygon, *legs]), connectors)


def clearance(shapes: Shapes) -> int:
    """Return how far ground on the top layer stays from the network."""
    substrate = shapes.substrate
    return micrometres(substrate.gap or max(KEEP_OUT_HEIGHTS * substrate.height, 0.5e-3))


def _overhang(shapes: Shapes) -> int:
    return micrometres(via_overhang(shapes.via_diameter / 1e6))


def _extent(shapes: Shapes) -> Box:
    """Return the area from one feed's end to the other's, with room for the fields beside it."""
    fields = micrometres(KEEP_OUT_HEIGHTS * shapes.substrate.height)
    margin = max(fields, clearance(shapes) + 2 * _overhang(shapes) + 500)
    return Box.around(shapes.islands).grown(0, margin)


def _connectors(shapes: Shapes) -> Iterator[Connector]:
    first, last = shapes.feeds
    pins = (
        first.area._replace(right=first.left + CONNECTOR_LENGTH),
        last.area._replace(left=last.right - CONNECTOR_LENGTH),
    )
    # On a coplanar board the legs stand behind the fence. Beside a microstrip they keep one height
    # away, which costs the launch about 1 % of its impedance and still suits a standard jack.
    substrate = shapes.substrate
    beside = clearance(shapes) + 2 * _overhang(shapes)
    beside = beside if substrate.gap else micrometres(substrate.height)
    for number, pin in enumerate(pins, start=1):
        near = max(CONNECTOR_LEGS[0], pin.top + beside)
        far = max(CONNECTOR_LEGS[1], near + 1500)
        legs = pin._replace(bottom=near, top=far), pin._replace(bottom=-far, top=-near)
        yield Connector(f"J{number}", pin, legs)


def _with_ground(shapes: Shapes, extent: Box, connectors: tuple[Connector, ...]) -> Copper:
    overhang = _overhang(shapes)
    bodies = [component.extent.polygon for component in shapes.components]
    under_parts = [Box.around(pad.box for pad in each.pads).polygon for each in shapes.components]
    network = shapely.union_all([*shapes.islands, *under_parts])
    keep_out = shapely.union_all([grown(network, clearance(shapes)), *bodies])
    # Ground that is too narrow for a via would be a resonator, so such slots stay empty.
    keep_out = grown(grown(keep_out, overhang - 1), 1 - overhang)
    legs = [leg for connector in connectors for leg in connector.legs]
    if shapes.substrate.gap:
        ground = shapely.difference(extent.polygon, keep_out)
    else:
        ground = shapely.union_all([_with_rim(leg, shapes).polygon for leg in legs])
        keep_out = shapely.difference(keep_out, ground)
    vias = fence(shapes, ground, keep_out, legs)
    centres = shapely.MultiPoint([(via.x, via.y) for via in vias])
    pour = [piece for piece in polygons(ground) if piece.intersects(centres)]
    whole = max(polygons(keep_out.intersection(extent.polygon)), key=shapely.area)
    return Copper(shapes, extent, shapely.Polygon(whole.exterior), pour, vias, connectors)


def _with_rim(leg: Box, shapes: Shapes) -> Box:
    """Return a leg's pad with room for vias along the sides that face neither pin nor edge."""
    room = 2 * _overhang(shapes)
    leg = (
        leg._replace(right=leg.right + room) if leg.left < 0 else leg._replace(left=leg.left - room)
    )
    return (
        leg._replace(top=leg.top + room) if leg.top > 0 else leg._replace(bottom=leg.bottom - room)
    )
