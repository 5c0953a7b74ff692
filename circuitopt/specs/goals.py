"""Limits on return loss and insertion loss."""

from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, Literal

from circuitopt.errors import InputError, require_positive
from circuitopt.specs.criteria import Criterion
from circuitopt.units import Band, BandLike, loss_magnitude, parse_bands

#: Double precision resolves no more than this, in dB.
MAX_DB = 300.0


@dataclass(frozen=True)
class Goal:
    """Limits in dB on a loss, over a band."""

    band: BandLike
    _: KW_ONLY
    at_least: float | None = None
    at_most: float | None = None
    weight: float = 1.0

    response: ClassVar[Literal["reflection", "transmission"]]
    name: ClassVar[str]

    def __post_init__(self) -> None:
        object.__setattr__(self, "band", parse_bands(self.band))
        object.__setattr__(self, "weight", require_positive("a goal's weight", self.weight))
        if self.at_least is None and self.at_most is None:
            raise InputError(f"{type(self).__name__} needs at_least= or at_most=, in dB")
        for side in "at_least", "at_most":
            if (given := getattr(self, side)) is not None:
                db = require_positive(f"the {self.name} in dB ({side})", given, or_zero=True)
                if db > MAX_DB:
                    raise InputError(f"{side}={db:g} is past the limit of {MAX_DB:g} dB")
                object.__setattr__(self, side, db)
        if self.at_least is not None and self.at_most is not None and self.at_least > self.at_most:
            raise InputError(f"the goal '{self}' contradicts itself; swap at_least and at_most")

    @property
    def bands(self) -> tuple[Band, ...]:
        """The goal's bands, as (lo, hi) in Hz."""
        return parse_bands(self.band)

    def __str__(self) -> str:
        sides = (">=", self.at_least), ("<=", self.at_most)
        limits = " and ".join(f"{sign} {db:g} dB" for sign, db in sides if db is not None)
        weight = "" if self.weight == 1 else f", weight {self.weight:g}"
        return f"{self.name} {limits} over {', '.join(map(str, self.bands))}{weight}"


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
    """

    response = "reflection"
    name = "return loss"


class InsertionLoss(Goal):
    """A goal for the insertion loss, -10 log10 of the transducer gain.

    Parameters
    ----------
    band, at_least, at_most, weight
        As for `ReturnLoss`, in Hz and dB. `at_least` makes a stop band, `at_most` a pass band.
    """

    response = "transmission"
    name = "insertion loss"


def goal_criteria(goal: Goal, weight: float = 1.0) -> list[Criterion]:
    """Return an error function for each of the goal's limits."""
    return [
        Criterion(goal.response, goal.bands, limit=loss_magnitude(db), power=sign * weight)
        for sign, db in ((1, goal.at_least), (-1, goal.at_most))
        if db is not None
    ]


def is_pass_band(goal: Goal) -> bool:
    """Whether the goal asks for power to get through."""
    return (goal.at_least is None) == (goal.response == "transmission")
