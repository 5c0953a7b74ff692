"""One slot of many ladders of library parts, for the goals that look inside a circuit."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Indices, Numbers
from circuitopt.circuit.dual import Dual
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.connected import Pair
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.circuit.noise import excess_correlation
from circuitopt.circuit.stage import ElementStage, MixedStage
from circuitopt.circuit.stress import Ends, Stress


class Options:
    """A slot's `elements` at some points, where `values` gives each one's parameters."""

    def __init__(
        self, elements: Sequence[Element], values: Callable[[Element], Sequence[Floats]]
    ) -> None:
        self.elements, self._values = elements, values
        self._matrices: dict[bytes, Numbers] = {}

    def stage(self, number: int) -> ElementStage:
        """Return the numbered option."""
        element = self.elements[number]
        return ElementStage(element, list(map(Dual, self._values(element))))

    def matrices(self, numbers: Indices, f: Floats) -> Numbers:
        """Return the rows a, b, c and d of some options. Each is evaluated once, when needed."""
        if f.tobytes() not in self._matrices:
            self._matrices[f.tobytes()] = np.full((4, len(self.elements), f.size), np.nan, complex)
        known = self._matrices[f.tobytes()]
        for number in np.unique(numbers[np.isnan(known[0, numbers, 0])]):
            for row, entry in zip(known, self.stage(number).chain_matrix(f), strict=True):
                row[number] = entry.value
        return known[:, numbers]


class Picked(NamedTuple):
    """The options that the ladders of a batch have in one slot. See `stage.Stage`."""

    options: Options
    numbers: Indices

    def chain_matrix(self, f: Floats) -> list[Dual]:
        """Return the entries a, b, c and d."""
        return list(map(Dual, self.options.matrices(self.numbers, f)))

    def stresses(self, f: Floats, ends: Ends) -> list[Stress]:
        """Return the stress of each component. A single part's follows from its mounting alone."""
        first = self.options.elements[0]
        if isinstance(first.element if isinstance(first, Pair) else first, Mounted):
            return self.options.stage(0).stresses(f, ends)
        members = [
            (np.flatnonzero(self.numbers == number), self.options.stage(number))
            for number in np.unique(self.numbers)
        ]
        return MixedStage(members, (self.numbers.size, f.size)).stresses(f, ends)

    def excess_correlation(self, f: Floats) -> Numbers | None:
        """Return the noise of a block, which is always the only option of its slot."""
        return excess_correlation(self.options.elements[0], f)
