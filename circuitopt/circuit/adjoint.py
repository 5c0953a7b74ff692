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
    first, second = times(a, x), times(b, y)
    if type(first) is int and first == 0:
        return second
    return first if type(second) is int and second == 0 else first + second


class Sweep:
    """The state of a cascade between a source and a load, given as impedances in ohms."""

    def __init__(self, two_ports: Sequence[TwoPort], source: Numbers, load: Numbers) -> None:
        self._two_ports, self._source, self._load = two_ports, source, load
        v, i = load, np.ones(1)
        self._nodes, self._rescales = [(v, i)], []
        for count, two_port in enumerate(reversed(two_ports), start=1):
            a, b, c, d = two_port.matrix
            v, i = dot(a, v, b, i), dot(c, v, d, i)
            rescale = 1 if count % RESCALE_EVERY else 1 / (np.abs(v) + np.abs(i))
            v, i = times(rescale, v), times(rescale, i)
            self._nodes.append((v, i))
            self._rescales.append(rescale)
        self._nodes.reverse()
        self._rescales.reverse()
        self._per_emf = 1 / (v + source * i)
        self.reflection: Numbers = (v - source.conj() * i) * self._per_emf

    @cached_property
    def transmission(self) -> Numbers:
        """The power-wave transmission; its squared modulus is the transducer gain."""
        level = 2 * np.sqrt((self._source.real * self._load.real).clip(0))
        for rescale in self._rescales:
            level = times(rescale, level)
        return np.asarray(level * self._per_emf)

    @cached_property
    def phase(self) -> Numbers:
        """The transmission divided by its modulus, even where that modulus underflows."""
        return np.asarray(self._per_emf * (1 / np.abs(self._per_emf)))

    @property
    def reverse(self) -> tuple[Numbers, Numbers]:
        """The reflection and transmission of a wave that comes from the load."""
        p, q = self._adjoint[-1]
        transmission = self.transmission
        for two_port in self._two_ports:
            transmission = times(two_port.determinant, transmission)
        return (q - self._load.conj() * p) / (q + self._load * p), transmission

    def slopes(self, k: int, parameter: str) -> tuple[Numbers, Numbers]:
        """Differentiate the reflection and log(transmission) by a parameter of element `k`."""
        a, b, c, d = self._two_ports[k].slope(parameter)
        v, i = self._nodes[k + 1]
        dv = times(self._rescales[k], dot(a, v, b, i))
        di = times(self._rescales[k], dot(c, v, d, i))
        (v, i), (p, q) = self._nodes[k], self._adjoint[k]
        return self._reach[k] * dot(i, dv, v, -di), dot(p, dv, q, di)

    @cached_property
    def _reach(self) -> list[Numbers]:
        """For each node, the change of rho for a unit change of I dV - V dI there."""
        reach = [2 * self._source.real * self._per_emf**2]
        for two_port, rescale in zip(self._two_ports, self._rescales, strict=True):
            reach.append(times(times(two_port.determinant, rescale**2), reach[-1]))
        return reach

    @cached_property
    def _adjoint(self) -> list[tuple[Numbers, Numbers]]:
        """For each node, the change of -log(E) for a unit change of V and of I there."""
        p, q = -self._per_emf, -self._source * self._per_emf
        rows = [(p, q)]
        for two_port, rescale in zip(self._two_ports, self._rescales, strict=True):
            a, b, c, d = two_port.matrix
            p, q = times(rescale, dot(a, p, c, q)), times(rescale, dot(b, p, d, q))
            rows.append((p, q))
        return rows
