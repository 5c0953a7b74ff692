"""Elements that stand only in a `Circuit`, such as coupled lines."""

import math
from abc import abstractmethod
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

import numpy as np

from circuitopt.arrays import Floats, Numbers, Values
from circuitopt.circuit.chain import TwoPort
from circuitopt.circuit.description import Description
from circuitopt.circuit.element import DcPath, Element
from circuitopt.circuit.elements.lines import Line
from circuitopt.circuit.scattering import Scattering
from circuitopt.circuit.variables import (
    ANGLE,
    IMPEDANCE,
    Quantity,
    Value,
)
from circuitopt.errors import InputError
from circuitopt.media.medium import Medium
from circuitopt.media.substrate import Substrate


@dataclass(frozen=True)
class Multiport(Element):
    """An element that is given by its S-parameters, because it has no ABCD matrix."""

    @abstractmethod
    def scattering(self, f: Floats, *values: Values) -> Scattering:
        """Return the 50 ohm S-parameters and their derivatives at the frequencies `f`, in Hz."""

    def two_port(self, f: Floats, *values: Values) -> TwoPort:
        """Refuse, since it cannot stand in a chain."""
        raise InputError(f"{type(self).__name__} has no ABCD matrix; make it a branch of a Circuit")

    @property
    def dc(self) -> DcPath:
        """It has no single path."""
        return "unknown"


def is_chainable(element: Element) -> bool:
    """Whether an element has an ABCD matrix, and so can stand in a cascade."""
    return element.port_count == 2 and not isinstance(element, Multiport)


@dataclass(frozen=True)
class CoupledLines(Multiport):
    """Two equal lines side by side.

    Its four nodes are the near and the far end of one line, and then those of the other. An end
    is left open by giving it a node of its own, and is shorted by ``"ground"``.

    Parameters
    ----------
    z_even, z_odd : float or Var
        The impedance of one line to ground in the even and in the odd mode, in ohms.
    degrees : float or Var
        The mean electrical length of the two modes at `f0`, in degrees.
    f0 : float
        The frequency at which the length is given, in Hz.
    loss, velocity_factor : float, optional
        As for `Line`, and the same for both modes.
    odd_speed : float, optional
        The odd mode's speed over the even mode's. It is 1 in stripline, and more in microstrip.
    medium : Substrate, optional
        The board, for which the table gives the strips' width, gap and length, and their true
        `odd_speed`. It does not change the response.

    Examples
    --------
    A 20 dB coupler:

    >>> import circuitopt as co
    >>> pair = co.CoupledLines(55.277, 45.227, 90, 1e9)
    >>> nodes = "in", "through", "coupled", "isolated"
    >>> coupler = co.Circuit([(pair, *nodes)], ports=dict.fromkeys(nodes, 50))
    >>> print(f"{coupler.to_network([1e9]).s_db[0, 2, 0]:.2f} dB")
    -20.00 dB
    """

    z_even: Value
    z_odd: Value
    degrees: Value
    f0: float
    _: KW_ONLY
    loss: float = 0.0
    velocity_factor: float = 1.0
    odd_speed: float = 1.0
    medium: Medium | None = None

    parameters: ClassVar[dict[str, Quantity]] = {
        "z_even": IMPEDANCE,
        "z_odd": IMPEDANCE,
        "degrees": ANGLE,
    }
    symbol = "coupled lines"
    is_passive = True

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in "f0", "loss", "velocity_factor", "odd_speed":
            self._check_positive(name, or_zero=name == "loss")
        if not isinstance(self.medium, Substrate | None):
            raise InputError(f"coupled lines are made on a Substrate, not on {self.medium!r:.40}")
        self.modes()  # a line checks the rest

    def modes(self) -> tuple[Line, Line]:
        """Return the lines that the even and the odd mode travel on."""
        even_f0 = self.f0 * (1 + 1 / self.odd_speed) / 2  # where that mode is `degrees` long
        even, odd = (
            Line(z0, self.degrees, f0, loss=self.loss, velocity_factor=self.velocity_factor)
            for z0, f0 in ((self.z_even, even_f0), (self.z_odd, even_f0 * self.odd_speed))
        )
        return even, odd

    def scattering(self, f: Floats, *values: Values) -> Scattering:
        """Return the sum and the difference of the two modes' S-parameters."""
        shape = np.broadcast(f, *values).shape
        even, odd = (
            line.scattering(f, np.broadcast_to(z0, shape), values[2])
            for line, z0 in zip(self.modes(), values, strict=False)
        )

        def joined(of_even: Numbers | float, of_odd: Numbers | float) -> Numbers:
            s = np.empty((4, 4, *shape), complex)
            s[:2, :2] = s[2:, 2:] = (of_even + of_odd) / 2
            s[:2, 2:] = s[2:, :2] = (of_even - of_odd) / 2
            return s

        def slope(name: str) -> Numbers:
            if name == "degrees":
                return joined(even.slope(name), odd.slope(name))
            return joined(even.slope("z0"), 0) if name == "z_even" else joined(0, odd.slope("z0"))

        return Scattering(joined(even.s, odd.s), slope)

    def radian(self, f: float) -> float:
        """Return the degrees at `f0` that make one radian at `f` Hz."""
        return math.degrees(self.f0 / f)

    def describe(self, f: float) -> Description:
        """Return both impedances, the electrical length and the dimensions to make."""
        line = Line(1, self.degrees, self.f0, loss=self.loss, velocity_factor=self.velocity_factor)
        impedances = f"{self.z_even:#.5g} ohm even, {self.z_odd:#.5g} ohm odd"
        ideal = line.describe(f)._replace(value=impedances)
        if float(self.z_odd) > float(self.z_even):
            return ideal._replace(length=None, loss="cannot be made: z_odd must be below z_even")
        if not isinstance(self.medium, Substrate):
            return ideal
        try:
            pair = self.medium.pair(self.f0, z_even=float(self.z_even), z_odd=float(self.z_odd))
        except InputError:
            return ideal._replace(length=None, loss="no pair of strips on this board has these")
        speed, length = math.sqrt(pair.eps_even / pair.eps_odd), pair.length(float(self.degrees))
        if abs(speed - self.odd_speed) > 0.005:
            ideal = ideal._replace(loss=f"simulated without the board's odd_speed of {speed:.3f}")
        return ideal._replace(length=length, width=pair.width, gap=pair.gap)

    @property
    def port_count(self) -> int:
        """Both ends of both lines."""
        return 4

    @property
    def letters(self) -> tuple[str, ...]:
        """CL, for coupled lines."""
        return ("CL",)
