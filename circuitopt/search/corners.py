"""A tolerance's corners in the screening, as further rows of a batch."""

import functools
import math
from collections.abc import Mapping, Sequence

import numpy as np

from circuitopt.arrays import Floats, Indices
from circuitopt.search.choices import Choice

#: Sixteen corners of up to eight values, in pairs of opposites. The first pair moves every value
#: the same way, which shifts the response in frequency; the first 2^n are all those of n values.
_SIGNS = np.kron(
    functools.reduce(np.kron, [np.array([[1, 1], [1, -1]])] * 3)[:, [0, 1, 2, 4, 7, 3, 5, 6]],
    [[1], [-1]],
)
#: The corners' costs, which are logarithms, are merged by a smooth maximum. The higher this power,
#: the nearer that is to the worst of them, and the harder it is to minimise.
POWER = 8.0


class Corners:
    """Up to `count` corners of each circuit. With no tolerance, the circuit is its only corner."""

    def __init__(
        self, choices: Sequence[Choice], tolerance: Mapping[str, float] | None, count: int
    ) -> None:
        self._most = 1 if tolerance is None else count
        # A length's position is linear in its value, so a relative change scales and shifts it.
        shape = len(choices), max(len(choice.ranges) for choice in choices)
        self._scales, self._shifts = np.zeros(shape), np.zeros((2, *shape))
        for index, choice in enumerate(choices):
            pairs = zip(choice.ranges, choice.template.parameters.values(), strict=False)
            for k, ((lo, hi), quantity) in enumerate(pairs):
                changes = np.array([-1, 1]) * (tolerance or {}).get(quantity.key, 0.0)
                if lo < hi and quantity.is_length:
                    self._scales[index, k] = changes[1]
                    self._shifts[:, index, k] = changes * lo / (hi - lo)
                elif lo < hi:
                    self._shifts[:, index, k] = np.log1p(changes) / math.log(hi / lo)

    def count(self, kinds: Indices) -> int:
        """Return the number of corners of each circuit; `kinds` has a row for each."""
        return int(min(self._most, 2 ** (kinds.shape[1] * self._scales.shape[1])))

    def positions(self, kinds: Indices, positions: Floats) -> Floats:
        """Return the positions at every corner, one circuit after another."""
        if self._most == 1:
            return positions
        _, length, width = positions.shape
        columns = np.arange(length * width).reshape(width, length).T % _SIGNS.shape[1]
        signs = _SIGNS[: self.count(kinds), columns]
        shifts = np.where(signs < 0, *self._shifts[:, kinds[:, None]])
        moved = positions[:, None] * (1 + signs * self._scales[kinds[:, None]]) + shifts
        return np.asarray(moved.reshape(-1, length, width))


def merged(costs: Floats, count: int, *models: Floats) -> list[Floats]:
    """Return the smooth maximum of each `count` costs in a row, and its gradient and Hessian.

    `models` is empty, or has half of each corner's gradient and of its Hessian.
    """
    if count == 1:
        return [costs, *models]
    costs = costs.reshape(-1, count)
    top = costs.max(axis=1, keepdims=True)
    powers = np.exp(POWER * (costs - top))
    found = [top[:, 0] + np.log(powers.mean(axis=1)) / POWER]
    if models:
        shares = powers / powers.sum(axis=1, keepdims=True)
        gradients, hessians = (each.reshape(*costs.shape, *each.shape[1:]) for each in models)
        gradient = np.einsum("rc,rcv->rv", shares, gradients)
        apart = gradients - gradient[:, None]
        hessian = np.einsum("rc,rcvw->rvw", shares, hessians)
        found += [gradient, hessian + 2 * POWER * (apart.mT * shares[:, None]) @ apart]
    return found
