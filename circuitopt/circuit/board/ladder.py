"""The sections that the junctions' equivalent circuits are made of.

Each section's `input` maps the voltage and current at its far side to those at its near side.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from circuitopt.circuit.chain import Chain, Entry, dot, times
from circuitopt.circuit.elements.parts import ShuntPart

#: Keeps a branch that is a perfect short from being 1/0, in ohms.
_LEAST_IMPEDANCE = 1e-100


class Series(NamedTuple):
    """An impedance in ohms: that of `part`, or else of an inductor and a resistor."""

    z: Entry
    part: ShuntPart | None = None

    def input(self, v: Entry, i: Entry) -> tuple[Entry, Entry]:
        """Return the voltage and current at the near side."""
        return dot(1, v, self.z, i), i


class Shunt(NamedTuple):
    """The admittance of a capacitor and a resistor to ground, in siemens."""

    y: Entry

    def input(self, v: Entry, i: Entry) -> tuple[Entry, Entry]:
        """Return the voltage and current at the near side."""
        return v, dot(1, i, self.y, v)


class Turns(NamedTuple):
    """An ideal transformer, with `ratio` turns on the near side for each on the far side."""

    ratio: Entry

    def input(self, v: Entry, i: Entry) -> tuple[Entry, Entry]:
        """Return the voltage and current at the near side."""
        return times(self.ratio, v), times(1 / self.ratio, i)


class Segment(NamedTuple):
    """A line of `z0` ohms and `theta` radians. A negative angle shortens its neighbour."""

    z0: Entry
    theta: Entry

    def input(self, v: Entry, i: Entry) -> tuple[Entry, Entry]:
        """Return the voltage and current at the near side."""
        cos, jsin = np.cos(self.theta), 1j * np.sin(self.theta)
        return dot(cos, v, jsin * self.z0, i), dot(jsin / self.z0, v, cos, i)


class Spur(NamedTuple):
    """A ladder in shunt, whose far end is open or `grounded`."""

    ladder: "Ladder"
    grounded: bool = False

    def input(self, v: Entry, i: Entry) -> tuple[Entry, Entry]:
        """Return the voltage and current at the near side."""
        own_v, own_i = input_state(self.ladder, *self._unit_end)
        return Shunt(own_i / (own_v + _LEAST_IMPEDANCE)).input(v, i)

    def far_end(self, v: Entry) -> tuple[Entry, Entry]:
        """Return the voltage and current at the spur's own far end, with `v` across its input."""
        scale = v / (input_state(self.ladder, *self._unit_end)[0] + _LEAST_IMPEDANCE)
        return (0, scale) if self.grounded else (scale, 0)

    @property
    def _unit_end(self) -> tuple[int, int]:
        return (0, 1) if self.grounded else (1, 0)


Section: TypeAlias = Series | Shunt | Turns | Segment | Spur
Ladder: TypeAlias = Sequence[Section]


def chain(ladder: Ladder, axes: int) -> Chain:
    """Return the ABCD matrix of a ladder whose entries have at most so many axes."""
    v, i = np.eye(2).reshape(2, 2, *[1] * axes)  # both columns at once
    (a, b), (c, d) = map(np.asarray, input_state(ladder, v, i))
    return Chain(a, b, c, d)


def input_state(ladder: Ladder, v: Entry, i: Entry) -> tuple[Entry, Entry]:
    """Return the voltage and current at a ladder's near side, from those at its far side."""
    for section in reversed(ladder):
        v, i = section.input(v, i)
    return v, i
