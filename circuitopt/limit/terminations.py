"""The limit between a source and a load in all its states.

The load's own limit supposes that the source is a causal impedance. A constant R + jX is not one,
nor is the conjugate of a measured load, and either can do what no network does: two conjugates
match over any band. Mismatch is a distance, atanh |rho|, which no passive network stretches. So if
the source lies within d of a causal impedance, atanh(limit) falls by at most d; and tanh(d) is the
limit of the source's conjugate. The same holds with the two ends exchanged.
"""

import math
from collections.abc import Iterable, Sequence

from circuitopt.circuit.terminations import Termination, Terminations
from circuitopt.limit.refinement import FLOOR, SMALL, TOLERANCE, Bound, own_bound
from circuitopt.limit.sampling import Sampled
from circuitopt.units import Band

#: A band narrower than this share of its upper edge is one frequency, and so narrow a gap is none.
RESOLUTION = 1e-12


def merged(bands: Iterable[Band]) -> list[Band]:
    """Return the same frequencies as bands ascending and apart, without the single ones."""
    joined: list[Band] = []
    for lo, hi in sorted(bands):
        if joined and lo - joined[-1].hi <= RESOLUTION * lo:
            joined[-1] = Band(joined[-1].lo, max(joined[-1].hi, hi))
        else:
            joined.append(Band(lo, hi))
    return [band for band in joined if band.hi - band.lo > RESOLUTION * band.hi]


def require_usable(terminations: Terminations, bands: Sequence[Band]) -> None:
    """Raise an error unless the source and the load are known, and passive, in the bands."""
    for end in terminations.all:
        if end.measured is not None:
            for band in bands:
                end.measured.require_cover(*band)
        end.require_passive(Sampled(end, bands).f)


def joint_bound(
    terminations: Terminations, bands: Iterable[Band], *, scale: float = SMALL
) -> Bound:
    """Return the highest limit that the source or any state of the load sets."""
    apart, source = merged(bands), terminations.source
    loads = terminations.load.states
    best = _across(_highest([own_bound(load, apart, scale=scale) for load in loads]), source, apart)
    of_source = own_bound(source, apart, scale=max(scale, best.worst))
    if of_source.worst <= best.worst:
        return _highest([best, of_source])
    return _highest([best, *(_across(of_source, load, apart) for load in loads)])


def _highest(bounds: Sequence[Bound]) -> Bound:
    return Bound(max(bound.worst for bound in bounds), all(bound.settled for bound in bounds))


def _across(bound: Bound, other: Termination, bands: Sequence[Band]) -> Bound:
    """Lower one end's own limit by what the other end, if it is not causal, could take from it."""
    if not 0 < bound.worst < 1:
        return bound
    distance = own_bound(other.conjugate(), bands, scale=max(bound.worst, SMALL))
    # That is a lower bound, where an upper one is needed, so add what it may be short by.
    most = distance.worst and distance.worst + TOLERANCE * bound.worst
    worst = math.tanh(math.atanh(bound.worst) - math.atanh(most)) if most < bound.worst else 0.0
    return Bound(worst if worst >= FLOOR else 0.0, bound.settled and distance.settled)
