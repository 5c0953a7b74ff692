"""Mirror images, which halve the mesh or spare runs."""

import math
from collections.abc import Sequence

import shapely

from circuitopt.fullwave.outlines import X, Y
from circuitopt.layout.copper import Copper
from circuitopt.layout.primitives import Component

#: The layout rounds to micrometres, so an image may be this many off.
_ROUNDING = 2


def is_symmetric(copper: Copper, axis: int) -> bool:
    """Whether a network is its own image from end to end (X), or from side to side (Y).

    The places of the fence's vias are not compared, since they hardly touch the response.
    """
    shapes = copper.shapes
    if axis == Y and any(abs(each.extent.centre[Y]) > _ROUNDING for each in shapes.components):
        return False  # two parts that face each other need not be alike
    scale, shift = ([-1, 1], [shapes.length, 0]) if axis == X else ([1, -1], [0, 0])
    pads = [pad.box for each in shapes.components if each.is_fitted for pad in each.pads]
    for group in shapes.islands, copper.pour, pads, [via.point for via in shapes.vias]:
        whole = shapely.union_all(group)
        image = shapely.transform(whole, lambda points: points * scale + shift)
        if group and not whole.buffer(_ROUNDING).covers(image):
            return False
    return True


def reversed_order(parts: Sequence[Component], length: int) -> list[int]:
    """Return, for each part of a symmetric network, the one that stands in its mirror image."""

    def image(part: Component) -> int:
        x, y = part.extent.centre
        distances = [math.dist(other.extent.centre, (length - x, y)) for other in parts]
        return distances.index(min(distances))

    return list(map(image, parts))
