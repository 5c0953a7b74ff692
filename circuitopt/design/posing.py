"""From `design_match`'s arguments to a job that has been checked."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from circuitopt.circuit.bypass import ground_inductance, ideal_bypass, real_bypass
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.efficiency import Efficiency, EfficiencyLike
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.connected import can_feed
from circuitopt.circuit.power import power_gains
from circuitopt.circuit.terminations import (
    Load,
)
from circuitopt.circuit.variables import is_free
from circuitopt.design.materials import Materials
from circuitopt.errors import InputError
from circuitopt.media.cables import Cable
from circuitopt.search.choices import FixedChoice
from circuitopt.search.rules import Rules
from circuitopt.solving.exchange import solve
from circuitopt.solving.peaks import find_peaks
from circuitopt.specs.checks import check_job
from circuitopt.specs.goals import Gain, Stability
from circuitopt.specs.objectives import MostAmplification
from circuitopt.specs.specification import Specification
from circuitopt.units import Band, format_si, loss_db

EfficienciesLike: TypeAlias = (
    EfficiencyLike | Mapping[str, EfficiencyLike] | Sequence[EfficiencyLike]
)

#: A fixed element whose power gain is this far from 1 is lossy or active, and no rounding error.
LOSSLESS = 1e-6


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


def require_balanceable(rules: Rules, materials: Materials) -> None:
    """Refuse the options that need a ground, which a balanced network does not have."""
    if materials.board is not None or not isinstance(materials.medium, Cable | None):
        raise InputError(
            "a balanced network needs two-wire lines, and a board or a coax has one conductor over "
            "ground; leave it out, or give a two-wire Cable as the medium"
        )
    if grounded := [rule for rule in rules.dc if rule in ("ground", "feed")]:
        raise InputError(
            f'a balanced network has no ground, so dc="{grounded[0]}" has no meaning for it; its '
            'rules are "block" and "pass"'
        )


def with_supply(bare: Cascade, bands: Sequence[Band], materials: Materials) -> Cascade:
    """Return the circuit with the bypass capacitor that suits its bands and its parts."""
    if min(bands).lo == 0:
        raise InputError('the band starts at 0 Hz, where dc="feed" blocks the load; raise its edge')
    for element in bare.elements:
        if element.dc == "ground" and not can_feed(element):
            raise InputError(
                f"the footprint's {element.kind_in_words} could lead the supply to ground; with "
                'dc="feed", make it part of the load instead'
            )
    if materials.library is None and materials.board is None:
        return bare.with_bypass(ideal_bypass(bands))
    mounting = vars(materials.mounting)
    if (board := materials.board) is not None:
        mounting = {"via_inductance": ground_inductance(board.substrate, board.via_diameter, bands)}
    return bare.with_bypass(real_bypass(bands, materials.library, **mounting))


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
        return _kept_stable(specification, bare, footprint)
    return specification


def _kept_stable(
    specification: Specification, bare: Cascade, footprint: Sequence[str | Element]
) -> Specification:
    """Refuse a job that may oscillate whatever is fitted; add a goal if free values decide that.

    Reactive parts outside a two-port cannot take its mu across 1. While mu is below 1, its gain
    rises without limit as it nears oscillation.
    """
    fixed_at = [k for k, each in enumerate(footprint) if isinstance(each, Element)]
    if len(fixed_at) <= fixed_at[-1] - fixed_at[0]:  # a part between them can change mu
        return specification
    asked = [goal for goal in specification.goals if isinstance(goal, Stability)]
    is_capped = any(isinstance(g, Gain) and g.at_most is not None for g in specification.goals)
    has_free_values = any(map(is_free, bare.variables))
    implied = [Stability(specification.bands)] * (not is_capped)
    for goal in asked + implied:
        mu, f = _greatest_mu(bare, goal)
        if mu < 1:
            cure = "Widen the range of the resistor" if has_free_values else "Put a resistor"
            raise InputError(
                f"the amplifier may oscillate: mu is {'at best ' * has_free_values}{mu:.3g} at "
                f"{format_si(f, 'Hz')}, and no L or C can mend that. {cure} beside it in the "
                f"footprint{'' if goal in asked else ', or give a Gain goal with at_most='}"
            )
    if has_free_values and not asked:
        return dataclasses.replace(specification, goals=(*specification.goals, *implied))
    return specification


def _greatest_mu(bare: Cascade, goal: Stability) -> tuple[float, float]:
    """Return the least mu in a goal's bands, and where it is, with the best of any free values."""
    choices, aim = FixedChoice.each_of(bare.elements), Specification(goals=(goal,))
    starts = [bare]
    for position in (0.0, 0.5, 1.0) if any(choice.ranges for choice in choices) else ():
        drawn = (choice.element(np.full(len(choice.ranges), position)) for choice in choices)
        starts.append(bare.with_elements(drawn))
    best = min((solve(start, aim) for start in starts), key=lambda found: found.survey.score)
    peaks = find_peaks(best.circuit, dataclasses.replace(goal.criteria[0], limit=0.0))
    return loss_db(peaks.errors[0]), peaks.f[0]


def _fixed(footprint: Iterable[str | Element]) -> list[Element]:
    return [each for each in footprint if isinstance(each, Element)]
