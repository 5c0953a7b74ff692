"""Library parts, in series and in shunt, with their pads and vias.

A part's value can vary within its tolerance. That adds a reactance X in series with the main
element, inside any parallel capacitance Cp, and so changes the part's impedance Z by

    dZ = X t^2 / (1 + jwCp t X),  where t = 1 - jwCp Z.

dZ is put in series with the part's two-port, which at the nominal value is exactly its data.
"""

from dataclasses import KW_ONLY, dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from circuitopt.arrays import Floats, Numbers, Values
from circuitopt.circuit.chain import Chain, Entry, TwoPort, dot, times
from circuitopt.circuit.description import Description
from circuitopt.circuit.element import DcPath, Element
from circuitopt.circuit.variables import CAPACITANCE, INDUCTANCE, Value, Var
from circuitopt.errors import InputError
from circuitopt.loads.measured import Measured
from circuitopt.parts.models import NAMES
from circuitopt.parts.part import Part
from circuitopt.units import format_part

#: The tolerance of a part whose name gives none.
DEFAULT_TOLERANCE = 0.05
#: ±0.1 pF of 0.1 pF would reach zero, so no part's own tolerance counts as more than this.
MAX_TOLERANCE = 0.9

_PARAMETERS = {"L": {"value": INDUCTANCE}, "C": {"value": CAPACITANCE}}


class _Sampled(NamedTuple):
    """What does not depend on the value, at some frequencies."""

    s: Numbers
    matrix: Chain
    determinant: Entry
    #: The impedance with port 2 grounded, and the main element's alone.
    grounded: Numbers
    reactance: Numbers
    #: t^2 and jwCp t, of the equation for dZ.
    gain: Entry
    feedback: Entry


@lru_cache(maxsize=32)
def _sampled(part: Part, frequencies: bytes, shape: tuple[int, ...]) -> _Sampled:
    """Interpolate once for all the evaluations that an optimiser makes at the same frequencies."""
    f, lumped = np.frombuffer(frequencies).reshape(shape), part.lumped
    s = 2j * np.pi * f
    (a, b), (c, d) = np.moveaxis(part.abcd(f), (-2, -1), (0, 1)).copy()
    matrix, determinant = (
        (Chain(1, b, 0, 1), 1) if part.typical else (Chain(a, b, c, d), a * d - b * c)
    )
    if part.kind == "C":
        return _Sampled(s, matrix, determinant, b / d, 1 / (s * lumped.value), 1, 0)
    y = s * lumped.parasitic
    t = 1 - y * b / d
    return _Sampled(s, matrix, determinant, b / d, s * lumped.value, t * t, y * t)


