"""The global stage of the topology search: good values for every ladder, one length at a time.

Random starts, and the best shorter circuits grown by one part, race through a few rounds. Each
round keeps fewer circuits, and judges them at more frequencies by a norm nearer to the maximum.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Indices
from circuitopt.circuit.cascade import Cascade, evaluator
from circuitopt.search.ladders import Ladder, Part, grown
from circuitopt.search.population import Bench, Population
from circuitopt.search.resonators import tune
from circuitopt.solving.sampling import clustered, scan_grid, thinned
from circuitopt.specs.specification import Specification


class Round(NamedTuple):
    """Frequencies in a band, the norm's p, Gauss-Newton steps, and the share of starts left."""

    points: int
    p: float
    steps: int
    share: float


ROUNDS = (
    Round(8, 2, 5, 1.0),
    Round(8, 4, 5, 0.5),
    Round(12, 10, 6, 0.2),
    Round(24, 40, 8, 0.06),
    Round(48, 200, 8, 0.015),
)
FINALISTS, SCORING_POINTS = 24, 200
#: A ladder with four values gets this many starts, and each further value multiplies them.
STARTS, STARTS_GROWTH = 16, 2.5
#: Limits for one ladder's starts, and for those of all the ladders of one length together.
FEWEST_STARTS, MOST_STARTS, TOTAL_STARTS = 12, 160, 16_000
#: Each start is the best of this many draws.
DRAWS = 8
#: Past this many ladders of one length, only the best shorter ones are grown.
MAX_LADDERS = 1200
#: How many of a ladder's best circuits are grown.
PARENTS = 2


class Candidate(NamedTuple):
    """A ladder, its values' positions in their ranges, and its worst sqrt(1 - gain)."""

    ladder: Ladder
    positions: Floats
    score: float


class Search:
    """A search for networks between the source and the load of `bare`."""

    def __init__(
        self, bare: Cascade, specification: Specification, parts: Sequence[Part], effort: float
    ) -> None:
        self._parts, self._effort, self._specification = parts, effort, specification
        self._random = np.random.default_rng(0)
        self._width = max(len(part.ranges) for part in parts)
        self._resistance = evaluator(bare, np.array([specification.centre])).source[0].real

        def bench(grids: list[Floats]) -> Bench:
            ends = evaluator(bare, np.concatenate(grids))
            return Bench(parts, ends, lossy=specification.by_gain)

        bands = specification.bands
        counts = [max(3, math.ceil(stage.points / len(bands) ** 0.6)) for stage in ROUNDS]
        self._benches = [
            bench([(clustered(band, n) + np.linspace(*band, n)) / 2 for band in bands])
            for n in counts
        ]
        most = max(SCORING_POINTS // len(bands), 10)
        self._judge = bench([thinned(scan_grid(bare, band), most) for band in bands])

    def longer(self, shorter: Sequence[Candidate], tick: Callable[[], object]) -> list[Candidate]:
        """Return circuits one part longer than `shorter`, best first; `tick` marks each round."""
        seeds = self._seeds(shorter or [Candidate((), np.empty((0, self._width)), 1.0)])
        if not seeds:
            return []
        ladders = list(seeds)
        finished = self._race(self._random_starts(ladders) + self._grown_starts(seeds), tick)
        costs = self._judge.costs(finished, np.inf)
        scores = np.sqrt(costs / (1 + costs))
        return [
            Candidate(ladders[finished.family[i]], finished.positions[i], float(scores[i]))
            for i in np.argsort(costs, kind="stable")
        ]

    def _seeds(self, shorter: Sequence[Candidate]) -> dict[Ladder, list[Floats]]:
        """Map each longer ladder to its parents' positions, with NaN for the new part."""
        seeds: dict[Ladder, list[Floats]] = {}
        used = Counter[Ladder]()
        for parent in shorter:
            used[parent.ladder] += 1
            if used[parent.ladder] <= PARENTS:
                positions = np.vstack([parent.positions, np.full(self._width, np.nan)])
                for child, origin in grown(parent.ladder, self._parts).items():
                    if child in seeds or len(seeds) < MAX_LADDERS:
                        seeds.setdefault(child, []).append(positions[origin])
        return seeds

    def _random_starts(self, ladders: Sequence[Ladder]) -> Population:
        sizes = np.array([sum(len(self._parts[i].ranges) for i in ladder) for ladder in ladders])
        wanted = np.minimum(STARTS * STARTS_GROWTH ** (sizes - 4.0), MOST_STARTS)
        afforded = wanted * min(1.0, TOTAL_STARTS / wanted.sum())
        counts = np.ceil(self._effort * np.maximum(afforded, np.minimum(wanted, FEWEST_STARTS)))
        family = np.repeat(np.arange(len(ladders)), counts.astype(int))
        kinds = np.array(ladders)[family]
        blank = Population(kinds, np.full((*kinds.shape, self._width), np.nan), family)
        bands = np.array([self._specification.span, *self._specification.bands])
        tune(blank, self._parts, bands, self._resistance, self._random)
        return self._filled(blank)

    def _grown_starts(self, seeds: dict[Ladder, list[Floats]]) -> Population:
        family = np.repeat(np.arange(len(seeds)), [len(parents) for parents in seeds.values()])
        positions = np.array([parent for parents in seeds.values() for parent in parents])
        return self._filled(Population(np.array(list(seeds))[family], positions, family))

    def _filled(self, blank: Population) -> Population:
        """Replace each NaN by the best of a few draws, some of which lie on the ranges' ends."""
        copies = blank[np.repeat(np.arange(len(blank)), DRAWS)]
        draws = self._random.uniform(-0.05, 1.05, copies.positions.shape).clip(0, 1)
        np.copyto(copies.positions, draws, where=np.isnan(copies.positions))
        costs = self._benches[0].costs(copies, ROUNDS[0].p).reshape(-1, DRAWS)
        return copies[DRAWS * np.arange(len(blank)) + costs.argmin(axis=1)]

    def _race(self, runners: Population, tick: Callable[[], object]) -> Population:
        """Run the rounds; return the finalists, and each other ladder's best as it dropped out."""
        entered, retired = len(runners), runners[:0]
        costs: Floats | None = None
        for stage, bench in zip(ROUNDS, self._benches, strict=True):
            if costs is not None:
                ranks, twins = _ranks(runners, costs)
                # A handicap for each better circuit of the same ladder keeps the field varied.
                order = np.argsort(np.log(costs) + ranks * 0.01 / stage.share + 1e3 * twins)
                kept, dropped = np.split(order, [max(int(entered * stage.share), FINALISTS)])
                runners, retired = (
                    runners[np.sort(kept)],
                    retired + runners[dropped[ranks[dropped] == 0]],
                )
            runners, costs = bench.improve(runners, stage.p, stage.steps)
            tick()
        return runners + retired


def _ranks(runners: Population, costs: Floats) -> tuple[Indices, Indices]:
    """Rank each circuit within its ladder, and mark those that have run into a better one."""
    order = np.lexsort((costs, runners.family))
    family, apart = runners.family[order], np.abs(np.diff(runners.positions[order], axis=0))
    twin = np.r_[False, (np.diff(family) == 0) & (apart.max(axis=(1, 2)) < 0.02)]
    distinct = np.cumsum(~twin)
    ranks, twins = np.empty_like(order), np.empty_like(order)
    ranks[order], twins[order] = distinct - distinct[np.searchsorted(family, family)] + twin, twin
    return ranks, twins
