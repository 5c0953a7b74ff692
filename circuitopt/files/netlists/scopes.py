"""The values of a netlist's expressions, at its top or in an instance of a subcircuit."""

import math
import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from circuitopt.circuit import expressions
from circuitopt.circuit.expressions import (
    MAX_TERMS,
    Call,
    Expression,
    as_multiple,
    parse_expression,
)
from circuitopt.errors import InputError
from circuitopt.files.netlists.cards import Field
from circuitopt.files.netlists.definitions import Definition

#: The most steps in working out a netlist. It stops those that grow without end within a second.
MAX_STEPS = 300_000


class Setting(NamedTuple):
    """A value that could be varied, as it stands in one instance."""

    #: Such as "zq", "R1", "T1.z0" or "X1.R1".
    name: str
    #: The same by its subcircuit's name, such as "section.R1", which means it in every instance.
    general_name: str
    field: Field
    scope: "Scope"


@dataclass
class Reading:
    """What all the scopes share during one pass through a netlist."""

    is_ltspice: bool
    #: The fields that are varied, and their names.
    varied: Mapping[Field, str]
    settings: list[Setting] = field(default_factory=list)
    steps: int = 0
    _parsed: dict[Field, Expression] = field(default_factory=dict)

    def step(self) -> None:
        """Count some work against `MAX_STEPS`."""
        self.steps += 1
        if self.steps > MAX_STEPS:
            raise InputError(
                f"takes the netlist past the limit of {MAX_STEPS:,} terms; simplify it"
            )

    def parsed(self, value: Field) -> Expression:
        """Parse a field, minding where the simulators would read it differently."""
        if value not in self._parsed:
            with value.place.blamed():
                self._parsed[value] = parse_expression(value.text)
                if self.is_ltspice and "^" in value.text:
                    raise InputError("has ^, which in LTspice is no power; write **")
            if not (self.is_ltspice or self.varied) and _ngspice_differs(value.text):
                warnings.warn(
                    f"{value.place} has the value {value.text!r}, which ngspice cuts short; it is "
                    "read whole here, as LTspice does",
                    stacklevel=2,
                )
        return self._parsed[value]


def _ngspice_differs(text: str) -> bool:
    """Whether a value is written like 4k7, or has spaces and no braces."""
    number = expressions.NUMBER.fullmatch(text)
    return bool((number and number["point"]) or re.fullmatch(r"[^{'(]*\s.*", text))


class Scope:
    """The netlist, or one instance of a subcircuit. A name that it lacks is its parent's."""

    def __init__(
        self,
        definition: Definition,
        reading: Reading,
        parent: "Scope | None" = None,
        path: str = "",
    ) -> None:
        self.definition, self.reading, self.parent = definition, reading, parent
        #: What comes before the names of its parts and nodes, such as "X1.".
        self.path = path
        #: Each parameter's field, and the scope in which that is worked out.
        self.parameters = {
            name: (value, self)
            for name, value in (definition.defaults | definition.parameters).items()
        }
        self._own_defaults: dict[str, Field] = {}
        self._known: dict[str, Expression] = {}
        self._pending: set[str] = set()

    def offer(self, name: str, value: Field) -> None:
        """Note that one of its own values could be varied."""
        general = f"{self.definition.name}.{name}" if self.definition.name else name
        self.reading.settings.append(Setting(self.path + name, general, value, self))

    def offer_default(self, name: str, own: Field) -> None:
        """Note that a default could be varied: for all instances, or for this one as `own`."""
        default = self.definition.defaults[name]
        self.reading.settings.append(Setting("", f"{self.definition.name}.{name}", default, self))
        self.reading.settings.append(Setting(self.path + name, "", own, self))
        self._own_defaults[name] = own
        if own in self.reading.varied:
            self.parameters[name] = own, self

    def value(self, value: Field) -> Expression:
        """Return a number or, if it depends on what is varied, an expression of that alone."""
        if value in self.reading.varied:
            return self.reading.varied[value]
        with value.place.blamed():
            resolved = self._resolved(self.reading.parsed(value), {})
            if isinstance(resolved, float) and not math.isfinite(resolved):
                raise InputError(f"has the value {value.text!r:.60}, which is no finite number")
            return resolved

    def handed_down(self, value: Field) -> Iterator[tuple[Field, Expression]]:
        """Yield a field and its value, and then those of the X cards that it is a multiple of."""
        yield value, self.value(value)
        if value in self.reading.varied or not (found := as_multiple(self.reading.parsed(value))):
            return
        if found[0] in self._own_defaults:
            yield self._own_defaults[found[0]], self._parameter(found[0])
        elif found[0] in self.parameters and (outer := self.parameters[found[0]][1]) is not self:
            yield from outer.handed_down(self.parameters[found[0]][0])

    def has_used(self, name: str) -> bool:
        """Whether any value so far has needed one of its own parameters."""
        return name in self._known

    def subcircuit(self, name: str) -> Definition | None:
        """Find a subcircuit by its name in lower case."""
        own = self.definition.subcircuits.get(name)
        return own or (self.parent.subcircuit(name) if self.parent else None)

    def _resolved(self, expression: Expression, arguments: Mapping[str, Expression]) -> Expression:
        self.reading.step()
        if isinstance(expression, str):
            return arguments[expression] if expression in arguments else self._parameter(expression)
        if not isinstance(expression, Call):
            return expression
        scope: Scope | None = self
        while scope and expression.name not in scope.definition.functions:
            scope = scope.parent
        if scope is None:
            expressions.function(expression)  # V(out) is no function, rather than out no parameter
        given = [self._resolved(each, arguments) for each in expression.arguments]
        if scope is None:
            return folded(expression.name, *given)
        names, body = scope.definition.functions[expression.name]
        if len(names) != len(given):
            raise InputError(f"calls {expression.name} with the wrong number of arguments")
        return self._resolved(self.reading.parsed(body), dict(zip(names, given, strict=True)))

    def _parameter(self, name: str) -> Expression:
        if name in self.parameters and name not in self._known and name not in self._pending:
            value, scope = self.parameters[name]
            self._pending.add(name)
            self._known[name] = scope.value(value)
            self._pending.remove(name)
        if name in self._known:
            return self._known[name]
        if self.parent and (name not in self._pending or self.parent._defines(name)):
            return self.parent._parameter(name)
        if name in self._pending:
            raise InputError(f"makes the parameter {name} depend on itself; give it a value")
        if name == "pi":
            return math.pi
        raise InputError(
            f"needs {name!r:.40}, which no .param defines; give it a number, as a model, a step or "
            "a value that changes with time or frequency cannot be read"
        )

    def _defines(self, name: str) -> bool:
        return name in self.parameters or bool(self.parent and self.parent._defines(name))


def folded(name: str, *arguments: Expression) -> Expression:
    """Apply a function at once if its arguments are numbers, and otherwise return the call."""
    call = Call(name, arguments)
    if all(isinstance(argument, float) for argument in arguments):
        return float(expressions.evaluate(call, {}))
    if name == "if" and isinstance(arguments[0], float):
        return arguments[1 if arguments[0] else 2]
    if len(expressions.terms(call)) > MAX_TERMS:
        raise InputError(f"depends on what is varied through over {MAX_TERMS} terms; simplify it")
    return call
