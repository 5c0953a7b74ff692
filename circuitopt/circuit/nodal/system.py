"""The nodal equations: their pattern, one factorisation for each frequency, and their solutions.

All quantities are in volts, with currents multiplied by the reference impedance. A branch with the
incident waves a has the terminal voltages V = (I + S) a, and draws the currents 2a - V. Where I + S
can be inverted, a is eliminated, which leaves the admittance matrix 2 (I + S)^-1 - I and no unknown
but the node voltages. A branch that is nearly a short at some frequency, such as a half-wave line,
an ideal transformer or a coil at 0 Hz, has no admittance, and keeps its waves as further unknowns.

The unknowns are ordered by reverse Cuthill-McKee, so that the matrix is banded. The matrices of all
the frequencies lie along the diagonal of one band, which LAPACK factorises in a single call.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from circuitopt.arrays import Indices, Numbers

#: A branch keeps its waves if an admittance would be larger than this, in units of 1/50 ohm. A
#: higher limit gives smaller systems, and a rounding error of about 1e-16 times the limit.
LARGEST_ADMITTANCE = 4e3
#: Each branch loses this share of a wave, so that rounding cannot make a short or open active.
ROUNDING = 2e-15
#: The patterns that one topology remembers, each for another choice of the branches with waves.
_PATTERNS = 32


class Stamps(NamedTuple):
    """Like branches as they enter the matrix, on the axes (port, port, branch) and the points'.

    `matrix` is (I + S)^-1, or I + S for a branch that is `kept`, with its waves as unknowns.
    """

    matrix: Numbers
    kept: NDArray[np.bool_]

    @property
    def is_symmetric(self) -> bool:
        """Whether the branches are exactly reciprocal."""
        pairs = itertools.combinations(range(len(self.matrix)), 2)
        return all((self.matrix[i, j] == self.matrix[j, i]).all() for i, j in pairs)

    def denominator(self) -> Numbers:
        """Return the phase that these branches add to the determinant's, as unit phasors.

        The two together are the phase of the S-parameters' common denominator, whichever branches
        are kept: that of det(I + S) if it was divided out, and that of a two-port's 1 / S21.
        """
        count, kept = len(self.matrix), self.kept[:, None, None, None]
        if count == 1:
            parts = np.where(kept, self.matrix[0, 0], -1)
        elif count == 2:
            parts = np.where(kept, 1, -1) * self.matrix[1, 0]
        else:
            parts = np.where(kept, 1, np.linalg.det(-np.moveaxis(self.matrix, (0, 1), (-2, -1))))
        return np.asarray(np.sign(np.where(parts == 0, 1, parts)).prod(axis=0).conj())


def stamps(s: Numbers) -> Stamps:
    """Decide for each branch whether its waves can be eliminated."""
    count, branches = s.shape[1:3]
    matrix = np.multiply(s, 1 - ROUNDING, order="C")
    matrix.reshape(count**2, -1)[:: count + 1] += 1
    with np.errstate(all="ignore"):
        inverse = _inverse(matrix)
        sizes = np.abs(inverse.view(float)).reshape(count**2, branches, -1)
    if sizes.max() < LARGEST_ADMITTANCE / 2:
        return Stamps(inverse, np.zeros(branches, bool))
    kept = ~(sizes.max(axis=0).max(axis=1) < LARGEST_ADMITTANCE / 2)
    inverse[:, :, kept] = matrix[:, :, kept]
    return Stamps(inverse, kept)


def _inverse(matrix: Numbers) -> Numbers:
    """Invert on the first two axes. A singular matrix gives huge entries, or NaN."""
    if len(matrix) == 1:
        return np.ascontiguousarray(1 / matrix)
    if len(matrix) == 2:
        scale = 1 / (matrix[0, 0] * matrix[1, 1] - matrix[0, 1] * matrix[1, 0])
        inverse: Numbers = np.multiply(matrix[::-1, ::-1].swapaxes(0, 1), scale, order="C")
        inverse.reshape(4, -1)[1:3] *= -1
        return inverse
    nudged = np.moveaxis(matrix, (0, 1), (-2, -1)) + 1e-30j * np.eye(len(matrix))
    return np.ascontiguousarray(np.moveaxis(np.linalg.inv(nudged), (-2, -1), (0, 1)))


class Topology:
    """Groups of branches among the nodes numbered below `ground`.

    Each of `terminals` holds a group's node numbers, on the axes (plus or minus, port, branch).
    """

    def __init__(self, terminals: Sequence[Indices], ground: int) -> None:
        self.terminals, self.ground = terminals, ground
        self.nodes: Indices = np.setdiff1d(np.concatenate([t.ravel() for t in terminals]), ground)
        self._patterns: dict[bytes, Pattern] = {}

    def pattern(self, kept: Sequence[NDArray[np.bool_]]) -> "Pattern":
        """Return the matrix's pattern, if the branches marked in `kept` have their waves in it."""
        if (key := b"".join(each.tobytes() for each in kept)) not in self._patterns:
            if len(self._patterns) == _PATTERNS:
                self._patterns.clear()
            self._patterns[key] = Pattern(self, kept)
        return self._patterns[key]


