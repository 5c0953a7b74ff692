"""Transmission lines and stubs."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Values
from circuitopt.circuit.chain import Chain, Entry, TwoPort, dot, times
from circuitopt.circuit.description import Description
from circuitopt.circuit.element import Connection, DcPath, Element
from circuitopt.circuit.variables import ANGLE, IMPEDANCE, Quantity, Value
from circuitopt.errors import InputError
from circuitopt.media.cables import require_velocity_factor
from circuitopt.media.medium import Medium, require_medium
from circuitopt.media.sizing import Sized
from circuitopt.media.substrate import Substrate
from circuitopt.units import NEPERS_PER_DB, SPEED_OF_LIGHT

#: Added to a stub's angle, so that a shorted stub of no length is a very good short, not 1/0.
_LEAST_ANGLE = 1e-40


class Wave(NamedTuple):
    """What a `Distributed` element says of itself, at some frequencies.

    Attributes
    ----------
    z0 : array_like
        The impedance, in ohms.
    theta : array_like
        The angle (beta - j alpha) l, in radians.
    slope : callable
        From a parameter's name to the derivatives of those two by it.

    Examples
    --------
    >>> import circuitopt as co
    >>> round(co.Line(50, 90, 1e9).wave(2e9, 50, 90).theta, 4)
    3.1416
    """

    z0: Entry
    theta: Entry
    slope: Callable[[str], tuple[Entry, Entry]]


@dataclass(frozen=True)
class Distributed(Element):
    """A uniform line, in the signal's path or as a stub with its far end open or shorted.

    A new kind sets `parameters` and writes `wave`. For a stub it also sets `connection` and
    `far_end`. It gets its matrix, its derivatives and a SPICE model from those.

    Examples
    --------
    >>> import circuitopt as co
    >>> import dataclasses, math
    >>> @dataclasses.dataclass(frozen=True)
    ... class Delay(co.Distributed):
    ...     z0: co.Value
    ...     seconds: float
    ...     parameters = {"z0": co.IMPEDANCE}
    ...     def wave(self, f, z0):
    ...         return co.Wave(z0, 2 * math.pi * f * self.seconds, lambda name: (1, 0))
    >>> design = co.optimize(co.Cascade([Delay(co.Var(60), 0.25e-9)], 50, 200), band=1e9)
    >>> round(float(design.circuit.elements[0].z0), 3)
    100.0
    """

    far_end: ClassVar[Literal["open", "short"] | None] = None
    symbol = "line"

    @property
    def noun(self) -> str:
        """A line, or a stub by its far end."""
        return {"open": "open stub", "short": "shorted stub", None: "line"}[self.far_end]

    @property
    def kind_in_words(self) -> str:
        """A stub is in shunt unless it is said to be in series."""
        return f"series {self.noun}" if self.connection == "series" else self.noun

    @abstractmethod
    def wave(self, f: Floats, *values: Values) -> Wave:
        """Return the line's impedance, angle and `slope` at the frequencies `f`, in Hz."""

    def two_port(self, f: Floats, *values: Values) -> TwoPort:
        """Return the ABCD matrix of the line or stub."""
        wave = self.wave(f, *values)
        if self.far_end is None:
            return _through(wave)
        return _stub(wave, self.far_end, self.connection)

    @property
    def letters(self) -> tuple[str, ...]:
        """TL, for a transmission line."""
        return ("TL",)


def _through(wave: Wave) -> TwoPort:
    z0, y0 = wave.z0, 1 / wave.z0
    cos, jsin = np.cos(wave.theta).astype(complex), 1j * np.sin(wave.theta)

    def slope(parameter: str) -> Chain:
        dz, dtheta = wave.slope(parameter)
        dcos, djsin = times(times(1j, dtheta), jsin), times(times(1j, dtheta), cos)
        return Chain(
            dcos, dot(dz, jsin, z0, djsin), dot(times(dz, -(y0**2)), jsin, y0, djsin), dcos
        )

    return TwoPort(Chain(cos, z0 * jsin, y0 * jsin, cos), slope)


def _stub(wave: Wave, far_end: str, connection: Connection) -> TwoPort:
    """Return a shunt admittance j ratio / z0, or a series impedance j ratio z0."""
    in_shunt, tan = connection == "shunt", np.tan(wave.theta + _LEAST_ANGLE)
    ratio = tan if in_shunt == (far_end == "open") else -1 / tan  # its derivative is 1 + ratio**2
    scale = 1j / wave.z0 if in_shunt else 1j * wave.z0
    immittance = scale * ratio

    def slope(parameter: str) -> Chain:
        dz, dtheta = wave.slope(parameter)
        d_log_scale = times(dz, (-1 if in_shunt else 1) / wave.z0)
        change = dot(d_log_scale, immittance, times(dtheta, scale), 1 + ratio**2)
        return Chain(0, 0, change, 0) if in_shunt else Chain(0, change, 0, 0)

    return TwoPort(Chain(1, 0, immittance, 1) if in_shunt else Chain(1, immittance, 0, 1), slope)


