"""Stepped quarter-wave transformers between two resistances."""

import bisect
import dataclasses
import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from circuitopt import units
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.elements.lines import Line
from circuitopt.circuit.variables import Var
from circuitopt.errors import InputError, require_count, require_positive, require_range
from circuitopt.media.medium import MIN_WIDTH, Medium, require_medium
from circuitopt.results.design import Design
from circuitopt.search.choices import Range
from circuitopt.solving.exchange import Solution, solve
from circuitopt.solving.survey import survey
from circuitopt.specs.goals import ReturnLoss
from circuitopt.specs.objectives import ObjectiveName
from circuitopt.specs.specification import Specification
from circuitopt.units import BandLike, parse_bands

MAX_SECTIONS = 64
#: The most return loss that may be asked for, in dB; beyond it lies rounding error.
MAX_RETURN_LOSS = 200.0
#: With limited impedances, the gain from each further section no longer grows past this many.
SETTLED = 8
#: Limits on the impedances can leave a long, nearly flat way to the optimum.
MAX_EVALUATIONS = 600


def design_transformer(
    source: float,
    load: float,
    band: BandLike,
    *,
    sections: int | None = None,
    return_loss: float | None = None,
    vswr: float | None = None,
    z0_range: Sequence[float] | None = None,
    free_lengths: bool = False,
    medium: Medium | None = None,
    min_width: float = MIN_WIDTH,
    objective: ObjectiveName | None = None,
) -> Design:
    """Design the quarter-wave transformer with the least worst-case reflection.

    Give exactly one of `sections`, `return_loss` and `vswr`.

    Parameters
    ----------
    source, load : float
        The resistances, in ohms. Either may be the larger.
    band : (float, float), str, or a list of them
        In Hz, or as text such as ``"0.5-1.5 GHz"``. Sections are a quarter wave long midway
        between the outermost edges.
    sections : int, optional
        How many sections, up to 64.
    return_loss, vswr : float, optional
        Use the fewest sections that reach this return loss, in dB, or this VSWR.
    z0_range : (float, float), optional
        The impedances that can be built, in ohms.
    free_lengths : bool
        Whether to optimise the lengths too, from 0 to 180 degrees.
    medium : Medium, optional
        What the sections are made of, such as a `Coax`. The table then gives their dimensions.
    min_width : float
        The narrowest strip, in m, if the medium is a `Substrate`.
    objective : {"reflection", "gain"}, optional
        What later steps are to make best, once the lines have loss. Ideal lines serve both alike.

    Returns
    -------
    Design
        Its `initial` circuit is the plain geometric taper from which it was optimised.

    Raises
    ------
    InputError
        If the target cannot be reached. The message says what can.

    Examples
    --------
    >>> import circuitopt as co
    >>> design = co.design_transformer(50, 500, "0.5-1.5 GHz", sections=3)
    >>> print(f"{design.worst:.5f}")
    0.19729
    """
    hint = "resistance (for a complex or measured one, use design_match)"
    bare = Cascade(
        [],
        require_positive(f"the source {hint}", source),
        require_positive(f"the load {hint}", load),
    )
    if sum(given is not None for given in (sections, return_loss, vswr)) != 1:
        raise InputError("give exactly one of sections=, return_loss= and vswr=")
    bands = parse_bands(band)
    limits = None if z0_range is None else require_range("z0_range", z0_range)
    target = None if sections is not None else _target(return_loss, vswr)
    goals = () if target is None else (ReturnLoss(bands, at_least=target),)
    specification = Specification(bands, goals=goals)
    kept = specification.aimed_at(bare, objective)
    if medium is not None:
        limits = _limits_in(medium, min_width, limits, bare, specification)
        specification = kept  # with loss, the most gain is not the least reflection

    @functools.cache
    def design(count: int) -> Design:
        taper = _taper(bare, count, specification.centre, limits, medium)
        found = solve(taper, specification, maxfun=MAX_EVALUATIONS)
        if free_lengths:
            found = _with_free_lengths(found, specification)
        result = found.result
        if kept.objective.counts_loss:  # the same optimum, but its value is rounded otherwise
            result = dataclasses.replace(result, fun=survey(found.circuit, kept).objective)
        return Design(found.circuit, taper, result, kept)

    if target is None:
        return design(require_count("sections", sections, most=MAX_SECTIONS))
    return _fewest(design, target, limited=z0_range is not None or not _spans(limits, bare))


