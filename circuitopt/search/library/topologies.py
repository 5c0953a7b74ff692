"""The ladders that a library can fill within a board's rules, and their slots."""

import itertools
from collections.abc import Iterator

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.search.choices import Choice
from circuitopt.search.job import Job
from circuitopt.search.ladders import Ladder, Ladders
from circuitopt.search.library.slots import Mounting, PartsInBand
from circuitopt.search.library.table import Picks, Slot


class Topologies(Ladders):
    """Ladders of up to four slots, each kind of part in series and in shunt, and fixed elements.

    An *order* is a ladder whose neighbours in series may have swapped places. It is the same
    topology, but pads make it a slightly different circuit.
    """

    def __init__(self, job: Job, in_band: PartsInBand, mounting: Mounting) -> None:
        free = [
            tuple(mounting.element(part, connection) for part in parts)
            for connection in ("series", "shunt")
            for parts in in_band.kinds.values()
        ]
        firsts = [options[0] for options in free]
        job.rules.require_possible([(e.connection, e.dc) for e in firsts], job.max_elements)
        super().__init__(list(map(Choice, firsts)), job.rules)
        self._bare = job.bare
        self._options = [*free, *((element,) for element in job.rules.fixed)]
        #: Only the corners of a tolerance tell the positions of a slot apart.
        self._has_corners = job.specification.tolerance is not None
        positions = range(job.max_elements + len(self.root) if self._has_corners else 1)
        #: By the number of the choice, the kind of stage that it makes, and the position.
        self._slots = {
            (index, type(stages[0]), position): Slot(stages, position)
            for index, options in enumerate(self._options)
            for stages in self._as_stages(options)
            for position in positions
        }
        self.all_slots = list(self._slots.values())
        has_pads = mounting.pad_capacitance or not all(part.typical for part in in_band.library)
        self._swapped = range(len(in_band.kinds) if has_pads else 0)

    def _as_stages(self, options: tuple[Element, ...]) -> Iterator[tuple[Element, ...]]:
        """Yield the options as the stages that they mostly are, and as they are with no others."""
        arrangement = self._bare.netlist.arrangement
        yield tuple(map(arrangement.stage, options))
        yield tuple(arrangement.stages([option])[0] for option in options)

    def slots(self, order: Ladder) -> list[Slot]:
        """Return the slots from the source to the load."""
        stages = self._bare.netlist.arrangement.stages([self._options[k][0] for k in order])
        return [
            self._slots[index, type(stage), position * self._has_corners]
            for position, (index, stage) in enumerate(zip(order, stages, strict=True))
        ]

    def orders(self, ladder: Ladder) -> Iterator[Ladder]:
        """Yield the orders of a topology that are different circuits."""
        runs = [
            dict.fromkeys(itertools.permutations(run)) if swaps else [tuple(run)]
            for swaps, run in itertools.groupby(ladder, self._swapped.__contains__)
        ]
        for parts in itertools.product(*runs):
            yield tuple(itertools.chain(*parts))

    def picked(self, order: Ladder, picks: Picks) -> BaseCircuit:
        """Return the circuit that has the picked options, each with a variable of its own."""
        elements = [self._options[index][pick] for index, pick in zip(order, picks, strict=True)]
        return self._bare.with_elements(
            e.with_part(e.part) if isinstance(e, Mounted) and index not in self.root else e
            for index, e in zip(order, elements, strict=True)
        )
