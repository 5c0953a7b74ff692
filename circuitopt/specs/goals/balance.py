"""How nearly two nodes' voltages are equal in size and a given angle apart, and limits on that."""

import cmath
import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.chain import nonzero
from circuitopt.circuit.nodal.branches import GROUND, parse_node
from circuitopt.circuit.nodal.circuit import Circuit
from circuitopt.circuit.response import Response, Slopes
from circuitopt.errors import InputError, require_count
from circuitopt.specs.goal import Goal
from circuitopt.specs.measure import Magnitude, log_modulus_slopes
from circuitopt.units import loss_magnitude


@dataclass(frozen=True)
class Imbalance(Magnitude):
    """|V1 - V2 e^(j degrees)| / |V1 + V2 e^(j degrees)|, with a wave into a port counted from 0."""

    nodes: tuple[str, str]
    degrees: float
    port: int

    @property
    def name(self) -> str:
        """What a legend calls its curve."""
        return f"imbalance {self.where}"

    @property
    def where(self) -> str:
        """Its nodes in words, with the angle and the port unless they are the usual ones."""
        angle = "" if self.degrees == 180 else f" at {self.degrees:g} deg"
        driven = f" from port {self.port + 1}" if self.port else ""
        return f"of {self.nodes[0]} and {self.nodes[1]}{angle}{driven}"

    @property
    def ports(self) -> tuple[int, ...]:
        """The port that is driven."""
        return (self.port,)

    def values(self, response: Response) -> Floats:
        """Return the unwanted mode over the wanted one. With no voltage at all, that is 1."""
        unwanted, wanted = map(nonzero, self._modes(response))
        return np.asarray(np.abs(unwanted / wanted))

    def phasors(self, response: Response, slopes: Slopes) -> tuple[Numbers, Numbers]:
        """Return the complex ratio, which is smooth where its modulus has a null."""
        unwanted, wanted = map(nonzero, self._modes(response))
        (d_unwanted, d_wanted), ratio = self._modes(slopes), unwanted / wanted
        return ratio, (d_unwanted - ratio * d_wanted) / wanted

    def log_slopes(self, response: Response, slopes: Slopes) -> Floats:
        """Return the derivatives of its logarithm."""
        return log_modulus_slopes(*self.phasors(response, slopes))

    def extent(
        self, lowest: Sequence[float], highest: Sequence[float], limits: Sequence[float]
    ) -> tuple[float, float]:
        """Show the worst imbalance, and not the nulls."""
        return min([max(min(highest), -80), *limits]) - 15, max([*highest, *limits]) + 3

    def require_measurable(self, circuit: BaseCircuit, lo: float, hi: float) -> None:
        """Raise an error unless the circuit has both nodes, and they have voltages to ground."""
        if not isinstance(circuit, Circuit):
            raise InputError("a balance compares two named nodes; write the circuit as a Circuit")
        super().require_measurable(circuit, lo, hi)
        for node in self.nodes:
            circuit.require_voltage(node, "a balance")

    def _modes(self, of: Response | Slopes) -> tuple[Numbers, Numbers]:
        first, second = (of.voltage(node, self.port) for node in self.nodes)
        turned = second * cmath.exp(1j * math.radians(self.degrees))
        return first - turned, first + turned


@dataclass(frozen=True)
class Balance(Goal):
    """A goal for two nodes' voltages to be equal in size, and a given angle apart.

    The figure is 20 log10 of |V1 + V2 e^(j degrees)| / |V1 - V2 e^(j degrees)|. At 180 degrees that
    is a balun's common-mode rejection, and at 90 a quadrature hybrid's image rejection. 25 dB
    allows an error of 1 dB or of 6.4 degrees.

    Parameters
    ----------
    band, at_least, at_most, weight, hard, source, load
        As for `ReturnLoss`, in Hz and dB.
    nodes : (str, str)
        Two nodes of a `Circuit`. Their voltages are taken against ground.
    degrees : float, optional
        The angle by which the second is to lag the first; 180 by default.
    port : int, optional
        The port that is driven, counted from 1.

    Examples
    --------
    >>> import circuitopt as co
    >>> print(co.Balance("2.4-2.5 GHz", ("p", "n"), at_least=25))
    balance of p and n >= 25 dB over 2.4-2.5 GHz
    """

    nodes: tuple[str, str]
    degrees: float = field(default=180.0, kw_only=True)
    port: int = field(default=1, kw_only=True)

    is_loss = True

    def __post_init__(self) -> None:
        is_pair = isinstance(self.nodes, tuple | list) and len(self.nodes) == 2
        nodes = tuple(map(parse_node, self.nodes)) if is_pair else ()
        if len({*nodes} - {GROUND}) != 2:
            raise InputError(
                f'a balance needs two different nodes other than ground, such as ("p", "n"), not '
                f"{self.nodes!r:.40}"
            )
        if not (isinstance(self.degrees, numbers.Real) and math.isfinite(self.degrees)):
            raise InputError(f"a balance's degrees must be a number, not {self.degrees!r:.40}")
        object.__setattr__(self, "nodes", nodes)
        object.__setattr__(self, "degrees", float(self.degrees))
        object.__setattr__(self, "port", require_count("a balance's port", self.port))
        super().__post_init__()

    @property
    def name(self) -> str:
        """What an engineer calls the figure."""
        return f"balance {self.measure.where}"

    @property
    def measure(self) -> Imbalance:
        """What is limited."""
        return Imbalance(self.nodes, self.degrees, self.port - 1)

    def level(self, limit: float) -> float:
        """Return the unwanted mode over the wanted one, for a balance in dB."""
        return loss_magnitude(limit)
