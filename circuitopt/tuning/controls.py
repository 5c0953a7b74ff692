"""The values of a circuit that can be tuned: their names, their units and their steps."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.part_traps import PartTrap
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.circuit.netlist import Use
from circuitopt.circuit.variables import LUMPED_QUANTITIES, Quantity, Value, Var, is_free
from circuitopt.errors import InputError, require_positive
from circuitopt.parts.library import Library
from circuitopt.parts.part import Part
from circuitopt.parts.typical import PACKAGES, typical_part, typical_parts
from circuitopt.specs.stock import Stock, stock_values
from circuitopt.units import Band, parse_quantity, si_prefix

#: A number in SI units or degrees, or a library part.
Setting: TypeAlias = float | Part

#: A slider reaches this factor either way, or for a length this many radians. Wider is coarser.
REACH, LENGTH_REACH = 3.0, math.pi / 3
#: A continuous slider has about this many steps, whose values have this many digits.
STEPS, DIGITS = 601, 4
#: The least scale of each unit, so that a box reads 0.3 pF and not 300 fF.
_LEAST_SCALE = {"H": 1e-9, "F": 1e-12}
#: A value this many times off the nearest part was meant in another unit.
_FAR_OFF = 1e3


@dataclass(frozen=True)
class Control:
    """A continuous value, which stands in one place or in several that are tied."""

    #: One for each place, such as "C1" or "TL2 length".
    names: tuple[str, ...]
    places: tuple[Use, ...]

    @property
    def name(self) -> str:
        """Such as "C1", or "C1 = C3" and "C1 = C2 / 2" for a tied value."""
        return " = ".join(self.names)

    @property
    def quantity(self) -> Quantity:
        """What kind of value it is."""
        return self.places[0].quantity

    def value(self, circuit: BaseCircuit) -> Value:
        """Return the number or the variable that `circuit` has here."""
        first = self.places[0]
        value: Value = getattr(circuit.elements[first.position], first.parameter)
        return value.base if isinstance(value, Var) else value

    def with_value(self, circuit: BaseCircuit, value: Value) -> BaseCircuit:
        """Return `circuit` with another number or variable here."""
        elements = list(circuit.elements)
        for position, parameter, _, factor in self.places:
            own = value if factor == 1 else value * factor
            elements[position] = elements[position].changed(**{parameter: own})
        return circuit.with_elements(elements)

    def setting(self, circuit: BaseCircuit) -> Setting:
        """Return what it is set to."""
        return float(self.value(circuit))

    def limits(self, circuit: BaseCircuit) -> tuple[float, float]:
        """Return the least and the greatest value that it may take."""
        value = self.value(circuit)
        lower, upper = value.limits if isinstance(value, Var) and is_free(value) else (0, math.inf)
        return lower, min(upper, self.quantity.most)

    def steps(self, circuit: BaseCircuit, f: float) -> Sequence[Setting]:
        """Return the ascending settings of a slider about the present one, for use at `f` Hz."""
        value, (lower, upper) = float(self.value(circuit)), self.limits(circuit)
        if self.quantity.is_length:
            reach = LENGTH_REACH * circuit.elements[self.places[0].position].radian(f)
            grid = np.linspace(max(value - reach, lower), min(value + reach, upper), STEPS)
        else:
            grid = np.geomspace(max(value / REACH, lower), min(value * REACH, upper), STEPS)
        rounded = np.clip([float(f"{x:.{DIGITS}g}") for x in grid], lower, upper)
        return sorted({value, *rounded.tolist()})

    def moved(self, circuit: BaseCircuit, given: Setting | str) -> BaseCircuit:
        """Return `circuit` with this setting. A variable stays as free or as pinned as it was."""
        number, (lower, upper) = self._number(circuit, given), self.limits(circuit)
        if not lower <= number <= upper:
            side, bound = ("below", lower) if number < lower else ("above", upper)
            raise InputError(
                f"{self.name} cannot go {side} {' '.join(self.shown(bound))}, its bound in this "
                "design; design again with wider bounds"
            )
        return self.with_value(circuit, renewed(self.value(circuit), number))

    def unit(self, number: float) -> tuple[float, str]:
        """Return the scale and the name of the unit in which engineers give `number`."""
        unit = self.quantity.unit
        if unit in _LEAST_SCALE:
            scale, prefix = si_prefix(max(number, _LEAST_SCALE[unit]))
            return scale, prefix + unit
        return (1e-3, "mm") if unit == "m" else (1.0, unit)

    def shown(self, number: float) -> tuple[str, str]:
        """Return `number` as the text of a box, and the unit that stands beside it."""
        scale, unit = self.unit(number)
        return f"{number / scale:.5g}", unit

    def _number(self, circuit: BaseCircuit, given: Setting | str) -> float:
        """Read a number in SI units, or text. Text with no unit is in the unit that is shown."""
        if isinstance(given, str):
            try:
                given = float(f"{float(given) * self.unit(float(self.value(circuit)))[0]:.15g}")
            except ValueError:
                given = parse_quantity(str(given), self.quantity.unit)
        return require_positive(self.name, given, or_zero=self.quantity.is_length)


@dataclass(frozen=True)
class StockControl(Control):
    """An L, a C or an R that takes stock values only."""

    stock: Stock

    def limits(self, circuit: BaseCircuit) -> tuple[float, float]:
        """Return the ends of the slider."""
        steps = self.steps(circuit)
        return steps[0], steps[-1]

    def steps(self, circuit: BaseCircuit, f: float = 0.0) -> list[float]:
        """Return the listed values, or three decades of the series."""
        return list(map(float, stock_values(self.stock, float(self.value(circuit)))))

    def moved(self, circuit: BaseCircuit, given: Setting | str) -> BaseCircuit:
        """Return `circuit` with the nearest stock value."""
        number = self._number(circuit, given)
        stock = stock_values(self.stock, number)
        nearest = float(stock[np.abs(np.log(stock / number)).argmin()])
        return self.with_value(circuit, Var(nearest, nearest, nearest))


@dataclass(frozen=True)
class PartControl(Control):
    """A library part, and the `parts` that can take its place, by ascending value."""

    parts: tuple[Part, ...]

    def setting(self, circuit: BaseCircuit) -> Part:
        """Return the part."""
        mounted = _component(circuit, self.places[0])
        assert isinstance(mounted, Mounted)
        return mounted.part

    def steps(self, circuit: BaseCircuit, f: float = 0.0) -> tuple[Part, ...]:
        """Return the parts."""
        return self.parts

    def moved(self, circuit: BaseCircuit, given: Setting | str) -> BaseCircuit:
        """Return `circuit` with this part, the part of this name, or that of the nearest value."""
        part = next((each for each in self.parts if given in (each, each.name)), None)
        if part is None:
            try:
                number = self._number(circuit, given)
            except InputError:
                raise InputError(
                    f"{self.name} cannot be {given!r:.60}; give a value, or the name of a part of "
                    f"the library that covers the bands, such as {self.parts[0].name!r}"
                ) from None
            candidates = self.setting(circuit), *self.parts  # of equals, the present one stays
            part = min(candidates, key=lambda each: abs(math.log(each.nominal / number)))
            if not 1 / _FAR_OFF < part.nominal / number < _FAR_OFF:
                raise InputError(
                    f"no part for {self.name} is near {' '.join(self.shown(number))}; give a "
                    f"number in SI units, or text such as {' '.join(self.shown(part.nominal))!r}"
                )
        elements, position = list(circuit.elements), self.places[0].position
        element = elements[position]
        assert isinstance(element, Mounted | PartTrap)
        elements[position] = element.with_part(part)
        return circuit.with_elements(elements)


def size(setting: Setting) -> float:
    """Return a setting as a number, by which a slider's steps ascend."""
    return setting.nominal if isinstance(setting, Part) else setting


