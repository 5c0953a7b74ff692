"""What a design is asked to do. It travels with the design through every later step."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.cascade import Cascade, measured_data, terminations, uses
from circuitopt.circuit.element import Element
from circuitopt.circuit.variables import QUANTITIES
from circuitopt.errors import InputError, require_positive
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.goals import Goal, goal_criteria, is_pass_band
from circuitopt.units import Band

ToleranceLike: TypeAlias = float | Mapping[Any, float]


@dataclass(frozen=True)
class Specification:
    """The objective, and the goals to report on.

    The objective is the worst |rho| over `bands` or at `frequencies`, or the worst transducer
    gain there if `by_gain`. With neither, it is the smallest weighted margin of the `goals`. With
    `tolerance`, a fraction for each quantity's key, it is taken at the worst corner.
    """

    bands: tuple[Band, ...] = ()
    frequencies: tuple[float, ...] = ()
    goals: tuple[Goal, ...] = ()
    by_gain: bool = False
    tolerance: Mapping[str, float] | None = None

    @property
    def criteria(self) -> list[Criterion]:
        """The error functions whose maximum is the objective."""
        if self.bands or self.frequencies:
            return [self.shortfall if self.by_gain else self.reflection]
        heaviest = max(goal.weight for goal in self.goals)
        return [c for goal in self.goals for c in goal_criteria(goal, goal.weight / heaviest)]

    @property
    def is_plain(self) -> bool:
        """Whether the objective is simply the nominal circuit's worst |rho|."""
        return bool(self.bands or self.frequencies) and not self.by_gain and not self.tolerance

    @property
    def all_bands(self) -> tuple[Band, ...]:
        """Every band that matters, ascending; for samples, their span."""
        span = [Band(min(self.frequencies), max(self.frequencies))] if self.frequencies else []
        return tuple(sorted({*self.bands, *span, *(b for goal in self.goals for b in goal.bands)}))

    @property
    def pass_bands(self) -> tuple[Band, ...]:
        """Where a small reflection is wanted: all the bands but the goals' stop bands."""
        wanted = sorted({b for goal in self.goals if is_pass_band(goal) for b in goal.bands})
        return self.bands or tuple(wanted) or self.all_bands

    @property
    def span(self) -> Band:
        """From the lowest edge to the highest."""
        return Band(self.all_bands[0].lo, max(band.hi for band in self.all_bands))

    @property
    def centre(self) -> float:
        """Midway between the outermost edges of the pass bands, in Hz; 1 Hz for DC alone.

        Elements are described and strips are synthesised here, which needs a wavelength.
        """
        edges = [edge for band in self.pass_bands for edge in band]
        return (min(edges) + max(edges)) / 2 or 1.0

    @property
    def reflection(self) -> Criterion:
        """|rho| over the pass bands or at the samples."""
        return Criterion(
            "reflection", () if self.frequencies else self.pass_bands, self.frequencies
        )

    @property
    def shortfall(self) -> Criterion:
        """sqrt(1 - gain) over the pass bands or at the samples."""
        return Criterion("shortfall", self.reflection.bands, self.frequencies)

    def check(self, circuit: Cascade) -> None:
        """Raise an error unless the circuit's data covers every band, and is passive there."""
        for band in self.all_bands:
            for data in measured_data(circuit):
                data.require_cover(*band)
        for end in terminations(circuit):
            if self.frequencies:
                end.require_passive(np.sort(self.frequencies))
                continue
            for lo, hi in self.all_bands:
                inner = np.linspace(lo, hi, 101) if end.measured is None else end.measured.f
                inner = inner[(inner > lo) & (inner < hi)]
                end.require_passive(np.r_[lo, inner, hi])


def quantity_key(kind: Any) -> str:
    """Return the key of the quantity that `kind` names: "C", "capacitance" or `ShuntC`."""
    if isinstance(kind, type) and issubclass(kind, Element) and len(kind.parameters) == 1:
        return next(iter(kind.parameters.values())).key
    for quantity in QUANTITIES:
        if str(kind).lower() in (quantity.key.lower(), quantity.name):
            return quantity.key
    keys = ", ".join(f'"{quantity.key}"' for quantity in QUANTITIES)
    raise InputError(f"{kind!r} is not a kind of variable; use one of {keys}")


def parse_tolerance(tolerance: ToleranceLike) -> dict[str, float]:
    """Return a relative tolerance for each quantity's key."""
    if not isinstance(tolerance, Mapping):
        tolerance = dict.fromkeys([quantity.key for quantity in QUANTITIES], tolerance)
    parsed: dict[str, float] = {}
    for kind, given in tolerance.items():
        key, fraction = quantity_key(kind), require_positive("a tolerance", given, or_zero=True)
        if fraction >= 1:
            raise InputError(
                f"a tolerance must be below 1, not {given}; write 0.05, or 5% in a flag"
            )
        if parsed.setdefault(key, fraction) != fraction:
            raise InputError(f'there are two tolerances for "{key}"; give one for each kind')
    return parsed


def spreads(circuit: Cascade, tolerance: Mapping[str, float] | None) -> Floats:
    """Return each variable's relative tolerance."""
    table = tolerance or {}
    return np.array([table.get(places[0].quantity.key, 0.0) for places in uses(circuit).values()])


def require_spread(circuit: Cascade, tolerance: Mapping[str, float] | None) -> None:
    """Raise an error if there is a tolerance, but no variable that it applies to."""
    if tolerance is not None and not spreads(circuit, dict.fromkeys(tolerance, 1.0)).any():
        kinds = ", ".join(sorted({f'"{at[0].quantity.key}"' for at in uses(circuit).values()}))
        cure = f"give one for {kinds}" if kinds else "only a Var has a tolerance, and there is none"
        raise InputError(f"the tolerance applies to none of the circuit's variables; {cure}")
