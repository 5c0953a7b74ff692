"""The schematic of any circuit. `placement` decides where things go, and this draws them."""

import itertools
from collections import defaultdict

from matplotlib.axes import Axes
from schemdraw import elements as drawn

from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.coils import CoupledCoils
from circuitopt.circuit.elements.coupled import CoupledLines
from circuitopt.circuit.nodal.branches import GROUND, Branch, Terminal
from circuitopt.circuit.nodal.circuit import Circuit
from circuitopt.plots import symbols
from circuitopt.plots.placement import Edge, Link, Placement
from circuitopt.plots.schematic import (
    HEADROOM,
    HEIGHT,
    ROW_PITCH,
    STEP,
    draw_element,
    draw_shunt,
    figures,
    label_of,
    new_sheet,
    symbol_of,
)
from circuitopt.plots.symbols import Point

#: The width of a node that nothing hangs from, the room for a port's label, and a pin's pitch.
NODE, MARGIN, PIN = 0.8, 6.0, 1.2
#: The width of a part that stands apart, with the names of its nodes.
APART = 2.4 * STEP
NODE_COLOUR = "#1f5fa8"


def plot_branches(ax: Axes | None, circuit: Circuit, f: float) -> Axes:
    """Draw the circuit with its nodes' names, and with values as they are at `f` Hz."""
    return _Drawing(ax, circuit, f).ax


