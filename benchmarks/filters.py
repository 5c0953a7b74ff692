"""Filters whose Chebyshev prototype is of order 9, from their limits."""

import functools

import circuitopt as co
from benchmarks.measure import timed

#: The pass bands, the stop bands, and the parts of the Chebyshev ladder.
CASES = {
    "low-pass": ("0-1 GHz", {"1.5-6 GHz": 45}, 9),
    "high-pass": ("1.5-6 GHz", {"0-1 GHz": 45}, 9),
    "band-pass": ("1-1.2 GHz", {"0-0.955 GHz": 45, "1.257-3 GHz": 45}, 18),
    "band-stop": (["0-0.955 GHz", "1.257-3 GHz"], {"1-1.2 GHz": 45}, 18),
}


def run():
    for name, (band, stop, chebyshev) in CASES.items():
        design = functools.partial(co.design_filter, band, stop=stop, progress=False)
        (best, *_), seconds = timed(design, 2)
        text = f"{name}: {best.component_count} parts (<= {chebyshev}) in {seconds:.2f} s (< 2)"
        yield text, best.met and best.component_count <= chebyshev and seconds < 2
