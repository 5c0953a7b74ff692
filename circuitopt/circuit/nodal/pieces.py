"""The response of a circuit that is too large to be held at all its frequencies at once."""

from collections.abc import Callable, Sequence

import numpy as np

from circuitopt.arrays import Numbers
from circuitopt.circuit.response import Response


class PiecewiseResponse(Response):
    """Sweeps its `pieces`, runs of the frequencies, anew for each thing that it is asked."""

    def __init__(self, pieces: Sequence[Callable[[], Response]]) -> None:
        self._pieces = pieces
        self._known: dict[object, Numbers] = {}

    def s(self, to: int, source: int) -> Numbers:
        """Return an S-parameter."""
        return self._joined((to, source), lambda piece: piece.s(to, source))

    def voltage(self, node: str, source: int) -> Numbers:
        """Return a node's voltage."""
        return self._joined((node, source), lambda piece: piece.voltage(node, source))

    @property
    def phase(self) -> Numbers:
        """The phase of the S-parameters' common denominator."""
        return self._joined("phase", lambda piece: piece.phase)

    def _joined(self, key: object, read: Callable[[Response], Numbers]) -> Numbers:
        if key not in self._known:
            self._known[key] = np.concatenate([read(sweep()) for sweep in self._pieces], axis=-1)
        return self._known[key]
