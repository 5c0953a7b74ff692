"""One stage in a batch of ladders, where different rows hold different kinds of element."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from circuitopt.arrays import Floats, Indices, Numbers
from circuitopt.circuit.chain import NO_CHANGE, Chain, Entry, TwoPort, times
from circuitopt.circuit.dual import Dual
from circuitopt.circuit.elements.lumped import Lumped
from circuitopt.circuit.stage import ElementStage, MixedStage
from circuitopt.search.choices import Choice


class StageMatrices(NamedTuple):
    """Elements at given positions in their ranges.

    `slope` maps a parameter's number to the matrix's derivative by that parameter's position.
    """

    matrix: Chain
    slope: Callable[[int], Chain]
    determinant: Entry = 1

    @property
    def two_port(self) -> TwoPort:
        """The same for a sweep, which asks for no slope because the rows' parameters differ."""
        return TwoPort(self.matrix, lambda _: NO_CHANGE, self.determinant)


#: From positions, with a row for each element and a column for each parameter, to those elements.
StageFunction: TypeAlias = Callable[[Floats], StageMatrices]


class StageBuilder:
    """Makes stages out of some choices, at the frequencies `f` in Hz."""

    def __init__(self, choices: Sequence[Choice], f: Floats) -> None:
        self.choices, self._f = choices, f
        # A lumped part's one entry is its value at position 0 times exp(rate * position), so all
        # the lumped rows of a stage are computed together, whatever their kinds.
        self._is_lumped = np.array(
            [isinstance(c.template, Lumped) and bool(c.ranges) for c in choices]
        )
        self._rates = np.zeros(len(choices))
        self._entries: Numbers = np.zeros((2, len(choices), f.size), dtype=complex)
        for index, choice in enumerate(choices):
            if isinstance(part := choice.template, Lumped) and choice.ranges:
                ((lo, hi),), sign = choice.ranges, 1 if part.connection == "series" else -1
                self._rates[index] = sign * part.exponent * math.log(hi / lo)
                _, self._entries[0, index], self._entries[1, index], _ = part.two_port(f, lo).matrix

    def stages(self, kinds: Indices) -> Callable[[Floats], list[StageMatrices]]:
        """Return the function from the positions of a batch's values to all of its stages."""
        stages = list(map(self._stage, kinds.T))
        return lambda positions: [stage(positions[:, k]) for k, stage in enumerate(stages)]

    def _stage(self, kinds: Indices) -> StageFunction:
        """Return the stage whose rows hold the choices numbered `kinds`."""
        lumped = self._is_lumped[kinds]
        members = [
            (np.flatnonzero(kinds == i), self._one_kind(i)) for i in np.unique(kinds[~lumped])
        ]
        if lumped.any():
            members.append((np.flatnonzero(lumped), self._lumped(kinds[lumped])))
        return members[0][1] if len(members) == 1 else _mixture(members, (kinds.size, self._f.size))

    def _lumped(self, kinds: Indices) -> StageFunction:
        rates, (series, shunt) = self._rates[kinds, None], self._entries[:, kinds]

        def stage(positions: Floats) -> StageMatrices:
            scale = np.exp(rates * positions[:, :1])
            z, y = scale * series, scale * shunt
            return StageMatrices(
                Chain(1, z, y, 1), lambda k: NO_CHANGE if k else Chain(0, rates * z, rates * y, 0)
            )

        return stage

    def _one_kind(self, index: int) -> StageFunction:
        choice, element = self.choices[index], self.choices[index].template
        if not choice.ranges:
            matrix, _, determinant = element.two_port(self._f, *map(float, element.values))
            return lambda _: StageMatrices(matrix, lambda _: NO_CHANGE, determinant)

        def stage(positions: Floats) -> StageMatrices:
            values, rates = zip(*choice.values(positions.T[:, :, None]), strict=True)
            matrix, by_name, determinant = element.two_port(self._f, *values)

            def slope(k: int) -> Chain:
                if k >= len(rates):
                    return NO_CHANGE
                return Chain(*(times(e, rates[k]) for e in by_name(list(element.parameters)[k])))

            return StageMatrices(matrix, slope, determinant)

        return stage


def _mixture(
    members: Sequence[tuple[Indices, StageFunction]], shape: tuple[int, int]
) -> StageFunction:
    """Return the stage in which each of several has some of the rows."""

    def entry(entries: Sequence[Entry]) -> Entry:
        if all(type(each) is int and each is entries[0] for each in entries):
            return entries[0]
        whole = np.empty(shape, dtype=complex)
        for (rows, _), each in zip(members, entries, strict=True):
            whole[rows] = each
        return whole

    def chain(chains: Sequence[Chain]) -> Chain:
        return Chain(*map(entry, zip(*chains, strict=True)))

    def stage(positions: Floats) -> StageMatrices:
        parts = [member(positions[rows]) for rows, member in members]
        return StageMatrices(
            chain([part.matrix for part in parts]),
            lambda k: chain([part.slope(k) for part in parts]),
            entry([part.determinant for part in parts]),
        )

    return stage


def mixed_stage(
    choices: Sequence[Choice],
    kinds: Indices,
    positions: Floats,
    shape: tuple[int, int],
    seeds: Floats | None,
) -> MixedStage:
    """Return a stage as an interior needs it. Any `seeds` are the slopes of its positions."""
    members = []
    for kind in np.unique(kinds):
        choice, rows = choices[kind], np.flatnonzero(kinds == kind)
        values = [
            Dual(value, 0 if seeds is None else rate * seeds[k])
            for k, (value, rate) in enumerate(choice.values(positions[rows].T[:, :, None]))
        ]
        fixed = [Dual(float(value)) for value in choice.template.values]
        members.append((rows, ElementStage(choice.template, values or fixed)))
    return MixedStage(members, shape)
