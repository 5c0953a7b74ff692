"""A board's rules of geometry, as linear constraints on a circuit's variables."""

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.variables import Var, is_free

#: Shortfalls are measured in this many metres, which makes them comparable to a goal's excess.
UNIT = 1e-3


class Clearances:
    """The rules that a free variable can break, as ``offsets + jacobian @ values <= 0``."""

    def __init__(self, circuit: BaseCircuit) -> None:
        junctions, index = circuit.junctions, {v: i for i, v in enumerate(circuit.variables)}
        rules = [] if junctions is None else junctions.clearances(circuit.elements)
        rules = [rule for rule in rules if any(is_free(value) for value, _ in rule.terms)]
        self.jacobian: Floats = np.zeros((len(rules), len(index)))
        self._offsets = np.array([rule.least / UNIT for rule in rules])
        for row, rule in enumerate(rules):
            for value, coefficient in rule.terms:
                if isinstance(value, Var):
                    self.jacobian[row, index[value]] -= coefficient / UNIT
                else:
                    self._offsets[row] -= coefficient * value / UNIT

    def excesses(self, values: Floats) -> Floats:
        """Return by how much each rule is broken; negative if it holds."""
        return np.asarray(self._offsets + self.jacobian @ values)
