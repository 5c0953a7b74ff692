"""Branches between named nodes, as the user writes them."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.coils import CoupledCoils
from circuitopt.circuit.elements.coupled import is_chainable
from circuitopt.errors import InputError
from circuitopt.units import printable

GROUND = "ground"
#: A node, which is then measured against ground, or a pair of nodes (plus, minus).
TerminalLike: TypeAlias = str | tuple[str, str]


class Terminal(NamedTuple):
    """The two nodes across which a port, or one port of an element, lies."""

    plus: str
    minus: str = GROUND

    @property
    def given(self) -> TerminalLike:
        """The form in which it is written."""
        return self.plus if self.minus == GROUND else (self.plus, self.minus)

    def __str__(self) -> str:
        return self.plus if self.minus == GROUND else f"{self.plus} and {self.minus}"


class Branch(NamedTuple):
    """One element, or a cascade of them, with a terminal for each of its ports."""

    elements: tuple[Element, ...]
    terminals: tuple[Terminal, ...]

    @property
    def nodes(self) -> list[str]:
        """The nodes that it touches, except ground."""
        return [node for terminal in self.terminals for node in terminal if node != GROUND]

    @property
    def given(self) -> tuple[Any, ...]:
        """The form in which it is written: an element or a list of them, and then the nodes."""
        first = self.elements[0]
        if isinstance(first, CoupledCoils):
            return first, *(node for terminal in self.terminals for node in terminal)
        part = first if len(self.elements) == 1 else list(self.elements)
        return part, *(terminal.given for terminal in self.terminals)

    def __str__(self) -> str:
        nodes = ", ".join(f'"{terminal}"' for terminal in self.terminals)
        return f"the {_kind(self.elements)} at {nodes}"


def parse_branch(given: Any) -> Branch:
    """Check a branch: (element, node, ...) or ([element, ...], node, node)."""
    if isinstance(given, Branch):
        return given
    if not isinstance(given, tuple | list) or not given:
        raise InputError(
            f'a branch is an element and its nodes, as in (SeriesR(100), "a", "b"), not '
            f"{given!r:.60}"
        )
    part, *nodes = given
    elements = _parse_elements(part)
    first, terminals = elements[0], [parse_terminal(node) for node in nodes]
    if isinstance(first, CoupledCoils):
        _require_count(elements, nodes, 2 * first.port_count)
        terminals = [parse_terminal(pair) for pair in zip(nodes[::2], nodes[1::2], strict=True)]
    elif is_to_ground(elements) and terminals[1:] in ([], [Terminal(GROUND)]) and terminals:
        del terminals[1:]
    elif is_to_ground(elements) and len(terminals) == 2 and terminals[0] == Terminal(GROUND):
        del terminals[0]
    else:
        _require_count(elements, nodes, first.port_count)
    branch = Branch(elements, tuple(terminals))
    if not branch.nodes:
        raise InputError(f"{branch} touches nothing but ground; give it another node")
    if first.connection == "series" and len(elements) == 1 and len(set(terminals)) == 1:
        raise InputError(f"{branch} has both ends on one node; check the spelling")
    return branch


def parse_terminal(given: Any) -> Terminal:
    """Check a node, or a pair of nodes."""
    if not (isinstance(given, tuple | list) and len(given) == 2):
        return Terminal(parse_node(given))
    terminal = Terminal(*map(parse_node, given))
    if terminal.plus == terminal.minus != GROUND:
        raise InputError(f'the pair of nodes {given!r} names "{terminal.plus}" twice')
    return terminal


def parse_node(given: Any) -> str:
    """Check a node's name. SPICE's names for ground mean ground here too."""
    if not isinstance(given, str) or not given.strip() or printable(given) != given:
        raise InputError(f'a node is named by plain text, such as "in", not {given!r:.40}')
    return GROUND if given.lower() in (GROUND, "gnd", "0") else given


def is_to_ground(elements: Sequence[Element]) -> bool:
    """Whether these are one shunt element, which can hang from a single node."""
    return len(elements) == 1 and elements[0].connection == "shunt"


def _parse_elements(part: Any) -> tuple[Element, ...]:
    elements = tuple(part) if isinstance(part, list | tuple) else (part,)
    if not elements:
        raise InputError("a branch's list of elements is empty; join its two nodes into one")
    for element in elements:
        if not isinstance(element, Element):
            raise InputError(
                f"a branch begins with an element or a list of them, not with {element!r:.40}; "
                "use Line, SeriesL and the like, or wrap a network in Block"
            )
        if len(elements) > 1 and not is_chainable(element):
            raise InputError(
                f"{_kind([element])} cannot stand in a list of elements; give it its own branch"
            )
    return elements


def _require_count(elements: Sequence[Element], nodes: Sequence[Any], count: int) -> None:
    if len(nodes) != count:
        wanted = "1 or 2 nodes" if is_to_ground(elements) else f"{count} node{'s' * (count > 1)}"
        raise InputError(
            f"the {_kind(elements)} at {tuple(nodes)!r:.80} takes {wanted}, not {len(nodes)}"
        )


def _kind(elements: Sequence[Element]) -> str:
    return type(elements[0]).__name__ if len(elements) == 1 else "cascade"
