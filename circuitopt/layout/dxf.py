"""A board as DXF, for field solvers and mills."""

import io

from ezdxf import units
from ezdxf.filemanagement import new

from circuitopt.layout.primitives import Shapes, corners, millimetres


def dxf(shapes: Shapes) -> str:
    """Return closed outlines on the layer COPPER and circles on the layer VIAS, in mm."""
    document = new("R2010", units=units.MM)
    for layer, colour in ("COPPER", 30), ("VIAS", 4):
        document.layers.add(layer, color=colour)
    space = document.modelspace()
    for outline in map(corners, shapes.islands):
        points = [(millimetres(x), millimetres(y)) for x, y in outline]
        space.add_lwpolyline(points, close=True, dxfattribs={"layer": "COPPER"})
    for x, y, diameter in shapes.vias:
        centre = millimetres(x), millimetres(y)
        space.add_circle(centre, millimetres(diameter) / 2, dxfattribs={"layer": "VIAS"})
    text = io.StringIO()
    document.write(text)
    return text.getvalue()