@dataclass(frozen=True)
class IdealLine(Distributed):
    """A line given by its impedance and electrical length: TEM, or made of a medium."""

    z0: Value
    degrees: Value
    f0: float
    _: KW_ONLY
    loss: float = 0.0
    velocity_factor: float = 1.0
    medium: Medium | None = None

    parameters: ClassVar[dict[str, Quantity]] = {"z0": IMPEDANCE, "degrees": ANGLE}
    is_passive = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_positive("f0")
        self._check_positive("loss", or_zero=True)
        object.__setattr__(self, "velocity_factor", require_velocity_factor(self.velocity_factor))
        if self.medium is not None:
            require_medium(self.medium)
            if self.loss or self.velocity_factor != 1:
                raise InputError("a medium has its own loss and velocity_factor; leave them out")
            if isinstance(self.medium, Substrate):
                self.require_ground_return()

    def require_ground_return(self) -> None:
        """Raise an error if it is a stub in series, which a board cannot have."""
        if self.connection == "series":
            raise InputError(
                f"a {self.kind_in_words} cannot be made on a board, whose lines all return "
                "through the ground plane; use stubs in shunt, or a lumped part in series"
            )

    def wave(self, f: Floats, *values: Values) -> Wave:
        """Return the line's impedance and angle at the frequencies `f`, in Hz."""
        z0, degrees = values
        if self.medium is not None:
            return _made(Sized(self.medium, z0, self.f0, f), degrees)
        per_degree: Entry = f * (math.pi / 180 / self.f0)
        if self.loss:
            per_degree = per_degree - 1j * self.loss * NEPERS_PER_DB / 360 * np.sqrt(f / self.f0)
        return Wave(z0, degrees * per_degree, lambda p: (1, 0) if p == "z0" else (0, per_degree))

    def radian(self, f: float) -> float:
        """Return the degrees at `f0` that make one radian at `f` Hz."""
        if self.medium is None:
            return math.degrees(self.f0 / f)
        line = Sized(self.medium, float(self.z0), self.f0, np.array([f]))
        return math.degrees(1 / float(line.angle.item().real))

    @property
    def dc(self) -> DcPath:
        """What it does at 0 Hz. A medium need not have a model there."""
        return super().dc if self.medium is None else replace(self, medium=None).dc

    def describe(self, f: float) -> Description:
        """Return the impedance, the electrical length and the dimensions to make."""
        wavelength = self.velocity_factor * SPEED_OF_LIGHT / self.f0
        ideal = Description(
            f"{self.z0:#.5g} ohm",
            loss=f"{self.loss:g} dB/wavelength" if self.loss else "",
            degrees=float(self.degrees),
            frequency=self.f0,
            length=float(self.degrees) / 360 * wavelength,
            velocity_factor=self.velocity_factor,
        )
        if self.medium is None:
            return ideal
        line = self.medium.nearest(float(self.z0), self.f0)
        return ideal._replace(
            length=line.length(float(self.degrees)),
            width=line.width,
            dimension=self.medium.dimension,
            velocity_factor=round(line.eps_eff**-0.5, 12),
        )


def _made(line: Sized, degrees: Values) -> Wave:
    per_degree = line.angle * (math.pi / 180)

    def slope(parameter: str) -> tuple[Entry, Entry]:
        if parameter == "degrees":
            return 0, per_degree
        dz, d_angle = line.slopes()
        return dz, np.radians(degrees) * d_angle

    return Wave(line.z0, degrees * per_degree, slope)


class Line(IdealLine):
    """A transmission line in the signal's path.

    Parameters
    ----------
    z0 : float or Var
        The characteristic impedance, in ohms.
    degrees : float or Var
        The electrical length at `f0`, in degrees.
    f0 : float
        The frequency at which the length is given, in Hz.
    loss : float, optional
        The attenuation at `f0`, in dB for each wavelength. It grows as the root of frequency.
    velocity_factor : float, optional
        The speed of its waves over that of light. It sets the length to cut, and nothing else.
    medium : Medium, optional
        What it is made of, in place of those two. It then has the medium's dispersion and loss, and
        the table gives the dimensions that have `z0` and `degrees` at `f0`.
    """


class OpenStub(IdealLine):
    """A line in shunt, with its far end open.

    Parameters
    ----------
    z0, degrees, f0, loss, velocity_factor, medium
        As for `Line`: ohms, degrees at `f0`, Hz, and dB for each wavelength.
    """

    connection = "shunt"
    far_end = "open"


class ShortStub(IdealLine):
    """A line in shunt, with its far end shorted to ground.

    Parameters
    ----------
    z0, degrees, f0, loss, velocity_factor, medium
        As for `Line`: ohms, degrees at `f0`, Hz, and dB for each wavelength.
    """

    connection = "shunt"
    far_end = "short"


class SeriesOpenStub(IdealLine):
    """A line whose input is in series with the signal's path, with its far end open.

    Parameters
    ----------
    z0, degrees, f0, loss, velocity_factor, medium
        As for `Line`: ohms, degrees at `f0`, Hz, and dB for each wavelength.
    """

    connection = "series"
    far_end = "open"


class SeriesShortStub(IdealLine):
    """A line whose input is in series with the signal's path, with its far end shorted.

    Parameters
    ----------
    z0, degrees, f0, loss, velocity_factor, medium
        As for `Line`: ohms, degrees at `f0`, Hz, and dB for each wavelength.
    """

    connection = "series"
    far_end = "short"
