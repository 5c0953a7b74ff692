"""A cascade's schematic: where each symbol goes, and what is written beside it."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from schemdraw import elements as drawn

from circuitopt.circuit.arrangement import Piece
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.block import Block
from circuitopt.circuit.elements.lines import Distributed
from circuitopt.circuit.elements.microstrip import Strip
from circuitopt.circuit.elements.traps import Trap
from circuitopt.circuit.footprint import EmptyPlace
from circuitopt.plots import symbols
from circuitopt.plots.figures import BEFORE, axes_or_new
from circuitopt.plots.symbols import Sheet, Symbol
from circuitopt.units import format_si

_SYMBOLS: dict[str, Symbol] = {
    "inductor": drawn.Inductor,
    "capacitor": drawn.Capacitor,
    "resistor": drawn.Resistor,
    "line": drawn.Coax,
}
#: The length of an element and the height of the ladder, in schemdraw's units.
STEP, HEIGHT = 5.2, 3.8
#: How far above the signal's path a supply stands.
FEED_HEIGHT = 5.4
#: The wire at each end of a row, and the room for labels above it.
LEAD, HEADROOM = 2.0, 3.6
#: Longer cascades continue on further rows, this far apart.
PER_ROW, ROW_PITCH = 7, 8.8
INCHES_PER_UNIT, MOST_INCHES = 0.3, 60
#: Type size in points when a unit is an inch long; labels shrink with the drawing.
POINTS_PER_UNIT = 31
#: The most characters on a line of a label.
LINE = 21


def plot_schematic(
    ax: Axes | None,
    circuit: Cascade,
    f: float,
    empty_places: Sequence[EmptyPlace] = (),
    *,
    presents: bool = False,
) -> Axes:
    """Draw the circuit from its source to its load, with values as they are at `f` Hz.

    If it `presents` a load-pull target, the source is drawn as the device that is to see it.
    """
    items: list[list[Piece] | EmptyPlace] = [
        *circuit.netlist.arrangement.pieces(circuit.elements, circuit.designators)
    ]
    for place in reversed(empty_places):
        items.insert(place.position, place)
    per_row = math.ceil(len(items) / math.ceil(len(items) / PER_ROW)) if items else 1
    rows = [items[k : k + per_row] for k in range(0, len(items) or 1, per_row)]
    for_supply = FEED_HEIGHT - 1.5 if circuit.bypass else 0.0
    width, height = STEP * per_row + 2 * LEAD + 6.5, (ROW_PITCH + for_supply) * len(rows)
    ax, sheet = new_sheet(ax, width, height)
    sheet.has_ground = not circuit.balanced

    source, load = circuit.terminations.source, circuit.terminations.load
    words = ("device, to see", str(source.conjugate())) if presents else ("source", str(source))
    _to_ground(sheet, drawn.SourceSin, 0, 0)
    sheet.text((0.8, 0.3), label_of(*words), "right", "bottom")
    x = y = 0.0
    for number, row in enumerate(rows):
        x, y = LEAD, -(ROW_PITCH + for_supply) * number
        if number:
            sheet.text((-0.2, y), "…", "right", "center")
        rails = [y, y - HEIGHT][: 1 + circuit.balanced]
        for rail in rails:
            sheet.wire((0, rail), (x, rail))
        for item in row:
            _step(sheet, item, x, rails, f)
            x += STEP
        for rail in rails:
            sheet.wire((x, rail), (x + LEAD, rail))
        x += LEAD
        if number < len(rows) - 1:
            sheet.text((x + 0.2, y), "…", "left", "center")
    _to_ground(sheet, drawn.RBox, x, y)
    sheet.text((x - 0.8, y + 0.3), label_of("load", str(load)), "left", "bottom")
    sheet.finish()
    top = HEADROOM + for_supply
    ax.set(xlim=(-3, width - 3), ylim=(top - height, top), aspect="equal")
    ax.set_axis_off()
    return ax


def new_sheet(ax: Axes | None, width: float, height: float) -> tuple[Axes, Sheet]:
    """Return the axes, and a sheet on them whose type suits a drawing of this size, in units."""
    scale = min(INCHES_PER_UNIT, MOST_INCHES / max(width, height))
    ax = axes_or_new(ax, (scale * width, scale * height))
    return ax, Sheet(ax, size=min(10.0, POINTS_PER_UNIT * _inches_per_unit(ax, width, height)))


def draw_element(sheet: Sheet, name: str, element: Element, x: float, y: float, f: float) -> None:
    """Draw an element with its label, on the stretch of the path that begins at (x, y)."""
    label, symbol = label_of(*figures(name, element, f)), symbol_of(element)
    is_open = getattr(element, "far_end", None) == "open"
    if element.connection == "shunt":
        sheet.wire((x, y), (x + STEP, y))
        draw_shunt(sheet, name, element, x + 0.3, y, f)
        return
    middle, rise = x + STEP / 2, 1.1 if isinstance(element, Block) else 0.6
    if isinstance(element, Trap):
        _parallel_trap(sheet, middle, y)
    elif element.symbol == "transformer":
        _transformer(sheet, middle, y)
    elif element.symbol == "line" and element.connection == "series":
        _series_stub(sheet, middle, y, is_open)
    else:
        sheet.part(symbol, (x, y), (x + STEP, y))
    if symbol is symbols.TwoPort and isinstance(element, Block):
        sheet.text((middle, y), "[S]", "center", "center")
    sheet.text((middle, y + rise), label, "center", "bottom")


def draw_shunt(sheet: Sheet, name: str, element: Element, x: float, y: float, f: float) -> None:
    """Draw a shunt element with its label, hanging from (x, y)."""
    sheet.dot((x, y))
    if isinstance(element, Trap):
        sheet.part(drawn.Inductor, (x, y), (x, y - 0.6 * HEIGHT))
        sheet.part(drawn.Capacitor, (x, y - 0.6 * HEIGHT), (x, y - HEIGHT))
    else:
        sheet.part(symbol_of(element), (x, y), (x, y - HEIGHT))
    if getattr(element, "far_end", None) == "open":
        sheet.dot((x, y - HEIGHT), hollow=True)
    else:
        sheet.ground((x, y - HEIGHT))
    sheet.text((x + 0.6, y - HEIGHT / 2), label_of(*figures(name, element, f)), "left", "center")


def symbol_of(element: Element) -> Symbol:
    """Return the symbol that stands for an element between two points."""
    if isinstance(element, Block):
        has_gain = np.abs(element.network.s[:, 1, 0]).max() > 1.05  # more than a VNA's error
        return symbols.Amplifier if has_gain else symbols.TwoPort
    if isinstance(element, Strip):
        return symbols.Strip
    return _SYMBOLS.get(element.symbol, symbols.TwoPort)


def figures(name: str, element: Element, f: float) -> list[str]:
    """Return the lines of an element's label."""
    shown = element.describe(f)
    if isinstance(element, Trap):
        pairs = zip(name.split(), element.components, strict=True)
        values = [f"{own}  {component.describe(f).value}" for own, component in pairs]
        stops = f"stops {format_si(element.resonance, 'Hz', 4)}"
        return [*values, *(shown.part.split(", ") if shown.part else [stops, shown.loss])]
    lines = [name, *shown.value.split(", "), shown.loss, shown.part]
    if shown.degrees is not None:
        lines.append(f"{shown.degrees:.2f}° at {format_si(shown.frequency, 'Hz', 4)}")
    if shown.width is not None and shown.length is not None:
        lines.append(f"{1e3 * shown.length:.3f} × {1e3 * shown.width:.3f} mm")
    elif shown.velocity_factor != 1:
        lines.append(shown.size)
    if shown.gap is not None:
        lines.append(f"gap {1e3 * shown.gap:.3f} mm")
    return lines


