"""What a design's table says about its board."""

from collections.abc import Iterator

from circuitopt.circuit.board import geometry
from circuitopt.circuit.board.editions import LATEST
from circuitopt.circuit.board.synthesis import Board
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.elements.microstrip import MicrostripOpenStub, Strip
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.circuit.footprint import with_stand_ins
from circuitopt.circuit.junctions import Junctions
from circuitopt.media.substrate import Substrate
from circuitopt.results.performance import Performance, holds
from circuitopt.specs.specification import Specification
from circuitopt.tables import Table
from circuitopt.units import loss_db


def board_blocks(performance: Performance) -> Iterator[str | Table]:
    """Yield a board's junctions and feeds or, for strips without them, what they would do."""
    circuit = performance.circuit
    if not isinstance(circuit, Cascade):
        if any(isinstance(element, Strip) for element in circuit.elements):
            yield "The strips' steps, tees and ends are not modelled."
    elif circuit.junctions is None:
        substrates = {e.substrate for e in circuit.elements if isinstance(e, Strip)}
        if len(substrates) == 1:
            yield _with_junctions(circuit, performance.specification, substrates.pop())
    elif substrate := circuit.junctions.substrate_of(circuit.elements):
        rows = list(_junctions(circuit, circuit.junctions, substrate))
        yield Table(("junction", "at", "dimensions"), rows)
        if circuit.junctions.edition is not LATEST:
            yield _earlier_rules(circuit, circuit.junctions.release)
        if caution := board_caution(performance):
            yield f"WARNING: {caution}."


def board_caution(performance: Performance) -> str:
    """Say what cannot be drawn and which models are outside their range; empty if all is well."""
    circuit, top = performance.circuit, performance.specification.span.hi
    cautions = circuit.junctions.cautions(circuit.elements, top) if circuit.junctions else []
    return ".\nAlso, ".join(cautions)


def _earlier_rules(circuit: Cascade, release: int) -> str:
    what = "it" if circuit.netlist.correction is None else "the uncorrected design"
    return (
        f"This board keeps the rules and models of circuitopt {release}, so its .kicad_pcb may not "
        f"pass today's design rule check;\nto_board redraws {what}."
    )


def _with_junctions(circuit: Cascade, specification: Specification, substrate: Substrate) -> str:
    junctions = Board(substrate).junctions(circuit, specification.centre)
    opening, cure = "Junctions are not modelled here.", "to_board allows for them."
    if faults := junctions.faults(circuit.elements):
        opening += f" The board cannot be drawn: {'; '.join(faults)}."
    drawn = Performance(circuit.on_board(circuit.elements, junctions), specification)
    effect = f"the worst |rho| would be {drawn.worst:#.3g} ({loss_db(drawn.worst):z.2f} dB)"
    if drawn.margins and not holds(least := min(drawn.margins)):
        effect += f", and a goal would be missed by {-least:.3g} dB"
    return f"{opening}\nWith junctions {effect}; {cure}"


def _junctions(
    circuit: Cascade, junctions: Junctions, substrate: Substrate
) -> Iterator[tuple[str, str, str]]:
    feeds, via = junctions.feeds(substrate), f"{_mm(junctions.via_diameter)} in diameter"
    names = iter(Cascade(with_stand_ins(circuit.elements, junctions.empty_places)).designators)
    yield "feed", "source", f"{_mm(feeds[0])} wide"
    last = "feed"
    for node in junctions.nodes(circuit.elements):
        own = list(zip(node.elements, names, strict=False))
        is_pad = isinstance(node.after, geometry.Pad)
        following = "pad" if is_pad else next(names) if node.after else "feed"
        before, after = (_mm(float(width)) for width in node.widths(feeds))
        if node.branches:
            kind = "tee" if len(node.branches) == 1 else "cross"
            yield kind, f"{last} to {following}", f"{before} to {after} wide"
        elif node.is_step and before != after:
            yield "step", f"{last} to {following}", f"{before} to {after} wide"
        for element, name in own:
            if isinstance(element, Mounted):
                length, width, gap = map(_mm, geometry.pads(element))
                yield "pads", name, f"{length} long, {width} wide, {gap} apart"
            if isinstance(element, MicrostripOpenStub):
                yield "open end", name, ""
            elif isinstance(element, geometry.Branch):
                yield "via", name, via
        last = following
    yield "feed", "load", f"{_mm(feeds[1])} wide"


def _mm(metres: float) -> str:
    return f"{1e3 * metres:.3f} mm"
