"""The name of each stage of a cascade in a netlist."""

from collections.abc import Iterable, Iterator

from circuitopt.circuit.board.stages import Junction, Tee
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.circuit.footprint import with_stand_ins


def stage_names(circuit: Cascade, stages: Iterable[Element]) -> Iterator[str]:
    """Name an element by its designator, and what the board adds by the number of its stage.

    A name has a word for each component. A junction's is its own and then those of its parts.
    """
    places = circuit.junctions.empty_places if circuit.junctions else ()
    drawn = Cascade(with_stand_ins(circuit.elements, places))
    named = list(zip(drawn.elements, drawn.designators, strict=True))
    # A board models each part by a copy, so those are known by their order.
    parts = (name for element, name in named if isinstance(element, Mounted))
    for k, stage in enumerate(stages, start=1):
        own = next((i for i, (element, _) in enumerate(named) if element is stage), None)
        if isinstance(stage, Mounted):
            yield next(parts)
        elif own is not None:
            yield named.pop(own)[1]
        elif isinstance(stage, Junction):
            ends = stage.ends if isinstance(stage, Tee) else ()
            yield " ".join([f"j{k}", *(next(parts) for end in ends if isinstance(end, Mounted))])
        else:
            yield f"{stage.letters[0]}j{k}"
