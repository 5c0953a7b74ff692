"""Going down two trees of balls together, to the pairs of leaves that no bound rules out."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from circuitopt.arrays import Indices
from circuitopt.search.library.balls import ROUNDING, Singles, attenuation
from circuitopt.search.library.halves import Bound, Half

#: The pairs of nodes in one array operation: enough to hide numpy's overhead, and few enough for
#: the cache.
NODE_PAIRS = 65536
#: Batches of ladders start small, since the first may tighten the limits, and double up to this.
FIRST_BATCH, LARGEST_BATCH = 16, 512
#: All pairs of children are tested together until fewer than this share pass. Then those that pass
#: are picked out, which costs more for each.
SPARSE = 0.15

#: A bound, its limit, and the balls of both halves on one level.
_Test: TypeAlias = tuple[Bound, float, Singles, Singles]


def close_pairs(
    left: Half, right: Half, limits: Mapping[Bound, float], largest: int = LARGEST_BATCH
) -> Iterator[tuple[int, Indices]]:
    """Yield the number of pairs tested and a batch of ladders' picks, the most promising first.

    `limits` has the limit on 2 / |t| for each bound. The caller may tighten it between batches,
    which grow to the `largest`.
    """
    if not (left.sizes and right.sizes):
        return
    # The nodes of each half on each level, from one root. In the shorter tree, the leaves repeat.
    depth = max(len(left.sizes), len(right.sizes))
    sizes = np.array([[1, *h.sizes, *h.sizes[-1:] * depth][: depth + 1] for h in (left, right)]).T
    widths = (sizes[1:] // sizes[:-1]).prod(axis=1).tolist()

    def tests(level: int) -> Iterator[_Test]:
        for bound, limit in limits.items():
            yield bound, limit, left.balls(bound, level), right.balls(bound, level)

    stack, batch = [(0, np.zeros((2, 1), int))], FIRST_BATCH
    while stack:
        level, pairs = stack.pop()
        if level == depth:  # the limits may have tightened since these were tested
            pairs, _ = _passing(pairs, np.full(pairs.shape[1], -1, np.float32), tests(depth - 1))
            if pairs.shape[1] > batch:
                stack.append((level, pairs[:, batch:]))
            ones, others = pairs[:, :batch]
            batch = min(2 * batch, largest) if ones.size == batch else batch
            yield ones.size, np.hstack([left.picks[ones], right.picks[others, ::-1]])
            continue
        work, size = pairs.shape[1] * widths[level], largest
        pairs, margins = _children(pairs, sizes[level].tolist(), tests(level))
        if level + 1 < depth:
            size = NODE_PAIRS // widths[level + 1]
        if margins.size > size or level + 1 == depth:
            pairs = pairs.take(margins.argsort(), axis=1)
        starts = reversed(range(0, margins.size, size))
        stack += [(level + 1, pairs[:, start : start + size]) for start in starts]
        yield work, np.empty((0, 0), int)


def _children(
    parents: Indices, sizes: Sequence[int], tests: Iterator[_Test]
) -> tuple[Indices, Singles]:
    """Return the pairs of children that pass, and their margins; `sizes` counts the parents."""
    worst: Singles = np.full(1, -1, np.float32)
    for bound, limit, first, second in tests:
        ones = first.reshape(5, -1, 1, sizes[0]).take(parents[0], axis=-1)
        others = second.reshape(5, 1, -1, sizes[1]).take(parents[1], axis=-1)
        worst = np.maximum(worst, _margins(ones, others, bound, limit))
        if np.count_nonzero(passes := worst <= ROUNDING) < SPARSE * worst.size:
            break
    passing = np.flatnonzero(passes)
    both = passing // parents.shape[1]
    one = both // worst.shape[1]
    children = parents.take(passing - both * parents.shape[1], axis=1)
    children[0] += one * sizes[0]
    children[1] += (both - one * worst.shape[1]) * sizes[1]
    return _passing(children, worst.take(passing), tests)


def _passing(pairs: Indices, worst: Singles, tests: Iterator[_Test]) -> tuple[Indices, Singles]:
    """Return the pairs of nodes that pass, and the worst of their margins so far and here."""
    while worst.size and (test := next(tests, None)):
        bound, limit, first, second = test
        ones, others = first.take(pairs[0], axis=1), second.take(pairs[1], axis=1)
        worst = np.maximum(worst, _margins(ones, others, bound, limit))
        passing = np.flatnonzero(worst <= ROUNDING)
        pairs, worst = pairs.take(passing, axis=1), worst.take(passing)
    return pairs, worst


def _margins(ones: Singles, others: Singles, bound: Bound, limit: float) -> Singles:
    """Return the share by which each pair's bound is past the limit."""
    with np.errstate(over="ignore"):
        margins = attenuation(ones, others)
        margins *= bound.sign / limit
    margins -= bound.sign
    return margins
