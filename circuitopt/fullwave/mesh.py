"""The mesh for a board: fine at the copper's edges, and as coarse as it may be elsewhere."""

import math
from dataclasses import dataclass

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.errors import InputError
from circuitopt.fullwave.axes import Spacing, nearest
from circuitopt.fullwave.outlines import MICROMETRE, Edge, X, Y, copper_edges, post
from circuitopt.fullwave.sheet import Sheet, equivalent_sheet, margin
from circuitopt.fullwave.symmetry import is_symmetric
from circuitopt.layout.copper import Copper, network_copper
from circuitopt.layout.primitives import Shapes, micrometres
from circuitopt.media.substrate import Substrate
from circuitopt.units import SPEED_OF_LIGHT, format_si

#: Cells in the shortest wavelength. The mesh slows a wave by (2 pi / this)^2 / 24, or 0.1 %.
CELLS_PER_WAVELENGTH = 40
#: Each feed has so many lengths of about a substrate height: between the network and the probes,
#: among the probes, and from there to the source. Fewer leave stray fields at the probes.
CLEAR, PROBED, TO_SOURCE = 8, 8, 14
#: More cells than this would take gigabytes, and days.
MAX_CELLS = 20_000_000


@dataclass(frozen=True)
class Mesh:
    """A board's copper, and the lines on which it is solved, in m."""

    copper: Copper
    edges: list[Edge]
    sheet: Sheet
    lines: tuple[Floats, Floats, Floats]
    #: Whether only the left half is solved. The plane of symmetry is then amid the first two `y`.
    is_half: bool
    #: For each feed, the indices into x of its voltage probes, outwards, and then of its source.
    stations: tuple[list[int], list[int]]

    @property
    def substrate(self) -> Substrate:
        """The board's material."""
        return self.copper.shapes.substrate

    @property
    def cells(self) -> int:
        """How many there are."""
        return math.prod(map(len, self.lines))

    @property
    def slowness(self) -> float:
        """The greatest delay of a wave, in s/m."""
        return math.sqrt(self.substrate.er) / SPEED_OF_LIGHT

    @property
    def transit(self) -> float:
        """How long a wave takes from end to end, by way of the end of each stub, in s."""
        stubs = [each for each in self.copper.shapes.rectangles if each.role == "stub"]
        detours = 2 * MICROMETRE * sum(stub.top - stub.bottom for stub in stubs)
        return float(np.ptp(self.lines[X]) + detours) * self.slowness

    @property
    def posts(self) -> set[tuple[int, int, int, int]]:
        """Each via as a square post, by the indices of its first and last lines in x and in y.

        The network's own vias have lines of their own. A fence's take the nearest, and may shrink
        to wires. Beside the feeds' probes a row has one on every line, which keeps them uniform.
        """
        (x, y, _), found = self.lines, set()
        feeds = range(1, self.stations[0][0] + 3), range(self.stations[1][0] - 2, len(x) - 1)
        for via in self.copper.vias:
            i, j = nearest(x, via.x * MICROMETRE), nearest(y, via.y * MICROMETRE)
            if 0 < i < len(x) - 1 and 0 < j < len(y) - 1:
                coarse = math.hypot(x[i + 1] - x[i - 1], y[j + 1] - y[j - 1]) / 2
                along, across = post(
                    via, self.sheet.cell if via in self.copper.shapes.vias else coarse
                )
                rows = nearest(y, across[0]), nearest(y, across[1])
                repeated = {(k, k, *rows) for feed in feeds if i in feed for k in feed}
                found |= repeated or {(nearest(x, along[0]), nearest(x, along[1]), *rows)}
        return found

    def span(self, axis: int, low: float, high: float) -> Floats:
        """Return the first and last line of copper that lies from `low` to `high` micrometres."""
        lines, inset = self.lines[axis], self.sheet.inset
        ends = low * MICROMETRE + inset, high * MICROMETRE - inset
        return lines[[nearest(lines, end) for end in ends]]


