"""A circuit of constant R, L and C fitted to a part, for simulators that take nothing else.

              +-- resistance -- (skin R || skin L) -- inductance -- capacitance --+
    1 --+-----+                                                                   +-- lead --+-- 2
      pad 1   +----------------------------- parallel C --------------------------+        pad 2

An inductor has no series capacitance. No value is negative, so the circuit is passive and causal.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from circuitopt.arrays import Floats, Numbers
from circuitopt.parts.models import Model

#: The pull towards the first estimate, in |S| per unit of scaled value. It keeps the values
#: physical where a narrow span cannot tell them apart, and costs about this much accuracy.
PRIOR_WEIGHT = 1e-4
#: An element that changes S by less than this is left out.
NEGLIGIBLE = 1e-5


class Equivalent(NamedTuple):
    """The circuit's values in H, F and ohms. An element whose value is 0 is absent."""

    inductance: float
    capacitance: float
    resistance: float
    skin_resistance: float
    skin_inductance: float
    parallel_capacitance: float
    lead_inductance: float
    pad_1: float
    pad_2: float

    def s(self, f: Floats, *, shunt: bool) -> Numbers:
        """Return its S-matrices in 50 ohms, in series or with port 2 grounded."""
        s = 2j * np.pi * f
        z = self.resistance + s * self.inductance
        if self.capacitance:
            z = z + 1 / (s * self.capacitance)
        if self.skin_resistance and self.skin_inductance:
            z = z + 1 / (1 / self.skin_resistance + 1 / (s * self.skin_inductance))
        z = (z / (1 + s * self.parallel_capacitance * z) + s * self.lead_inductance) / 50
        y1, y2 = 50 * s * self.pad_1, 50 * s * self.pad_2
        if shunt:
            reflected, passed = -(1 + y1 * z), 2 * z
            rows, total = [[reflected, passed], [passed, reflected]], passed - reflected
        else:
            a, c, d, two = 1 + z * y2, y1 + y2 + z * y1 * y2, 1 + z * y1, np.full_like(z, 2)
            rows, total = [[a + z - c - d, two], [two, d + z - c - a]], a + z + c + d
        return np.array(np.divide(rows, total)).transpose(2, 0, 1)


def fit(f: Floats, s: Numbers, start: Model, *, shunt: bool) -> Equivalent:
    """Fit the S-matrices `s`, in 50 ohms at `f` Hz, by least squares from the circuit `start`."""
    w = 2 * np.pi * float(f.max())
    if is_inductor := start.kind == "L":
        loss = w * start.value / 50
        first = Equivalent(start.value, 0, loss / 2, loss, loss / w, start.parasitic, 0, 0, 0)
    else:
        first = Equivalent(start.parasitic, start.value, 0.1, 0.1, 0.1 / w, 0, 0, 0, 0)
    # The sizes of a chip's parasitic elements scale those that start at zero.
    usual = Equivalent(1e-10, 0, 0, 0, 0, 1e-14, 1e-10 * is_inductor, *[1e-13 * (not shunt)] * 2)
    scales = np.where(first, first, usual)
    free = scales > 0
    x0 = np.array(first)[free] / scales[free]

    def circuit(x: Floats) -> Equivalent:
        values = scales.copy()
        values[free] *= x
        return Equivalent(*values.tolist())

    def residuals(x: Floats) -> Floats:
        error = (circuit(x).s(f, shunt=shunt) - s).ravel() / np.sqrt(f.size)
        return np.concatenate([error.real, error.imag, PRIOR_WEIGHT * (x - x0)])

    best = circuit(least_squares(residuals, x0 + 0.01, bounds=(0, np.inf), gtol=1e-12).x)
    fitted, main = best.s(f, shunt=shunt), "inductance" if is_inductor else "capacitance"
    for name in best._fields:
        fewer = best._replace(**{name: 0.0})
        if name != main and np.abs(fewer.s(f, shunt=shunt) - fitted).max() < NEGLIGIBLE:
            best = fewer
    return best
