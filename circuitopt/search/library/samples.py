"""The points that stand in for a specification, and what each choice of parts costs there.

A cost is in dB, and lower is better: the worst insertion loss, or minus the least margin of the
goals. A circuit that misses a constraint costs `INFEASIBLE` plus its worst miss.
"""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from circuitopt.arrays import Floats, Indices
from circuitopt.circuit.adjoint import Ports, Stack, Sweep
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.chain import NO_CHANGE, Chain, TwoPort
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.circuit.variables import Var
from circuitopt.solving.sampling import clustered, measured_points, ripples, thinned
from circuitopt.solving.survey import FEASIBLE, Survey
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.specification import Specification

#: The number of the option in each of a ladder's slots.
Picks: TypeAlias = tuple[int, ...]

INFEASIBLE = 1e4
#: The survey's objective cannot tell insertion losses above this apart, in dB.
MOST_LOSS = 100.0
#: The first samples of a band, besides two for each ripple of the fixed elements; and the most
#: measured points. More make each check slower, and fewer make more checks fail.
BAND_POINTS, MEASURED_POINTS = 13, 150
#: The most peaks of one error function that a failed check adds.
NEW_PEAKS = 4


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
        return isinstance(self.options[0], Mounted) or self.options[0].measured is None


class Selection(NamedTuple):
    """Some of a slot's options, by number."""

    slot: Slot
    numbers: tuple[int, ...]

    @classmethod
    def whole(cls, slot: Slot) -> "Selection":
        """Return all of them."""
        return cls(slot, tuple(range(len(slot.options))))


