"""The SPICE cards of a balanced network, with both of its wires and every part."""

from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.elements.connected import off_ground
from circuitopt.circuit.elements.lumped import Lumped
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.circuit.elements.traps import IdealTrap
from circuitopt.files.spice_branches import chain_cards, floating_cards
from circuitopt.files.spice_cards import Card, Place, cards
from circuitopt.units import Band

#: The pins of the wires p and n, at the source and at the load.
INPUTS, OUTPUTS = ("in_p", "in_n"), ("out_p", "out_n")


def balanced_cards(circuit: Cascade, f: float, span: Band) -> list[Card | str]:
    """Return the cards. Lines and transformers carry the differential mode alone."""
    fitted = circuit.netlist.arrangement.pieces(circuit.elements, circuit.designators)
    lines: list[Card | str] = []
    near = INPUTS
    for k, pieces in enumerate(fitted, start=1):
        name, element, _ = pieces[0]
        far = near if element.connection == "shunt" else (f"p{k}", f"n{k}")
        if element.connection == "series":
            for piece, *nodes in zip(pieces, near, far, strict=True):
                lines += cards(element, Place(piece.designator, *nodes), f, span)
        elif isinstance(element, Lumped | Mounted | IdealTrap):
            lines += cards(off_ground(element), Place(name, *near), f, span)
        else:
            ends = {f"f{k}_{side}": pair for side, pair in enumerate(dict.fromkeys([near, far]))}
            for node, pair in ends.items():
                lines += floating_cards(node, {pair: 1.0})
            lines += chain_cards([(element, name)], min(ends), max(ends), f"n{k}_", f, span)
        near = far
    pairs = zip(near, OUTPUTS, strict=True)
    return lines + [Card(f"V_{pin}", node, pin, "0", "short") for node, pin in pairs]
