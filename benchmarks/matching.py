"""The topology search, against differential evolution over the same ladders."""

import itertools
import json
from pathlib import Path

import numpy as np
import skrf
from scipy.optimize import differential_evolution

import circuitopt as co
from benchmarks.measure import peak_megabytes, timed

ROOT = Path(__file__).parents[1]
#: Other people's measurements, with reference results. They are used where present.
SHARED = ROOT.parent / "shared" / "loads"
#: In series or not, and whether the part's immittance rises with frequency.
KINDS = list(itertools.product((True, False), repeat=2))


def ladders(most):
    """Yield the distinct ladders: neighbours with one connection are different, and in order."""
    for length in range(1, most + 1):
        for ladder in itertools.product(KINDS, repeat=length):
            if all(a[0] != b[0] or a < b for a, b in itertools.pairwise(ladder)):
                yield ladder


def evolution(load, bands, most):
    """Return the least worst |rho| at the bands' edges and the measured points inside."""
    inside = [load.f[(load.f > lo) & (load.f < hi)] for lo, hi in bands]
    f = np.concatenate([np.ravel(bands), *inside])
    s = np.interp(f, load.f, load.s[:, 0, 0])
    z, jw = (1 + s) / (1 - s) * load.z0[0, 0] / 50, 2j * f / (f.min() + f.max())

    def worst(x, ladder):
        v, i = z, 1.0
        for (series, rises), size in zip(ladder[::-1], 10 ** x[::-1, :, None], strict=True):
            part = size * (jw if rises else 1 / jw)
            v, i = (v + part * i, i) if series else (v, i + part * v)
        return np.abs((v - i) / (v + i)).max(axis=1)

    options = {"vectorized": True, "updating": "deferred", "polish": False, "rng": 0, "tol": 1e-3}
    return min(
        differential_evolution(worst, [(-2, 2)] * len(ladder), args=(ladder,), **options).fun
        for ladder in ladders(most)
    )


def cases():
    yield co.read_load(ROOT / "data" / "synthetic_antenna.s1p"), [(2.3e9, 2.6e9)]
    yield co.read_load(Path(skrf.__file__).parent / "data/ring slot measured.s1p"), [(80e9, 92e9)]
    if SHARED.is_dir():
        for case in json.loads((SHARED / "best_known.json").read_text()):
            if case["max_elements"] == 4:
                yield co.read_load(SHARED / case["load"]), case["band"]


def compare(load, bands):
    worst, ours = timed(lambda: co.design_match(load, bands, progress=False)[0].worst, 3)
    peer, theirs = timed(lambda: evolution(load, bands, 4), 1)
    text = (
        f"{load.name}, {len(bands)} band(s): {theirs / ours:.1f} times faster (>= 8); "
        f"{ours:.2f} s for {worst:.5f}, {theirs:.1f} s for {peer:.5f}"
    )
    return text, theirs / ours >= 8 and worst <= peer * (1 + 1e-6)


def states(load, bands):
    """Ten states of a load, against one."""
    factors = np.linspace(0.98, 1.02, 10)
    ten = [skrf.Network(f=load.f * k, f_unit="Hz", s=load.s, z0=load.z0) for k in factors]
    one, many = (
        timed(lambda given=given: co.design_match(given, bands, progress=False), 3)[1]
        for given in (load, ten)
    )
    return f"ten states: {many / one:.1f} times the time of one (<= 10)", many <= 10 * one


def run():
    for load, bands in cases():
        yield compare(load, bands)
    load, bands = next(cases())

    yield states(load, bands)

    def five_parts():
        return co.design_match(load, bands, max_elements=5, progress=False)

    seconds, megabytes = timed(five_parts, 2)[1], peak_megabytes(five_parts)
    yield f"five parts: {seconds:.1f} s, {megabytes:.0f} MB (< 500)", megabytes < 500