def board_mesh(shapes: Shapes, f: float, refine: float) -> Mesh:
    """Mesh a network for frequencies up to `f` Hz, with cells `refine` times finer than usual."""
    substrate, spacing = shapes.substrate, _spacing(shapes, f, refine)
    if f > (most := SPEED_OF_LIGHT / (4 * substrate.height * math.sqrt(substrate.er))):
        raise InputError(
            f"above {format_si(most, 'Hz', 3)} this board is over a quarter wave thick, and its "
            "feeds carry more than one mode; solve lower frequencies, or use a thinner board"
        )
    widths = [(feed.top - feed.bottom) * MICROMETRE for feed in shapes.feeds]
    sheet = equivalent_sheet(substrate, min(widths), spacing)
    (first, at_first), (last, at_last) = (_feed(substrate, width, spacing) for width in widths)
    copper = network_copper(shapes, micrometres(max(first[-1], last[-1])))
    edges, is_half = copper_edges(copper), is_symmetric(copper, Y)

    def wanted(axis: int) -> set[float]:
        found = {edge.line(sheet.inset) for edge in edges if edge.axis == axis}
        return set(filter(math.isfinite, found))

    def posts(axis: int) -> set[float]:
        return {side for via in shapes.vias for side in post(via, spacing.fine)[axis]}

    planes = [
        plane
        for plane in (0.0, shapes.length * MICROMETRE)
        if all(abs(plane - x) > 2 * spacing.fine for x in wanted(X) | posts(X))
    ]
    x = spacing.through([*wanted(X), *planes], posts(X))
    y = spacing.through(
        wanted(Y), posts(Y) | {side * spacing.fine / 2 for side in (-1, 1) if is_half}
    )
    beside = spacing.into_space(margin(substrate))
    x, y = np.r_[x[0] - first[::-1], x, x[-1] + last], np.r_[y[0] - beside[::-1], y, y[-1] + beside]
    y = y[np.count_nonzero(y < 0) - 1 :] if is_half else y
    stations = [len(first) - 1 - k for k in at_first], [len(x) - len(last) + k for k in at_last]
    mesh = Mesh(copper, edges, sheet, (x, y, sheet.z), is_half, stations)
    if mesh.cells > MAX_CELLS:
        raise InputError(
            f"the board needs a mesh of {mesh.cells:,} cells, and the limit is {MAX_CELLS:,}; "
            "lower refine, or solve a smaller design"
        )
    return mesh


def _spacing(shapes: Shapes, f: float, refine: float) -> Spacing:
    """Return cells that resolve the board's height and its smallest strip, gap and via.

    These are as coarse as an error of about 0.01 in S allows. Both the fine cell and the growth
    count in it by their squares.
    """
    substrate = shapes.substrate
    strips = [each for each in shapes.rectangles if each.role != "link"]
    widths = [each.area.size[X if each.role == "stub" else Y] for each in strips]
    gaps = [each.pads[0].box.distance(each.pads[1].box) for each in shapes.components]
    fine = min(
        min(substrate.height, substrate.above or math.inf) / 3.5,
        (substrate.gap or math.inf) / 2.5,
        min(widths + gaps) * MICROMETRE / 3,
        0.7 * shapes.via_diameter * MICROMETRE if shapes.vias else math.inf,
    )
    coarse = SPEED_OF_LIGHT / (f * math.sqrt(substrate.er) * CELLS_PER_WAVELENGTH)
    return Spacing(min(fine, coarse) / refine, coarse / refine, 0.3 / refine)


def _feed(substrate: Substrate, width: float, spacing: Spacing) -> tuple[Floats, list[int]]:
    """Return how far a feed's lines are from the network, and which have probes and the source."""
    reach = max(substrate.height, substrate.above or 0, width / 3)
    reach = min(reach, width / 2 + (substrate.gap or math.inf))  # a fence confines the fields
    pitch = min(2 * reach, spacing.coarse)
    near = spacing._replace(coarse=pitch).beyond(CLEAR * reach)
    probed, to_source = (math.ceil(count * reach / pitch) for count in (PROBED, TO_SOURCE))
    lines = np.r_[near, near[-1] + pitch * np.arange(1, probed + to_source + 3)]
    return lines, [*range(len(near) - 1, len(near) + probed), len(lines) - 3]
