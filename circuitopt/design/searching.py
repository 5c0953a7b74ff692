"""From a job and its search to a ranking of designs."""

import warnings

from circuitopt.design.options import Options
from circuitopt.errors import InputError
from circuitopt.progress import progress_bar
from circuitopt.results.board_report import board_caution
from circuitopt.results.design import Design
from circuitopt.results.performance import Performance
from circuitopt.results.provenance import Provenance
from circuitopt.results.ranking import Ranking, linked
from circuitopt.results.report import OSCILLATION, misses
from circuitopt.search.job import COUNT, Job, Search, shortlist
from circuitopt.search.needless import worth_listing


class SearchInterrupted(KeyboardInterrupt):
    """Raised when the user interrupts a search for a topology, such as `design_match`.

    Attributes
    ----------
    designs : Ranking
        The best designs with as many parts as had been searched in full.
    """

    def __init__(self, designs: Ranking, searched: int) -> None:
        super().__init__(
            f"the search was interrupted, with up to {searched} parts searched in full"
        )
        self.designs = designs


def run_search(job: Job, search: Search, options: Options, *, until_met: bool = False) -> Ranking:
    """Deepen a search up to the most parts or, if `until_met`, until a design meets the goals.

    The ranking is empty if no network keeps the rules.
    """

    def ranking() -> Ranking:
        search.finish(COUNT)
        return _ranked(job, search, options)

    searched, hint = 0, "Ctrl-C keeps what is found"
    try:
        with progress_bar("searching", job.max_elements, shown=job.progress, hint=hint) as bar:
            while searched < job.max_elements:
                if until_met and any(design.met for design in ranking()):
                    break
                if not search.deepen(bar.update):
                    break
                searched += 1
    except KeyboardInterrupt:
        raise SearchInterrupted(ranking(), searched) from None
    found = ranking()
    if not found or options.count is None or options.count <= COUNT:
        return found
    # The first design is settled by now, so that the length of the list cannot change it.
    search.finish(options.count)
    longer = _ranked(job, search, options)
    circuits = [design.circuit for design in longer]
    if circuits[0] is found[0].circuit:
        return longer
    kept = longer[circuits.index(found[0].circuit) :] if found[0].circuit in circuits else found
    remark = "Filling so long a list turned up a better network; try a higher effort."
    return linked(Ranking(kept, remarks=[*kept.remarks, remark]))


def require_found(ranking: Ranking) -> Ranking:
    """Return the ranking, or raise an error that says why it is empty."""
    if not ranking:
        raise InputError(f"no network was found. {' '.join(ranking.remarks)}")
    return ranking


def warn_of_faults(design: Design) -> None:
    """Warn the caller of a public function of any goal that is missed, and of a doubtful board."""
    if caution := board_caution(design.after):
        warnings.warn(caution, stacklevel=3)
    if not design.met:
        missed = "; ".join(misses(design.after))
        warnings.warn(f"the best network misses {missed}" if missed else OSCILLATION, stacklevel=3)


def _ranked(job: Job, search: Search, options: Options) -> Ranking:
    # The same candidates compete for the first place however short the list is to be.
    matches = search.best(options.count and max(options.count, COUNT))
    if not all(element.is_passive for element in job.rules.fixed):
        matches.sort(key=lambda m: Performance(m.solution.circuit, job.specification).may_oscillate)
    matches = worth_listing(matches, job)
    designs = []
    for solution, empty_places in shortlist(matches, options.count or len(matches)):
        provenance = Provenance(
            fixed_elements=len(job.rules.fixed),
            empty_places=empty_places,
            steps=job.rules.sentences,
            library=options.materials.library,
        )
        designs.append(
            Design(solution.circuit, job.bare, solution.result, job.specification, provenance)
        )
    return linked(Ranking(designs, remarks=search.remarks))