def _target(return_loss: float | None, vswr: float | None) -> float:
    if vswr is None:
        db = require_positive("return_loss, in dB,", return_loss)
    elif require_positive("vswr", vswr) > 1:
        db = units.loss_db((vswr - 1) / (vswr + 1))
    else:
        raise InputError(f"vswr must be above 1, which is a perfect match, not {vswr}; try 1.2")
    if db > MAX_RETURN_LOSS:
        raise InputError(
            f"a return loss of {db:g} dB cannot be reached; rounding errors allow at best "
            f"{MAX_RETURN_LOSS:g} dB"
        )
    return db


def _limits_in(
    medium: Medium,
    min_width: float,
    limits: Range | None,
    bare: Cascade,
    specification: Specification,
) -> Range:
    """Return the impedances that are both allowed and possible."""
    require_medium(medium).require_wave(specification.span)
    lower, upper = medium.narrowed(limits or (0, math.inf), specification.centre, min_width)
    least, most = sorted((bare.source, bare.load))
    if lower == upper and not least < lower < most:
        raise InputError(
            f"sections of {lower:g} ohm cannot step from {bare.source:g} to {bare.load:g} ohm; "
            "use a cable of an impedance between those or a Coax, or match with stubs"
        )
    return lower, upper


def _spans(limits: Range | None, bare: Cascade) -> bool:
    """Whether the limits allow every impedance from the source's to the load's."""
    return limits is None or all(limits[0] <= end <= limits[1] for end in (bare.source, bare.load))


def _taper(
    bare: Cascade, count: int, f0: float, limits: Range | None, medium: Medium | None
) -> Cascade:
    impedances = np.geomspace(bare.source, bare.load, count + 2)[1:-1].clip(
        *limits or (0, math.inf)
    )
    return bare.with_elements(
        Line(Var(z0, *limits or ()), 90, f0, medium=medium) for z0 in impedances
    )


def _with_free_lengths(fixed: Solution, specification: Specification) -> Solution:
    """Free the lengths. Equal ones are a stationary point, so try from uneven ones as well."""

    def attempt(unevenness: float) -> Solution:
        lines = [
            line.changed(degrees=Var(90 + unevenness * math.cos(2 * k), 0, 180))
            for k, line in enumerate(fixed.circuit.elements)
        ]
        return solve(
            fixed.circuit.with_elements(lines), specification, warm=True, maxfun=MAX_EVALUATIONS
        )

    even = attempt(0.0)
    if not any(math.isclose(v.value, end) for v in fixed.circuit.variables for end in v.limits):
        return even  # no impedance is held back, so there is nothing for lengths to make up
    uneven = attempt(10.0)
    return uneven if uneven.result.fun < even.result.fun * (1 - 1e-6) else even


def _fewest(design: Callable[[int], Design], target: float, *, limited: bool) -> Design:
    """Double the number of sections until the target is met, then find the first that meets it."""
    tried = [1]
    while not design(last := tried[-1]).met and last < MAX_SECTIONS:
        if limited and last >= SETTLED and _out_of_reach(design, last, target):
            break
        tried.append(2 * last)
    if limited:  # one more section can be a step back, so bisection might miss the first
        tried = sorted({*tried, *range(1, last if design(last).met else SETTLED)})
    elif design(last).met:
        between = range(last // 2 + 1, last + 1)
        return design(between[bisect.bisect(between, False, key=lambda count: design(count).met)])
    for count in tried:
        if design(count).met:
            return design(count)
    best = max(map(design, tried), key=lambda found: round(found.return_loss, 2))
    raise InputError(
        f"a return loss of {target:.4g} dB cannot be reached; the best found, with up to "
        f"{max(tried)} sections, is {best.return_loss:.2f} dB (VSWR {best.vswr:.4g}) with "
        f"{len(best.circuit.elements)}. Ask for less, or narrow the band"
        f"{' or widen z0_range' if limited else ''}"
    )


def _out_of_reach(design: Callable[[int], Design], count: int, target: float) -> bool:
    """Whether the target stays out of reach even if every section gained as much as the latest."""
    now = design(count).return_loss
    per_section = (now - design(count // 2).return_loss) / (count // 2)
    return now + per_section * (MAX_SECTIONS - count) < target
