"""The library parts that can take the place of an inductor, a capacitor or a trap."""

import dataclasses
import itertools
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.part_traps import PartTrap, SeriesPartTrap, ShuntPartTrap
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.circuit.elements.traps import Trap
from circuitopt.errors import InputError
from circuitopt.parts.models import NAMES, require_kind
from circuitopt.parts.part import Part
from circuitopt.search.library.slots import Mounting, PartsInBand

#: An element that is made of library parts.
Bought: TypeAlias = Mounted | PartTrap

#: A trap's options are the pairs within this many values of its own. Their number is the square.
TRAP_REACH = 4


class Substitutes:
    """Finds parts for elements. `mounting` has the fields of `Mounting` that are not to be kept."""

    def __init__(self, in_band: PartsInBand, mounting: Mapping[str, float], f: float) -> None:
        self._in_band, self._mounting, self._f = in_band, mounting, f

    def parts(self, component: Element) -> list[Part]:
        """Return the parts of a component's kind, by ascending value."""
        kind = require_kind(component.parameters["value"].key)
        if kind not in self._in_band.kinds:
            raise InputError(
                f"the design has a {component.connection} {NAMES[kind]}, and the library has none "
                f"with data over {self._in_band.span}; add some, as in library + read_parts(...)"
            )
        return self._in_band.kinds[kind]

    def nearest(self, element: Element) -> Bought:
        """Return the parts with the nearest reactances: in the band, or at a trap's resonance."""
        mounting = self._mounting_of(element)
        f = element.resonance if isinstance(element, Trap) else self._f
        f = min(max(f, self._in_band.span.lo), self._in_band.span.hi)
        parts = []
        for component in element.components:
            options = [mounting.element(p, component.connection) for p in self.parts(component)]
            parts.append(options[_nearest(component, options, f)].part)
        if not isinstance(element, Trap):
            return mounting.element(parts[0], element.connection)
        if element.connection == "series":
            return SeriesPartTrap(*parts, pad_capacitance=mounting.pad_capacitance)
        return ShuntPartTrap(*parts, **dataclasses.asdict(mounting))

    def options(self, element: Element) -> tuple[list[Bought], int]:
        """Return what may stand in an element's place, and the number of the nearest."""
        nearest = self.nearest(element)
        if isinstance(nearest, Mounted):
            parts = self.parts(nearest)
            return list(map(nearest.with_part, parts)), parts.index(nearest.part)
        own = nearest.inductor, nearest.capacitor
        pairs = list(itertools.product(*(self._around(c) for c in nearest.components)))
        return [nearest.with_part(coil).with_part(c) for coil, c in pairs], pairs.index(own)

    def _around(self, component: Mounted) -> list[Part]:
        parts = self.parts(component)
        own = parts.index(component.part)
        return parts[max(own - TRAP_REACH, 0) : own + TRAP_REACH + 1]

    def _mounting_of(self, element: Element) -> Mounting:
        own = {each.name: getattr(element, each.name, 0.0) for each in dataclasses.fields(Mounting)}
        return Mounting(**{**own, **self._mounting})


def _nearest(component: Element, options: Sequence[Mounted], f: float) -> int:
    """Return the number of the option whose reactance at `f` Hz is the nearest to a component's."""

    def immittance(each: Element) -> complex:
        _, b, c, _ = each.two_port(np.array([f]), *map(float, each.values)).matrix
        return complex(np.ravel(b if each.connection == "series" else c)[0])

    ratios = np.array(list(map(immittance, options))) / immittance(component)
    return int(np.abs(np.log(ratios)).argmin())
