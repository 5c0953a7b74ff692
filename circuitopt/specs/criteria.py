"""The error functions that the engine minimises, and their gradients."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.adjoint import Linearised, Sweep
from circuitopt.units import Band

#: Keeps powers and quotients of a vanishing response finite; it is 1200 dB down.
_LEAST = 1e-60


@dataclass(frozen=True, eq=False)
class Criterion:
    """The error ``(|response| / limit) ** power``, over `bands` or at `samples` in Hz.

    The response "shortfall" is sqrt(1 - transducer gain), which is |rho| for a lossless circuit.
    For a goal, 20 log10 of the error is minus its weighted margin in dB, so the least maximum of
    the errors is the greatest minimum of the margins. A negative power makes a lower limit.
    """

    response: Literal["reflection", "transmission", "shortfall"]
    bands: tuple[Band, ...] = ()
    samples: tuple[float, ...] = ()
    limit: float = 1.0
    power: float = 1.0

    def errors(self, sweep: Sweep | Linearised) -> Floats:
        """Return the error at each of the sweep's points."""
        size = self._size(sweep) / self.limit
        return np.asarray(size if self.power == 1 else np.maximum(size, _LEAST) ** self.power)

    def is_saturated(self, error: float) -> bool:
        """Whether `error` means that all power is reflected, or passed, where none should be."""
        return self.power > 0 and math.isclose(error, self.limit**-self.power, rel_tol=1e-6)

    def residuals(self, at: Linearised) -> tuple[Numbers, Numbers]:
        """Return residuals whose moduli are the errors, and their derivatives."""
        if self.response == "reflection" and self.power == 1:
            # Take the transmission's phase out of rho. What is left is nearly the characteristic
            # polynomial, so its linearisation holds far longer, most of all at low ripple.
            turn = at.phase.conj() / self.limit
            slopes = at.d_reflection - 1j * at.reflection * at.d_log_transmission.imag
            return at.reflection * turn, slopes * turn
        size, errors = np.maximum(self._size(at), _LEAST), self.errors(at)
        if self.response == "reflection":
            d_log_size = (at.reflection.conj() * at.d_reflection).real / size**2
        elif self.response == "transmission":
            d_log_size = at.d_log_transmission.real
        else:
            d_log_size = -((np.abs(at.transmission) / size) ** 2) * at.d_log_transmission.real
        return errors, self.power * errors * d_log_size

    def _size(self, sweep: Sweep | Linearised) -> Floats:
        if self.response == "reflection":
            return np.abs(sweep.reflection)
        if self.response == "transmission":
            return np.abs(sweep.transmission)
        lost = 1 - np.abs(sweep.transmission) ** 2
        return np.asarray(np.sqrt(np.maximum(lost, np.abs(sweep.reflection) ** 2)))
