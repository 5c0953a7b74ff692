"""The nodal evaluator: any circuit's S-parameters, and their adjoint-network derivatives.

A change dS of a branch changes any voltage by 2 b^T dS a. Here a are the waves into that branch,
and b those of the adjoint circuit, driven by a unit current where the voltage is taken. Both come
from the same factorisation, and in a reciprocal circuit they are the same solutions.

Inside, the points always have the three axes (circuit, state, frequency).
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.adjoint import Ports
from circuitopt.circuit.nodal.branches import Terminal
from circuitopt.circuit.nodal.groups import Scattered
from circuitopt.circuit.nodal.reduction import FixedPart, ReducedState, ReducedSystem
from circuitopt.circuit.nodal.system import Stamps, State, System, stamps
from circuitopt.circuit.nodal.wiring import Wiring
from circuitopt.circuit.response import Response, Slopes
from circuitopt.circuit.scattering import REFERENCE


class NodalEvaluator:
    """A circuit between `ports`, which fix its frequencies. See `response.Evaluator`.

    What does not depend on the variables is computed once. `values` are the variables' own.
    """

    def __init__(self, wiring: Wiring, ports: Ports, values: Floats) -> None:
        self.wiring, self.ports, self._values = wiring, ports, values
        self._shape = 1, ports.size // ports.f.size, ports.f.size
        z = np.full((wiring.topology.terminals[0].shape[-1], *self._shape), REFERENCE, complex)
        for row, impedance in zip(z, ports.impedances, strict=False):
            row[:] = np.where(impedance == 0, 1e-30, impedance)
        #: The ports' impedances, and the ratio of power wave to voltage that each gives.
        self.z, self.per_volt = z, np.sqrt(np.maximum(z.real, 0)) / z
        constant = np.empty((0, 1, 1, 1))
        self._fixed = [group.scatter(ports.f, constant) for group in wiring.groups[: wiring.fixed]]
        ends = Stamps(((1 + REFERENCE / z) / 2)[None, None], np.zeros(len(z), bool))
        self._stamps = [ends, *(stamps(each.s) for each in self._fixed)]
        self._reduced = wiring.split and FixedPart(wiring.split, self._stamps, self._shape)

    @property
    def size(self) -> int:
        """The number of entries in one circuit's response."""
        return self.ports.size

    def sweep(self, values: Floats | None = None) -> "NodalResponse":
        """Return the response; by default, for the variables' own values."""
        values = self._values[:, None] if values is None else values
        wiring, shape = self.wiring, (*values.shape[1:-1], *self.ports.shape)
        circuits = int(np.prod(values.shape[1:-1]))
        values = values.reshape(len(values), circuits, 1, values.shape[-1])
        varied = [group.scatter(self.ports.f, values) for group in wiring.groups[wiring.fixed :]]
        own, points = [stamps(each.s) for each in varied], (circuits, *self._shape[1:])
        system = (
            System(wiring.topology, [*self._stamps, *own], points)
            if self._reduced is None
            else ReducedSystem(self._reduced, own, points)
        )
        return NodalResponse(self, system, [*self._fixed, *varied], [*self._stamps, *own], shape)

    def linearise(self, values: Floats | None = None) -> tuple["NodalResponse", "NodalSlopes"]:
        """Return the response and its derivatives."""
        response = self.sweep(values)
        return response, NodalSlopes(response)


