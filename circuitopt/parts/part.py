"""One inductor or capacitor that can be bought."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from circuitopt.arrays import Numbers
from circuitopt.encoding import for_console
from circuitopt.errors import InputError, require_positive
from circuitopt.loads.cover import EDGE_SLACK
from circuitopt.loads.measured import Measured
from circuitopt.parts import data
from circuitopt.parts.models import UNITS, Kind, Model, require_kind
from circuitopt.parts.order_codes import order_code
from circuitopt.units import MAX_FREQUENCY, Band, format_part, printable


@dataclass(frozen=True)
class Tolerance:
    """How far a value may be from nominal: a fraction of it, or H or F if `absolute`."""

    amount: float
    absolute: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "amount", require_positive("a part's tolerance", self.amount))
        if not isinstance(self.absolute, bool) or self.amount >= 1:
            raise InputError("a part's tolerance must be a fraction below 1, or be in H or F")

    def fraction(self, value: float) -> float:
        """Return the tolerance as a fraction of `value`."""
        return self.amount / value if self.absolute else self.amount

    def text(self, unit: str) -> str:
        """Write it as catalogues do: ``±0.1 pF`` or ``±5 %``."""
        return f"±{format_part(self.amount, unit) if self.absolute else f'{100 * self.amount:g} %'}"


@dataclass(frozen=True, repr=False)
class Part:
    """An inductor or a capacitor, from `read_parts` or `typical_parts`.

    Attributes
    ----------
    name : str
        Its file's name without the extension, or such as ``"typical 0402 4.7 nH"``.
    kind : {"L", "C"}
        Inductor or capacitor.
    value : float or None
        The nominal value, in H or F. None if the name does not tell it.
    model : Measured or Model
        A maker's S-parameters of the part in series, or a typical part's equivalent circuit.
    tolerance : Tolerance or None
        Its ``.amount`` is in H or F if ``.absolute``, and otherwise a fraction.
    package : str or None
        The size in inches, such as ``"0402"``.
    """

    name: str
    kind: Kind
    value: float | None
    model: Measured | Model
    tolerance: Tolerance | None = None
    package: str | None = None

    def __post_init__(self) -> None:
        require_kind(self.kind)
        for text in self.name, "" if self.package is None else self.package:
            if not isinstance(text, str) or text != printable(text):
                raise InputError(f"a part's name and package must be plain text, not {text!r:.40}")
        if self.value is not None:
            object.__setattr__(self, "value", require_positive("a part's value", self.value))
        if self.lumped.kind != self.kind:
            raise InputError(f"the data of {self.name} is not that of its kind, {self.kind}")

    @property
    def typical(self) -> bool:
        """Whether it is made from typical figures, and so is no maker's."""
        return isinstance(self.model, Model)

    @property
    def order_code(self) -> str | None:
        """Its maker's part number: its name without the fixture or the bias. None if typical."""
        return None if self.typical else order_code(self.name)

    @property
    def unit(self) -> str:
        """The unit of its value: H or F."""
        return UNITS[self.kind]

    @property
    def span(self) -> Band:
        """The frequencies, in Hz, at which it is known."""
        return Band(0.0, MAX_FREQUENCY) if isinstance(self.model, Model) else self.model.span

    @cached_property
    def lumped(self) -> Model:
        """Its main and parasitic elements; for a maker's part, as estimated from the data."""
        if isinstance(self.model, Model):
            return self.model
        seen = data.estimate(self.model)
        if seen.kind == self.kind or self.value is None:
            return seen
        # Data that starts above self-resonance shows the parasitic element alone.
        return Model(self.kind, self.value, seen.value)

    @property
    def nominal(self) -> float:
        """Its value in H or F or, if that is not known, the one estimated from its data."""
        return self.value or self.lumped.value

    def covers(self, lo: float, hi: float) -> bool:
        """Return whether it is known from `lo` to `hi` Hz."""
        return self.span.lo * (1 - EDGE_SLACK) <= lo and hi <= self.span.hi * (1 + EDGE_SLACK)

    def abcd(self, f: ArrayLike) -> Numbers:
        """Return its ABCD matrix in series, of shape ``(*f.shape, 2, 2)``, at `f` Hz, above 0.

        A maker's S-parameters are interpolated linearly, and never extrapolated. With port 2
        grounded, the part's admittance is D / B.
        """
        f = np.asarray(f, float)
        if not (np.isfinite(f) & (f > 0)).all():
            raise InputError(f"{self.name} needs finite frequencies above 0 Hz")
        if isinstance(self.model, Model):
            matrix = np.tile(np.eye(2, dtype=complex), (*f.shape, 1, 1))
            matrix[..., 0, 1] = self.model.impedance(f)
            return matrix
        s, z0 = self.model.at(f.ravel())
        return data.abcd(s.transpose(2, 0, 1), z0.T).reshape(*f.shape, 2, 2)

    def __repr__(self) -> str:
        value = format_part(self.value, self.unit) if self.value else "value unknown"
        tolerance = f" {self.tolerance.text(self.unit)}" if self.tolerance else ""
        return for_console(f"<Part {self.name}: {self.kind}, {value}{tolerance}>")
