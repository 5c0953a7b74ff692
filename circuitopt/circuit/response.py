"""What the evaluator of any circuit gives: S-parameters, and their derivatives.

The waves are power waves, against each port's own termination. Ports are counted from 0 here. The
last axis of every array is that of the frequencies, and any before it are a batch of circuits or
the states of a load. Nothing is computed until it is asked for.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Protocol, Self, TypeAlias

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.chain import Entry, nonzero
from circuitopt.circuit.interior import Interior
from circuitopt.circuit.ports import Points as Points

#: From some points of a response, and whether slopes are wanted, to the interior there.
Opener: TypeAlias = Callable[[Points, bool], Interior]

#: The entries in one array operation: enough to hide numpy's overhead, few enough for the cache.
BATCH_POINTS = 8000

# glibc gives freed memory back to the system, and then faults it in again for the next batch, which
# can take longer than the sums. Once one large block has been freed, it keeps twice that much.
np.empty(64 * BATCH_POINTS, dtype=complex)


def batches(count: int, points: int) -> Iterator[slice]:
    """Split `count` circuits, each at `points` frequencies, into batches."""
    size = max(1, BATCH_POINTS // points)
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


class Response(ABC):
    """A circuit's state between its terminations."""

    _opener: Opener

    @abstractmethod
    def s(self, to: int, source: int) -> Numbers:
        """Return the wave that leaves the port `to`, for a unit wave into the port `source`."""

    @property
    @abstractmethod
    def phase(self) -> Numbers:
        """A unit phasor that turns by half a circle across every resonance, however narrow.

        It is the phase of the denominator that all the S-parameters share. With it taken out, a
        reflection is nearly a polynomial.
        """

    def voltage(self, node: str, source: int) -> Numbers:
        """Return a node's RMS voltage for 1 W available at a port, if the nodes have names."""
        raise KeyError(node)

    def opened_by(self, opener: Opener) -> Self:
        """Learn, from the evaluator that made this response, how to look inside its circuit."""
        self._opener = opener
        return self

    def interior(self, *, with_slopes: bool = False) -> Interior:
        """Return a view of the parts' stress, of the noise, and of neighbouring frequencies."""
        return self._opener(slice(None), with_slopes)

    def at(self, points: Points) -> "Response":
        """Return the response at some of its points."""
        if _is_all(points):
            return self
        return _PartialResponse(self, points).opened_by(self._opener_at(points))

    def _opener_at(self, points: Points) -> Opener:
        """Return the opener of a part, of which only the whole is asked for."""
        return lambda _, with_slopes: self._opener(points, with_slopes)


class Slopes(ABC):
    """The derivatives of a `response`. Each array has a row for each variable."""

    response: Response

    @abstractmethod
    def s(self, to: int, source: int) -> Numbers:
        """Return the derivatives of ``response.s(to, source)``."""

    def voltage(self, node: str, source: int) -> Numbers:
        """Return the derivatives of ``response.voltage(node, source)``."""
        raise KeyError(node)

    def log_s(self, to: int, source: int) -> Numbers:
        """Return the derivatives of its logarithm."""
        return self.s(to, source) / nonzero(self.response.s(to, source))

    @property
    def phase(self) -> Entry:
        """The derivatives of the angle of `response.phase`.

        They speed the optimiser up, but change no modulus. So 0 will do, where they are costly.
        """
        return 0

    def at(self, points: Points) -> "Slopes":
        """Return the derivatives at some of the points."""
        return self if _is_all(points) else _PartialSlopes(self, points)


class _PartialResponse(Response):
    def __init__(self, whole: Response, points: Points) -> None:
        self._whole, self._points = whole, points

    def s(self, to: int, source: int) -> Numbers:
        return self._whole.s(to, source)[..., self._points]

    def voltage(self, node: str, source: int) -> Numbers:
        return self._whole.voltage(node, source)[..., self._points]

    @property
    def phase(self) -> Numbers:
        return self._whole.phase[..., self._points]


class _PartialSlopes(Slopes):
    def __init__(self, whole: Slopes, points: Points) -> None:
        self._whole, self._points, self.response = whole, points, whole.response.at(points)

    def s(self, to: int, source: int) -> Numbers:
        return self._whole.s(to, source)[..., self._points]

    def voltage(self, node: str, source: int) -> Numbers:
        return self._whole.voltage(node, source)[..., self._points]

    def log_s(self, to: int, source: int) -> Numbers:
        return self._whole.log_s(to, source)[..., self._points]

    @property
    def phase(self) -> Entry:
        whole = self._whole.phase
        return whole[..., self._points] if isinstance(whole, np.ndarray) else whole


def _is_all(points: Points) -> bool:
    return isinstance(points, slice) and points == slice(None)


class Evaluator(Protocol):
    """A circuit that is ready to be swept at some frequencies, for any values of its variables.

    Values have a row for each variable, and each row broadcasts with the frequencies: shape (n, 1)
    is one circuit, (n, circuits, 1) is a batch, and (n, len(f)) is another circuit at every
    frequency. If the ports have states, those are the response's last axis but one.
    """

    @property
    def size(self) -> int:
        """The number of entries in one circuit's response."""

    def sweep(self, values: Floats | None = None) -> Response:
        """Return the response; by default, for the variables' own values."""

    def linearise(self, values: Floats | None = None) -> tuple[Response, Slopes]:
        """Return the response and its derivatives."""
