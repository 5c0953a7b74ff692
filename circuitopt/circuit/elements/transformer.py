"""The ideal transformer."""

from dataclasses import dataclass
from typing import ClassVar

from circuitopt.arrays import Floats, Values
from circuitopt.circuit.chain import Chain, TwoPort
from circuitopt.circuit.description import Description
from circuitopt.circuit.element import Element
from circuitopt.circuit.variables import RATIO, Quantity, Value


@dataclass(frozen=True)
class Transformer(Element):
    """An ideal transformer, at every frequency down to 0 Hz.

    Parameters
    ----------
    ratio : float or Var
        The turns on the source's side for each turn on the load's. The source sees the load's
        impedance times ``ratio ** 2``.
    """

    ratio: Value

    parameters: ClassVar[dict[str, Quantity]] = {"ratio": RATIO}
    symbol = "transformer"
    is_passive = True

    def two_port(self, f: Floats, *values: Values) -> TwoPort:
        """Return diag(n, 1 / n)."""
        (n,) = values
        return TwoPort(Chain(n, 0, 0, 1 / n), lambda _: Chain(1, 0, 0, -1 / n**2))

    def describe(self, f: float) -> Description:
        """Return the turns ratio."""
        return Description(f"{self.ratio:.5g} : 1")

    @property
    def letters(self) -> tuple[str, ...]:
        """T."""
        return ("T",)