class Samples:
    """Points, each with an error function, a frequency, a state of the load and a corner.

    Points are only ever added, so their numbers stay valid.
    """

    def __init__(
        self, circuit: Cascade, specification: Specification, slots: Sequence[Slot]
    ) -> None:
        self._specification, objectives = specification, specification.criteria
        self._by_gain = specification.has_band and specification.by_gain
        if self._by_gain:
            objectives = (dataclasses.replace(specification.inverse_gain, power=-1),)
        self._criteria, self._objectives = objectives + specification.constraints, len(objectives)
        self._ends = [criterion.terminated(circuit).terminations for criterion in self._criteria]
        grids = [
            _first_grid(criterion.terminated(circuit), criterion) for criterion in self._criteria
        ]
        parts = [ends.flat_ports(f) for ends, f in zip(self._ends, grids, strict=True)]
        self.ports = Ports.joined(parts)
        self._owners = np.repeat(np.arange(len(parts)), [part.f.size for part in parts])
        #: For each point, the side of its tolerance that each (position, parameter) is on.
        self._corners: list[dict[tuple[int, str], float]] = [{}] * self._owners.size
        #: The rows a, b, c, d and determinant of each slot, each with a row for every option.
        self.matrices = {slot: np.empty((5, len(slot.options), 0), complex) for slot in slots}
        self._extend_matrices(0)

    @property
    def edges(self) -> list[int]:
        """The first and the last point of the first error function."""
        return sorted({0, int(np.flatnonzero(self._owners == 0)[-1])})

    def criterion(self, point: int) -> Criterion:
        """Return the error function that a point samples."""
        return self._criteria[int(self._owners[point])]

    def allowed(self, cost: float) -> Floats:
        """Return the largest error in dB that each point can have, in a circuit of this cost."""
        objective, constraints = (cost, 0.0) if cost < INFEASIBLE else (np.inf, cost - INFEASIBLE)
        return np.where(self._owners < self._objectives, objective, constraints)

    def errors(self, slots: Sequence[Slot], picks: Indices) -> Floats:
        """Return the errors in dB, with a row for each of `picks` and a column for each point."""
        stacks = []
        for position, (slot, numbers) in enumerate(zip(slots, picks.T, strict=True)):
            *entries, determinant = self.matrices[slot][:, numbers]
            matrix = Chain(*entries)
            stacks.append(Stack([position], TwoPort(matrix, lambda _: NO_CHANGE, determinant)))
        sweep = Sweep(stacks, self.ports, (len(picks), self._owners.size))
        errors = np.empty(sweep.reflection.shape)
        for k, criterion in enumerate(self._criteria):
            own = self._owners == k
            errors[:, own] = criterion.errors(sweep)[:, own]
        return _db(errors)

    def costs(self, errors: Floats) -> Floats:
        """Return the cost for each row of `errors`. It is a lower bound of the true cost."""
        traded = self._owners < self._objectives
        return self._cost(
            errors[:, traded].max(axis=1), errors[:, ~traded].max(axis=1, initial=0.0)
        )

    def true_cost(self, found: Survey) -> float:
        """Return the cost of a circuit that has been surveyed."""
        objective = _db(found.objective)
        if self._by_gain and not self._specification.amplifies:  # it is sqrt(1 - gain)
            objective = -_db(1 - found.objective**2) / 2
        misses = [peaks.errors[0] for peaks in found.peaks[self._objectives :]]
        return float(self._cost(objective, _db(max(misses, default=1.0))))

    def add(self, circuit: Cascade, found: Survey) -> None:
        """Add the highest peaks of a surveyed circuit."""
        start = self._owners.size
        rows = {var: row for row, var in enumerate(circuit.variables)}
        places = {
            (position, name): rows[value]
            for position, stage in enumerate(circuit.netlist.stages)
            for name, value in zip(stage.parameters, stage.values, strict=True)
            if isinstance(value, Var)
        }
        for k, (ends, peaks) in enumerate(zip(self._ends, found.peaks, strict=True)):
            f, states = peaks.f[:NEW_PEAKS], peaks.states[:NEW_PEAKS]
            self.ports = Ports.joined([self.ports, ends.ports(f, states)])
            self._owners = np.append(self._owners, [k] * f.size)
            for sides in np.sign(peaks.factors[:, :NEW_PEAKS] - 1).T:
                self._corners.append({place: sides[row] for place, row in places.items()})
        self._extend_matrices(start)

    def _cost(self, objective: Floats, miss: Floats) -> Floats:
        objective = np.minimum(objective, MOST_LOSS) if self._by_gain else objective
        return np.where(miss <= _db(1 + FEASIBLE), objective, INFEASIBLE + miss)

    def _extend_matrices(self, start: int) -> None:
        """Evaluate every option at the points from `start` on."""
        f = self.ports.f[start:]
        new = {slot: np.empty((5, len(slot.options), f.size), complex) for slot in self.matrices}
        # Slots of one kind take each part in turn, so that its data is interpolated once.
        for k in range(max((len(slot.options) for slot in new), default=0)):
            for slot in (slot for slot in new if k < len(slot.options)):
                element = slot.options[k]
                matrix, _, determinant = element.two_port(f, *self._values(element, slot, start))
                for row, entry in zip(new[slot], (*matrix, determinant), strict=True):
                    row[k] = entry
        self.matrices = {s: np.concatenate([self.matrices[s], new[s]], axis=-1) for s in new}

    def _values(self, element: Element, slot: Slot, start: int) -> list[Floats]:
        """Return the element's parameters at the corners of the points from `start` on."""
        tolerance, values = self._specification.tolerance, []
        for (name, quantity), value in zip(element.parameters.items(), element.values, strict=True):
            factors = np.ones(1)
            if tolerance is not None and isinstance(value, Var):
                sides = [corner.get((slot.position, name), 0) for corner in self._corners[start:]]
                factors = 1 + tolerance.get(quantity.key, element.own_tolerance) * np.array(sides)
            values.append(float(value) * factors)
        return values


def _first_grid(circuit: Cascade, criterion: Criterion) -> Floats:
    count, grids = len(circuit.terminations.load.states), [np.array(criterion.samples)]
    for band in criterion.bands:
        grids.append(clustered(band, BAND_POINTS + 2 * ripples(circuit, band)))
        grids.append(thinned(measured_points(circuit, band), MEASURED_POINTS // count))
    return np.unique(np.concatenate(grids))


def _db(errors: ArrayLike) -> Floats:
    return np.asarray(20 * np.log10(np.maximum(errors, 1e-30)))
