"""The cascade evaluator: reflection, transmission and their adjoint-network derivatives.

One sweep from the load gives the voltage and current at every node. With the source's EMF
E = V + Zs I, the power-wave reflection is rho = 1 - 2 Rs I / E and the transmission is
t = 2 sqrt(Rs RL) I_load / E.

A change dM of one element's ABCD matrix acts like a small source at that element. Its effect on
rho follows from the same voltages and currents, because a cascade is its own adjoint there, up to
the determinants of its non-reciprocal elements. Its effect on E needs one more sweep, from the
source. Every derivative then costs a few operations for each frequency.

All arrays broadcast, so any leading axes are a batch of circuits.
"""

import functools
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from circuitopt.arrays import Numbers

#: An array or a number. The ints 0 and 1 mark entries that cost no arithmetic.
Entry: TypeAlias = Any

#: Voltages and currents are rescaled after this many elements, long before they could overflow.
RESCALE_EVERY = 6


class Chain(NamedTuple):
    """An ABCD matrix, or its derivative."""

    a: Entry
    b: Entry
    c: Entry
    d: Entry


class TwoPort(NamedTuple):
    """An element's ABCD matrix, and a function from a parameter's name to its derivative."""

    matrix: Chain
    slope: Callable[[str], Chain]
    determinant: Entry = 1


class Stack(NamedTuple):
    """The elements at `positions`, as one two-port.

    An entry that differs between them has an extra first axis, with a row for each.
    """

    positions: Sequence[int]
    two_port: TwoPort


class Linearised(NamedTuple):
    """A response and its derivatives, with a row for each variable."""

    reflection: Numbers
    transmission: Numbers
    phase: Numbers
    d_reflection: Numbers
    d_log_transmission: Numbers


def times(a: Entry, b: Entry) -> Entry:
    """Multiply, skipping the work where a factor is the int 0 or 1."""
    if type(a) is int:
        return b if a == 1 else a and a * b
    if type(b) is int:
        return a if b == 1 else b and a * b
    return a * b


def dot(a: Entry, x: Entry, b: Entry, y: Entry) -> Entry:
    """Return a x + b y, skipping the work that the ints 0 and 1 make needless."""
    if type(a) is type(x) is type(b) is type(y) is np.ndarray:
        return a * x + b * y
    first, second = times(a, x), times(b, y)
    if type(first) is int and first == 0:
        return second
    return first if type(second) is int and second == 0 else first + second


class Sweep:
    """The state of a cascade between a source and a load, given as impedances in ohms.

    `shape` is that of the response: any batch axes, and then the frequencies.
    """

    def __init__(
        self, stacks: Sequence[Stack], source: Numbers, load: Numbers, shape: tuple[int, ...]
    ) -> None:
        self._stacks, self._source, self._load = stacks, source, load
        self._matrices = _in_order(stacks, len(shape))
        i = np.ones(shape, dtype=complex)
        v = load * i
        self._v, self._i, self._rescales = [v], [i], list[Entry]()
        for count, (a, b, c, d, _) in enumerate(reversed(self._matrices), start=1):
            v, i = dot(a, v, b, i), dot(c, v, d, i)
            rescale: Entry = 1
            if count % RESCALE_EVERY == 0:
                rescale = (1 / (np.abs(v) + np.abs(i))).astype(complex)
                v, i = rescale * v, rescale * i
            self._v.append(v)
            self._i.append(i)
            self._rescales.append(rescale)
        for from_the_load in self._v, self._i, self._rescales:
            from_the_load.reverse()
        self._gathered: dict[int, list[Numbers]] = {}
        self._per_emf = 1 / (v + source * i)
        self.reflection: Numbers = (v - source.conj() * i) * self._per_emf

    @cached_property
    def transmission(self) -> Numbers:
        """The power-wave transmission; its squared modulus is the transducer gain."""
        level = 2 * np.sqrt(np.maximum(self._source.real * self._load.real, 0)) * self._per_emf
        return np.asarray(functools.reduce(times, self._rescales, level))

    @cached_property
    def phase(self) -> Numbers:
        """The transmission divided by its modulus, even where that modulus underflows."""
        return np.asarray(self._per_emf / np.abs(self._per_emf))

    @property
    def reverse(self) -> tuple[Numbers, Numbers]:
        """The reflection and transmission of a wave that comes from the load."""
        _, (*_, p), (*_, q) = self._adjoint
        determinants = (matrix[-1] for matrix in self._matrices)
        transmission = functools.reduce(times, determinants, self.transmission)
        return (q - self._load.conj() * p) / (q + self._load * p), transmission

    def slopes(self, number: int, parameter: str) -> tuple[Numbers, Numbers]:
        """Differentiate the reflection and log(transmission) by a parameter of a stack's elements.

        Both have a row for each element of the stack.
        """
        positions, two_port = self._stacks[number]
        a, b, c, d = two_port.slope(parameter)
        if number not in self._gathered:
            sides = [self._v[1:], self._i[1:], self._v, self._i, *self._adjoint]
            self._gathered = {number: [_rows(side, positions) for side in sides]}
        v_out, i_out, v_in, i_in, reach, p, q = self._gathered[number]
        dv, di = dot(a, v_out, b, i_out), dot(c, v_out, d, i_out)
        return reach * dot(i_in, dv, v_in, -di), dot(p, dv, q, di)

    @cached_property
    def _adjoint(self) -> tuple[list[Numbers], list[Numbers], list[Numbers]]:
        """Sweep from the source, for the effect of a change dV, dI at each element's input.

        The reflection changes by reach (I dV - V dI), and log(transmission) by p dV + q dI.
        """
        reach, p = 2 * self._source.real * self._per_emf**2, -self._per_emf
        q = self._source * p
        reaches, ps, qs = [], [], []
        for (a, b, c, d, determinant), rescale in zip(self._matrices, self._rescales, strict=True):
            if type(rescale) is not int:
                reach, p, q = rescale * reach, rescale * p, rescale * q
            reaches.append(reach)
            ps.append(p)
            qs.append(q)
            reach, p, q = (
                times(times(determinant, rescale), reach),
                dot(a, p, c, q),
                dot(b, p, d, q),
            )
        return reaches, [*ps, p], [*qs, q]


def _in_order(stacks: Sequence[Stack], axes: int) -> list[tuple[Entry, ...]]:
    """Return each element's (a, b, c, d, determinant), from the source to the load."""
    placed: dict[int, tuple[Entry, ...]] = {}
    for positions, (matrix, _, determinant) in stacks:
        entries = (*matrix, determinant)
        rows = [e if getattr(e, "ndim", 0) > axes else [e] * len(positions) for e in entries]
        placed.update(zip(positions, zip(*rows, strict=True), strict=True))
    return [placed[position] for position in range(len(placed))]


def _rows(arrays: Sequence[Numbers], positions: Sequence[int]) -> Numbers:
    if len(positions) == 1:
        return arrays[positions[0]][None]  # no copy
    return np.array([arrays[position] for position in positions])
