"""Many ladders of one length, evaluated and improved as one batch."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from circuitopt.arrays import Floats, Indices
from circuitopt.circuit.response import Response, batches
from circuitopt.search.batch import Batch
from circuitopt.search.corners import Corners, merged
from circuitopt.search.cost import Cost, Sharpness
from circuitopt.search.ladders import Ladders
from circuitopt.search.stages import StageBuilder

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
    """Evaluates populations on one cost, and takes Levenberg-Marquardt steps on it.

    A circuit's cost is that of its worst `corners`.
    """

    def __init__(
        self, ladders: Ladders, builder: StageBuilder, cost: Cost, corners: Corners
    ) -> None:
        self._ladders, self._builder, self._cost, self._corners = ladders, builder, cost, corners

    def costs(self, population: Population, sharpness: Sharpness) -> Floats:
        """Return each circuit's cost."""
        costs = [self._cost.values(sweep, sharpness) for sweep in self._sweeps(population)]
        return merged(np.concatenate(costs), self._corners.count(population.kinds))[0]

    def estimates(self, population: Population, penalty: float) -> Floats:
        """Return two rows: each circuit's estimated objective, and its violation of the goals."""
        rows = np.hstack([self._cost.estimates(s, penalty) for s in self._sweeps(population)])
        return np.asarray(rows.reshape(2, len(population), -1).max(axis=2))

    def improve(
        self, population: Population, sharpness: Sharpness, steps: int
    ) -> tuple[Population, Floats]:
        """Take damped Gauss-Newton steps on every circuit; return them and their costs."""
        done = [self._descend(*each, sharpness, steps) for each in self._batches(population)]
        positions, costs = (np.concatenate(arrays) for arrays in zip(*done, strict=True))
        return Population(population.kinds, positions, population.family), costs

    def _batches(self, population: Population) -> Iterator[tuple[Population, Batch]]:
        """Yield a few circuits at a time, with a batch that has a row for each of their corners."""
        ports, count = self._cost.ports, self._corners.count(population.kinds)
        for rows in batches(len(population), count * ports.f.size):
            kinds = np.repeat(population.kinds[rows], count, axis=0)
            yield population[rows], self._ladders.batch(self._builder, kinds, ports)

    def _sweeps(self, population: Population) -> Iterator[Response]:
        for some, batch in self._batches(population):
            yield batch.sweep(self._corners.positions(some.kinds, some.positions))

    def _descend(
        self, some: Population, batch: Batch, sharpness: Sharpness, steps: int
    ) -> tuple[Floats, Floats]:
        def model(x: Floats) -> list[Floats]:
            positions = self._corners.positions(some.kinds, x.reshape(some.positions.shape))
            costs, *slopes = self._cost.model(*batch.linearise(positions), sharpness)
            return merged(costs, self._corners.count(some.kinds), *slopes)

        x, damping = some.positions.reshape(len(some), -1).copy(), np.full(len(some), FIRST_DAMPING)
        cost, gradient, hessian = model(x)
        for _ in range(steps):
            trial = (x + _damped_step(x, gradient, hessian, damping)).clip(0, 1)
            new = model(trial)
            better = new[0] < cost
            for kept, tried in zip((x, cost, gradient, hessian), (trial, *new), strict=True):
                kept[better] = tried[better]
            damping *= np.where(better, 0.3, 10.0)
        return x.reshape(some.positions.shape), cost


def _damped_step(x: Floats, gradient: Floats, hessian: Floats, damping: Floats) -> Floats:
    """Solve for Levenberg and Marquardt's step, holding the values that press on their bounds."""
    free = ~(((x <= 0) & (gradient > 0)) | ((x >= 1) & (gradient < 0)))
    system = hessian * (free[:, :, None] & free[:, None, :])
    diagonal = np.arange(x.shape[1])
    system[:, diagonal, diagonal] *= 1 + 1e-12
    system[:, diagonal, diagonal] += damping[:, None]
    step = np.linalg.solve(system, -(gradient * free)[:, :, None])[:, :, 0]
    return np.asarray(step / np.maximum(np.abs(step).max(axis=1, keepdims=True) / MAX_STEP, 1))