def renewed(old: Value, number: float) -> Value:
    """Return `number` in the form of `old`: plain, pinned, or free between the same bounds."""
    if not isinstance(old, Var):
        return number
    return Var(number, old.lower, old.upper) if is_free(old) else Var(number, number, number)


def find_controls(
    circuit: BaseCircuit, span: Band, stock: Mapping[str, Stock], library: Library | None
) -> Iterator[Control]:
    """Yield a control for each value, from the source to the load. Parts must cover `span`."""
    named: dict[object, list[tuple[str, Use]]] = {}
    for name, place in _places(circuit):
        value = getattr(circuit.elements[place.position], place.parameter)
        may_be_tied = isinstance(value, Var) and not isinstance(_component(circuit, place), Mounted)
        if may_be_tied and value.factor != 1:
            name, place = f"{name} / {value.factor:g}", place._replace(factor=value.factor)
        named.setdefault(value.base if may_be_tied else place, []).append((name, place))
    parts = _parts(circuit, span, library)
    for value, pairs in named.items():
        names, places = zip(*pairs, strict=True)
        element, own = _component(circuit, places[0]), stock.get(places[0].quantity.key)
        if isinstance(element, Mounted):
            yield PartControl(names, places, tuple(p for p in parts if p.kind == element.part.kind))
        elif own and isinstance(value, Var) and value.value in stock_values(own, value.value):
            yield StockControl(names, places, own)
        else:
            yield Control(names, places)


def _component(circuit: BaseCircuit, place: Use) -> Element:
    return circuit.elements[place.position].component(place.parameter)


def _places(circuit: BaseCircuit) -> Iterator[tuple[str, Use]]:
    for position, designator in enumerate(circuit.designators):
        names, parameters = designator.split(), circuit.elements[position].parameters
        lumped = [p for p, quantity in parameters.items() if quantity in LUMPED_QUANTITIES]
        own = dict(zip(lumped, names, strict=True)) if len(lumped) == len(names) else {}
        names = [own.get(parameter, f"{names[0]} {parameter}") for parameter in parameters]
        for name, (parameter, quantity) in zip(names, parameters.items(), strict=True):
            yield name, Use(position, parameter, quantity)


def _parts(circuit: BaseCircuit, span: Band, library: Library | None) -> list[Part]:
    """Return the circuit's parts and the library's that cover `span`, by ascending value."""
    own = [c.part for e in circuit.elements for c in e.components if isinstance(c, Mounted)]
    others = library if library is not None else [p for part in own for p in _typical_series(part)]
    # A part that was read back from a saved design is a copy of the library's, by the same name.
    names = {part.name for part in own}
    usable = [*own, *(part for part in others if part.name not in names and part.covers(*span))]
    return sorted(dict.fromkeys(usable), key=lambda part: (part.nominal, part.name))


def _typical_series(part: Part) -> list[Part]:
    """Return the standard typical parts of its kind and size, if `part` has their figures."""
    package = part.package or ""
    is_standard = package in PACKAGES and part == typical_part(part.kind, part.nominal, package)
    return [p for p in typical_parts(package) if p.kind == part.kind] if is_standard else []
