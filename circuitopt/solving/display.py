"""The frequencies at which a design is drawn and exported."""

from collections.abc import Iterable, Sequence

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.solving.peaks import resolved_grid
from circuitopt.solving.sampling import measured_points, thinned
from circuitopt.specs.specification import Specification
from circuitopt.units import Band, overlap

#: The sweep runs this share of the span past each edge, where the data reaches that far.
MARGIN = 0.25
POINTS, MOST_POINTS = 601, 4001
#: A band that would fill less than this share of a plot is better off in a panel of its own.
LEAST_SHARE = 0.15
MOST_PANELS = 4
#: For that purpose, one frequency is a band of this relative width.
_POINT_WIDTH = 0.05


def display_grid(circuit: BaseCircuit, specification: Specification) -> Floats:
    """Return a dense sweep of the bands in which the circuit's own source and load are known."""
    return sweep_around(circuit, specification.loaded_bands, specification.frequencies)


def two_port_grid(circuit: BaseCircuit, specification: Specification) -> Floats:
    """Return `display_grid`, and sweeps of the goals' other bands, for the elements alone.

    The stretches between are swept too, since whoever reads the file will interpolate.
    """
    grids = [display_grid(circuit, specification)]
    alone = circuit.between(circuit.terminations.standard())
    exact = [*specification.frequencies, *np.ravel(specification.all_bands)]
    if others := sorted({*specification.all_bands} - {*specification.loaded_bands}):
        grids += [sweep_around(alone, [band]) for band in (*others, specification.span)]
    return _distinct(np.concatenate(grids), np.array(exact))


def sweep_around(
    circuit: BaseCircuit, bands: Sequence[Band], samples: Iterable[float] = ()
) -> Floats:
    """Return a dense sweep past the bands' edges, which includes the edges and the `samples`."""
    lo, hi = min(band.lo for band in bands), max(band.hi for band in bands)
    margin = MARGIN * (hi - lo or hi or 1.0)
    spans = [data.span for data in circuit.measured_data]
    known = overlap([Band(max(0.0, lo - margin), hi + margin), *spans])
    wide = Band(min(lo, known.lo), max(hi, known.hi))
    try:
        circuit.reflection(wide)
    except ValueError:  # a termination's function that is defined on the bands alone
        wide = Band(lo, hi)
    inside = [resolved_grid(circuit, band) for band in bands]
    dense = np.concatenate([np.linspace(*wide, POINTS), measured_points(circuit, wide), *inside])
    exact = np.concatenate([list(samples), *bands])
    return _distinct(np.concatenate([thinned(np.unique(dense), MOST_POINTS), exact]), exact)


def neighbouring(bands: Iterable[Band]) -> list[list[Band]]:
    """Return the bands in ascending groups, each of which can share a frequency axis."""
    groups = [[band] for band in sorted(set(bands))]
    while len(groups) > 1:
        shares = [_least_share(*groups[k : k + 2]) for k in range(len(groups) - 1)]
        k = int(np.argmax(shares))
        if shares[k] < LEAST_SHARE and len(groups) <= MOST_PANELS:
            break
        groups[k : k + 2] = [groups[k] + groups[k + 1]]
    return groups


def _least_share(lower: Sequence[Band], upper: Sequence[Band]) -> float:
    """Return the share of one axis that the narrower group would fill; 1 if they all but touch."""
    hulls = [Band(group[0].lo, max(band.hi for band in group)) for group in (lower, upper)]
    width = min(hi - lo or _POINT_WIDTH * hi for lo, hi in hulls)
    return 1.0 if hulls[1].lo - hulls[0].hi <= width else width / (hulls[1].hi - hulls[0].lo)


def _distinct(f: Floats, exact: Floats) -> Floats:
    """Sort, and drop points that differ only by rounding: a file would read back as repeats."""
    f = np.unique(f)
    crowded = np.diff(f) <= 1e-11 * f[1:]
    return np.asarray(f[np.isin(f, exact) | ~(np.r_[False, crowded] | np.r_[crowded, False])])
