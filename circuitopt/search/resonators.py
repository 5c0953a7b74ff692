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
from circuitopt.circuit.elements.traps import Trap
from circuitopt.search.choices import Choice
from circuitopt.search.population import Population
from circuitopt.units import LEAST_FREQUENCY

#: The chance that a run of parts starts out tuned: a T or a pi, and then a pair.
CHANCES = {3: 0.3, 2: 0.6}
#: A narrower band, or one frequency, counts as this wide, relatively.
NARROWEST = 1e-4
#: The chance that a trap starts out on a stop band.
TRAP_CHANCE = 0.7


def tune(
    blank: Population,
    choices: Sequence[Choice],
    bands: Floats,
    resistance: float,
    random: np.random.Generator,
) -> None:
    """Fill in the positions of some resonators, each tuned to one of `bands`, in place."""
    for length, chance in CHANCES.items():
        if blank.kinds.shape[1] < length:
            continue
        windows = np.lib.stride_tricks.sliding_window_view(blank.kinds, length, axis=1)
        for run, signs in _resonant_runs(choices, length):
            found = (windows == run).all(axis=2)
            rows, places = np.nonzero(found & (random.random(found.shape) < chance))
            lo, hi = bands[random.integers(len(bands), size=rows.size)].T
            centre = np.maximum((lo + hi) / 2, LEAST_FREQUENCY)
            # Each part's susceptance in a series resonator, or its reactance in a shunt one, as
            # normalised to the source. The odd one out cancels the others.
            sizes = np.maximum((hi - lo) / centre, NARROWEST) * 10 ** random.uniform(
                -0.4, 0.7, (length, rows.size)
            )
            odd = signs.index(min(signs, key=signs.count))
            sizes[odd] = sizes.sum(axis=0) - sizes[odd]
            in_series = choices[run[0]].template.connection == "series"
            for k, reactance in enumerate(resistance / sizes if in_series else resistance * sizes):
                blank.positions[rows, places + k] = choices[run[k]].tuned(0, reactance, centre)[
                    :, None
                ]


def tune_traps(
    blank: Population,
    choices: Sequence[Choice],
    stop_bands: Floats,
    resistance: float,
    random: np.random.Generator,
) -> None:
    """Fill in the positions of some traps, each resonant in one of `stop_bands`, in place."""
    for index, choice in enumerate(choices):
        if stop_bands.size and choice.ranges and isinstance(choice.template, Trap):
            found = blank.kinds == index
            rows, places = np.nonzero(found & (random.random(found.shape) < TRAP_CHANCE))
            lo, hi = stop_bands[random.integers(len(stop_bands), size=rows.size)].T
            f = random.uniform(lo, hi, rows.size)
            reactance = resistance * 10 ** random.uniform(-1, 1, rows.size)
            for parameter in 0, 1:
                blank.positions[rows, places, parameter] = choice.tuned(parameter, reactance, f)


def _resonant_runs(choices: Sequence[Choice], length: int) -> Iterator[tuple[list[int], list[int]]]:
    """Yield the pairs with one connection, or the Ts and pis, that mix L and C; and their signs."""
    reactive = [
        (i, p.template)
        for i, p in enumerate(choices)
        if isinstance(p.template, Reactive) and p.ranges
    ]
    for run in itertools.product(reactive, repeat=length):
        signs = [part.exponent for _, part in run]
        alike = [a.connection == b.connection for (_, a), (_, b) in itertools.pairwise(run)]
        if len(set(signs)) == 2 and alike in ([True], [False, False]):
            yield [i for i, _ in run], signs
