"""What each choice of parts costs, at the samples of a specification.

A cost is in dB, and lower is better: the worst insertion loss, or minus the least margin of the
goals. A circuit that misses a constraint costs `INFEASIBLE` plus its worst miss.
"""

import dataclasses
import functools
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from circuitopt.arrays import Floats, Indices, Numbers, Values
from circuitopt.circuit.adjoint import Stack, Sweep
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.chain import NO_CHANGE, Chain, TwoPort
from circuitopt.circuit.element import Element
from circuitopt.circuit.interior import CascadeInterior
from circuitopt.circuit.ports import Points, Ports
from circuitopt.circuit.variables import Var
from circuitopt.search.library.picked import Options, Picked
from circuitopt.solving.samples import Samples
from circuitopt.solving.sampling import starting_grid
from circuitopt.solving.survey import FEASIBLE, Survey
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.specification import Specification

#: The number of the option in each of a ladder's slots.
Picks: TypeAlias = tuple[int, ...]

INFEASIBLE = 1e4
#: Keeps the dB of a vanishing error finite.
_LEAST = 1e-30
#: The first samples of a band, besides two for each ripple of the fixed elements; and the most
#: measured points. More make each check slower, and fewer make more checks fail.
BAND_POINTS, MEASURED_POINTS = 13, 150


@dataclasses.dataclass(frozen=True, eq=False)
class Slot:
    """The elements of which one stands at some position of a ladder, by ascending value.

    A fixed element is a slot with one option. `position` matters only to the corners of a
    tolerance, so that without one a slot can stand anywhere.
    """

    options: tuple[Element, ...]
    position: int = 0

    @property
    def is_passive(self) -> bool:
        """Whether it surely has no gain. A measured block may have."""
        return self.options[0].is_passive or self.options[0].measured is None


class Selection(NamedTuple):
    """Some of a slot's options, by number."""

    slot: Slot
    numbers: tuple[int, ...]

    @classmethod
    def whole(cls, slot: Slot) -> "Selection":
        """Return all of them."""
        return cls(slot, tuple(range(len(slot.options))))


