"""A fixed, measured network."""

import os
import warnings
from dataclasses import dataclass
from functools import cached_property

import skrf

from circuitopt import loads
from circuitopt.arrays import Floats, Values
from circuitopt.circuit.chain import TwoPort, from_scattering
from circuitopt.circuit.description import Description
from circuitopt.circuit.element import Element
from circuitopt.circuit.scattering import Scattering, fixed, renormalised
from circuitopt.loads.fillers import one_path_fault
from circuitopt.loads.measured import Measured


@dataclass(frozen=True, eq=False, init=False)
class Block(Element):
    """A fixed network, such as a measured switch, amplifier or pair of antennas.

    Parameters
    ----------
    network : skrf.Network, or the path of a Touchstone file
        In a `Cascade` it is a two-port, with port 1 towards the source. In a `Circuit` it has any
        number of ports, and a node for each. It need not be reciprocal, and is copied. S is
        interpolated linearly between its frequencies, and never extrapolated. Its noise data, if
        it has any, is kept.
    """

    network: skrf.Network

    __eq__, __hash__ = object.__eq__, object.__hash__

    def __init__(self, network: skrf.Network | str | os.PathLike[str]) -> None:
        if isinstance(network, str | os.PathLike):
            network = loads.read_network(network)
        object.__setattr__(self, "network", network)
        object.__setattr__(self, "network", self.measured.network(self.network.name))
        if fault := one_path_fault(self.measured.s):  # a file with this fault is refused
            warnings.warn(f"{self.measured.name} looks incomplete: {fault}", stacklevel=2)

    @cached_property
    def measured(self) -> Measured:
        """The network's data."""
        return Measured(self.network, None, "the block")

    def two_port(self, f: Floats, *values: Values) -> TwoPort:
        """Return the ABCD matrix of the interpolated S-parameters."""
        ((s11, s12), (s21, s22)), (r1, r2) = self.measured.at(f)
        return from_scattering(s11, s12, s21, s22, r1, r2)

    def scattering(self, f: Floats, *values: Values) -> Scattering:
        """Return the interpolated S-parameters, in 50 ohm."""
        return fixed(renormalised(*self.measured.at(f)))

    @property
    def port_count(self) -> int:
        """The number of the network's ports."""
        return self.measured.ports

    def describe(self, f: float) -> Description:
        """Return the network's name."""
        return Description(self.measured.name if self.network.name else "S-parameters")
