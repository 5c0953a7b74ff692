"""The equivalent circuit of a chip inductor or capacitor."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.errors import InputError, require_positive

Kind: TypeAlias = Literal["L", "C"]
UNITS: dict[Kind, str] = {"L": "H", "C": "F"}
NAMES: dict[Kind, str] = {"L": "inductor", "C": "capacitor"}

#: Resistance rises as this power of frequency: a little faster than the skin effect's 0.5 alone.
LOSS_EXPONENT = 0.6
#: The frequency, in Hz, at which `Model.ac_resistance` is stated.
LOSS_FREQUENCY = 1e9


def require_kind(kind: object) -> Kind:
    """Return `kind`, if it is "L" or "C"."""
    for known in UNITS:
        if kind == known:
            return known
    raise InputError(f'a part\'s kind must be "L" or "C", not {kind!r:.40}')


@dataclass(frozen=True)
class Model:
    """An inductor, (R + jwL) in parallel with C, or a capacitor, R + jwL + 1/(jwC).

    `value` is the main element, in H or F, and `parasitic` the other one, in F or H. In ohms,
    R = dc_resistance + ac_resistance (f / LOSS_FREQUENCY) ** LOSS_EXPONENT.
    """

    kind: Kind
    value: float
    parasitic: float = 0.0
    dc_resistance: float = 0.0
    ac_resistance: float = 0.0

    def __post_init__(self) -> None:
        require_kind(self.kind)
        for name in "value", "parasitic", "dc_resistance", "ac_resistance":
            label = f"a part's {name}"
            number = require_positive(label, getattr(self, name), or_zero=name != "value")
            object.__setattr__(self, name, number)

    def impedance(self, f: Floats) -> Numbers:
        """Return the impedance, in ohms, at `f` Hz."""
        s = 2j * np.pi * f
        r = self.dc_resistance + self.ac_resistance * (f / LOSS_FREQUENCY) ** LOSS_EXPONENT
        if self.kind == "C":
            return r + s * self.parasitic + 1 / (s * self.value)
        coil = r + s * self.value
        return coil / (1 + s * self.parasitic * coil)
