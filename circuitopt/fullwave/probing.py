"""The ports' sources and probes, placed on a mesh."""

import itertools
from typing import TypeAlias

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.fullwave.axes import nearest
from circuitopt.fullwave.mesh import Mesh
from circuitopt.fullwave.outlines import MICROMETRE, X, Y, Z
from circuitopt.fullwave.ports import PORT_RESISTANCE, Cuboid, Feed, Gap, Ports, Probe, Source
from circuitopt.fullwave.symmetry import is_symmetric, reversed_order
from circuitopt.layout.primitives import Component

#: One position or two, in m.
Extent: TypeAlias = float | tuple[float, float] | Floats


def board_ports(mesh: Mesh) -> Ports:
    """Return a port on each feed, and one for each part that is fitted."""
    shapes = mesh.copper.shapes
    parts = [each for each in shapes.components if each.is_fitted]
    images = list(range(2 + len(parts)))
    if is_symmetric(mesh.copper, X):
        images = [1, 0, *(2 + k for k in reversed_order(parts, shapes.length))]
    return Ports((_feed(mesh, 0), _feed(mesh, 1)), [_gap(mesh, part) for part in parts], images)


def _feed(mesh: Mesh, end: int) -> Feed:
    """Return the port at the source's end of the board (0), or at the load's (1)."""
    (x, y, z), shapes = mesh.lines, mesh.copper.shapes
    feed, name = shapes.feeds[end], f"feed{end + 1}"
    *planes, driven = x[mesh.stations[end]]
    across, middle = _across(mesh, Y, feed.bottom, feed.top), y[nearest(y, mesh.sheet.cell / 2)]
    sources = [Source(Z, _cuboid(driven, across, (z[0], 0)), -1.0)]
    if above := mesh.substrate.above:  # this much more leaves the two planes at one voltage
        sources.append(Source(Z, _cuboid(driven, across, (0, z[-1])), -z[0] / above))
    voltages = [
        Probe(f"{name}_v{k}", "voltage", Z, _cuboid(plane, middle, (z[0], 0)), -1.0)
        for k, plane in enumerate(planes)
    ]
    currents = [
        _current(mesh, f"{name}_i{k}", X, (near + far) / 2, across, -1.0 if end else 1.0)
        for k, (near, far) in enumerate(itertools.pairwise(planes))
    ]
    distances = np.abs(np.array(planes) - end * shapes.length * MICROMETRE)
    width = (feed.top - feed.bottom) * MICROMETRE
    return Feed(name, sources, voltages, currents, width, distances)


def _gap(mesh: Mesh, component: Component) -> Gap:
    """Return the port between a part's pads."""
    name, (low, high) = component.designator, sorted(pad.area for pad in component.pads)
    axis = X if low.right <= high.left else Y
    lines, other = mesh.lines[axis], 1 - axis
    start = mesh.span(axis, low[axis], low[axis + 2])[1]
    end = mesh.span(axis, high[axis], high[axis + 2])[0]
    across = _across(mesh, other, low[other], low[other + 2])
    middle = mesh.lines[other][nearest(mesh.lines[other], across.mean())]
    cells = np.convolve(lines[(lines >= start) & (lines <= end)], [0.5, 0.5], "valid")
    central = np.unique(cells[[(len(cells) - 1) // 2, len(cells) // 2]])
    return Gap(
        name,
        [Source(axis, _flat(axis, (start, end), across), 1.0)],
        [Probe(f"{name}_v", "voltage", axis, _flat(axis, (start, end), middle), 1.0)],
        [_current(mesh, f"{name}_i{k}", axis, at, across, -1.0) for k, at in enumerate(central)],
        component,
        PORT_RESISTANCE * (1 + mesh.is_half),
    )


def _across(mesh: Mesh, axis: int, low: int, high: int) -> Floats:
    """Return the lines that a strip covers, short of any plane of symmetry."""
    return mesh.span(axis, low, high).clip(mesh.lines[axis][1])


def _current(mesh: Mesh, name: str, axis: int, at: float, across: Floats, sign: float) -> Probe:
    """Return a loop round a strip. The solver widens it to the middles of the next cells."""
    nudge = np.array([-0.1, 0.1]) * mesh.sheet.cell
    box = _flat(axis, at, across + nudge)
    box[Z] = nudge
    return Probe(name, "current", axis, box, sign * (1 + mesh.is_half))


def _flat(axis: int, along: Extent, across: Extent) -> Cuboid:
    return _cuboid(along, across, 0) if axis == X else _cuboid(across, along, 0)


def _cuboid(*extents: Extent) -> Cuboid:
    return np.array([np.broadcast_to(extent, 2) for extent in extents], float)
