"""Lines and stubs on a board, given by their dimensions."""

import math
from dataclasses import dataclass
from typing import ClassVar

from circuitopt.arrays import Floats, Values
from circuitopt.circuit.chain import Entry
from circuitopt.circuit.description import Description
from circuitopt.circuit.deviation import Etched
from circuitopt.circuit.elements.lines import Distributed, Wave
from circuitopt.circuit.variables import LENGTH, WIDTH, Quantity, Value
from circuitopt.errors import InputError
from circuitopt.media.substrate import Substrate


@dataclass(frozen=True)
class Strip(Distributed, Etched):
    """A strip on a board: microstrip, coplanar line or stripline, as its substrate says."""

    width: Value
    length: Value
    substrate: Substrate

    parameters: ClassVar[dict[str, Quantity]] = {"width": WIDTH, "length": LENGTH}
    is_passive = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.substrate, Substrate):
            raise InputError(f"a microstrip needs a Substrate, not {self.substrate!r}")

    def wave(self, f: Floats, *values: Values) -> Wave:
        """Return the strip's impedance and angle at the frequencies `f`, in Hz."""
        width, length = values
        z0, per_metre = self.substrate.constants(width, f, self.deviation)

        def slope(parameter: str) -> tuple[Entry, Entry]:
            if parameter == "length":
                return 0, per_metre
            dz, dk = self.substrate.slopes(width, f, self.deviation)
            return dz, dk * length

        return Wave(z0, per_metre * length, slope)

    def radian(self, f: float) -> float:
        """Return the length, in m, that is one radian at `f` Hz."""
        return 1 / self.substrate.at(float(self.width), f)[1].real

    def describe(self, f: float) -> Description:
        """Return the impedance and electrical length at `f` Hz, and the dimensions."""
        width, length = float(self.width), float(self.length)
        z0, per_metre = self.substrate.at(width, f)
        return Description(
            f"{z0:#.5g} ohm",
            degrees=math.degrees(per_metre.real * length),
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
        The board. With its `gap` or `above`, the line is coplanar or a stripline.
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
