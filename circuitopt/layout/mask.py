"""Where the solder mask on top of a board is open, apart from the pads."""

from collections.abc import Iterator

import shapely

from circuitopt.circuit.board.geometry import PART_SPACING
from circuitopt.layout.copper import Copper
from circuitopt.layout.primitives import grown, micrometres, polygons

#: A coplanar line's field ends within this many micrometres of its slot.
COPLANAR_MARGIN = 700


def bare_areas(copper: Copper) -> list[shapely.Polygon]:
    """Return where there must be no mask, since the substrate was modelled without one.

    A dam stays around each part and connector, so that solder does not run along the strips.
    """
    substrate, dam = copper.shapes.substrate, micrometres(PART_SPACING)
    if substrate.mask is not None:
        return []
    soldered = [component.extent for component in copper.shapes.components]
    soldered += [pad.area for pad in copper.shapes.supplies]
    soldered += [pad for each in copper.connectors for pad in (each.pin, *each.legs)]
    dams = shapely.union_all([area.grown(dam, dam).polygon for area in soldered])
    field = grown(copper.keep_out, COPLANAR_MARGIN if substrate.gap else 0)
    bare = shapely.difference(shapely.intersection(field, copper.extent.polygon), dams)
    without_slivers = grown(grown(bare, -dam // 2), dam // 2)
    return [piece for each in polygons(without_slivers) for piece in _without_holes(each)]


def _without_holes(polygon: shapely.Polygon) -> Iterator[shapely.Polygon]:
    """Cut a polygon through each of its holes, since no file's outline can have one."""
    if not polygon.interiors:
        yield polygon
        return
    left, bottom, right, top = polygon.bounds
    x = round(polygon.interiors[0].centroid.x)
    for half in shapely.box(left, bottom, x, top), shapely.box(x, bottom, right, top):
        for piece in polygons(polygon.intersection(half)):
            yield from _without_holes(piece)
