"""Limits on return loss, insertion loss, gain and stability."""

import math
import numbers
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import ClassVar

from circuitopt.circuit.terminations import LoadLike, Termination, TerminationLike, parse_load
from circuitopt.errors import InputError, require_count, require_positive
from circuitopt.specs.criteria import Criterion, Response
from circuitopt.units import Band, BandLike, loss_magnitude, parse_bands

#: Double precision resolves no more than this, in dB.
MAX_DB = 300.0
MAX_GOALS, MAX_WEIGHT_RATIO = 100, 1e6


@dataclass(frozen=True)
class Goal:
    """Limits on one figure of a circuit, over a band."""

    band: BandLike
    _: KW_ONLY
    at_least: float | None = None
    at_most: float | None = None
    weight: float = 1.0
    hard: bool = False
    source: TerminationLike | None = None
    load: LoadLike | None = None

    name: ClassVar[str]
    unit: ClassVar[str] = " dB"
    #: The figure is this sign times the response's loss in dB.
    sign: ClassVar[int] = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "band", parse_bands(self.band))
        object.__setattr__(self, "weight", require_positive("a goal's weight", self.weight))
        if not isinstance(self.hard, bool):
            raise InputError(f"hard must be True or False, not {self.hard!r}")
        if self.at_least is None and self.at_most is None:
            raise InputError(f"{type(self).__name__} needs at_least= or at_most=, in dB")
        for side in "at_least", "at_most":
            if (given := getattr(self, side)) is not None:
                object.__setattr__(self, side, self._checked(side, given))
        if self.at_least is not None and self.at_most is not None and self.at_least > self.at_most:
            raise InputError(f"the goal '{self}' contradicts itself; swap at_least and at_most")
        _ = self.criteria  # reads any files now, so that a fault shows where it was made

    def _checked(self, side: str, given: object) -> float:
        label = f"the {self.name}{self.unit and ' in dB'} ({side})"
        if self.sign < 0 and isinstance(given, numbers.Real) and math.isfinite(given):
            limit = float(given)  # a gain may be negative
        else:
            limit = require_positive(label, given, or_zero=True)
        if abs(limit) > MAX_DB:
            raise InputError(f"{side}={limit:g} is past the limit of {MAX_DB:g} dB")
        return limit

    @property
    def response(self) -> Response:
        """What is limited."""
        return "transmission"

    def level(self, limit: float) -> float:
        """Return the size of the response at which the goal's figure is `limit`."""
        return loss_magnitude(self.sign * limit)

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
                self.response,
                self.bands,
                limit=self.level(limit),
                power=self.sign * side,
                source=source,
                load=load,
            )
            for side, limit in ((1, self.at_least), (-1, self.at_most))
            if limit is not None
        )

    @property
    def has_own_terminations(self) -> bool:
        """Whether it is measured with another source or load than the circuit's."""
        return self.source is not None or self.load is not None

    @property
    def is_pass_band(self) -> bool:
        """Whether it asks for power to get through."""
        if self.response == "transmission":
            limit = self.at_least if self.sign < 0 else self.at_most
            return limit is not None and (self.sign < 0 or self.at_least is None)
        return self.at_least is not None and self.response != "instability"

    def __str__(self) -> str:
        sides = (">=", self.at_least), ("<=", self.at_most)
        limits = " and ".join(
            f"{s} {limit:g}{self.unit}" for s, limit in sides if limit is not None
        )
        where = "at" if all(lo == hi for lo, hi in self.bands) else "over"
        port = "output " if self.response == "output reflection" else ""
        words = [f"{port}{self.name} {limits} {where} {', '.join(map(str, self.bands))}"]
        if self.has_own_terminations and self.response != "instability":
            ends = {"source": self.criteria[0].source, "load": self.criteria[0].load}
            words += [f"{role} {end}" for role, end in ends.items() if end is not None]
        words += [f"weight {self.weight:g}"] if self.weight != 1 else []
        return ", ".join(words + ["hard"] * self.hard)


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
    port : {1, 2}, optional
        The source's side, or the load's.
    """

    port: int = field(default=1, kw_only=True)

    name = "return loss"

    def __post_init__(self) -> None:
        object.__setattr__(self, "port", require_count("a return loss's port", self.port, most=2))
        super().__post_init__()

    @property
    def response(self) -> Response:
        """What is limited."""
        return "reflection" if self.port == 1 else "output reflection"


class InsertionLoss(Goal):
    """A goal for the insertion loss, -10 log10 of the transducer gain.

    Parameters
    ----------
    band, at_least, at_most, weight, hard, source, load
        As for `ReturnLoss`, in Hz and dB. `at_least` makes a stop band, `at_most` a pass band.
    """

    name = "insertion loss"


class Gain(Goal):
    """A goal for the transducer gain, in dB. Both limits together ask for flatness.

    Parameters
    ----------
    band, at_least, at_most, weight, hard, source, load
        As for `ReturnLoss`, in Hz and dB. The limits may be negative.
    """

    name = "gain"
    sign = -1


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
    """

    at_least: float | None = 1.0
    hard: bool = True
    source: TerminationLike | None = 50.0
    load: LoadLike | None = 50.0

    name = "stability factor mu"
    unit = ""

    @property
    def response(self) -> Response:
        """What is limited."""
        return "instability"

    def level(self, limit: float) -> float:
        """Return the size of the response at a little over `limit`.

        A network that reflects everything has a mu of 1 whatever is inside it, which must not pass.
        """
        return super().level(limit + 1e-7)


KINDS = {kind.__name__: kind for kind in (ReturnLoss, InsertionLoss, Gain, Stability)}


def parse_goals(goals: Goal | Iterable[Goal]) -> tuple[Goal, ...]:
    """Check one goal or a list of them."""
    listed = tuple(goals) if isinstance(goals, Iterable) else (goals,)
    if len(listed) > MAX_GOALS or not all(isinstance(goal, Goal) for goal in listed):
        raise InputError(f"goals must be up to {MAX_GOALS} objects of the kinds {', '.join(KINDS)}")
    weights = [goal.weight for goal in listed]
    if weights and max(weights) > MAX_WEIGHT_RATIO * min(weights):
        raise InputError(
            f"the goals' weights must lie within a factor of {MAX_WEIGHT_RATIO:g}; make a goal "
            "that must hold hard=True"
        )
    return listed
