"""One place of a circuit, or of a batch of circuits, as a look inside it needs it."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from circuitopt.arrays import Floats, Indices, Numbers
from circuitopt.circuit.dual import Dual
from circuitopt.circuit.element import Element
from circuitopt.circuit.noise import excess_correlation
from circuitopt.circuit.stress import Ends, Stress, chain_matrix, stresses


class Stage(Protocol):
    """What stands in one place. Each method takes a frequency for each point, in Hz."""

    def chain_matrix(self, f: Floats) -> Sequence[Dual]:
        """Return the entries a, b, c and d."""

    def stresses(self, f: Floats, ends: Ends) -> Sequence[Stress]:
        """Return the stress of each component, given the state at the ports."""

    def excess_correlation(self, f: Floats) -> Numbers | None:
        """Return the noise beyond that of its loss. See `noise.excess_correlation`."""


class ElementStage(NamedTuple):
    """One element, with the `values` of its parameters. See `Stage`."""

    element: Element
    values: Sequence[Dual]

    def chain_matrix(self, f: Floats) -> list[Dual]:
        """Return the entries a, b, c and d."""
        return chain_matrix(self.element, f, self.values)

    def stresses(self, f: Floats, ends: Ends) -> list[Stress]:
        """Return the stress of each component."""
        return stresses(self.element, f, self.values, ends)

    def excess_correlation(self, f: Floats) -> Numbers | None:
        """Return the noise beyond that of its loss."""
        return excess_correlation(self.element, f)


class MixedStage:
    """A place in a batch of `shape`, where each of some `members` has some rows. See `Stage`."""

    def __init__(self, members: Sequence[tuple[Indices, Stage]], shape: tuple[int, int]) -> None:
        self._members, self._shape = members, shape

    def chain_matrix(self, f: Floats) -> list[Dual]:
        """Return the entries a, b, c and d."""
        return self._joined([member.chain_matrix(f) for _, member in self._members])

    def stresses(self, f: Floats, ends: Ends) -> list[Stress]:
        """Return as many stresses as any row has components. Those that a row lacks are 0."""
        found = [
            member.stresses(f, Ends(*([each.rows(rows) for each in side] for side in ends)))
            for rows, member in self._members
        ]
        absent = Stress(Dual(0.0), Dual(0.0), Dual(0.0))
        return [Stress(*self._joined(x)) for x in itertools.zip_longest(*found, fillvalue=absent)]

    def excess_correlation(self, f: Floats) -> Numbers | None:
        """Return the noise beyond that of the loss, if any row has some."""
        whole = None
        for rows, member in self._members:
            if (own := member.excess_correlation(f)) is not None:
                whole = np.zeros((2, 2, *self._shape), complex) if whole is None else whole
                whole[:, :, rows] = own[:, :, None]
        return whole

    def _joined(self, by_member: Sequence[Sequence[Dual]]) -> list[Dual]:
        rows = [own for own, _ in self._members]
        return [
            Dual.from_rows(list(zip(rows, entry, strict=True)), self._shape)
            for entry in zip(*by_member, strict=True)
        ]
