"""What a match may be made of, and the search that goes with it."""

import dataclasses
import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from circuitopt.circuit.board.synthesis import Board
from circuitopt.circuit.deviation import BOARD_QUANTITIES
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lines import IdealLine
from circuitopt.circuit.elements.lumped import SeriesC
from circuitopt.circuit.variables import (
    ANGLE,
    CAPACITANCE,
    IMPEDANCE,
    INDUCTANCE,
    LENGTH,
    WIDTH,
    is_free,
)
from circuitopt.design.ranges import IMPEDANCES, reactance_range
from circuitopt.errors import InputError, require_positive
from circuitopt.media.medium import Medium
from circuitopt.parts.library import Library
from circuitopt.parts.part import Part
from circuitopt.results.realism import CAPACITOR_Q, INDUCTOR_Q
from circuitopt.search.board import BoardSearch, drafting, on_board
from circuitopt.search.choices import Choice, Kinds, Ranges, make_choices
from circuitopt.search.continuous import ContinuousSearch, with_best_free_values
from circuitopt.search.job import COUNT, Job, Search
from circuitopt.search.ladders import Ladders
from circuitopt.search.library.search import LibrarySearch
from circuitopt.search.library.slots import Mounting, PartsInBand
from circuitopt.search.rebuilding import EXTRA_DESIGNS, SnappingSearch
from circuitopt.search.stand_ins import ideal_tolerance, like_library
from circuitopt.specs.tolerances import quantity_key

PartsLike: TypeAlias = Kinds | Library | Iterable[Part]
QLike: TypeAlias = float | Mapping[Any, float]


