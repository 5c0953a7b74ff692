"""A circuit's elements as a SPICE subcircuit."""

import re
from collections.abc import Iterator, Sequence

import scipy

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.board.stages import Junction
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.nodal.branches import GROUND
from circuitopt.circuit.nodal.circuit import Circuit
from circuitopt.files.comments import commented
from circuitopt.files.spice_balanced import INPUTS, OUTPUTS, balanced_cards
from circuitopt.files.spice_branches import RESERVED, chain_cards, circuit_cards, node_names
from circuitopt.files.spice_cards import Card, passive
from circuitopt.files.spice_junctions import SUPPLY
from circuitopt.files.spice_names import stage_names
from circuitopt.files.spice_transient import positive_stages
from circuitopt.units import Band

#: In ohms: resistors that give the operating point a solution, and change S by less than 1e-6.
LEAK, LOOP_RESISTANCE = 1e12, 1e-9
SUPPLY_NOTE = (
    "The design's figures are for an open supply pin; drive it through a large inductor.\nLossy "
    "lines and junctions are modelled for the band, and are only rough at 0 Hz."
)


def subcircuit(
    circuit: BaseCircuit,
    name: str,
    f: float,
    description: str,
    *,
    span: Band | None = None,
    transient: bool = False,
) -> str:
    """Return a subcircuit, with the pins ``in`` and ``out`` or with the nodes of a circuit's ports.

    A balanced network has two pins at each end, and a feed adds the pin ``supply``.
    Ideal elements have their losses at `f` Hz. Library parts are fitted over `span`, or at `f`.
    With `transient`, so is a board's whole circuit, in a form that has no negative value.
    """
    name = re.sub(r"\W", "_", name, flags=re.A)
    name = name if name[:1].isalpha() and name.lower() not in RESERVED else f"net_{name}"
    at = float(f), span or Band(f, f)
    if isinstance(circuit, Circuit):
        names, lines = node_names(circuit), circuit_cards(circuit, *at)
        ports = [[names[node] for node in port if node != GROUND] for port in circuit.terminals]
        pins = list(dict.fromkeys(node for port in ports for node in port))
        about = ", ".join(f"port {k} is {' to '.join(p)}" for k, p in enumerate(ports, start=1))
        grounded = [port[0] for port in ports if len(port) == 1]
    elif isinstance(circuit, Cascade) and circuit.balanced:
        lines, pins, grounded = balanced_cards(circuit, *at), [*INPUTS, *OUTPUTS], []
        about = "pins in_p and in_n face the source, out_p and out_n the load"
    else:
        assert isinstance(circuit, Cascade)
        lines, pins = _cascade_cards(circuit, *at, transient), ["in", "out"]
        about, grounded = "pin in faces the source, pin out the load", pins
        if any(isinstance(line, Card) and SUPPLY in (line.near, line.far) for line in lines):
            pins, about = [*pins, SUPPLY], f"{about}, and pin {SUPPLY} is behind the feed"
            lines = [SUPPLY_NOTE, *_without_leaky_capacitors(lines)]
    lines = [*_without_loops(lines), *_leaks(lines, grounded)]
    about = f"Written by circuitopt. {about[0].upper()}{about[1:]}; ground is node 0.\n\n"
    body = "".join(commented(x, "*") if isinstance(x, str) else f"{x}\n" for x in lines)
    header = f".subckt {name} {' '.join(pins)}"
    return f"{commented(about + description, '*')}{header}\n{body}.ends {name}\n"


def _cascade_cards(circuit: Cascade, f: float, span: Band, transient: bool) -> list[Card | str]:
    stages = circuit.netlist.stages
    if not (transient and any(isinstance(stage, Junction) for stage in stages)):
        named = list(zip(stages, stage_names(circuit, stages), strict=True))
        return chain_cards(named, "in", "out", "n", f, span)
    fitted, error = positive_stages(circuit, f, span)
    connected = circuit.netlist.arrangement.stages
    names = stage_names(circuit, connected([original or stage for stage, original in fitted]))
    named = list(zip(connected([stage for stage, _ in fitted]), names, strict=True))
    return [
        "Approximation: for .tran, the junctions are replaced by fitted lines and positive parts.",
        f"Over {span} that changes the 50 ohm S-parameters by up to {error:.2g}.",
        *chain_cards(named, "in", "out", "n", f, span),
    ]


def _without_leaky_capacitors(lines: Sequence[Card | str]) -> Iterator[Card | str]:
    """Keep the supply's current out of each resistor that lies across a capacitor, for its Q."""
    capacitors = (line for line in lines if isinstance(line, Card) and line.name[0] == "C")
    across = {(f"R_{each.name}", each.near, each.far): each for each in capacitors}
    for line in lines:
        if isinstance(line, Card) and (own := across.get((line.name, line.near, line.far))):
            node, name = f"dc_{own.name}", f"Cdc_{own.name}"
            yield f"{name} is no part: it keeps {line.name} from conducting at 0 Hz."
            yield line._replace(far=node)
            yield passive(name, node, line.far, 1e4 * float(own.value))
        else:
            yield line


def _without_loops(lines: Sequence[Card | str]) -> Iterator[Card | str]:
    """Put a resistor in each loop of inductors and lines, whose current at 0 Hz is undefined.

    At ground, even a very small one causes no rounding error. Between two nodes it must be larger.
    """
    shorted = scipy.cluster.hierarchy.DisjointSet()
    for line in lines:
        if isinstance(line, str) or line.dc != "short" or _join(shorted, line):
            yield line
        else:
            node, resistor = f"loop_{line.name}", f"Rdc_{line.name}"
            yield f"{resistor} is no part: it opens a loop of shorts at 0 Hz, for .op."
            yield line._replace(far=node)
            yield passive(resistor, node, line.far, LOOP_RESISTANCE if line.far == "0" else 1e-6)


def _leaks(lines: Sequence[Card | str], pins: Sequence[str]) -> Iterator[Card | str]:
    """Tie to ground each group of nodes that has no path at 0 Hz to ground or to one of `pins`."""
    devices = [line for line in lines if isinstance(line, Card) and line.name[0] != "K"]
    path = dict.fromkeys(node for card in devices for node in (card.near, card.far))
    joined = scipy.cluster.hierarchy.DisjointSet(["0", *pins, *path])
    for pin in pins:
        joined.merge("0", pin)
    for card in devices:
        if card.dc != "open":
            _join(joined, card)
    for node in path:
        if joined.merge("0", node):
            yield f"Rdc_{node} is no part: it gives node {node} a path to ground at 0 Hz, for .op."
            yield passive(f"Rdc_{node}", node, "0", LEAK)


def _join(nodes: "scipy.cluster.hierarchy.DisjointSet[str]", card: Card) -> bool:
    """Join a card's two nodes, and return whether they were apart."""
    nodes.add(card.near)
    nodes.add(card.far)
    return nodes.merge(card.near, card.far)
