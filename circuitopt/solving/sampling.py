"""Frequency grids fine enough for a given circuit."""

import functools
import math

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.errors import InputError
from circuitopt.specs.criteria import Criterion
from circuitopt.units import Band

#: Nothing is known of a termination that is a function, so it is sampled this densely.
FUNCTION_POINTS = 8193
MAX_RIPPLES = 2000


def clustered(band: Band, count: int) -> Floats:
    """Return points that crowd towards the band's edges, as equal ripples do."""
    points = band.lo + (band.hi - band.lo) * _shares(count)
    points[-1] = band.hi
    return np.asarray(points)


@functools.lru_cache(maxsize=32)
def _shares(count: int) -> Floats:
    return np.sin(np.linspace(0, np.pi / 2, count)) ** 2


def ripples(circuit: BaseCircuit, band: Band) -> int:
    """Estimate from above how many ripples the response has in `band`."""
    radians = sum(element.radians(band.hi) for element in circuit.elements)
    count = max(circuit.depth, math.ceil(radians * (1 - band.lo / band.hi) / math.pi)) + 1
    if count > MAX_RIPPLES:
        raise InputError(
            f"the lines are {radians / (2 * math.pi):.3g} wavelengths long in the band {band}, "
            f"past the limit of {MAX_RIPPLES // 2}; check that f0 is in Hz, and lengths in m"
        )
    return count


def measured_points(circuit: BaseCircuit, band: Band) -> Floats:
    """Return the frequencies inside `band` at which the circuit's data is tabulated."""
    tables = [data.f for data in circuit.measured_data]
    tables += [each.f for each in circuit.terminations.efficiencies]
    if not tables:
        return np.empty(0)
    f = np.concatenate(tables)
    return np.unique(f[(f > band.lo) & (f < band.hi)])


def thinned(f: Floats, most: int) -> Floats:
    """Return at most `most` of the points, evenly chosen, the first and last among them."""
    return f if f.size <= most else f[np.linspace(0, f.size - 1, most).round().astype(int)]


def starting_grid(
    circuit: BaseCircuit,
    criterion: Criterion,
    *,
    fixed: int = 1,
    per_ripple: int = 5,
    measured: int | None = None,
) -> Floats:
    """Return an optimiser's first samples. More of them make each step slower, and rounds fewer.

    Each band gets `fixed` points and `per_ripple` more for each ripple, and at most `measured` of
    the points at which the data is tabulated.
    """
    most = 60 // circuit.terminations.state_count**2 if measured is None else measured

    def grid(band: Band) -> Floats:
        spread = clustered(band, fixed + per_ripple * ripples(circuit, band))
        return np.concatenate([spread, thinned(measured_points(circuit, band), most)])

    return criterion.frequencies(grid)


def scan_grid(circuit: BaseCircuit, band: Band, per_ripple: int = 16) -> Floats:
    """Return ascending points that resolve every ripple and include every measured point."""
    count = per_ripple * (ripples(circuit, band) + 4) + 1
    grids = [
        clustered(band, count),
        measured_points(circuit, band),
        np.clip([f for element in circuit.elements for f in element.notches(*band)], *band),
    ]
    if band.hi > 20 * band.lo:  # lumped parts shape the response decade by decade
        grids.append(np.geomspace(max(band.lo, 1e-6 * band.hi), band.hi, count // 2))
    if circuit.terminations.has_function:
        grids.append(np.linspace(*band, FUNCTION_POINTS))
    return np.unique(np.concatenate(grids))