class Pattern:
    """Where each unknown stands, and which entries of the stamps add up in each place of the band.

    `nodes` and `waves` give the unknowns' positions. What is no unknown has the position `size`.
    """

    def __init__(self, topology: Topology, kept: Sequence[NDArray[np.bool_]]) -> None:
        counts = [t.shape[1] * own.sum() for t, own in zip(topology.terminals, kept, strict=True)]
        self.size = size = int(topology.nodes.size + sum(counts))
        nodes = np.full(max(topology.ground, *topology.nodes[-1:]) + 1, size)
        nodes[topology.nodes] = np.arange(topology.nodes.size)
        waves, terms, unknown, entry = [], list[Numbers](), topology.nodes.size, 1
        for terminals, own, count in zip(topology.terminals, kept, counts, strict=True):
            waves.append(np.full(terminals.shape[1:], size))
            waves[-1][:, own] = unknown + np.arange(count).reshape(len(waves[-1]), -1)
            terms += _terms(nodes[terminals], waves[-1], own, entry)
            unknown, entry = unknown + count, entry + terminals.shape[1] * waves[-1].size
        table = np.concatenate(terms, axis=1)
        rows, columns, entries, weights = table[:, (table[:2] < size).all(axis=0) & (table[3] != 0)]
        graph = scipy.sparse.csr_array((np.ones(rows.size), (rows, columns)), shape=(size, size))
        position = np.append(
            np.argsort(scipy.sparse.csgraph.reverse_cuthill_mckee(graph, symmetric_mode=True)), size
        )
        self.nodes, self.waves = position[nodes], [position[each] for each in waves]
        #: For each group, the positions of its terminals' nodes, and whether it keeps any waves.
        self.terminals = [self.nodes[each] for each in topology.terminals]
        self.keeps = [bool(count) for count in counts]
        rows, columns = position[rows], position[columns]
        self.width = int(np.abs(rows - columns).max())
        #: LAPACK stores this many diagonals: the band's, and room for what pivoting fills in.
        self.height = 3 * self.width + 1
        places = columns * self.height + 2 * self.width + rows - columns
        self.places, place = np.unique(places, return_inverse=True)
        shape = self.places.size, entry
        self.sums = scipy.sparse.csr_array((weights.astype(float), (place, entries)), shape=shape)


def _terms(ends: Indices, waves: Indices, kept: NDArray[np.bool_], first: int) -> list[Numbers]:
    """Return a group's terms of the matrix, as columns of (row, column, entry, weight).

    The entries of its stamps are numbered from `first`. Entry 0 is the constant 1.
    """
    count, sign = len(waves), np.array([1, -1])[:, None, None]
    entries = first + np.arange(count * waves.size).reshape(count, *waves.shape)
    rows, columns = ends[:, None, :, None], ends[None, :, None, :]
    signs = (sign[:, None] * sign)[..., None]
    terms: list[tuple[ArrayLike, ...]] = [
        (rows, columns, entries, 2 * signs * ~kept),
        (ends[:, None], ends, 0, -sign[:, None] * sign),
        (ends, waves, 0, 2 * sign),
        (waves, ends, 0, 2 * sign),
        (waves[:, None], waves, entries, -2),
    ]
    return [np.array(np.broadcast_arrays(*term)).reshape(4, -1) for term in terms]


