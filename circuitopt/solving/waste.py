"""Whether a low reflection was bought by burning the power."""

import numpy as np

from circuitopt.circuit.base import BaseCircuit
from circuitopt.solving.exchange import Solution, solve
from circuitopt.solving.peaks import highest
from circuitopt.specs.specification import Specification

#: The least reflection may cost this factor in gain, half a dB. Past that it comes from loss.
MAX_EXTRA_LOSS = 10**0.05


def solve_for_gain_instead(
    found: Solution, start: BaseCircuit, specification: Specification
) -> tuple[Solution, Specification] | None:
    """Return the optimum of the gain and its specification, if that delivers much more.

    It is None if the objective was the user's own choice, or counts the loss already.
    """
    circuit = found.circuit
    if not specification.objective.yields_to_loss or circuit.terminations.port_count != 2:
        return None
    at_peaks = circuit.evaluator(found.survey.peaks[0].f).sweep()
    if (np.abs(at_peaks.s(0, 0)) ** 2 + np.abs(at_peaks.s(1, 0)) ** 2).min() > 1 - 1e-6:
        return None  # nothing is lost, which is quick to see
    enough = MAX_EXTRA_LOSS / highest(circuit, specification.inverse_gain)
    if enough >= 1 - highest(circuit, specification.reflection) ** 2:
        return None
    by_gain = specification.aimed_at(circuit, loses_power=True)
    other = solve(start, by_gain, warm=True)
    is_better = 1 / highest(other.circuit, by_gain.inverse_gain) > enough
    return (other, by_gain) if is_better and other.survey.is_feasible else None
