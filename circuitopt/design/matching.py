"""From a load and a band to the best networks, topology included."""

import dataclasses
from collections.abc import Iterable
from typing import Unpack

from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.terminations import LoadLike, TerminationLike
from circuitopt.design import posing
from circuitopt.design.options import SearchOptions, parse_options, takes_search_options
from circuitopt.design.searching import require_found, run_search, warn_of_faults
from circuitopt.errors import InputError, require_count, require_positive
from circuitopt.limit.bandwidth import require_reachable
from circuitopt.results.ranking import Ranking, linked
from circuitopt.results.report import misses
from circuitopt.search.job import Job
from circuitopt.search.rules import FootprintLike, Rules
from circuitopt.specs.goals import Goal, ReturnLoss, parse_goals
from circuitopt.specs.objectives import ObjectiveName
from circuitopt.specs.specification import Specification
from circuitopt.units import BandLike, parse_bands

ELEMENTS, MAX_ELEMENTS = 4, 8


@takes_search_options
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
    balanced: bool = False,
    max_elements: int | None = None,
    **options: Unpack[SearchOptions],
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
    dc : {"block", "pass", "ground", "feed"} or a list of them, optional
        At 0 Hz: the source sees an open circuit; current passes to the load, with no path to
        ground; the load has a path to ground; or the source is a device with one path to its
        supply, through a coil or a stub whose far end is bypassed, and the load is blocked.
    balanced : bool, optional
        Both impedances are differential. A series part is then an equal pair, whose value is that
        of each, and a shunt part lies across. `max_elements` counts a pair once.
    max_elements : int, optional
        The most parts in a network, up to 8; by default 4, or the footprint's places.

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

    Examples
    --------
    >>> import circuitopt as co
    >>> designs = co.design_match("data/synthetic_antenna.s1p", "2.4-2.5 GHz", max_elements=2)
    >>> print(designs[0].part_count, f"parts, {designs[0].return_loss:.1f} dB")
    2 parts, 12.4 dB
    """
    rules, bands = Rules.parse(footprint, dc), parse_bands(band)
    chosen = parse_options(**options)
    bare = Cascade(rules.fixed, source, load, present=present, balanced=balanced)
    if balanced:
        posing.require_balanceable(rules, chosen.materials)
    if "feed" in rules.dc:
        bare = posing.with_supply(bare, bands, chosen.materials)
        chosen = dataclasses.replace(chosen, materials=chosen.materials.with_block())
    materials = chosen.materials
    efficiencies = posing.parse_efficiencies(efficiency, bare.terminations.load)
    target = None if return_loss is None else require_positive("return_loss, in dB,", return_loss)
    goals = parse_goals(() if goals is None else goals)
    specification = Specification(
        bands,
        goals=goals if target is None else (ReturnLoss(bands, at_least=target), *goals),
        efficiencies=efficiencies,
    )
    lossy = materials.are_lossy(specification.centre)
    specification = posing.specify(
        specification, bare, rules, objective, lossy=lossy or bool(efficiencies)
    )
    most = (len(rules.places) or ELEMENTS) if max_elements is None else max_elements
    most = min(require_count("max_elements", most, most=MAX_ELEMENTS), len(rules.places) or most)
    job = chosen.job(bare, specification, rules, most)

    if target is not None:
        require_reachable(bare, bands, target, lossy_parts=lossy)
    search = materials.search(job)
    ranking = require_found(run_search(job, search, chosen, until_met=target is not None))
    if target is not None:
        return _reaching(ranking, target, job, bare)
    warn_of_faults(ranking[0])
    return ranking


def _reaching(ranking: Ranking, target: float, job: Job, bare: Cascade) -> Ranking:
    """Keep the designs that reach the target, or raise an error that gives the best there is."""
    if met := [design for design in ranking if design.met]:
        return linked(Ranking(met, remarks=ranking.remarks))
    # Lossy parts might have passed the limit by burning power. They did not, so it is the cause.
    require_reachable(bare, job.specification.bands, target, lossy_parts=False)
    best = ranking[0]
    cure = "more places" if job.max_elements == len(job.rules.places) else "a higher max_elements"
    raise InputError(
        f"a return loss of {target:g} dB was not reached with up to {job.max_elements} parts; the "
        f"best found has {best.return_loss:.2f} dB with {best.part_count}, and misses "
        f"{'; '.join(misses(best.after))}. Try {cure}, or ask for less"
    )
