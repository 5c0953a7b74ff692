"""The S-parameters and their derivatives, for a batch of baluns whose topologies differ.

A balun is a ladder of two wires, which are joined at its unbalanced end. Each part has a pair of
weights w. In series it adds z w (w . I) to the wires' voltages, and in shunt y w (w . V) to their
currents. Two trial solutions are carried from one end to the other, and combined to suit the
terminations there. By reciprocity, dS = (dz I I' - dy V V') / 2 for unit waves into the two ports.
"""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.ports import Ports
from circuitopt.circuit.response import Response, Slopes
from circuitopt.search.stages import StageMatrices

#: The nodes of the chip's pins, which are the ports 1 and 2, counted from 0.
PINS = "p", "n"


class _Solution(NamedTuple):
    """The current into each port, and each part's voltage and its current towards the pins."""

    currents: Sequence[Numbers]
    parts: Sequence[tuple[Numbers, Numbers]]


class TwoWireBatch(NamedTuple):
    """Baluns between `ports`, with `weights` on the axes (balun, part, wire). See `batch.Batch`."""

    stages: Callable[[Floats], list[StageMatrices]]
    weights: Floats
    ports: Ports

    def sweep(self, positions: Floats) -> "TwoWireResponse":
        """Return the response, with a row for each balun."""
        return TwoWireResponse(self.stages(positions), self.weights, self.ports)

    def linearise(self, positions: Floats) -> tuple["TwoWireResponse", "TwoWireSlopes"]:
        """Return the response, and its derivatives by the positions."""
        response = self.sweep(positions)
        return response, TwoWireSlopes(response)


class TwoWireResponse(Response):
    """The state of a batch of baluns. Each port is solved for when it is first driven."""

    def __init__(self, stages: Sequence[StageMatrices], weights: Floats, ports: Ports) -> None:
        self.stages, self.impedances = stages, ports.impedances
        self._weights = weights.transpose(1, 2, 0)[..., None].astype(complex)
        self._roots = [np.sqrt(z.real) for z in ports.impedances]
        self._shape = len(weights), ports.f.size
        self._solutions: dict[int, _Solution] = {}

    def s(self, to: int, source: int) -> Numbers:
        """Return the wave that leaves the port `to`, for a unit wave into the port `source`."""
        return np.asarray((to == source) - self._roots[to] * self.driven(source).currents[to])

    def voltage(self, node: str, source: int) -> Numbers:
        """Return a pin's RMS voltage, for 1 W available at the port `source`."""
        pin = 1 + PINS.index(node)
        emf = 2 * self._roots[pin] * (pin == source)
        return np.asarray(emf - self.impedances[pin] * self.driven(source).currents[pin])

    @property
    def phase(self) -> Numbers:
        """Ones: it helps to find peaks, which a batch does not do."""
        return np.ones(self._shape, complex)

    def driven(self, port: int) -> _Solution:
        """Return the solution for a unit wave into a port."""
        if port not in self._solutions:
            self._solutions[port] = self._solve(port)
        return self._solutions[port]

    def _solve(self, port: int) -> _Solution:
        source, *pins = self.impedances
        if port == 0:  # the trials are 1 A into either pin's termination
            v, i, parts = self._carried([[pins[0], 0], [0, pins[1]]], np.eye(2), onward=False)
            gap, current = v[0] - v[1], i[0] + i[1]
            one, other = _solved(gap, v[0] + source * current, 2 * self._roots[0])
            currents = [one * current[0] + other * current[1], -one, -other]
        else:
            v, i, parts = self._from_the_source
            emfs = [v[wire] + pins[wire] * i[wire] for wire in (0, 1)]
            one, other = _solved(emfs[2 - port], emfs[port - 1], 2 * self._roots[port])
            currents = [-one, *(one * wire[0] + other * wire[1] for wire in i)]
        sign = -1 if port else 1
        return _Solution(
            currents,
            [(one * v[0] + other * v[1], sign * (one * i[0] + other * i[1])) for v, i in parts],
        )

    @functools.cached_property
    def _from_the_source(self) -> tuple[list[Numbers], list[Numbers], list[Sequence[Numbers]]]:
        """The trials are 1 A into the source's termination, and 1 A from one wire to the other."""
        wire = self.impedances[0], 0.0
        return self._carried([wire, wire], np.array([[0.5, 1], [0.5, -1]]), onward=True)

    def _carried(
        self, voltages: Sequence[Sequence[Numbers | float]], currents: Floats, *, onward: bool
    ) -> tuple[list[Numbers], list[Numbers], list[Sequence[Numbers]]]:
        """Carry trials, given by wire and trial, to the other end. Currents flow towards the start.

        Return each wire's voltages and currents there, and each part's on the way.
        """
        v, i = (
            [np.array([np.broadcast_to(x, self._shape) for x in wire], complex) for wire in given]
            for given in (voltages, currents)
        )
        parts: list[Sequence[Numbers]] = []
        step = 1 if onward else -1
        for stage, (p, n) in zip(self.stages[::step], self._weights[::step], strict=True):
            across, through = p * v[0] + n * v[1], p * i[0] + n * i[1]
            drop, leak = stage.matrix.b * through, stage.matrix.c * across
            v, i = [v[0] + p * drop, v[1] + n * drop], [i[0] + p * leak, i[1] + n * leak]
            parts.append((across, through))
        return v, i, parts[::step]


class TwoWireSlopes(Slopes):
    """The derivatives of a batch of baluns, with a row for each part."""

    response: TwoWireResponse

    def __init__(self, response: TwoWireResponse) -> None:
        self.response, self._changes = response, [stage.slope(0) for stage in response.stages]
        self._found: dict[tuple[int, int], Numbers] = {}

    def s(self, to: int, source: int) -> Numbers:
        """Return the derivatives of an S-parameter."""
        if (to, source) not in self._found:
            one, other = (self.response.driven(port).parts for port in (to, source))
            rows = [
                change.b * i * j - change.c * v * w
                for change, (v, i), (w, j) in zip(self._changes, one, other, strict=True)
            ]
            self._found[to, source] = 0.5 * np.array(rows)
        return self._found[to, source]

    def voltage(self, node: str, source: int) -> Numbers:
        """Return the derivatives of a pin's voltage."""
        z = self.response.impedances[pin := 1 + PINS.index(node)]
        return np.asarray(z / np.sqrt(z.real) * self.s(pin, source))


def _solved(zero: Numbers, wanted: Numbers, value: Floats) -> tuple[Numbers, Numbers]:
    """Return the two trials' shares, with which one quantity is 0 and the other is `value`."""
    scale = value / (wanted[0] * zero[1] - wanted[1] * zero[0])
    return scale * zero[1], -scale * zero[0]
