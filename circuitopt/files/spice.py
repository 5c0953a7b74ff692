"""A circuit's elements as a SPICE subcircuit."""

import re
from collections.abc import Iterator, Sequence

from scipy.cluster.hierarchy import DisjointSet

from circuitopt.circuit.board.stages import Junction
from circuitopt.circuit.cascade import Cascade
from circuitopt.files.comments import commented
from circuitopt.files.spice_cards import Card, Place, cards, passive
from circuitopt.files.spice_junctions import junction_cards
from circuitopt.units import Band

#: ngspice rewrites these words wherever they stand, in any case, even as a subcircuit's name.
RESERVED = ("gnd", "temper")
#: In ohms: resistors that give the operating point a solution, and change S by less than 1e-6.
LEAK, LOOP_RESISTANCE = 1e12, 1e-9


def subcircuit(
    circuit: Cascade, name: str, f: float, description: str, *, span: Band | None = None
) -> str:
    """Return a subcircuit with the pins ``in`` and ``out``.

    Ideal elements have their losses at `f` Hz. Library parts are fitted over `span`, or at `f`.
    """
    name = re.sub(r"\W", "_", name, flags=re.A)
    name = name if name[:1].isalpha() and name.lower() not in RESERVED else f"net_{name}"
    stages = circuit.netlist.stages
    in_path = [k for k, stage in enumerate(stages) if stage.connection != "shunt"]
    path, lines = ["in"], list[Card | str]()
    for k, (stage, designator) in enumerate(zip(stages, _designators(circuit), strict=True)):
        far = "0" if stage.connection == "shunt" else "out" if k == in_path[-1] else f"n{k + 1}"
        where = Place(designator, path[-1], far), float(f), span or Band(f, f)
        lines += (
            junction_cards(stage, *where) if isinstance(stage, Junction) else cards(stage, *where)
        )
        path += [far] * (far != "0")
    if not in_path:
        lines.append(Card("Vthrough", "in", "out", "0", "short"))
    lines = [*_without_loops(lines), *_leaks(lines, path)]
    about = (
        "Written by circuitopt. Pin in faces the source, pin out the load; ground is node 0.\n\n"
    )
    body = "".join(commented(x, "*") if isinstance(x, str) else f"{x}\n" for x in lines)
    return f"{commented(about + description, '*')}.subckt {name} in out\n{body}.ends {name}\n"


def _designators(circuit: Cascade) -> Iterator[str]:
    """Name each stage: an element by its designator, and a junction's model by its number."""
    unused = list(zip(circuit.elements, circuit.designators, strict=True))
    for k, stage in enumerate(circuit.netlist.stages, start=1):
        own = next((i for i, (element, _) in enumerate(unused) if element is stage), None)
        yield " ".join(f"{x}j{k}" for x in stage.letters) if own is None else unused.pop(own)[1]


def _without_loops(lines: Sequence[Card | str]) -> Iterator[Card | str]:
    """Put a resistor in each loop of inductors and lines, whose current at 0 Hz is undefined.

    A ladder's loops close at ground, where even so small a resistor causes no rounding error.
    """
    shorted: DisjointSet[str] = DisjointSet()
    for line in lines:
        if isinstance(line, str) or line.dc != "short" or _join(shorted, line):
            yield line
        else:
            node, resistor = f"loop_{line.name}", f"Rdc_{line.name}"
            yield f"{resistor} is no part: it opens a loop of shorts at 0 Hz, for .op."
            yield line._replace(far=node)
            yield passive(resistor, node, line.far, LOOP_RESISTANCE)


def _leaks(lines: Sequence[Card | str], path: Sequence[str]) -> Iterator[Card | str]:
    """Tie to ground each group of nodes that has no path at 0 Hz to ground or to a pin."""
    joined = DisjointSet(["0", "out", *path])
    joined.merge("0", "in")
    joined.merge("0", "out")
    for line in lines:
        if isinstance(line, Card) and line.dc != "open":
            _join(joined, line)
    for node in path:
        if joined.merge("0", node):
            yield f"Rdc_{node} is no part: it gives node {node} a path to ground at 0 Hz, for .op."
            yield passive(f"Rdc_{node}", node, "0", LEAK)


def _join(nodes: "DisjointSet[str]", card: Card) -> bool:
    """Join a card's two nodes, and return whether they were apart."""
    nodes.add(card.near)
    nodes.add(card.far)
    return nodes.merge(card.near, card.far)
