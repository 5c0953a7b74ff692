"""Traps of two library parts."""

import dataclasses
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Self

from circuitopt.arrays import Floats, Values
from circuitopt.circuit.chain import Chain, Entry, TwoPort
from circuitopt.circuit.description import Description
from circuitopt.circuit.element import DcPath
from circuitopt.circuit.elements.parts import Mounted, SeriesPart, ShuntPart
from circuitopt.circuit.elements.traps import Trap
from circuitopt.circuit.variables import Value, Var
from circuitopt.errors import InputError
from circuitopt.parts.part import Part


@dataclass(frozen=True)
class PartTrap(Trap):
    """An inductor and a capacitor of a library. Its parameters are pinned at their values."""

    inductor: Part
    capacitor: Part
    _: KW_ONLY
    pad_capacitance: float = 0.0
    inductance: Value = field(default=0.0, repr=False)
    capacitance: Value = field(default=0.0, repr=False)

    def __post_init__(self) -> None:
        parts = self.inductor, self.capacitor
        if [isinstance(part, Part) and part.kind for part in parts] != ["L", "C"]:
            raise InputError(
                f"a {type(self).__name__} takes an inductor of a library and then a capacitor, "
                f"not {parts!r:.80}"
            )
        for name, part in zip(self.parameters, parts, strict=True):
            if getattr(self, name) == 0:
                object.__setattr__(self, name, Var(part.nominal, part.nominal, part.nominal))
        self._check_positive("pad_capacitance", or_zero=True)
        super().__post_init__()

    @property
    def components(self) -> tuple[Mounted, Mounted]:
        """The inductor and the capacitor, as each is mounted."""
        coil = SeriesPart(
            self.inductor, pad_capacitance=self.pad_capacitance, value=self.inductance
        )
        return coil, self._mounted_capacitor

    @property
    def _mounted_capacitor(self) -> Mounted:
        return SeriesPart(
            self.capacitor, pad_capacitance=self.pad_capacitance, value=self.capacitance
        )

    def with_part(self, part: Part) -> Self:
        """Return the trap with another inductor or capacitor, which has a variable of its own."""
        if part.kind == "L":
            return dataclasses.replace(self, inductor=part, inductance=0.0)
        return dataclasses.replace(self, capacitor=part, capacitance=0.0)

    @property
    def dc(self) -> DcPath:
        """The inductor carries 0 Hz on, or the capacitor keeps it from ground."""
        return "pass"

    def describe(self, f: float) -> Description:
        """Return both values and both parts' names."""
        first, second = (component.describe(f) for component in self.components)
        return Description(f"{first.value} and {second.value}", part=f"{first.part}, {second.part}")

    def _two_ports(self, f: Floats, values: Sequence[Values]) -> list[TwoPort]:
        return [part.two_port(f, x) for part, x in zip(self.components, values, strict=True)]


class SeriesPartTrap(PartTrap):
    """A library's inductor and capacitor in parallel, placed in the signal's path.

    Parameters
    ----------
    inductor, capacitor : Part
        From `read_parts` or `typical_parts`.
    pad_capacitance : float
        From each of the four pads to ground, in F.

    Examples
    --------
    >>> import circuitopt as co
    >>> coil, capacitor = co.typical_parts("0402", inductances=[10e-9], capacitances=[1e-12])
    >>> co.Cascade([co.SeriesPartTrap(coil, capacitor)]).designators
    ('L1 C1',)
    """

    connection = "series"

    def two_port(self, f: Floats, *values: Values) -> TwoPort:
        """Return the ABCD matrix of the parts' whole two-ports in parallel."""
        (m, m_slope, m_det), (n, n_slope, n_det) = self._two_ports(f, values)
        divisor = m.b + n.b
        a, b, c, d = _crossed(m, n)
        whole = Chain(*(entry / divisor for entry in (a, b, c - m_det - n_det, d)))

        def slope(parameter: str) -> Chain:
            is_coil = parameter == "inductance"
            change, other = (m_slope("value"), n) if is_coil else (n_slope("value"), m)
            pairs = zip(_crossed(change, other), whole, strict=True)
            return Chain(*((top - entry * change.b) / divisor for top, entry in pairs))

        return TwoPort(whole, slope, (m_det * n.b + n_det * m.b) / divisor)


def _crossed(m: Chain, n: Chain) -> Chain:
    """Return the terms of two matrices in parallel that are linear in each, times m.b + n.b."""
    c = m.c * n.b + n.c * m.b + m.d * n.a + n.d * m.a
    return Chain(m.a * n.b + n.a * m.b, m.b * n.b, c, m.d * n.b + n.d * m.b)


@dataclass(frozen=True)
class ShuntPartTrap(PartTrap):
    """A library's inductor from the signal's path, in series with its capacitor to ground.

    Parameters
    ----------
    inductor, capacitor : Part
        From `read_parts` or `typical_parts`.
    via_inductance : float
        Under the capacitor, in H.
    pad_capacitance : float
        From each of the three pads that are not grounded, in F.

    Examples
    --------
    >>> import circuitopt as co
    >>> coil, capacitor = co.typical_parts("0402", inductances=[10e-9], capacitances=[1e-12])
    >>> notch = co.Cascade([co.ShuntPartTrap(coil, capacitor)])
    >>> bool(abs(notch.transmission(1.53e9)) < 0.2)
    True
    """

    via_inductance: float = field(default=0.0, kw_only=True)
    connection = "shunt"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_positive("via_inductance", or_zero=True)

    @property
    def _mounted_capacitor(self) -> Mounted:
        return ShuntPart(
            self.capacitor,
            via_inductance=self.via_inductance,
            pad_capacitance=self.pad_capacitance,
            value=self.capacitance,
        )

    def two_port(self, f: Floats, *values: Values) -> TwoPort:
        """Return the admittance of the inductor's two-port, which ends in the capacitor."""
        (coil, coil_slope, _), (end, end_slope, _) = self._two_ports(f, values)
        voltage = coil.a + coil.b * end.c
        y = (coil.c + coil.d * end.c) / voltage

        def slope(parameter: str) -> Chain:
            change: Entry
            if parameter == "inductance":
                a, b, c, d = coil_slope("value")
                change = c + d * end.c - y * (a + b * end.c)
            else:
                change = (coil.d - y * coil.b) * end_slope("value").c
            return Chain(0, 0, change / voltage, 0)

        return TwoPort(Chain(1, 0, y, 1), slope)
