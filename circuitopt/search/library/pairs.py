"""Going down two trees of balls together, to the pairs of leaves that no bound rules out."""

from collections.abc import Iterator, Mapping

import numpy as np

from circuitopt.arrays import Indices
from circuitopt.search.library.balls import ROUNDING, Singles, attenuation
from circuitopt.search.library.halves import Bound, Half

#: The pairs of nodes in one array operation, and the pairs of leaves in one batch.
NODE_PAIRS, LEAF_PAIRS = 16384, 32
#: All pairs of children take the first few bounds. Only those that pass take the others.
FIRST_BOUNDS = 2


def close_pairs(
    left: Half, right: Half, limits: Mapping[Bound, float]
) -> Iterator[tuple[int, Indices]]:
    """Yield the number of pairs tested and a batch of ladders' picks, the most promising first.

    `limits` has the limit on 2 / |t| for each bound. The caller may tighten it between batches.
    """
    depth, none = max(len(left.sizes), len(right.sizes)), np.empty((0, 0), int)
    stack = [(0, np.zeros((2, 1), int))] if left.sizes and right.sizes else []
    while stack:
        (level, pairs), tests = stack.pop(), list(limits.items())
        if level == depth:  # the limits may have tightened since these were tested
            pairs = _passing(left, right, depth - 1, pairs, tests)[0]
            if pairs.shape[1] > LEAF_PAIRS:
                stack.append((level, pairs[:, LEAF_PAIRS:]))
            ones, others = pairs[:, :LEAF_PAIRS]
            yield ones.size, np.hstack([left.picks[ones], right.picks[others, ::-1]])
            continue
        work = pairs.shape[1] * left.children(level) * right.children(level)
        pairs, margins = _children(left, right, level, pairs, tests[:FIRST_BOUNDS])
        pairs, margins = _passing(left, right, level, pairs, tests[FIRST_BOUNDS:], margins)
        size = NODE_PAIRS // (left.children(level + 1) * right.children(level + 1))
        if level + 1 == depth:
            size = 16 * LEAF_PAIRS
        if pairs.shape[1] > size or level + 1 == depth:
            pairs = pairs[:, margins.argsort()]
        starts = reversed(range(0, pairs.shape[1], size))
        stack += [(level + 1, pairs[:, start : start + size]) for start in starts]
        yield work, none


def _children(
    left: Half, right: Half, level: int, parents: Indices, tests: list[tuple[Bound, float]]
) -> tuple[Indices, Singles]:
    """Return the pairs of children that pass the tests, and their margins."""
    shapes = [(5, half.children(level), -1) for half in (left, right)]
    worst = np.float32(-np.inf)
    for bound, limit in tests:
        ones, others = (
            half.balls(bound, level).reshape(shape).take(own, axis=-1)
            for half, shape, own in zip((left, right), shapes, parents, strict=True)
        )
        worst = np.maximum(worst, _margins(ones[:, :, None], others[:, None], bound, limit))
    passing = np.flatnonzero(worst <= ROUNDING)
    both, parent = np.divmod(passing, parents.shape[1])
    one, other = np.divmod(both, right.children(level))
    children = parents.take(parent, axis=1)
    children[0] += one * left.size(level - 1)
    children[1] += other * right.size(level - 1)
    return children, worst.take(passing)


def _passing(
    left: Half,
    right: Half,
    level: int,
    pairs: Indices,
    tests: list[tuple[Bound, float]],
    worst: Singles | None = None,
) -> tuple[Indices, Singles]:
    """Return the pairs of nodes that pass the tests, and their margins."""
    worst = np.full(pairs.shape[1], -np.inf, np.float32) if worst is None else worst
    for bound, limit in tests:
        if not worst.size:
            break
        ones = left.balls(bound, level).take(pairs[0], axis=1)
        others = right.balls(bound, level).take(pairs[1], axis=1)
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
