"""The file that describes one run to openEMS."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.fullwave.axes import nearest
from circuitopt.fullwave.mesh import Mesh
from circuitopt.fullwave.outlines import MICROMETRE, X, Y, Z, enclosed
from circuitopt.fullwave.ports import Cuboid, Port, Ports
from circuitopt.units import SPEED_OF_LIGHT

#: Metal and sources reach this far past their lines, in m, so that rounding cannot miss one.
_SLACK = 1e-8
#: Where boxes overlap, the higher counts.
_BOARD, _PLANE, _EDGE, _PORT, _METAL = range(5)


class Timing(NamedTuple):
    """A run is driven by exp(-(t / `pulse` - 3)^2), and stops by `limit` at the latest; in s."""

    pulse: float
    #: By when the pulse has been everywhere once.
    first_echo: float
    limit: float


def run_file(mesh: Mesh, ports: Ports, driven: Port, timing: Timing) -> str:
    """Return the XML of the run in which one of the ports is driven."""
    root = Element("openEMS")
    root.append(_settings(mesh, timing))
    structure = SubElement(root, "ContinuousStructure", CoordSystem="0")
    properties = SubElement(structure, "Properties")
    properties.extend([*_layers(mesh), *_edges(mesh), _metal(mesh), *_ports(ports, driven)])
    grid = SubElement(structure, "RectilinearGrid", DeltaUnit=str(MICROMETRE), CoordSystem="0")
    for axis, lines in zip("XYZ", mesh.lines, strict=True):
        SubElement(grid, f"{axis}Lines").text = ",".join(map(_length, lines))
    return tostring(root, encoding="unicode")


def _settings(mesh: Mesh, timing: Timing) -> Element:
    # The solver chooses its own time step, and we stop it by its probes' clock. This is a guard.
    least_step = min(np.diff(lines).min() for lines in mesh.lines) / SPEED_OF_LIGHT / 10
    steps, cutoff = (
        min(math.ceil(timing.limit / least_step), 2**31 - 1),
        1.5 / math.pi / timing.pulse,
    )
    settings = _element(
        "FDTD", NumberOfTimesteps=steps, endCriteria=1e-30, f_max=cutoff, OverSampling=3
    )
    settings.append(_element("Excitation", Type=0, f0=0, fc=cutoff))
    is_closed, speed = mesh.substrate.above is not None, 1 / mesh.slowness
    walls = _element(
        "BoundaryCond",
        **dict.fromkeys(["xmin", "xmax", "ymax"], "MUR"),
        ymin="PMC" if mesh.is_half else "MUR",
        zmin="PEC",
        zmax="PEC" if is_closed else "MUR",
        MUR_PhaseVelocity=speed if is_closed else SPEED_OF_LIGHT,
        # What the ends reflect is measured, so the speed of the feeds' wave need not be exact.
        **{f"MUR_PhaseVelocity_{end}": mesh.sheet.speed for end in ("xmin", "xmax")},
    )
    settings.append(walls)
    return settings


def _layers(mesh: Mesh) -> Iterator[Element]:
    x, y, z = (lines[[0, -1]] for lines in mesh.lines)
    board = np.array([x, y, (z[0], z[1] if mesh.substrate.above else 0)])
    yield _material("board", board, _BOARD, [mesh.substrate.er] * 3)
    yield _material("plane", _in_plane(mesh, x, y), _PLANE, [mesh.sheet.in_plane] * 3)


def _edges(mesh: Mesh) -> Iterator[Element]:
    """Yield, for each edge that missed its line, the material that makes up for it."""
    sheet, eps = mesh.sheet, mesh.sheet.in_plane
    for k, edge in enumerate(mesh.edges):
        lines, other = mesh.lines[edge.axis], 1 - edge.axis
        if not lines[1] < edge.position < lines[-2]:
            continue
        at = nearest(lines, edge.line(sheet.inset))
        outside = lines[sorted([at, at + edge.outward])]
        factor = sheet.edge_factor(edge.outward * (edge.position - lines[at]), np.ptp(outside))
        along = mesh.span(other, edge.start / MICROMETRE, edge.end / MICROMETRE)
        box = _in_plane(mesh, *((outside, along) if edge.axis == X else (along, outside)))
        across = [eps * factor if axis == edge.axis else eps for axis in (X, Y, Z)]
        yield _material(f"edge{k}", box, _EDGE, across, [1, 1, 1 / factor])


def _in_plane(mesh: Mesh, x: Floats, y: Floats) -> Cuboid:
    """Return a box that only the fields in the sheet's plane meet.

    The solver samples a material a quarter of a cell to each side of where it needs it.
    """
    return np.array([x, y, (-0.3 * mesh.sheet.cell, 0.3 * mesh.sheet.cell)])


def _metal(mesh: Mesh) -> Element:
    x, y, z = mesh.lines
    boxes = [np.array([*area, (0, 0)]) for area in enclosed(mesh.edges, x, y, mesh.sheet.inset)]
    height = z[0], z[-1] if mesh.substrate.above else 0
    boxes += [np.array([x[[a, b]], y[[c, d]], height]) for a, b, c, d in sorted(mesh.posts)]
    return _solid(
        "Metal", [box + np.array([-_SLACK, _SLACK]) for box in boxes], _METAL, Name="copper"
    )


def _ports(ports: Ports, driven: Port) -> Iterator[Element]:
    for k, source in enumerate(driven.sources):
        field = _vector(source.strength * np.eye(3)[source.axis])
        box = source.box + np.array([-_SLACK, _SLACK])
        yield _solid("Excitation", [box], _PORT, Name=f"source{k}", Type=0, Excite=field)
    for gap in ports.gaps:
        resistor = {"Direction": gap.axis, "Caps": 1, "R": gap.resistance}
        yield _solid("LumpedElement", [gap.sources[0].box], _PORT, Name=gap.name, **resistor)
    for name, kind, axis, box, weight in ports.probes:
        how = {"Type": 0} if kind == "voltage" else {"Type": 1, "NormDir": axis}
        yield _solid("ProbeBox", [box], _PORT, Name=name, Weight=weight, **how)


def _material(
    name: str, box: Cuboid, priority: int, eps: Iterable[float], mu: Iterable[float] = (1, 1, 1)
) -> Element:
    material = _solid("Material", [box], priority, Name=name, Isotropy=0)
    material.append(_element("Property", Epsilon=_vector(eps), Mue=_vector(mu)))
    return material


def _solid(tag: str, boxes: Iterable[Cuboid], priority: int, **attributes: object) -> Element:
    solid = _element(tag, **attributes)
    primitives = SubElement(solid, "Primitives")
    for box in boxes:
        drawn = SubElement(primitives, "Box", Priority=str(priority))
        for name, corner in zip(("P1", "P2"), box.T, strict=True):
            SubElement(drawn, name, dict(zip("XYZ", map(_length, corner), strict=True)))
    return solid


def _element(tag: str, **attributes: object) -> Element:
    return Element(tag, {name: str(value) for name, value in attributes.items()})


def _vector(values: Iterable[float]) -> str:
    return ",".join(f"{value:.6g}" for value in values)


def _length(metres: float) -> str:
    return f"{metres / MICROMETRE:.4f}"
