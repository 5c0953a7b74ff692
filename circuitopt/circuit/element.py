"""What every kind of element has in common."""

import dataclasses
import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, Self, TypeAlias

import numpy as np

from circuitopt.arrays import Floats, Values
from circuitopt.circuit.chain import TwoPort
from circuitopt.circuit.description import Description
from circuitopt.circuit.scattering import Scattering, from_chain
from circuitopt.circuit.variables import LUMPED_QUANTITIES, Quantity, Value, Var
from circuitopt.errors import require_positive
from circuitopt.loads.measured import Measured
from circuitopt.units import LEAST_FREQUENCY

Connection: TypeAlias = Literal["series", "shunt", "through"]
#: What an element does at 0 Hz: carry the current on, stop it, or lead it to ground.
DcPath: TypeAlias = Literal["pass", "open", "ground", "unknown"]

#: At 0 Hz, a resistance above this many ohms is an open circuit.
_OPEN_CIRCUIT = 1e9


@dataclass(frozen=True)
class Element(ABC):
    """A two-port in a cascade, or a branch of any circuit.

    A new kind is a frozen dataclass that sets `parameters` and writes `two_port`.
    """

    #: The fields that may hold a `Var`, in the order that `two_port` takes their values.
    parameters: ClassVar[dict[str, Quantity]] = {}
    #: Neighbours that are both in series, or both in shunt, can swap places.
    connection: ClassVar[Connection] = "through"
    #: Which symbol the schematic draws.
    symbol: ClassVar[str] = "box"
    #: Whether it is known to have no gain, whatever its values. If not, its gain is measured.
    is_passive: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for name, quantity in self.parameters.items():
            value, label = getattr(self, name), f"{type(self).__name__}'s {quantity.name} ({name})"
            if isinstance(value, Var):
                require_positive(label, value.value, or_zero=quantity.is_length)
            else:
                number = require_positive(label, value, or_zero=quantity.is_length)
                object.__setattr__(self, name, number)

    @abstractmethod
    def two_port(self, f: Floats, *values: Values) -> TwoPort:
        """Return the ABCD matrix and its derivatives at the frequencies `f`, in Hz and above 0.

        `values` replace the parameters' own, and may be arrays that broadcast with `f`.
        """

    def linearised(self, f: Floats, *values: Values) -> TwoPort:
        """Return the `two_port` for a caller who will ask for its derivatives."""
        return self.two_port(f, *values)

    def scattering(self, f: Floats, *values: Values) -> Scattering:
        """Return the 50 ohm S-parameters and their derivatives, as `two_port` does the matrix."""
        return from_chain(self.two_port(f, *values), np.broadcast(f, *values).shape)

    def replaced(self, variables: Mapping[Var, Var]) -> Self:
        """Return the element with some variables replaced, in their multiples too."""
        new = {
            name: value.following(variables[value.base])
            for name, value in zip(self.parameters, self.values, strict=True)
            if isinstance(value, Var) and value.base in variables
        }
        return self.changed(**new) if new else self

    def changed(self, **values: Value) -> Self:
        """Return the element with new values for the named parameters."""
        return dataclasses.replace(self, **values)

    def describe(self, f: float) -> Description:
        """Return the figures that tables and schematics show, as they are at `f` Hz."""
        pairs = zip(self.values, self.parameters.values(), strict=True)
        return Description(", ".join(f"{value:.5g} {quantity.unit}" for value, quantity in pairs))

    @property
    def noun(self) -> str:
        """What an engineer calls it, however it is connected: "inductor", "open stub"."""
        if self.symbol != Element.symbol:
            return self.symbol
        return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", type(self).__name__).lower()

    @property
    def kind_in_words(self) -> str:
        """The `noun` and its place in a ladder: "shunt inductor", "open stub"."""
        if self.connection == "through" or self.noun.startswith(self.connection):
            return self.noun
        return f"{self.connection} {self.noun}"

    def in_words(self, f: float) -> str:
        """Say what it is at `f` Hz: "shunt 1 pF", "open stub 50.000 ohm 45.00 deg"."""
        shown = self.describe(f)
        unit_tells = self.noun in ("inductor", "capacitor", "resistor")
        kind = self.connection if unit_tells else self.kind_in_words
        length = "" if shown.degrees is None else f" {shown.degrees:.2f} deg"
        return f"{kind} {shown.value}{length}".rstrip()

    def radian(self, f: float) -> float:
        """Return the value of the length parameter that is one radian at `f` Hz."""
        return 1.0

    def radians(self, f: float) -> float:
        """Return the electrical length at `f` Hz."""
        pairs = zip(self.values, self.parameters.values(), strict=True)
        return sum(float(value) / self.radian(f) for value, kind in pairs if kind.is_length)

    def notches(self, lo: float, hi: float) -> list[float]:
        """Return where, from `lo` to `hi` Hz, it could cut a notch too narrow for any grid.

        A stub can do that wherever it is a whole number of quarter waves long.
        """
        if self.connection == "through" or not (radians := self.radians(hi)):
            return []
        quarter = hi * math.pi / 2 / radians
        return [k * quarter for k in range(int(lo // quarter) + 1, math.ceil(hi / quarter))]

    @property
    def values(self) -> list[Value]:
        """The parameters, in order."""
        return [getattr(self, name) for name in self.parameters]

    @property
    def components(self) -> Sequence["Element"]:
        """The pieces that are fitted: the element itself or, in a trap, one for each parameter."""
        return (self,)

    def component(self, parameter: str) -> "Element":
        """Return the component that a parameter belongs to."""
        components = self.components
        return components[list(self.parameters).index(parameter) if len(components) > 1 else 0]

    @property
    def port_count(self) -> int:
        """The number of its ports. Each takes a node in a `Circuit`."""
        return 2

    @property
    def measured(self) -> Measured | None:
        """The data behind this element, if it exists only over a range of frequencies."""
        return None

    @property
    def letters(self) -> tuple[str, ...]:
        """How its designators begin: one letter for each component in it, such as L or C."""
        keys = [kind.key for kind in self.parameters.values() if kind in LUMPED_QUANTITIES]
        return tuple(keys) or ("X",)

    @property
    def own_tolerance(self) -> float:
        """The relative tolerance that its maker states, or 0."""
        return 0.0

    @property
    def dc(self) -> DcPath:
        """What it does at 0 Hz. Measured data does not say."""
        if self.measured is not None:
            return "unknown"
        _, b, c, _ = self.two_port(np.array([LEAST_FREQUENCY]), *map(float, self.values)).matrix
        if np.abs(b).max() > _OPEN_CIRCUIT:
            return "open"
        return "ground" if np.abs(c).max() > 1 / _OPEN_CIRCUIT else "pass"

    def _check_positive(self, name: str, *, or_zero: bool = False) -> None:
        label = f"{type(self).__name__}'s {name}"
        object.__setattr__(
            self, name, require_positive(label, getattr(self, name), or_zero=or_zero)
        )


def count_parts(elements: Iterable[Element]) -> int:
    """Return the number of pieces to fit or to draw, in which a trap counts as two."""
    return sum(len(element.components) for element in elements)
