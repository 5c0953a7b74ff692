"""Inductors, capacitors and resistors, in series and in shunt."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from circuitopt.arrays import Floats, Numbers, Values
from circuitopt.circuit.chain import Chain, TwoPort
from circuitopt.circuit.description import Description
from circuitopt.circuit.element import Element
from circuitopt.circuit.variables import CAPACITANCE, INDUCTANCE, RESISTANCE, Quantity, Value
from circuitopt.units import format_part


def lossy_omega(f: Floats, q: float | None) -> Numbers:
    """Return w (j + 1/Q) at `f` Hz: the impedance of 1 H, or the admittance of 1 F."""
    return 2 * np.pi * (1j + (1 / q if q else 0)) * f


@dataclass(frozen=True)
class Lumped(Element):
    """The base of parts whose impedance is ``value ** exponent`` times a function of frequency.

    A subclass sets `parameters` and `connection`, and writes `unit_impedance`. It then has its
    matrix, its derivative and a SPICE model.

    Parameters
    ----------
    value : float or Var
        In the unit of its one parameter.

    Examples
    --------
    >>> import circuitopt as co
    >>> class SkinResistor(co.Lumped):
    ...     parameters, connection = {"value": co.IMPEDANCE}, "series"
    ...
    ...     def unit_impedance(self, f):
    ...         return (f / 1e9) ** 0.5
    >>> print(abs(co.Cascade([SkinResistor(50)]).reflection(4e9)).round(3))
    0.5
    """

    value: Value
    exponent: ClassVar[int] = 1

    @abstractmethod
    def unit_impedance(self, f: Floats) -> Numbers:
        """Return the impedance, in ohms, of a part whose value is 1."""

    def two_port(self, f: Floats, *values: Values) -> TwoPort:
        """Return the ABCD matrix of a series impedance or of a shunt admittance."""
        (value,), power = values, float(self.exponent)
        if self.connection == "series":
            z = value**power * self.unit_impedance(f)
            return TwoPort(Chain(1, z, 0, 1), lambda _: Chain(0, z * (power / value), 0, 0))
        y = value**-power * (1 / self.unit_impedance(f))
        return TwoPort(Chain(1, 0, y, 1), lambda _: Chain(0, 0, y * (-power / value), 0))

    def describe(self, f: float) -> Description:
        """Return the value with its unit."""
        return Description(format_part(float(self.value), self.parameters["value"].unit))


@dataclass(frozen=True)
class Reactive(Lumped):
    """An inductor or a capacitor, with a quality factor that is the same at every frequency."""

    q: float | None = None

    is_passive = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.q is not None:
            self._check_positive("q")

    def describe(self, f: float) -> Description:
        """Return the value with its unit, and Q."""
        return super().describe(f)._replace(loss=f"Q {self.q:g}" if self.q else "")


class _Inductor(Reactive):
    parameters: ClassVar[dict[str, Quantity]] = {"value": INDUCTANCE}
    symbol = "inductor"

    def unit_impedance(self, f: Floats) -> Numbers:
        return lossy_omega(f, self.q)


class _Capacitor(Reactive):
    parameters: ClassVar[dict[str, Quantity]] = {"value": CAPACITANCE}
    symbol = "capacitor"
    exponent = -1

    def unit_impedance(self, f: Floats) -> Numbers:
        return 1 / lossy_omega(f, self.q)


class _Resistor(Lumped):
    parameters: ClassVar[dict[str, Quantity]] = {"value": RESISTANCE}
    symbol = "resistor"
    is_passive = True

    def unit_impedance(self, f: Floats) -> Numbers:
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
