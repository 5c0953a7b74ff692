"""A circuit of constant R, L and C fitted to a part, for simulators that take nothing else.

          +-- resistance -- tank -- inductance -- capacitance --+
    1 --+-+                                                     +-- lead --+-- 2
        | +--------------- parallel capacitance ----------------+          |
      pad 1                                                              pad 2

An inductor has no series capacitance. The tank is R and L in parallel, for a loss that rises with
frequency; with a C as well, it is a second resonance. No value is negative, so the circuit is
passive and causal.
"""

from typing import NamedTuple

import numpy as np
import scipy

from circuitopt.arrays import Floats, Numbers
from circuitopt.parts.models import Model

#: The pull towards the first estimate, in |S| per unit of scaled value. It keeps the values
#: physical where a narrow span cannot tell them apart, and costs about this much accuracy.
PRIOR_WEIGHT = 1e-4
#: An element that changes S by less than this is left out.
NEGLIGIBLE = 1e-5
#: Above this error a second fit is tried, with a resonance of this Q where the error is largest.
RESONANCE_ERROR, TANK_Q = 0.01, 15.0


class Equivalent(NamedTuple):
    """The circuit's values in H, F and ohms. An element whose value is 0 is absent."""

    inductance: float = 0.0
    capacitance: float = 0.0
    resistance: float = 0.0
    tank_r: float = 0.0
    tank_l: float = 0.0
    tank_c: float = 0.0
    parallel_capacitance: float = 0.0
    lead_inductance: float = 0.0
    pad_1: float = 0.0
    pad_2: float = 0.0

    def s(self, f: Floats, *, shunt: bool) -> Numbers:
        """Return its S-matrices in 50 ohms, in series or with port 2 grounded."""
        s = 2j * np.pi * f
        z = self.resistance + s * self.inductance
        if self.capacitance:
            z = z + 1 / (s * self.capacitance)
        if self.tank_r and self.tank_l:
            z = z + 1 / (1 / self.tank_r + 1 / (s * self.tank_l) + s * self.tank_c)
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

    def errors(circuit: Equivalent) -> Floats:
        return np.asarray(np.abs(circuit.s(f, shunt=shunt) - s).max(axis=(1, 2)))

    w = 2 * np.pi * float(f.max())
    if start.kind == "L":
        loss = w * start.value / 50
        first = Equivalent(start.value, 0, loss / 2, loss, loss / w, 0, start.parasitic)
    else:
        first = Equivalent(start.parasitic, start.value, 0.1, 0.1, 0.1 / w)
    best = _refined(first, f, s, shunt=shunt)
    if (left := errors(best)).max() > RESONANCE_ERROR:
        w, r = 2 * np.pi * float(f[left.argmax()]), 50 * float(left.max())
        tuned = first._replace(tank_r=r, tank_l=r / (w * TANK_Q), tank_c=TANK_Q / (w * r))
        best = min(best, _refined(tuned, f, s, shunt=shunt), key=lambda each: errors(each).max())
    fitted, main = best.s(f, shunt=shunt), "inductance" if start.kind == "L" else "capacitance"
    for name in best._fields:
        fewer = best._replace(**{name: 0.0})
        if name != main and np.abs(fewer.s(f, shunt=shunt) - fitted).max() < NEGLIGIBLE:
            best = fewer
    return best


def _refined(first: Equivalent, f: Floats, s: Numbers, *, shunt: bool) -> Equivalent:
    """Return the least-squares fit nearest to `first`."""
    # The usual sizes of a chip's parasitic elements scale those that start at or near zero.
    usual = Equivalent(
        inductance=1e-10,
        resistance=1.0,
        parallel_capacitance=1e-14,
        lead_inductance=0.0 if first.capacitance else 1e-10,
        pad_1=0.0 if shunt else 1e-13,
        pad_2=0.0 if shunt else 1e-13,
    )
    scales = np.maximum(first, usual)
    free = scales > 0
    x0 = np.array(first)[free] / scales[free]

    def circuit(x: Floats) -> Equivalent:
        values = scales.copy()
        values[free] *= x
        return Equivalent(*values.tolist())

    def residuals(x: Floats) -> Floats:
        error = (circuit(x).s(f, shunt=shunt) - s).ravel() / np.sqrt(f.size)
        return np.concatenate([error.real, error.imag, PRIOR_WEIGHT * (x - x0)])

    start = np.maximum(x0, 0.01)  # the solver moves slowly away from a bound
    return circuit(
        scipy.optimize.least_squares(
            residuals, start, bounds=(0, np.inf), gtol=1e-12, max_nfev=200
        ).x
    )
