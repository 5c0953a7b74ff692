"""The voltages and currents at every element of a nodal circuit, with their derivatives.

Each element is a branch of its own here, and keeps its waves as unknowns, so that its currents are
known even where it is a short. A change dS of an element acts as the EMF dS a in series with its
terminals. One more solution of the same factors then gives all the derivatives by one variable.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.dual import Dual, lifted, plain
from circuitopt.circuit.netlist_interior import NetlistInterior
from circuitopt.circuit.nodal.ends import PortEnds
from circuitopt.circuit.nodal.system import ROUNDING, Stamps, State, System
from circuitopt.circuit.nodal.wiring import Wiring
from circuitopt.circuit.ports import Ports
from circuitopt.circuit.response import Evaluator
from circuitopt.circuit.scattering import REFERENCE, from_shunt
from circuitopt.circuit.stage import ElementStage
from circuitopt.circuit.stress import Ends


class NodalInterior(NetlistInterior):
    """The interior of a `Circuit`. The other arguments are those of `NetlistInterior`."""

    def __init__(
        self, wiring: Wiring, evaluator_at: Callable[[Ports], Evaluator], *sweep: Any
    ) -> None:
        super().__init__(wiring.netlist, evaluator_at, *sweep)
        self._wiring = wiring

    def ends(self) -> list[Ends]:
        """Return the state at each element's terminals, for 1 W available at the first port."""
        return self._driven(0, adjoint=False)

    def noise_weights(self, to: int, source: int) -> Iterator[tuple[Dual, Dual]]:
        """Yield the adjoint circuit's current and voltage at each element, over the gain."""
        transmission = self.transmission(self.ports.f, to, source)
        for volts, amps in self._driven(to, adjoint=True):
            yield -amps[0] / transmission, volts[0] / transmission

    def _driven(self, port: int, *, adjoint: bool) -> list[Ends]:
        """Return the state for 1 W available at a port, of the circuit or of its adjoint."""
        topology, size = self._wiring.by_element, int(np.prod(self.shape))
        ends = PortEnds(self.ports, topology.terminals[0].shape[-1], self.shape)
        groups = [ends.stamps._replace(matrix=ends.stamps.matrix.reshape(1, 1, -1, size))]
        matrices = []
        for stage, terminals in zip(self.stages, topology.terminals[1:], strict=True):
            count = terminals.shape[1]
            s = _scattering(stage, count, self.ports.f, self.shape)
            matrices.append([list(row) for row in zip(*s, strict=True)] if adjoint else s)
            whole = [[np.broadcast_to(x.value, self.shape) for x in row] for row in matrices[-1]]
            stamp = (1 - ROUNDING) * np.reshape(whole, (count, count, 1, size))
            groups.append(Stamps(stamp + np.eye(count)[:, :, None, None], np.ones(1, bool)))
        system = System(topology, groups, (size,))
        nodes = self._wiring.numbers(self._wiring.ports[port])
        state = system.solve(dict(zip(nodes, (1.0, -1.0), strict=True)), adjoint=False)
        waves = [self._waves(state, k) for k in range(1, len(groups))]
        changes = self._wave_slopes(system, matrices, waves)
        drive = ends.drives[port]
        return [
            _ends(s, [Dual(*pair) * drive for pair in zip(a, slopes, strict=True)])
            for s, a, slopes in zip(matrices, waves, changes, strict=True)
        ]

    def _waves(self, state: State, group: int) -> Numbers:
        return state.waves(group).reshape(-1, *self.shape)

    def _wave_slopes(
        self, system: System, matrices: Sequence[list[list[Dual]]], waves: Sequence[Numbers]
    ) -> list[Any]:
        """Return the slopes of each element's waves, with a row for each of its ports."""
        emfs = {
            k: np.array([self._full(each) for each in _product(s, list(map(Dual, a)))])
            for k, (s, a) in enumerate(zip(matrices, waves, strict=True), start=1)
            if any(entry.varies for row in s for entry in row)
        }
        if not emfs:
            return [[0] * len(a) for a in waves]
        states = [
            system.solve({}, adjoint=False, emfs={k: emf[:, n] for k, emf in emfs.items()})
            for n in range(self.variables)
        ]
        groups = range(1, len(waves) + 1)
        return [np.stack([self._waves(state, k) for state in states], axis=1) for k in groups]

    def _full(self, quantity: Dual) -> Numbers:
        whole = np.broadcast_to(quantity.slopes, (self.variables, *self.shape))
        return whole.reshape(self.variables, -1)


def _scattering(
    stage: ElementStage, count: int, f: Floats, shape: tuple[int, ...]
) -> list[list[Dual]]:
    """Return the S-parameters of an element that has `count` terminals."""
    element, names = stage.element, list(stage.element.parameters)
    if count == 1 and element.connection == "shunt":
        s, slope = from_shunt(element.two_port(f, *plain(stage.values)), shape)
    else:
        s, slope = element.scattering(f, *plain(stage.values))

    def entries(matrix: Numbers) -> list[Numbers]:
        return [entry for row in matrix for entry in row]

    flat = lifted(entries(s), stage.values, lambda k: entries(slope(names[k])))
    return [flat[k : k + count] for k in range(0, count**2, count)]


def _product(s: Sequence[Sequence[Dual]], a: Sequence[Dual]) -> list[Dual]:
    return [sum(map(Dual.__mul__, row, a), Dual(0)) for row in s]


def _ends(s: Sequence[Sequence[Dual]], a: Sequence[Dual]) -> Ends:
    pairs = list(zip(a, _product(s, a), strict=True))
    return Ends([a + b for a, b in pairs], [(a - b) / REFERENCE for a, b in pairs])
