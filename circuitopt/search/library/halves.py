"""Every way to fill one half of a ladder, in a tree of balls."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Indices
from circuitopt.search.library import balls
from circuitopt.search.library.balls import Phasors, Singles
from circuitopt.search.library.table import Selection, Table

#: A tree starts with up to this many nodes, and each has this many children. Wider levels test
#: more pairs that a parent would have ruled out; narrower ones take more array operations.
ROOTS, CHILDREN = 64, 4
#: In choosing where to split, ln(w) counts this many times a distance.
LOSS_WEIGHT = 20.0
#: The halves are sorted by their impedances at up to this many points.
SORTING_POINTS = 3


class Bound(NamedTuple):
    """A test at one point: of |t| from above (`sign` 1) or below (-1), or of a reflection."""

    point: int
    sign: int = 1
    #: The port, 1 or 2, whose reflection is at most `limit`; or 0.
    port: int = 0
    limit: float = 1.0


class Half:
    """All combinations of some selections, which are listed from a port's termination to the cut.

    Node k of a level with n nodes has the children k, k + n, k + 2n... on the next. In a `passive`
    ladder, a half that passes one of the `limits` by its own loss is left out.
    """

    def __init__(
        self,
        table: Table,
        selections: Sequence[Selection],
        port: int,
        limits: Mapping[Bound, float],
        *,
        passive: bool,
    ) -> None:
        self._table, self._selections, self._port = table, selections, port
        self._trees: dict[int, tuple[Bound, list[Singles]]] = {}
        shape = [len(selection.numbers) for selection in selections]
        self._leaves = np.arange(math.prod(shape))
        first = list(limits)[:SORTING_POINTS]
        plain = np.stack([self._leaf_balls(Bound(bound.point)) for bound in first], axis=1)
        useful = np.ones(self._leaves.size, bool)
        for bound, loss in zip(first, plain[4], strict=True):
            if passive and bound == Bound(bound.point):
                useful &= 2 * loss <= limits[bound] * (1 + balls.ROUNDING)
        kept = np.flatnonzero(useful)
        #: The number of nodes on each level; there is no level if there is no leaf.
        self.sizes = _level_sizes(kept.size)
        if self.sizes[1:]:  # some leaves stand twice, to fill the last level
            kept = kept[np.arange(self.sizes[-1]) * kept.size // self.sizes[-1]]
            kept = kept[_tree_order(plain.take(kept, axis=2), self.sizes[-2])]
        self._leaves = kept
        #: The options' numbers, with a row for each leaf and a column for each selection.
        self.picks: Indices = np.empty((kept.size, len(shape)), np.int32)
        for k, rows in enumerate(np.unravel_index(kept, shape) if shape else ()):
            self.picks[:, k] = np.array(selections[k].numbers)[rows]
        for k, bound in enumerate(first):
            self._keep(Bound(bound.point), plain[:, k].take(kept, axis=1))

    def balls(self, bound: Bound, level: int) -> Singles:
        """Return the balls of a level's nodes. Past the last level, return the leaves'."""
        if bound.point not in self._trees or self._trees[bound.point][0] != bound:
            self._keep(bound, self._leaf_balls(bound))
        tree = self._trees[bound.point][1]
        return tree[min(level, len(tree) - 1)]

    def _keep(self, bound: Bound, leaves: Singles) -> None:
        nodes = [balls.enclosing(leaves, size, bound.sign) for size in self.sizes[:-1]]
        self._trees[bound.point] = bound, [*nodes, leaves]

    def _leaf_balls(self, bound: Bound) -> Singles:
        ports, point = self._table.ports, bound.point
        z = (ports.source if self._port == 1 else ports.load)[point]
        at, z0 = self._phasors(point, z), abs(ports.source[point])
        if bound.port == self._port:
            return balls.reflection_discs(at, self._phasors(point, -z.conj()), bound.limit, z0)
        if bound.port:
            return balls.reflection_points(at, z0)
        if self._port == 1:
            return balls.points(Phasors(at.v.conj(), at.i.conj()), z.real, bound.sign)
        efficiency = 1.0 if ports.efficiency is None else ports.efficiency[point]
        return balls.points(at, max(z.real * efficiency, 1e-30), bound.sign)

    def _phasors(self, point: int, termination: complex) -> Phasors:
        v, i = np.array(termination), np.array(1 + 0j)
        for slot, numbers in self._selections:
            a, b, c, d, _ = self._table.matrices[slot][:, :, point].take(numbers, axis=1)
            a, d = (d, a) if self._port == 1 else (a, d)
            v, i = v[..., None], i[..., None]
            v, i = a * v + b * i, c * v + d * i
        return Phasors(v.ravel()[self._leaves], i.ravel()[self._leaves])


def _level_sizes(count: int) -> list[int]:
    """Return the number of nodes on each level. The last is `count`, or a little more."""
    if count <= ROOTS:
        return [count] if count else []
    parents = 2 ** math.ceil(math.log2(count / (1.5 * CHILDREN)))
    sizes = [parents, parents * math.ceil(count / parents)]
    while sizes[0] > ROOTS:
        sizes.insert(0, sizes[0] // CHILDREN)
    return sizes


def _tree_order(leaves: Singles, groups: int) -> Indices:
    """Halve the leaves again and again, each group along its widest coordinate, into `groups`."""
    r, x, _, _, loss = leaves
    count = len(r)
    coordinates = np.concatenate([np.log(r), x, LOSS_WEIGHT * np.log(loss[:1])])
    order = np.arange(r.shape[1])[None]
    while len(order) < groups:
        # A few members tell a group's shape well enough.
        few = coordinates[:, order[:, :: max(1, order.shape[1] // 8)].T]
        widths = np.ptp(few, axis=1)
        widths[count : 2 * count] *= np.exp(-few[:count].mean(axis=1))  # a distance is dX / R
        keys = coordinates.take(order + r.shape[1] * widths.argmax(axis=0)[:, None])
        order = np.take_along_axis(order, keys.argsort(axis=1), axis=1)
        order = np.concatenate(np.split(order, 2, axis=1))
    return order.T.ravel()
