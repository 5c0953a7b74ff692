"""The noise figure, and a limit on it."""

import math
from dataclasses import dataclass

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.noise import noise_data
from circuitopt.circuit.noise_factor import lacks_noise_data, noise_factor
from circuitopt.circuit.response import Response, Slopes
from circuitopt.errors import InputError
from circuitopt.specs.goal import Goal
from circuitopt.specs.goals.transmission import parse_ports
from circuitopt.specs.measure import Level, OnPath
from circuitopt.units import Band


class Noisiness(OnPath, Level):
    """The noise figure in dB: by how much the signal's ratio to the noise falls on a path."""

    stiffness = 10.0  # the last tenth of a dB of noise costs about a dB of gain

    @property
    def name(self) -> str:
        """What a legend calls its curve."""
        return f"noise figure{self.route}"

    def values(self, response: Response) -> Floats:
        """Return the noise figure. It is NaN where a block's noise data does not reach."""
        factor = noise_factor(response, None, self.to, self.source)
        # A passive block's data may show a trace of gain, which is no reason to fall below 0 dB.
        return np.asarray(10 * np.log10(np.maximum(factor.value, 1)))

    def slopes(self, response: Response, slopes: Slopes) -> Floats:
        """Return the noise figure's derivatives, in dB."""
        factor = noise_factor(response, slopes, self.to, self.source)
        return np.asarray(10 / math.log(10) * factor.slopes / np.maximum(factor.value, 1))

    def require_measurable(self, circuit: BaseCircuit, lo: float, hi: float) -> None:
        """Raise an error unless each block with gain has noise data from `lo` to `hi` Hz."""
        self.require_forward(circuit)
        super().require_measurable(circuit, lo, hi)
        for name, element in zip(circuit.designators, circuit.elements, strict=True):
            if (noise := noise_data(element)) is not None:
                noise.require_cover(lo, hi)
            elif lacks_noise_data(element, Band(lo, hi)):
                raise InputError(
                    f"{name} ({element.describe(hi).value}) has gain but no noise data, so the "
                    "noise figure is not known; use a Touchstone file with noise parameters, "
                    "which makers offer for low-noise parts"
                )


@dataclass(frozen=True, kw_only=True)
class NoiseFigure(Goal):
    """A goal for the noise figure, with the source and every lossy part at 290 K.

    A block with gain needs noise data. One without gain has the noise of its loss.

    Parameters
    ----------
    band : (float, float), str, or a list of them
        Where the goal applies, in Hz or as text.
    at_most : float
        The highest noise figure, in dB.
    weight, hard, source, load
        As for `ReturnLoss`.
    ports : (int, int), optional
        In a `Circuit`: from and to, counted from 1. What ends any other port is at 290 K too.

    Examples
    --------
    A pad's noise figure is its loss:

    >>> import circuitopt as co
    >>> pad = co.Cascade([co.SeriesR(8.55), co.ShuntR(141.9), co.SeriesR(8.55)])
    >>> design = co.evaluate(pad, goals=co.NoiseFigure("1-2 GHz", at_most=3.5))
    >>> round(design.noise_figure, 2), design.met
    (3.0, True)
    """

    ports: tuple[int, int] = (1, 2)

    def __post_init__(self) -> None:
        if self.at_most is None or self.at_least is not None:
            raise InputError("NoiseFigure takes one limit, at_most=, in dB")
        object.__setattr__(self, "ports", parse_ports(self.ports))
        super().__post_init__()

    @property
    def name(self) -> str:
        """What an engineer calls the figure."""
        return self.measure.name

    @property
    def measure(self) -> Noisiness:
        """What is limited."""
        return Noisiness(self.ports[0] - 1, self.ports[1] - 1)

    @property
    def is_pass_band(self) -> bool:
        """A signal is meant to get through."""
        return True
