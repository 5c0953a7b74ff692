"""A start for a long ladder of library parts: choose one part at a time, and let the rest adapt.

Rounding every value at once spoils a filter. Here each place holds its nearest part, with that
part's loss and self-resonance, but its value is free. After each optimisation the most sensitive
value is pinned at a part's own, until none is left.
"""

import bisect
import dataclasses
import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.elements.part_traps import PartTrap
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.circuit.variables import Var
from circuitopt.parts.part import Part
from circuitopt.search.library.substitutes import Substitutes
from circuitopt.solving.exchange import solve
from circuitopt.solving.sampling import clustered
from circuitopt.specs.goals import Goal, InsertionLoss, ReturnLoss
from circuitopt.specs.specification import Specification
from circuitopt.units import MAX_BANDS, Band

#: The evaluations for the first optimisation, and for each later one. More gain little.
FIRST_EVALUATIONS, LATER_EVALUATIONS = 80, 15
#: A free value stays within this factor of its part's, whose parasitics it goes on using.
REACH = 2.0
#: The frequencies in each band. With fewer, peaks slip between them.
POINTS = 33
#: Return losses and stop bands are kept this many dB clear, for the last values that are rounded.
#: More meets the goals more often, with more loss.
RESERVE = 2.0


class _Place(NamedTuple):
    position: int
    parameter: str


def rounded_in_turn(
    circuit: BaseCircuit,
    specification: Specification,
    substitutes: Substitutes,
    positions: Collection[int],
) -> BaseCircuit:
    """Return the circuit with library parts at `positions`."""
    specification, pairs = _on_a_grid(specification), enumerate(circuit.elements)
    circuit = circuit.with_elements(
        substitutes.nearest(e) if k in positions else e for k, e in pairs
    )
    free = [_Place(k, name) for k in positions for name in circuit.elements[k].parameters]
    for _ in range(2):  # the second time, with the parasitics of nearer parts
        circuit = _freed(circuit, free, substitutes)
        circuit = solve(circuit, specification, warm=True, maxfun=FIRST_EVALUATIONS).circuit
    while free:
        place = _hardest_to_round(circuit, specification, free, substitutes)
        free.remove(place)
        circuit = _freed(circuit, free, substitutes)
        tries = []
        for part in _either_side(circuit, place, substitutes):
            start = _with(circuit, place, part)
            tries.append(solve(start, specification, warm=True, maxfun=LATER_EVALUATIONS))
            if specification.constraints and tries[-1].survey.violation < 0.05:
                break  # the nearer part leaves most of the reserve
        circuit = min(tries, key=lambda found: found.survey.score).circuit
    return circuit


def _on_a_grid(specification: Specification) -> Specification:
    """Return the nominal specification at a few frequencies, which spares the search for peaks."""

    def grid(bands: Sequence[Band]) -> list[float]:
        count = min(POINTS, MAX_BANDS // len(bands))
        return sorted({float(f) for band in bands for f in clustered(band, max(count, 1))})

    goals = tuple(
        dataclasses.replace(_with_reserve(goal), band=[(f, f) for f in grid(goal.bands)])
        for goal in specification.goals
    )
    frequencies = (
        tuple(grid(specification.bands)) if specification.bands else specification.frequencies
    )
    return dataclasses.replace(
        specification, bands=(), frequencies=frequencies, goals=goals, tolerance=None
    )


def _with_reserve(goal: Goal) -> Goal:
    if isinstance(goal, ReturnLoss | InsertionLoss) and goal.at_least and goal.at_most is None:
        return dataclasses.replace(goal, at_least=goal.at_least + RESERVE)
    return goal


def _hardest_to_round(
    circuit: BaseCircuit, specification: Specification, free: list[_Place], substitutes: Substitutes
) -> _Place:
    """Return the place where the step between parts changes the pass band's reflection most."""
    f = np.unique([np.linspace(*band, 9) for band in specification.pass_bands])
    slopes = np.abs(circuit.jacobian(f)).reshape(-1, len(circuit.variables)).max(axis=0)
    by_variable = dict(zip(circuit.variables, slopes, strict=True))

    def change(place: _Place) -> float:
        sides = [part.nominal for part in _either_side(circuit, place, substitutes)]
        step = max(sides) - min(sides) or math.inf  # at the library's end, there is no choice
        return float(by_variable[getattr(circuit.elements[place.position], place.parameter)] * step)

    return max(free, key=change)


def _either_side(circuit: BaseCircuit, place: _Place, substitutes: Substitutes) -> list[Part]:
    """Return the parts just below and just above a place's value, the nearer first."""
    component = circuit.elements[place.position].component(place.parameter)
    parts, value = substitutes.parts(component), float(component.values[0])
    above = bisect.bisect(parts, value, key=lambda part: part.nominal)
    sides = parts[max(above - 1, 0) : above + 1]
    return sorted(sides, key=lambda part: abs(math.log(part.nominal / value)))


def _freed(circuit: BaseCircuit, places: list[_Place], substitutes: Substitutes) -> BaseCircuit:
    """Give each place its nearest part, and keep its value as a free variable."""
    for place in places:
        component = circuit.elements[place.position].component(place.parameter)
        parts, value = substitutes.parts(component), float(component.values[0])
        lo, hi = max(value / REACH, parts[0].nominal), min(value * REACH, parts[-1].nominal)
        nearest = _either_side(circuit, place, substitutes)[0]
        circuit = _with(circuit, place, nearest, Var(min(max(value, lo), hi), lo, hi))
    return circuit


def _with(circuit: BaseCircuit, place: _Place, part: Part, value: Var | None = None) -> BaseCircuit:
    elements = list(circuit.elements)
    element = elements[place.position]
    assert isinstance(element, Mounted | PartTrap)
    element = element.with_part(part)
    elements[place.position] = element.changed(**{place.parameter: value}) if value else element
    return circuit.with_elements(elements)
