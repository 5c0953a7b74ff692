"""From a load and a band to the best networks, topology included."""

import warnings
from collections.abc import Iterable, Sequence

from circuitopt.circuit.board.synthesis import MIN_WIDTH, Board
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.junctions import VIA_DIAMETER
from circuitopt.circuit.substrate import Substrate
from circuitopt.circuit.terminations import LoadLike, TerminationLike
from circuitopt.design import posing
from circuitopt.design.materials import Materials, PartsLike
from circuitopt.errors import InputError, require_count, require_positive
from circuitopt.limit.bandwidth import require_reachable
from circuitopt.progress import progress_bar
from circuitopt.results.board_report import board_caution
from circuitopt.results.design import Design
from circuitopt.results.provenance import Provenance
from circuitopt.results.ranking import Ranking
from circuitopt.results.report import OSCILLATION, misses
from circuitopt.search.job import Job
from circuitopt.search.library.slots import Mounting
from circuitopt.search.rules import FootprintLike, Rules
from circuitopt.specs.goals import Goal, ReturnLoss, parse_goals
from circuitopt.specs.objectives import ObjectiveName
from circuitopt.specs.specification import Specification
from circuitopt.units import BandLike, parse_bands

ELEMENTS, MAX_ELEMENTS, MAX_COUNT, MAX_EFFORT = 4, 8, 100, 30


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
    load: LoadLike,
    band: BandLike,
    *,
    source: TerminationLike | None = None,
    present: TerminationLike | None = None,
    objective: ObjectiveName | None = None,
    efficiency: posing.EfficienciesLike | None = None,
    goals: Goal | Iterable[Goal] = (),
    return_loss: float | None = None,
    footprint: FootprintLike | None = None,
    dc: str | Iterable[str] | None = None,
    board: Substrate | None = None,
    min_width: float = MIN_WIDTH,
    via_diameter: float = VIA_DIAMETER,
    feed_widths: tuple[float, float] | None = None,
    parts: PartsLike | None = None,
    max_elements: int | None = None,
    q: posing.QLike | None = None,
    via_inductance: float = 0.0,
    pad_capacitance: float = 0.0,
    reactance_range: Sequence[float] | None = None,
    z0_range: Sequence[float] = (20, 120),
    degrees_range: Sequence[float] = (5, 180),
    count: int | None = None,
    effort: float = 1.0,
    progress: bool = True,
) -> Ranking:
    """Search ladder networks for the least worst-case reflection. The same call, the same answer.

    Wherever power can be lost or gained, designs are optimised and ranked by their worst transducer
    gain instead, so that none can win by burning the power. `objective` overrules that.

    Parameters
    ----------
    load : complex, skrf.Network, path, callable, or a dict or list of these
        An impedance in ohms, a one-port, a file for `read_load`, or a function from Hz to ohms.
        Several are the states of one load, of which the worst counts.
    band : (float, float), float, str, or a list of them
        In Hz, or as text such as ``"2.4-2.5 GHz"`` or ``"915 MHz"``.
    source : complex, skrf.Network, path or callable, optional
        Like one state of a load; 50 ohm by default.
    present : complex, skrf.Network, path or callable, optional
        In place of `source`: the impedance that a device is to see, as from load-pull.
    objective : {"reflection", "gain"}, optional
        What is made best in the band: the worst |rho|, or the worst transducer gain.
    efficiency : float, path, or a dict or list of these, optional
        An antenna's radiation efficiency, for all states or for each. It weights the gain.
    goals : ReturnLoss, InsertionLoss, Gain, Stability, or a list of them, optional
        Limits that every design must hold, such as the rejection of a harmonic.
    return_loss : float, optional
        Use the fewest parts that reach this return loss, in dB.
    footprint : {"pi", "tee"} or list, optional
        The board's places from the source to the load, each ``"series"`` or ``"shunt"``, and any
        fixed elements between them. A place may stay empty.
    dc : {"block", "pass", "ground"} or a list of them, optional
        At 0 Hz: the source sees an open circuit; current passes to the load, with no path to
        ground; or the load has a path to ground.
    board : Substrate, optional
        Make the lines microstrip, and rank by what the board delivers, with its loss and its
        junctions. The parts are then lines and stubs by default; with a library, both.
    min_width, via_diameter, feed_widths : optional
        For the board, in m, as in `to_board`.
    parts : {"lumped", "lines", "all", "traps"}, a list of element classes, or a Library
        Series and shunt L and C; lines with open and shorted stubs; both; or L, C and LC traps.
        With a library, or a list of its parts, the search is exact up to four parts.
    max_elements : int, optional
        The most parts in a network, up to 8; by default 4, or the footprint's places.
    q : float or dict, optional
        The quality factor of every L and C, or of each kind, as in ``{"L": 40, "C": 300}``.
    via_inductance, pad_capacitance : float
        With a library: the via under each shunt part, in H, and each pad on the line, in F.
    reactance_range : (float, float), optional
        The size of an L's or C's reactance, in ohms; by default 0.01 to 100 times the source
        resistance. All ranges hold at the frequency midway between the outermost band edges.
    z0_range, degrees_range : (float, float)
        The lines' impedances in ohms, and their electrical lengths in degrees.
    count : int, optional
        How many designs to return, besides the best for each number of parts. By default 10, or
        every perfect match at one frequency.
    effort : float
        Multiplies the number of random starts.
    progress : bool
        Whether a long search shows a progress bar, on standard error.

    Returns
    -------
    Ranking
        A sequence of designs with distinct topologies, best first. If no part helps, its only
        design has no parts. If no network holds the goals, its only design is the nearest, with
        a warning.

    Raises
    ------
    InputError
        If `return_loss` is past the physical limit, or needs more parts. The message says what can.
    SearchInterrupted
        On Ctrl-C. It is a `KeyboardInterrupt` that carries the designs found so far.
    """
    rules, bands = Rules.parse(footprint, dc), parse_bands(band)
    making = {"min_width": min_width, "via_diameter": via_diameter}
    materials = Materials.parse(
        parts,
        Mounting(via_inductance=via_inductance, pad_capacitance=pad_capacitance),
        None if board is None else Board(board, **making, feed_widths=feed_widths),
        q,
        reactance_range,
        z0_range,
        degrees_range,
    )
    bare = Cascade(rules.fixed, source, load, present=present)
    efficiencies = posing.parse_efficiencies(efficiency, bare.terminations.load)
    target = None if return_loss is None else require_positive("return_loss, in dB,", return_loss)
    goals = parse_goals(() if goals is None else goals)
    specification = Specification(
        bands,
        goals=goals if target is None else (ReturnLoss(bands, at_least=target), *goals),
        efficiencies=efficiencies,
    )
    specification = posing.specify(
        specification, bare, rules, objective, lossy=materials.are_lossy or bool(efficiencies)
    )
    most = (len(rules.places) or ELEMENTS) if max_elements is None else max_elements
    most = min(require_count("max_elements", most, most=MAX_ELEMENTS), len(rules.places) or most)
    count = None if count is None else require_count("count", count, most=MAX_COUNT)
    if require_positive("effort", effort) > MAX_EFFORT:
        raise InputError(f"effort must be at most {MAX_EFFORT}, not {effort}")
    job = Job(bare, specification, rules, most, effort, progress, materials.are_lossy)

    if target is not None:
        require_reachable(bare, bands, target, lossy_parts=materials.are_lossy)
    ranking = _run(job, materials, count, until_met=target is not None)
    if not ranking:
        raise InputError(f"no network was found. {' '.join(ranking.remarks)}")
    if target is not None:
        return _reaching(ranking, target, job)
    if caution := board_caution(ranking[0].after):
        warnings.warn(caution, stacklevel=2)
    if not ranking[0].met:
        missed = "; ".join(misses(ranking[0].after))
        warnings.warn(f"the best network misses {missed}" if missed else OSCILLATION, stacklevel=2)
    return ranking


