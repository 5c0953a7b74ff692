"""Like branches, whose S-parameters are computed together."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Indices, Numbers, Values
from circuitopt.circuit.adjoint import Stack, Sweep
from circuitopt.circuit.deviation import Etched, on_board
from circuitopt.circuit.element import Element
from circuitopt.circuit.netlist import Column, likeness
from circuitopt.circuit.nodal.branches import Branch, is_to_ground
from circuitopt.circuit.ports import Ports
from circuitopt.circuit.scattering import REFERENCE, from_shunt, square
from circuitopt.circuit.variables import Var


class Scattered(NamedTuple):
    """A group's S-parameters, on the axes (to, from, branch, circuit, state, frequency).

    `slopes` gives their derivatives, with one more axis in front for the group's `columns`.
    """

    s: Numbers
    slopes: Callable[[], Numbers]


def group_key(branch: Branch) -> object:
    """Return a key that is equal for branches which can be computed together."""
    is_variable = any(isinstance(x, Var) for element in branch.elements for x in element.values)
    return is_variable, len(branch.terminals), *map(likeness, branch.elements)


class Group:
    """Branches that differ in their values and their nodes alone. `members` are their numbers."""

    def __init__(
        self,
        members: Sequence[int],
        branches: Sequence[Branch],
        nodes: Mapping[str, int],
        variables: dict[Var, int],
    ) -> None:
        self.members, own = members, [branches[member] for member in members]
        #: The nodes' numbers, on the axes (plus or minus, port, branch).
        self.terminals: Indices = np.array(
            [[[nodes[node] for node in end] for end in branch.terminals] for branch in own]
        ).T
        self._elements, self._variable_count = own[0].elements, len(variables)
        self._is_shunt = is_to_ground(self._elements) and len(own[0].terminals) == 1
        self._stages = [
            [Column(name, alike, variables) for name in alike[0].parameters]
            for alike in zip(*(branch.elements for branch in own), strict=True)
        ]
        self._varied = [
            (k, column)
            for k, columns in enumerate(self._stages)
            for column in columns
            if column.variables.size
        ]
        #: The parameters that hold a variable in some of the branches.
        self.columns = [column for _, column in self._varied]
        #: Whether it can change: with the variables, or with a board's tolerances.
        self.varies = bool(self.columns) or any(isinstance(e, Etched) for e in self._elements)

    def scatter(self, f: Floats, variables: Floats) -> Scattered:
        """Evaluate at `f` Hz. `variables` has the axes (variable, circuit, state, frequency)."""
        board, count = variables[self._variable_count :], len(self.members)
        stages = [
            on_board(element, [column.values(variables) for column in columns], count, board)
            for element, columns in zip(self._elements, self._stages, strict=True)
        ]
        shape = len(self.members), *variables.shape[1:-1], f.size
        if len(self._elements) > 1:
            return self._cascade(f, stages, shape)
        ((element, own),) = stages
        if self._is_shunt:
            s, slope = from_shunt(element.two_port(f, *own), shape)
        else:
            s, slope = element.scattering(f, *own)
        if s.shape[2:] != shape:  # the branches are all the same
            s = np.broadcast_to(s.reshape(*s.shape[:2], 1, 1, 1, -1), (*s.shape[:2], *shape))
        return Scattered(s, lambda: np.array([slope(column.name) for column in self.columns]))

    def _cascade(
        self, f: Floats, stages: Sequence[tuple[Element, Sequence[Values]]], shape: tuple[int, ...]
    ) -> Scattered:
        """Reduce each branch to one two-port, by the cascade's sweeps between 50 ohm."""
        stacks = [Stack([k], element.two_port(f, *own)) for k, (element, own) in enumerate(stages)]
        sweep = Sweep(stacks, Ports(f, (np.full(f.shape, REFERENCE + 0j),) * 2), shape)
        s = square(shape, *((sweep.s(to, 0), sweep.s(to, 1)) for to in (0, 1)))
        return Scattered(s, functools.partial(self._cascade_slopes, sweep, stacks, s))

    def _cascade_slopes(self, sweep: Sweep, stacks: Sequence[Stack], s: Numbers) -> Numbers:
        slopes = np.empty((len(self._varied), *s.shape), complex)
        for slope, (k, column) in zip(slopes, self._varied, strict=True):
            change = stacks[k].two_port.slope(column.name)
            (slope[0, 0],), (log_transmission,) = sweep.changes(k, change)
            (slope[1, 1],), _ = sweep.mirrored.changes(k, change.mirrored())
            slope[0, 1], slope[1, 0] = log_transmission * s[0, 1], log_transmission * s[1, 0]
        return slopes
