"""A cascade's schematic, drawn with schemdraw."""

import math
import re
from typing import Any

import schemdraw
from matplotlib.axes import Axes
from schemdraw import elements as symbols

from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.plots.figures import axes_or_new, rendered

_SYMBOLS: dict[str, Any] = {
    "inductor": symbols.Inductor,
    "capacitor": symbols.Capacitor,
    "resistor": symbols.Resistor,
    "line": symbols.Coax,
}
#: The length of an element and the height of the ladder, in schemdraw's units.
STEP, HEIGHT = 4.2, 3.5
#: Longer cascades continue on further rows, this far apart.
PER_ROW, ROW_PITCH = 7, 9.0
INCHES_PER_UNIT = 0.32
#: Type size in points when a unit is an inch long; labels shrink with the drawing.
POINTS_PER_UNIT = 35


def plot_schematic(ax: Axes | None, circuit: Cascade, f: float) -> Axes:
    """Draw the circuit from its source to its load, with values as they are at `f` Hz."""
    count = len(circuit.elements)
    rows = [circuit.elements[k : k + PER_ROW] for k in range(0, count or 1, PER_ROW)]
    width, height = _extent(circuit)
    ax = axes_or_new(ax, figure_size(circuit))
    sheet = _Sheet(ax, size=min(10.0, POINTS_PER_UNIT * _inches_per_unit(ax, width, height)))
    source, load = str(circuit.terminations.source), str(circuit.terminations.load)
    x = y = 0.0
    for number, row in enumerate(rows):
        x, y = 0.0, -ROW_PITCH * number
        if number == 0:
            sheet.to_ground(symbols.SourceSin, x, y)
            sheet.text(x, y + 0.3, f"source\n{_shortened(source)}", "center", "bottom")
        else:
            sheet.text(x - 0.2, y, "…", "right", "center")
        sheet.wire(x, x + 1.5, y)
        x += 1.5
        for element in row:
            sheet.element(element, x, y, f)
            x += STEP
        sheet.wire(x, x + 1.5, y)
        x += 1.5
        if number < len(rows) - 1:
            sheet.text(x + 0.2, y, "…", "left", "center")
    sheet.to_ground(symbols.RBox, x, y)
    sheet.text(x - 0.6, y + 0.3, f"load\n{_shortened(load)}", "left", "bottom")
    sheet.drawing.draw(show=False)
    ax.set(xlim=(-2, width - 2), ylim=(3.5 - height, 3.5), aspect="equal")
    ax.set_axis_off()
    return ax


def schematic_svg(circuit: Cascade, f: float) -> str:
    """Return the schematic as an SVG element for a web page; nothing if it would be too long."""
    if len(circuit.elements) > PER_ROW:
        return ""
    svg = rendered(lambda ax: plot_schematic(ax, circuit, f), ".svg", figure_size(circuit)).decode()
    # The style sheet would apply to the whole page, and the comments repeat the user's text.
    extras = r"<metadata>.*?</metadata>|<style.*?</style>|<!--.*?-->"
    return " ".join(re.sub(extras, "", svg[svg.index("<svg") :], flags=re.S).split())


def figure_size(circuit: Cascade) -> tuple[float, float]:
    """Return the size, in inches, at which the schematic's labels are comfortable to read."""
    width, height = _extent(circuit)
    return INCHES_PER_UNIT * width, INCHES_PER_UNIT * height


def _extent(circuit: Cascade) -> tuple[float, float]:
    """Return the drawing's width and height in schemdraw's units."""
    count = len(circuit.elements)
    return STEP * min(count, PER_ROW) + 9, ROW_PITCH * max(1, math.ceil(count / PER_ROW))


def _inches_per_unit(ax: Axes, width: float, height: float) -> float:
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return float(min(box.width / width, box.height / height) / ax.figure.dpi)


def _shortened(name: str) -> str:
    name = name.replace(" ohm", " Ω")
    return name if len(name) <= 22 else f"{name[:10]}…{name[-11:]}"


class _Sheet:
    """A drawing. Labels bypass schemdraw, which would read dollar signs in names as mathematics."""

    def __init__(self, ax: Axes, size: float) -> None:
        self._ax, self._size = ax, size
        self.drawing = schemdraw.Drawing(canvas=ax, show=False, lw=size / 7)

    def text(self, x: float, y: float, text: str, across: str, up: str) -> None:
        self._ax.text(x, y, text, ha=across, va=up, size=self._size, parse_math=False, usetex=False)

    def wire(self, start: float, end: float, y: float) -> None:
        self.drawing.add(symbols.Line().endpoints((start, y), (end, y)))

    def to_ground(self, symbol: Any, x: float, y: float, *, grounded: bool = True) -> None:
        self.drawing.add(symbol().endpoints((x, y), (x, y - HEIGHT)))
        end = symbols.Ground() if grounded else symbols.Dot(open=True)
        self.drawing.add(end.at((x, y - HEIGHT)).theta(0))

    def element(self, element: Element, x: float, y: float, f: float) -> None:
        symbol = _SYMBOLS.get(element.symbol, symbols.RBox)
        shown = element.describe(f)
        lines = [shown.value, shown.loss, shown.electrical_length]
        label = "\n".join(_shortened(line) for line in lines if line)
        if element.connection != "shunt":
            self.drawing.add(symbol().endpoints((x, y), (x + STEP, y)))
            self.text(x + STEP / 2, y + 0.6, label, "center", "bottom")
            return
        self.wire(x, x + STEP, y)
        self.drawing.add(symbols.Dot().at((x + 0.5, y)))
        self.to_ground(symbol, x + 0.5, y, grounded=getattr(element, "far_end", None) != "open")
        self.text(x + 1.1, y - HEIGHT / 2, label, "left", "center")
