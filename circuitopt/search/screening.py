"""The global stage of the search: good values for every ladder, one length at a time.

Random starts, and the best shorter circuits grown by one part, go through a few rounds of descent.
Each round keeps fewer circuits, and judges them at more frequencies by a sharper cost.
"""

import dataclasses
import functools
import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Indices
from circuitopt.circuit.base import BaseCircuit
from circuitopt.search.corners import Corners
from circuitopt.search.cost import Cost, Sharpness
from circuitopt.search.job import Job
from circuitopt.search.ladders import Ladder, Ladders
from circuitopt.search.population import Descent, Population
from circuitopt.search.resonators import tune, tune_traps
from circuitopt.search.stages import StageBuilder
from circuitopt.solving.samples import Grid
from circuitopt.solving.sampling import clustered, scan_grid, thinned
from circuitopt.specs.criteria import Criterion


class Round(NamedTuple):
    """Frequencies in a band, the cost's sharpness, steps of descent, and the share of starts.

    With a tolerance, each circuit is judged at so many `corners`.
    """

    points: int
    sharpness: Sharpness
    steps: int
    share: float
    corners: int


#: More points, steps or survivors find sharper optima, and take proportionally longer.
ROUNDS = (
    Round(8, Sharpness(2, 0.1), 5, 1.0, 2),
    Round(8, Sharpness(4, 0.5), 5, 0.5, 2),
    Round(12, Sharpness(10, 2), 6, 0.2, 8),
    Round(24, Sharpness(40, 10), 8, 0.06, 16),
    Round(48, Sharpness(200, 100), 8, 0.015, 16),
)
#: No round keeps fewer circuits than this. The last ones are scored at this many frequencies.
FINALISTS, SCORING_POINTS = 24, 200
#: A goal's band gets this share of a round's points: a limit is mostly decided at its edges.
GOAL_POINTS = 0.4
#: A ladder with four values gets this many starts, and each further value multiplies them.
STARTS, STARTS_GROWTH = 16, 2.5
#: Limits for one ladder's starts.
FEWEST_STARTS, MOST_STARTS = 12, 160
#: Each start is the best of this many draws.
DRAWS = 8
#: How many of a ladder's best circuits are grown.
PARENTS = 2
#: Circuits of one ladder whose positions all lie this close together are the same circuit.
SAME_CIRCUIT = 0.02


class Candidate(NamedTuple):
    """A ladder, its values' positions in their ranges, and how it would do if finished.

    `objective` is an estimate of the true one; `violation` is how far it misses the goals now.
    """

    ladder: Ladder
    positions: Floats
    objective: float = math.inf
    violation: float = 0.0


