"""A cascade's elements put through the adjoint sweeps, for any values of its variables."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.adjoint import Effect, Stack, Sweep, SweepSlopes
from circuitopt.circuit.correction import Corrected, reference_ports
from circuitopt.circuit.deviation import on_board
from circuitopt.circuit.netlist import Group, Netlist
from circuitopt.circuit.netlist_interior import CascadeNetlistInterior
from circuitopt.circuit.ports import Ports
from circuitopt.circuit.response import BATCH_POINTS, Opener


class CascadeEvaluator:
    """A cascade between `ports`, which fix its frequencies. See `response.Evaluator`."""

    def __init__(self, netlist: Netlist, ports: Ports) -> None:
        self._netlist, self.ports = netlist, ports

    @property
    def size(self) -> int:
        """The number of entries in one circuit's response."""
        return self.ports.size

    def sweep(self, values: Floats | None = None) -> Sweep:
        """Return the response; by default, for the variables' own values."""
        sweep = self._sweep(values)[0]
        if (difference := self._netlist.correction) is not None:
            sweep = Corrected(sweep, difference, self.ports).sweep
        return sweep.opened_by(self._opener(values))

    def linearise(self, values: Floats | None = None) -> tuple[Sweep, SweepSlopes]:
        """Return the response and its derivatives."""
        sweep, groups, stacks = self._sweep(values, linearised=True)
        slopes = SweepSlopes(sweep, functools.partial(self._by_variable, sweep, groups, stacks))
        if (difference := self._netlist.correction) is not None:
            corrected = Corrected(sweep, difference, self.ports)
            change = corrected.change(slopes.reflection, slopes.log_transmission, slopes.s(1, 1))
            slopes = SweepSlopes(corrected.sweep, lambda effect: effect(0, change))
        return slopes.response.opened_by(self._opener(values)), slopes

    def _opener(self, values: Floats | None) -> Opener:
        netlist, values = self._netlist, self._netlist.values[:, None] if values is None else values
        elsewhere = functools.partial(CascadeEvaluator, netlist)
        return functools.partial(CascadeNetlistInterior, netlist, elsewhere, self.ports, values)

    def _by_variable(
        self, sweep: Sweep, groups: Sequence[Group], stacks: Sequence[Stack], effect: Effect
    ) -> list[Numbers]:
        """Add up an effect over all the places where each variable stands."""
        shape = len(self._netlist.uses), *sweep.reflection.shape
        totals: list[Numbers] = []
        for number, (group, stack) in enumerate(zip(groups, stacks, strict=True)):
            for column in group.columns:
                if not column.variables.size:
                    continue
                parts = effect(number, stack.two_port.slope(column.name))
                totals = totals or [np.zeros(shape, dtype=complex) for _ in parts]
                for total, part in zip(totals, parts, strict=True):
                    own = column.scaled(part[column.rows])
                    if column.tied:
                        np.add.at(total, column.variables, own)
                    else:
                        total[column.variables] += own
        return totals or [np.zeros(shape, dtype=complex)] * 2

    def _sweep(
        self, values: Floats | None, *, linearised: bool = False
    ) -> tuple[Sweep, list[Group], list[Stack]]:
        values = self._netlist.values[:, None] if values is None else values
        shape = (*values.shape[1:-1], *self.ports.load.shape)
        if self.ports.load.ndim > 1:  # the states share the elements' matrices
            values = values[..., None, :]
        groups = self._netlist.groups(max(1, BATCH_POINTS // math.prod(shape)))
        stacks, board = [], values[len(self._netlist.uses) :]
        for positions, template, columns in groups:
            own = [column.values(values) for column in columns]
            element, parameters = on_board(template, own, len(positions), board)
            two_port = element.linearised if linearised else element.two_port
            stacks.append(Stack(positions, two_port(self.ports.f, *parameters)))
        ports = self.ports if self._netlist.correction is None else reference_ports(self.ports)
        return Sweep(stacks, ports, shape), groups, stacks
