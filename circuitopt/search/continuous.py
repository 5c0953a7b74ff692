"""The search over ladders whose values are continuous: screening, then finishing."""

import dataclasses
from collections.abc import Callable, Sequence

import numpy as np

from circuitopt.circuit.elements.lines import IdealLine
from circuitopt.search import one_frequency
from circuitopt.search.choices import Choice
from circuitopt.search.finishing import Finisher
from circuitopt.search.job import Job, Match, shortlist
from circuitopt.search.ladders import Ladders
from circuitopt.search.screening import Screening

#: At one frequency a ladder may have several solutions, and a start costs little: so many more.
ONE_FREQUENCY_EFFORT = 8


class ContinuousSearch:
    """Searches the ladders of some choices, or another `family` of topologies. See `job.Search`."""

    def __init__(
        self, job: Job, choices: Sequence[Choice], family: type[Ladders] = Ladders
    ) -> None:
        job.rules.require_possible(
            [(choice.template.connection, choice.template.dc) for choice in choices],
            job.max_elements,
        )
        self._ladders, self._f = family(choices, job.rules), job.specification.centre
        self._finisher, self._length = Finisher(job, self._ladders), 0
        self._good_enough = job.specification.objective.good_enough
        #: The perfect matches so far, or None if the job can have none.
        self._perfect: list[Match] | None = None
        self._textbook: ContinuousSearch | None = None
        specification, states = job.specification, job.bare.terminations.state_count
        if specification.is_one_frequency and specification.minimises_nominal_rho and states == 1:
            self._perfect, self._textbook = [], _with_system_impedance(job, choices)
            job = job._replace(effort=job.effort * ONE_FREQUENCY_EFFORT)
        self._screening = Screening(job, self._ladders, keep_all=self._perfect is not None)

    @property
    def remarks(self) -> list[str]:
        """Nothing: the manual says that this search is a heuristic."""
        return []

    def deepen(self, advance: Callable[[float], object]) -> bool:
        """Search the ladders of one more part; return whether still longer ones could help."""
        if (level := self._screening.longer(advance)) is None:
            return False
        self._finisher.add(level)
        self._length += 1
        if self._perfect is None:
            return not any(c.objective < self._good_enough and not c.violation for c in level)
        self._perfect += one_frequency.perfect_matches(self._finisher, level, self._f)
        if self._textbook is not None and self._length <= 2:
            self._textbook.deepen(lambda _: None)
        return not self._perfect or self._length < 2  # two parts can meet two equations

    def finish(self, count: int) -> None:
        """Optimise the best candidates. Beside a perfect match, only the best of each size."""
        self._finisher.finish(1 if self._perfect else count)

    def best(self, count: int | None) -> list[Match]:
        """Return the best `count` networks so far and the best of each size, best first."""
        if not self._perfect:
            return self._finisher.best(count)
        others = self._finisher.best(1)
        if len(others[0].solution.circuit.elements) == len(self._ladders.root):
            return others  # the load is matched as it is
        textbook = self._textbook._perfect or [] if self._textbook else []
        perfect = one_frequency.distinct([*self._perfect, *textbook], self._f)
        fewest = len(perfect[0].solution.circuit.elements)
        shorter = [match for match in others if len(match.solution.circuit.elements) < fewest]
        return shortlist(perfect, count or len(perfect)) + shorter


def with_best_free_values(job: Job, choices: Sequence[Choice]) -> Job:
    """Return the job with the footprint's free values as its best network of `choices` has them."""
    search = ContinuousSearch(job, choices)
    for _ in range(min(job.max_elements, 4)):  # more take long, and move those values little
        search.deepen(lambda _: None)
    search.finish(1)
    for solution, empty_places in search.best(1)[:1]:
        rules = job.rules.with_fixed_from(solution.circuit.elements, empty_places)
        job = job._replace(rules=rules, bare=job.bare.with_elements(rules.fixed))
    return job


def _with_system_impedance(job: Job, choices: Sequence[Choice]) -> ContinuousSearch | None:
    """Return the search whose lines all have the source's resistance, as in a single-stub tuner."""
    z0 = job.bare.terminations.source.impedance(np.array([job.specification.centre]))[0].real

    def pinned(choice: Choice) -> Choice:
        (lo, hi), *others = choice.ranges
        if isinstance(choice.template, IdealLine) and lo < hi and lo <= z0 <= hi:
            return dataclasses.replace(choice, ranges=((z0, z0), *others))
        return choice

    narrowed = list(map(pinned, choices))
    return None if narrowed == list(choices) else ContinuousSearch(job, narrowed)
