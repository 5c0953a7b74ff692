"""The items that footprints and boards share, as KiCad's text. Lengths are in micrometres."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from circuitopt.circuit.board.geometry import LEAST_FEATURE
from circuitopt.layout.primitives import (
    Box,
    Shapes,
    Via,
    corners,
    micrometres,
    millimetres,
    polygons,
)

SOLDERED, COPPER_ONLY = '"F.Cu" "F.Paste" "F.Mask"', '"F.Cu"'


class Frame(NamedTuple):
    """Coordinates from an origin at `x` and `y`. KiCad's own y points down."""

    x: float = 0.0
    y: float = 0.0

    def at(self, x: float, y: float) -> str:
        """Return a point."""
        return f"{millimetres(x - self.x)} {millimetres(self.y - y)}"

    def points(self, polygon: shapely.Polygon) -> str:
        """Return a polygon's corners."""
        return f"(pts {' '.join(f'(xy {self.at(*corner)})' for corner in corners(polygon))})"

    def filled(self, polygon: shapely.Polygon, layer: str) -> str:
        """Return the body of a filled polygon."""
        return f'{self.points(polygon)} {_stroke(0)} (fill solid) (layer "{layer}")'

    def framed(self, area: Box, layer: str) -> str:
        """Return the body of a rectangle's outline."""
        ends = f"(start {self.at(area.left, area.bottom)}) (end {self.at(area.right, area.top)})"
        return f'{ends} {_stroke(0.05)} (fill none) (layer "{layer}")'

    def pad(self, number: object, area: Box, layers: str, more: str = "", kind: str = "smd") -> str:
        """Return a rectangular pad. `more` is any further settings, such as its net."""
        size = " ".join(str(millimetres(each)) for each in area.size)
        place = f"(at {self.at(*area.centre)}) (size {size}) (layers {layers})"
        return f'(pad "{number}" {kind} rect {place} {more})'

    def hole(self, number: object, via: Via, more: str = "") -> str:
        """Return a via as a pad, which is the only kind that a footprint can hold."""
        place = f'(at {self.at(via.x, via.y)}) (size {land(via)} {land(via)}) (layers "*.Cu")'
        drill = f"(drill {millimetres(via.diameter)})"
        return f'(pad "{number}" thru_hole circle {place} {drill} (zone_connect 2) {more})'

    def keep_out(self, area: BaseGeometry) -> str:
        """Return a rule area that keeps every pour on the top layer out of an area."""
        points = self.points(max(polygons(area), key=shapely.area))
        allowed = " ".join(f"({x} allowed)" for x in ("tracks", "vias", "pads", "footprints"))
        return (
            '(zone (net 0) (net_name "") (layer "F.Cu") (name "No pour") (hatch edge 0.5) '
            f"(keepout {allowed} (copperpour not_allowed)) (polygon {points}))"
        )


def block(head: str, items: Iterable[str]) -> str:
    """Return a list that begins with `head`, with each of its items on a line of its own."""
    lines = (line for item in items for line in item.splitlines())
    return "".join([f"({head}\n", *(f"  {line}\n" for line in lines), ")\n"])


def quoted(text: str) -> str:
    """Return any text as a string."""
    return '"{}"'.format(re.sub(r'["\\]', r"\\\g<0>", " ".join(text.split())))


def font(size: float) -> str:
    """Return the settings of a text that is `size` mm high."""
    return f"(effects (font (size {size} {size}) (thickness {0.15 * size:g})))"


def land(via: Via) -> float:
    """Return the diameter of a via's ring, in mm."""
    return millimetres(via.diameter + 2 * via.ring)


def least_clearance(shapes: Shapes) -> float:
    """Return a clearance, in mm, that all the copper keeps even as rounded to micrometres."""
    return millimetres(micrometres(min(LEAST_FEATURE, shapes.substrate.gap or LEAST_FEATURE)) - 2)


def _stroke(width: float) -> str:
    return f"(stroke (width {width}) (type solid))"
