"""Many ladders of one length, evaluated and improved as one batch."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from circuitopt.arrays import Floats, Indices, Numbers
from circuitopt.circuit.adjoint import Chain, Entry, Stack, Sweep, TwoPort, times
from circuitopt.circuit.evaluator import Evaluator, batches
from circuitopt.search.ladders import Part

#: The longest step, as a share of a value's whole range.
MAX_STEP = 0.12
FIRST_DAMPING = 1.0


@dataclass(frozen=True, eq=False)
class Population:
    """Circuits, one to a row.

    `kinds` (circuit, element) indexes the parts. `positions` (circuit, element, parameter) places
    each value in its range. `family` numbers the circuits' ladders.
    """

    kinds: Indices
    positions: Floats
    family: Indices

    def __len__(self) -> int:
        return len(self.family)

    def __getitem__(self, rows: Any) -> "Population":
        return Population(self.kinds[rows], self.positions[rows], self.family[rows])

    def __add__(self, other: "Population") -> "Population":
        return Population(
            np.concatenate([self.kinds, other.kinds]),
            np.concatenate([self.positions, other.positions]),
            np.concatenate([self.family, other.family]),
        )


class Bench:
    """Evaluates populations between one source and load, at fixed frequencies.

    The cost at a frequency is 1 / gain - 1. Without loss that is |K|^2, where K = rho / t is
    linear in each element's matrix and, unlike rho, does not flatten out far from a match.
    """

    def __init__(self, parts: Sequence[Part], ends: Evaluator, *, lossy: bool) -> None:
        self._parts, self._ends, self._lossy = parts, ends, lossy

    def costs(self, population: Population, p: float) -> Floats:
        """Return each circuit's cost: the p-norm of |K| over frequency, squared."""
        parts = []
        for batch in batches(len(population), self._ends.f.size):
            sweep = self._sweep(population.kinds[batch], population.positions[batch])
            parts.append(_norm(self._pointwise(sweep)[0], p)[0])
        return np.concatenate(parts)

    def improve(self, population: Population, p: float, steps: int) -> tuple[Population, Floats]:
        """Take damped Gauss-Newton steps on every circuit; return them and their costs."""
        done = [
            self._descend(population.kinds[batch], population.positions[batch], p, steps)
            for batch in batches(len(population), self._ends.f.size)
        ]
        positions, costs = (np.concatenate(arrays) for arrays in zip(*done, strict=True))
        return Population(population.kinds, positions, population.family), costs

    def _descend(
        self, kinds: Indices, start: Floats, p: float, steps: int
    ) -> tuple[Floats, Floats]:
        x, damping = start.reshape(len(start), -1).copy(), np.full(len(start), FIRST_DAMPING)
        cost, gradient, hessian = self._model(kinds, start, p)
        for _ in range(steps):
            trial = (x + _damped_step(x, gradient, hessian, damping * cost)).clip(0, 1)
            new = self._model(kinds, trial.reshape(start.shape), p)
            better = new[0] < cost
            for kept, tried in zip((x, cost, gradient, hessian), (trial, *new), strict=True):
                kept[better] = tried[better]
            damping *= np.where(better, 0.3, 10.0)
        return x.reshape(start.shape), cost

    def _model(self, kinds: Indices, positions: Floats, p: float) -> tuple[Floats, Floats, Floats]:
        """Return the cost, and half of its gradient and of its Gauss-Newton Hessian."""
        sweep = self._sweep(kinds, positions)
        pointwise, per_gain = self._pointwise(sweep)
        cost, share = _norm(pointwise, p)
        count, length, width = positions.shape
        d_k = np.empty((count, length * width, pointwise.shape[1]), dtype=complex)
        rise = np.empty(d_k.shape)
        for column in range(length * width):
            (d_rho,), (d_log_t,) = sweep.slopes(column // width, str(column % width))
            d_k[:, column] = d_rho - sweep.reflection * d_log_t  # times t
            rise[:, column] = -d_log_t.real  # of the pointwise cost, times gain / 2
        weights = share * cost[:, None] / pointwise
        rise *= (per_gain / pointwise)[:, None]
        mean_rise = rise @ share[:, :, None]
        rise -= mean_rise
        parts = (d_k * np.sqrt(weights * per_gain)[:, None]).view(float)
        hessian = parts @ parts.mT
        if p > 2:
            hessian += (rise * ((p - 2) * share * cost[:, None])[:, None]) @ rise.mT
        return cost, cost[:, None] * mean_rise[:, :, 0], hessian

    def _pointwise(self, sweep: Sweep) -> tuple[Floats, Floats]:
        per_gain = 1 / (_squared(sweep.transmission) + 1e-100)
        cost = per_gain - 1 if self._lossy else _squared(sweep.reflection) * per_gain
        return np.maximum(cost, 1e-16), per_gain

    def _sweep(self, kinds: Indices, positions: Floats) -> Sweep:
        count, length = kinds.shape
        stacks = [Stack([k], self._mixed(kinds[:, k], positions[:, k])) for k in range(length)]
        return Sweep(stacks, self._ends.source, self._ends.load, (count, self._ends.f.size))

    def _mixed(self, kinds: Indices, positions: Floats) -> TwoPort:
        """Assemble one place in the cascade, where different rows hold different parts."""
        shape, groups = (len(kinds), self._ends.f.size), []
        for index, part in enumerate(self._parts):
            if (rows := np.flatnonzero(kinds == index)).size:
                pairs = part.values(positions[rows].T[:, :, None])
                two_port = part.template.two_port(self._ends.f, *[value for value, _ in pairs])
                groups.append((rows, two_port, list(part.template.parameters), pairs))

        def slope(column: str) -> Chain:
            i, pieces = int(column), []
            for rows, two_port, names, pairs in groups:
                if i < len(names):
                    pieces.append((rows, [times(e, pairs[i][1]) for e in two_port.slope(names[i])]))
                else:
                    pieces.append((rows, [0, 0, 0, 0]))
            return _assembled(pieces, shape)

        return TwoPort(_assembled([(group[0], group[1].matrix) for group in groups], shape), slope)


def _assembled(pieces: Sequence[tuple[Indices, Sequence[Entry]]], shape: tuple[int, int]) -> Chain:
    entries: list[Entry] = []
    for i in range(4):
        own = [chain[i] for _, chain in pieces]
        if len(own) == 1 or (all(type(entry) is int for entry in own) and len(set(own)) == 1):
            entries.append(own[0])
            continue
        entries.append(np.empty(shape, dtype=complex))
        for (rows, _), entry in zip(pieces, own, strict=True):
            entries[-1][rows] = entry
    return Chain(*entries)


def _squared(z: Numbers) -> Floats:
    return np.asarray(z.real**2 + z.imag**2)


def _norm(pointwise: Floats, p: float) -> tuple[Floats, Floats]:
    """Return the squared p-norm of each row's square roots, and each entry's share in it."""
    top = pointwise.max(axis=1)
    if np.isinf(p):
        return top, pointwise
    powers = np.maximum(pointwise / top[:, None], 1e-100 ** (1 / p)) ** (p / 2)
    total = powers.sum(axis=1)
    return top * (total / powers.shape[1]) ** (2 / p), powers / total[:, None]


def _damped_step(x: Floats, gradient: Floats, hessian: Floats, damping: Floats) -> Floats:
    """Solve for Levenberg and Marquardt's step, holding the values that press on their bounds."""
    free = ~(((x <= 0) & (gradient > 0)) | ((x >= 1) & (gradient < 0)))
    system = hessian * (free[:, :, None] & free[:, None, :])
    diagonal = np.arange(x.shape[1])
    system[:, diagonal, diagonal] *= 1 + 1e-12
    system[:, diagonal, diagonal] += damping[:, None]
    step = np.linalg.solve(system, -(gradient * free)[:, :, None])[:, :, 0]
    return np.asarray(step / np.maximum(np.abs(step).max(axis=1, keepdims=True) / MAX_STEP, 1))
