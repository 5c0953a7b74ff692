"""Monte Carlo in batches, against building one circuit for each sample."""

import dataclasses

import numpy as np
import skrf

import circuitopt as co
from benchmarks.matching import cases
from benchmarks.measure import peak_megabytes, timed

LOOPED = 1000


def run():
    load, bands = next(cases())
    designs = co.design_match(load, bands, max_elements=5, progress=False)
    design = next(each for each in designs if len(each.circuit.elements) == 5)
    f, random = np.linspace(*bands[0], 200), np.random.default_rng(0)

    def batched(samples):
        return co.analyze_tolerance(design, 0.02, return_loss=6, samples=samples)

    def one_circuit():
        parts = [
            dataclasses.replace(part, value=float(part.value) * random.uniform(0.98, 1.02))
            for part in design.circuit.elements
        ]
        return np.abs(co.Cascade(parts, load=load).reflection(f)).max()

    ours = timed(lambda: batched(10_000), 3)[1]
    theirs = timed(lambda: [one_circuit() for _ in range(LOOPED)], 1)[1] * 10_000 / LOOPED
    yield (
        f"10,000 samples, five parts: {ours:.2f} s, {theirs / ours:.0f} times a loop's speed",
        ours < 1.5,
    )
    few, many = (peak_megabytes(lambda n=n: batched(n)) for n in (10_000, 100_000))
    yield (
        f"ten times the samples: {many / few:.2f} times the memory, {many:.0f} MB",
        many < 1.2 * few,
    )
    sparse, dense = (timed(with_points(design, count), 3)[1] for count in (2000, 20_000))
    yield (
        f"2,000 and 20,000 load points: {sparse:.2f} s and {dense:.2f} s, "
        f"{dense / sparse:.1f} times (< 4)",
        dense < 4 * sparse,
    )


def with_points(design, count):
    """Return the analysis of the design with its load at `count` points, at a middling yield."""
    f = np.linspace(*design.bands[0], count)
    load = skrf.Network(f=f, f_unit="Hz", s=design.initial.reflection(f))
    chosen = co.evaluate(co.Cascade(design.circuit.elements, load=load), band=design.bands)
    return lambda: co.analyze_tolerance(chosen, 0.002, return_loss=chosen.return_loss - 0.5)
