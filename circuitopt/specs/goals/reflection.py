"""The reflection at a port, and limits on it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.response import Response, Slopes
from circuitopt.errors import require_count
from circuitopt.specs.goal import HALF_POWER, Goal
from circuitopt.specs.measure import Magnitude, log_modulus_slopes
from circuitopt.units import loss_magnitude

#: An axis follows the worst reflection down to the first of these, in dB, and shows so much more.
DEEPEST, BELOW_WORST = -45.0, 15.0


@dataclass(frozen=True)
class Reflection(Magnitude):
    """|rho| at a port, which is counted from 0."""

    port: int = 0

    ceiling = 1.0

    @property
    def name(self) -> str:
        """What a legend calls its curve."""
        return _at_port("reflection", self.port + 1)

    @property
    def ports(self) -> tuple[int, ...]:
        """Its one port."""
        return (self.port,)

    def values(self, response: Response) -> Floats:
        """Return |rho|."""
        return np.abs(response.s(self.port, self.port))

    def log_slopes(self, response: Response, slopes: Slopes) -> Floats:
        """Return the derivatives of ln |rho|."""
        return log_modulus_slopes(response.s(self.port, self.port), slopes.s(self.port, self.port))

    def phasors(self, response: Response, slopes: Slopes) -> tuple[Numbers, Numbers]:
        """Return rho without the transmission's phase.

        What is left is nearly the characteristic polynomial, so its linearisation holds far
        longer, most of all at low ripple.
        """
        rho, d_rho = response.s(self.port, self.port), slopes.s(self.port, self.port)
        if not isinstance(d_phase := slopes.phase, np.ndarray):
            return rho, d_rho  # without its derivatives, the turn would pose as curvature
        turn = response.phase.conj()
        return rho * turn, (d_rho - 1j * rho * d_phase) * turn

    def extent(
        self, lowest: Sequence[float], highest: Sequence[float], limits: Sequence[float]
    ) -> tuple[float, float]:
        """Show the worst reflections, and not the nulls."""
        return min([max(min(highest), DEEPEST), *limits]) - BELOW_WORST, max(*highest, 0.0)


@dataclass(frozen=True)
class ReturnLoss(Goal):
    """A goal for the return loss, -20 log10 |rho|.

    Parameters
    ----------
    band : (float, float), str, or a list of them
        Where the goal applies, in Hz or as text such as ``"0-1 GHz"``.
    at_least, at_most : float, optional
        The limits, in dB; one or both.
    weight : float, optional
        Multiplies this goal's margin in dB. The optimiser maximises the smallest weighted margin,
        so a heavier goal is missed by less, or met with less to spare.
    hard : bool, optional
        Hold this goal as a constraint, and maximise the margin of the others. Beside a band to
        match, every goal is hard.
    source, load : complex, skrf.Network, path or callable, optional
        In place of the circuit's own, for this goal alone: at a harmonic that was not measured.
    port : int, optional
        Counted from 1. In a cascade, 1 is the source's side and 2 the load's.

    Examples
    --------
    >>> import circuitopt as co
    >>> print(co.ReturnLoss("0-1 GHz", at_least=20))
    return loss >= 20 dB over 0-1 GHz
    """

    port: int = field(default=1, kw_only=True)

    is_loss = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "port", require_count("a return loss's port", self.port))
        super().__post_init__()

    @property
    def name(self) -> str:
        """What an engineer calls the figure."""
        return _at_port("return loss", self.port)

    @property
    def measure(self) -> Reflection:
        """What is limited."""
        return Reflection(self.port - 1)

    def level(self, limit: float) -> float:
        """Return |rho| for a return loss in dB."""
        return loss_magnitude(limit)

    @property
    def is_pass_band(self) -> bool:
        """Whether it asks for power to get through."""
        return self.at_least is not None

    @property
    def is_stop_band(self) -> bool:
        """Whether it asks for at least half of the power to be reflected."""
        return self.at_most is not None and self.level(self.at_most) >= HALF_POWER


def _at_port(name: str, port: int) -> str:
    return {1: name, 2: f"output {name}"}.get(port, f"{name} at port {port}")
