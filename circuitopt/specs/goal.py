"""What every kind of goal has in common: a measure, a band and limits."""

import math
import numbers
from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import ClassVar

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.terminations import LoadLike, Termination, TerminationLike, parse_load
from circuitopt.errors import InputError, require_positive
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.measure import Measure
from circuitopt.units import Band, BandLike, parse_bands

#: Double precision resolves no more than this, in dB.
MAX_DB = 300.0
#: A wave that is held at least 3 dB down is stopped, and one held above that is reflected.
HALF_POWER = 10 ** (-3 / 20)


@dataclass(frozen=True)
class Goal(ABC):
    """Limits on one figure of a circuit, over a band."""

    band: BandLike
    _: KW_ONLY
    at_least: float | None = None
    at_most: float | None = None
    weight: float = 1.0
    hard: bool = False
    source: TerminationLike | None = None
    load: LoadLike | None = None

    unit: ClassVar[str] = " dB"
    #: Whether the figure falls as the measure rises.
    is_loss: ClassVar[bool] = False
    may_be_negative: ClassVar[bool] = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "band", parse_bands(self.band))
        object.__setattr__(self, "weight", require_positive("a goal's weight", self.weight))
        if not isinstance(self.hard, bool):
            raise InputError(f"hard must be True or False, not {self.hard!r}")
        if self.at_least is None and self.at_most is None:
            raise InputError(f"{type(self).__name__} needs at_least= or at_most=, in dB")
        for side in "at_least", "at_most":
            if (given := getattr(self, side)) is not None:
                object.__setattr__(self, side, self._checked_limit(side, given))
        if self.at_least is not None and self.at_most is not None and self.at_least > self.at_most:
            raise InputError(f"the goal '{self}' contradicts itself; swap at_least and at_most")
        _ = self.criteria  # reads any files now, so that a fault shows where it was made

    def _checked_limit(self, side: str, given: object) -> float:
        label = f"the {self.name}{self.unit and ' in dB'} ({side})"
        if self.may_be_negative and isinstance(given, numbers.Real) and math.isfinite(given):
            limit = float(given)
        else:
            limit = require_positive(label, given, or_zero=True)
        if abs(limit) > MAX_DB:
            raise InputError(f"{side}={limit:g} is past the limit of {MAX_DB:g} dB")
        return limit

    @property
    @abstractmethod
    def name(self) -> str:
        """What an engineer calls the figure."""

    @property
    @abstractmethod
    def measure(self) -> Measure:
        """What is limited."""

    def level(self, limit: float) -> float:
        """Return the measure's value at which the goal's figure is `limit`."""
        return limit

    @property
    def is_pass_band(self) -> bool:
        """Whether it asks for power to get through."""
        return False

    @property
    def is_stop_band(self) -> bool:
        """Whether it asks for at least half of the power to be kept from the load."""
        return False

    @cached_property
    def bands(self) -> tuple[Band, ...]:
        """The goal's bands, as (lo, hi) in Hz."""
        return parse_bands(self.band)

    @cached_property
    def criteria(self) -> tuple[Criterion, ...]:
        """An error function for each of the goal's limits, which is at most 1 where that holds."""
        source = None if self.source is None else Termination(self.source, "goal's source")
        load = None if self.load is None else parse_load(self.load)
        return tuple(
            Criterion(
                self.measure,
                self.bands,
                limit=self.level(limit),
                power=-side if self.is_loss else side,
                source=source,
                load=load,
            )
            for side, limit in ((-1, self.at_least), (1, self.at_most))
            if limit is not None
        )

    @property
    def has_own_terminations(self) -> bool:
        """Whether it is measured with another source or load than the circuit's."""
        return self.source is not None or self.load is not None

    def terminated(self, circuit: BaseCircuit) -> BaseCircuit:
        """Return the circuit between the source and the load for which the goal is meant."""
        return self.criteria[0].terminated(circuit)

    def limits_in_words(self, at_least: str = ">=", at_most: str = "<=") -> list[str]:
        """Return each limit as text, such as ">= 20 dB", in the order of `criteria`."""
        sides = (at_least, self.at_least), (at_most, self.at_most)
        return [f"{sign} {limit:g}{self.unit}" for sign, limit in sides if limit is not None]

    def _terminations_in_words(self) -> list[str]:
        ends = {"source": self.criteria[0].source, "load": self.criteria[0].load}
        return [f"{role} {end}" for role, end in ends.items() if end is not None]

    def __str__(self) -> str:
        where = "at" if all(lo == hi for lo, hi in self.bands) else "over"
        limits, bands = " and ".join(self.limits_in_words()), ", ".join(map(str, self.bands))
        words = [f"{self.name} {limits} {where} {bands}", *self._terminations_in_words()]
        words += [f"weight {self.weight:g}"] if self.weight != 1 else []
        return ", ".join(words + ["hard"] * self.hard)
