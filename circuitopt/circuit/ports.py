"""The points at which a circuit is swept, each with a frequency and the ports' impedances."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from circuitopt.arrays import Floats, Indices, Numbers

#: Some of the points, along the last axis.
Points: TypeAlias = slice | Indices


class Ports(NamedTuple):
    """What a circuit stands between, at the frequencies `f` in Hz.

    `impedances` has an array for each port, in ohms. `efficiency` is the share of the load's power
    that counts as delivered; None means all. Each may have a first axis for the states.
    """

    f: Floats
    impedances: tuple[Numbers, ...]
    efficiency: Floats | None = None
    #: From another frequency for each point, to the same terminations there.
    retune: "Callable[[Floats], Ports] | None" = None
    #: Each point's state, if several lie along the one axis.
    states: Indices | None = None
    #: For each point, a second frequency with which a ripple compares it.
    partners: Floats | None = None

    @property
    def source(self) -> Numbers:
        """The first port's impedance."""
        return self.impedances[0]

    @property
    def load(self) -> Numbers:
        """The last port's impedance."""
        return self.impedances[-1]

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of states, if there are any, and of frequencies."""
        return max((z.shape for z in self.impedances), key=len)

    @property
    def size(self) -> int:
        """The number of points, in all states."""
        return math.prod(self.shape)

    def retuned(self, f: Floats) -> "Ports":
        """Return the same terminations, with each point moved to its own of `f` Hz."""
        if np.array_equal(f, self.f):
            return self
        assert self.retune is not None, "only Terminations know their impedances elsewhere"
        return self.retune(f)

    def at(self, points: Points | NDArray[np.bool_]) -> "Ports":
        """Return some of the points."""

        def retune(f: Floats) -> Ports:
            whole = self.f.copy()
            whole[points] = f
            return self.retuned(whole).at(points)

        optional = self.efficiency, self.states, self.partners
        shares, states, partners = (x if x is None else x[..., points] for x in optional)
        z = tuple(z[..., points] for z in self.impedances)
        return Ports(self.f[points], z, shares, retune, states, partners)  # type: ignore[arg-type]

    @staticmethod
    def joined(parts: "Sequence[Ports]") -> "Ports":
        """Put points that have no axis of states one after another."""
        if len(parts) == 1:
            return parts[0]

        @functools.lru_cache(maxsize=16)  # an optimiser asks for the same ones at every step
        def retune(packed: bytes) -> Ports:
            pieces = np.split(np.frombuffer(packed), np.cumsum([p.f.size for p in parts[:-1]]))
            return Ports.joined(list(map(Ports.retuned, parts, pieces)))

        shares = [np.ones(p.f.size) if p.efficiency is None else p.efficiency for p in parts]
        partners = np.concatenate([p.f if p.partners is None else p.partners for p in parts])
        f, *z = map(np.concatenate, zip(*((p.f, *p.impedances) for p in parts), strict=True))
        return Ports(
            f, tuple(z), np.concatenate(shares), lambda f: retune(f.tobytes()), partners=partners
        )
