"""What every kind of element has in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal

from circuitopt.arrays import Floats
from circuitopt.circuit.adjoint import Entry, TwoPort
from circuitopt.circuit.variables import Quantity, Value, Var
from circuitopt.errors import require_positive
from circuitopt.loads.measured import Measured


@dataclass(frozen=True)
class Element(ABC):
    """A two-port in a cascade. A new kind sets `parameters` and writes `two_port`."""

    #: The fields that may hold a `Var`, in the order that `two_port` takes their values.
    parameters: ClassVar[dict[str, Quantity]] = {}
    #: Neighbours that are both in series, or both in shunt, can swap places.
    connection: ClassVar[Literal["series", "shunt", "through"]] = "through"
    #: Which symbol the schematic draws.
    symbol: ClassVar[str] = "box"

    def __post_init__(self) -> None:
        for name, quantity in self.parameters.items():
            value, label = getattr(self, name), f"{type(self).__name__}'s {quantity.name} ({name})"
            if isinstance(value, Var):
                require_positive(label, value.value, or_zero=quantity.is_length)
            else:
                number = require_positive(label, value, or_zero=quantity.is_length)
                object.__setattr__(self, name, number)

    @abstractmethod
    def two_port(self, f: Floats, *values: Entry) -> TwoPort:
        """Return the ABCD matrix and its derivatives at the frequencies `f`, in Hz and above 0.

        `values` replace the parameters' own, and may be arrays that broadcast with `f`.
        """

    def describe(self, f: float) -> tuple[str, ...]:
        """Return the value and, for a line, its electrical and physical length, near `f` Hz."""
        return (", ".join(f"{getattr(self, n):.5g} {q.unit}" for n, q in self.parameters.items()),)

    def radian(self, f: float) -> float:
        """Return the value of the length parameter that is one radian at `f` Hz."""
        return 1.0

    @property
    def values(self) -> list[Value]:
        """The parameters, in order."""
        return [getattr(self, name) for name in self.parameters]

    @property
    def measured(self) -> Measured | None:
        """The data behind this element, if it exists only over a range of frequencies."""
        return None

    def _check_positive(self, name: str, *, or_zero: bool = False) -> None:
        label = f"{type(self).__name__}'s {name}"
        object.__setattr__(
            self, name, require_positive(label, getattr(self, name), or_zero=or_zero)
        )
