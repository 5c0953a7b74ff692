"""LC resonators that stop one frequency, such as a harmonic."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

from circuitopt.arrays import Floats, Values
from circuitopt.circuit.chain import Chain, Entry, TwoPort
from circuitopt.circuit.description import Description
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lumped import SeriesC, SeriesL, ShuntC, lossy_omega
from circuitopt.circuit.variables import CAPACITANCE, INDUCTANCE, Quantity, Value
from circuitopt.units import format_part, format_si

#: Even a lossless trap gets this Q, so that its resonance is a very deep notch and not 1/0.
_HIGHEST_Q = 1e30


@dataclass(frozen=True)
class Trap(Element):
    """An inductor and a capacitor that pass nothing at their resonance."""

    parameters: ClassVar[dict[str, Quantity]] = {
        "inductance": INDUCTANCE,
        "capacitance": CAPACITANCE,
    }
    symbol = "trap"
    is_passive = True

    @property
    def resonance(self) -> float:
        """The frequency that it stops, in Hz, by its two values alone."""
        return 1 / (2 * math.pi * math.sqrt(math.prod(map(float, self.values))))

    def notches(self, lo: float, hi: float) -> list[float]:
        """Return the resonance, if it lies from `lo` to `hi` Hz."""
        return [self.resonance] if lo < self.resonance < hi else []


@dataclass(frozen=True)
class IdealTrap(Trap):
    """A trap whose two quality factors are the same at every frequency."""

    inductance: Value
    capacitance: Value
    _: KW_ONLY
    q_inductor: float | None = None
    q_capacitor: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in "q_inductor", "q_capacitor":
            if getattr(self, name) is not None:
                self._check_positive(name)

    @property
    def components(self) -> tuple[Element, Element]:
        """The inductor and the capacitor. In a trap to ground, the capacitor is at the ground."""
        capacitor = SeriesC if self.connection == "series" else ShuntC
        return (
            SeriesL(self.inductance, self.q_inductor),
            capacitor(self.capacitance, self.q_capacitor),
        )

    def two_port(self, f: Floats, *values: Values) -> TwoPort:
        """Return a series impedance z / (1 + z y), or a shunt admittance y / (1 + z y).

        Here z is the inductor's impedance, and y the capacitor's admittance.
        """
        inductance, capacitance = values
        z = inductance * lossy_omega(f, self.q_inductor or _HIGHEST_Q)
        y = capacitance * lossy_omega(f, self.q_capacitor)
        in_series, detuning = self.connection == "series", 1 + z * y
        total = (z if in_series else y) / detuning

        def placed(immittance: Entry, diagonal: int) -> Chain:
            b, c = (immittance, 0) if in_series else (0, immittance)
            return Chain(diagonal, b, c, diagonal)

        def slope(parameter: str) -> Chain:
            in_numerator = in_series == (parameter == "inductance")
            value = inductance if parameter == "inductance" else capacitance
            return placed(total * (1 if in_numerator else -z * y) / (detuning * value), 0)

        return TwoPort(placed(total, 1), slope)

    def describe(self, f: float) -> Description:
        """Return both values and the resonance."""
        values = format_part(float(self.inductance), "H"), format_part(float(self.capacitance), "F")
        qs = [f"{q:g}" if q else "inf" for q in (self.q_inductor, self.q_capacitor)]
        return Description(
            f"{' and '.join(values)} ({format_si(self.resonance, 'Hz', 4)})",
            loss=f"Q {' and '.join(qs)}" if self.q_inductor or self.q_capacitor else "",
        )


class SeriesTrap(IdealTrap):
    """An inductor and a capacitor in parallel, placed in the signal's path.

    Parameters
    ----------
    inductance, capacitance : float or Var
        In H and F.
    q_inductor, q_capacitor : float, optional
        Their quality factors at every frequency. Lossless by default.
    """

    connection = "series"


class ShuntTrap(IdealTrap):
    """An inductor and a capacitor in series, from the signal's path to ground.

    Parameters
    ----------
    inductance, capacitance, q_inductor, q_capacitor
        As for `SeriesTrap`, in H and F.
    """

    connection = "shunt"
