"""The error functions that the engine minimises or holds below 1, and their gradients."""

import dataclasses
import math
from dataclasses import KW_ONLY, dataclass
from typing import Literal, TypeAlias

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.adjoint import Sweep, SweepSlopes
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.efficiency import Efficiency
from circuitopt.circuit.elements.lines import NEPERS_PER_DB
from circuitopt.circuit.terminations import Load, Termination
from circuitopt.specs.stability import mu, mu_slopes
from circuitopt.units import Band

#: "shortfall" is sqrt(1 - transducer gain), which is |rho| for a lossless circuit. "instability" is
#: 10 ** (-mu / 20), so that its loss in dB is the stability factor mu.
Response: TypeAlias = Literal[
    "reflection", "output reflection", "transmission", "shortfall", "instability"
]

#: Keeps powers and quotients of a vanishing response finite; it is 1200 dB down.
_LEAST = 1e-60


@dataclass(frozen=True, eq=False)
class Criterion:
    """The error ``(|response| / limit) ** power``, over `bands` and at `samples` in Hz.

    For a goal, 20 log10 of the error is minus its weighted margin in dB, so the least maximum of
    the errors is the greatest minimum of the margins. A negative power makes a lower limit.
    A `source` or a `load` replaces the circuit's own, and `efficiencies` weight the gain.
    """

    response: Response
    bands: tuple[Band, ...] = ()
    samples: tuple[float, ...] = ()
    _: KW_ONLY
    limit: float = 1.0
    power: float = 1.0
    source: Termination | None = None
    load: Load | None = None
    efficiencies: tuple[Efficiency, ...] = ()

    def __post_init__(self) -> None:
        # A band that is one frequency has no peak to look for, so it is a sample.
        points = tuple(lo for lo, hi in self.bands if lo == hi)
        object.__setattr__(self, "bands", tuple(band for band in self.bands if band.lo < band.hi))
        object.__setattr__(self, "samples", self.samples + points)

    @property
    def needs_output(self) -> bool:
        """Whether it depends on the reflection that the load sees."""
        return self.response in ("output reflection", "instability")

    def terminated(self, circuit: BaseCircuit) -> BaseCircuit:
        """Return the circuit between the source and the load for which this error is meant."""
        if self.source is None and self.load is None and not self.efficiencies:
            return circuit
        own = circuit.terminations
        return circuit.between(
            dataclasses.replace(
                own,
                source=self.source or own.source,
                load=self.load or own.load,
                efficiencies=self.efficiencies,
            )
        )

    def errors(self, sweep: Sweep, points: slice = slice(None)) -> Floats:
        """Return the error at each of the sweep's points, or at some of them."""
        size = self._size(sweep)[..., points] / self.limit
        return np.asarray(size if self.power == 1 else np.maximum(size, _LEAST) ** self.power)

    def is_saturated(self, error: float) -> bool:
        """Whether `error` means that all power is reflected, or passed, where none should be."""
        bounded = self.power > 0 and self.response != "instability"
        return bounded and math.isclose(error, self.limit**-self.power, rel_tol=1e-6)

    def residuals(
        self, sweep: Sweep, slopes: SweepSlopes, points: slice = slice(None)
    ) -> tuple[Numbers, Numbers]:
        """Return residuals whose moduli are the errors, and their derivatives."""
        if self.response not in ("reflection", "output reflection") or self.power != 1:
            return self.moduli(sweep, slopes, points)
        # Take the transmission's phase out of rho. What is left is nearly the characteristic
        # polynomial, so its linearisation holds far longer, most of all at low ripple.
        rho, d_rho = self._reflection(sweep, slopes)
        turn = sweep.phase.conj() / self.limit
        d_turned = (d_rho - 1j * rho * slopes.log_transmission.imag) * turn
        return (rho * turn)[..., points], d_turned[..., points]

    def moduli(
        self, sweep: Sweep, slopes: SweepSlopes, points: slice = slice(None)
    ) -> tuple[Floats, Floats]:
        """Return the errors and their derivatives."""
        size, errors = np.maximum(self._size(sweep), _LEAST), self.errors(sweep, points)
        if self.response == "transmission":
            d_log_size = slopes.log_transmission.real
        elif self.response == "shortfall":
            d_log_size = -((np.abs(sweep.transmission) / size) ** 2) * slopes.log_transmission.real
        elif self.response == "instability":
            d_log_size = -NEPERS_PER_DB * mu_slopes(sweep, slopes)
        else:
            rho, d_rho = self._reflection(sweep, slopes)
            d_log_size = (rho.conj() * d_rho).real / size**2
        return errors, self.power * errors * d_log_size[..., points]

    def _reflection(self, sweep: Sweep, slopes: SweepSlopes) -> tuple[Numbers, Numbers]:
        if self.response == "reflection":
            return sweep.reflection, slopes.reflection
        return sweep.mirrored.reflection, slopes.s(1, 1)

    def _size(self, sweep: Sweep) -> Floats:
        if self.response == "reflection":
            return np.abs(sweep.reflection)
        if self.response == "output reflection":
            return np.abs(sweep.mirrored.reflection)
        if self.response == "transmission":
            return np.abs(sweep.transmission)
        if self.response == "instability":
            return np.asarray(np.exp(-NEPERS_PER_DB * mu(sweep)))
        lost = 1 - np.abs(sweep.transmission) ** 2
        return np.asarray(np.sqrt(np.maximum(lost, np.abs(sweep.reflection) ** 2)))