def _step(
    sheet: Sheet, item: list[Piece] | EmptyPlace, x: float, rails: Sequence[float], f: float
) -> None:
    """Draw what stands on one stretch of the path, whose one or two wires are at `rails`."""
    if isinstance(item, EmptyPlace):
        _empty_place(sheet, item, x, rails)
    elif len(rails) > 1:
        _on_two_wires(sheet, item, x, rails[0], f)
    elif len(item) > 1:
        _feed(sheet, item, x, rails[0], f)
    else:
        draw_element(sheet, item[0].designator, item[0].element, x, rails[0], f)


def _feed(sheet: Sheet, pieces: Sequence[Piece], x: float, y: float, f: float) -> None:
    """Draw a coil or a stub that rises to the supply, and the capacitor that bypasses that."""
    feed, bypass = (label_of(*figures(name, element, f)) for name, element, _ in pieces)
    sheet.wire((x, y), (x + STEP, y))
    x, top = x + 0.3, y + FEED_HEIGHT
    sheet.part(symbol_of(pieces[0].element), (x, y), (x, top))
    sheet.text((x + 0.6, y + 0.4 * FEED_HEIGHT), feed, "left", "center")
    sheet.part(drawn.Capacitor, (x, top), (x + STEP, top))
    sheet.ground((x + STEP, top))
    sheet.text((x + STEP / 2, top + 0.5), bypass, "center", "bottom")
    sheet.wire((x, top), (x - 1.2, top))
    sheet.text((x - 1.5, top), "supply", "right", "center")
    sheet.dot((x - 1.2, top), hollow=True)
    sheet.dot((x, top))
    sheet.dot((x, y))


