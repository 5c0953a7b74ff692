"""Where vias tie the ground on top of a board to the plane under it. Lengths are in micrometres."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from circuitopt.circuit.board.geometry import via_overhang
from circuitopt.layout.primitives import (
    Box,
    Point,
    Shapes,
    Via,
    corners,
    grown,
    micrometres,
    polygons,
)
from circuitopt.units import SPEED_OF_LIGHT

#: The pitch of the fence, in wavelengths in the dielectric at the middle of the band. A twentieth
#: is the usual rule, and half of that leaves room for a wide band and a second harmonic.
PITCH = 1 / 40
#: The pitch stays between these distances from one hole's edge to the next.
LEAST_WEB, GREATEST_WEB = 500, 2500
#: Away from the fence, vias stand on a grid of this many pitches, so that no patch resonates.
GRID_PITCHES = 3


def fence(
    shapes: Shapes, ground: BaseGeometry, keep_out: BaseGeometry, pads: Sequence[Box]
) -> list[Via]:
    """Return vias in `ground`: rows along the `keep_out` and the `pads`, and a grid behind them.

    None stands in a pad, where it would draw the solder away.
    """
    diameter = shapes.via_diameter
    overhang = micrometres(via_overhang(diameter / 1e6))
    wavelength = 1e6 * SPEED_OF_LIGHT / shapes.frequency / math.sqrt(shapes.substrate.er)
    pitch = round(min(max(PITCH * wavelength, diameter + LEAST_WEB), diameter + GREATEST_WEB))
    soldered = shapely.union_all([pad.polygon for pad in pads])
    room = grown(shapely.difference(ground, soldered), 1 - overhang)
    if room.is_empty:
        return []
    shapely.prepare(room)

    def inside(points: Iterable[Point]) -> list[Point]:
        return [point for point in points if shapely.intersects_xy(room, *point)]

    outlines = [corners(each) for each in polygons(grown(keep_out, overhang))]
    outlines += [corners(pad.grown(overhang, overhang).polygon) for pad in pads]
    turns = [corner for outline in outlines for corner in outline]
    rows = [point for outline in outlines for point in _along(outline, pitch)]
    ends = [corner for piece in polygons(room) for corner in corners(piece)]
    found = _spaced([], inside([*turns, *rows, *ends]), max(diameter + 300, pitch // 2))
    grid = _grid(Box.around([room]), GRID_PITCHES * pitch)
    return [Via(x, y, diameter) for x, y in _spaced(found, inside(grid), pitch)]


def _along(outline: Sequence[Point], pitch: int) -> Iterator[Point]:
    """Yield the points on an outline where x or y is a multiple of `pitch`.

    Rows then line up across the board, and stay where they are however long the feeds are drawn.
    """
    for (x0, y0), (x1, y1) in itertools.pairwise([*outline, outline[0]]):
        if y0 == y1:
            yield from ((x, y0) for x in _multiples(pitch, x0, x1))
        else:
            yield from ((x0, y) for y in _multiples(pitch, y0, y1))


def _grid(area: Box, pitch: int) -> Iterable[Point]:
    """Return a grid over an area, with a row along its top and its bottom."""
    rows = [area.bottom + 1, area.top - 1, *_multiples(pitch, area.bottom, area.top)]
    return [(x, y) for y in rows for x in _multiples(pitch, area.left, area.right)]


def _multiples(pitch: int, one: int, other: int) -> range:
    low, high = sorted((one, other))
    return range(-(-low // pitch) * pitch, high + 1, pitch)


def _spaced(kept: Sequence[Point], candidates: Sequence[Point], least: int) -> list[Point]:
    """Return `kept` with each candidate in turn that is at least `least` from all before it."""
    found, count = np.array([*kept, *candidates]).reshape(-1, 2), len(kept)
    for point in candidates:
        if (np.hypot(*(found[:count] - point).T) >= least).all():
            found[count] = point
            count += 1
    return [(int(x), int(y)) for x, y in found[:count]]
