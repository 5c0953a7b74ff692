"""A cascade's elements put through the adjoint sweeps, for any values of its variables."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.adjoint import Ports, Stack, Sweep
from circuitopt.circuit.correction import Corrected, reference_ports
from circuitopt.circuit.netlist import Group, Netlist

#: The entries in one array operation: enough to hide numpy's overhead, few enough for the cache.
BATCH_POINTS = 8000

# glibc gives freed memory back to the system, and then faults it in again for the next batch, which
# can take longer than the sums. Once one large block has been freed, it keeps twice that much.
np.empty(64 * BATCH_POINTS, dtype=complex)


def batches(count: int, points: int) -> Iterator[slice]:
    """Split `count` circuits, each at `points` frequencies, into batches."""
    size = max(1, BATCH_POINTS // points)
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


class Slopes(NamedTuple):
    """The derivatives of a response, with a row for each variable."""

    reflection: Numbers
    log_transmission: Numbers
    #: Of the reflection that the load sees. It takes a second sweep, so only on request.
    output_reflection: Numbers | None = None


class Evaluator:
    """A circuit between `ports`, which fix its frequencies.

    Values have a row for each variable, and each row broadcasts with the frequencies: shape (n, 1)
    is one circuit, (n, circuits, 1) is a batch, and (n, len(f)) is another circuit at every
    frequency. If the ports have states, those are the response's last axis but one.
    """

    def __init__(self, netlist: Netlist, ports: Ports) -> None:
        self._netlist, self.ports = netlist, ports

    @property
    def size(self) -> int:
        """The number of entries in one circuit's response."""
        return self.ports.load.size

    def sweep(self, values: Floats | None = None) -> Sweep:
        """Return the response; by default, for the variables' own values."""
        sweep, difference = self._sweep(values)[0], self._netlist.correction
        return sweep if difference is None else Corrected(sweep, difference, self.ports).sweep

    def linearise(
        self, values: Floats | None = None, *, output: bool = False
    ) -> tuple[Sweep, Slopes]:
        """Return the response and its derivatives; with `output`, those at the load's port too."""
        sweep, groups = self._sweep(values)
        d_rho, d_log_t = self._slopes(sweep, groups)
        if (difference := self._netlist.correction) is None:
            d_output = self._slopes(sweep.mirrored, groups)[0] if output else None
            return sweep, Slopes(d_rho, d_log_t, d_output)
        corrected = Corrected(sweep, difference, self.ports)
        change = corrected.change(d_rho, d_log_t, self._slopes(sweep.mirrored, groups)[0])
        sweep = corrected.sweep
        d_output = sweep.mirrored.changes(0, change.mirrored())[0] if output else None
        return sweep, Slopes(*sweep.changes(0, change), d_output)

    def _slopes(self, sweep: Sweep, groups: list[Group]) -> Numbers:
        slopes = np.zeros((2, len(self._netlist.uses), *sweep.reflection.shape), dtype=complex)
        for number, group in enumerate(groups):
            for column in group.columns:
                if not column.variables.size:
                    continue
                for total, part in zip(slopes, sweep.slopes(number, column.name), strict=True):
                    if column.tied:
                        np.add.at(total, column.variables, part[column.rows])
                    else:
                        total[column.variables] += part[column.rows]
        return slopes

    def _sweep(self, values: Floats | None) -> tuple[Sweep, list[Group]]:
        values = self._netlist.values[:, None] if values is None else values
        shape = (*values.shape[1:-1], *self.ports.load.shape)
        if self.ports.load.ndim > 1:  # the states share the elements' matrices
            values = values[..., None, :]
        groups = self._netlist.groups(max(1, BATCH_POINTS // math.prod(shape)))
        stacks = [
            Stack(positions, template.two_port(self.ports.f, *[c.values(values) for c in columns]))
            for positions, template, columns in groups
        ]
        ports = self.ports if self._netlist.correction is None else reference_ports(self.ports)
        return Sweep(stacks, ports, shape), groups