class Table:
    """Every option of some slots, as a two-port at each of a specification's `samples`."""

    def __init__(
        self, circuit: BaseCircuit, specification: Specification, slots: Sequence[Slot]
    ) -> None:
        most = MEASURED_POINTS // circuit.terminations.state_count
        grid = functools.partial(starting_grid, fixed=BAND_POINTS, per_ripple=2, measured=most)
        self.samples, self._specification = Samples(circuit, specification, grid), specification
        self._criteria = specification.decibel_criteria + specification.constraints
        self._matrices = {slot: np.empty((5, len(slot.options), 0), complex) for slot in slots}
        self._tabulated, self._options = 0, dict[tuple[Slot, tuple[int, ...]], Options]()
        self.take_corners_from(circuit)

    def take_corners_from(self, circuit: BaseCircuit) -> None:
        """Read the corners of the samples that are added next as those of this circuit's stages.

        So the ladders of a search share their corners, position by position.
        """
        rows = {var: row for row, var in enumerate(circuit.variables)}
        self._variables = {
            (position, name): rows[value.base]
            for position, stage in enumerate(circuit.netlist.stages)
            for name, value in zip(stage.parameters, stage.values, strict=True)
            if isinstance(value, Var)
        }

    @property
    def ports(self) -> Ports:
        """The frequency and the terminations at each point."""
        return self.samples.ports

    @property
    def matrices(self) -> dict[Slot, Numbers]:
        """The rows a, b, c, d and determinant of each slot, each with a row for every option."""
        if self._tabulated < self.samples.size:
            self._extend_matrices(self._tabulated)
            self._tabulated = self.samples.size
            # An error function's points have changed, but each single one is as it was.
            self._options = {key: x for key, x in self._options.items() if len(key[1]) == 1}
        return self._matrices

    @property
    def edges(self) -> list[int]:
        """The lowest and the highest point of the first error function."""
        own = np.flatnonzero(self.samples.owners == 0)
        return sorted(set(own[self.ports.f[own].argsort(kind="stable")[[0, -1]]].tolist()))

    def criterion(self, point: int) -> Criterion:
        """Return the error function that a point samples."""
        return self._criteria[int(self.samples.owners[point])]

    def allowed(self, cost: float) -> Floats:
        """Return the largest error in dB that each point can have, in a circuit of this cost."""
        objective, constraints = (cost, 0.0) if cost < INFEASIBLE else (np.inf, cost - INFEASIBLE)
        return np.where(self.samples.owners < self.samples.traded, objective, constraints)

    def errors(self, slots: Sequence[Slot], picks: Indices) -> Floats:
        """Return the errors in dB, with a row for each of `picks` and a column for each point."""
        sweep = self._sweep(slots, picks, slice(None))
        errors = np.empty(sweep.reflection.shape)
        for criterion, points in zip(self._criteria, self.samples.points, strict=True):
            errors[:, points] = criterion.errors(sweep.at(points))
        return _db(errors)

    def errors_at(self, slots: Sequence[Slot], picks: Indices, point: int) -> Floats:
        """Return the error in dB of each of `picks`, at one point."""
        sweep = self._sweep(slots, picks, slice(point, point + 1))
        return _db(self.criterion(point).errors(sweep))[:, 0]

    def _sweep(self, slots: Sequence[Slot], picks: Indices, points: slice) -> Sweep:
        stacks, ports = [], self.ports.at(points)
        for position, (slot, numbers) in enumerate(zip(slots, picks.T, strict=True)):
            *entries, determinant = self.matrices[slot][:, numbers, points]
            matrix = Chain(*entries)
            stacks.append(Stack([position], TwoPort(matrix, lambda _: NO_CHANGE, determinant)))
        numbers = np.arange(self.samples.size)[points]
        sweep = Sweep(stacks, ports, (len(picks), numbers.size))
        return sweep.opened_by(lambda own, _: self._interior(slots, picks, numbers[own]))

    def costs(self, errors: Floats) -> Floats:
        """Return the cost for each row of `errors`. It is a lower bound of the true cost."""
        traded = self.samples.owners < self.samples.traded
        return self._cost(
            errors[:, traded].max(axis=1), errors[:, ~traded].max(axis=1, initial=0.0)
        )

    def true_cost(self, found: Survey) -> float:
        """Return the cost of a circuit that has been surveyed."""
        objective = self._specification.objective.decibels(max(found.objective, _LEAST))
        misses = [peaks.errors[0] for peaks in found.peaks[self.samples.traded :]]
        return float(self._cost(objective, _db(max(misses, default=1.0))))

    def _cost(self, objective: Values, miss: Floats) -> Floats:
        objective = np.minimum(objective, self._specification.objective.most_decibels)
        return np.where(miss <= _db(1 + FEASIBLE), objective, INFEASIBLE + miss)

    def _interior(self, slots: Sequence[Slot], picks: Indices, points: Indices) -> CascadeInterior:
        ports, which = self.ports.at(points), tuple(points.tolist())
        stages = []
        for slot, numbers in zip(slots, picks.T, strict=True):
            if (slot, which) not in self._options:
                values = functools.partial(self._values, slot=slot, points=points)
                self._options[slot, which] = Options(slot.options, values)
            stages.append(Picked(self._options[slot, which], numbers))
        return CascadeInterior(stages, ports, (len(picks), ports.f.size), 0)

    def _extend_matrices(self, start: int) -> None:
        """Evaluate every option at the points from `start` on."""
        f, points = self.ports.f[start:], slice(start, None)
        by_options: dict[int, list[Slot]] = {}  # those that differ in their positions alone
        for slot in self._matrices:
            by_options.setdefault(id(slot.options), []).append(slot)
        alike = list(by_options.values())
        new = [np.empty((5, len(own), len(own[0].options), f.size), complex) for own in alike]
        # Slots of one kind take each part in turn, so that its data is interpolated once.
        for k in range(max((len(own[0].options) for own in alike), default=0)):
            for slots, table in zip(alike, new, strict=True):
                if k < len(options := slots[0].options):
                    by_slot = (self._values(options[k], slot, points) for slot in slots)
                    values = (np.array(np.broadcast_arrays(*x)) for x in zip(*by_slot, strict=True))
                    matrix, _, determinant = options[k].two_port(f, *values)
                    for row, entry in zip(table, (*matrix, determinant), strict=True):
                        row[:, k] = entry
        for slots, table in zip(alike, new, strict=True):
            for slot, own in zip(slots, table.swapaxes(0, 1), strict=True):
                self._matrices[slot] = np.concatenate([self._matrices[slot], own], axis=-1)

    def _values(self, element: Element, slot: Slot, points: Points) -> list[Floats]:
        """Return the element's parameters at the corners of some points."""
        tolerance, values = self._specification.tolerance, []
        for (name, quantity), value in zip(element.parameters.items(), element.values, strict=True):
            factors = np.ones(1)
            row = self._variables.get((slot.position, name))
            if tolerance is not None and row is not None and row < len(self.samples.factors):
                sides = np.sign(self.samples.factors[row, points] - 1)
                own = element.component(name).own_tolerance
                factors = 1 + tolerance.get(quantity.key, own) * sides
            values.append(float(value) * factors)
        return values


def _db(errors: ArrayLike) -> Floats:
    return np.asarray(20 * np.log10(np.maximum(errors, _LEAST)))
