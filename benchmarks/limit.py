"""The matching limit: its accuracy, and its time against a four-part search."""

import numpy as np
import skrf

import circuitopt as co
from benchmarks.matching import cases
from benchmarks.measure import raced, timed

BAND = (2.3e9, 2.6e9)


def resonator(limit):
    """Return a parallel RLC whose limit in BAND is, by Bode's integral, `limit`."""
    lo, hi = BAND
    return lambda f: 50 / (1 + 1j * np.pi * (f - lo * hi / f) / ((hi - lo) * np.log(1 / limit)))


def against_search(load, bands):
    (limit, ours), (ranking, search) = raced(
        lambda: co.match_limit(load, bands),
        lambda: co.design_match(load, bands, progress=False),
        rounds=2,
    )
    text = (
        f"{load.name}, {len(bands)} band(s): {ours / search:.2f} of a search (< 0.25); "
        f"{1e3 * ours:.0f} ms for {limit.worst:.4f}, where four parts reach {ranking[0].worst:.4f}"
    )
    return text, ours < search / 4 and limit.worst <= ranking[0].worst


def run():
    short = [1 - co.match_limit(resonator(t), BAND).worst / t for t in np.geomspace(0.01, 0.99, 9)]
    text = f"below the closed form by {min(short):.0e} to {max(short):.0e} of it (0 to 1e-3)"
    yield text, min(short) >= 0 and max(short) < 1e-3
    for load, bands in cases():
        yield against_search(load, bands)
    f = np.linspace(*BAND, 20_000)
    z = resonator(0.2)(f)
    load = skrf.Network(f=f, f_unit="Hz", s=(z - 50) / (z + 50), z0=50)
    seconds = timed(lambda: co.match_limit(load, BAND), 3)[1]
    yield f"20,000 points: {seconds:.2f} s (< 1)", seconds < 1
    seconds = timed(lambda: co.widest_band(resonator(0.2), 2.45e9, return_loss=10), 3)[1]
    yield f"the widest band: {1e3 * seconds:.0f} ms (< 250)", seconds < 0.25
