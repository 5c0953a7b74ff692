"""How wide a match at one frequency is."""

import numpy as np

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.terminations import Termination
from circuitopt.units import Band, loss_magnitude, overlap

#: The bandwidth is taken at this return loss, in dB.
RETURN_LOSS = 10.0
#: It is looked for from 0 Hz up to this multiple of the frequency.
HIGHEST = 3.0
_OFFSETS = np.r_[0, np.geomspace(1e-6, 1, 300)]


def bandwidth(circuit: BaseCircuit, f: float, return_loss: float = RETURN_LOSS) -> float:
    """Return the width, in Hz, of the stretch about `f` Hz that has `return_loss` dB.

    It ends where the circuit's data does. A termination that is known at `f` alone, or is a
    function, is taken to keep its impedance there.
    """
    ends = [
        end._replace(states=tuple(_known_around(state, f) for state in end.states))
        for end in circuit.terminations.by_port
    ]
    circuit = circuit.between(circuit.terminations.with_ends(ends))
    spans, level = [data.span for data in circuit.measured_data], loss_magnitude(return_loss)
    known = overlap([Band(0.0, HIGHEST * f), *spans])
    width = 0.0
    for end in min(f, known.lo), max(f, known.hi):
        rho = np.abs(np.atleast_2d(circuit.reflection(f + (end - f) * _OFFSETS))).max(axis=0)
        last = int(np.argmax(rho > level)) if (rho > level).any() else rho.size
        crossing = slice(max(last - 1, 0), last + 1)
        width += abs(end - f) * float(np.interp(level, rho[crossing], _OFFSETS[crossing]))
    return width


def _known_around(end: Termination, f: float) -> Termination:
    if end.measured is not None and end.measured.f.size > 1:
        return end
    return Termination(complex(end.impedance(np.array([f]))[0]), end.role)
