"""An element whose values are formulas of the circuit's variables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from circuitopt.arrays import Floats, Values
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.chain import Chain, TwoPort, times
from circuitopt.circuit.description import Description
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lumped import Lumped
from circuitopt.circuit.expressions import Expression, evaluate, names
from circuitopt.circuit.scattering import Scattering
from circuitopt.circuit.variables import COUPLING, Quantity, Value, Var
from circuitopt.errors import InputError

#: The kind of a formula's input, which has no stock values and no tolerance of its own.
PARAMETER = Quantity("parameter", "parameter", "")
#: A formula that leaves its range gives this value, so that its part has as good as vanished.
_VANISHED = 1e-30
#: The imaginary step that gives a derivative. It can be this small because nothing is subtracted.
_STEP = 1e-60


@dataclass(frozen=True, eq=False, init=False)
class Dependent(Element):
    """An element of a netlist with a value such as ``{1 / (w * w * c)}``, where c is varied.

    `formulas` give some of the parameters of `element` from the `inputs`, which are this element's
    own parameters. `element` holds the values that they now give.
    """

    element: Element
    formulas: Mapping[str, Expression]
    inputs: Mapping[str, Value]

    def __init__(
        self, element: Element, formulas: Mapping[str, Expression], inputs: Mapping[str, Value]
    ) -> None:
        used = {name for formula in formulas.values() for name in names(formula)}
        if not (used == inputs.keys() and formulas.keys() <= element.parameters.keys()):
            raise InputError("an element's formulas do not fit its parameters and their inputs")
        vars(self).update(element=element, formulas=formulas, inputs=inputs)
        # In braces, as in a netlist, a parameter's name cannot hide one of this class's own.
        vars(self).update({f"{{{name}}}": value for name, value in inputs.items()})
        vars(self).update(
            parameters={f"{{{name}}}": PARAMETER for name in inputs},
            connection=element.connection,
            symbol=element.symbol,
            is_passive=element.is_passive,
        )
        self.__post_init__()
        now = dict(zip(element.parameters, self._inner(*map(float, self.values)), strict=True))
        # A variable coupling must be a Var to be a parameter at all.
        pinned = {name: Var(*[float(now[name])] * 3) for name in formulas}
        vars(self)["element"] = element.changed(**pinned)

    def _inner(self, *values: Values) -> list[Any]:
        """Return the values of the inner element's parameters."""
        given = dict(zip(self.inputs, values, strict=True))
        return [
            np.fmin(np.fmax(evaluate(self.formulas[name], given), _VANISHED), _most(quantity))
            if name in self.formulas
            else float(getattr(self.element, name))
            for name, quantity in self.element.parameters.items()
        ]

    def _rates(self, parameter: str, values: tuple[Values, ...]) -> dict[str, Any]:
        """Return each formula's derivative by one input, by the complex step."""
        given = dict(zip(self.inputs, values, strict=True))
        stepped = given | {parameter[1:-1]: given[parameter[1:-1]] + 1j * _STEP}
        rates = {}
        for name, formula in self.formulas.items():
            value = evaluate(formula, given)
            in_range = (value > _VANISHED) & (value < _most(self.element.parameters[name]))
            rates[name] = np.where(in_range, evaluate(formula, stepped).imag / _STEP, 0)
        return rates

    def two_port(self, f: Floats, *values: Values) -> TwoPort:
        """Return the inner element's ABCD matrix, with derivatives by the chain rule."""
        inner = self.element.two_port(f, *self._inner(*values))

        def slope(parameter: str) -> Chain:
            rates = self._rates(parameter, values).items()
            parts = [[times(x, rate) for x in inner.slope(name)] for name, rate in rates]
            return Chain(*map(sum, zip(*parts, strict=True)))

        return inner._replace(slope=slope)

    def scattering(self, f: Floats, *values: Values) -> Scattering:
        """Return the inner element's S-parameters, with derivatives by the chain rule."""
        s, slope = self.element.scattering(f, *self._inner(*values))
        return Scattering(s, lambda parameter: _total(slope, self._rates(parameter, values)))

    def changed(self, **values: Value) -> Self:
        """Return the element with new values for the named inputs."""
        inputs = {name: values.get(f"{{{name}}}", old) for name, old in self.inputs.items()}
        return type(self)(self.element, self.formulas, inputs)

    @property
    def noun(self) -> str:
        """That of the inner element."""
        return self.element.noun

    @property
    def kind_in_words(self) -> str:
        """That of the inner element."""
        return self.element.kind_in_words

    def describe(self, f: float) -> Description:
        """Describe the inner element."""
        return self.element.describe(f)

    def radian(self, f: float) -> float:
        """Return the inner element's unit of length."""
        return self.element.radian(f)

    def radians(self, f: float) -> float:
        """Return the inner element's electrical length."""
        return self.element.radians(f)

    @property
    def port_count(self) -> int:
        """That of the inner element."""
        return self.element.port_count

    @property
    def letters(self) -> tuple[str, ...]:
        """Those of the inner element."""
        return self.element.letters


def plain(element: Element) -> Element:
    """Return an element without any formulas, with the values that they now give."""
    return element.element if isinstance(element, Dependent) else element


def with_formulas_untied(circuit: BaseCircuit) -> BaseCircuit:
    """Return the circuit with a free variable in place of each formula for an L, a C or an R."""
    elements = list(circuit.elements)
    for position, element in enumerate(elements):
        if isinstance(element, Dependent) and isinstance(part := element.element, Lumped):
            elements[position] = part.changed(value=Var(float(part.value)))
    return circuit if tuple(elements) == circuit.elements else circuit.with_elements(elements)


def _most(quantity: Quantity) -> float:
    return 1.0 if quantity == COUPLING else 1 / _VANISHED


def _total(slope: Callable[[str], Any], rates: Mapping[str, Any]) -> Any:
    return sum(slope(name) * rate for name, rate in rates.items())
