"""A fixed, measured two-port."""

import os
import warnings
from dataclasses import dataclass
from functools import cached_property

import skrf

from circuitopt.arrays import Floats, Values
from circuitopt.circuit.chain import TwoPort, from_scattering
from circuitopt.circuit.description import Description
from circuitopt.circuit.element import Element
from circuitopt.loads import read_two_port
from circuitopt.loads.fillers import one_path_fault
from circuitopt.loads.measured import Measured


@dataclass(frozen=True, eq=False, init=False)
class Block(Element):
    """A fixed two-port, such as a measured switch, connector or amplifier.

    Parameters
    ----------
    network : skrf.Network, or the path of a Touchstone file
        A two-port, with port 1 towards the source; it need not be reciprocal. It is copied. S is
        interpolated linearly between its frequencies, and never extrapolated. Its noise data, if
        it has any, is kept.
    """

    network: skrf.Network

    __eq__, __hash__ = object.__eq__, object.__hash__

    def __init__(self, network: skrf.Network | str | os.PathLike[str]) -> None:
        if isinstance(network, str | os.PathLike):
            network = read_two_port(network)
        object.__setattr__(self, "network", network)
        object.__setattr__(self, "network", self.measured.network(self.network.name))
        if fault := one_path_fault(self.measured.s):  # a file with this fault is refused
            warnings.warn(f"{self.measured.name} looks incomplete: {fault}", stacklevel=2)

    @cached_property
    def measured(self) -> Measured:
        """The network's data."""
        return Measured(self.network, 2, "the two-port")

    def two_port(self, f: Floats, *values: Values) -> TwoPort:
        """Return the ABCD matrix of the interpolated S-parameters."""
        ((s11, s12), (s21, s22)), (r1, r2) = self.measured.at(f)
        return from_scattering(s11, s12, s21, s22, r1, r2)

    def describe(self, f: float) -> Description:
        """Return the network's name."""
        return Description(self.measured.name)
