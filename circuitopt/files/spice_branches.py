"""The SPICE cards of a chain of elements, and of the branches of any circuit."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence

from circuitopt.circuit.board.stages import Junction
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.coils import CoupledCoils
from circuitopt.circuit.elements.connected import Bypassed
from circuitopt.circuit.elements.coupled import CoupledLines
from circuitopt.circuit.elements.lumped import SeriesL
from circuitopt.circuit.nodal.branches import GROUND
from circuitopt.circuit.nodal.circuit import Circuit
from circuitopt.files.spice_cards import Card, Place, cards
from circuitopt.files.spice_junctions import SUPPLY, junction_cards
from circuitopt.units import Band

#: ngspice rewrites these words wherever they stand, in any case, even as a subcircuit's name.
RESERVED = ("gnd", "temper")

Ends = Sequence[tuple[str, str]]


def chain_cards(
    stages: Sequence[tuple[Element, str]], near: str, far: str, prefix: str, f: float, span: Band
) -> list[Card | str]:
    """Return the cards of designated elements in a chain, whose inner nodes begin with `prefix`."""
    in_path = [k for k, (stage, _) in enumerate(stages) if stage.connection != "shunt"]
    lines: list[Card | str] = []
    for k, (stage, designator) in enumerate(stages):
        end = "0" if k not in in_path else far if k == in_path[-1] else f"{prefix}{k + 1}"
        where = Place(designator, near, end), f, span
        if isinstance(stage, Bypassed):
            feed, bypass = designator.split()
            lines += cards(stage.feed, Place(feed, near, SUPPLY), f, span)
            lines += cards(stage.bypass, Place(bypass, SUPPLY, "0"), f, span)
        elif isinstance(stage, Junction):
            lines += junction_cards(stage, *where)
        else:
            lines += cards(stage, *where)
        near = end if k in in_path else near
    if near != far:
        lines.append(Card(f"Vthrough{prefix[1:]}".rstrip("_"), near, far, "0", "short"))
    return lines


def node_names(circuit: Circuit) -> dict[str, str]:
    """Return each node's name in SPICE, which ignores case. Only inner ones have underscores."""
    names = {GROUND: "0"}
    for node, number in circuit.wiring.nodes.items():
        plain = re.sub(r"[^a-z0-9]", "", node.lower())
        is_free = plain[:1].isalpha() and plain not in (*RESERVED, *names.values())
        names.setdefault(node, plain if is_free else f"node_{number + 1}")
    return names


def circuit_cards(circuit: Circuit, f: float, span: Band) -> list[Card | str]:
    """Return the cards of every branch. Ideal losses hold at `f` Hz, and fits over `span`."""
    names, lines = node_names(circuit), list[Card | str]()
    designators = (re.sub(r"[^\w ]", "_", each) for each in circuit.designators)
    for number, (elements, terminals) in enumerate(circuit.branches, start=1):
        stages = list(zip(elements, itertools.islice(designators, len(elements)), strict=True))
        (first, name), ends = stages[0], [(names[plus], names[minus]) for plus, minus in terminals]
        if isinstance(first, CoupledCoils):
            lines += _coils(first, name.split(), ends, f, span)
        elif isinstance(first, CoupledLines):
            lines += _coupled_lines(first, name, ends, f, span)
        else:
            nodes = [
                plus if minus == "0" else f"f{number}_{k}" for k, (plus, minus) in enumerate(ends)
            ]
            for node, (plus, minus) in zip(nodes, ends, strict=True):
                lines += floating_cards(node, {(plus, minus): 1.0}) if node != plus else []
            lines += chain_cards(stages, nodes[0], nodes[-1], f"n{number}_", f, span)
    return lines


def _coils(
    coils: CoupledCoils, names: Sequence[str], ends: Ends, f: float, span: Band
) -> list[Card | str]:
    lines: list[Card | str] = []
    for inductance, name, nodes in zip(coils.inductances, names, ends, strict=True):
        lines += cards(SeriesL(inductance, coils.q), Place(name, *nodes), f, span)
    for (one, other), k in zip(itertools.combinations(names, 2), coils.coupling, strict=True):
        lines += [Card(f"K_{one}_{other}", one, other, repr(float(k)), "open")] if float(k) else []
    return lines


def _coupled_lines(
    pair: CoupledLines, name: str, ends: Ends, f: float, span: Band
) -> list[Card | str]:
    lines: list[Card | str] = [f"{name} is a line for each mode, with sources that mix the two."]
    for mode, line, sign in zip(("even", "odd"), pair.modes(), (1, -1), strict=True):
        nodes = [f"{mode}{k}_{name}" for k in (1, 2)]
        for node, one, other in zip(nodes, ends[:2], ends[2:], strict=True):
            weights = {one: math.sqrt(0.5)}
            weights[other] = weights.get(other, 0) + sign * math.sqrt(0.5)
            lines += floating_cards(node, weights)
        lines += cards(line, Place(f"T{mode}_{name}", *nodes), f, span)
    return lines


def floating_cards(node: str, weights: Mapping[tuple[str, str], float]) -> list[Card | str]:
    """Return an ideal transformer that gives `node` a weighted sum of pairs of nodes' voltages."""
    lines: list[Card | str] = []
    below = "0"
    for k, ((plus, minus), weight) in enumerate(weights.items(), start=1):
        above = f"sum{k}_{node}"
        lines += [
            Card(f"E{k}_{node}", above, below, f"{plus} {minus} {weight!r}", "short"),
            Card(f"F{k}_{node}", plus, minus, f"V_{node} {weight!r}", "open"),
        ]
        below = above
    return [*lines, Card(f"V_{node}", below, node, "0", "short")]
