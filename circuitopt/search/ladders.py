"""The topologies that a search tries, and the ranges of their values."""

import dataclasses
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lines import Line, OpenStub, ShortStub
from circuitopt.circuit.elements.lumped import Lumped, SeriesC, SeriesL, ShuntC, ShuntL
from circuitopt.circuit.variables import ANGLE, CAPACITANCE, IMPEDANCE, INDUCTANCE, Quantity, Var
from circuitopt.errors import InputError

#: Indices into a list of parts, from the source to the load.
Ladder: TypeAlias = tuple[int, ...]
Range: TypeAlias = tuple[float, float]

_LUMPED, _LINES = (SeriesL, SeriesC, ShuntL, ShuntC), (Line, OpenStub, ShortStub)
FAMILIES: dict[str, tuple[type[Element], ...]] = {
    "lumped": _LUMPED,
    "lines": _LINES,
    "all": _LUMPED + _LINES,
}


@dataclass(frozen=True, eq=False)
class Part:
    """A kind of element, with each parameter's range mapped onto positions from 0 to 1."""

    template: Element
    ranges: tuple[Range, ...]

    def values(self, position: Floats) -> list[tuple[Floats, Floats]]:
        """Return each parameter's value and its derivative; `position` has a row for each."""
        pairs = []
        for u, (lo, hi), quantity in zip(
            position, self.ranges, self.template.parameters.values(), strict=False
        ):
            if quantity.is_length:
                pairs.append((lo + (hi - lo) * u, np.full_like(u, hi - lo)))
            else:
                value = lo * np.exp(math.log(hi / lo) * u)
                pairs.append((value, math.log(hi / lo) * value))
        return pairs

    def tuned(self, reactance: Floats, f: Floats) -> Floats:
        """Return the positions at which a lumped part has `reactance` ohms at `f` Hz."""
        assert isinstance(self.template, Lumped)
        values = (reactance / np.abs(self.template.unit_impedance(f))) ** self.template.exponent
        ((lo, hi),) = self.ranges
        return np.asarray(np.log(values / lo) / (math.log(hi / lo) or 1.0)).clip(0, 1)

    def element(self, position: Floats) -> Element:
        """Return the element at one position."""
        values = [float(value[0]) for value, _ in self.values(position[:, None])]
        named = zip(self.template.parameters, values, self.ranges, strict=True)
        variables: dict[str, Any] = {
            n: Var(min(max(v, lo), hi), lo, hi) for n, v, (lo, hi) in named
        }
        return dataclasses.replace(self.template, **variables)


def make_parts(
    parts: str | Iterable[type[Element]],
    f0: float,
    q: float | None,
    reactance: Range,
    z0: Range,
    degrees: Range,
) -> list[Part]:
    """Return the parts of a family or of a list of classes. The ranges hold at `f0` Hz."""
    omega, (least, most) = 2 * math.pi * f0, reactance
    ranges: dict[Quantity, Range] = {
        INDUCTANCE: (least / omega, most / omega),
        CAPACITANCE: (1 / (omega * most), 1 / (omega * least)),
        IMPEDANCE: z0,
        ANGLE: degrees,
    }
    made = []
    for kind in _kinds(parts):
        if not kind.parameters or not set(kind.parameters.values()) <= set(ranges):
            raise InputError(
                f"the search has no range for {kind.__name__}; use L, C, lines or stubs"
            )
        arguments: dict[str, Any] = {n: ranges[qty][1] for n, qty in kind.parameters.items()}
        fields = {field.name for field in dataclasses.fields(kind)}
        arguments |= {name: value for name, value in (("f0", f0), ("q", q)) if name in fields}
        made.append(Part(kind(**arguments), tuple(ranges[qty] for qty in kind.parameters.values())))
    return made


def _kinds(parts: str | Iterable[type[Element]]) -> Sequence[type[Element]]:
    if isinstance(parts, str):
        kinds = list(FAMILIES.get(parts, ()))
    else:
        kinds = list(dict.fromkeys(parts)) if isinstance(parts, Iterable) else []
    if not kinds or not all(isinstance(kind, type) and issubclass(kind, Element) for kind in kinds):
        raise InputError(
            f'parts must be "lumped", "lines", "all" or a list of element classes, not {parts!r}'
        )
    return kinds


def canonical(ladder: Ladder, parts: Sequence[Part]) -> list[int] | None:
    """Return the order that makes `ladder` the one representative of its equivalents.

    Neighbours in series, or in shunt, can swap places, so they are sorted. If two such lumped
    parts are of one kind they are really one part, and there is no representative.
    """
    keys, run, before = [], 0, ""
    for index in ladder:
        connection = parts[index].template.connection
        run += connection != before or connection == "through"
        before = connection
        if (run, index) in keys and isinstance(parts[index].template, Lumped):
            return None
        keys.append((run, index))
    return sorted(range(len(ladder)), key=keys.__getitem__)


def grown(ladder: Ladder, parts: Sequence[Part]) -> dict[Ladder, list[int]]:
    """Return the distinct ladders with one part more.

    With each comes, for every part, its position in `ladder`; the new one has ``len(ladder)``.
    """
    children: dict[Ladder, list[int]] = {}
    for place in range(len(ladder) + 1):
        origin = [*range(place), len(ladder), *range(place, len(ladder))]
        for index in range(len(parts)):
            child = (*ladder[:place], index, *ladder[place:])
            if (order := canonical(child, parts)) is not None:
                children.setdefault(tuple(child[i] for i in order), [origin[i] for i in order])
    return children
