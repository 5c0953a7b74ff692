"""The response of many networks of one length, whose kinds of element differ from row to row."""

import functools
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from circuitopt.arrays import Floats, Indices, Numbers
from circuitopt.circuit.adjoint import Effect, Stack, Sweep, SweepSlopes
from circuitopt.circuit.interior import CascadeInterior
from circuitopt.circuit.ports import Points, Ports
from circuitopt.circuit.response import Response, Slopes
from circuitopt.search.stages import StageBuilder, StageMatrices, mixed_stage


class Batch(Protocol):
    """Networks that are ready to be swept. Positions have the axes (network, element, value)."""

    def sweep(self, positions: Floats) -> Response:
        """Return the response, with a row for each network."""

    def linearise(self, positions: Floats) -> tuple[Response, Slopes]:
        """Return the response, and its derivatives by the positions."""


class Cascades:
    """Ladders between `ports`, with a row of `kinds` for each. See `Batch`."""

    def __init__(self, builder: StageBuilder, kinds: Indices, ports: Ports) -> None:
        self._choices, self._kinds, self._ports = builder.choices, kinds, ports
        self._stages = builder.stages(kinds)

    def sweep(self, positions: Floats) -> Sweep:
        """Return the response, with a row for each ladder."""
        return self._sweep(self._stages(positions), positions)

    def linearise(self, positions: Floats) -> tuple[Sweep, SweepSlopes]:
        """Return the response, and its derivatives by the positions."""
        matrices, width = self._stages(positions), positions.shape[2]

        def by_variable(effect: Effect) -> list[Numbers]:
            rows = [
                effect(k, each.slope(n)) for k, each in enumerate(matrices) for n in range(width)
            ]
            return [np.concatenate(quantity) for quantity in zip(*rows, strict=True)]

        sweep = self._sweep(matrices, positions)
        return sweep, SweepSlopes(sweep, by_variable)

    def _sweep(self, matrices: Sequence[StageMatrices], positions: Floats) -> Sweep:
        stacks = [Stack([k], each.two_port) for k, each in enumerate(matrices)]
        sweep = Sweep(stacks, self._ports, (len(positions), self._ports.f.size))
        return sweep.opened_by(functools.partial(self._interior, positions))

    def _interior(self, positions: Floats, points: Points, with_slopes: bool) -> CascadeInterior:
        ports, (count, length, width) = self._ports.at(points), positions.shape
        shape = count, ports.f.size
        seeds = np.eye(length * width).reshape(length, width, length * width, 1, 1)
        stages = [
            mixed_stage(
                self._choices, kinds, positions[:, k], shape, seeds[k] if with_slopes else None
            )
            for k, kinds in enumerate(self._kinds.T)
        ]
        return CascadeInterior(stages, ports, shape, length * width)
