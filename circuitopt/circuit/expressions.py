"""SPICE's numbers and arithmetic. An expression is parsed into a tree, and is never executed."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from circuitopt.errors import InputError


class Call(NamedTuple):
    """An operator or a function, and what it is applied to."""

    name: str
    arguments: tuple["Expression", ...]


#: A number, a parameter's name in lower case, or a call.
Expression: TypeAlias = float | str | Call

#: The most numbers, names and operators in one expression.
MAX_TERMS = 500
#: SPICE ignores case, so M is milli and F is femto.
SUFFIXES = {
    **{"t": "1e12", "g": "1e9", "meg": "1e6", "k": "1e3", "mil": "25.4e-6", "m": "1e-3"},
    **{"u": "1e-6", "µ": "1e-6", "μ": "1e-6", "n": "1e-9", "p": "1e-12", "f": "1e-15"},
    **{"a": "1e-18", "r": "1", "": "1"},
}
_SUFFIX = "|".join(filter(None, SUFFIXES))
_DIGITS = "[0-9]{1,60}"
#: Such as 10nH or 1e-9. In 4k7 and 4R7 the suffix stands for the decimal point.
NUMBER = re.compile(
    rf"(?:(?P<whole>{_DIGITS})(?P<point>{_SUFFIX})(?P<fraction>{_DIGITS})"
    rf"|(?P<digits>(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:e[-+]?[0-9]{{1,3}})?)"
    rf"(?P<suffix>{_SUFFIX})?)(?P<unit>[a-zΩ]*)(?![\w.])",
    re.I,
)
_TOKEN = re.compile(rf"{NUMBER.pattern}|[^\W\d][\w.]*|\*\*|[<>=!]=|&&|\|\||[\w.]+|\S", re.I)
#: From the loosest to the tightest. A sign binds between the last two, so that -2**2 is -4.
_LEVELS = [("||",), ("&&",), ("==", "!="), ("<", ">", "<=", ">="), ("+", "-"), ("*", "/"), ("**",)]


def _truth(compare: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda a, b: 1.0 * compare(a.real, b.real)


def _magnitude(x: Any) -> Any:
    return x * np.sign(x.real)


#: By name and count of arguments. Each carries a small imaginary part through as its derivative.
FUNCTIONS: dict[tuple[str, int], Callable[..., Any]] = {
    ("+", 2): np.add,
    ("-", 2): np.subtract,
    ("*", 2): np.multiply,
    ("/", 2): np.divide,
    ("**", 2): np.power,
    ("<", 2): _truth(np.less),
    (">", 2): _truth(np.greater),
    ("<=", 2): _truth(np.less_equal),
    (">=", 2): _truth(np.greater_equal),
    ("==", 2): _truth(np.equal),
    ("!=", 2): _truth(np.not_equal),
    ("&&", 2): _truth(np.logical_and),
    ("||", 2): _truth(np.logical_or),
    **{
        (name, 1): getattr(np, name)
        for name in ("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "sinh", "cosh", "tanh")
    },
    **{
        (prefix + name, 1): getattr(np, f"arc{name}")
        for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")
        for prefix in ("a", "arc")
    },
    ("ln", 1): np.log,
    ("sqr", 1): np.square,
    ("abs", 1): _magnitude,
    ("sgn", 1): lambda x: np.sign(x.real),
    ("int", 1): lambda x: np.trunc(x.real),
    ("floor", 1): lambda x: np.floor(x.real),
    ("ceil", 1): lambda x: np.ceil(x.real),
    ("pow", 2): np.power,
    ("pwr", 2): lambda x, y: _magnitude(x) ** y,
    ("hypot", 2): lambda x, y: np.sqrt(x * x + y * y),
    ("min", 2): lambda x, y: np.where(x.real < y.real, x, y),
    ("max", 2): lambda x, y: np.where(x.real > y.real, x, y),
    ("if", 3): lambda test, x, y: np.where(test.real != 0, x, y),
}


def parse_number(text: str) -> float | None:
    """Read a number with SPICE's suffixes and any unit after them, or return None."""
    found = NUMBER.fullmatch(text)
    if found is None:
        return None
    digits = found["digits"] or f"{found['whole']}.{found['fraction']}"
    suffix = (found["suffix"] or found["point"] or "").lower()
    return float(Decimal(digits) * Decimal(SUFFIXES[suffix]))