class _Drawing:
    """Each node is a stretch of wire: first what leaves it downwards, then what hangs from it."""

    def __init__(self, ax: Axes | None, circuit: Circuit, f: float) -> None:
        self._f, self._placement = f, (placement := Placement(circuit))
        self._ports = _port_labels(circuit)
        self._free = self._free_ends()
        #: The ports that can be labelled at a row's end, and the side that each is on.
        self._sides = {node: side for node, side in self._free if node in self._ports}
        self._hanging: dict[str, list[Edge]] = defaultdict(list)
        self._first = dict.fromkeys(placement.places, NODE)  # where the hanging parts begin
        for way, edge, start in placement.links:
            if way == "hanging":
                self._hanging[start].append(edge)
            elif way == "down":
                self._first[start] = STEP
        widths = dict.fromkeys(sorted({column for _, column in placement.places.values()}), 0.0)
        for node, (_, column) in placement.places.items():
            count = len(self._hanging[node]) + (node in self._ports and node not in self._sides)
            widths[column] = max(widths[column], self._first[node] + STEP * count)
        lefts = itertools.accumulate((width + STEP for width in widths.values()), initial=0.0)
        self._left, self._width = dict(zip(widths, lefts, strict=False)), widths
        width = max(sum(widths.values()) + STEP * (len(widths) - 1), 0)
        per_row = max(3, int(width / APART))
        width = max(width, APART * min(per_row, len(placement.apart)) - MARGIN)
        y = -ROW_PITCH * (1 + max((row for row, _ in placement.places.values()), default=-1))
        spots: list[Point] = []
        for k in range(0, len(placement.apart), per_row):
            own = placement.apart[k : k + per_row]
            spots += [(APART * column, y) for column in range(len(own))]
            y -= max(ROW_PITCH, PIN * max(len(branch.terminals) for _, branch in own) / 2 + 6)
        self.ax, self._sheet = new_sheet(ax, width + 2 * MARGIN, -y)
        self._named = {x.edge.other(x.start) for x in placement.links if x.way == "hanging"}
        for node in placement.places:
            self._node(node)
        for link in placement.links:
            self._link(link)
        for (name, branch), spot in zip(placement.apart, spots, strict=True):
            self._apart(name, branch, *spot)
        self._sheet.finish()
        self.ax.set(xlim=(-MARGIN, width + MARGIN), ylim=(HEADROOM + y, HEADROOM), aspect="equal")
        self.ax.set_axis_off()

    def _free_ends(self) -> list[tuple[str, int]]:
        """Return the rows' ends that nothing goes on from, with 1 for right and -1 for left."""
        places = self._placement.places
        corners = [link for link in self._placement.links if link.way == "corner"]
        ends = [(edge.other(start), start) for _, edge, start in corners]
        taken = {(end, places[start][1] - places[end][1]) for end, start in ends}
        every = [end for nodes in self._placement.rows for end in ((nodes[-1], 1), (nodes[0], -1))]
        return [end for end in every if end not in taken]

    def _span(self, node: str) -> tuple[float, float, float]:
        """Return the left and the right end of a node's wire, and its height."""
        row, column = self._placement.places[node]
        return self._left[column], self._left[column] + self._width[column], -ROW_PITCH * row

    def _node(self, node: str) -> None:
        sheet, (left, right, y) = self._sheet, self._span(node)
        if "\t" not in node or node in self._named:
            sheet.text((left + 0.15, y + 0.15), _shown(node), "left", "bottom", NODE_COLOUR)
        x = left + self._first[node]
        for edge in self._hanging[node]:
            self._hang(edge, node, x, y)
            x += STEP
        side = self._sides.get(node)
        if (node, 1) in self._free and side != 1:  # the wire ends with what hangs from it
            right = x if node in self._ports and not side else max(left, x - STEP)
        if side:
            end = left - 1 if side < 0 else right + 1
            sheet.wire((left, y), (end, y))
            sheet.dot((end, y), hollow=True)
            sheet.text(
                (end + 0.3 * side, y), self._ports[node], "left" if side > 0 else "right", "center"
            )
        elif node in self._ports:
            sheet.wire((x, y), (x, y - 1.5))
            sheet.dot((x, y))
            sheet.dot((x, y - 1.5), hollow=True)
            sheet.text((x + 0.4, y - 1.5), self._ports[node], "left", "center")
        sheet.wire((left, y), (right, y))

    def _hang(self, edge: Edge, node: str, x: float, y: float) -> None:
        sheet, other, bottom = self._sheet, edge.other(node), (x, y - HEIGHT)
        if edge.element is not None and edge.element.connection == "shunt":
            draw_shunt(sheet, edge.name, edge.element, x, y, self._f)
            return
        self._upright(edge, node, (x, y), bottom)
        if other == GROUND:
            sheet.ground(bottom)
        else:
            sheet.text((x, y - HEIGHT - 0.1), _shown(other), "center", "top", NODE_COLOUR)

    def _link(self, link: Link) -> None:
        way, edge, start = link
        if way == "hanging":
            return
        sheet, end = self._sheet, edge.other(start)
        (left, right, y), (end_left, end_right, end_y) = self._span(start), self._span(end)
        if way == "along":
            self._level(edge, start, right, y)
        elif way == "down":
            self._upright(edge, start, (left, y), (left, y - HEIGHT - 1))
            sheet.wire((left, y - HEIGHT - 1), (left, end_y))
            sheet.dot((left, end_y))
        elif way == "beside":
            self._level(edge, start, right, y - HEIGHT)
            for x in right, end_left:
                sheet.wire((x, y), (x, y - HEIGHT))
                sheet.dot((x, y))
        else:
            is_rightwards = end_left > left
            sheet.dot((left, y))
            sheet.wire((left, y), (left, end_y), *[(right, end_y)] * is_rightwards)
            self._level(edge, *((start, right) if is_rightwards else (end, end_right)), end_y)

    def _level(self, edge: Edge, left: str, x: float, y: float) -> None:
        """Draw an edge over one step from (x, y), where it has the node `left`."""
        if edge.element is None:
            self._sheet.wire((x, y), (x + STEP, y))
        elif edge.nodes:
            self._coupled_in_row(edge, edge.element, left, x, y)
        else:
            draw_element(self._sheet, _oriented(edge, left, "right"), edge.element, x, y, self._f)

    def _upright(self, edge: Edge, top: str, start: Point, end: Point) -> None:
        self._sheet.dot(start)
        if edge.element is None:
            self._sheet.wire(start, end)
            return
        self._sheet.part(symbol_of(edge.element), start, end)
        at = start[0] + 0.8, (start[1] + end[1]) / 2
        self._label(at, _oriented(edge, top, "bottom"), edge.element, "left", "center")

    def _coupled_in_row(self, edge: Edge, pair: Element, left: str, x: float, y: float) -> None:
        """Draw the line that is fed on the row, and the other one below it."""
        sheet, fed = self._sheet, edge.nodes.index(left)
        lefts, rights = x + 1, x + STEP - 1
        for flip, height in (0, y), (2, y - 0.8):
            sheet.part(symbols.Strip, (lefts, height), (rights, height))
            for k, at, edge_x in (fed ^ flip, lefts, x), (fed ^ flip ^ 1, rights, x + STEP):
                if edge.nodes[k] in (edge.near, edge.far):
                    sheet.wire((at, height), (edge_x, height), *[(edge_x, y)] * bool(flip))
                elif edge.nodes[k] == GROUND:
                    sheet.ground((at, height))
                else:
                    sheet.dot((at, height), hollow=True)
        self._label((x + STEP / 2, y + 0.6), edge.name, pair, "center", "bottom")

    def _apart(self, name: str, branch: Branch, x: float, y: float) -> None:
        """Draw a part on its own, with the name of a node at each pin."""
        sheet, (first, *others), count = self._sheet, branch.elements, len(branch.terminals)
        rows = count if isinstance(first, CoupledCoils) else (count + 1) // 2
        if isinstance(first, CoupledCoils):
            pins = [Terminal(node) for terminal in branch.terminals for node in terminal]
        else:
            pins = list(branch.terminals)
        symbol = {CoupledCoils: drawn.Inductor, CoupledLines: symbols.Strip}.get(type(first))
        for row in range(rows if symbol else 0):
            sheet.part(symbol or drawn.Line, (x + 1, y - PIN * row), (x + STEP - 1, y - PIN * row))
            if symbol is drawn.Inductor:
                sheet.dot((x + 1.6, y - PIN * row + 0.3))
        if symbol is None:
            top, bottom = y + PIN / 2, y - PIN * (rows - 0.5)
            corners = [(x + 1, top), (x + STEP - 1, top), (x + STEP - 1, bottom), (x + 1, bottom)]
            sheet.wire(*corners, corners[0])
        for k, pin in enumerate(pins):
            height, side = y - PIN * (k // 2), k % 2
            inner, outer = (x + STEP - 1, x + STEP) if side else (x + 1, x)
            inwards, outwards = ("right", "left") if side else ("left", "right")
            sheet.wire((inner, height), (outer, height))
            port = "" if pin.plus in self._placement.places else self._ports.get(pin.plus, "")
            text = f" {pin} ({port.splitlines()[0]})" if port else f" {pin}"
            sheet.text((outer, height), f"{text} ", outwards, "center", NODE_COLOUR)
            if symbol is None:
                sheet.text((inner, height), f" {k + 1} ", inwards, "center")
        title = f"{name} and {len(others)} more" if others else name
        self._label((x + STEP / 2, y + 0.8), title, first, "center", "bottom")

    def _label(self, at: Point, name: str, element: Element, across: str, up: str) -> None:
        self._sheet.text(at, label_of(*figures(name, element, self._f)), across, up)


def _port_labels(circuit: Circuit) -> dict[str, str]:
    labels: dict[str, str] = {}
    ends = zip(circuit.terminals, circuit.terminations.by_port, strict=True)
    for number, (terminal, end) in enumerate(ends, start=1):
        signs = ("", "") if terminal.minus == GROUND else (" +", " −")
        for node, sign in zip(terminal, signs, strict=True):
            own = label_of(f"port {number}{sign}", str(end))
            labels[node] = f"{labels[node]}\n{own}" if node in labels else own
    labels.pop(GROUND, None)
    return labels


def _oriented(edge: Edge, first: str, other_side: str) -> str:
    """Return an edge's designator, with a word if it matters that it is drawn turned round."""
    matters = edge.element is not None and edge.element.symbol in ("transformer", "box")
    return f"{edge.name} (in: {other_side})" if matters and first != edge.near else edge.name


def _shown(node: str) -> str:
    return node.replace("\t", " ")
