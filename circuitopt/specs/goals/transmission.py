"""The transmission from one port to another, and limits on it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.chain import nonzero
from circuitopt.circuit.response import Response, Slopes
from circuitopt.errors import InputError, require_count
from circuitopt.specs.goal import HALF_POWER, Goal
from circuitopt.specs.measure import LEAST_MAGNITUDE, Magnitude, OnPath
from circuitopt.units import loss_magnitude

#: An axis reaches no further than this below the least gain that matters, in dB.
BELOW_GAIN = 30.0


@dataclass(frozen=True)
class Transmission(OnPath, Magnitude):
    """The root of the transducer gain, between ports that are counted from 0."""

    ceiling = 1.0

    @property
    def name(self) -> str:
        """What a legend calls its curve."""
        return f"transmission{self.route}"

    @property
    def title(self) -> str:
        """What an axis calls it."""
        return f"Gain{self.route} (dB)"

    def wave(self, response: Response) -> Numbers:
        """Return the complex transmission."""
        return response.s(self.to, self.source)

    def log_wave(self, response: Response, slopes: Slopes) -> Numbers:
        """Return the derivatives of its complex logarithm."""
        return slopes.log_s(self.to, self.source)

    def stray_waves(self, of: Response | Slopes) -> list[Numbers]:
        """Return the waves that carry off what does not get through, or their derivatives."""
        return [of.s(self.source, self.source)]

    def values(self, response: Response) -> Floats:
        """Return the transmission's modulus."""
        return np.abs(self.wave(response))

    def log_slopes(self, response: Response, slopes: Slopes) -> Floats:
        """Return the derivatives of its logarithm."""
        return self.log_wave(response, slopes).real

    def extent(
        self, lowest: Sequence[float], highest: Sequence[float], limits: Sequence[float]
    ) -> tuple[float, float]:
        """Show the gains that matter, and not the notches."""
        floor = max(min(lowest), min([*highest, *limits]) - BELOW_GAIN)
        return super().extent([floor], highest, limits)


class DifferentialTransmission(Transmission):
    """The same from the first port to the differential mode of the next two, as in a balun."""

    @property
    def route(self) -> str:
        """Where it ends, in words."""
        return " to the differential mode"

    @property
    def ports(self) -> tuple[int, ...]:
        """The unbalanced port and the two pins."""
        return 0, 1, 2

    def wave(self, response: Response) -> Numbers:
        """Return the differential mode's wave."""
        return _mode(response, -1)

    def log_wave(self, response: Response, slopes: Slopes) -> Numbers:
        """Return the derivatives of its complex logarithm."""
        return _mode(slopes, -1) / nonzero(self.wave(response))

    def stray_waves(self, of: Response | Slopes) -> list[Numbers]:
        """Return the reflection and the common mode's wave, or their derivatives."""
        return [*super().stray_waves(of), _mode(of, 1)]


def _mode(of: Response | Slopes, sign: int) -> Numbers:
    return np.asarray((of.s(1, 0) + sign * of.s(2, 0)) * 0.5**0.5)


@dataclass(frozen=True)
class Shortfall(Magnitude):
    """sqrt(1 - transducer gain) of a passive circuit. Without loss, that is |rho|."""

    transmission: Transmission = Transmission()

    ceiling = 1.0

    @property
    def name(self) -> str:
        """What a legend calls its curve."""
        return "√(1 − gain)"

    def values(self, response: Response) -> Floats:
        """Return the shortfall. It is never below the stray waves, which are far more exact."""
        lost = 1 - self.transmission.values(response) ** 2
        stray = sum(np.abs(wave) ** 2 for wave in self.transmission.stray_waves(response))
        return np.asarray(np.sqrt(np.maximum(lost, stray)))

    def log_slopes(self, response: Response, slopes: Slopes) -> Floats:
        """Return the derivatives of its logarithm."""
        passed = self.transmission.values(response)
        ratio = passed / np.maximum(self.values(response), LEAST_MAGNITUDE)
        return np.asarray(-(ratio**2) * self.transmission.log_slopes(response, slopes))


@dataclass(frozen=True)
class TransmissionGoal(Goal):
    """Limits on the transducer gain between two ports, stated as a gain or as a loss."""

    ports: tuple[int, int] = field(default=(1, 2), kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "ports", parse_ports(self.ports))
        super().__post_init__()

    @property
    def name(self) -> str:
        """What an engineer calls the figure."""
        return ("insertion loss" if self.is_loss else "gain") + self.measure.route

    @property
    def measure(self) -> Transmission:
        """What is limited."""
        return Transmission(self.ports[0] - 1, self.ports[1] - 1)

    def level(self, limit: float) -> float:
        """Return the transmission's modulus for a figure in dB."""
        return loss_magnitude(limit if self.is_loss else -limit)

    @property
    def is_stop_band(self) -> bool:
        """Whether it asks for at least half of the power to be kept from the load."""
        return any(each.is_upper_limit and each.limit <= HALF_POWER for each in self.criteria)


class InsertionLoss(TransmissionGoal):
    """A goal for the insertion loss, -10 log10 of the transducer gain.

    Parameters
    ----------
    band, at_least, at_most, weight, hard, source, load
        As for `ReturnLoss`, in Hz and dB. `at_least` makes a stop band, `at_most` a pass band.
    ports : (int, int), optional
        From and to, counted from 1; by default, from the source to the load.

    Examples
    --------
    >>> import circuitopt as co
    >>> print(co.InsertionLoss("2-4 GHz", at_least=30))
    insertion loss >= 30 dB over 2-4 GHz
    """

    is_loss = True

    @property
    def is_pass_band(self) -> bool:
        """Whether it asks for power to get through."""
        return self.at_least is None


class Gain(TransmissionGoal):
    """A goal for the transducer gain, in dB. Both limits together ask for flatness.

    Parameters
    ----------
    band, at_least, at_most, weight, hard, source, load, ports
        As for `InsertionLoss`, in Hz and dB. The limits may be negative.

    Examples
    --------
    >>> import circuitopt as co
    >>> print(co.Gain("1.9-2.1 GHz", at_least=9, at_most=10))
    gain >= 9 dB and <= 10 dB over 1.9-2.1 GHz
    """

    may_be_negative = True

    @property
    def is_pass_band(self) -> bool:
        """Whether it asks for power to get through."""
        return self.at_least is not None


def parse_ports(ports: object) -> tuple[int, int]:
    """Check a pair of different ports, from and to, which are counted from 1."""
    if not isinstance(ports, Sequence | np.ndarray) or len(ports) != 2:
        raise InputError(f"ports must be a pair, from and to, such as (1, 3), not {ports!r:.40}")
    source, to = (require_count("each of ports", port) for port in ports)
    if source == to:
        raise InputError(f"ports=({source}, {to}) is a reflection; use ReturnLoss with port={to}")
    return source, to