def parse_expression(text: str) -> Expression:
    """Read arithmetic, with or without the braces or quotes that SPICE puts round it."""
    bare = re.sub(r"'([^']*)'", r"(\1)", text).translate(str.maketrans("{}", "()"))
    tokens = [found[0].lower().replace("^", "**") for found in _TOKEN.finditer(bare)]
    if len(tokens) > MAX_TERMS:
        raise InputError(f"has an expression of over {MAX_TERMS} terms; split it into parameters")
    parser = _Parser(tokens, " ".join(text.split()))
    try:
        expression = parser.conditional()
    except RecursionError:
        raise InputError("has an expression that is nested too deeply; split it up") from None
    parser.expect("")
    return expression


class _Parser:
    """Recursive descent, with a method for each level of precedence."""

    def __init__(self, tokens: list[str], text: str) -> None:
        self._tokens, self._text = ["", *reversed(tokens)], text

    def conditional(self) -> Expression:
        test = self._binary(0)
        if not self._take("?"):
            return test
        chosen = self.conditional()
        self.expect(":")
        return Call("if", (test, chosen, self.conditional()))

    def expect(self, token: str) -> None:
        if self._tokens[-1] != token:
            raise self._unexpected()
        self._tokens.pop()

    def _binary(self, level: int) -> Expression:
        if level == len(_LEVELS):
            return self._signed(self._operand)
        if level == len(_LEVELS) - 1 and self._tokens[-1] in ("+", "-"):
            return self._signed(lambda: self._binary(level))
        left = self._binary(level + 1)
        while operator := self._take(*_LEVELS[level]):
            left = Call(operator, (left, self._binary(level + 1)))
        return left

    def _signed(self, operand: Callable[[], Expression]) -> Expression:
        sign = self._take("+", "-")
        return Call("*", (-1.0, operand())) if sign == "-" else operand()

    def _operand(self) -> Expression:
        if self._take("("):
            inner = self.conditional()
            self.expect(")")
            return inner
        if (number := parse_number(self._tokens[-1])) is not None:
            self._tokens.pop()
            return number
        if not re.match(r"[^\W\d]", self._tokens[-1]):
            raise self._unexpected()
        name = self._tokens.pop()
        if not self._take("("):
            return name
        arguments = [] if self._tokens[-1] == ")" else [self.conditional()]
        while self._take(","):
            arguments.append(self.conditional())
        self.expect(")")
        return Call(name, tuple(arguments))

    def _take(self, *wanted: str) -> str:
        return self._tokens.pop() if self._tokens[-1] in wanted else ""

    def _unexpected(self) -> InputError:
        fault = f"has an unexpected {self._tokens[-1]!r:.30}" if self._tokens[-1] else "ends early"
        return InputError(f"has the value {self._text!r:.60}, which {fault}; mend it")


def from_lists(tree: object) -> Expression:
    """Check an expression that has come back from JSON, where each call is a list."""
    match tree:
        case str() | float():
            return tree
        case [str(name), [*arguments]] if (name, len(arguments)) in FUNCTIONS:
            return Call(name, tuple(map(from_lists, arguments)))
    raise InputError(f"{tree!r:.40} is not an expression")


def function(call: Call) -> Callable[..., Any]:
    """Return the function that a call names."""
    if (key := (call.name, len(call.arguments))) not in FUNCTIONS:
        known = any(name == call.name for name, _ in FUNCTIONS)
        fault = "has the wrong number of arguments" if known else "is not a function of numbers"
        raise InputError(f"calls {call.name!r:.30}, which {fault}; write a constant value")
    return FUNCTIONS[key]


def evaluate(expression: Expression, values: Mapping[str, Any]) -> Any:
    """Return the value, given numbers or arrays for the names. It is NaN where it has none."""
    if not isinstance(expression, Call):
        return np.asarray(values[expression] if isinstance(expression, str) else expression)
    arguments = [evaluate(argument, values) for argument in expression.arguments]
    with np.errstate(all="ignore"):
        return function(expression)(*arguments)


def terms(expression: Expression) -> list[Expression]:
    """List an expression and everything in it, or enough of that to pass `MAX_TERMS`."""
    found = [expression]
    for term in found:
        if isinstance(term, Call) and len(found) <= MAX_TERMS:
            found.extend(term.arguments)
    return found


def names(expression: Expression) -> list[str]:
    """List the distinct names in an expression."""
    return list(dict.fromkeys(term for term in terms(expression) if isinstance(term, str)))


def as_multiple(expression: Expression) -> tuple[str, float] | None:
    """Return the name and the factor, if the expression is a fixed multiple of one name."""
    match expression:
        case str():
            return expression, 1.0
        case Call("*", (float(factor), inner)) | Call("*", (inner, float(factor))):
            found = as_multiple(inner)
            return found and (found[0], found[1] * factor)
        case Call("/", (inner, float(divisor))) if divisor:
            found = as_multiple(inner)
            return found and (found[0], found[1] / divisor)
    return None
