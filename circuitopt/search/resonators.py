"""Starts for the topology search in which some neighbouring L and C resonate in the band.

The best networks often hold such resonators, and random values almost never do. To shape a band,
a resonator's reactances must be near the source resistance over the fractional bandwidth if it is
in series, or times it if it is in shunt.
"""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.elements.lumped import Reactive
from circuitopt.search.ladders import Part
from circuitopt.search.population import Population

#: The chance that a run of parts starts out tuned: a T or a pi, and then a pair.
CHANCES = {3: 0.3, 2: 0.6}


def tune(
    blank: Population,
    parts: Sequence[Part],
    bands: Floats,
    resistance: float,
    random: np.random.Generator,
) -> None:
    """Fill in the positions of some resonators, each tuned to one of `bands`, in place."""
    for length, chance in CHANCES.items():
        if blank.kinds.shape[1] < length:
            continue
        windows = np.lib.stride_tricks.sliding_window_view(blank.kinds, length, axis=1)
        for run, signs in _resonant_runs(parts, length):
            found = (windows == run).all(axis=2)
            rows, places = np.nonzero(found & (random.random(found.shape) < chance))
            lo, hi = bands[random.integers(len(bands), size=rows.size)].T
            centre = (lo + hi) / 2
            # Each part's susceptance in a series resonator, or its reactance in a shunt one, as
            # normalised to the source. The odd one out cancels the others.
            sizes = (hi - lo) / centre * 10 ** random.uniform(-0.4, 0.7, (length, rows.size))
            odd = signs.index(min(signs, key=signs.count))
            sizes[odd] = sizes.sum(axis=0) - sizes[odd]
            in_series = parts[run[0]].template.connection == "series"
            for k, reactance in enumerate(resistance / sizes if in_series else resistance * sizes):
                blank.positions[rows, places + k] = parts[run[k]].tuned(reactance, centre)[:, None]


def _resonant_runs(parts: Sequence[Part], length: int) -> Iterator[tuple[list[int], list[int]]]:
    """Yield the pairs with one connection, or the Ts and pis, that mix L and C; and their signs."""
    reactive = [(i, p.template) for i, p in enumerate(parts) if isinstance(p.template, Reactive)]
    for run in itertools.product(reactive, repeat=length):
        signs = [part.exponent for _, part in run]
        alike = [a.connection == b.connection for (_, a), (_, b) in itertools.pairwise(run)]
        if len(set(signs)) == 2 and alike in ([True], [False, False]):
            yield [i for i, _ in run], signs
