"""The parts to buy and fit, as CSV."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from circuitopt.circuit.arrangement import Piece
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.microstrip import Strip
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.circuit.footprint import EmptyPlace, Link, Unfitted, with_stand_ins
from circuitopt.circuit.variables import LUMPED_QUANTITIES
from circuitopt.files.comments import csv_text
from circuitopt.units import format_part


class _Row(NamedTuple):
    designator: str
    connection: str
    value: str
    tolerance: str = ""
    package: str = ""
    part: str = ""


def bill_of_materials(circuit: BaseCircuit, empty_places: Sequence[EmptyPlace] = ()) -> str:
    """Return a row for each inductor, capacitor, resistor and empty place, from the source on.

    Lines and blocks are not bought as parts, and have no row. On a board that was drawn here, the
    empty places are those that have pads. Otherwise they are the user's own, as given.
    """
    elements, designators = list(circuit.elements), circuit.designators
    has_strips = any(isinstance(element, Strip) for element in elements)
    if isinstance(circuit, Cascade) and (circuit.junctions or has_strips):
        elements = with_stand_ins(
            elements, circuit.junctions.empty_places if circuit.junctions else ()
        )
        designators, empty_places = Cascade(elements).designators, ()
    arrangement = circuit.netlist.arrangement
    fitted = arrangement.pieces(elements, designators)
    groups = [[row for piece in pieces for row in _rows(piece)] for pieces in fitted]
    for place in reversed(empty_places):
        (pieces,) = arrangement.pieces(with_stand_ins([], [place]), [""])
        groups.insert(place.position, [_Row("", x.connection, place.instruction) for x in pieces])
    rows = (map(_cell, row) for group in groups for row in group)
    return csv_text([_Row._fields, *rows])


def _rows(piece: Piece) -> Iterator[_Row]:
    designator, element, connection = piece
    bought = (cells for component in element.components for cells in _bought(component))
    for name, cells in zip(designator.split(), bought, strict=False):
        yield _Row(name, connection, *cells)


def _bought(component: Element) -> list[tuple[str, ...]]:
    """Return the value of each thing to buy and, for a library part, the rest of its row."""
    if isinstance(component, Link | Unfitted):
        return [(component.part.name, "", component.part.package or "")]
    if isinstance(component, Mounted):
        part = component.part
        tolerance = part.tolerance.text(part.unit) if part.tolerance else ""
        name = part.order_code or f"{part.name} (a model, no maker's part)"
        return [(component.describe(0.0).value, tolerance, part.package or "", name)]
    pairs = zip(component.values, component.parameters.values(), strict=True)
    return [(format_part(float(v), kind.unit),) for v, kind in pairs if kind in LUMPED_QUANTITIES]


def _cell(text: str) -> str:
    """Keep units to ASCII, and guard against a spreadsheet that splits cells at semicolons."""
    return re.sub(r';(?=[ "]*[-+=@])', ";'", text.replace("±", "").replace("µ", "u").strip())
