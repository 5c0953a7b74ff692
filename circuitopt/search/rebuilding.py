"""Searches that build the best networks of other searches for real, and rank them again."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

from circuitopt.circuit.base import BaseCircuit
from circuitopt.errors import InputError
from circuitopt.parts.library import TYPICAL_NOTE, Library
from circuitopt.progress import progress_bar
from circuitopt.search.job import Job, Match, Search, shortlist
from circuitopt.search.library.slots import Mounting, PartsInBand
from circuitopt.search.library.snapping import solve_with_library

#: Building reorders the designs, so this many more are built than are asked for.
EXTRA_DESIGNS = 3


class RebuildingSearch(ABC):
    """Ranks what other searches find by how it does once it is built. See `job.Search`."""

    #: What the progress bar calls the building.
    activity: str

    def __init__(self, job: Job, searches: Sequence[Search]) -> None:
        self._job, self._searches, self._unfinished = job, searches, list(searches)
        #: Each circuit that was found, and what was built of it or why nothing could be.
        self._built: dict[BaseCircuit, Match | InputError] = {}

    @abstractmethod
    def _build(self, match: Match) -> Match:
        """Return a network as it is built, or raise an error that says why it cannot be."""

    def _distinct(self, ranked: list[Match]) -> list[Match]:
        """Return those of some built networks that are worth listing."""
        return ranked

    @property
    def remarks(self) -> list[str]:
        """Why a network was left out, if any was."""
        faults = [each for each in self._built.values() if isinstance(each, InputError)]
        return [f"Some were left out: {why}." for why in faults[:1]]

    def deepen(self, advance: Callable[[float], object]) -> bool:
        """Search the networks of one more part; return whether still longer ones could help."""
        count = len(self._unfinished)
        self._unfinished = [s for s in self._unfinished if s.deepen(lambda x: advance(x / count))]
        return bool(self._unfinished)

    def finish(self, count: int) -> None:
        """Build the other searches' best networks, a few more than `count` in all."""
        each, found = math.ceil((count + EXTRA_DESIGNS) / len(self._searches)), []
        for search in self._searches:
            search.finish(each)
            found += search.best(each)
        with progress_bar(self.activity, len(found), shown=self._job.progress) as bar:
            for match in found:
                if (circuit := match.solution.circuit) not in self._built:
                    try:
                        self._built[circuit] = self._build(match)
                    except InputError as error:
                        self._built[circuit] = error
                bar.update()

    def best(self, count: int | None) -> list[Match]:
        """Return the best `count` that are built and the best of each size, best first."""
        built = (each for each in self._built.values() if isinstance(each, Match))
        ranked = sorted(built, key=lambda match: match.solution.survey.score)
        feasible = [match for match in ranked if match.solution.survey.is_feasible] or ranked[:1]
        return shortlist(self._distinct(feasible), count)


class SnappingSearch(RebuildingSearch):
    """Gives the best networks of ideal parts the best parts of a library."""

    activity = "choosing parts"

    def __init__(self, job: Job, search: Search, library: Library, mounting: Mounting) -> None:
        super().__init__(job, [search])
        self._library, self._mounting = library, mounting

    @property
    def remarks(self) -> list[str]:
        """That the answer is not exact, and what was left out of the library."""
        in_band = PartsInBand(self._library, self._job.specification)
        return [
            *super().remarks,
            "The search is not exact: its topologies were chosen with continuous values.",
            *in_band.remarks,
            *[TYPICAL_NOTE] * any(part.typical for part in in_band.library),
        ]

    def _build(self, match: Match) -> Match:
        circuit, specification = match.solution.circuit, self._job.specification
        mounting = vars(self._mounting)
        return Match(
            solve_with_library(circuit, specification, self._library, thorough=False, **mounting)
        )
