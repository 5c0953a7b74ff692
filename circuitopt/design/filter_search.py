"""The starts that suit a filter's materials, and the search among them."""

import dataclasses
import functools
import itertools
from collections.abc import Iterator

import numpy as np

from circuitopt.circuit.element import count_parts
from circuitopt.circuit.elements.lines import IdealLine
from circuitopt.circuit.elements.lumped import Reactive
from circuitopt.circuit.elements.traps import SeriesTrap, ShuntTrap, Trap
from circuitopt.design.materials import Materials
from circuitopt.parts.models import require_kind
from circuitopt.search.board import BoardSearch
from circuitopt.search.building import Builder
from circuitopt.search.choices import FAMILIES, Choice
from circuitopt.search.continuous import ContinuousSearch
from circuitopt.search.job import Job, Search
from circuitopt.search.library.slots import PartsInBand
from circuitopt.search.seeded import SeededSearch, found_by
from circuitopt.solving.peaks import highest
from circuitopt.solving.stock import MAX_PARTS
from circuitopt.synthesis.approximation import chebyshev_order
from circuitopt.synthesis.mask import Mask
from circuitopt.synthesis.starts import Family, Start, Synthesis
from circuitopt.units import loss_db

#: Unless the user gave a range, an L or a C may move this many times from its start.
FREEDOM = 10.0
#: Short ladders of any shape are searched if a classical filter needs up to this many parts. They
#: take half a second, and do not replace a longer one.
SHORT_FILTER = 6


class FilterSearch:
    """Sets up the search for a filter. The `job` that it is given has the pass band as its band."""

    def __init__(self, job: Job, materials: Materials, mask: Mask) -> None:
        self._mask, self._match_job = mask, job
        #: Without loss, nothing is left to gain in the band, and the limits share the margin.
        self.job = job
        if not job.has_lossy_parts:
            self.job = job._replace(specification=dataclasses.replace(job.specification, bands=()))
        if materials.library is not None:
            # A board's model has no tee for a trap, so it gets one only where nothing else serves.
            has_traps = materials.board is None or mask.has_stop_band_between
            kinds = FAMILIES["traps" if has_traps else "lumped"]
            materials = dataclasses.replace(materials, kinds=kinds)
        self._materials, self._choices = materials, materials.choices(job)
        if materials.library is not None:
            self.job = job._replace(max_elements=min(job.max_elements, MAX_PARTS))
            in_band = PartsInBand(materials.library, job.specification)
            self._choices = [*filter(None, (_in_stock(each, in_band) for each in self._choices))]
        is_given = materials.reactance_range is not None or materials.library is not None
        freedom = 1.0 if is_given else FREEDOM
        self._builder = Builder(
            self.job, self._choices, freedom, materials.library, materials.mounting
        )
        f = sum(max(mask.passes, key=lambda band: band.hi - band.lo)) / 2
        ports = job.bare.terminations.ports(np.array([f]))
        self._synthesis = Synthesis(
            mask, complex(ports.source.mean()), complex(ports.load.mean()), f
        )

    def search(self) -> Search:
        """Return the search."""
        materials, families = self._materials, [*self._classical(), *self._of_any_shape()]
        search = SeededSearch(self.job, families, self._builder)
        if materials.board is None:
            return search
        return BoardSearch(self.job, materials.board, [search], materials.library)

    def unmet_need(self) -> str:
        """Say what the filter would take, if no classical one within the limits meets the mask."""
        if (shortest := self._shortest) is not None:
            if (parts := count_parts(shortest.elements)) <= self.job.max_elements:
                return ""
            return (
                f"the filter needs about {parts} parts ({shortest.kind}), and max_elements is "
                f"{self.job.max_elements}; raise that, or ask for less"
            )
        if _any_meets(self._synthesis.of_parts(traps=True)):
            return (
                "the classical filters that meet the limits need other kinds of part than these, "
                "or values outside their range; allow L, C and traps over a wider range"
            )
        transformations = [(side.transformation, side) for side in self._mask.sides()]
        order = sum(chebyshev_order(t.applied(side)) for t, side in transformations if t)
        return (
            f"the filter would need a Chebyshev ladder of order {order}, and no elliptic one could "
            "be synthesised; widen the gap between the pass band and the stop band, or ask for less"
        )

    @functools.cached_property
    def _shortest(self) -> Start | None:
        """The classical filter with the fewest parts whose prototype meets the mask."""
        firsts = (next((s for s in family if s.margin >= 0), None) for family in self._classical())
        return min(filter(None, firsts), key=lambda s: count_parts(s.elements), default=None)

    def _classical(self) -> Iterator[Family]:
        kinds = {type(choice.template) for choice in self._choices}
        families: list[Family] = []
        if any(issubclass(kind, Reactive | Trap) for kind in kinds):
            families += self._synthesis.of_parts(traps=bool(kinds & {SeriesTrap, ShuntTrap}))
        lines = [choice for choice in self._choices if isinstance(choice.template, IdealLine)]
        if lines:
            families += self._synthesis.of_lines(lines[0].ranges[0])
        for family in families:
            yield (start for start in family if self._builder.is_in_range(start.elements))

    def _of_any_shape(self) -> Iterator[Family]:
        """Yield the best short ladders, which may be shorter than any classical filter."""
        job, shortest = self._match_job, self._shortest
        mismatch = loss_db(highest(job.bare, job.specification.reflection))
        is_long = shortest is not None and count_parts(shortest.elements) > SHORT_FILTER
        lo, hi = self._mask.hull
        is_plain = hi > 2 * lo and len(self._mask.passes) == len(self._mask.sides()) == 1
        if shortest is not None and mismatch > self._mask.return_loss and (is_long or is_plain):
            return  # a plain low-pass or high-pass is at its best in the classical form
        # One frequency is given a width, or the search would list every perfect match there.
        bands = (self._mask.hull,) if job.specification.is_one_frequency else self._mask.passes
        if any(data.span.lo > lo or data.span.hi < hi for data in job.bare.measured_data):
            bands = self._mask.passes
        nominal = dataclasses.replace(job.specification, bands=bands, tolerance=None)
        job = job._replace(specification=nominal)
        plain = [choice for choice in self._choices if not isinstance(choice.template, Trap)]
        are_lumped = all(isinstance(choice.template, Reactive) for choice in plain)
        if plain:
            yield found_by(ContinuousSearch(job, plain), 4 if are_lumped else 2)
        if len(plain) < len(self._choices):
            yield found_by(ContinuousSearch(job, self._choices), 2)


def _in_stock(choice: Choice, in_band: PartsInBand) -> Choice | None:
    """Return the choice with the library's range of values, or None if it has no such parts."""
    keys = [require_kind(quantity.key) for quantity in choice.template.parameters.values()]
    if not set(keys) <= set(in_band.kinds):
        return None
    ranges = [(in_band.kinds[key][0].nominal, in_band.kinds[key][-1].nominal) for key in keys]
    return Choice(choice.template, tuple(ranges))


def _any_meets(families: Iterator[Family]) -> bool:
    return any(start.margin >= 0 for start in itertools.chain.from_iterable(families))
