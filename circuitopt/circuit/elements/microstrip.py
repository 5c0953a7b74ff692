"""Microstrip lines and stubs, on scikit-rf's `MLine` model."""

import math
import warnings
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

import numpy as np
import skrf
from skrf.media import MLine

from circuitopt.arrays import Floats, Numbers, Values
from circuitopt.circuit.chain import Entry
from circuitopt.circuit.description import Description
from circuitopt.circuit.elements.lines import Distributed, Wave
from circuitopt.circuit.variables import LENGTH, WIDTH, Quantity, Value
from circuitopt.errors import InputError, require_positive

#: No board is thicker, in metres: such a height was meant in millimetres.
MAX_HEIGHT = 0.05
#: The relative step of the central difference in width, for which `MLine` has no derivative.
_WIDTH_STEP = 1e-5


@dataclass(frozen=True)
class Substrate:
    """A dielectric board with a ground plane.

    Parameters
    ----------
    er : float
        The relative permittivity at 1 GHz; above 1.
    height : float
        The dielectric's thickness, in m.
    thickness : float, optional
        The strip's thickness, in m. With 0 the conductor has no loss.
    tan_delta : float, optional
        The dielectric's loss tangent at 1 GHz.
    resistivity : float, optional
        The conductor's, in ohm m; copper's by default.
    roughness : float, optional
        The conductor's RMS roughness, in m.
    """

    er: float
    height: float
    _: KW_ONLY
    thickness: float = 0.0
    tan_delta: float = 0.0
    resistivity: float = 1.68e-8
    roughness: float = 0.15e-6

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            optional = name in ("thickness", "tan_delta", "roughness")
            number = require_positive(f"the substrate's {name}", value, or_zero=optional)
            object.__setattr__(self, name, number)
        if self.er <= 1:
            raise InputError(
                f"the substrate's er must be above 1, not {self.er:g}; try 1.0006 for air"
            )
        if self.height > MAX_HEIGHT or self.thickness > self.height:
            raise InputError(
                f"a substrate {self.height:g} m high with a strip {self.thickness:g} m thick is no "
                "circuit board; give both in metres, such as 0.508e-3 and 35e-6"
            )
        if self.tan_delta >= 0.2:
            raise InputError(
                f"tan_delta must be below 0.2, not {self.tan_delta:g}; it is no percentage"
            )

    def __str__(self) -> str:
        return (
            f"er {self.er:g}, height {1e3 * self.height:g} mm, strip {1e6 * self.thickness:g} um "
            f"thick, tan delta {self.tan_delta:g}"
        )


def strip_constants(substrate: Substrate, width: Values, f: Floats) -> tuple[Numbers, Numbers]:
    """Return a strip's impedance in ohms and its beta - j alpha in radians for each metre."""
    with warnings.catch_warnings():
        # It warns of unsorted frequencies, and near 0 Hz of strips under three skin depths.
        warnings.simplefilter("ignore")
        line = MLine(
            frequency=skrf.Frequency.from_f(f, unit="Hz"),
            z0_port=50,
            w=width,
            h=substrate.height,
            t=substrate.thickness or None,
            ep_r=substrate.er,
            tand=substrate.tan_delta,
            rho=substrate.resistivity,
            rough=substrate.roughness,
        )
        return line.z0_characteristic, -1j * line.gamma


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
            z_wide, k_wide = strip_constants(self.substrate, width + step, f)
            z_thin, k_thin = strip_constants(self.substrate, width - step, f)
            return (z_wide - z_thin) / (2 * step), (k_wide - k_thin) * length / (2 * step)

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
    """A microstrip in shunt, ending in an ideal open.

    Parameters
    ----------
    width, length, substrate
        As for `Microstrip`, in m.
    """

    connection = "shunt"
    far_end = "open"


class MicrostripShortStub(Strip):
    """A microstrip in shunt, ending in an ideal short.

    Parameters
    ----------
    width, length, substrate
        As for `Microstrip`, in m.
    """

    connection = "shunt"
    far_end = "short"
