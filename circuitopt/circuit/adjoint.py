"""The cascade evaluator: reflection, transmission and their adjoint-network derivatives.

One sweep from the load gives the voltage and current at every node. With the source's EMF
E = V + Zs I, the power-wave reflection is rho = 1 - 2 Rs I / E and the transmission is
t = 2 sqrt(Rs RL) I_load / E.

A change dM of one element's ABCD matrix acts like a small source at that element. Its effect on
rho follows from the same voltages and currents, because a cascade is its own adjoint there, up to
the determinants of its non-reciprocal elements. Its effect on E needs one more sweep, from the
source. Every derivative then costs a few operations for each frequency.

All arrays broadcast, so any leading axes are a batch of circuits or of states of the load.
"""

import functools
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.chain import Chain as Chain, Entry, TwoPort as TwoPort, dot, times
from circuitopt.circuit.ports import Ports
from circuitopt.circuit.response import Response, Slopes

#: Voltages and currents are rescaled after this many elements, long before they could overflow.
RESCALE_EVERY = 6


class Stack(NamedTuple):
    """The elements at `positions`, as one two-port.

    An entry that differs between them has an extra first axis, with a row for each.
    """

    positions: Sequence[int]
    two_port: TwoPort


class Sweep(Response):
    """The state of a cascade between its ports.

    `shape` is that of the response: any batch axes, and then the frequencies.
    """

    def __init__(self, stacks: Sequence[Stack], ports: Ports, shape: tuple[int, ...]) -> None:
        self._stacks, self._ports = stacks, ports
        self._matrices = _in_order(stacks, len(shape))
        i = np.ones(shape, dtype=complex)
        v = ports.load * i
        self._v, self._i, self._rescales = [v], [i], list[Entry]()
        for count, (a, b, c, d, _) in enumerate(reversed(self._matrices), start=1):
            v, i = dot(a, v, b, i, like=v), dot(c, v, d, i, like=i)
            rescale: Entry = 1
            if count % RESCALE_EVERY == 0:
                rescale = (1 / (np.abs(v) + np.abs(i))).astype(complex)
                v, i = rescale * v, rescale * i
            self._v.append(v)
            self._i.append(i)
            self._rescales.append(rescale)
        for from_the_load in self._v, self._i, self._rescales:
            from_the_load.reverse()
        self._latest_stack: dict[int, list[Numbers]] = {}
        self._per_emf = 1 / (v + ports.source * i)
        self.reflection: Numbers = (v - ports.source.conj() * i) * self._per_emf

    def s(self, to: int, source: int) -> Numbers:
        """Return an S-parameter. The source is port 0, and the load is port 1."""
        if to == source:
            return self.mirrored.reflection if to else self.reflection
        return self.transmission if to else self.transmission * self.determinant

    @cached_property
    def transmission(self) -> Numbers:
        """The power-wave transmission; its squared modulus is the transducer gain."""
        (source, load), efficiency = self._ports.impedances, self._ports.efficiency
        resistances = np.maximum(source.real * load.real, 0)
        if efficiency is not None:
            resistances = resistances * efficiency
        level = 2 * np.sqrt(resistances) * self._per_emf
        return np.asarray(functools.reduce(times, self._rescales, level))

    @cached_property
    def phase(self) -> Numbers:
        """The transmission divided by its modulus, even where that modulus underflows."""
        return np.asarray(self._per_emf / np.abs(self._per_emf))

    @cached_property
    def determinant(self) -> Entry:
        """The reverse transmission over the forward one."""
        return functools.reduce(times, [1, *(matrix[-1] for matrix in self._matrices)])

    @cached_property
    def mirrored(self) -> "Sweep":
        """The sweep from the other end. Its reflection is the one that the load sees.

        Its transmission equals this sweep's, because each matrix keeps its determinant as a factor.
        """
        last, (f, (source, load), efficiency, *_) = len(self._matrices) - 1, self._ports
        stacks = [
            Stack([last - position for position in positions], two_port.mirrored())
            for positions, two_port in self._stacks
        ]
        return Sweep(stacks, Ports(f, (load, source), efficiency), self.reflection.shape)

    def changes(self, number: int, change: Chain) -> tuple[Numbers, Numbers]:
        """Return what a small change of stack `number` does to rho and to log(transmission).

        Both have a row for each element of the stack.
        """
        if number not in self._latest_stack:  # a stack's parameters are asked for in a row
            sides = [self._v[1:], self._i[1:], self._v, self._i, *self._adjoint]
            positions = self._stacks[number].positions
            self._latest_stack = {number: [_rows(side, positions) for side in sides]}
        v_out, i_out, v_in, i_in, w, p, q = self._latest_stack[number]
        a, b, c, d = change
        dv, di = dot(a, v_out, b, i_out), dot(c, v_out, d, i_out)
        return w * dot(i_in, dv, v_in, -di), dot(p, dv, q, di, like=p)

    @cached_property
    def _adjoint(self) -> tuple[list[Numbers], list[Numbers], list[Numbers]]:
        """Sweep from the source, for the effect of a change dV, dI at each element's input.

        The reflection changes by w (I dV - V dI), and log(transmission) by p dV + q dI.
        """
        w, p = 2 * self._ports.source.real * self._per_emf**2, -self._per_emf
        q = self._ports.source * p
        ws, ps, qs = [], [], []
        for (a, b, c, d, determinant), rescale in zip(self._matrices, self._rescales, strict=True):
            if type(rescale) is not int:
                w, p, q = rescale * w, rescale * p, rescale * q
            ws.append(w)
            ps.append(p)
            qs.append(q)
            w = np.asarray(times(times(determinant, rescale), w))
            p, q = dot(a, p, c, q, like=p), dot(b, p, d, q, like=q)
        return ws, ps, qs


