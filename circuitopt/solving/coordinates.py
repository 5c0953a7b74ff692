"""The engine's unknowns, which have no units, and the circuit's values that they stand for."""

import math

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.variables import ANGLE, CAPACITANCE, IMPEDANCE, INDUCTANCE, is_free

#: An unbounded value may move by this factor either way, by when its part has vanished.
MAX_FACTOR = 1e15


class Logarithmic:
    """The logarithm of each value over its start; for lengths, the change in radians at `f` Hz."""

    def __init__(self, circuit: BaseCircuit, f: float) -> None:
        free = {var: places for var, places in circuit.netlist.uses.items() if is_free(var)}
        self._first = np.array([var.value for var in free])
        self._linear = np.array([all(p.quantity.is_length for p in at) for at in free.values()])
        self._radians = np.array(
            [circuit.elements[at[0].position].radian(f) / at[0].factor for at in free.values()]
        )
        self._reactive = np.array(
            [at[0].quantity in (INDUCTANCE, CAPACITANCE) for at in free.values()]
        )
        self._logarithmic, self._per_radian = 1.0 - self._linear, self._linear * self._radians
        self.start = np.zeros(len(free))
        self.bounds = [
            [
                (limit - var.value) / radian
                if linear
                else math.log(min(max(limit / var.value, 1 / MAX_FACTOR), MAX_FACTOR))
                for limit in np.minimum(var.limits, min(p.quantity.most / p.factor for p in at))
            ]
            for (var, at), linear, radian in zip(
                free.items(), self._linear, self._radians, strict=True
            )
        ]

    def values(self, x: Floats) -> tuple[Floats, Floats]:
        """Return the free variables' values at `x`, and their derivatives."""
        scaled = self._first * np.exp(self._logarithmic * x)
        values = np.maximum(scaled + self._per_radian * x, 0)
        return values, self._logarithmic * scaled + self._per_radian

    def slowed(self, factor: float) -> Floats:
        """Return the point with every L, C and length `factor` times its start, or at its bound."""
        longer = (factor - 1) * self._first / self._radians
        x = np.where(self._linear, longer, self._reactive * math.log(factor))
        lower, upper = np.transpose(self.bounds)
        return np.asarray(x.clip(lower, upper))


class Unbounded:
    """Coordinates for the 1981 method, which has no bounds.

    They are the report's own: quarter waves, and multiples of the source resistance at `f` Hz.
    Other values are multiples of their start. A variable with bounds is folded into them
    smoothly: by a sine between two, and by a hyperbola above one.
    """

    def __init__(self, circuit: BaseCircuit, f: float) -> None:
        free = {
            var: places[0].quantity for var, places in circuit.netlist.uses.items() if is_free(var)
        }
        resistance = circuit.terminations.source.impedance(np.array([f]))[0].real
        known = {ANGLE: 90.0, IMPEDANCE: resistance}
        unit = np.array([known.get(quantity, var.value or 1.0) for var, quantity in free.items()])
        self._lower, upper = np.array([var.limits for var in free]).T
        self._between, self._above = np.isfinite(upper), self._lower > 0
        self._unit = np.where(self._between, (upper - self._lower) / 2, unit)
        height = (np.array([var.value for var in free]) - self._lower) / self._unit
        # A fold is flat at its bound, so a start on a bound moves just inside.
        self.start = np.select(
            [self._between, self._above],
            [np.arccos(1 - height.clip(1e-6, 2 - 1e-6)), np.sqrt((1 + height.clip(1e-6)) ** 2 - 1)],
            height,
        )

    def values(self, x: Floats) -> tuple[Floats, Floats]:
        """Return the free variables' values at `x`, and their derivatives."""
        cases, root = [self._between, self._above], np.hypot(1, x)
        height = np.select(cases, [1 - np.cos(x), root - 1], np.abs(x)).clip(1 / MAX_FACTOR)
        slope = np.select(cases, [np.sin(x), x / root], np.where(x < 0, -1, 1))
        return self._lower + self._unit * height, self._unit * slope
