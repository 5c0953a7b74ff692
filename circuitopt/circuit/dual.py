"""Numbers that carry their derivatives: forward-mode differentiation.

The S-parameters have adjoint sweeps, which are faster. But a part's voltage or a circuit's noise
depends on the state inside the circuit, and is most plainly written once, in these.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from circuitopt.arrays import Floats, Indices, Numbers
from circuitopt.circuit.chain import Entry, dot, times

Operand: TypeAlias = "Dual | Entry"


class Dual:
    """A `value`, and its `slopes` with one more axis in front, for the variables.

    As in `chain`, the ints 0 and 1 cost nothing. So a constant's slopes are the int 0.
    """

    __slots__ = "slopes", "value"
    __array_ufunc__ = None  # an array times a Dual is left to the Dual

    def __init__(self, value: Entry, slopes: Entry = 0) -> None:
        self.value, self.slopes = value, slopes

    @classmethod
    def following(cls, value: Entry, inputs: Sequence["Dual"], partials: Sequence[Entry]) -> "Dual":
        """Return a function's value, given its partial derivatives by some `inputs`."""
        slopes: Entry = 0
        for each, partial in zip(inputs, partials, strict=True):
            slopes = dot(1, slopes, partial, each.slopes)
        return cls(value, slopes)

    @classmethod
    def from_rows(cls, parts: Sequence[tuple[Indices, "Dual"]], shape: tuple[int, ...]) -> "Dual":
        """Return an array of which each part gives some rows. Any other rows are 0."""
        values = [part.value for _, part in parts]
        if sum(len(rows) for rows, _ in parts) == shape[0] and all(
            type(value) is int and value is values[0] for value in values
        ):
            return cls(values[0])
        value = np.zeros(shape, np.result_type(float, *values))
        for rows, part in parts:
            value[rows] = part.value
        if not (varied := [(rows, part.slopes) for rows, part in parts if part.varies]):
            return cls(value)
        slopes = np.zeros((np.shape(varied[0][1])[0], *shape), value.dtype)
        for rows, own in varied:
            slopes[:, rows] = own
        return cls(value, slopes)

    @property
    def varies(self) -> bool:
        """Whether it has any slopes."""
        return isinstance(self.slopes, np.ndarray)

    def rows(self, rows: Indices) -> "Dual":
        """Return some rows of a batch."""
        slopes = np.asarray(self.slopes)[:, rows] if self.varies else 0
        return Dual(np.asarray(self.value)[rows], slopes)

    def jacobian(self, shape: tuple[int, ...]) -> Floats:
        """Return the real slopes in full, in a `shape` that begins with the variables' number."""
        return np.broadcast_to(np.asarray(self.slopes).real, shape)

    def __add__(self, other: Operand) -> "Dual":
        other = _dual(other)
        return Dual(dot(1, self.value, 1, other.value), dot(1, self.slopes, 1, other.slopes))

    def __neg__(self) -> "Dual":
        return Dual(-self.value, -self.slopes)

    def __sub__(self, other: Operand) -> "Dual":
        return self + -other

    def __mul__(self, other: Operand) -> "Dual":
        other = _dual(other)
        slopes = dot(self.value, other.slopes, other.value, self.slopes)
        return Dual(times(self.value, other.value), slopes)

    def __truediv__(self, other: Operand) -> "Dual":
        other = _dual(other)
        inverse = 1 / other.value
        value = times(self.value, inverse)
        return Dual(value, times(dot(1, self.slopes, -value, other.slopes), inverse))

    __radd__, __rmul__ = __add__, __mul__

    def conj(self) -> "Dual":
        """Return the complex conjugate."""
        return Dual(self.value.conjugate(), self.slopes.conjugate())

    @property
    def real(self) -> "Dual":
        """The real part."""
        return Dual(self.value.real, self.slopes.real)

    def squared(self) -> "Dual":
        """Return the squared modulus."""
        twice = 2 * self.value.conjugate()
        return Dual(self.value.real**2 + self.value.imag**2, times(twice, self.slopes).real)

    def exp(self) -> "Dual":
        """Return the exponential."""
        value = np.exp(self.value)
        return Dual(value, times(value, self.slopes))

    def maximum(self, other: Operand) -> "Dual":
        """Return the greater of two real numbers, with its slopes."""
        other = _dual(other)
        is_own = np.asarray(self.value) >= np.asarray(other.value)
        slopes = np.where(is_own, self.slopes, other.slopes) if self.varies or other.varies else 0
        return Dual(np.where(is_own, self.value, other.value), slopes)


def lifted(
    values: Sequence[Entry],
    inputs: Sequence[Dual],
    partials: Callable[[int], Sequence[Entry]],
) -> list[Dual]:
    """Return several `values` as Duals. `partials` gives their derivatives by a numbered input."""
    varied = [k for k, each in enumerate(inputs) if each.varies]
    columns = [partials(k) for k in varied]
    return [
        Dual.following(value, [inputs[k] for k in varied], [column[row] for column in columns])
        for row, value in enumerate(values)
    ]


def plain(inputs: Sequence[Dual]) -> list[Numbers]:
    """Return the values alone."""
    return [np.asarray(each.value) for each in inputs]


def _dual(operand: Operand) -> Dual:
    return operand if isinstance(operand, Dual) else Dual(operand)
