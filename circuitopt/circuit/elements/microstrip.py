"""Microstrip lines and stubs."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from circuitopt.arrays import Floats, Values
from circuitopt.circuit.chain import Entry
from circuitopt.circuit.description import Description
from circuitopt.circuit.elements.lines import Distributed, Wave
from circuitopt.circuit.substrate import Substrate, strip_constants
from circuitopt.circuit.variables import LENGTH, WIDTH, Quantity, Value
from circuitopt.errors import InputError

#: The relative step of the central difference in width, for which the model has no derivative.
_WIDTH_STEP = 1e-5


@dataclass(frozen=True)
class Strip(Distributed):
    """A microstrip given by its dimensions."""

    width: Value
    length: Value
    substrate: Substrate

    parameters: ClassVar[dict[str, Quantity]] = {"width": WIDTH, "length": LENGTH}

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.substrate, Substrate):
            raise InputError(f"a microstrip needs a Substrate, not {self.substrate!r}")

    def wave(self, f: Floats, *values: Values) -> Wave:
        """Return the strip's impedance and angle at the frequencies `f`, in Hz."""
        width, length = values
        z0, per_metre = strip_constants(self.substrate, width, f)

        def slope(parameter: str) -> tuple[Entry, Entry]:
            if parameter == "length":
                return 0, per_metre
            step = _WIDTH_STEP * width
            both = np.array([width + step, width - step])
            z, k = strip_constants(self.substrate, both if np.ndim(width) else both[:, None], f)
            return (z[0] - z[1]) / (2 * step), (k[0] - k[1]) * length / (2 * step)

        return Wave(z0, per_metre * length, slope)

    def radian(self, f: float) -> float:
        """Return the length, in m, that is one radian at `f` Hz."""
        return 1 / float(
            strip_constants(self.substrate, float(self.width), np.array([f]))[1][0].real
        )

    def describe(self, f: float) -> Description:
        """Return the impedance and electrical length at `f` Hz, and the dimensions."""
        width, length = float(self.width), float(self.length)
        z0, per_metre = strip_constants(self.substrate, width, np.array([f]))
        return Description(
            f"{z0[0].real:#.5g} ohm",
            degrees=math.degrees(per_metre[0].real * length),
            frequency=f,
            length=length,
            width=width,
        )


class Microstrip(Strip):
    """A microstrip line in the signal's path, with dispersion and loss.

    Parameters
    ----------
    width, length : float or Var
        The strip's dimensions, in m.
    substrate : Substrate
        The board.
    """


class MicrostripOpenStub(Strip):
    """A microstrip in shunt, ending in an open, which is ideal unless there are `Junctions`.

    Parameters
    ----------
    width, length, substrate
        As for `Microstrip`, in m.
    """

    connection = "shunt"
    far_end = "open"


class MicrostripShortStub(Strip):
    """A microstrip in shunt, ending in an ideal short or, with `Junctions`, in a via.

    Parameters
    ----------
    width, length, substrate
        As for `Microstrip`, in m.
    """

    connection = "shunt"
    far_end = "short"
