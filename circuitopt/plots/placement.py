"""Where a circuit's nodes and elements go on a schematic.

The nodes are laid out in rows, each a path through the circuit. An element that is on no row joins
two rows straight down, or round a corner to a row's end, or lies beside its neighbour. Whatever
fits none of these ways ends in the name of its other node, so any circuit can be drawn.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Collection
from typing import Literal, NamedTuple

from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.coupled import CoupledLines, is_chainable
from circuitopt.circuit.nodal.branches import GROUND, Branch
from circuitopt.circuit.nodal.circuit import Circuit

#: A longer path goes on in another row.
MOST_NODES = 9


class Edge(NamedTuple):
    """An element, or a wire, between the nodes `near` and `far`. `nodes` are all of its own."""

    name: str
    element: Element | None
    near: str
    far: str
    nodes: tuple[str, ...] = ()

    def other(self, node: str) -> str:
        """Return the node at its other end."""
        return self.far if node == self.near else self.near


class Link(NamedTuple):
    """An edge and the way in which it is drawn, from the node `start`."""

    way: Literal["along", "down", "corner", "beside", "hanging"]
    edge: Edge
    start: str


class Placement:
    """Each node's (row, column) in `places`, the `links`, and the branches that stand `apart`."""

    def __init__(self, circuit: Circuit) -> None:
        self.places: dict[str, tuple[int, int]] = {}
        self.links: list[Link] = []
        self.apart: list[tuple[str, Branch]] = []
        #: The paths. A node that is joined to no other is one too, and shares its row.
        self.rows: list[list[str]] = []
        self._edges: dict[str, list[Edge]] = defaultdict(list)
        self._pairs: dict[str, Branch] = {}
        self._ports = [node for port in circuit.terminals for node in port if node != GROUND]
        designators = iter(circuit.designators)
        self._touches = Counter(node for branch in circuit.branches for node in branch.nodes)
        self._touches.update(self._ports)
        for branch in circuit.branches:
            self._add(branch, list(itertools.islice(designators, len(branch.elements))))
        alone = [
            node
            for node, edges in self._edges.items()
            if all(edge.other(node) == GROUND for edge in edges)
        ]
        while left := [n for n in self._edges if n not in self.places and n not in alone]:
            self._place(self._path(left)[:MOST_NODES])
        self.places |= {node: (len(self.rows) + k // 4, k % 4) for k, node in enumerate(alone)}
        self.rows += [[node] for node in alone]
        drawn = {id(link.edge) for link in self.links}
        for node in self.places:
            for edge in self._edges[node]:
                if id(edge) not in drawn:
                    drawn.add(id(edge))
                    self.links.append(Link(self._way(node, edge.other(node)), edge, node))
        # Coupled lines are drawn only along a row; elsewhere they stand apart.
        for link in [x for x in self.links if x.edge.nodes and x.way != "along"]:
            self.links.remove(link)
            self.apart.append((link.edge.name, self._pairs[link.edge.name]))

    def _add(self, branch: Branch, names: list[str]) -> None:
        """Break a branch into edges, with a node between each two of its series elements."""
        first, nodes = branch.elements[0], tuple(end.plus for end in branch.terminals)
        is_grounded = all(end.minus == GROUND for end in branch.terminals)
        used = [k for k, node in enumerate(nodes) if self._touches[node] > 1]
        if (
            is_grounded
            and isinstance(first, CoupledLines)
            and sorted(k % 2 for k in used) == [0, 1]
        ):
            self._pairs[names[0]] = branch
            near, far = (nodes[k] for k in sorted(used, key=lambda k: k % 2))
            self._join(Edge(names[0], first, near, far, nodes))
            return
        if not (is_grounded and is_chainable(first)):
            self.apart.append((names[0], branch))
            return
        near, far = nodes[0], nodes[-1]
        in_path = [k for k, each in enumerate(branch.elements) if each.connection != "shunt"]
        for k, (name, element) in enumerate(zip(names, branch.elements, strict=True)):
            end = GROUND if k not in in_path else far if k == in_path[-1] else f"after\t{name}"
            self._join(Edge(name, element, near, end))
            near = end if k in in_path else near
        if near != far:
            self._join(Edge("", None, near, far))

    def _join(self, edge: Edge) -> None:
        for node in dict.fromkeys((edge.near, edge.far)):
            if node != GROUND:
                self._edges[node].append(edge)

    def _path(self, left: list[str]) -> list[str]:
        """Return the next row: at first from port 1 to another, and then the longest path left."""
        ports = [node for node in self._ports if node in left]
        start = (ports or left)[0]
        paths = self._shortest_paths(start, set(left))
        if not self.rows:
            return next((paths[node] for node in ports[1:] if node in paths), [*paths.values()][-1])
        return [*self._shortest_paths([*paths][-1], set(left)).values()][-1]

    def _shortest_paths(self, start: str, among: Collection[str]) -> dict[str, list[str]]:
        paths, queue = {start: [start]}, [start]
        for node in queue:
            for other in (edge.other(node) for edge in self._edges[node]):
                if other in among and other not in paths:
                    paths[other] = [*paths[node], other]
                    queue.append(other)
        return paths

    def _place(self, path: list[str]) -> None:
        """Add a row, in the direction and at the offset where most of its edges fit."""
        row = len(self.rows)

        def put(nodes: list[str], offset: int) -> int:
            self.rows[row:] = [nodes]
            self.places.update({node: (row, offset + k) for k, node in enumerate(nodes)})
            ways = [self._way(above, node) for node, above in crossing]
            return 2 * ways.count("down") + 3 * ways.count("corner")

        crossing = [
            (node, edge.other(node))
            for node in path
            for edge in self._edges[node]
            if edge.other(node) in self.places
        ]
        options = [
            (nodes, self.places[above][1] - nodes.index(node) + shift)
            for shift in (1, 0, -1)
            for nodes in (path, path[::-1])
            for node, above in crossing[:8]
        ]
        scores = [put(*option) for option in options]
        nodes, offset = options[scores.index(max(scores))] if any(scores) else (path, 0)
        put(nodes, offset)
        for left, right in itertools.pairwise(nodes):
            edge = next(edge for edge in self._edges[left] if edge.other(left) == right)
            self.links.append(Link("along", edge, left))

    def _way(self, start: str, end: str) -> Literal["down", "corner", "beside", "hanging"]:
        """Return how an edge can be drawn from `start`, which is on no lower row than `end`."""
        if end in (GROUND, start):
            return "hanging"
        (row, column), (end_row, end_column) = self.places[start], self.places[end]
        taken = {link.way for link in self.links if {link.edge.near, link.edge.far} == {start, end}}
        if row == end_row:
            return "beside" if end_column == column + 1 and "beside" not in taken else "hanging"
        spans = [[self.places[nodes[k]][1] for k in (0, -1)] for nodes in self.rows]
        if taken or any(lo <= column <= hi for lo, hi in spans[row + 1 : end_row]):
            return "hanging"
        lo, hi = spans[end_row]
        if column == end_column:
            return "down"
        return (
            "corner"
            if column + 1 == end_column == lo or column - 1 == end_column == hi
            else "hanging"
        )
