"""What an assembler needs to know of each part: its value, and where it stands."""

import csv
import io

from circuitopt.circuit.board.packages import package_name
from circuitopt.circuit.footprint import Link, Unfitted
from circuitopt.layout.primitives import Component, Shapes, millimetres


def value(component: Component) -> str:
    """Return a part's value, or what to do with an empty place, in ASCII."""
    element = component.element
    if isinstance(element, Link | Unfitted):
        return element.part.name
    return element.describe(0.0).value.replace("µ", "u")


def rotation(component: Component) -> int:
    """Return the degrees, anticlockwise, from the x axis to the part's own, which is pad 1 to 2."""
    (x1, y1), (x2, y2) = (pad.area.centre for pad in component.pads)
    return 0 if x2 > x1 else 90 if y2 > y1 else 270


def positions(shapes: Shapes) -> str:
    """Return the fitted parts' centres in mm, as CSV with the columns that KiCad writes."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["Ref", "Val", "Package", "PosX", "PosY", "Rot", "Side"])
    for each in shapes.components:
        if each.is_fitted:
            x, y = map(millimetres, each.extent.centre)
            package = package_name(each.element)
            writer.writerow([each.designator, value(each), package, x, y, rotation(each), "top"])
    return text.getvalue()