class NodalResponse(Response):
    """A circuit's factorised equations. Each port is solved for when it is first driven."""

    def __init__(
        self,
        evaluator: NodalEvaluator,
        system: System | ReducedSystem,
        groups: Sequence[Scattered],
        stamped: Sequence[Stamps],
        shape: tuple[int, ...],
    ) -> None:
        self.wiring, self.groups, self.shape = evaluator.wiring, groups, shape
        self._evaluator, self._system, self._stamped = evaluator, system, stamped
        self._states: dict[tuple[Terminal, bool], State | ReducedState] = {}

    def s(self, to: int, source: int) -> Numbers:
        """Return the wave that leaves the port `to`, for a unit wave into the port `source`."""
        ports, z = self.wiring.ports, self._evaluator.z[to]
        s = self.coupling(to, source) * self._transfer(ports[to], ports[source])
        return (s - z.conj() / z if to == source else s).reshape(self.shape)

    def voltage(self, node: str, source: int) -> Numbers:
        """Return a node's RMS voltage, for 1 W available at the port `source`."""
        volts = self.drive(source) * self._transfer(Terminal(node), self.wiring.ports[source])
        return volts.reshape(self.shape)

    def branch(self, number: int, source: int) -> tuple[Numbers, Numbers]:
        """Return the RMS voltages and the currents into a branch, with a row for each terminal.

        They are for 1 W available at the port `source`.
        """
        s, a = self._waves(number, self.state(self.wiring.ports[source]))
        return self._volts_and_amps(s, self.drive(source) * a)

    def adjoint_branch(self, number: int, to: int) -> tuple[Numbers, Numbers]:
        """Return the same in the adjoint circuit, for 1 W available at the port `to`.

        A current J into a terminal's node sends the wave V J / 2 out of that port, and an EMF E in
        series with the terminal, positive towards its node, sends the wave I E / 2.
        """
        s, a = self._waves(number, self.state(self.wiring.ports[to], adjoint=True))
        return self._volts_and_amps(s.swapaxes(0, 1), self.drive(to) * a)

    @cached_property
    def phase(self) -> Numbers:
        """The phase that the determinant gives every S-parameter, as unit phasors."""
        denominator = self._system.determinant()
        for group in self._stamped[1:]:
            denominator = denominator * group.denominator()
        return denominator.conj().reshape(self.shape)

    def state(self, terminal: Terminal, *, adjoint: bool = False) -> State | ReducedState:
        """Return the solution for a unit current across a terminal."""
        if (key := (terminal, adjoint and not self._system.is_reciprocal)) not in self._states:
            currents = dict(zip(self.wiring.numbers(terminal), (1.0, -1.0), strict=True))
            self._states[key] = self._system.solve(currents, adjoint=key[1])
        return self._states[key]

    def drive(self, source: int) -> Numbers:
        """Return the multiple of a unit current that makes 1 W available at a port."""
        return np.asarray(2 * REFERENCE * self._evaluator.per_volt[source])

    def coupling(self, to: int, source: int) -> Numbers:
        """Return the S-parameter for each volt that a unit current at `source` makes at `to`."""
        if to == source:  # this holds for a negative resistance too
            return np.asarray(2 * REFERENCE * (z := self._evaluator.z[to]).real / z**2)
        return np.asarray(self.drive(source) * self._evaluator.per_volt[to])

    def _transfer(self, across: Terminal, driven: Terminal) -> Numbers:
        state, (plus, minus) = self.state(driven), self.wiring.numbers(across)
        return np.asarray(state.voltages(plus) - state.voltages(minus))

    def _waves(self, number: int, state: State | ReducedState) -> tuple[Numbers, Numbers]:
        k, group = next((k, g) for k, g in enumerate(self.wiring.groups) if number in g.members)
        member = group.members.index(number)
        return self.groups[k].s[:, :, member], state.waves(1 + k)[:, member]

    def _volts_and_amps(self, s: Numbers, a: Numbers) -> tuple[Numbers, Numbers]:
        b, shape = (s * a).sum(axis=1), (len(a), *self.shape)
        return (a + b).reshape(shape), ((a - b) / REFERENCE).reshape(shape)


class NodalSlopes(Slopes):
    """The derivatives of a nodal response."""

    response: NodalResponse

    def __init__(self, response: NodalResponse) -> None:
        self.response = response
        self._found: dict[tuple[Terminal, int], Numbers] = {}

    def s(self, to: int, source: int) -> Numbers:
        """Return the derivatives of an S-parameter."""
        response = self.response
        return self._scaled(response.wiring.ports[to], source, response.coupling(to, source))

    def voltage(self, node: str, source: int) -> Numbers:
        """Return the derivatives of a node's voltage."""
        return self._scaled(Terminal(node), source, self.response.drive(source))

    def _scaled(self, across: Terminal, source: int, factor: Numbers) -> Numbers:
        response, rule = self.response, self.response.wiring.chain_rule
        if not self._changes:
            return np.zeros((0, *response.shape), complex)
        if (across, source) not in self._found:
            forward = response.state(response.wiring.ports[source])
            adjoint, parts = response.state(across, adjoint=True), []
            for k, change in self._changes.items():
                part = np.einsum(
                    "cij...,ij...->c...", change, adjoint.waves(k)[:, None] * forward.waves(k)
                )
                parts.append(part.reshape(len(part) * part.shape[1], -1))
            total = (rule @ np.concatenate(parts).view(float)).view(complex)
            self._found[across, source] = total.reshape(len(total), -1, *factor.shape[1:])
        return np.reshape(2 * factor * self._found[across, source], (-1, *response.shape))

    @cached_property
    def _changes(self) -> dict[int, Numbers]:
        """The derivatives of each group that has variables, by its number in the system."""
        pairs = zip(self.response.groups, self.response.wiring.groups, strict=True)
        return {k: own.slopes() for k, (own, group) in enumerate(pairs, start=1) if group.columns}
