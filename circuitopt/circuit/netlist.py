"""Where a circuit's variables stand, and which of its elements can be computed together."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Indices, Numbers, Values
from circuitopt.circuit.arrangement import SINGLE_ENDED, Arrangement
from circuitopt.circuit.element import Element
from circuitopt.circuit.junctions import Junctions
from circuitopt.circuit.variables import Quantity, Var
from circuitopt.loads.measured import Measured


class Use(NamedTuple):
    """One place where a variable stands: an element's position and its parameter's name.

    The parameter is `factor` times the variable.
    """

    position: int
    parameter: str
    quantity: Quantity
    factor: float = 1.0


class Column:
    """One parameter of several elements. Those at `rows` hold the numbered `variables`.

    `factors` are the multiples of those variables that they hold, or None if all are 1.
    """

    def __init__(self, name: str, elements: Sequence[Element], index: dict[Var, int]) -> None:
        values = [getattr(element, name) for element in elements]
        rows = [row for row, value in enumerate(values) if isinstance(value, Var)]
        self.name, self._numbers = name, np.array([float(value) for value in values])
        self.rows: Indices | slice = (
            slice(None) if len(rows) == len(values) else np.array(rows, int)
        )
        self.variables: Indices = np.array([index[values[row].base] for row in rows], int)
        self.tied = len({values[row].base for row in rows}) < len(rows)
        factors = [values[row].factor for row in rows]
        self.factors = None if factors.count(1) == len(rows) else np.array(factors)
        # A value common to all stays a scalar, so that equal lengths share their sines and cosines.
        self._common = float(values[0]) if not rows and len(set(values)) == 1 else None

    def values(self, variables: Floats) -> Values:
        """Return the parameter with a row for each element, given a row for each variable."""
        if self._common is not None:
            return self._common
        held = self.scaled(variables[self.variables])
        if isinstance(self.rows, slice):
            return held
        column: Floats = np.multiply.outer(self._numbers, np.ones(variables.shape[1:]))
        column[self.rows] = held
        return column

    def scaled(self, rows: Numbers) -> Numbers:
        """Multiply a row for each of `variables` by its factor."""
        return rows if self.factors is None else (rows.T * self.factors).T


class Group(NamedTuple):
    """Elements that differ in their parameters' values alone, and their positions."""

    positions: list[int]
    template: Element
    columns: list[Column]


class Netlist:
    """What an evaluator needs to know of a list of elements. It is worked out once.

    What is evaluated are the `stages`: the elements and, on a board, the junctions between them,
    as the `arrangement` connects them. A `correction` is added to their S-parameters.
    """

    def __init__(
        self,
        elements: tuple[Element, ...],
        junctions: Junctions | None,
        correction: Measured | None,
        arrangement: Arrangement = SINGLE_ENDED,
    ) -> None:
        self.elements, self.junctions, self.correction = elements, junctions, correction
        self.arrangement = arrangement
        self.stages = arrangement.stages(junctions.expanded(elements) if junctions else elements)
        self.uses: dict[Var, list[Use]] = {}
        for position, element in enumerate(elements):
            for parameter, quantity in element.parameters.items():
                if isinstance(value := getattr(element, parameter), Var):
                    use = Use(position, parameter, quantity, value.factor)
                    self.uses.setdefault(value.base, []).append(use)
        self.values: Floats = np.array([var.value for var in self.uses])
        self._groups: dict[int, list[Group]] = {}

    @cached_property
    def measured_data(self) -> list[Measured]:
        """The tabulated data that the elements and the correction depend on."""
        elements = *self.elements, *self.arrangement.added
        found = *(c.measured for e in elements for c in e.components), self.correction
        return [data for data in found if data is not None]

    def groups(self, most: int) -> list[Group]:
        """Return the stages in groups of at most `most`."""
        most = min(most, len(self.stages))
        if most not in self._groups:
            self._groups[most] = list(self._grouped(most))
        return self._groups[most]

    def _grouped(self, most: int) -> Iterator[Group]:
        index = {var: i for i, var in enumerate(self.uses)}
        alike: dict[object, list[int]] = {}
        for position, element in enumerate(self.stages):
            alike.setdefault(likeness(element), []).append(position)
        for positions in alike.values():
            for start in range(0, len(positions), most):
                own = positions[start : start + most]
                elements = [self.stages[position] for position in own]
                columns = [Column(name, elements, index) for name in elements[0].parameters]
                yield Group(own, elements[0], columns)


def likeness(element: Element) -> object:
    """Return a key that is equal for elements which differ in their parameters' values alone."""
    others = (value for name, value in vars(element).items() if name not in element.parameters)
    return type(element), *(value if isinstance(value, float) else id(value) for value in others)
