"""The kinds of element that a search may use, and the ranges of their values."""

import dataclasses
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lines import Line, OpenStub, ShortStub
from circuitopt.circuit.elements.lumped import SeriesC, SeriesL, ShuntC, ShuntL
from circuitopt.circuit.elements.traps import SeriesTrap, ShuntTrap
from circuitopt.circuit.variables import (
    ANGLE,
    CAPACITANCE,
    IMPEDANCE,
    INDUCTANCE,
    RATIO,
    Quantity,
    Var,
    is_free,
)
from circuitopt.errors import InputError

Range: TypeAlias = tuple[float, float]
Kinds: TypeAlias = str | Iterable[type[Element]]

_LUMPED, _LINES = (SeriesL, SeriesC, ShuntL, ShuntC), (Line, OpenStub, ShortStub)
FAMILIES: dict[str, tuple[type[Element], ...]] = {
    "lumped": _LUMPED,
    "lines": _LINES,
    "all": _LUMPED + _LINES,
    "traps": (*_LUMPED, SeriesTrap, ShuntTrap),
}
TURNS_RATIOS = (0.03, 30.0)
#: A footprint's free value with no bound is drawn from within this factor of its start. A wider
#: range needs more starts; the engine may leave it in any case.
UNBOUNDED_FACTOR = 30.0


class Ranges(NamedTuple):
    """The reactances and impedances in ohms, and the lengths in degrees, at `f0` Hz."""

    f0: float
    reactance: Range
    z0: Range
    degrees: Range

    def by_quantity(self) -> dict[Quantity, Range]:
        """Return the range of each quantity, in its own unit."""
        omega, (least, most) = 2 * math.pi * self.f0, self.reactance
        return {
            INDUCTANCE: (least / omega, most / omega),
            CAPACITANCE: (1 / (omega * most), 1 / (omega * least)),
            IMPEDANCE: self.z0,
            ANGLE: self.degrees,
            RATIO: TURNS_RATIOS,
        }


@dataclass(frozen=True, eq=False)
class Choice:
    """A kind of element, with each parameter's range mapped onto positions from 0 to 1.

    With no ranges, it is one fixed element.
    """

    template: Element
    ranges: tuple[Range, ...] = ()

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

    def tuned(self, parameter: int, reactance: Floats, f: Floats) -> Floats:
        """Return the positions at which an L or a C has `reactance` ohms at `f` Hz."""
        is_inductor = list(self.template.parameters.values())[parameter] == INDUCTANCE
        values = (reactance if is_inductor else 1 / reactance) / (2 * np.pi * f)
        lo, hi = self.ranges[parameter]
        return np.asarray(np.log(values / lo) / (math.log(hi / lo) or 1.0)).clip(0, 1)

    def element(self, position: Floats) -> Element:
        """Return the element at one position."""
        if not self.ranges:
            return self.template
        values = [float(value[0]) for value, _ in self.values(position[:, None])]
        named = zip(self.template.parameters, values, self.ranges, strict=True)
        variables: dict[str, Any] = {
            n: Var(min(max(v, lo), hi), lo, hi) for n, v, (lo, hi) in named
        }
        return dataclasses.replace(self.template, **variables)


class FixedChoice(Choice):
    """An element of the footprint. Its free values are searched over their own ranges."""

    @classmethod
    def each_of(cls, fixed: Sequence[Element]) -> list["FixedChoice"]:
        """Return a choice for each element. A shared variable is left to the engine."""
        uses = Counter(v.base for e in fixed for v in e.values if isinstance(v, Var) and is_free(v))
        choices = []
        for element in fixed:
            pairs = zip(element.values, element.parameters.values(), strict=True)
            ranges = tuple(
                _own_range(value, quantity)
                if isinstance(value, Var) and uses[value.base] == 1
                else (float(value),) * 2
                for value, quantity in pairs
            )
            choices.append(cls(element, ranges if any(lo < hi for lo, hi in ranges) else ()))
        return choices

    def element(self, position: Floats) -> Element:
        """Return the element at one position. Its variables keep the bounds that they came with."""
        drawn = zip(super().element(position).values, self.template.values, strict=True)
        moved: dict[str, Any] = {
            name: Var(float(new), own.lower, own.upper)
            for name, (new, own) in zip(self.template.parameters, drawn, strict=True)
            if isinstance(own, Var) and float(new) != own.value
        }
        return dataclasses.replace(self.template, **moved) if moved else self.template


def _own_range(var: Var, quantity: Quantity) -> Range:
    lo, hi = var.limits
    if quantity.is_length:
        return lo, hi if hi < math.inf else 2 * var.value
    return lo or var.value / UNBOUNDED_FACTOR, hi if hi < math.inf else var.value * UNBOUNDED_FACTOR


def make_choices(parts: Kinds, ranges: Ranges, q: Mapping[str, float]) -> list[Choice]:
    """Return the choices of a family or of a list of classes. `q` has the keys "L" and "C"."""
    known, choices = ranges.by_quantity(), []
    for kind in parse_kinds(parts):
        quantities = list(kind.parameters.values())
        if not quantities or not set(quantities) <= set(known):
            raise InputError(
                f"the search has no range for {kind.__name__}; use L, C, traps, lines or stubs"
            )
        shared = {
            "f0": ranges.f0,
            "q": q.get(quantities[0].key),
            "q_inductor": q.get(INDUCTANCE.key),
            "q_capacitor": q.get(CAPACITANCE.key),
        }
        arguments: dict[str, Any] = {n: known[each][1] for n, each in kind.parameters.items()}
        arguments |= {f.name: shared[f.name] for f in dataclasses.fields(kind) if f.name in shared}
        choices.append(Choice(kind(**arguments), tuple(known[each] for each in quantities)))
    return choices


def parse_kinds(parts: object) -> Sequence[type[Element]]:
    """Return the classes of a family, or check a list of them."""
    if isinstance(parts, str):
        kinds = list(FAMILIES.get(parts, ()))
    else:
        kinds = list(parts) if isinstance(parts, Iterable) else []
    if not kinds or not all(isinstance(kind, type) and issubclass(kind, Element) for kind in kinds):
        families = ", ".join(f'"{name}"' for name in FAMILIES)
        raise InputError(
            f"parts must be one of {families}, a list of element classes or a library from "
            f'typical_parts("0402") or read_parts("folder"), not {parts!r:.60}'
        )
    return list(dict.fromkeys(kinds))