class Screening:
    """Finds candidates for a job. With `keep_all`, no start is dropped between the rounds."""

    def __init__(self, job: Job, ladders: Ladders, *, keep_all: bool) -> None:
        goals = tuple(filter(ladders.can_screen, job.specification.goals))
        job = job._replace(specification=dataclasses.replace(job.specification, goals=goals))
        self._job, self._ladders, self._keep_all = job, ladders, keep_all
        self._random = np.random.default_rng(0)
        self._width = max(len(choice.ranges) for choice in ladders.choices)
        centre = np.array([job.specification.centre])
        self._resistance = job.bare.terminations.source.impedance(centre)[0].real
        self._descents = [
            self._descent(functools.partial(self._round_grid, each.points), each.corners)
            for each in ROUNDS
        ]
        self._scorer = self._descent(_scoring_grid, ROUNDS[-1].corners)
        undrawn = np.full((len(ladders.root), self._width), np.nan)
        self._latest = [Candidate(ladders.root, undrawn)]

    def longer(self, advance: Callable[[float], object]) -> list[Candidate] | None:
        """Return circuits with one part more than last time, best first; None if none fits."""
        seeds = self._seeds()
        if not seeds:
            return None
        allowed = {each: seeds[each] for each in seeds if self._ladders.is_allowed(each)}
        found = self._screened(allowed, advance) if allowed else []
        # A ladder that breaks a DC rule is not worth a descent, but its children may be.
        self._latest = found + [Candidate(e, seeds[e][0]) for e in seeds if e not in allowed]
        return found

    def _descent(self, grid: Grid, most_corners: int) -> Descent:
        job, choices = self._job, self._ladders.choices
        cost, stage = Cost(job, grid), job.bare.netlist.arrangement.stage
        connected = [dataclasses.replace(each, template=stage(each.template)) for each in choices]
        corners = Corners(choices, job.specification.tolerance, most_corners)
        return Descent(self._ladders, StageBuilder(connected, cost.ports.f), cost, corners)

    def _round_grid(self, points: int, _: BaseCircuit, criterion: Criterion) -> Floats:
        share = 1.0 if criterion in self._job.specification.criteria else GOAL_POINTS
        share /= 2 if self._job.specification.is_rough else 1
        count = max(3, math.ceil(share * points / max(len(criterion.bands), 1) ** 0.6))
        return criterion.frequencies(lambda b: (clustered(b, count) + np.linspace(*b, count)) / 2)

    def _seeds(self) -> dict[Ladder, list[Floats]]:
        """Map each longer ladder to its parents' positions, with NaN for the new part."""
        seeds: dict[Ladder, list[Floats]] = {}
        used = Counter[Ladder]()
        for parent in self._latest:
            used[parent.ladder] += 1
            if used[parent.ladder] <= PARENTS:
                positions = np.vstack([parent.positions, np.full(self._width, np.nan)])
                for child, origin in self._ladders.grown(parent.ladder).items():
                    if child in seeds or len(seeds) < self._ladders.most_per_length:
                        seeds.setdefault(child, []).append(positions[origin])
        return seeds

    def _screened(
        self, seeds: dict[Ladder, list[Floats]], advance: Callable[[float], object]
    ) -> list[Candidate]:
        ladders = list(seeds)
        last = self._rounds(self._random_starts(ladders) + self._grown_starts(seeds), advance)
        objectives, violations = self._scorer.estimates(last, ROUNDS[-1].sharpness.penalty)
        return [
            Candidate(ladders[last.family[i]], last.positions[i], objectives[i], violations[i])
            for i in np.argsort(objectives * (1 + violations), kind="stable")
        ]

    def _random_starts(self, ladders: Sequence[Ladder]) -> Population:
        choices, specification = self._ladders.choices, self._job.specification
        sizes = np.array([sum(len(choices[i].ranges) for i in ladder) for ladder in ladders])
        wanted = np.minimum(STARTS * STARTS_GROWTH ** (sizes - 4.0), MOST_STARTS)
        afforded = wanted * min(1.0, self._ladders.total_starts / wanted.sum())
        counts = np.ceil(self._job.effort * np.maximum(afforded, np.minimum(wanted, FEWEST_STARTS)))
        family = np.repeat(np.arange(len(ladders)), counts.astype(int))
        kinds = np.array(ladders)[family]
        blank = Population(kinds, np.full((*kinds.shape, self._width), np.nan), family)
        bands = np.array(specification.bands)
        bands = np.vstack([(bands.min(), bands.max()), bands])
        tune(blank, choices, bands, self._resistance, self._random)
        stops = [b for goal in specification.goals if not goal.is_pass_band for b in goal.bands]
        tune_traps(blank, choices, np.array(stops), self._resistance, self._random)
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
        costs = self._descents[0].costs(copies, ROUNDS[0].sharpness).reshape(-1, DRAWS)
        return copies[DRAWS * np.arange(len(blank)) + costs.argmin(axis=1)]

    def _rounds(self, circuits: Population, advance: Callable[[float], object]) -> Population:
        """Run the rounds; return the finalists, and each other ladder's best as it dropped out."""
        entered, dropped_out = len(circuits), circuits[:0]
        costs: Floats | None = None
        for stage, descent in zip(ROUNDS, self._descents, strict=True):
            if costs is not None and not self._keep_all:
                ranks, repeats = _ranks(circuits, costs)
                # Each better circuit of the same ladder counts against one, so that many ladders
                # stay in; a repeat of a better circuit comes last.
                order = np.lexsort((costs + ranks * 0.01 / stage.share, repeats))
                kept, dropped = np.split(order, [max(int(entered * stage.share), FINALISTS)])
                dropped_out += circuits[dropped[ranks[dropped] == 0]]
                circuits = circuits[np.sort(kept)]
            few = circuits.positions[0].size <= 2 and not self._keep_all  # which settle sooner
            steps = stage.steps // 2 if few else stage.steps
            circuits, costs = descent.improve(circuits, stage.sharpness, steps)
            advance(1 / len(ROUNDS))
        return circuits + dropped_out


def _scoring_grid(circuit: BaseCircuit, criterion: Criterion) -> Floats:
    most = max(SCORING_POINTS // max(len(criterion.bands), 1), 10)
    return criterion.frequencies(lambda band: thinned(scan_grid(circuit, band), most))


def _ranks(circuits: Population, costs: Floats) -> tuple[Indices, Indices]:
    """Rank each circuit within its ladder, and mark those that have run into a better one."""
    order = np.lexsort((costs, circuits.family))
    family, apart = circuits.family[order], np.abs(np.diff(circuits.positions[order], axis=0))
    repeat = np.r_[False, (np.diff(family) == 0) & (apart.max(axis=(1, 2)) < SAME_CIRCUIT)]
    distinct = np.cumsum(~repeat)
    ranks, repeats = np.empty_like(order), np.empty_like(order)
    ranks[order] = distinct - distinct[np.searchsorted(family, family)] + repeat
    repeats[order] = repeat
    return ranks, repeats
