"""ABCD matrices, and arithmetic that skips their zeros and ones.

Most entries of a lumped part's matrix are exactly 0 or 1. They are written as Python ints, which
`times` and `dot` recognise, so that no array is made or multiplied for them.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias, overload

import numpy as np

from circuitopt.arrays import Numbers, Values

#: An array that broadcasts with the frequencies, or one number for all of them.
Entry: TypeAlias = Numbers | complex


class Chain(NamedTuple):
    """An ABCD (chain) matrix, or its derivative.

    Attributes
    ----------
    a, b, c, d : ndarray or number
        V1 = a V2 + b I2 and I1 = c V2 + d I2, with `b` in ohms and `c` in siemens.
    """

    a: Entry
    b: Entry
    c: Entry
    d: Entry

    def mirrored(self) -> "Chain":
        """Return the matrix with its ports swapped, times its determinant."""
        return Chain(self.d, self.b, self.c, self.a)


NO_CHANGE = Chain(0, 0, 0, 0)
#: A two-port that passes nothing has no ABCD matrix, so it passes this much.
_LEAST_TRANSMISSION = 1e-30


class TwoPort(NamedTuple):
    """What an element is at some frequencies.

    Attributes
    ----------
    matrix : Chain
        The ABCD matrix.
    slope : callable
        From a parameter's name to the matrix's derivative, per unit of that parameter.
    determinant : ndarray or number
        ad - bc, which is 1 for a reciprocal element.
    """

    matrix: Chain
    slope: Callable[[str], Chain]
    determinant: Entry = 1

    def mirrored(self) -> "TwoPort":
        """Return the two-port seen from its other side, with its matrix times its determinant."""
        return TwoPort(
            self.matrix.mirrored(), lambda name: self.slope(name).mirrored(), self.determinant
        )


def nonzero(s21: Numbers) -> Numbers:
    """Return a transmission that can be divided by."""
    return np.where(np.abs(s21) < _LEAST_TRANSMISSION, _LEAST_TRANSMISSION, s21)


def from_scattering(
    s11: Numbers, s12: Numbers, s21: Numbers, s22: Numbers, r1: Values, r2: Values
) -> TwoPort:
    """Return the fixed two-port with these S-parameters, against resistances in ohms."""
    s21 = nonzero(s21)
    loop, common = s12 * s21, 1 / (2 * s21 * np.sqrt(r1 * r2))
    matrix = Chain(
        ((1 + s11) * (1 - s22) + loop) * common * r1,
        ((1 + s11) * (1 + s22) - loop) * common * r1 * r2,
        ((1 - s11) * (1 - s22) - loop) * common,
        ((1 - s11) * (1 + s22) + loop) * common * r2,
    )
    return TwoPort(matrix, lambda _: NO_CHANGE, determinant=s12 / s21)


def times(a: Entry, b: Entry) -> Entry:
    """Return a b. It is the int 0 if either is."""
    if type(a) is int:
        return b if a == 1 else a and a * b
    if type(b) is int:
        return a if b == 1 else b and a * b
    return a * b


@overload
def dot(a: Entry, x: Entry, b: Entry, y: Entry) -> Entry: ...
@overload
def dot(a: Entry, x: Entry, b: Entry, y: Entry, *, like: Numbers) -> Numbers: ...
def dot(a: Entry, x: Entry, b: Entry, y: Entry, *, like: Numbers | None = None) -> Entry:
    """Return a x + b y. That may be a mere number, unless `like` gives a shape to fill with it."""
    if type(a) is type(x) is type(b) is type(y) is np.ndarray:
        total: Entry = a * x + b * y
        return total
    first, second = times(a, x), times(b, y)
    if type(first) is int and first == 0:
        total = second
    else:
        total = first if type(second) is int and second == 0 else first + second
    return total if like is None or isinstance(total, np.ndarray) else np.full_like(like, total)
