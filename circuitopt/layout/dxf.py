"""A network as DXF, for field solvers and mills."""

import io

from ezdxf import units
from ezdxf.filemanagement import new

from circuitopt.layout.copper import network_copper
from circuitopt.layout.primitives import Shapes, corners, millimetres


def dxf(shapes: Shapes) -> str:
    """Return closed outlines on the layers COPPER and GROUND, and circles on VIAS, in mm."""
    copper, document = network_copper(shapes), new("R2010", units=units.MM)
    for layer, colour in ("COPPER", 30), ("GROUND", 3), ("VIAS", 4):
        document.layers.add(layer, color=colour)
    space = document.modelspace()
    for layer, pieces in ("COPPER", shapes.islands), ("GROUND", copper.pour):
        for piece in pieces:
            points = [(millimetres(x), millimetres(y)) for x, y in corners(piece)]
            space.add_lwpolyline(points, close=True, dxfattribs={"layer": layer})
    for x, y, diameter, _ in copper.vias:
        centre = millimetres(x), millimetres(y)
        space.add_circle(centre, millimetres(diameter) / 2, dxfattribs={"layer": "VIAS"})
    text = io.StringIO()
    document.write(text)
    return text.getvalue()
