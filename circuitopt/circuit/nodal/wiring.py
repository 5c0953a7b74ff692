"""What the nodal evaluator needs to know of a circuit's connections. It is worked out once."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import scipy

from circuitopt.arrays import Floats, Indices
from circuitopt.circuit.netlist import Netlist
from circuitopt.circuit.nodal.banks import Bank, banks
from circuitopt.circuit.nodal.branches import GROUND, Branch, Terminal
from circuitopt.circuit.nodal.connections import own_spelling
from circuitopt.circuit.nodal.groups import Group, group_key
from circuitopt.circuit.nodal.reduction import Split
from circuitopt.circuit.nodal.system import Topology
from circuitopt.errors import InputError

MAX_BAND = 200_000
#: Up to this many entries, multiplying by all the zeros costs less than a sparse product's set-up.
MOST_DENSE = 1500


class Wiring:
    """Numbered nodes, and the branches in groups. It holds for any values of the variables.

    The `groups` that cannot change come first, and are `fixed` in number. In the system they are
    preceded by the terminations: the ports', and a tie to ground for each piece that floats.
    """

    def __init__(
        self, branches: Sequence[Branch], ports: Sequence[Terminal], netlist: Netlist
    ) -> None:
        names = dict.fromkeys([*(node for branch in branches for node in branch.nodes), GROUND])
        self.nodes = {name: number for number, name in enumerate(names)}
        self.ports, self.netlist, self._branches = ports, netlist, branches
        #: The nodes of each piece that has no path to ground at any frequency.
        self.floating = _floating(branches, ports, list(names))
        alike: dict[object, list[int]] = {}
        for number, branch in enumerate(branches):
            alike.setdefault(group_key(branch), []).append(number)
        variables = {var: k for k, var in enumerate(netlist.uses)}
        groups = [Group(members, branches, self.nodes, variables) for members in alike.values()]
        self.groups = banks(groups)
        self.fixed = sum(not group.varies for group in self.groups)
        #: The numbers of the groups that hold variables.
        self.varied = [k for k, group in enumerate(self.groups) if group.slope_count]
        ends = [*ports, *(Terminal(min(piece)) for piece in self.floating)]
        terminals: list[Indices] = [
            np.array([[self.numbers(end) for end in ends]]).transpose(2, 0, 1)
        ]
        terminals += [group.terminals for group in self.groups]
        self.topology = Topology(terminals, self.nodes[GROUND])
        self.split = Split.if_worthwhile(self.topology, 1 + self.fixed)
        self.chain_rule = _chain_rule(self.groups, len(variables))
        plain = self.topology.pattern([np.zeros(each.shape[-1], bool) for each in terminals])
        if plain.size * plain.width > MAX_BAND:
            raise InputError(
                f"the circuit's {plain.size:,} nodes are meshed too densely: each is solved with "
                f"{plain.width:,} others, and the limit of that product is {MAX_BAND:,}; make a "
                "Block of a fixed part"
            )
        #: About how many numbers its matrices hold at one frequency.
        self.entries = plain.size * plain.height + sum(
            len(branch.elements) * len(branch.terminals) ** 2 for branch in branches
        )

    @cached_property
    def by_element(self) -> Topology:
        """The same circuit with a group for each element, and nodes inside the cascades."""
        ground, count, terminals = self.nodes[GROUND], len(self.nodes), self.topology.terminals[:1]
        for branch in self._branches:
            first, *others = map(self.numbers, branch.terminals)
            inner = [(count + k, ground) for k in range(len(branch.elements) - 1)]
            ends = (
                zip([first, *inner], [*inner, *others], strict=True)
                if inner
                else [(first, *others)]
            )
            terminals = [*terminals, *(np.transpose([each]) for each in ends)]
            count += len(inner)
        return Topology(terminals, ground)

    def to_ground(self, node: str) -> Terminal:
        """Return the terminal from a node, as a goal may spell it, to ground."""
        return Terminal(own_spelling(node, self.nodes))

    def numbers(self, terminal: Terminal) -> tuple[int, int]:
        """Return the numbers of a terminal's two nodes."""
        return self.nodes[terminal.plus], self.nodes[terminal.minus]


def _chain_rule(
    groups: Sequence[Bank], count: int
) -> "Floats | scipy.sparse.csr_array[np.float64]":
    """Return the matrix from derivatives by each (group, column, branch) to those by variables."""
    terms, start = [np.empty((3, 0))], 0
    for group in groups:
        for column, places in group.places():
            factors = column.scaled(np.ones(places.size))
            terms.append(np.array([column.variables, start + places, factors]))
        start += group.slope_count
    rows, columns, factors = np.concatenate(terms, axis=1)
    where = rows.astype(int), columns.astype(int)
    matrix = scipy.sparse.csr_array((factors, where), (count, start))
    return matrix.toarray() if count * start <= MOST_DENSE else matrix


def _floating(
    branches: Sequence[Branch], ports: Sequence[Terminal], nodes: Sequence[str]
) -> list[set[str]]:
    pieces = scipy.cluster.hierarchy.DisjointSet(nodes)
    for branch in branches:
        is_two_terminal = all(end.minus == GROUND for end in branch.terminals) and all(
            element.connection == "series"
            and element.measured is None
            and not getattr(element, "pad_capacitance", 0)
            for element in branch.elements
        )
        for pair in (
            [[end.plus for end in branch.terminals]] if is_two_terminal else branch.terminals
        ):
            pieces.merge(*pair)
    for port in ports:
        pieces.merge(*port)
    return [piece for piece in pieces.subsets() if GROUND not in piece]
