"""Whether a specification makes sense for a circuit, before any work is done."""

import numpy as np

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.variables import RESISTANCE
from circuitopt.errors import InputError
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.specification import Specification


def check_job(circuit: BaseCircuit, specification: Specification) -> None:
    """Raise an error if a new job cannot be done, and warn if its data is too sparse."""
    require_data(circuit, specification)
    _require_consistent(circuit, specification)
    for end in circuit.terminations.all:
        if end.measured is not None:
            for band in specification.loaded_bands:
                end.measured.warn_if_sparse(*band)


def require_data(circuit: BaseCircuit, specification: Specification) -> None:
    """Raise an error unless the circuit's data covers every band, and is passive there."""
    if len(specification.efficiencies) not in (0, circuit.terminations.state_count):
        raise InputError("give one efficiency for all the load's states, or one for each")
    _require_terminations(circuit, specification.inverse_gain)
    for goal in specification.goals:
        for band in goal.bands:
            goal.measure.require_measurable(circuit, *band)
        try:
            _require_terminations(circuit, goal.criteria[0])
        except InputError as error:
            if not specification.has_band or goal.has_own_terminations:
                raise
            cure = "give it a source and a load of its own, as in load=50"
            raise InputError(f"{error}. For the goal '{goal}', {cure}") from None


def _require_terminations(circuit: BaseCircuit, criterion: Criterion) -> None:
    terminated, samples = criterion.terminated(circuit), np.sort(criterion.samples)
    spans = [*criterion.bands, *([(samples[0], samples[-1])] if samples.size else [])]
    for lo, hi in spans:
        terminated.require_cover(lo, hi)
    spread = np.concatenate([samples, *(np.linspace(*band, 101) for band in criterion.bands)])
    for end in terminated.terminations.all:
        if end.measured is None:
            end.require_passive(spread)
        else:
            f = end.measured.f
            known = [np.r_[lo, f[(f > lo) & (f < hi)], hi] for lo, hi in criterion.bands]
            end.require_passive(np.concatenate([samples, *known]))


def _require_consistent(circuit: BaseCircuit, specification: Specification) -> None:
    """Raise an error if a goal asks for the power to be stopped where it is to be matched.

    With a resistor, a measured two-port or a third port to take the power, both can be had.
    """
    is_lossy = any(
        element.measured or RESISTANCE in element.parameters.values()
        for element in circuit.elements
    )
    if not specification.bands or is_lossy or circuit.terminations.port_count != 2:
        return
    for goal in (goal for goal in specification.goals if goal.is_stop_band):
        for band in specification.bands:
            if any(lo <= band.hi and hi >= band.lo for lo, hi in goal.bands):
                raise InputError(
                    f"the goal '{goal}' contradicts the match in {band}, which it overlaps; move "
                    "the goal outside the band, or narrow the band"
                )
