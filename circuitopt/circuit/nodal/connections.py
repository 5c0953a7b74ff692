"""Checks that branches and ports are joined as their author can have meant."""

import difflib
import math
from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np
import scipy

from circuitopt.circuit.elements.coupled import CoupledLines
from circuitopt.circuit.nodal.branches import GROUND, Branch, Terminal
from circuitopt.errors import InputError

#: A node whose name begins so may be connected to nothing else.
OPEN = "open"


def check_connections(branches: Sequence[Branch], ports: Sequence[Terminal]) -> None:
    """Raise an error that names a missing node, a loose one, or a piece that no port reaches."""
    touches = Counter(node for branch in branches for node in branch.nodes)
    for number, port in enumerate(ports, start=1):
        if port == Terminal(GROUND):
            raise InputError(f"port {number} is on ground; put it on another node")
        for node in port:
            require_node(node, touches, f"port {number}")
    at_ports = {node for port in ports for node in port} - {GROUND}
    _require_reached(branches, at_ports)
    loose = {node for node, count in touches.items() if count == 1} - at_ports
    for branch in branches:
        for node in _unexplained(branch, loose):
            raise InputError(
                f'the node "{node}" of {branch} is connected to nothing else; '
                f"{spelling_hint(node, touches.keys() - {node})}If it is meant to be open, "
                f'begin its name with "{OPEN}"'
            )


def own_spelling(node: str, nodes: Collection[str]) -> str:
    """Return the one of `nodes` that `node` means, or else `node` itself.

    SPICE ignores letter case, and KiCad puts a slash before a label.
    """
    if node in nodes:
        return node
    alike = [each for each in nodes if each.lower() == node.lower()]
    alike = alike or [each for each in nodes if each.lower().lstrip("/") == node.lower()]
    return alike[0] if len(alike) == 1 else node


def require_node(node: str, nodes: Collection[str], user: str) -> None:
    """Raise an error unless the `node` that `user` names is ground, or one of `nodes`."""
    if node != GROUND and node not in nodes:
        known = ", ".join(list(nodes)[:12]) + ", ..." * (len(nodes) > 12)
        raise InputError(
            f'{user} is on the node "{node}", which no branch touches; {spelling_hint(node, nodes)}'
            f"The nodes are {known}"
        )


def depth(branches: Sequence[Branch], port: Terminal) -> int:
    """Estimate the number of elements between a port and the node that is furthest from it.

    Those that lead to ground count in proportion. Many side by side count as their number's root.
    """
    numbers: dict[str, int] = {port.plus if port.plus != GROUND else port.minus: 0}
    lengths: dict[tuple[int, int], int] = {}
    for branch in branches:
        first, *others = (numbers.setdefault(node, len(numbers)) for node in branch.nodes)
        lengths |= {(first, other): len(branch.elements) for other in others}
    total = sum(len(branch.elements) for branch in branches)
    through = sum(len(branch.elements) for branch in branches if len(branch.nodes) > 1)
    if not through:
        return total
    graph = scipy.sparse.csr_array(
        (np.array([*lengths.values()], float), tuple(np.transpose([*lengths]))), (len(numbers),) * 2
    )
    distances = scipy.sparse.csgraph.dijkstra(graph, directed=False, indices=[0])
    furthest = distances[np.isfinite(distances)].max()
    return math.ceil(max(furthest * total / through, math.sqrt(total)))


def _require_reached(branches: Sequence[Branch], at_ports: Collection[str]) -> None:
    pieces = scipy.cluster.hierarchy.DisjointSet(
        [node for branch in branches for node in branch.nodes]
    )
    for branch in branches:
        first, *others = branch.nodes
        for node in others:
            pieces.merge(first, node)
    reached = {pieces[node] for node in at_ports}
    for branch in branches:
        if pieces[node := branch.nodes[0]] not in reached:
            nodes = ", ".join(f'"{each}"' for each in sorted(pieces.subset(node))[:6])
            raise InputError(
                f"no port reaches {branch}, in the piece with the nodes {nodes}; connect it to the "
                "rest, or remove it"
            )


def _unexplained(branch: Branch, loose: Collection[str]) -> list[str]:
    """Return the branch's loose nodes, except those that are plainly meant to be open."""
    found = [node for node in branch.nodes if node in loose and not node.lower().startswith(OPEN)]
    if not isinstance(branch.elements[0], CoupledLines):
        return found
    # One end of a coupled line is often open, but a line that is open at both does nothing.
    lines = branch.terminals[:2], branch.terminals[2:]
    idle = [end.plus for ends in lines if all(end.plus in loose for end in ends) for end in ends]
    return [node for node in found if node in idle]


def spelling_hint(node: str, nodes: Collection[str]) -> str:
    """Return a sentence that suggests which of `nodes` was meant by `node`."""
    by_lower = {each.lower(): each for each in sorted([*nodes, GROUND])}
    close = difflib.get_close_matches(node.lower(), by_lower, n=1)
    return f'did you mean "{by_lower[close[0]]}"? ' if close else "check the spelling. "
