"""From a load and a band to the best networks, topology included."""

from collections.abc import Iterable, Sequence

import numpy as np
from tqdm import tqdm

from circuitopt.circuit.cascade import Cascade, evaluator
from circuitopt.circuit.element import Element
from circuitopt.circuit.terminations import TerminationLike
from circuitopt.errors import InputError, require_count, require_positive, require_range
from circuitopt.results.design import solved
from circuitopt.results.ranking import Ranking
from circuitopt.search.continuous import ROUNDS, Candidate, Search
from circuitopt.search.finishing import finish
from circuitopt.search.ladders import make_parts
from circuitopt.solving.exchange import solve
from circuitopt.specs.specification import Specification
from circuitopt.units import BandLike, parse_bands

MAX_ELEMENTS, MAX_COUNT, MAX_EFFORT = 8, 100, 30
#: The default reactances, as multiples of the source resistance.
REACTANCES = (0.01, 100.0)
#: A search shows its progress once it has run for this many seconds.
PATIENCE = 2.0


class SearchInterrupted(KeyboardInterrupt):
    """Raised when the user interrupts `design_match`.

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


def design_match(
    load: TerminationLike,
    band: BandLike,
    *,
    source: TerminationLike = 50,
    parts: str | Iterable[type[Element]] = "lumped",
    max_elements: int = 4,
    q: float | None = None,
    reactance_range: Sequence[float] | None = None,
    z0_range: Sequence[float] = (20, 120),
    degrees_range: Sequence[float] = (5, 180),
    count: int = 10,
    effort: float = 1.0,
    progress: bool = True,
) -> Ranking:
    """Search ladder networks for the least worst-case reflection. The same call, the same answer.

    Parameters
    ----------
    load, source : complex, skrf.Network, path or callable
        An impedance in ohms, a one-port, a file for `read_load`, or a function from Hz to ohms.
    band : (float, float), str, or a list of them
        In Hz, or as text such as ``"2.4-2.5 GHz"``.
    parts : {"lumped", "lines", "all"} or a list of element classes
        Series and shunt L and C; lines with open and shorted stubs; or both.
    max_elements : int
        The most parts in a network, up to 8.
    q : float, optional
        The quality factor of every L and C. Designs are then optimised and ranked by their worst
        transducer gain, so that none can win by burning the power.
    reactance_range : (float, float), optional
        The size of an L's or C's reactance, in ohms; by default 0.01 to 100 times the source
        resistance. All ranges hold at the frequency midway between the outermost band edges.
    z0_range, degrees_range : (float, float)
        The lines' impedances in ohms, and their electrical lengths in degrees.
    count : int
        How many designs to return, besides the best for each number of parts.
    effort : float
        Multiplies the number of random starts.
    progress : bool
        Whether a long search shows a progress bar, on standard error.

    Returns
    -------
    Ranking
        A sequence of designs with distinct topologies, best first. If no part helps, its only
        design has no elements.

    Raises
    ------
    SearchInterrupted
        On Ctrl-C. It is a `KeyboardInterrupt` that carries the designs found so far.
    """
    bare, bands = Cascade([], source, load), parse_bands(band)
    max_elements = require_count("max_elements", max_elements, most=MAX_ELEMENTS)
    count = require_count("count", count, most=MAX_COUNT)
    if require_positive("effort", effort) > MAX_EFFORT:
        raise InputError(f"effort must be at most {MAX_EFFORT}, not {effort}")
    q = None if q is None else require_positive("q", q)
    specification = Specification(bands, by_gain=q is not None)
    specification.check(bare)
    if reactance_range is None:
        resistance = evaluator(bare, np.array([specification.centre])).source[0].real
        reactance_range = [abs(resistance) * ratio for ratio in REACTANCES]
    kinds = make_parts(
        parts,
        specification.centre,
        q,
        require_range("reactance_range", reactance_range),
        require_range("z0_range", z0_range),
        require_range("degrees_range", degrees_range),
    )
    search, levels = Search(bare, specification, kinds, effort), list[list[Candidate]]()

    def ranking() -> Ranking:
        found = finish(bare, specification, kinds, levels, count) or [solve(bare, specification)]
        return Ranking(solved(s, bare, specification) for s in found)

    total = max_elements * len(ROUNDS)
    layout = "searching: {percentage:3.0f}% |{bar:20}| {elapsed}; Ctrl-C keeps what is found"
    try:
        with tqdm(
            total=total, bar_format=layout, delay=PATIENCE, leave=False, disable=not progress
        ) as bar:
            level: list[Candidate] = []
            while len(levels) < max_elements and (level := search.longer(level, bar.update)):
                levels.append(level)
    except KeyboardInterrupt:
        raise SearchInterrupted(ranking(), len(levels)) from None
    return ranking()
