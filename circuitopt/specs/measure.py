"""What is computed from a circuit: its value, its derivative, its name and how it is drawn."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from circuitopt.arrays import Floats, Numbers, Values
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.response import Response, Slopes
from circuitopt.errors import InputError
from circuitopt.units import NEPERS_PER_DB, si_prefix

#: Keeps powers and quotients of a vanishing magnitude finite; it is 1200 dB down.
LEAST_MAGNITUDE = 1e-60


@dataclass(frozen=True)
class Measure(ABC):
    """A real number at each frequency. A new kind subclasses `Magnitude`, `Amount` or `Level`.

    The optimiser compares each value with a limit as a ratio, which is 1 at the limit. That puts
    goals of every kind on one scale, so that they can be traded against each other in dB.
    """

    #: A value that a passive circuit cannot pass, and at which the optimiser finds no slope.
    ceiling: ClassVar[float] = math.inf
    #: How many times as much as a dB of a match the search's rough stage counts a dB of this.
    stiffness: ClassVar[float] = 1.0
    #: Whether it jumps where interpolated data turns a corner, which hides its peaks.
    jumps_on_data: ClassVar[bool] = False

    @property
    @abstractmethod
    def name(self) -> str:
        """What a legend calls its curve."""

    @property
    def title(self) -> str:
        """What an axis calls it, with its unit."""
        return f"{self.name[0].upper()}{self.name[1:]} (dB)"

    @property
    def ports(self) -> tuple[int, ...]:
        """The ports that it needs, counted from 0."""
        return 0, 1

    @abstractmethod
    def values(self, response: Response) -> Floats:
        """Return the value at each of the response's points."""

    @abstractmethod
    def ratios(self, values: Values, limit: float) -> Floats:
        """Return how many times the limit each value is."""

    @abstractmethod
    def log_slopes(self, response: Response, slopes: Slopes) -> Floats:
        """Return the derivatives of the ratios' logarithms, with a row for each variable."""

    @abstractmethod
    def shown(self, values: Values) -> Floats:
        """Return values as their axis shows them."""

    def phasors(self, response: Response, slopes: Slopes) -> tuple[Numbers, Numbers] | None:
        """Return complex numbers whose moduli are the values, and their derivatives.

        The optimiser converges faster on these, if they are more nearly linear than their moduli.
        """
        return None

    def branches(self, response: Response, slopes: Slopes) -> list[tuple[Floats, Floats]]:
        """Return the values and `log_slopes` of the smooth functions of which it is the greatest.

        The optimiser holds each of them by itself, since their maximum has kinks.
        """
        return [(self.values(response), self.log_slopes(response, slopes))]

    def extent(
        self, lowest: Sequence[float], highest: Sequence[float], limits: Sequence[float]
    ) -> tuple[float, float]:
        """Return the part of the axis that matters, given some curves' extremes, all as shown."""
        return min([*lowest, *limits]) - 0.1, max([*highest, *limits]) + 0.1

    def require_measurable(self, circuit: BaseCircuit, lo: float, hi: float) -> None:
        """Raise an error unless the circuit has what this needs, from `lo` to `hi` Hz."""
        if (port := max(self.ports) + 1) > (count := circuit.terminations.port_count):
            raise InputError(
                f"there is no port {port}: the circuit has {count}, which are counted from 1"
            )


class Magnitude(Measure):
    """A positive size, such as that of a wave. It is drawn in dB."""

    def ratios(self, values: Values, limit: float) -> Floats:
        """Divide by the limit."""
        return np.asarray(values / limit)

    def shown(self, values: Values) -> Floats:
        """Return the values in dB."""
        return np.asarray(20 * np.log10(np.nan_to_num(values).clip(1e-20)))


class Amount(Measure):
    """A size in an SI unit, such as a time or a voltage. It is drawn as it is."""

    @property
    @abstractmethod
    def unit(self) -> str:
        """Its unit's symbol."""

    @property
    def axis_unit(self) -> float:
        """How many of that unit its axis counts as one; a power of 1000."""
        return 1.0

    @property
    def title(self) -> str:
        """What an axis calls it, with its unit."""
        return f"{self.name[0].upper()}{self.name[1:]} ({si_prefix(self.axis_unit)[1]}{self.unit})"

    def ratios(self, values: Values, limit: float) -> Floats:
        """Divide by the limit."""
        return np.asarray(np.maximum(values / limit, LEAST_MAGNITUDE))

    def value_at(self, ratio: float, limit: float) -> float:
        """Return the value that has a `ratio` to a limit."""
        return ratio * limit

    def shown(self, values: Values) -> Floats:
        """Return the values in the axis's unit."""
        return np.asarray(values / self.axis_unit)

    def extent(
        self, lowest: Sequence[float], highest: Sequence[float], limits: Sequence[float]
    ) -> tuple[float, float]:
        """Show the curves and the limits, with some room in proportion."""
        lo, hi = min([*lowest, *limits]), max([*highest, *limits])
        room = 0.1 * (hi - lo) + 1e-3 * abs(hi)
        return lo - room, hi + room


class Level(Measure):
    """A figure whose differences matter, and not its ratios. A unit of it counts as one dB."""

    @abstractmethod
    def slopes(self, response: Response, slopes: Slopes) -> Floats:
        """Return the values' derivatives, with a row for each variable."""

    def ratios(self, values: Values, limit: float) -> Floats:
        """Return the excess over the limit, as the ratio that has so many dB."""
        return np.asarray(np.exp(NEPERS_PER_DB * (values - limit)))

    def log_slopes(self, response: Response, slopes: Slopes) -> Floats:
        """Return the values' derivatives, in nepers."""
        return NEPERS_PER_DB * self.slopes(response, slopes)

    def shown(self, values: Values) -> Floats:
        """Return the values as they are."""
        return np.asarray(values)


@dataclass(frozen=True)
class OnPath(Measure):
    """A measure of the way from one port to another. They are counted from 0."""

    source: int = 0
    to: int = 1

    @property
    def route(self) -> str:
        """Its ports in words, unless it runs from the source to the load."""
        return "" if self.ports == (0, 1) else f" from port {self.source + 1} to {self.to + 1}"

    @property
    def ports(self) -> tuple[int, ...]:
        """Where it starts, and where it ends."""
        return self.source, self.to

    def require_forward(self, circuit: BaseCircuit) -> None:
        """Raise an error if it would run backwards through a cascade."""
        if isinstance(circuit, Cascade) and self.ports == (1, 0):
            raise InputError(
                f"a Cascade has no {self.name}; turn it round, or make it a branch of a Circuit"
            )


def log_modulus_slopes(z: Numbers, slopes: Numbers) -> Floats:
    """Return the derivatives of ln |z|, given those of z."""
    return np.asarray((z.conj() * slopes).real / np.maximum(np.abs(z), LEAST_MAGNITUDE) ** 2)
