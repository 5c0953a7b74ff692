"""A circuit measured against a specification, over the whole of its bands, states and corners."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.solving.clearances import Clearances
from circuitopt.solving.corners import worst_peaks
from circuitopt.solving.peaks import Peaks, peaks_of_each
from circuitopt.specs.specification import Specification
from circuitopt.specs.tolerances import spreads

#: A constraint whose excess is below this, about 1e-9 dB, is missed by rounding alone.
FEASIBLE = 1e-10


class Survey(NamedTuple):
    """The objective, the constraints' largest excess, and the peaks of each error function.

    The excess is negative if every constraint holds with room to spare, and 0 if there is none.
    """

    objective: float
    violation: float
    peaks: list[Peaks]

    @property
    def is_feasible(self) -> bool:
        """Whether every constraint holds."""
        return self.violation <= FEASIBLE

    @property
    def score(self) -> float:
        """One number that orders circuits: see `score`."""
        return float(score(self.objective, self.violation))


def survey(circuit: BaseCircuit, specification: Specification) -> Survey:
    """Find the true peaks of the specification's criteria, and then of its constraints."""
    spread, count = spreads(circuit, specification.tolerance), len(specification.criteria)
    criteria = specification.criteria + specification.constraints
    pairs = zip(criteria, peaks_of_each(circuit, criteria), strict=True)
    peaks = [worst_peaks(circuit, criterion, spread, nominal) for criterion, nominal in pairs]
    worst = [float(found.errors[0]) for found in peaks]
    excesses = [*excess(worst[count:]), *Clearances(circuit).excesses(circuit.netlist.values)]
    return Survey(max(worst[:count]), float(max(excesses, default=0.0)), peaks)


def excess(errors: ArrayLike) -> Floats:
    """Return how far errors are past their limit of 1, as 2 ln((1 + error) / 2).

    That is error - 1 near the limit. Far above it grows like dB, which linearises well, and unlike
    dB it stays finite at a null.
    """
    return np.asarray(2 * np.log1p((np.asarray(errors) - 1) / 2))


def score(objective: float | Floats, violation: float | Floats) -> Floats:
    """Order circuits: the feasible ones by their objective, below 1; then the rest by violation."""
    return np.where(violation <= FEASIBLE, objective / (1 + objective), 1 + violation)
