"""Inductors, capacitors and resistors, in series and in shunt."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.adjoint import Chain, Entry, TwoPort
from circuitopt.circuit.element import Element
from circuitopt.circuit.variables import CAPACITANCE, INDUCTANCE, RESISTANCE, Quantity, Value
from circuitopt.units import si_prefix

_SMALLEST_PREFIX = {"F": 1e-12, "H": 1e-9, "ohm": 1.0}


@dataclass(frozen=True)
class Lumped(Element):
    """A part whose impedance is ``value ** exponent`` times a function of frequency."""

    value: Value
    exponent: ClassVar[int] = 1

    @abstractmethod
    def unit_impedance(self, f: Floats) -> Entry:
        """Return the impedance, in ohms, of a part whose value is 1."""

    def two_port(self, f: Floats, *values: Entry) -> TwoPort:
        """Return the ABCD matrix of a series impedance or of a shunt admittance."""
        (value,), power = values, float(self.exponent)
        if self.connection == "series":
            z = value**power * self.unit_impedance(f)
            return TwoPort(Chain(1, z, 0, 1), lambda _: Chain(0, z * (power / value), 0, 0))
        y = value**-power * (1 / self.unit_impedance(f))
        return TwoPort(Chain(1, 0, y, 1), lambda _: Chain(0, 0, y * (-power / value), 0))

    def describe(self, f: float) -> tuple[str, ...]:
        """Return the value with its unit."""
        value, unit = float(self.value), self.parameters["value"].unit
        # Catalogues say 0.3 pF and 0.8 nH, never 300 fF or 800 pH.
        scale, prefix = si_prefix(max(value, _SMALLEST_PREFIX[unit]))
        return (f"{value / scale:.5g} {prefix}{unit}",)


@dataclass(frozen=True)
class Reactive(Lumped):
    """An inductor or a capacitor, with a quality factor that is the same at every frequency."""

    q: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.q is not None:
            self._check_positive("q")

    def describe(self, f: float) -> tuple[str, ...]:
        """Return the value with its unit, and Q."""
        (value,) = super().describe(f)
        return (f"{value}, Q {self.q:g}" if self.q else value,)

    def _lossy_omega(self, f: Floats) -> Entry:
        return 2 * np.pi * (1j + (1 / self.q if self.q else 0)) * f


class _Inductor(Reactive):
    parameters: ClassVar[dict[str, Quantity]] = {"value": INDUCTANCE}
    symbol = "inductor"

    def unit_impedance(self, f: Floats) -> Entry:
        return self._lossy_omega(f)


class _Capacitor(Reactive):
    parameters: ClassVar[dict[str, Quantity]] = {"value": CAPACITANCE}
    symbol = "capacitor"
    exponent = -1

    def unit_impedance(self, f: Floats) -> Entry:
        return 1 / self._lossy_omega(f)


class _Resistor(Lumped):
    parameters: ClassVar[dict[str, Quantity]] = {"value": RESISTANCE}
    symbol = "resistor"

    def unit_impedance(self, f: Floats) -> Entry:
        return np.ones_like(f)


class SeriesL(_Inductor):
    """An inductor in series.

    Parameters
    ----------
    value : float or Var
        The inductance, in H.
    q : float, optional
        The quality factor at every frequency: Z = wL (j + 1/Q). Lossless by default.
    """

    connection = "series"


class ShuntL(_Inductor):
    """An inductor to ground.

    Parameters
    ----------
    value : float or Var
        The inductance, in H.
    q : float, optional
        The quality factor at every frequency: Z = wL (j + 1/Q). Lossless by default.
    """

    connection = "shunt"


class SeriesC(_Capacitor):
    """A capacitor in series.

    Parameters
    ----------
    value : float or Var
        The capacitance, in F.
    q : float, optional
        The quality factor at every frequency: Y = wC (j + 1/Q). Lossless by default.
    """

    connection = "series"


class ShuntC(_Capacitor):
    """A capacitor to ground.

    Parameters
    ----------
    value : float or Var
        The capacitance, in F.
    q : float, optional
        The quality factor at every frequency: Y = wC (j + 1/Q). Lossless by default.
    """

    connection = "shunt"


class SeriesR(_Resistor):
    """A resistor in series.

    Parameters
    ----------
    value : float or Var
        The resistance, in ohms.
    """

    connection = "series"


class ShuntR(_Resistor):
    """A resistor to ground.

    Parameters
    ----------
    value : float or Var
        The resistance, in ohms.
    """

    connection = "shunt"
