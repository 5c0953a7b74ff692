"""The limit that one termination sets, from larger and larger bases until it settles."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from circuitopt.circuit.terminations import Termination
from circuitopt.limit.basis import Poles
from circuitopt.limit.cells import Grading, count
from circuitopt.limit.nehari import slack_share, unreachable_level
from circuitopt.limit.quadrature import Quadrature
from circuitopt.limit.sampling import Sampled
from circuitopt.units import Band

#: A limit below this |rho|, 80 dB, is reported as none.
FLOOR = 1e-4
#: Limits below this are found to the same absolute accuracy as this one.
SMALL = 0.005
#: The bound has settled when a stage raises it by less than this share. On a smooth load the next
#: would add about a tenth as much.
TOLERANCE = 2e-3
#: The discs must also stray from a cubic by no more than this share of their radius in any cell.
#: Noise of that size moves the limit by about its square.
MAX_ROUGHNESS = 0.06
#: Each stage aims at this share of the roughness of the one before, so that it refines the detail.
SMOOTHER = 0.3
#: The most cells for one band, for each further one, and in all. Time goes with their cube.
MAX_CELLS, MORE_CELLS, MOST_CELLS = 200, 30, 500
MAX_STAGES = 9
#: Where the first stage starts. Any level would do; one near the limit saves a step.
_FIRST_LEVEL = 0.3


class Bound(NamedTuple):
    """A lower bound on the worst |rho|, and whether it had stopped rising."""

    worst: float
    settled: bool = True


def own_bound(end: Termination, bands: Sequence[Band], *, scale: float = SMALL) -> Bound:
    """Return the limit between a termination and a resistance, in bands ascending and apart.

    The accuracy sought is relative to the limit, or to `scale` if that is larger. A termination
    that is not passive throughout has the limit 1.
    """
    if not bands or isinstance(end.given, float):
        return Bound(0.0)
    load = Sampled(end, bands)
    if not load.is_passive:
        return Bound(1.0)
    most = min(MAX_CELLS + MORE_CELLS * (len(bands) - 1), MOST_CELLS)
    level, settled = 0.0, False
    first = next((k for k in (0, -1) if count(Grading.at_stage(k).cells(bands)) <= most), -2)
    for stage in range(first, MAX_STAGES):
        grading = Grading.at_stage(stage)
        cells, roughness = grading.cells(bands), math.inf
        if stage > first:
            if count(cells) > most:
                break
            # An early bound may be far too low, and its discs too small, so cells come by degrees.
            allowed = min(count(cells) * 3 ** (stage - first), most)
            aim = MAX_ROUGHNESS * SMOOTHER ** (stage - first - 1)
            cells, roughness = load.detailed(cells, max(level, scale), aim, allowed)
        poles = Poles.beside(bands, cells, grading.ratio)
        rule = Quadrature.over(bands, cells, load.knots, poles)
        discs = load.discs(rule.f)
        found, u = unreachable_level(rule, discs, level or _FIRST_LEVEL)
        before, level = level, max(found, load.level_at_zero)
        settled = roughness <= MAX_ROUGHNESS and math.isclose(
            level, before, rel_tol=TOLERANCE, abs_tol=TOLERANCE * scale
        )
        if settled or (stage > 1 and count(cells) >= most):
            break
    # Where the load's reactance dwarfs its resistance, the discs are too small for the arithmetic.
    if settled and level < 1 - TOLERANCE:
        settled = slack_share(rule, discs, u, max(level, scale)) <= TOLERANCE
    return Bound(level if level >= FLOOR else 0.0, settled)
