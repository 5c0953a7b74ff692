"""The error functions that the engine minimises or holds below 1, and their gradients."""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.efficiency import Efficiency
from circuitopt.circuit.ports import Ports
from circuitopt.circuit.response import Response, Slopes
from circuitopt.circuit.terminations import Load, Termination, Terminations
from circuitopt.specs.measure import LEAST_MAGNITUDE, Measure
from circuitopt.units import Band


@dataclass(frozen=True, eq=False)
class Criterion:
    """The error ``(measure's ratio to limit) ** power``, over `bands` and at `samples` in Hz.

    For a goal, 20 log10 of the error is minus its weighted margin in dB, so the least maximum of
    the errors is the greatest minimum of the margins. A negative power makes a lower limit.
    A `source` replaces what ends port 1, and a `load` port 2. `efficiencies` weight the gain.
    """

    measure: Measure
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
    def is_upper_limit(self) -> bool:
        """Whether the measure is to stay below the limit."""
        return self.power > 0

    def frequencies(self, grid: Callable[[Band], Floats]) -> Floats:
        """Return its samples, and the frequencies that `grid` gives for each of its bands."""
        return np.concatenate([self.samples, *map(grid, self.bands)])

    def first_points(self, terminations: Terminations, f: Floats) -> Ports:
        """Return an optimiser's first samples: `f` Hz, in each state."""
        return terminations.flat_ports(f)

    def levels(self, shown: Floats) -> list[tuple[float, bool]]:
        """Return the lines that a drawn curve must keep to, and whether each lies above it."""
        return [(float(self.measure.shown(self.limit)), self.is_upper_limit)]

    def terminated(self, circuit: BaseCircuit) -> BaseCircuit:
        """Return the circuit between the source and the load for which this error is meant."""
        if self.source is None and self.load is None and not self.efficiencies:
            return circuit
        ends = list(circuit.terminations.by_port)
        if self.source is not None:
            ends[0] = Load((self.source,))
        if self.load is not None and len(ends) > 1:
            ends[1] = self.load
        own = circuit.terminations.with_ends(ends)
        return circuit.between(dataclasses.replace(own, efficiencies=self.efficiencies))

    def errors(self, response: Response) -> Floats:
        """Return the error at each of the response's points."""
        return self.errors_of(self.measure.values(response))

    def is_saturated(self, error: float) -> bool:
        """Whether `error` means that all power is reflected, or passed, where none should be."""
        return self.is_upper_limit and math.isclose(
            error, float(self.errors_of(np.array(self.measure.ceiling))), rel_tol=1e-6
        )

    def residuals(self, response: Response, slopes: Slopes) -> tuple[Numbers, Numbers]:
        """Return residuals whose moduli are the errors, and their derivatives."""
        return self._phasors(response, slopes) or self.moduli(response, slopes)

    def moduli(self, response: Response, slopes: Slopes) -> tuple[Floats, Floats]:
        """Return the errors and their derivatives."""
        return self._moduli(
            self.measure.values(response), self.measure.log_slopes(response, slopes)
        )

    def rows(self, response: Response, slopes: Slopes) -> tuple[Floats, Floats]:
        """Return the same for each of the measure's smooth branches, one after another."""
        branches = [self._moduli(*each) for each in self.measure.branches(response, slopes)]
        errors, jacobians = zip(*branches, strict=True)
        return np.concatenate(errors, axis=-1), np.concatenate(jacobians, axis=-1)

    def residual_rows(self, response: Response, slopes: Slopes) -> tuple[Numbers, Numbers]:
        """Return `rows`, as complex residuals if the measure has those."""
        return self._phasors(response, slopes) or self.rows(response, slopes)

    def _phasors(self, response: Response, slopes: Slopes) -> tuple[Numbers, Numbers] | None:
        if self.power != 1 or (phasors := self.measure.phasors(response, slopes)) is None:
            return None
        return phasors if self.limit == 1 else (phasors[0] / self.limit, phasors[1] / self.limit)

    def _moduli(self, values: Floats, log_slopes: Floats) -> tuple[Floats, Floats]:
        errors = self.errors_of(values)
        return errors, self.power * errors * log_slopes

    def errors_of(self, values: Floats) -> Floats:
        """Return the errors, given the measure's values."""
        ratios = self.measure.ratios(values, self.limit)
        return ratios if self.power == 1 else np.maximum(ratios, LEAST_MAGNITUDE) ** self.power
