"""Groups of branches whose arrays have one shape, and so can be joined.

In a small circuit, an array operation costs the same for one branch as for twenty. Joined, all its
lines, stubs and lumped parts are stamped and differentiated in one pass.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from circuitopt.arrays import Floats, Indices
from circuitopt.circuit.netlist import Column
from circuitopt.circuit.nodal.groups import Group, Scattered


class Bank:
    """Groups whose branches have equally many ports, and equally many parameters that vary."""

    def __init__(self, groups: Sequence[Group]) -> None:
        self._groups, self.varies = groups, groups[0].varies
        #: The branches' numbers.
        self.members = [member for group in groups for member in group.members]
        #: The nodes' numbers, on the axes (plus or minus, port, branch).
        self.terminals: Indices = np.concatenate([group.terminals for group in groups], axis=-1)
        #: How many derivatives there are: one for each varied parameter of each branch.
        self.slope_count = len(groups[0].columns) * len(self.members)

    def places(self) -> Iterator[tuple[Column, Indices]]:
        """Yield each varied parameter, and which of the derivatives belong to its variables."""
        start = 0
        for group in self._groups:
            branches, start = start + np.arange(len(group.members)), start + len(group.members)
            for k, column in enumerate(group.columns):
                yield column, k * len(self.members) + branches[column.rows]

    def scatter(self, f: Floats, variables: Floats) -> Scattered:
        """Evaluate at `f` Hz. `variables` has the axes (variable, circuit, state, frequency)."""
        parts = [group.scatter(f, variables) for group in self._groups]
        if len(parts) == 1:
            return parts[0]
        return Scattered(
            np.concatenate([part.s for part in parts], axis=2),
            lambda: np.concatenate([part.slopes() for part in parts], axis=3),
        )


def banks(groups: Iterable[Group]) -> list[Bank]:
    """Join the groups that can be joined. Those that cannot change come first."""
    alike: dict[tuple[bool, int, int], list[Group]] = {}
    for group in groups:
        key = group.varies, group.terminals.shape[1], len(group.columns)
        alike.setdefault(key, []).append(group)
    return [Bank(alike[key]) for key in sorted(alike)]
