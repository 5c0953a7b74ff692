"""Many ladders of one length, evaluated and improved as one batch."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from circuitopt.arrays import Floats, Indices, Numbers
from circuitopt.circuit.adjoint import Effect, Stack, Sweep, SweepSlopes
from circuitopt.circuit.interior import CascadeInterior
from circuitopt.circuit.ports import Points
from circuitopt.circuit.response import batches
from circuitopt.search.choices import Choice
from circuitopt.search.cost import Cost, Sharpness
from circuitopt.search.stages import StageBuilder, StageFunction, StageMatrices, mixed_stage

#: The longest step, as a share of a value's whole range. Longer ones jump out of narrow valleys.
MAX_STEP = 0.12
FIRST_DAMPING = 1.0


@dataclass(frozen=True, eq=False)
class Population:
    """Circuits, one to a row.

    `kinds` (circuit, element) indexes the choices. `positions` (circuit, element, parameter) places
    each value in its range. `family` numbers the circuits' ladders.
    """

    kinds: Indices
    positions: Floats
    family: Indices

    def __len__(self) -> int:
        return len(self.family)

    def __getitem__(self, rows: Indices | slice) -> "Population":
        return Population(self.kinds[rows], self.positions[rows], self.family[rows])

    def __add__(self, other: "Population") -> "Population":
        return Population(
            np.concatenate([self.kinds, other.kinds]),
            np.concatenate([self.positions, other.positions]),
            np.concatenate([self.family, other.family]),
        )


class Descent:
    """Evaluates populations on one cost, and takes Levenberg-Marquardt steps on it."""

    def __init__(self, choices: Sequence[Choice], cost: Cost) -> None:
        self._choices, self._cost, self._f = choices, cost, cost.ports.f
        self._builder = StageBuilder(choices, self._f)

    def costs(self, population: Population, sharpness: Sharpness) -> Floats:
        """Return each circuit's cost."""
        return np.concatenate([self._cost.values(s, sharpness) for s in self._sweeps(population)])

    def estimates(self, population: Population, penalty: float) -> Floats:
        """Return two rows: each circuit's estimated objective, and its violation of the goals."""
        return np.hstack([self._cost.estimates(s, penalty) for s in self._sweeps(population)])

    def improve(
        self, population: Population, sharpness: Sharpness, steps: int
    ) -> tuple[Population, Floats]:
        """Take damped Gauss-Newton steps on every circuit; return them and their costs."""
        done = [self._descend(batch, sharpness, steps) for batch in self._batches(population)]
        positions, costs = (np.concatenate(arrays) for arrays in zip(*done, strict=True))
        return Population(population.kinds, positions, population.family), costs

    def _batches(self, population: Population) -> Iterator[Population]:
        return (population[rows] for rows in batches(len(population), self._f.size))

    def _sweeps(self, population: Population) -> Iterator[Sweep]:
        for batch in self._batches(population):
            yield self._sweep(self._stages(batch.kinds), batch)[0]

    def _descend(
        self, batch: Population, sharpness: Sharpness, steps: int
    ) -> tuple[Floats, Floats]:
        stages, shape = self._stages(batch.kinds), batch.positions.shape
        x, damping = (
            batch.positions.reshape(len(batch), -1).copy(),
            np.full(len(batch), FIRST_DAMPING),
        )
        cost, gradient, hessian = self._model(stages, batch, sharpness)
        for _ in range(steps):
            trial = (x + _damped_step(x, gradient, hessian, damping)).clip(0, 1)
            new = self._model(stages, replace(batch, positions=trial.reshape(shape)), sharpness)
            better = new[0] < cost
            for kept, tried in zip((x, cost, gradient, hessian), (trial, *new), strict=True):
                kept[better] = tried[better]
            damping *= np.where(better, 0.3, 10.0)
        return x.reshape(shape), cost

    def _model(
        self, stages: Sequence[StageFunction], batch: Population, sharpness: Sharpness
    ) -> tuple[Floats, Floats, Floats]:
        (sweep, matrices), width = self._sweep(stages, batch), batch.positions.shape[2]

        def by_variable(effect: Effect) -> list[Numbers]:
            rows = [
                effect(k, each.slope(n)) for k, each in enumerate(matrices) for n in range(width)
            ]
            return [np.concatenate(quantity) for quantity in zip(*rows, strict=True)]

        return self._cost.model(sweep, SweepSlopes(sweep, by_variable), sharpness)

    def _stages(self, kinds: Indices) -> list[StageFunction]:
        return [self._builder.stage(column) for column in kinds.T]

    def _sweep(
        self, stages: Sequence[StageFunction], batch: Population
    ) -> tuple[Sweep, list[StageMatrices]]:
        matrices = [stage(batch.positions[:, k]) for k, stage in enumerate(stages)]
        stacks = [Stack([k], each.two_port) for k, each in enumerate(matrices)]
        sweep = Sweep(stacks, self._cost.ports, (len(batch), self._f.size))
        return sweep.opened_by(functools.partial(self._interior, batch)), matrices

    def _interior(self, batch: Population, points: Points, with_slopes: bool) -> CascadeInterior:
        ports, (_, length, width) = self._cost.ports.at(points), batch.positions.shape
        shape = len(batch), ports.f.size
        seeds = np.eye(length * width).reshape(length, width, length * width, 1, 1)
        stages = [
            mixed_stage(
                self._choices,
                kinds,
                batch.positions[:, k],
                shape,
                seeds[k] if with_slopes else None,
            )
            for k, kinds in enumerate(batch.kinds.T)
        ]
        return CascadeInterior(stages, ports, shape, length * width)


def _damped_step(x: Floats, gradient: Floats, hessian: Floats, damping: Floats) -> Floats:
    """Solve for Levenberg and Marquardt's step, holding the values that press on their bounds."""
    free = ~(((x <= 0) & (gradient > 0)) | ((x >= 1) & (gradient < 0)))
    system = hessian * (free[:, :, None] & free[:, None, :])
    diagonal = np.arange(x.shape[1])
    system[:, diagonal, diagonal] *= 1 + 1e-12
    system[:, diagonal, diagonal] += damping[:, None]
    step = np.linalg.solve(system, -(gradient * free)[:, :, None])[:, :, 0]
    return np.asarray(step / np.maximum(np.abs(step).max(axis=1, keepdims=True) / MAX_STEP, 1))