class System:
    """The factorised equations at points of the given `shape`."""

    def __init__(
        self, topology: Topology, groups: Sequence[Stamps], shape: tuple[int, ...]
    ) -> None:
        self.groups, self.shape = groups, shape
        self.pattern = pattern = topology.pattern([group.kept for group in groups])
        points, width = math.prod(shape), pattern.width
        entries, start = np.empty((pattern.sums.shape[1], *shape), complex), 1
        entries[0] = 1
        for matrix, _ in groups:
            rows = matrix.reshape(-1, *matrix.shape[3:])
            entries[start : start + len(rows)], start = rows, start + len(rows)
        sums = pattern.sums @ entries.reshape(-1, points).view(float)
        band = np.zeros((points, pattern.size * pattern.height), complex)
        band[:, pattern.places] = sums.view(complex).T
        band = band.reshape(-1, pattern.height).T
        self._factors, self._pivots, _ = scipy.linalg.lapack.zgbtrf(
            band, width, width, overwrite_ab=True
        )
        # An island between capacitors has no defined voltage at 0 Hz. No port sees that voltage,
        # so a pivot the size of rounding may settle it.
        diagonal = self._factors[2 * width]
        diagonal[np.abs(diagonal) < ROUNDING / 10] = ROUNDING

    @cached_property
    def is_reciprocal(self) -> bool:
        """Whether the matrix is symmetric, which makes the circuit its own adjoint."""
        return all(group.is_symmetric for group in self.groups)

    def determinant(self) -> Numbers:
        """Return the determinant's phase, as unit phasors."""
        pivots = self._factors[2 * self.pattern.width]
        pivots = np.where(self._pivots == np.arange(pivots.size), pivots, -pivots)
        return np.asarray(np.sign(pivots).reshape(*self.shape, -1).prod(axis=-1))

    def solve(
        self,
        currents: dict[int, float],
        *,
        adjoint: bool,
        emfs: Mapping[int, Numbers] | None = None,
    ) -> "State":
        """Return the state that `currents` into some nodes set up, or that of the adjoint circuit.

        `emfs` stand in series with the terminals of numbered groups, each of which must be one
        branch that keeps its waves.
        """
        pattern = self.pattern
        right = np.zeros((*self.shape, pattern.size), complex)
        for node, current in currents.items():
            if pattern.nodes[node] < pattern.size:
                right[..., pattern.nodes[node]] = current
        for group, emf in (emfs or {}).items():
            right[..., pattern.waves[group][:, 0]] = 2 * np.moveaxis(emf, 0, -1)
        widths = pattern.width, pattern.width
        found, _ = scipy.linalg.lapack.zgbtrs(
            self._factors, *widths, right.reshape(-1, 1), self._pivots, int(adjoint), overwrite_b=1
        )
        unknowns = np.zeros((pattern.size + 1, math.prod(self.shape)), complex)
        unknowns[:-1] = found.reshape(-1, pattern.size).T
        return State(self, unknowns.reshape(-1, *self.shape), adjoint)


class State:
    """One solution of a system. Its arrays end in the axes (circuit, state, frequency)."""

    def __init__(self, system: System, unknowns: Numbers, adjoint: bool) -> None:
        self._system, self._unknowns, self._adjoint = system, unknowns, adjoint
        self._waves: dict[int, Numbers] = {}

    def voltages(self, nodes: Indices | int) -> Numbers:
        """Return the voltages of the numbered nodes."""
        return np.asarray(self._unknowns[self._system.pattern.nodes[nodes]])

    def waves(self, group: int) -> Numbers:
        """Return the waves into a group's branches, on the axes (port, branch)."""
        if group not in self._waves:
            pattern, (matrix, kept) = self._system.pattern, self._system.groups[group]
            ends = self._unknowns.take(pattern.terminals[group], axis=0)
            matrix = matrix.swapaxes(0, 1) if self._adjoint else matrix
            waves = (matrix * (ends[0] - ends[1])).sum(axis=1)
            if pattern.keeps[group]:
                waves[:, kept] = self._unknowns[pattern.waves[group][:, kept]]
            self._waves[group] = waves
        return self._waves[group]
