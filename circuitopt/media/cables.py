"""Coaxial lines: bought by the metre, or made to size."""

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np

from circuitopt.arrays import Floats, Numbers, Values
from circuitopt.errors import InputError, require_positive
from circuitopt.media.medium import Medium
from circuitopt.media.stack import COPPER, FREE_SPACE_IMPEDANCE, require_tan_delta
from circuitopt.units import MU_0, NEPERS_PER_DB, SPEED_OF_LIGHT, format_si


def require_velocity_factor(value: object) -> float:
    """Return `value` as a float, if a wave can have that share of the speed of light."""
    if (factor := require_positive("velocity_factor", value)) > 1:
        raise InputError(f"velocity_factor is at most 1, as in 0.66, not {factor:g}")
    return factor


@dataclass(frozen=True)
class Cable(Medium):
    """A cable of one impedance, which leaves only the lengths to choose.

    Parameters
    ----------
    z0 : float
        The characteristic impedance, in ohms.
    velocity_factor : float, optional
        The speed of its waves over that of light.
    loss : float, optional
        The attenuation at `frequency`, in dB for each metre. It grows as the root of frequency.
    frequency : float, optional
        At which `loss` is given, in Hz.

    Examples
    --------
    >>> import circuitopt as co
    >>> rg58 = co.Cable(50, velocity_factor=0.66, loss=0.15, frequency=100e6)
    >>> round(rg58.line(400e6).loss, 3)
    0.3
    """

    z0: float
    _: KW_ONLY
    velocity_factor: float = 1.0
    loss: float = 0.0
    frequency: float | None = None

    def __post_init__(self) -> None:
        checked = {
            "z0": require_positive("the cable's z0", self.z0),
            "velocity_factor": require_velocity_factor(self.velocity_factor),
            "loss": require_positive("the cable's loss, in dB/m,", self.loss, or_zero=True),
        }
        if self.frequency is not None:
            checked["frequency"] = require_positive("the cable's frequency", self.frequency)
        elif self.loss:
            raise InputError("a cable's loss needs the frequency at which it is given, in Hz")
        vars(self).update(checked)

    @property
    def widths(self) -> tuple[float, float]:
        """Nothing, since a cable has no dimension to choose."""
        return 0.0, 0.0

    def constants(self, width: Values, f: Floats) -> tuple[Numbers, Numbers]:
        """Return the impedance in ohms and the wavenumber in radians per metre, at `f` Hz."""
        k: Numbers = f * (2 * math.pi / (self.velocity_factor * SPEED_OF_LIGHT))
        if self.loss and self.frequency:
            k = k - 1j * self.loss * NEPERS_PER_DB * np.sqrt(f / self.frequency)
        return np.asarray(self.z0), k

    def __str__(self) -> str:
        text = f"{self.z0:g} ohm, velocity factor {self.velocity_factor:g}"
        if self.loss and self.frequency:
            text += f", {self.loss:g} dB/m at {format_si(self.frequency, 'Hz')}"
        return text


@dataclass(frozen=True)
class Coax(Medium):
    """A coaxial line that is made to size. Its width is the inner conductor's diameter.

    Parameters
    ----------
    diameter : float
        Inside the outer conductor, in m.
    er : float, optional
        The dielectric's relative permittivity; air's by default.
    tan_delta : float, optional
        The dielectric's loss tangent.
    resistivity : float, optional
        Of both conductors, in ohm m; copper's by default. With 0 they have no loss.

    Examples
    --------
    >>> import circuitopt as co
    >>> round(1e3 * co.Coax(7e-3, er=1).line(1e9, z0=50).width, 3)
    3.04
    """

    diameter: float
    er: float = 1.0
    _: KW_ONLY
    tan_delta: float = 0.0
    resistivity: float = COPPER

    dimension = "inner diameter"

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            optional = name in ("tan_delta", "resistivity")
            vars(self)[name] = require_positive(f"the coax's {name}", value, or_zero=optional)
        if self.er < 1:
            raise InputError(f"the coax's er must be at least 1, which is air's, not {self.er:g}")
        if self.diameter >= 1:
            raise InputError(
                f"the coax's diameter is {self.diameter:g} m; give it in metres, such as "
                f"{self.diameter:g}e-3"
            )
        require_tan_delta(self.tan_delta)

    @property
    def widths(self) -> tuple[float, float]:
        """The thinnest and the thickest inner conductor, in m."""
        return 0.005 * self.diameter, 0.98 * self.diameter

    def constants(self, width: Values, f: Floats) -> tuple[Numbers, Numbers]:
        """Return the impedance in ohms and the wavenumber in radians per metre, at `f` Hz."""
        index = math.sqrt(self.er)
        z0 = FREE_SPACE_IMPEDANCE / (2 * math.pi * index) * np.log(self.diameter / width)
        beta = f * (2 * math.pi * index / SPEED_OF_LIGHT)
        surface = np.sqrt(math.pi * MU_0 * self.resistivity * f)
        resistance = surface / math.pi * (1 / width + 1 / self.diameter)
        return z0, beta - 1j * (resistance / (2 * z0) + beta * self.tan_delta / 2)

    def __str__(self) -> str:
        text = f"outer diameter {1e3 * self.diameter:g} mm, er {self.er:g}"
        return f"{text}, tan delta {self.tan_delta:g}" if self.tan_delta else text