@dataclass(frozen=True)
class Materials:
    """Ideal kinds of element or a library's parts, with their ranges, and any board or medium."""

    kinds: Sequence[type[Element]]
    library: Library | None
    mounting: Mounting
    board: Board | None
    medium: Medium | None
    min_width: float
    q: dict[str, float]
    reactance_range: tuple[float, float] | None
    z0_range: tuple[float, float] | None
    degrees_range: tuple[float, float]

    def are_lossy(self, f: float) -> bool:
        """Whether a network of these could lower |rho| by burning power at `f` Hz."""
        if self.medium is not None and self.medium.is_lossy(f):
            return True
        return bool(self.q) or self.library is not None or self.board is not None

    def with_block(self) -> "Materials":
        """Return these with series capacitors, if they are lines alone, which cannot block 0 Hz."""
        only_lines = all(issubclass(kind, IdealLine) for kind in self.kinds)
        return dataclasses.replace(self, kinds=[*self.kinds, SeriesC]) if only_lines else self

    def search(self, job: Job) -> Search:
        """Return the search over every ladder of these."""
        searches = self.searches_before_drawing(job)
        if self.board is None:
            return searches[0]
        return BoardSearch(job, self.board, searches, self.library)

    def search_among(self, job: Job, family: type[Ladders]) -> Search:
        """Return the search over other topologies than ladders, made of single L and C."""
        choices = make_choices("lumped", self._ranges(job), self.q)
        if self.library is None:
            return ContinuousSearch(job, choices, family)
        parts = PartsInBand(self.library, job.specification)
        choices = [like_library(choice, parts, job.specification.centre) for choice in choices]
        ideal = ContinuousSearch(self._with_ideal_tolerance(job), choices, family)
        return SnappingSearch(job, ideal, self.library, self.mounting)

    def require_tolerance(self, tolerance: Mapping[str, float], fixed: Sequence[Element]) -> None:
        """Raise an error unless a tolerance applies to something that a network can hold."""
        own = [*(kind.parameters for kind in self.kinds), *(each.parameters for each in fixed)]
        keys = {quantity.key for parameters in own for quantity in parameters.values()}
        if self.board is not None or self.library is not None:
            keys -= {IMPEDANCE.key, ANGLE.key}
        if self.board is not None:
            keys |= {quantity.key for quantity in (WIDTH, LENGTH, *BOARD_QUANTITIES)}
        elif any(quantity.key in tolerance for quantity in BOARD_QUANTITIES):
            raise InputError('tolerances of "etch", "height" and "er" are for a search on a board')
        if not keys & set(tolerance) and (tolerance or self.library is None):
            fault = "the tolerance applies to none of these parts"
            fault = fault if tolerance else "only library parts have a tolerance of their own"
            kinds = ", ".join(f'"{key}"' for key in sorted(keys))
            raise InputError(f"{fault}; give one for {kinds}")

    def _with_ideal_tolerance(self, job: Job) -> Job:
        """Return the job for the ideal elements that stand in for strips and library parts."""
        own = job.specification
        if own.tolerance is None or (self.board is None and self.library is None):
            return job
        parts = None if self.library is None else PartsInBand(self.library, own)
        tolerance = ideal_tolerance(own.tolerance, parts, own.centre)
        return job._replace(specification=dataclasses.replace(own, tolerance=tolerance))

    def searches_before_drawing(self, job: Job) -> list[Search]:
        """Return the search over continuous values, that over library parts, or on a board both."""
        searches: list[Search] = []
        ideal = self._with_ideal_tolerance(job)
        # A footprint's places are pads, which take no strips.
        if self.library is None or (self.board is not None and job.rules.footprint is None):
            rough = ideal if self.board is None else drafting(ideal)
            searches.append(ContinuousSearch(rough, self.choices(job)))
        if self.library is not None:
            if any(map(is_free, job.bare.variables)):
                job = with_best_free_values(job, make_choices("lumped", self._ranges(job), {}))
            count = COUNT if self.board is None else COUNT + EXTRA_DESIGNS
            if self.board is not None:  # its strips and their tolerances come with the drawing
                job = job._replace(specification=ideal.specification)
            searches.append(LibrarySearch(job, self.library, self.mounting, count))
        return searches

    def choices(self, job: Job) -> list[Choice]:
        """Return the kinds with their ranges. Typical losses stand in for a library's parts."""
        q = self.q if self.library is None else {"L": INDUCTOR_Q, "C": CAPACITOR_Q}
        choices = make_choices(self.kinds, self._ranges(job), q)
        if self.medium is not None:
            self.medium.require_wave(job.specification.span)
            return [_made_of(choice, self.medium) for choice in choices]
        if self.board is None:
            return choices
        return on_board(choices, self.board, job.specification.centre)

    def _ranges(self, job: Job) -> Ranges:
        f0 = job.specification.centre
        ports = job.bare.terminations.ports(np.array([f0]))
        ends = np.append(ports.load, ports.source)
        reactance = self.reactance_range or reactance_range(job.bare, job.specification)
        if self.library is None and self.board is None and np.abs(ends.imag).max() > reactance[1]:
            warnings.warn(
                f"a reactance of {np.abs(ends.imag).max():.4g} ohm must be tuned out, and parts go "
                f"up to {reactance[1]:.4g} ohm; widen reactance_range",
                stacklevel=6,
            )
        return Ranges(f0, reactance, self._impedances(f0), self.degrees_range)

    def _impedances(self, f: float) -> tuple[float, float]:
        asked = self.z0_range or IMPEDANCES
        if self.medium is None:
            return asked
        lowest, highest = own = self.medium.narrowed((0, math.inf), f, self.min_width)
        is_apart = lowest > asked[1] or highest < asked[0]
        if is_apart and self.z0_range is None:
            return own
        return self.medium.narrowed(asked, f, self.min_width)


def _made_of(choice: Choice, medium: Medium) -> Choice:
    if not isinstance(choice.template, IdealLine):
        return choice
    return dataclasses.replace(choice, template=dataclasses.replace(choice.template, medium=medium))


def parse_q(q: QLike | None) -> dict[str, float]:
    """Return the quality factor under "L" and under "C"; a kind that is left out is lossless."""
    keys = INDUCTANCE.key, CAPACITANCE.key
    if not isinstance(q, Mapping):
        return {} if q is None else dict.fromkeys(keys, require_positive("q", q))
    parsed = {quantity_key(kind): require_positive("q", each) for kind, each in q.items()}
    if not set(parsed) <= set(keys):
        raise InputError('q is for inductors and capacitors; write it like {"L": 40, "C": 300}')
    return parsed
