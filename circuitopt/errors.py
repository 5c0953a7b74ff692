"""The error raised for bad input, and the checks that every layer shares."""

import math
import numbers
from typing import Any


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the cure."""


def require_positive(name: str, value: object, *, or_zero: bool = False) -> float:
    """Return `value` as a float, if it is a finite real number above zero."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and (number > 0 or (or_zero and number == 0)):
            return number
    wanted = "zero or a positive" if or_zero else "a positive"
    raise InputError(f"{name} must be {wanted} finite number, not {_shown(value)}")


def require_count(name: str, value: object, *, least: int = 1, most: float = math.inf) -> int:
    """Return `value` as an int, if it is a whole number from `least` to `most`."""
    if isinstance(value, int | numbers.Integral) and not isinstance(value, bool):
        count = int(value)
        if least <= count <= most:
            return count
    span = f"of at least {least}" if math.isinf(most) else f"from {least} to {most:,}"
    raise InputError(f"{name} must be a whole number {span}, not {_shown(value)}")


def require_range(name: str, value: Any) -> tuple[float, float]:
    """Return `value` as a pair of positive floats, if the first is not above the second."""
    try:
        lower, upper = value
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a pair (lowest, highest), not {value!r}") from None
    lower, upper = require_positive(name, lower), require_positive(name, upper)
    if lower > upper:
        raise InputError(f"{name} ({lower:g}, {upper:g}) is reversed; give the lowest first")
    return lower, upper


def _shown(value: object) -> str:
    return str(value) if isinstance(value, numbers.Number) else repr(value)
