"""The ladders that a library can fill within a board's rules, and their slots."""

import itertools
from collections.abc import Iterator

from circuitopt.circuit.cascade import Cascade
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
            Slot(tuple(mounting.element(part, connection) for part in parts))
            for connection in ("series", "shunt")
            for parts in in_band.kinds.values()
        ]
        firsts = [slot.options[0] for slot in free]
        job.rules.require_possible([(e.connection, e.dc) for e in firsts], job.max_elements)
        super().__init__(list(map(Choice, firsts)), job.rules)
        self._bare, self.all_slots = job.bare, free + [Slot((e,)) for e in job.rules.fixed]
        has_pads = mounting.pad_capacitance or not all(part.typical for part in in_band.library)
        self._swapped = range(len(in_band.kinds) if has_pads else 0)

    def slots(self, order: Ladder) -> list[Slot]:
        """Return the slots from the source to the load."""
        return [self.all_slots[index] for index in order]

    def orders(self, ladder: Ladder) -> Iterator[Ladder]:
        """Yield the orders of a topology that are different circuits."""
        runs = [
            dict.fromkeys(itertools.permutations(run)) if swaps else [tuple(run)]
            for swaps, run in itertools.groupby(ladder, self._swapped.__contains__)
        ]
        for parts in itertools.product(*runs):
            yield tuple(itertools.chain(*parts))

    def circuit(self, order: Ladder, picks: Picks) -> Cascade:
        """Return the circuit that has the picked options, each with a variable of its own."""
        elements = [slot.options[pick] for slot, pick in zip(self.slots(order), picks, strict=True)]
        return self._bare.with_elements(
            e.with_part(e.part) if isinstance(e, Mounted) and index not in self.root else e
            for index, e in zip(order, elements, strict=True)
        )
