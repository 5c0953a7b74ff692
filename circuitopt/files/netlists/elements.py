"""The elements of a netlist's branches, tied to the variables that their values depend on."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.dependent import PARAMETER, Dependent
from circuitopt.circuit.expressions import Call, Expression, as_multiple, evaluate, names
from circuitopt.circuit.variables import COUPLING, Quantity, Value, Var
from circuitopt.errors import InputError
from circuitopt.files.netlists.plans import Plan
from circuitopt.files.netlists.varied import Varied


class Variable(NamedTuple):
    """A circuit's variable, which is `scale` times the netlist's value.

    Where some part is in proportion to that value, the variable is the part's own: a line's degrees
    rather than its delay. Stock values, tolerances and the tuner's units then apply to it.
    """

    var: Var
    scale: float = 1.0
    quantity: Quantity = PARAMETER


def make_elements(
    plans: Sequence[Plan], varied: Mapping[str, Varied]
) -> tuple[list[Element], dict[str, float]]:
    """Return an element for each plan, and each variable's scale."""
    start = {name: each.var.value for name, each in varied.items()}
    templates = [_template(plan, start) for plan in plans]
    uses: dict[str, list[tuple[float, Quantity]]] = {}
    for plan, template in zip(plans, templates, strict=True):
        for parameter, (expression, _) in plan.values.items():
            for name in names(expression):
                uses.setdefault(name, [])
            if found := _multiple(expression):
                uses[found[0]].append((found[1], template.parameters[parameter]))
    variables = {}
    for name, each in varied.items():
        if name not in uses:
            raise each.field.place.error(
                f"holds {name}, but no part between the ports depends on it"
            )
        variables[name] = _variable(name, each, uses[name])
    elements = [_tied(*pair, variables) for pair in zip(plans, templates, strict=True)]
    return elements, {name: variable.scale for name, variable in variables.items()}


def _multiple(expression: Expression) -> tuple[str, float] | None:
    found = as_multiple(expression)
    return found if found and found[1] > 0 else None


def _template(plan: Plan, start: Mapping[str, float]) -> Element:
    """Build the element at the start, with each value that will vary pinned."""
    values: list[Value] = []
    try:
        for expression, _ in plan.values.values():
            number = float(evaluate(expression, start))
            values.append(number if isinstance(expression, float) else Var(number, number, number))
        return plan.make(*values)
    except InputError as error:
        raise plan.place.error(f"cannot be used: {error}") from None


def _variable(name: str, varied: Varied, uses: Sequence[tuple[float, Quantity]]) -> Variable:
    scale, quantity = min(uses, key=lambda use: use[0] != 1, default=(1.0, PARAMETER))
    var = varied.var
    if var.value < 0 or (var.value == 0 and not quantity.is_length):
        raise varied.field.place.error(f"starts {name} at {var.value:g}; what varies stays above 0")
    # No coupling may pass 1.
    tops = [1 / factor for factor, kind in uses if kind == COUPLING]
    upper = min([var.limits[1], *tops])
    if scale == 1 and upper == var.limits[1]:
        return Variable(var, scale, quantity)
    lower = None if var.lower is None else scale * var.lower
    return Variable(Var(scale * var.value, lower, scale * upper), scale, quantity)


def _tied(plan: Plan, template: Element, variables: Mapping[str, Variable]) -> Element:
    formulas = {p: x for p, (x, _) in plan.values.items() if not isinstance(x, float)}
    multiples = {}
    for parameter, formula in formulas.items():
        if found := _multiple(formula):
            var, scale, quantity = variables[found[0]]
            if quantity.unit == template.parameters[parameter].unit:
                multiples[parameter] = var if found[1] == scale else found[1] / scale * var
    if multiples.keys() == formulas.keys():
        return template.changed(**multiples) if multiples else template
    used = {name: variables[name] for formula in formulas.values() for name in names(formula)}
    return Dependent(
        template,
        {parameter: _unscaled(formula, used) for parameter, formula in formulas.items()},
        {name: variable.var for name, variable in used.items()},
    )


def _unscaled(formula: Expression, variables: Mapping[str, Variable]) -> Expression:
    """Rewrite a formula of the netlist's values as one of the circuit's variables."""
    if isinstance(formula, Call):
        return Call(formula.name, tuple(_unscaled(each, variables) for each in formula.arguments))
    if isinstance(formula, str) and variables[formula].scale != 1:
        return Call("/", (formula, variables[formula].scale))
    return formula
