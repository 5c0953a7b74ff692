"""The nodal evaluator: any circuit's S-parameters, and their adjoint-network derivatives.

A change dS of a branch changes any voltage by 2 b^T dS a. Here a are the waves into that branch,
and b those of the adjoint circuit, driven by a unit current where the voltage is taken. Both come
from the same factorisation, and in a reciprocal circuit they are the same solutions.

Inside, the points always have the three axes (circuit, state, frequency).
"""

import copy
import functools
import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from circuitopt.arrays import Floats, Indices, Numbers
from circuitopt.circuit.nodal.branches import GROUND, Terminal
from circuitopt.circuit.nodal.ends import PortEnds
from circuitopt.circuit.nodal.groups import Scattered
from circuitopt.circuit.nodal.interior import NodalInterior
from circuitopt.circuit.nodal.pieces import PiecewiseResponse
from circuitopt.circuit.nodal.reduction import FixedPart, ReducedState, ReducedSystem
from circuitopt.circuit.nodal.system import Stamps, State, System, stamps
from circuitopt.circuit.nodal.wiring import Wiring
from circuitopt.circuit.ports import Ports
from circuitopt.circuit.response import Opener, Points, Response, Slopes
from circuitopt.circuit.scattering import REFERENCE
from circuitopt.errors import InputError

#: A sweep with more numbers than this in its matrices is made in pieces of the second size, which
#: the processor's cache can hold. That saves memory, but repeats the work for each S-parameter.
MOST_ENTRIES, BLOCK_ENTRIES = 10_000_000, 150_000
#: A sweep with fewer numbers than this costs less than finding the points that it repeats.
FEWEST_SPARED = 20_000
_ALL = slice(None)


