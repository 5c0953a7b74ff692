"""The voltage, the current and the heat that the parts have to stand, and limits on them."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from circuitopt.arrays import Floats, Values
from circuitopt.circuit.dual import Dual
from circuitopt.circuit.interior import Interior
from circuitopt.circuit.response import Response, Slopes
from circuitopt.circuit.stress import Stress
from circuitopt.errors import InputError, require_positive
from circuitopt.specs.goal import Goal, Limit
from circuitopt.specs.measure import Amount
from circuitopt.units import format_si

Kind: TypeAlias = Literal["volts", "amps", "watts"]

#: What each kind of stress is called, and its unit.
KINDS: dict[Kind, tuple[str, str]] = {
    "volts": ("peak voltage", "V"),
    "amps": ("RMS current", "A"),
    "watts": ("dissipation", "W"),
}
#: For each watt available, a part that has less than this of any stress has rounding errors alone.
LEAST_STRESS = 1e-11


@dataclass(frozen=True)
class PartStress(Amount):
    """One kind of stress, with `power` W available at the first port.

    It is that of whichever part has the most.
    """

    kind: Kind
    power: float

    @property
    def name(self) -> str:
        """What a legend calls its curve."""
        return f"greatest {KINDS[self.kind][0]}"

    @property
    def unit(self) -> str:
        """Volts, amps or watts."""
        return KINDS[self.kind][1]

    @property
    def ports(self) -> tuple[int, ...]:
        """The one that is driven."""
        return (0,)

    def ratios(self, values: Values, limit: float) -> Floats:
        """Divide by the limit. Of watts take the root, so that a margin's dB are those of power."""
        ratios = super().ratios(values, limit)
        return np.sqrt(ratios) if self.kind == "watts" else ratios

    def value_at(self, ratio: float, limit: float) -> float:
        """Return the value that has a `ratio` to a limit."""
        return limit * (ratio**2 if self.kind == "watts" else ratio)

    def values(self, response: Response) -> Floats:
        """Return the peak volts, the RMS amps or the watts."""
        interior = response.interior()
        return self._size(functools.reduce(Dual.maximum, self._per_watt(interior)), interior)

    def log_slopes(self, response: Response, slopes: Slopes) -> Floats:
        """Return the derivatives of the ratio's logarithm, for the part with the most stress."""
        interior = response.interior(with_slopes=True)
        greatest = functools.reduce(Dual.maximum, self._per_watt(interior))
        return interior.jacobian(greatest / (2 * greatest.value))

    def branches(self, response: Response, slopes: Slopes) -> list[tuple[Floats, Floats]]:
        """Return the values and the slopes of each part. At an optimum, several often tie."""
        interior = response.interior(with_slopes=True)
        return [
            (self._size(each, interior), interior.jacobian(each / (2 * each.value)))
            for each in self._per_watt(interior)
        ]

    def _per_watt(self, interior: Interior) -> list[Dual]:
        """Return each part's mean square, or its dissipation, for one watt available."""
        found = interior.stresses() or [Stress(Dual(0.0), Dual(0.0), Dual(0.0))]
        return [each[list(KINDS).index(self.kind)].maximum(LEAST_STRESS) for each in found]

    def _size(self, per_watt: Dual, interior: Interior) -> Floats:
        return at_power(self.kind, np.broadcast_to(per_watt.value, interior.shape), self.power)


def at_power(kind: Kind, per_watt: Floats, power: float) -> Floats:
    """Return peak volts, RMS amps or watts, from a mean square or a loss for one watt available."""
    scaled = power * per_watt
    return scaled if kind == "watts" else np.sqrt(2 * scaled if kind == "volts" else scaled)


@dataclass(frozen=True, kw_only=True)
class Rating(Goal):
    """A goal that no part is to arc or burn. `Design.stress` gives the same figures part by part.

    Parameters
    ----------
    band : (float, float), str, or a list of them
        Where the power is sent, in Hz or as text.
    power : float
        What the source has available, in W.
    volts, amps, watts : float, optional
        The most that any one part may have: peak volts across it, RMS amps through it, and watts
        dissipated in it. Give one or more.
    hard : bool, optional
        True by default: the ratings are held, and other goals get the best margin that remains.
    weight, source, load
        As for `ReturnLoss`. The margin is by how many dB the power could rise; the design's table
        gives it in volts, amps or watts.

    Examples
    --------
    >>> import circuitopt as co
    >>> print(co.Rating("7-7.2 MHz", power=100, volts=500, amps=3))
    each part <= 500 V and <= 3 A over 7-7.2 MHz, with 100 W, hard
    """

    power: float
    volts: float | None = None
    amps: float | None = None
    watts: float | None = None
    hard: bool = True

    limit_names = tuple(KINDS)

    def __post_init__(self) -> None:
        if self.at_least is not None or self.at_most is not None:
            raise InputError("a Rating's limits are volts=, amps= and watts=")
        object.__setattr__(self, "power", require_positive("the power in W", self.power))
        super().__post_init__()

    def _checked_limit(self, side: str, given: object) -> float:
        return require_positive(f"a Rating's {side}", given)

    @property
    def name(self) -> str:
        """What the limits apply to."""
        return "each part"

    @property
    def measure(self) -> PartStress:
        """The first kind of stress that is limited."""
        return PartStress(next(k for k in KINDS if getattr(self, k) is not None), self.power)

    def _limits(self) -> Iterator[Limit]:
        for kind in KINDS:
            if (limit := getattr(self, kind)) is not None:
                yield Limit(PartStress(kind, self.power), limit, True)

    def _terminations_in_words(self) -> list[str]:
        return [f"with {format_si(self.power, 'W')}", *super()._terminations_in_words()]
