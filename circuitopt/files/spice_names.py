"""The name of each stage of a cascade in a netlist."""

from collections.abc import Iterable, Iterator

from circuitopt.circuit.board.stages import Junction, Tee, is_grounded
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.connected import Bypassed
from circuitopt.circuit.elements.part_traps import PartTrap
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.circuit.footprint import with_stand_ins
from circuitopt.files.spice_junctions import SUPPLY


def stage_names(circuit: Cascade, stages: Iterable[Element]) -> Iterator[str]:
    """Name an element by its designator, and what the board adds by the number of its stage.

    A name has a word for each component. A junction's is its own and then those of its parts.
    """
    places = circuit.junctions.empty_places if circuit.junctions else ()
    drawn = Cascade(with_stand_ins(circuit.elements, places))
    named = list(zip(drawn.elements, drawn.designators, strict=True))
    # A board models each part by a copy, so those are known by their order.
    parts = iter([name for element, name in named if isinstance(element, Mounted)])
    traps = iter([name for element, name in named if isinstance(element, PartTrap)])
    fitted = circuit.netlist.arrangement.pieces(drawn.elements, drawn.designators)
    bypass = [piece.designator for pieces in fitted for piece in pieces[1:]]

    def in_tee(tee: Tee) -> Iterator[str]:
        for end in tee.ends:
            yield from [next(parts)] if isinstance(end, Mounted) else []
            yield from [SUPPLY, *bypass] if tee.bypass and is_grounded(end) else []

    def name_of(k: int, stage: Element) -> str:
        if isinstance(stage, Bypassed):
            return " ".join([name_of(k, stage.element), *bypass])
        own = next((i for i, (element, _) in enumerate(named) if element is stage), None)
        if isinstance(stage, Mounted):
            return next(parts)
        if isinstance(stage, PartTrap):
            return next(traps)
        if own is not None:
            return named.pop(own)[1]
        if isinstance(stage, Junction):
            return " ".join([f"j{k}", *(in_tee(stage) if isinstance(stage, Tee) else ())])
        return f"{stage.letters[0]}j{k}"

    return (name_of(k, stage) for k, stage in enumerate(stages, start=1))
