"""The distinct topologies that can be made of some choices, within a board's rules."""

import functools
from collections.abc import Sequence
from typing import TypeAlias

from circuitopt.arrays import Indices
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.element import Connection, Element
from circuitopt.circuit.elements.lumped import Lumped
from circuitopt.circuit.elements.transformer import Transformer
from circuitopt.circuit.footprint import EmptyPlace
from circuitopt.circuit.ports import Ports
from circuitopt.search.batch import Batch, Cascades
from circuitopt.search.choices import Choice, FixedChoice
from circuitopt.search.rules import Rules
from circuitopt.search.stages import StageBuilder
from circuitopt.specs.goal import Goal

#: Indices into a list of choices, from the source to the load.
Ladder: TypeAlias = tuple[int, ...]


class Ladders:
    """Enumerates ladders. `choices` ends with the footprint's fixed elements, listed in `root`."""

    #: Past this many ladders of one length, only the best shorter ones are grown.
    most_per_length = 1200
    #: The random starts for all the ladders of one length together, at an effort of 1.
    total_starts = 16_000

    def __init__(self, choices: Sequence[Choice], rules: Rules) -> None:
        self.choices = [*choices, *FixedChoice.each_of(rules.fixed)]
        self.root: Ladder = tuple(range(len(choices), len(self.choices)))
        self._rules, self._free = rules, len(choices)
        self._connections: list[Connection | None] = [c.template.connection for c in choices]
        self._connections += [None] * len(self.root)
        self._paths = [choice.template.dc for choice in self.choices] if rules.dc else []
        self.grown = functools.cache(self._grown)
        self.within = functools.cache(self._within)

    def is_allowed(self, ladder: Ladder) -> bool:
        """Whether the ladder keeps the DC rules. One that does not may still grow into one."""
        return not self._paths or self._rules.keeps_dc([self._paths[index] for index in ladder])

    def empty_places(self, ladder: Ladder) -> tuple[EmptyPlace, ...] | None:
        """Return the places that the ladder leaves empty, or None if it does not fit."""
        return self._rules.empty_places([self._connections[index] for index in ladder])

    def circuit(
        self, bare: BaseCircuit, ladder: Ladder, elements: Sequence[Element]
    ) -> BaseCircuit:
        """Return the circuit of a ladder's elements, between the terminations of `bare`."""
        return bare.with_elements(elements)

    def batch(self, builder: StageBuilder, kinds: Indices, ports: Ports) -> Batch:
        """Prepare to sweep many ladders of one length, with a row of `kinds` for each."""
        return Cascades(builder, kinds, ports)

    def can_screen(self, goal: Goal) -> bool:
        """Whether the screening can measure a goal. If not, only the finished networks hold it."""
        return True

    def _grown(self, ladder: Ladder) -> dict[Ladder, list[int]]:
        """Return the distinct ladders with one part more, which fit the footprint.

        With each comes, for every part, its position in `ladder`; the new one has ``len(ladder)``.
        """
        children: dict[Ladder, list[int]] = {}
        for place in range(len(ladder) + 1):
            origin = [*range(place), len(ladder), *range(place, len(ladder))]
            for index in range(self._free):
                child = (*ladder[:place], index, *ladder[place:])
                if self.empty_places(child) is not None and (order := self._canonical(child)):
                    children.setdefault(tuple(child[i] for i in order), [origin[i] for i in order])
        return children

    def _canonical(self, ladder: Ladder) -> list[int] | None:
        """Return the order that makes `ladder` the one representative of its equivalents.

        Neighbours in series, or in shunt, can swap places, so they are sorted. If two such lumped
        parts are of one kind they are really one part, and there is no representative. A
        transformer only scales the parts beside it, so it counts in the first place alone.
        """
        keys: list[tuple[int, int]] = []
        run, before = 0, None
        for index in ladder:
            connection, template = self._connections[index], self.choices[index].template
            run += connection != before or connection in ("through", None)
            before = connection
            if (run, index) in keys and isinstance(template, Lumped):
                return None
            if keys and connection is not None and isinstance(template, Transformer):
                return None
            keys.append((run, index))
        return sorted(range(len(ladder)), key=keys.__getitem__)

    def _within(self, ladder: Ladder) -> frozenset[Ladder]:
        """Return the ladders left when some parts are taken out, if they keep the rules."""
        shorter: set[Ladder] = {()}
        for index in ladder:
            longer = {(*each, index) for each in shorter}
            shorter = longer if index in self.root else shorter | longer
        return frozenset(filter(self.is_allowed, shorter - {ladder}))