class NodalEvaluator:
    """A circuit between `ports`, which fix its frequencies. See `response.Evaluator`.

    What does not depend on the variables is computed once. `values` are the variables' own.
    """

    def __init__(self, wiring: Wiring, ports: Ports, values: Floats) -> None:
        self.wiring, self.ports, self._values = wiring, ports, values
        self._shape = 1, ports.size // ports.f.size, ports.f.size
        self.ends = PortEnds(ports, wiring.topology.terminals[0].shape[-1], self._shape)

    @property
    def size(self) -> int:
        """The number of entries in one circuit's response."""
        return self.ports.size

    def sweep(self, values: Floats | None = None) -> Response:
        """Return the response; by default, for the variables' own values."""
        values = self._values[:, None] if values is None else values
        count = self.ports.f.size
        entries = self.wiring.entries * self.size * math.prod(values.shape[1:-1])
        if entries <= MOST_ENTRIES or count == 1:
            return self._whole(values)
        step = max(count * BLOCK_ENTRIES // entries, 1)
        runs = (slice(start, start + step) for start in range(0, count, step))
        pieces = [functools.partial(self._piece, values, run) for run in runs]
        return PiecewiseResponse(pieces).opened_by(self._opener(values))

    def _piece(self, values: Floats, run: slice) -> "NodalResponse":
        own = values if values.shape[-1] == 1 else values[..., run]
        return NodalEvaluator(self.wiring, self.ports.at(run), self._values)._solved(own)

    def _whole(self, values: Floats) -> "NodalResponse":
        return self._solved(values).opened_by(self._opener(values))

    def _opener(self, values: Floats) -> Opener:
        elsewhere = functools.partial(NodalEvaluator, self.wiring, values=self._values)
        return functools.partial(NodalInterior, self.wiring, elsewhere, self.ports, values)

    def _solved(self, values: Floats) -> "NodalResponse":
        if values.shape[-1] == 1 and self._without_repeats:
            evaluator, places = self._without_repeats
            return evaluator._whole(values).at(places)
        wiring, shape = self.wiring, (*values.shape[1:-1], *self.ports.shape)
        circuits = math.prod(values.shape[1:-1])
        values = values.reshape(len(values), circuits, 1, values.shape[-1])
        varied = [group.scatter(self.ports.f, values) for group in wiring.groups[wiring.fixed :]]
        own, points = [stamps(each.s) for each in varied], (circuits, *self._shape[1:])
        fixed, stamped, reduced = self._fixed
        system = (
            System(wiring.topology, [*stamped, *own], points)
            if reduced is None
            else ReducedSystem(reduced, own, points)
        )
        return NodalResponse(self, system, [*fixed, *varied], [*stamped, *own], shape)

    def linearise(self, values: Floats | None = None) -> tuple["NodalResponse", "NodalSlopes"]:
        """Return the response and its derivatives."""
        if self.wiring.entries * self.size > 3 * MOST_ENTRIES:
            raise InputError(
                f"this circuit is too large to optimise at the {self.size:,} points that its bands "
                "need; make a Block of a fixed part, or give fewer frequencies"
            )
        response = self._whole(self._values[:, None] if values is None else values)
        return response, NodalSlopes(response, {})

    @cached_property
    def _fixed(self) -> tuple[list[Scattered], list[Stamps], FixedPart | None]:
        """The groups with no variable, the stamps of the ports and of those, and any reduction."""
        wiring, constant = self.wiring, np.empty((0, 1, 1, 1))
        fixed = [group.scatter(self.ports.f, constant) for group in wiring.groups[: wiring.fixed]]
        stamped = [self.ends.stamps, *(stamps(each.s) for each in fixed)]
        return fixed, stamped, wiring.split and FixedPart(wiring.split, stamped, self._shape)

    @cached_property
    def _without_repeats(self) -> tuple["NodalEvaluator", Indices] | None:
        """An evaluator of the distinct points and each point's place there, if many are repeats.

        Goals at different ports tend to share their bands, and so their samples.
        """
        f, z = self.ports.f, self.ends.z
        if f.size * self.wiring.entries < FEWEST_SPARED or (f[1:] > f[:-1]).all():
            return None
        _, first, places = np.unique(f, return_index=True, return_inverse=True)
        if first.size > 0.8 * f.size or not np.array_equal(z[..., first[places]], z):
            return None
        ports = Ports(f[first], tuple(each[..., first] for each in self.ports.impedances))
        return NodalEvaluator(self.wiring, ports, self._values), places


class NodalResponse(Response):
    """A circuit's factorised equations. Each port is solved for when it is first driven.

    It answers for its `points` alone, in arrays of its `shape`.
    """

    def __init__(
        self,
        evaluator: NodalEvaluator,
        system: System | ReducedSystem,
        groups: Sequence[Scattered],
        stamped: Sequence[Stamps],
        shape: tuple[int, ...],
    ) -> None:
        self.wiring, self.groups, self.shape = evaluator.wiring, groups, shape
        self.ends, self._system, self._stamped = evaluator.ends, system, stamped
        self.points: Points = _ALL
        self._numbers = np.arange(shape[-1])  # of its points
        self._states: dict[tuple[Terminal, bool], State | ReducedState] = {}
        self._known: dict[object, Numbers] = {}  # shared by all the parts that `at` makes

    def at(self, points: Points) -> "NodalResponse":
        """Return the response at some of its points. It shares the solutions."""
        part = copy.copy(self)
        part._numbers = self._numbers[points]
        part.points = points if self.points is _ALL else part._numbers  # a slice copies nothing
        part.shape = *self.shape[:-1], part._numbers.size
        return part.opened_by(self._opener_at(points))

    def s(self, to: int, source: int) -> Numbers:
        """Return the wave that leaves the port `to`, for a unit wave into the port `source`."""
        if (to, source) not in self._known:
            ports = self.wiring.ports
            s = self.ends.coupling(to, source) * self._transfer(ports[to], ports[source])
            self._known[to, source] = s + self.ends.shorted[to] if to == source else s
        return self._shaped(self._known[to, source])

    def voltage(self, node: str, source: int) -> Numbers:
        """Return a node's RMS voltage, for 1 W available at the port `source`."""
        transfer = self._transfer(self.wiring.to_ground(node), self.wiring.ports[source])
        return self._shaped(self.ends.drives[source] * transfer)

    def branch(self, number: int, source: int) -> tuple[Numbers, Numbers]:
        """Return the RMS voltages and the currents into a branch, with a row for each terminal.

        They are for 1 W available at the port `source`.
        """
        s, a = self._waves(number, self.state(self.wiring.ports[source]))
        return self._volts_and_amps(s, self.ends.drives[source] * a)

    def adjoint_branch(self, number: int, to: int) -> tuple[Numbers, Numbers]:
        """Return the same in the adjoint circuit, for 1 W available at the port `to`.

        A current J into a terminal's node sends the wave V J / 2 out of that port, and an EMF E in
        series with the terminal, positive towards its node, sends the wave I E / 2.
        """
        s, a = self._waves(number, self.state(self.wiring.ports[to], adjoint=True))
        return self._volts_and_amps(s.swapaxes(0, 1), self.ends.drives[to] * a)

    @property
    def phase(self) -> Numbers:
        """The phase that the determinant gives every S-parameter, as unit phasors."""
        if "phase" not in self._known:
            parts = (group.denominator() for group in self._stamped[1:])
            self._known["phase"] = math.prod(parts, start=self._system.determinant()).conj()
        return self._shaped(self._known["phase"])

    def state(self, terminal: Terminal, adjoint: bool = False) -> State | ReducedState:
        """Return the solution for a unit current across a terminal."""
        if (key := (terminal, adjoint and not self._system.is_reciprocal)) not in self._states:
            currents = dict(zip(self.wiring.numbers(terminal), (1.0, -1.0), strict=True))
            self._states[key] = self._system.solve(currents, adjoint=key[1])
        return self._states[key]

    def _transfer(self, across: Terminal, driven: Terminal) -> Numbers:
        state, (plus, minus) = self.state(driven), self.wiring.numbers(across)
        if across.minus == GROUND:
            return state.voltages(plus)
        return np.asarray(state.voltages(plus) - state.voltages(minus))

    def _waves(self, number: int, state: State | ReducedState) -> tuple[Numbers, Numbers]:
        k, group = next((k, g) for k, g in enumerate(self.wiring.groups) if number in g.members)
        member = group.members.index(number)
        return self.groups[k].s[:, :, member], state.waves(1 + k)[:, member]

    def _volts_and_amps(self, s: Numbers, a: Numbers) -> tuple[Numbers, Numbers]:
        b = (s * a).sum(axis=1)
        return self._shaped(a + b), self._shaped((a - b) / REFERENCE)

    def _shaped(self, array: Numbers) -> Numbers:
        """Return its points of an array that ends in the axes (circuit, state, frequency)."""
        return array[..., self.points].reshape(*array.shape[:-3], *self.shape)


class NodalSlopes(Slopes):
    """The derivatives of a nodal response. `changes` keeps those of its groups, once known."""

    response: NodalResponse

    def __init__(self, response: NodalResponse, changes: dict[int, Numbers]) -> None:
        self.response, self._changes = response, changes
        self._found: dict[tuple[Terminal, int], Numbers] = {}

    def at(self, points: Points) -> "NodalSlopes":
        """Return the derivatives at some of the points. Only those are computed."""
        return NodalSlopes(self.response.at(points), self._changes)

    def s(self, to: int, source: int) -> Numbers:
        """Return the derivatives of an S-parameter."""
        response = self.response
        return self._scaled(response.wiring.ports[to], source, response.ends.coupling(to, source))

    def voltage(self, node: str, source: int) -> Numbers:
        """Return the derivatives of a node's voltage."""
        response = self.response
        return self._scaled(response.wiring.to_ground(node), source, response.ends.drives[source])

    def _scaled(self, across: Terminal, source: int, factor: Numbers) -> Numbers:
        response, wiring, points = self.response, self.response.wiring, self.response.points
        if not wiring.chain_rule.shape[0]:
            return np.zeros((0, *response.shape), complex)
        if (across, source) not in self._found:
            forward, adjoint = response.state(wiring.ports[source]), response.state(across, True)
            parts = []
            for k in wiring.varied:
                if k not in self._changes:
                    self._changes[k] = response.groups[k].slopes()
                b, a = adjoint.waves(1 + k)[..., points], forward.waves(1 + k)[..., points]
                part = np.einsum(
                    "cij...,ij...->c...", self._changes[k][..., points], b[:, None] * a
                )
                parts.append(part.reshape(len(part) * part.shape[1], -1))
            terms = np.ascontiguousarray(np.concatenate(parts))
            self._found[across, source] = (wiring.chain_rule @ terms.view(float)).view(complex)
        factor = 2 * factor[..., points]
        found = self._found[across, source].reshape(-1, *factor.shape[1:])
        return np.asarray(found * factor).reshape(-1, *response.shape)
