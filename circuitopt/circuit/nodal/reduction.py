"""A large fixed part of a circuit, solved once and then seen as a small network.

The boundary is the nodes that the fixed part shares with the branches that vary. With 50 ohm at
each, the fixed part is factorised once, which gives its S-parameters there. Each later step
solves only the boundary and what varies. Any state of the fixed part is then the one that it has
with those terminations, plus its responses to the waves that arrive at the boundary.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Indices, Numbers
from circuitopt.circuit.nodal.system import Stamps, State, System, Topology, stamps


class Split(NamedTuple):
    """The fixed part with its boundary terminated, and the rest with the fixed part as a branch."""

    fixed: Topology
    varied: Topology
    boundary: Indices

    @classmethod
    def if_worthwhile(cls, whole: Topology, count: int) -> "Split | None":
        """Split off the first `count` groups, unless their boundary costs more than it saves."""
        fixed, varied, ground = whole.terminals[:count], whole.terminals[count:], whole.ground
        if not varied:
            return None
        nodes = Topology(fixed, ground).nodes
        boundary = np.intersect1d(nodes, Topology(varied, ground).nodes)
        if nodes.size - boundary.size < max(8, boundary.size**2 / 4):
            return None
        ends = np.array([boundary, np.full_like(boundary, ground)])
        return cls(
            Topology([*fixed, ends[:, None, :]], ground),
            Topology([*varied, ends[:, :, None]], ground),
            boundary,
        )


class FixedPart:
    """The fixed `groups`, factorised at points of the given `shape`."""

    def __init__(self, split: Split, groups: Sequence[Stamps], shape: tuple[int, ...]) -> None:
        self.split, self.count, size = split, len(groups), split.boundary.size
        matched = stamps(np.zeros((1, 1, size, 1, 1, 1), complex))
        self.system = System(split.fixed, [*groups, matched], shape)
        self._states: dict[object, State] = {}
        impedances = np.array([state.voltages(split.boundary) for state in self.responses(False)])
        #: The fixed part as one branch, for which I + S is twice the impedance matrix.
        self.branch = Stamps(2 * impedances.swapaxes(0, 1)[:, :, None], np.ones(1, bool))

    def solve(self, currents: dict[int, float], adjoint: bool) -> State:
        """Return the state for `currents` into some nodes, with the boundary terminated."""
        if (key := (*currents.items(), adjoint)) not in self._states:
            self._states[key] = self.system.solve(currents, adjoint=adjoint)
        return self._states[key]

    def responses(self, adjoint: bool) -> list[State]:
        """Return the state for a unit current into each node of the boundary."""
        return [self.solve({node: 1.0}, adjoint) for node in self.split.boundary.tolist()]


class ReducedSystem:
    """The whole circuit's equations, of which only the varied `groups` are factorised anew."""

    def __init__(self, fixed: FixedPart, groups: Sequence[Stamps], shape: tuple[int, ...]) -> None:
        self._fixed = fixed
        self._varied = System(fixed.split.varied, [*groups, fixed.branch], shape)

    @property
    def is_reciprocal(self) -> bool:
        """Whether the circuit is its own adjoint."""
        return self._fixed.system.is_reciprocal and all(
            group.is_symmetric for group in self._varied.groups[:-1]
        )

    def determinant(self) -> Numbers:
        """Return the determinant's phase, as unit phasors."""
        return np.asarray(self._fixed.system.determinant() * self._varied.determinant())

    def solve(self, currents: dict[int, float], *, adjoint: bool) -> "ReducedState":
        """Return the state that `currents` into some nodes set up, or that of the adjoint."""
        fixed, inside = self._fixed, self._fixed.split.fixed.nodes
        terminated = fixed.solve(currents, adjoint)
        others = {node: current for node, current in currents.items() if node not in inside}
        emf = terminated.voltages(fixed.split.boundary)
        varied = self._varied.solve(others, adjoint=adjoint, emfs={-1: emf})
        return ReducedState(fixed, terminated, fixed.responses(adjoint), varied)


class ReducedState(NamedTuple):
    """One solution of a reduced system, which answers as a `State` of the whole does."""

    fixed: FixedPart
    terminated: State
    responses: list[State]
    varied: State

    def voltages(self, node: int) -> Numbers:
        """Return the voltage of the numbered node."""
        if node in self.fixed.split.varied.nodes:
            return self.varied.voltages(node)
        return self._superposed(lambda state: state.voltages(node))

    def waves(self, group: int) -> Numbers:
        """Return the waves into a group's branches, on the axes (port, branch)."""
        if group >= self.fixed.count:
            return self.varied.waves(group - self.fixed.count)
        return self._superposed(lambda state: state.waves(group))

    def _superposed(self, quantity: Callable[[State], Numbers]) -> Numbers:
        arriving = zip(self.varied.waves(-1)[:, 0], self.responses, strict=True)
        return sum(
            (2 * wave * quantity(state) for wave, state in arriving), quantity(self.terminated)
        )
