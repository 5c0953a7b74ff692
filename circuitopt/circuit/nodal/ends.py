"""The ports' terminations, as the nodal equations see them."""

import numpy as np

from circuitopt.arrays import Numbers
from circuitopt.circuit.nodal.system import Stamps
from circuitopt.circuit.ports import Ports
from circuitopt.circuit.scattering import REFERENCE


class PortEnds:
    """What ends each port, at points of the given `shape`. Each array has a row for each port.

    There are `count` ends in all. Those after the ports' tie floating pieces to ground.
    """

    def __init__(self, ports: Ports, count: int, shape: tuple[int, ...]) -> None:
        z = np.full((count, *shape), REFERENCE, complex)
        for row, impedance in zip(z, ports.impedances, strict=False):
            row[:] = impedance
        z[z == 0] = 1e-30
        self.z, y = z, REFERENCE / z
        self.stamps = Stamps(((1 + y) / 2)[None, None], np.zeros(count, bool))
        #: The multiple of a unit current that makes 1 W available.
        self.drives: Numbers = 2 * np.sqrt(np.maximum(z.real, 0)) * y
        #: The reflection of a short.
        self.shorted: Numbers = -z.conj() / z
        self._own = 2 * z.real / z * y  # this holds for a negative resistance too

    def coupling(self, to: int, source: int) -> Numbers:
        """Return the S-parameter for each volt that a unit current at `source` makes at `to`."""
        if to == source:
            return np.asarray(self._own[to])
        return np.asarray(self.drives[source] * self.drives[to] / (2 * REFERENCE))
