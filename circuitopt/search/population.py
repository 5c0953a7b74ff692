"""Many ladders of one length, evaluated and improved as one batch."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from circuitopt.arrays import Floats, Indices
from circuitopt.circuit.adjoint import Stack, Sweep
from circuitopt.circuit.chain import Chain, Entry, TwoPort, times
from circuitopt.circuit.evaluator import Slopes, batches
from circuitopt.search.choices import Choice
from circuitopt.search.cost import Cost, Sharpness

#: The longest step, as a share of a value's whole range. Longer ones jump out of narrow valleys.
MAX_STEP = 0.12
FIRST_DAMPING = 1.0


@dataclass(frozen=True, eq=False)
class Population:
    """Circuits, one to a row.

    `kinds` (circuit, element) indexes the choices. `positions` (circuit, element, parameter) places
    each value in its range. `family` numbers the circuits' ladders.
    """

    kinds: Indices
    positions: Floats
    family: Indices

    def __len__(self) -> int:
        return len(self.family)

    def __getitem__(self, rows: Indices | slice) -> "Population":
        return Population(self.kinds[rows], self.positions[rows], self.family[rows])

    def __add__(self, other: "Population") -> "Population":
        return Population(
            np.concatenate([self.kinds, other.kinds]),
            np.concatenate([self.positions, other.positions]),
            np.concatenate([self.family, other.family]),
        )


#: One place in a batch of ladders: for each choice that stands there, the rows in which it does.
_Place: TypeAlias = dict[int, Indices]


class _Member(NamedTuple):
    """One choice in some rows, with each parameter's name and its derivative by its position."""

    rows: Indices
    two_port: TwoPort
    rates: list[tuple[str, Floats]]


class _Mixture:
    """One place in a batch of ladders, where different rows hold different kinds of element."""

    def __init__(self, members: Sequence[_Member], shape: tuple[int, int]) -> None:
        self._members, self._shape = members, shape

    @property
    def two_port(self) -> TwoPort:
        """All the rows as one two-port. Its parameters differ by row, so it has none by name."""
        matrix = self._chain([member.two_port.matrix for member in self._members])
        determinant = self._entry([member.two_port.determinant for member in self._members])
        return TwoPort(matrix, lambda _: Chain(0, 0, 0, 0), determinant)

    def slope(self, parameter: int) -> Chain:
        """Return the derivative by the position of each row's parameter of this number."""
        chains = []
        for _, two_port, rates in self._members:
            if parameter < len(rates):
                name, rate = rates[parameter]
                chains.append(Chain(*(times(entry, rate) for entry in two_port.slope(name))))
            else:
                chains.append(Chain(0, 0, 0, 0))
        return self._chain(chains)

    def _chain(self, chains: Sequence[Chain]) -> Chain:
        return Chain(*map(self._entry, zip(*chains, strict=True)))

    def _entry(self, entries: Sequence[Entry]) -> Entry:
        if len(entries) == 1 or all(type(e) is int and e is entries[0] for e in entries):
            return entries[0]
        whole = np.empty(self._shape, dtype=complex)
        for member, entry in zip(self._members, entries, strict=True):
            whole[member.rows] = entry
        return whole


