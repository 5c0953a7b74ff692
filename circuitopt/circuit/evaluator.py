"""A cascade's elements put through the adjoint sweeps, for any values of its variables."""

import math
from collections.abc import Iterator

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.adjoint import Linearised, Stack, Sweep
from circuitopt.circuit.netlist import Group, Layout
from circuitopt.circuit.terminations import LEAST_FREQUENCY, Termination

#: The entries in one array operation: enough to hide numpy's overhead, few enough for the cache.
BATCH_POINTS = 8000


def batches(count: int, points: int) -> Iterator[slice]:
    """Split `count` circuits, each at `points` frequencies, into batches."""
    size = max(1, BATCH_POINTS // points)
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


class Evaluator:
    """A circuit at the fixed frequencies `f`, in Hz.

    Values have a row for each variable, and each row broadcasts with `f`: shape (n, 1) is one
    circuit, (n, circuits, 1) is a batch, and (n, len(f)) is another circuit at every frequency.
    """

    def __init__(self, layout: Layout, ends: tuple[Termination, Termination], f: Floats) -> None:
        self.f = np.maximum(f, LEAST_FREQUENCY)
        self.source, self.load = (end.impedance(self.f) for end in ends)
        self._layout = layout

    def sweep(self, values: Floats | None = None) -> Sweep:
        """Return the response; by default, for the variables' own values."""
        return self._sweep(values)[0]

    def linearise(self, values: Floats | None = None) -> Linearised:
        """Return the response and its derivatives with respect to every variable."""
        sweep, groups = self._sweep(values)
        slopes = np.zeros((2, len(self._layout.uses), *sweep.reflection.shape), dtype=complex)
        for number, group in enumerate(groups):
            for column in group.columns:
                if not column.variables.size:
                    continue
                for total, part in zip(slopes, sweep.slopes(number, column.name), strict=True):
                    if column.tied:
                        np.add.at(total, column.variables, part[column.rows])
                    else:
                        total[column.variables] += part[column.rows]
        return Linearised(sweep.reflection, sweep.transmission, sweep.phase, *slopes)

    def _sweep(self, values: Floats | None) -> tuple[Sweep, list[Group]]:
        values = self._layout.values[:, None] if values is None else values
        shape = (*values.shape[1:-1], self.f.size)
        groups = self._layout.groups(max(1, BATCH_POINTS // math.prod(shape)))
        stacks = [
            Stack(positions, template.two_port(self.f, *[c.values(values) for c in columns]))
            for positions, template, columns in groups
        ]
        return Sweep(stacks, self.source, self.load, shape), groups
