"""What a match may be made of, and the search that goes with it."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from circuitopt.circuit.board.synthesis import Board
from circuitopt.design.posing import QLike, parse_q
from circuitopt.errors import InputError, require_range
from circuitopt.parts.library import Library, as_library
from circuitopt.parts.part import Part
from circuitopt.results.realism import CAPACITOR_Q, INDUCTOR_Q
from circuitopt.search.board import BoardSearch, designs_to_draw, on_board
from circuitopt.search.choices import Kinds, Ranges, make_choices, parse_kinds
from circuitopt.search.continuous import ContinuousSearch
from circuitopt.search.job import Job, Search
from circuitopt.search.library.search import LibrarySearch
from circuitopt.search.library.slots import Mounting

PartsLike: TypeAlias = Kinds | Library | Iterable[Part]

#: The default reactances, as multiples of the source resistance.
REACTANCES = (0.01, 100.0)


@dataclass(frozen=True)
class Materials:
    """Ideal kinds of element or a library's parts, with their ranges, and any board."""

    kinds: Kinds
    library: Library | None
    mounting: Mounting
    board: Board | None
    q: dict[str, float]
    reactance_range: tuple[float, float] | None
    z0_range: tuple[float, float]
    degrees_range: tuple[float, float]

    @classmethod
    def parse(
        cls,
        parts: PartsLike | None,
        mounting: Mounting,
        board: Board | None,
        q: QLike | None,
        reactance_range: Sequence[float] | None,
        z0_range: Sequence[float],
        degrees_range: Sequence[float],
    ) -> "Materials":
        """Check what the user gave, and refuse options that would have no effect."""
        given = list(parts) if isinstance(parts, Iterator) else parts
        library = as_library(given)
        if (library is None or board is not None) and mounting != Mounting():
            raise InputError(
                "via_inductance and pad_capacitance are for library parts, such as "
                'parts=typical_parts("0402"), and a board has vias and pads of its own'
            )
        if library is not None and (q is not None or reactance_range is not None):
            raise InputError(
                "q= and reactance_range= are for ideal parts, and a library's have their own "
                "losses and values; leave them out"
            )
        default = "lumped" if board is None else "lines"
        return cls(
            "all" if library is not None else parse_kinds(default if given is None else given),
            library,
            mounting,
            board,
            parse_q(q),
            None if reactance_range is None else require_range("reactance_range", reactance_range),
            require_range("z0_range", z0_range),
            require_range("degrees_range", degrees_range),
        )

    @property
    def are_lossy(self) -> bool:
        """Whether a network of these could lower |rho| by burning power."""
        return bool(self.q) or self.library is not None or self.board is not None

    def search(self, job: Job, count: int | None) -> Search:
        """Return the search for the best `count` networks of these."""
        if self.board is None and self.library is not None:
            return LibrarySearch(job, self.library, self.mounting, count)
        # On a board, ideal parts with typical losses stand in for a library's among the strips.
        q = self.q if self.library is None else {"L": INDUCTOR_Q, "C": CAPACITOR_Q}
        choices = make_choices(self.kinds, self._ranges(job), q)
        if self.board is None:
            return ContinuousSearch(job, choices)
        searches: list[Search] = []
        if self.library is None or job.rules.footprint is None:  # a footprint's places are pads
            choices = on_board(choices, self.board, job.specification.centre)
            searches.append(ContinuousSearch(job, choices))
        if self.library is not None:
            searches.append(LibrarySearch(job, self.library, self.mounting, designs_to_draw(count)))
        return BoardSearch(job, self.board, searches, self.library)

    def _ranges(self, job: Job) -> Ranges:
        f0 = job.specification.centre
        ports = job.bare.terminations.ports(np.array([f0]))
        ends = np.append(ports.load, ports.source)
        least = most = abs(ports.source[0].real)
        if job.specification.is_one_frequency:  # wide enough for every L network of any load
            least, most = ends.real.min(), np.abs(ends).max()
        reactance = self.reactance_range or (REACTANCES[0] * least, REACTANCES[1] * most)
        if self.library is None and self.board is None and np.abs(ends.imag).max() > reactance[1]:
            warnings.warn(
                f"a reactance of {np.abs(ends.imag).max():.4g} ohm must be tuned out, and parts go "
                f"up to {reactance[1]:.4g} ohm; widen reactance_range (--reactance-range)",
                stacklevel=5,
            )
        return Ranges(f0, reactance, self.z0_range, self.degrees_range)
