"""What every kind of goal has in common: a measure, a band and limits."""

import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.terminations import LoadLike, Termination, TerminationLike, parse_load
from circuitopt.errors import InputError, require_positive
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.measure import Amount, Measure
from circuitopt.units import Band, BandLike, format_si, loss_db, parse_bands, si_prefix

#: Double precision resolves no more than this, in dB.
MAX_DB = 300.0
#: A wave that is held at least 3 dB down is stopped, and one held above that is reflected.
HALF_POWER = 10 ** (-3 / 20)
#: A goal that is missed by less than this, in dB, is missed by rounding alone.
MARGIN_ROUNDING = 1e-9


def holds(margin: float) -> bool:
    """Whether a goal with this margin, in dB, is met."""
    return margin >= -MARGIN_ROUNDING


class Limit(NamedTuple):
    """One limit of a goal, as the user gave it, and the `kind` of error function that it makes.

    `label` says what is limited, if that is not the goal's own figure.
    """

    measure: Measure
    value: float
    is_upper: bool
    label: str = ""
    kind: type[Criterion] = Criterion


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

    #: The fields that hold limits; and their unit, unless the measure is an amount with its own.
    limit_names: ClassVar[tuple[str, ...]] = "at_least", "at_most"
    unit: ClassVar[str] = " dB"
    #: Whether the figure falls as the measure rises.
    is_loss: ClassVar[bool] = False
    may_be_negative: ClassVar[bool] = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "band", parse_bands(self.band))
        object.__setattr__(self, "weight", require_positive("a goal's weight", self.weight))
        if not isinstance(self.hard, bool):
            raise InputError(f"hard must be True or False, not {self.hard!r}")
        if all(getattr(self, side) is None for side in self.limit_names):
            *others, last = (f"{side}=" for side in self.limit_names)
            raise InputError(f"{type(self).__name__} needs a limit: {', '.join(others)} or {last}")
        for side in self.limit_names:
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
            limit.kind(
                limit.measure,
                self.bands,
                limit=self.level(limit.value),
                power=1 if limit.is_upper != self.is_loss else -1,
                source=source,
                load=load,
            )
            for limit in self._limits()
        )

    def _limits(self) -> Iterator[Limit]:
        for value, is_upper in (self.at_least, False), (self.at_most, True):
            if value is not None:
                yield Limit(self.measure, value, is_upper)

    @property
    def has_own_terminations(self) -> bool:
        """Whether it is measured with another source or load than the circuit's."""
        return self.source is not None or self.load is not None

    def suited_to(self, circuit: BaseCircuit) -> Self:
        """Return the goal as it applies to circuits with the same kinds of element as this one."""
        return self

    def terminated(self, circuit: BaseCircuit) -> BaseCircuit:
        """Return the circuit between the source and the load for which the goal is meant."""
        return self.criteria[0].terminated(circuit)

    def limits_in_words(self, at_least: str = ">=", at_most: str = "<=") -> list[str]:
        """Return each limit as text, such as ">= 20 dB", in the order of `criteria`."""
        return [
            f"{limit.label} {at_most if limit.is_upper else at_least} ".lstrip()
            + (
                format_si(limit.value, limit.measure.unit)
                if isinstance(limit.measure, Amount)
                else f"{limit.value:g}{self.unit}"
            )
            for limit in self._limits()
        ]

    def margin_in_words(self, errors: Sequence[float]) -> str:
        """Return the least margin in its own unit, given the largest error of each criterion."""
        error, limit = max(zip(errors, self._limits(), strict=True), key=lambda pair: pair[0])
        if not isinstance(limit.measure, Amount):
            return f"{loss_db(error):+z.3f}{self.unit}"
        return ("+" if holds(loss_db(error)) else "-") + self._distance(error, limit)

    def misses_in_words(self, errors: Sequence[float]) -> str:
        """Say by how much each of the limits is missed that is."""
        pairs = zip(errors, self._limits(), strict=True)
        return " and ".join(self._distance(*pair) for pair in pairs if not holds(loss_db(pair[0])))

    def _distance(self, error: float, limit: Limit) -> str:
        if not isinstance(measure := limit.measure, Amount):
            return f"{abs(loss_db(error)):.3g}{self.unit}"
        size = abs(
            measure.value_at(error if limit.is_upper else 1 / error, limit.value) - limit.value
        )
        words = format_si(float(f"{size:.3g}"), measure.unit)
        if holds(loss_db(error)) and size < 1e-5 * limit.value:  # it is held at its limit
            words = f"0 {si_prefix(limit.value)[1]}{measure.unit}"
        return f"{words} of {limit.label}" if limit.label and len(self.criteria) > 1 else words

    def _terminations_in_words(self) -> list[str]:
        ends = {"source": self.criteria[0].source, "load": self.criteria[0].load}
        return [f"{role} {end}" for role, end in ends.items() if end is not None]

    def __str__(self) -> str:
        where = "at" if all(lo == hi for lo, hi in self.bands) else "over"
        limits, bands = " and ".join(self.limits_in_words()), ", ".join(map(str, self.bands))
        words = [f"{self.name} {limits} {where} {bands}", *self._terminations_in_words()]
        words += [f"weight {self.weight:g}"] if self.weight != 1 else []
        return ", ".join(words + ["hard"] * self.hard)
