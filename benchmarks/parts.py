"""The search over library parts, against one matrix product of all pairs of halves."""

import statistics

import numpy as np

import circuitopt as co
from benchmarks.matching import cases as all_cases
from benchmarks.measure import peak_megabytes, timed

#: The peer bounds at this many frequencies of each band, for this many left halves at a time.
BOUND_POINTS, ROWS = 2, 32
#: The two searches agree to within this many dB.
AGREEMENT = 0.02


def library(inductors, capacitors):
    """Return typical 0402 parts with values in equal ratios."""
    return co.typical_parts(
        "0402",
        inductances=np.geomspace(1e-9, 100e-9, inductors),
        capacitances=np.geomspace(0.2e-12, 50e-12, capacitors),
    )


def matrix_product(load, bands, parts, known):
    """Return the best worst gain of four places, each with any part either way round, or none.

    With u = [1, Zs] M1 M2 and v = M3 M4 [ZL, 1], scaled, the gain is 1 / |u v|^2, and |u v|^2 is a
    real dot product of length four. `known` is a gain that is known to be within reach.
    """
    inside = [load.f[(load.f > lo) & (load.f < hi)] for lo, hi in bands]
    f = np.concatenate([*(np.linspace(*band, BOUND_POINTS) for band in bands), *inside])
    s = np.interp(f, load.f, load.s[:, 0, 0])
    z = (1 + s) / (1 - s) * load.z0[0, 0] / 50
    impedances = np.array([part.abcd(f)[:, 0, 1] / 50 for part in parts])
    places = np.tile(np.eye(2, dtype=complex), (2 * len(parts) + 1, f.size, 1, 1))
    places[: len(parts), :, 0, 1], places[len(parts) : -1, :, 1, 0] = impedances, 1 / impedances
    end = np.stack([z, np.ones_like(z)], axis=-1) / np.sqrt(z.real)[:, None]
    u = np.einsum("afj,bfjk->abfk", places.sum(axis=2) / 2, places).reshape(-1, f.size, 2)
    v = np.einsum("afij,bfj->abfi", places, np.einsum("bfjk,fk->bfj", places, end))
    v = v.reshape(u.shape)

    def real(w, scale):
        (first, second), cross = np.abs(w.T) ** 2, scale * w[..., 0].T * w[..., 1].T.conj()
        return np.stack([first, second, cross.real, cross.imag], axis=1).astype(np.float32)

    points = BOUND_POINTS * len(bands)
    left, right = real(u[:, :points].conj(), 2), real(v[:, :points], 1)
    least = 1 / known
    for start in range(0, len(u), ROWS):
        bound = left[0, :, start : start + ROWS].T @ right[0]
        for k in range(1, points):
            np.maximum(bound, left[k, :, start : start + ROWS].T @ right[k], out=bound)
        rows, columns = np.divmod(np.flatnonzero(bound < least), len(v))
        losses = np.abs((u[start + rows] * v[columns]).sum(axis=-1)) ** 2
        least = losses.max(axis=1).min(initial=least)
    return 1 / least


def cases():
    """Return up to three of the benchmark loads, at frequencies where chip parts are used."""
    usable = [(load, bands) for load, bands in all_cases() if np.max(bands) < 6e9]
    return usable[:: max(1, len(usable) // 3)][:3]


def run():
    parts, ratios = library(60, 80), []

    def search(load, bands, parts, most):
        return co.design_match(load, bands, parts=parts, max_elements=most, progress=False)

    for load, bands in cases():
        three, short = timed(lambda a=(load, bands): search(*a, parts, 3), 3)
        four, ours = timed(lambda a=(load, bands): search(*a, parts, 4), 2)
        known = three[0].worst_gain
        gain, theirs = timed(lambda a=(load, bands, parts, known): matrix_product(*a), 1)
        ratios.append(theirs / ours)
        shortfall = 10 * np.log10(gain / four[0].worst_gain)
        yield (
            f"{load.name}, 140 parts: three in {short:.2f} s; four in {ours:.2f} s, "
            f"{ratios[-1]:.0f} times the peer's speed, and {shortfall:.3f} dB short of it",
            abs(shortfall) < AGREEMENT and short < 0.5,
        )
    yield f"median: {statistics.median(ratios):.0f} times", statistics.median(ratios) >= 5

    load, bands = cases()[0]
    for each in parts, library(800, 1200):
        found, seconds = timed(lambda each=each: search(load, bands, each, 4), 1)
        megabytes = peak_megabytes(lambda each=each: search(load, bands, each, 4))
        yield (
            f"{len(each):,} parts, four places: {seconds:.1f} s, {megabytes:.0f} MB, "
            f"a gain of {found[0].worst_gain:.4f}",
            megabytes < 1000,
        )