#: From a stack's number and a small change of its matrices, to the changes of some quantities.
Effect: TypeAlias = Callable[[int, Chain], Sequence[Numbers]]
#: From an effect, to the derivatives of its quantities, each with a row for each variable.
ChainRule: TypeAlias = Callable[[Effect], Sequence[Numbers]]


class SweepSlopes(Slopes):
    """The derivatives of a sweep. `by_variable` knows how each variable changes each stack."""

    response: Sweep

    def __init__(self, sweep: Sweep, by_variable: ChainRule) -> None:
        self.response, self.by_variable = sweep, by_variable
        self.reflection, self.log_transmission = by_variable(sweep.changes)

    def s(self, to: int, source: int) -> Numbers:
        """Return the derivatives of an S-parameter."""
        if to == source:
            return self._output_reflection if to else self.reflection
        return self.log_transmission * self.response.s(to, source)

    def log_s(self, to: int, source: int) -> Numbers:
        """Return those of its logarithm. A transmission's hold even where it underflows."""
        return super().log_s(to, source) if to == source else self.log_transmission

    @property
    def phase(self) -> Floats:
        """The derivatives of the transmission's angle."""
        return self.log_transmission.imag

    @cached_property
    def _output_reflection(self) -> Numbers:
        mirrored = self.response.mirrored
        return self.by_variable(lambda k, change: mirrored.changes(k, change.mirrored())[:1])[0]


def _in_order(stacks: Sequence[Stack], axes: int) -> list[tuple[Entry, ...]]:
    """Return each element's (a, b, c, d, determinant), from the source to the load."""
    placed: dict[int, tuple[Entry, ...]] = {}
    for positions, (matrix, _, determinant) in stacks:
        rows = [
            e if isinstance(e, np.ndarray) and e.ndim > axes else [e] * len(positions)
            for e in (*matrix, determinant)
        ]
        placed.update(zip(positions, zip(*rows, strict=True), strict=True))
    return [placed[position] for position in range(len(placed))]


def _rows(arrays: Sequence[Numbers], positions: Sequence[int]) -> Numbers:
    if len(positions) == 1:
        return arrays[positions[0]][None]  # no copy
    return np.array([arrays[position] for position in positions])
