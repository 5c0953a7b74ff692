"""From a circuit to its shapes. What has no size in the model is given its room here."""

import dataclasses
import warnings
from collections.abc import Iterator, Sequence

from circuitopt.circuit.arrangement import Piece
from circuitopt.circuit.board import packages, spacing
from circuitopt.circuit.board.synthesis import Board
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lumped import Lumped, Reactive
from circuitopt.circuit.elements.microstrip import Microstrip, Strip
from circuitopt.circuit.elements.part_traps import PartTrap
from circuitopt.circuit.elements.parts import Mounted, SeriesPart, ShuntPart
from circuitopt.circuit.elements.traps import IdealTrap
from circuitopt.circuit.footprint import with_stand_ins
from circuitopt.circuit.junctions import TRAP_PADS, Junctions
from circuitopt.errors import InputError
from circuitopt.layout.drawing import Entry, Place, draw
from circuitopt.layout.primitives import Shapes, micrometres
from circuitopt.media.substrate import Substrate
from circuitopt.parts.typical import typical_part


def has_layout(circuit: Cascade) -> bool:
    """Whether the circuit is on a board, and all of it can be drawn as it is."""
    junctions, elements = circuit.junctions, circuit.elements
    if junctions is None or not all(isinstance(each, Strip | Mounted) for each in elements):
        return False
    return junctions.substrate_of(elements) is not None and not junctions.faults(elements)


def board_shapes(circuit: Cascade, f: float) -> Shapes:
    """Draw a circuit of strips and parts, whose band has its middle at `f` Hz."""
    substrate = (circuit.junctions or Junctions()).substrate_of(circuit.elements)
    if substrate is None:
        raise InputError(
            "the design is on no board, so it has no layout; put it on one with to_board, giving "
            "a library for any L and C"
        )
    junctions = circuit.junctions or Board(substrate).junctions(circuit, f)
    known = list(map(junctions.edition.as_known, circuit.elements))
    elements = with_stand_ins(known, junctions.empty_places)
    fitted = circuit.netlist.arrangement.pieces(elements, Cascade(elements).designators)
    places = list(map(_place, fitted))
    if faults := junctions.faults(circuit.elements):
        raise InputError(f"the board cannot be drawn: {'; '.join(faults)}. to_board makes room")
    junctions = dataclasses.replace(junctions, substrate=substrate, empty_places=())
    if any(place.room is not element for place, element in zip(places, elements, strict=True)):
        places = _with_room(places, junctions, substrate, f)
    for caution in dict.fromkeys(_cautions(circuit)):
        warnings.warn(caution, stacklevel=2)
    shapes = Shapes(substrate, f, micrometres(junctions.via_diameter))
    draw(shapes, junctions, places)
    return shapes


def _cautions(circuit: Cascade) -> Iterator[str]:
    """Say where the layout is not what the design's figures are for."""
    named = list(zip(circuit.designators, circuit.elements, strict=True))
    if circuit.junctions is None or any(isinstance(e, Reactive | IdealTrap) for _, e in named):
        yield (
            "the layout has junctions or pads that the design's figures leave out; use to_board, "
            "with a library for any L and C"
        )
    elif others := [name for name, element in named if isinstance(element, Lumped)]:
        yield (
            f"the layout has pads for {', '.join(others)} that the design's figures leave out; "
            "check the board with solve_board"
        )
    if any(isinstance(element, PartTrap) for element in circuit.elements):
        yield TRAP_PADS
    yield from packages.unknown_packages(circuit.elements)


def _place(pieces: Sequence[Piece]) -> Place:
    """Return the place of an element and of any bypass capacitor behind it."""
    entries = [
        Entry(name, component, _shape(component, name))
        for designator, element, _ in pieces
        for name, component in zip(designator.split(), element.components, strict=False)
    ]
    room, *others = (entry.shape for entry in entries)
    if others and isinstance(room, Mounted):
        widest = max(room, *others, key=packages.body_width)
        assert isinstance(widest, Mounted)
        if pieces[0].element.connection == "series":
            room = packages.SideBySide(room.part, *others)
        elif not isinstance(room, ShuntPart) or widest is not room:
            room = ShuntPart(widest.part)
    return Place(room, entries, is_supplied=len(pieces) > 1)


def _shape(element: Element, name: str) -> Element:
    """Return the element or, for an ideal part, one with the default package's pads."""
    if isinstance(element, Strip | Mounted):
        return element
    if not isinstance(element, Lumped):
        raise InputError(
            f"the {element.noun} {name} has no shape; a layout takes strips, parts "
            "and traps, and to_board makes lines into strips"
        )
    part = typical_part("C", 1e-12, packages.DEFAULT_PACKAGE)
    return SeriesPart(part) if element.connection == "series" else ShuntPart(part)


def _with_room(
    places: Sequence[Place], junctions: Junctions, substrate: Substrate, f: float
) -> list[Place]:
    """Add the least copper that makes room for what is larger than in the model, such as a trap."""
    found, spacer = list(places), Microstrip(min(junctions.feeds(substrate)), 0.0, substrate)
    for k in reversed(spacing.spacer_places([place.room for place in places])):
        found.insert(k, Place(spacer, [Entry("", spacer, spacer)]))
    rooms = [place.room for place in found]
    lengths = {k: float(each.length) for k, each in enumerate(rooms) if isinstance(each, Strip)}
    for k, length in spacing.stretched(rooms, lengths, junctions, f).items():
        strip, (own, *others) = spacing.with_length(rooms[k], length), found[k].entries
        found[k] = found[k]._replace(room=strip, entries=[own._replace(shape=strip), *others])
    return found