def _run(job: Job, materials: Materials, count: int | None, *, until_met: bool) -> Ranking:
    """Deepen the search up to the most parts or, if `until_met`, until a design meets the goals."""
    search = materials.search(job, count)

    def ranking(count: int | None) -> Ranking:
        designs = []
        for solution, empty_places in search.best(count):
            provenance = Provenance(
                fixed_elements=len(job.rules.fixed),
                empty_places=empty_places,
                steps=job.rules.sentences,
                library=materials.library,
            )
            designs.append(
                Design(solution.circuit, job.bare, solution.result, job.specification, provenance)
            )
        if not all(element.is_passive for element in job.rules.fixed):
            designs.sort(key=lambda design: design.after.may_oscillate)
        return Ranking(designs, remarks=search.remarks)

    searched, hint = 0, "Ctrl-C keeps what is found"
    try:
        with progress_bar("searching", job.max_elements, shown=job.progress, hint=hint) as bar:
            while searched < job.max_elements:
                if until_met and any(design.met for design in ranking(1)):
                    break
                if not search.deepen(bar.update):
                    break
                searched += 1
    except KeyboardInterrupt:
        raise SearchInterrupted(ranking(count), searched) from None
    return ranking(count)


def _reaching(ranking: Ranking, target: float, job: Job) -> Ranking:
    """Keep the designs that reach the target, or raise an error that gives the best there is."""
    if met := [design for design in ranking if design.met]:
        return Ranking(met, remarks=ranking.remarks)
    # Lossy parts might have passed the limit by burning power. They did not, so it is the cause.
    require_reachable(job.bare, job.specification.bands, target, lossy_parts=False)
    best = ranking[0]
    cure = "more places" if job.max_elements == len(job.rules.places) else "a higher max_elements"
    raise InputError(
        f"a return loss of {target:g} dB was not reached with up to {job.max_elements} parts; the "
        f"best found has {best.return_loss:.2f} dB with {best.part_count}, and misses "
        f"{'; '.join(misses(best.after))}. Try {cure}, or ask for less"
    )
