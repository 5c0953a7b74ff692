"""From pass bands and stop bands to the filters with the fewest parts."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Unpack

import numpy as np

from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.terminations import LoadLike, TerminationLike
from circuitopt.design.filter_search import FilterSearch
from circuitopt.design.options import SearchOptions, parse_options, takes_search_options
from circuitopt.design.searching import run_search, warn_of_faults
from circuitopt.errors import InputError, require_count
from circuitopt.limit.bandwidth import require_reachable
from circuitopt.results.design import Design
from circuitopt.results.ranking import Ranking, linked
from circuitopt.results.report import misses
from circuitopt.search.rules import Rules
from circuitopt.specs.checks import check_job
from circuitopt.specs.goals import Goal, InsertionLoss, ReturnLoss, parse_goals
from circuitopt.specs.specification import Specification
from circuitopt.synthesis.mask import Mask, Stop
from circuitopt.units import Band, BandLike, loss_db, parse_bands

MAX_PARTS = 40
#: In dB of pass-band loss: a saving that the ranking points out, a loss that it remarks on, and one
#: that gets a warning.
LESS_LOSS, MUCH_LOSS, RUINOUS_LOSS = 0.5, 3.0, 10.0


@takes_search_options
def design_filter(
    band: BandLike,
    *,
    stop: Mapping[Any, float],
    return_loss: float = 20.0,
    insertion_loss: float | None = None,
    source: TerminationLike = 50.0,
    load: LoadLike = 50.0,
    goals: Goal | Iterable[Goal] = (),
    max_elements: int = MAX_PARTS,
    **options: Unpack[SearchOptions],
) -> Ranking:
    """Find the filters with the fewest parts that pass some bands and stop others.

    Where the stop bands lie makes it a low-pass, a high-pass, a band-pass or a band-stop. The
    starts are Chebyshev, elliptic and coupled-resonator filters, and the best short ladders of any
    shape. Lossless filters are optimised for an equal margin in dB on every limit. Lossy ones hold
    the limits, and lose as little as they can in the pass band.

    By default the parts are inductors, capacitors and traps. A trap counts as two parts.

    Parameters
    ----------
    band : (float, float), str, or a list of them
        The pass band, in Hz or as text such as ``"0-1 GHz"``. A band-stop has two.
    stop : dict
        For each stop band, its least insertion loss in dB, as in ``{"1.6-6 GHz": 40}``.
    return_loss : float
        The least in the pass band, in dB.
    insertion_loss : float, optional
        The most in the pass band, in dB.
    source, load : complex, skrf.Network, path or callable
        As for `design_match`, in ohms.
    goals : Goal, or a list of them, optional
        Further limits, such as a `GroupDelay`.
    max_elements : int
        The most parts, up to 40.

    Returns
    -------
    Ranking
        The filters that meet every limit, the fewest parts first. Longer ones follow as
        alternatives. If loss or the library's values keep every filter from the limits, its only
        design is the nearest, with a warning that says which limit fails and by how much.

    Raises
    ------
    InputError
        If even ideal parts would need more than `max_elements`. The message says how many.
    SearchInterrupted
        On Ctrl-C. It is a `KeyboardInterrupt` that carries the designs found so far.

    Examples
    --------
    >>> import circuitopt as co
    >>> best = co.design_filter("0-1 GHz", stop={"1.6-6 GHz": 40}, return_loss=20)[0]
    >>> best.component_count, best.met
    (7, True)
    """
    chosen, bands = parse_options("traps", **options), parse_bands(band)
    passing: list[Goal] = [ReturnLoss(bands, at_least=return_loss)]
    if insertion_loss is not None:
        passing.append(InsertionLoss(bands, at_most=insertion_loss))
    limits = parse_goals([*passing, *_stop_bands(stop), *parse_goals(goals)])
    mask, bare = _mask(bands, return_loss, limits), Cascade([], source, load)
    specification = Specification(bands, goals=limits)
    check_job(bare, specification)
    is_lossy = chosen.materials.are_lossy(specification.centre)
    _require_matchable(bare, mask, is_lossy=is_lossy)
    most = require_count("max_elements", max_elements, most=MAX_PARTS)
    job = chosen.job(bare, specification.aimed_at(bare, loses_power=is_lossy), Rules(), most)

    filters = FilterSearch(job, chosen.materials, mask)
    ranking = run_search(filters.job, filters.search(), chosen, until_met=True)
    if met := sorted((design for design in ranking if design.met), key=lambda d: d.component_count):
        ranking = linked(Ranking(met, remarks=[*_remarks_on_loss(met), *ranking.remarks]))
    elif (need := filters.unmet_need()) or not ranking:
        nearest = [f"The nearest found misses {'; '.join(misses(d.after))}" for d in ranking]
        said = [need or "no filter was found", *nearest, *ranking.remarks]
        raise InputError(". ".join(sentence.rstrip(".") for sentence in said))
    warn_of_faults(ranking[0])
    if insertion_loss is None and (loss := _loss(ranking[0])) > RUINOUS_LOSS:
        warnings.warn(f"the filter loses {loss:.1f} dB in its pass band", stacklevel=2)
    return ranking


def _stop_bands(stop: object) -> list[Goal]:
    if not isinstance(stop, Mapping):
        raise InputError(
            'stop gives each stop band its attenuation in dB, as in {"1.6-6 GHz": 40}, '
            f"not {stop!r:.60}"
        )
    return [InsertionLoss(band, at_least=attenuation) for band, attenuation in stop.items()]


def _mask(bands: Sequence[Band], return_loss: float, goals: Sequence[Goal]) -> Mask:
    """Return what the classical syntheses can follow of the goals."""
    stops = [
        Stop(band, goal.at_least)
        for goal in goals
        if isinstance(goal, InsertionLoss) and goal.at_least and goal.at_most is None
        for band in goal.bands
    ]
    if not stops or not return_loss:
        raise InputError(
            "a filter needs a return loss and a stop band's attenuation, both above 0 dB; for a "
            "pass band alone, use design_match"
        )
    if max(band.hi for band in bands) == 0:
        raise InputError('the pass band is 0 Hz alone; give its upper edge, as in "0-1 GHz"')
    for stopped, _ in stops:
        for passed in bands:
            if stopped.lo <= passed.hi and passed.lo <= stopped.hi:
                raise InputError(
                    f"the stop band {stopped} meets the pass band {passed}; leave a gap between "
                    "them. A band-stop filter has two pass bands"
                )
    return Mask(tuple(sorted(bands)), tuple(stops), float(return_loss))


def _require_matchable(bare: Cascade, mask: Mask, *, is_lossy: bool) -> None:
    """Refuse a return loss that the source and the load rule out, whatever lies between them."""
    if (
        mask.passes[0].lo == 0
        and (at_dc := loss_db(np.abs(bare.reflection(0)).max())) < mask.return_loss
    ):
        raise InputError(
            f"at 0 Hz a ladder joins the source to the load, whose return loss of {at_dc:.2f} dB "
            f"misses {mask.return_loss:g} dB by {mask.return_loss - at_dc:.2f} dB; start the pass "
            "band above 0 Hz"
        )
    require_reachable(bare, mask.passes, mask.return_loss, lossy_parts=is_lossy)


def _loss(design: Design) -> float:
    return loss_db(design.worst_gain) / 2


def _remarks_on_loss(designs: Sequence[Design]) -> list[str]:
    losses = list(map(_loss, designs))
    least = losses.index(min(losses))
    said = []
    if losses[0] > losses[least] + LESS_LOSS:
        said.append(
            f"Design 1 loses {losses[0]:.2f} dB in the pass band. "
            f"With {designs[least].component_count} parts, "
            f"design {least + 1} loses {losses[least]:.2f} dB."
        )
    if losses[0] > MUCH_LOSS:
        said.append("For less loss, limit the insertion loss, or use parts of a higher Q.")
    return said
