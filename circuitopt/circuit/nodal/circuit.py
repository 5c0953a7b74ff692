"""Branches between named nodes, with any number of ports."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.element import Element
from circuitopt.circuit.netlist import Netlist
from circuitopt.circuit.nodal.branches import Branch, TerminalLike, parse_branch, parse_terminal
from circuitopt.circuit.nodal.connections import (
    check_connections,
    depth,
    own_spelling,
    require_node,
)
from circuitopt.circuit.nodal.evaluator import BLOCK_ENTRIES, NodalEvaluator
from circuitopt.circuit.nodal.wiring import Wiring
from circuitopt.circuit.ports import Ports
from circuitopt.circuit.terminations import LoadLike, PortTerminations, parse_load
from circuitopt.circuit.variables import Var
from circuitopt.errors import InputError

MAX_ELEMENTS, MAX_PORTS = 5000, 100


class Circuit(BaseCircuit):
    """Any linear circuit: branches between named nodes. It is never changed in place.

    Parameters
    ----------
    branches : iterable of tuples
        Each is an element and its nodes, as in ``(SeriesR(100), "a", "b")``, or a list of elements
        in cascade and the nodes at its two ends. ``"ground"`` is a node, to which lines and shunt
        elements return. A shunt element may hang from a single node. Where a line, a transformer
        or a block is to float, a pair ``("p", "n")`` stands for a node.
    ports : dict
        From each port's node, or from the pair of nodes of a floating port, to what ends it: an
        impedance in ohms, a one-port network, a file for `read_load`, or a function from Hz to
        ohms. A dict or a list of these gives its states; all ports change state together. Goals
        count the ports from 1, in this order.

    Notes
    -----
    A node that only one branch touches is taken for a misspelling, unless it is an end of
    `CoupledLines` or its name begins with "open".

    Examples
    --------
    A Wilkinson divider:

    >>> import circuitopt as co
    >>> arm = co.Line(50 * 2**0.5, 90, 1e9)
    >>> divider = co.Circuit(
    ...     [(arm, "in", "a"), (arm, "in", "b"), (co.SeriesR(100), "a", "b")],
    ...     ports={"in": 50, "a": 50, "b": 50},
    ... )
    >>> print(abs(divider.s([1e9])[0]).round(3))
    [[0.    0.707 0.707]
     [0.707 0.    0.   ]
     [0.707 0.    0.   ]]
    """

    def __init__(
        self, branches: Iterable[Sequence[Any]], ports: Mapping[TerminalLike, LoadLike]
    ) -> None:
        if not isinstance(ports, Mapping) or not 1 <= len(ports) <= MAX_PORTS:
            raise InputError(
                f"ports must be a dict from 1 to {MAX_PORTS} nodes to their impedances, as in "
                f'{{"in": 50, "out": 50}}, not {ports!r:.60}'
            )
        if not isinstance(branches, Iterable) or isinstance(branches, str | Mapping):
            raise InputError('a Circuit takes a list of branches, as in [(SeriesR(10), "a", "b")]')
        self._branches = tuple(map(parse_branch, itertools.islice(branches, MAX_ELEMENTS + 1)))
        elements = tuple(element for branch in self._branches for element in branch.elements)
        if not 1 <= len(elements) <= MAX_ELEMENTS:
            raise InputError(
                f"a Circuit takes from 1 to {MAX_ELEMENTS:,} elements, and this has "
                f"{'more; make a Block of a fixed part' if elements else 'none'}"
            )
        #: Each port's two nodes.
        self.terminals = tuple(map(parse_terminal, ports))
        check_connections(self._branches, self.terminals)
        self.terminations = PortTerminations.of(
            [parse_load(end, f"port {k}") for k, end in enumerate(ports.values(), start=1)]
        )
        self.netlist = Netlist(elements, None, None)
        self.wiring = Wiring(self._branches, self.terminals, self.netlist)
        self._depth = depth(self._branches, self.terminals[0])

    @property
    def branches(self) -> tuple[Branch, ...]:
        """Each branch, with its `elements` and its `terminals`. They can make another `Circuit`."""
        return self._regrouped(self.elements)

    @property
    def ports(self) -> dict[TerminalLike, Any]:
        """What ends each port, by its node or its pair of nodes."""
        pairs = zip(self.terminals, self.terminations.by_port, strict=True)
        return {terminal.given: end.given for terminal, end in pairs}

    @property
    def depth(self) -> int:
        """About how many elements lie between the first port and the node furthest from it."""
        return self._depth

    @property
    def block(self) -> int:
        """How many frequencies are best worked on at once."""
        return min(max(BLOCK_ENTRIES // self.wiring.entries, 1), super().block)

    def require_voltage(self, node: str, user: str) -> None:
        """Raise an error unless the `node` that `user` names has a voltage against ground."""
        node = own_spelling(node, self.wiring.nodes)
        require_node(node, self.wiring.nodes, user)
        if any(node in piece for piece in self.wiring.floating):
            raise InputError(
                f'{user} needs the voltage of "{node}" against ground, to which it has no path; '
                "end the floating port's nodes in two ports, of half its impedance each"
            )

    def evaluator_at(self, ports: Ports) -> NodalEvaluator:
        """Prepare for sweeps at some points, each with its frequency and its terminations."""
        return NodalEvaluator(self.wiring, ports, self.netlist.values)

    def with_elements(self, elements: Iterable[Element]) -> Self:
        """Return the circuit with other elements in the places of its own, one for each."""
        other = self._with(Netlist(tuple(elements), None, None))
        if len(other.elements) != len(self.elements):
            raise InputError(
                f"this circuit has places for {len(self.elements)} elements, not "
                f"{len(other.elements)}; to add or remove one, make a new Circuit"
            )
        other._branches = tuple(parse_branch(branch.given) for branch in other.branches)
        other.wiring = Wiring(other._branches, self.terminals, other.netlist)
        return other

    def with_variables(self, replacements: Mapping[Var, Var]) -> Self:
        """Return the circuit with some variables replaced, wherever they stand."""
        netlist = Netlist(tuple(each.replaced(replacements) for each in self.elements), None, None)
        if list(netlist.uses.values()) == list(self.netlist.uses.values()):
            return self._with(netlist)  # only values have changed, so the wiring holds
        return self.with_elements(netlist.elements)

    def _regrouped(self, elements: Iterable[Element]) -> tuple[Branch, ...]:
        rest = iter(elements)
        return tuple(
            Branch(tuple(itertools.islice(rest, len(old))), terminals)
            for old, terminals in self._branches
        )

    def __repr__(self) -> str:
        branches = "".join(f"\n    {branch.given!r}," for branch in self.branches)
        pairs = zip(self.terminals, self.terminations.by_port, strict=True)
        ports = ", ".join(f"{terminal.given!r}: {end}" for terminal, end in pairs)
        return f"Circuit([{branches}\n], ports={{{ports}}})"
