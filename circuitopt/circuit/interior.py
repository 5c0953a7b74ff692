"""What a circuit's S-parameters do not tell: its parts' stress, its noise, its other frequencies.

Every evaluator's `Response` opens into an `Interior`. It evaluates the elements again, at just the
points that ask, so a circuit without such goals pays nothing. The results are `Dual` numbers, which
have slopes if those were asked for.
"""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.dual import Dual
from circuitopt.circuit.ports import Ports
from circuitopt.circuit.stage import Stage
from circuitopt.circuit.stress import Ends, Stress


@dataclass
class Interior(ABC):
    """The `stages` of a circuit between `ports`. `shape` is that of its response.

    Ports are counted from 0. `variables` is the number of rows that any slopes have.
    """

    stages: Sequence[Stage]
    ports: Ports
    shape: tuple[int, ...]
    variables: int

    @abstractmethod
    def transmission(self, f: Floats, to: int, source: int) -> Dual:
        """Return an S-parameter with each point moved to its own of `f` Hz."""

    @abstractmethod
    def ends(self) -> Sequence[Ends]:
        """Return the state at each stage's ports, for 1 W available at the first port."""

    @abstractmethod
    def noise_weights(self, to: int, source: int) -> Iterator[tuple[Dual, Dual]]:
        """Yield what a noise voltage and a noise current at each stage's input count for.

        That is the source's EMF that has the same effect, over the root of its resistance.
        """

    def stresses(self) -> list[Stress]:
        """Return the stress of each component, for 1 W available at the first port."""
        return [each for stresses in self._stresses_by_stage() for each in stresses]

    def _stresses_by_stage(self) -> list[Sequence[Stress]]:
        pairs = zip(self.stages, self.ends(), strict=True)
        return [stage.stresses(self.ports.f, ends) for stage, ends in pairs]

    def excess_noise(self, to: int, source: int) -> Dual:
        """Return what blocks with noise data add to the noise factor, beyond their loss."""
        matrices = [stage.excess_correlation(self.ports.f) for stage in self.stages]
        while matrices and matrices[-1] is None:  # so that no further weights are computed
            matrices.pop()
        total = Dual(0)
        for matrix, (p, q) in zip(matrices, self.noise_weights(to, source), strict=False):
            if matrix is not None:
                (volts, cross), (_, amps) = matrix
                total += p.squared() * volts.real + q.squared() * amps.real
                total += (p * q.conj() * (2 * cross)).real
        return total

    def jacobian(self, quantity: Dual) -> Floats:
        """Return a real quantity's slopes, with a row for each variable."""
        return quantity.jacobian((self.variables, *self.shape))


class CascadeInterior(Interior):
    """Stages in a chain. Its one path runs from the source to the load."""

    def transmission(self, f: Floats, to: int, source: int) -> Dual:
        """Return the transmission with each point moved to its own of `f` Hz."""
        ports = self.ports.retuned(f)
        return self._states(ports)[-1][1] * Dual(np.sqrt(np.maximum(ports.load.real, 0)))

    def ends(self) -> list[Ends]:
        """Return the state at each stage's ports, for 1 W available from the source."""
        states = self._states(self.ports)
        return [Ends((v, w), (i, -j)) for (v, i), (w, j) in itertools.pairwise(states)]

    def noise_weights(self, to: int, source: int) -> Iterator[tuple[Dual, Dual]]:
        """Yield the row (1, Zs) / sqrt(Rs), times the matrices of all the stages before each."""
        root = np.sqrt(self.ports.source.real)
        p, q = Dual(1 / root), Dual(self.ports.source / root)
        for stage in self.stages:
            yield p, q
            a, b, c, d = stage.chain_matrix(self.ports.f)
            p, q = p * a + q * c, p * b + q * d

    def _states(self, ports: Ports) -> list[tuple[Dual, Dual]]:
        """Return the voltage and the onward current at each node, from the source to the load."""
        i = Dual(np.ones(self.shape, complex))
        v = i * ports.load
        states = [(v, i, 1.0)]
        for stage in reversed(self.stages):
            a, b, c, d = stage.chain_matrix(ports.f)
            v, i = a * v + b * i, c * v + d * i
            rescale = 1 / (np.abs(v.value) + np.abs(i.value))  # or they could overflow
            v, i = v * rescale, i * rescale
            states.append((v, i, rescale))
        drive = Dual(2 * np.sqrt(np.maximum(ports.source.real, 0))) / (v + i * ports.source)
        driven = []
        for v, i, rescale in reversed(states):
            driven.append((v * drive, i * drive))
            drive *= rescale
        return driven
