"""The symbols of a schematic, drawn with schemdraw."""

import itertools
import math

import schemdraw
from matplotlib.axes import Axes
from schemdraw import elements as drawn
from schemdraw.segments import Segment, SegmentPoly

from circuitopt.plots.figures import COPPER

Point = tuple[float, float]
Symbol = type[drawn.Element2Term]
_GAP = math.nan, math.nan


class Strip(drawn.Element2Term):
    """A microstrip: a rectangle of copper."""

    def __init__(self) -> None:
        super().__init__()
        self.segments.append(Segment([(0, 0), _GAP, (2.2, 0)]))
        corners = [(0, -0.28), (2.2, -0.28), (2.2, 0.28), (0, 0.28)]
        self.segments.append(SegmentPoly(corners, fill=COPPER))


class TwoPort(drawn.Element2Term):
    """A box that is known by its data alone."""

    def __init__(self) -> None:
        super().__init__()
        self.segments.append(Segment([(0, 0), _GAP, (1.8, 0)]))
        self.segments.append(SegmentPoly([(0, -0.7), (1.8, -0.7), (1.8, 0.7), (0, 0.7)]))


class Amplifier(drawn.Element2Term):
    """A two-port with gain: a triangle that points to the load."""

    def __init__(self) -> None:
        super().__init__()
        self.segments.append(Segment([(0, 0), _GAP, (1.6, 0)]))
        self.segments.append(SegmentPoly([(0, -0.9), (1.6, 0), (0, 0.9)]))


class EmptyPads(drawn.Element2Term):
    """Two pads with no part on them."""

    def __init__(self) -> None:
        super().__init__()
        self.segments.append(Segment([(0, 0), _GAP, (1.1, 0)]))
        for x in 0, 0.8:
            self.segments.append(
                SegmentPoly([(x, -0.2), (x + 0.3, -0.2), (x + 0.3, 0.2), (x, 0.2)])
            )


class Sheet:
    """A drawing. Labels bypass schemdraw, which would read dollar signs in names as mathematics."""

    def __init__(self, ax: Axes, size: float) -> None:
        self._ax, self._size = ax, size
        #: If not, what would go to ground ends on a second wire.
        self.has_ground = True
        self._drawing = schemdraw.Drawing(canvas=ax, show=False, lw=size / 7)

    def text(self, at: Point, text: str, across: str, up: str, colour: str = "black") -> None:
        """Write, with the alignments `across` and `up`."""
        label = self._ax.text(*at, text, ha=across, va=up, size=self._size, color=colour)
        label.set(parse_math=False, usetex=False)

    def part(self, symbol: Symbol, start: Point, end: Point, colour: str = "black") -> None:
        """Draw a symbol, with its leads."""
        self._drawing.add(symbol().endpoints(start, end).color(colour))

    def wire(self, *points: Point) -> None:
        """Join the points."""
        for start, end in itertools.pairwise(points):
            self.part(drawn.Line, start, end)

    def dot(self, at: Point, *, hollow: bool = False) -> None:
        """Draw a junction, or an open end."""
        self._drawing.add(drawn.Dot(open=hollow).at(at))

    def ground(self, at: Point, colour: str = "black") -> None:
        """Draw a connection to ground, if the circuit has one."""
        if self.has_ground:
            self._drawing.add(drawn.Ground().at(at).theta(0).color(colour))

    def finish(self) -> None:
        """Put the symbols on the axes."""
        self._drawing.draw(show=False)
