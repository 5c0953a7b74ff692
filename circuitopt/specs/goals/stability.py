"""The stability factor mu, and limits on it.

    mu = (1 - |S11|^2) / (|S22 - conj(S11) (S11 S22 - S12 S21)| + |S12 S21|)

A two-port is stable with every passive source and load if and only if mu is above 1
(M.L. Edwards and J.H. Sinsky, IEEE Trans. MTT 40, 1992, 2303-2311).
"""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.power import greatest_gain
from circuitopt.circuit.response import Response, Slopes
from circuitopt.circuit.terminations import LoadLike, TerminationLike
from circuitopt.specs.goal import Goal
from circuitopt.specs.measure import Level

#: Where a network reflects everything, mu is 0 / 0. Adding this to both sides makes it 1 there,
#: and never moves it across 1.
_REGULARISER = 1e-6
#: A well matched one-way amplifier has an infinite mu. Past this size it makes no difference.
_LARGEST = 1e3


class StabilityFactor(Level):
    """Edwards and Sinsky's mu, between the first two ports."""

    stiffness = 10.0  # a tenth of mu costs about a dB of gain

    @property
    def name(self) -> str:
        """What a legend calls its curve."""
        return "μ"

    @property
    def title(self) -> str:
        """What an axis calls it."""
        return "Stability factor μ"

    def values(self, response: Response) -> Floats:
        """Return mu."""
        numerator, denominator, _, _ = _terms(response)
        return np.asarray((numerator / denominator).clip(-_LARGEST, _LARGEST))

    def slopes(self, response: Response, slopes: Slopes) -> Floats:
        """Return the derivatives of mu."""
        s11, s22, d11 = response.s(0, 0), response.s(1, 1), slopes.s(0, 0)
        numerator, denominator, loop, offset = _terms(response)
        d_numerator, d_log_loop = (
            -2 * (s11.conj() * d11).real,
            slopes.log_s(1, 0) + slopes.log_s(0, 1),
        )
        d_offset = (
            slopes.s(1, 1) * (1 - np.abs(s11) ** 2)
            + s22 * d_numerator
            + loop * (d11.conj() + s11.conj() * d_log_loop)
        )
        d_denominator = (np.exp(-1j * np.angle(offset)) * d_offset).real
        d_denominator += np.abs(loop) * d_log_loop.real
        return np.asarray((d_numerator - numerator / denominator * d_denominator) / denominator)

    def extent(
        self, lowest: Sequence[float], highest: Sequence[float], limits: Sequence[float]
    ) -> tuple[float, float]:
        """Show where mu is least. It may grow without bound where nothing is at risk."""
        return super().extent(lowest, [min(max(highest), max(*lowest, 1) + 1)], limits)


def _terms(response: Response) -> tuple[Floats, Floats, Numbers, Numbers]:
    """Return mu's numerator and denominator, S12 S21, and the first term of that denominator."""
    s11, s22 = response.s(0, 0), response.s(1, 1)
    accepted, loop = 1 - np.abs(s11) ** 2, response.s(1, 0) * response.s(0, 1)
    offset = s22 * accepted + s11.conj() * loop
    return accepted + _REGULARISER, np.abs(offset) + np.abs(loop) + _REGULARISER, loop, offset


@dataclass(frozen=True, kw_only=True)
class Stability(Goal):
    """A goal for the stability factor mu: above 1, no passive source or load makes it oscillate.

    Parameters
    ----------
    band : (float, float), str, or a list of them
        In Hz or as text. Give all that the transistor's data covers, not just the pass band.
    at_least : float, optional
        The least mu; 1 by default. The goal's margin is in mu, not in dB.
    hard : bool, optional
        True by default: mu is held, and the other goals get the best margin that then remains.
    source, load : float, optional
        The reference impedances, in ohms; 50 by default.

    Examples
    --------
    >>> import circuitopt as co
    >>> print(co.Stability("1-3 GHz"))
    stability factor mu >= 1 over 1-3 GHz, hard
    """

    at_least: float | None = 1.0
    hard: bool = True
    source: TerminationLike | None = 50.0
    load: LoadLike | None = 50.0
    #: Added to the limits. A network that reflects everything has a mu of 1 whatever is inside it,
    #: which must not pass.
    reserve: float = field(default=1e-7, repr=False, compare=False)

    unit = ""

    @property
    def name(self) -> str:
        """What an engineer calls the figure."""
        return "stability factor mu"

    @property
    def measure(self) -> StabilityFactor:
        """What is limited."""
        return StabilityFactor()

    def level(self, limit: float) -> float:
        """Return the mu that is held, for a limit."""
        return limit + self.reserve

    def suited_to(self, circuit: BaseCircuit) -> Self:
        """Let a passive circuit pass. It cannot oscillate, though without loss its mu is just 1."""
        is_sure = self.at_least == 1 and greatest_gain(circuit.elements, self.bands) < 1 + 1e-9
        return dataclasses.replace(self, reserve=-1e-5 if is_sure else Stability.reserve)

    def _terminations_in_words(self) -> list[str]:
        return []  # whether mu is above 1 does not depend on them