@dataclass(frozen=True)
class Mounted(Element):
    """A library part on a board. Its one parameter, `value`, is pinned at the nominal value."""

    part: Part
    _: KW_ONLY
    pad_capacitance: float = 0.0
    value: Value = field(default=0.0, repr=False)
    #: The nominal value that `value` refers to, so that replacing the part renews both.
    nominal: float | None = field(default=None, repr=False)

    is_passive = True

    def __post_init__(self) -> None:
        if not isinstance(self.part, Part):
            raise InputError(
                f"a {type(self).__name__} takes one part of a library, such as library[0], "
                f"not {self.part!r:.40}"
            )
        nominal = self.part.nominal
        if self.nominal != nominal and (self.nominal is not None or self.value == 0):
            object.__setattr__(self, "value", Var(nominal, nominal, nominal))
        object.__setattr__(self, "nominal", nominal)
        object.__setattr__(self, "parameters", _PARAMETERS[self.part.kind])
        object.__setattr__(self, "symbol", NAMES[self.part.kind])
        self._check_positive("pad_capacitance", or_zero=True)
        super().__post_init__()

    @property
    def measured(self) -> Measured | None:
        """The maker's data, unless the part is typical."""
        return self.part.model if isinstance(self.part.model, Measured) else None

    @property
    def own_tolerance(self) -> float:
        """The part's tolerance as a fraction, or `DEFAULT_TOLERANCE` if its name gives none."""
        if self.part.tolerance is None:
            return DEFAULT_TOLERANCE
        return min(self.part.tolerance.fraction(self.part.nominal), MAX_TOLERANCE)

    def bare(self) -> Self:
        """Return it without allowances for pads or a via, for a board that has real ones."""
        return replace(self, pad_capacitance=0.0)

    def with_part(self, part: Part) -> Self:
        """Return the same mounting with another part, which has a variable of its own."""
        return replace(self, part=part, value=0.0, nominal=None)

    def describe(self, f: float) -> Description:
        """Return the value and the part's name."""
        value, unit = float(self.value), self.part.unit
        if self.part.value is None:
            return Description(
                f"about {format_part(float(f'{value:.2g}'), unit)}", part=self.part.name
            )
        return Description(format_part(value, unit), part=self.part.name)

    def _varied(self, f: Floats, value: Values) -> tuple[_Sampled, Numbers, Numbers]:
        """Return the part at `f`, the change dZ that `value` makes, and its derivative."""
        at = _sampled(self.part, np.asarray(f, float).tobytes(), np.shape(f))
        power = 1.0 if self.part.kind == "L" else -1.0
        scale = (value / self.part.nominal) ** power
        x = at.reactance * (scale - 1)
        divisor = 1 + times(at.feedback, x)
        share = at.gain / divisor
        return at, x * share, at.reactance * (power * scale / value) * (share / divisor)


@dataclass(frozen=True)
class SeriesPart(Mounted):
    """A library part in series: its whole two-port, with port 1 towards the source.

    Parameters
    ----------
    part : Part
        From `read_parts` or `typical_parts`.
    pad_capacitance : float
        From each of its two pads to ground, in F.
    """

    connection = "series"

    @property
    def dc(self) -> DcPath:
        """An inductor passes 0 Hz, and a capacitor stops it."""
        return "pass" if self.part.kind == "L" else "open"

    def two_port(self, f: Floats, *values: Values) -> TwoPort:
        """Return the ABCD matrix of a pad, dZ, the part and a pad."""
        at, change, slope = self._varied(f, *values)
        a, b, c, d = at.matrix

        def with_pads(m: Chain) -> Chain:
            if not self.pad_capacitance:
                return m
            y = at.s * self.pad_capacitance
            a, c = dot(1, m.a, y, m.b), dot(1, m.c, y, m.d)
            return Chain(a, m.b, dot(1, c, y, a), dot(1, m.d, y, m.b))

        return TwoPort(
            with_pads(Chain(dot(1, a, change, c), dot(1, b, change, d), c, d)),
            lambda _: with_pads(Chain(times(slope, c), times(slope, d), 0, 0)),
            at.determinant,
        )


@dataclass(frozen=True)
class ShuntPart(Mounted):
    """A library part to ground: its two-port with port 2 grounded, Y = D / B.

    Parameters
    ----------
    part : Part
        From `read_parts` or `typical_parts`.
    via_inductance : float
        In series with the part, in H.
    pad_capacitance : float
        From its pad on the signal line to ground, in F.
    """

    via_inductance: float = field(default=0.0, kw_only=True)
    connection = "shunt"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_positive("via_inductance", or_zero=True)

    def bare(self) -> Self:
        """Return it without its allowances for a pad and a via."""
        return replace(self, pad_capacitance=0.0, via_inductance=0.0)

    @property
    def dc(self) -> DcPath:
        """An inductor leads 0 Hz to ground, and a capacitor lets it by."""
        return "ground" if self.part.kind == "L" else "pass"

    def two_port(self, f: Floats, *values: Values) -> TwoPort:
        """Return the ABCD matrix of the part and its via, in parallel with the pad."""
        at, change, slope = self._varied(f, *values)
        y = 1 / (at.grounded + at.s * self.via_inductance + change)
        return TwoPort(
            Chain(1, 0, y + at.s * self.pad_capacitance, 1),
            lambda _: Chain(0, 0, -y * y * slope, 0),
        )
