"""A cascade's S-parameters with a tabulated difference added to them.

The difference is a field solver's or a measurement's response less the model's, at one design. The
sum goes through the evaluator again as a single two-port, between the real source and load.
"""

import numpy as np

from circuitopt.arrays import Numbers
from circuitopt.circuit.adjoint import Stack, Sweep
from circuitopt.circuit.chain import Chain, from_scattering, nonzero
from circuitopt.circuit.ports import Ports
from circuitopt.circuit.scattering import REFERENCE as REFERENCE
from circuitopt.loads.measured import Measured


def reference_ports(ports: Ports) -> Ports:
    """Return the same points with the reference impedance at both ends."""
    return Ports(ports.f, tuple(np.full_like(z, REFERENCE) for z in ports.impedances))


class Corrected:
    """A `model`, swept between the reference ports, with `difference` added to it."""

    def __init__(self, model: Sweep, difference: Measured, ports: Ports) -> None:
        ((d11, d12), (d21, d22)), _ = difference.at(ports.f)
        self._model = model
        self._s11, self._s22 = model.reflection + d11, model.mirrored.reflection + d22
        self._s12 = model.transmission * model.determinant + d12
        self._s21 = nonzero(model.transmission + d21)
        two_port = from_scattering(self._s11, self._s12, self._s21, self._s22, REFERENCE, REFERENCE)
        self._matrix = two_port.matrix
        self.sweep = Sweep([Stack([0], two_port)], ports, model.reflection.shape)

    def change(self, d11: Numbers, d_log_21: Numbers, d22: Numbers) -> Chain:
        """Return the change of its ABCD matrix, for changes of the model's S11, ln(S21) and S22."""
        s11, s22, d21 = self._s11, self._s22, d_log_21 * self._model.transmission
        d_loop = d21 * (self._s12 + self._model.determinant * self._s21)
        numerators = (
            d11 * (1 - s22) - (1 + s11) * d22 + d_loop,
            (d11 * (1 + s22) + (1 + s11) * d22 - d_loop) * REFERENCE,
            (-d11 * (1 - s22) - (1 - s11) * d22 - d_loop) / REFERENCE,
            -d11 * (1 + s22) + (1 - s11) * d22 + d_loop,
        )
        pairs = zip(numerators, self._matrix, strict=True)
        return Chain(*((numerator / 2 - entry * d21) / self._s21 for numerator, entry in pairs))