class Descent:
    """Evaluates populations on one cost, and takes Levenberg-Marquardt steps on it."""

    def __init__(self, choices: Sequence[Choice], cost: Cost) -> None:
        self._choices, self._cost, self._f = choices, cost, cost.ports.f
        self._fixed = {
            index: choice.template.two_port(self._f, *map(float, choice.template.values))
            for index, choice in enumerate(choices)
            if not choice.ranges
        }

    def costs(self, population: Population, sharpness: Sharpness) -> Floats:
        """Return each circuit's cost."""
        return np.concatenate([self._cost.values(s, sharpness) for s in self._sweeps(population)])

    def estimates(self, population: Population, penalty: float) -> Floats:
        """Return two rows: each circuit's estimated objective, and its violation of the goals."""
        return np.hstack([self._cost.estimates(s, penalty) for s in self._sweeps(population)])

    def improve(
        self, population: Population, sharpness: Sharpness, steps: int
    ) -> tuple[Population, Floats]:
        """Take damped Gauss-Newton steps on every circuit; return them and their costs."""
        done = [self._descend(batch, sharpness, steps) for batch in self._batches(population)]
        positions, costs = (np.concatenate(arrays) for arrays in zip(*done, strict=True))
        return Population(population.kinds, positions, population.family), costs

    def _batches(self, population: Population) -> Iterator[Population]:
        return (population[rows] for rows in batches(len(population), self._f.size))

    def _sweeps(self, population: Population) -> Iterator[Sweep]:
        for batch in self._batches(population):
            yield self._sweep(self._places(batch.kinds), batch.positions)[0]

    def _descend(
        self, batch: Population, sharpness: Sharpness, steps: int
    ) -> tuple[Floats, Floats]:
        places, shape = self._places(batch.kinds), batch.positions.shape
        x, damping = (
            batch.positions.reshape(len(batch), -1).copy(),
            np.full(len(batch), FIRST_DAMPING),
        )
        cost, gradient, hessian = self._model(places, batch.positions, sharpness)
        for _ in range(steps):
            trial = (x + _damped_step(x, gradient, hessian, damping)).clip(0, 1)
            new = self._model(places, trial.reshape(shape), sharpness)
            better = new[0] < cost
            for kept, tried in zip((x, cost, gradient, hessian), (trial, *new), strict=True):
                kept[better] = tried[better]
            damping *= np.where(better, 0.3, 10.0)
        return x.reshape(shape), cost

    def _model(
        self, places: Sequence[_Place], positions: Floats, sharpness: Sharpness
    ) -> tuple[Floats, Floats, Floats]:
        (sweep, mixtures), width = self._sweep(places, positions), positions.shape[2]
        shape = len(places) * width, *sweep.reflection.shape
        d_rho, d_log_t = np.empty((2, *shape), dtype=complex)
        d_output = np.empty(shape, dtype=complex) if self._cost.needs_output else None
        for row in range(shape[0]):
            place, parameter = divmod(row, width)
            change = mixtures[place].slope(parameter)
            d_rho[row], d_log_t[row] = sweep.changes(place, change)
            if d_output is not None:
                d_output[row] = sweep.mirrored.changes(place, change.mirrored())[0]
        return self._cost.model(sweep, Slopes(d_rho, d_log_t, d_output), sharpness)

    def _places(self, kinds: Indices) -> list[_Place]:
        return [{i: np.flatnonzero(own == i) for i in np.unique(own).tolist()} for own in kinds.T]

    def _sweep(self, places: Sequence[_Place], positions: Floats) -> tuple[Sweep, list[_Mixture]]:
        shape, mixtures = (len(positions), self._f.size), []
        for k, place in enumerate(places):
            members = [self._member(i, rows, positions[rows, k]) for i, rows in place.items()]
            mixtures.append(_Mixture(members, shape))
        stacks = [Stack([k], mixture.two_port) for k, mixture in enumerate(mixtures)]
        return Sweep(stacks, self._cost.ports, shape), mixtures

    def _member(self, index: int, rows: Indices, positions: Floats) -> _Member:
        if index in self._fixed:
            return _Member(rows, self._fixed[index], [])
        choice = self._choices[index]
        values, rates = zip(*choice.values(positions.T[:, :, None]), strict=True)
        two_port = choice.template.two_port(self._f, *values)
        return _Member(rows, two_port, list(zip(choice.template.parameters, rates, strict=True)))


def _damped_step(x: Floats, gradient: Floats, hessian: Floats, damping: Floats) -> Floats:
    """Solve for Levenberg and Marquardt's step, holding the values that press on their bounds."""
    free = ~(((x <= 0) & (gradient > 0)) | ((x >= 1) & (gradient < 0)))
    system = hessian * (free[:, :, None] & free[:, None, :])
    diagonal = np.arange(x.shape[1])
    system[:, diagonal, diagonal] *= 1 + 1e-12
    system[:, diagonal, diagonal] += damping[:, None]
    step = np.linalg.solve(system, -(gradient * free)[:, :, None])[:, :, 0]
    return np.asarray(step / np.maximum(np.abs(step).max(axis=1, keepdims=True) / MAX_STEP, 1))
