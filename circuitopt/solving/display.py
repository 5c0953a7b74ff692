"""The frequencies at which a design is drawn and exported."""

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.cascade import Cascade
from circuitopt.solving.peaks import resolved_grid
from circuitopt.solving.sampling import measured_points, thinned
from circuitopt.specs.specification import Specification
from circuitopt.units import Band

#: The sweep runs this share of the span past each edge, where the data reaches that far.
MARGIN = 0.25
POINTS, MOST_POINTS = 601, 4001


def display_grid(circuit: Cascade, specification: Specification) -> Floats:
    """Return a dense sweep past the bands' edges, which includes the edges and any samples."""
    bands = specification.loaded_bands
    lo, hi = bands[0].lo, max(band.hi for band in bands)
    margin = MARGIN * (hi - lo or hi or 1.0)
    spans = [data.span for data in circuit.measured_data]
    wide = Band(
        min(lo, max([0.0, lo - margin, *(span.lo for span in spans)])),
        max(hi, min([hi + margin, *(span.hi for span in spans)])),
    )
    try:
        circuit.reflection(wide)
    except ValueError:  # a termination's function that is defined on the bands alone
        wide = Band(lo, hi)
    inside = [resolved_grid(circuit, band) for band in bands]
    dense = np.concatenate([np.linspace(*wide, POINTS), measured_points(circuit, wide), *inside])
    exact = np.concatenate([specification.frequencies, *bands])
    f = np.unique(np.concatenate([thinned(np.unique(dense), MOST_POINTS), exact]))
    # Points that differ only by rounding would read back from a file as repeats.
    crowded = np.diff(f) <= 1e-11 * f[1:]
    return np.asarray(f[np.isin(f, exact) | ~(np.r_[False, crowded] | np.r_[crowded, False])])
