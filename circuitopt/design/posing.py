"""From `design_match`'s arguments to a job that has been checked."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.efficiency import Efficiency, EfficiencyLike
from circuitopt.circuit.element import Element
from circuitopt.circuit.power import power_gains
from circuitopt.circuit.terminations import (
    Load,
)
from circuitopt.circuit.variables import CAPACITANCE, INDUCTANCE
from circuitopt.errors import InputError, require_positive
from circuitopt.search.rules import Rules
from circuitopt.solving.peaks import find_peaks
from circuitopt.specs.checks import check_job
from circuitopt.specs.goals import Gain, Stability
from circuitopt.specs.objectives import MostAmplification
from circuitopt.specs.specification import Specification
from circuitopt.specs.tolerances import quantity_key
from circuitopt.units import format_si, loss_db

QLike: TypeAlias = float | Mapping[Any, float]
EfficienciesLike: TypeAlias = (
    EfficiencyLike | Mapping[str, EfficiencyLike] | Sequence[EfficiencyLike]
)

#: A fixed element whose power gain is this far from 1 is lossy or active, and no rounding error.
LOSSLESS = 1e-6


def parse_q(q: QLike | None) -> dict[str, float]:
    """Return the quality factor under "L" and under "C"; a kind that is left out is lossless."""
    keys = INDUCTANCE.key, CAPACITANCE.key
    if not isinstance(q, Mapping):
        return {} if q is None else dict.fromkeys(keys, require_positive("q", q))
    parsed = {quantity_key(kind): require_positive("q", each) for kind, each in q.items()}
    if not set(parsed) <= set(keys):
        raise InputError('q is for inductors and capacitors; write it like {"L": 40, "C": 300}')
    return parsed


def parse_efficiencies(given: EfficienciesLike | None, load: Load) -> tuple[Efficiency, ...]:
    """Return an efficiency for each of the load's states, or none at all."""
    if given is None:
        return ()
    if isinstance(given, Mapping):
        if set(map(str, given)) != set(load.names):
            states = ", ".join(load.names) or "there are none"
            raise InputError(f"give one efficiency, or one for each of the load's states: {states}")
        by_name = {str(name): each for name, each in given.items()}
        return tuple(Efficiency.parse(by_name[name]) for name in load.names)
    if isinstance(given, Sequence) and not isinstance(given, str):
        return tuple(map(Efficiency.parse, given))
    return (Efficiency.parse(given),) * len(load.states)


def specify(
    specification: Specification, bare: Cascade, rules: Rules, objective: object, *, lossy: bool
) -> Specification:
    """Check the specification against a footprint, and choose its objective.

    Power can be burnt in `lossy` parts, and in a lossy fixed element that has a place after it.
    """
    check_job(bare, specification)
    if min(specification.bands).lo == 0 and {"block", "ground"} & set(rules.dc):
        raise InputError(
            f'the band starts at 0 Hz, where dc="{rules.dc[0]}" reflects everything; raise its edge'
        )
    footprint = rules.footprint or ()
    last_place = max((k for k, each in enumerate(footprint) if isinstance(each, str)), default=0)
    lossy = (
        lossy or power_gains(_fixed(footprint[:last_place]), specification.bands)[0] < 1 - LOSSLESS
    )
    specification = specification.aimed_at(bare, objective, loses_power=lossy)
    if specification.objective == MostAmplification():
        _require_stabilisable(specification, bare, footprint)
    return specification


def _require_stabilisable(
    specification: Specification, bare: Cascade, footprint: Sequence[str | Element]
) -> None:
    """Refuse a job whose fixed elements decide, whatever is fitted, that it may oscillate.

    Reactive parts outside a two-port cannot take its mu across 1. While mu is below 1, its gain
    rises without limit as it nears oscillation.
    """
    fixed_at = [k for k, each in enumerate(footprint) if isinstance(each, Element)]
    if len(fixed_at) <= fixed_at[-1] - fixed_at[0]:  # a part between them can change mu
        return
    asked = [goal for goal in specification.goals if isinstance(goal, Stability)]
    is_capped = any(isinstance(g, Gain) and g.at_most is not None for g in specification.goals)
    for goal in asked + [Stability(specification.bands)] * (not is_capped):
        peaks = find_peaks(bare, dataclasses.replace(goal.criteria[0], limit=0.0))
        if (mu := loss_db(peaks.errors[0])) < 1:
            cure = "" if goal in asked else ", or give a Gain goal with at_most="
            raise InputError(
                f"the amplifier may oscillate: mu is {mu:.3g} at {format_si(peaks.f[0], 'Hz')}, "
                f"and no L or C can mend that. Put a resistor beside it in the footprint{cure}"
            )


def _fixed(footprint: Iterable[str | Element]) -> list[Element]:
    return [each for each in footprint if isinstance(each, Element)]