def _on_two_wires(sheet: Sheet, pieces: Sequence[Piece], x: float, y: float, f: float) -> None:
    """Draw an element of a balanced network, whose second wire takes the place of ground."""
    (name, element, _), below = pieces[0], y - HEIGHT
    if element.connection == "shunt" and isinstance(element, Distributed):
        sheet.wire((x, y), (x + STEP, y))
        sheet.part(symbols.TwoPort, (x + 0.3, y), (x + 0.3, below))
        label = label_of(*figures(name, element, f), f"{element.far_end} at its end")
        sheet.text((x + 1.2, y - HEIGHT / 2), label, "left", "center")
    else:
        draw_element(sheet, name, element, x, y, f)
    if len(pieces) > 1:
        draw_element(sheet, pieces[1].designator, element, x, below, f)
    elif element.symbol == "transformer":
        sheet.wire((x, below), (x + STEP / 2 - 0.55, below))
        sheet.wire((x + STEP / 2 + 0.55, below), (x + STEP, below))
    elif element.connection == "shunt":
        sheet.wire((x, below), (x + STEP, below))
        sheet.dot((x + 0.3, below))
    else:
        sheet.part(symbol_of(element), (x, below), (x + STEP, below))


def _empty_place(sheet: Sheet, place: EmptyPlace, x: float, rails: Sequence[float]) -> None:
    for y in rails:
        if place.connection == "series":
            sheet.part(drawn.RBox, (x, y), (x + STEP, y))
            sheet.text((x + STEP / 2, y + 0.6), place.instruction, "center", "bottom")
        else:
            sheet.wire((x, y), (x + STEP, y))
    if place.connection == "series":
        return
    y = rails[0]
    _to_ground(sheet, symbols.EmptyPads, x + 0.3, y, BEFORE)
    sheet.dot((x + 0.3, y))
    sheet.text((x + 0.9, y - HEIGHT / 2), place.instruction, "left", "center", "0.3")


def _to_ground(sheet: Sheet, symbol: Symbol, x: float, y: float, colour: str = "black") -> None:
    sheet.part(symbol, (x, y), (x, y - HEIGHT), colour)
    sheet.ground((x, y - HEIGHT), colour)


def _parallel_trap(sheet: Sheet, middle: float, y: float) -> None:
    sheet.part(drawn.Inductor, (middle - STEP / 2, y), (middle + STEP / 2, y))
    sheet.part(drawn.Capacitor, (middle - 1.2, y - 1), (middle + 1.2, y - 1))
    for x in middle - 1.2, middle + 1.2:
        sheet.wire((x, y), (x, y - 1))
        sheet.dot((x, y))


def _transformer(sheet: Sheet, middle: float, y: float) -> None:
    for side in -1, 1:
        top, bottom = (middle + 0.55 * side, y), (middle + 0.55 * side, y - HEIGHT)
        sheet.wire((middle + side * STEP / 2, y), top)
        start, end = (top, bottom)[::-side]  # both windings face the core
        sheet.part(drawn.Inductor, start, end)
        sheet.ground(bottom)
        core = middle + 0.08 * side
        sheet.wire((core, y - HEIGHT / 2 + 0.6), (core, y - HEIGHT / 2 - 0.6))


def _series_stub(sheet: Sheet, middle: float, y: float, is_open: bool) -> None:
    """Draw a two-wire line that hangs from a gap in the signal's path."""
    ends = [(middle + 0.3 * side, y - 0.75 * HEIGHT) for side in (-1, 1)]
    for side, end in zip((-1, 1), ends, strict=True):
        sheet.wire((middle + side * STEP / 2, y), (end[0], y), end)
        if is_open:
            sheet.dot(end, hollow=True)
    if not is_open:
        sheet.wire(*ends)


def label_of(*lines: str) -> str:
    """Join the lines. A long one takes two, and loses its middle if that is not enough."""
    wrapped = []
    for line in (line.replace(" ohm", " Ω") for line in lines):
        short = line if len(line) < 2 * LINE else f"{line[: LINE - 2]}…{line[1 - LINE :]}"
        wrapped += textwrap.wrap(short, LINE)
    return "\n".join(wrapped)


def _inches_per_unit(ax: Axes, width: float, height: float) -> float:
    own = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    fills = len(ax.figure.axes) == 1 and ax.figure.get_constrained_layout()
    box = ax.figure.bbox if fills else own  # the layout will give it the whole figure
    return float(min(box.width / width, box.height / height) / ax.figure.dpi)
