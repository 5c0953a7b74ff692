"""Free values, and the kinds of quantity that they can stand for."""

import math
import numbers
from dataclasses import dataclass
from typing import TypeAlias

from circuitopt.errors import InputError, require_positive


@dataclass(frozen=True, eq=False)
class Var:
    """A value that the optimiser may change. One `Var` used twice is one variable.

    So is a multiple of it, such as ``2 * c`` or ``z / 2``, which follows it in proportion.

    Parameters
    ----------
    value : float
        The start, in the unit of the parameter that it stands for.
    lower, upper : float, optional
        Bounds. Values stay positive without them. Equal bounds pin the value: it is no longer
        optimised, but tolerances still apply to it.

    Examples
    --------
    >>> import circuitopt as co
    >>> c = co.Var(1e-12, 0.1e-12, 10e-12)
    >>> co.Cascade([co.ShuntC(c), co.SeriesL(5e-9), co.ShuntC(2 * c)]).variables
    (Var(1e-12, 1e-13, 1e-11),)
    """

    value: float
    lower: float | None = None
    upper: float | None = None

    def __post_init__(self) -> None:
        for name in "value", "lower", "upper":
            number = getattr(self, name)
            if name != "value" and number in (None, -math.inf if name == "lower" else math.inf):
                object.__setattr__(self, name, None)
            elif isinstance(number, numbers.Real) and math.isfinite(number):
                object.__setattr__(self, name, float(number))
            else:
                raise InputError(f"a Var's {name} must be a finite real number, not {number!r}")
        if self.lower is not None and self.upper is not None and self.lower > self.upper:
            raise InputError(f"{self} has its bounds reversed; write Var(value, lower, upper)")
        above = self.upper is not None and self.value > self.upper
        if above or (self.lower is not None and self.value < self.lower):
            raise InputError(f"{self} starts outside its bounds; move the start or widen them")

    @property
    def limits(self) -> tuple[float, float]:
        """The bounds in force, which are 0 and infinity where none is given."""
        return max(self.lower or 0.0, 0.0), math.inf if self.upper is None else self.upper

    @property
    def base(self) -> "Var":
        """The variable that this one is a multiple of, or else itself."""
        return self

    @property
    def factor(self) -> float:
        """Its value over that of `base`."""
        return 1.0

    def following(self, base: "Var") -> "Var":
        """Return the same multiple of another variable."""
        return base if self.factor == 1 else self.factor * base

    def __mul__(self, factor: float) -> "Var":
        if isinstance(factor, Var):
            raise InputError("a Var can be multiplied by a number, but not by another Var")
        return Multiple(self.base, self.factor * require_positive("a Var's factor", factor))

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> "Var":
        return self * (1 / require_positive("a Var's divisor", divisor))

    def __float__(self) -> float:
        return self.value

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else repr(self)

    def __repr__(self) -> str:
        bounded = (self.lower, self.upper) != (None, None)
        return f"Var({self.value}, {self.lower}, {self.upper})" if bounded else f"Var({self.value})"


class Multiple(Var):
    """A fixed multiple of a variable. Its value and its bounds are in proportion."""

    _base: Var
    _factor: float

    def __init__(self, base: Var, factor: float) -> None:
        lower, upper = (None if x is None else factor * x for x in (base.lower, base.upper))
        super().__init__(factor * base.value, lower, upper)
        vars(self).update(_base=base, _factor=factor)

    @property
    def base(self) -> Var:
        """The variable that it follows."""
        return self._base

    @property
    def factor(self) -> float:
        """Its value over that of `base`."""
        return self._factor

    def __repr__(self) -> str:
        return f"{self.factor} * {self.base!r}"


Value: TypeAlias = float | Var


def is_free(value: Value) -> bool:
    """Whether the optimiser may change `value`."""
    return isinstance(value, Var) and value.limits[0] < value.limits[1]


@dataclass(frozen=True)
class Quantity:
    """A kind of parameter. `key` names it in a table of tolerances.

    A length may be zero and is optimised linearly, because the response is periodic in it.
    Anything else is positive and is optimised in its logarithm.
    """

    key: str
    name: str
    unit: str
    is_length: bool = False
    #: What no value of this kind can exceed.
    most: float = math.inf


IMPEDANCE = Quantity("z0", "impedance", "ohm")
ANGLE = Quantity("degrees", "electrical length", "deg", is_length=True)
INDUCTANCE = Quantity("L", "inductance", "H")
CAPACITANCE = Quantity("C", "capacitance", "F")
RESISTANCE = Quantity("R", "resistance", "ohm")
WIDTH = Quantity("width", "width", "m")
LENGTH = Quantity("length", "length", "m", is_length=True)
RATIO = Quantity("ratio", "turns ratio", "")
COUPLING = Quantity("k", "coupling coefficient", "", most=1.0)
LUMPED_QUANTITIES = (INDUCTANCE, CAPACITANCE, RESISTANCE)
QUANTITIES = (*LUMPED_QUANTITIES, IMPEDANCE, ANGLE, WIDTH, LENGTH, RATIO, COUPLING)
