"""Sources and loads that are functions, turned into tables so that they can be saved."""

import dataclasses
from typing import TypeVar

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.terminations import Load, Termination, Terminations
from circuitopt.solving.display import display_grid
from circuitopt.solving.peaks import find_peaks, resolved_grid
from circuitopt.solving.sampling import thinned
from circuitopt.specs.goals import Goal
from circuitopt.specs.specification import Specification

#: In each band of a goal, a function is tabulated at this many points and at the peaks.
GOAL_POINTS = 1001

_End = TypeVar("_End", Termination, Load)


def has_function(circuit: BaseCircuit, specification: Specification) -> bool:
    """Whether the circuit, or any goal, has a source or a load that is a function."""
    placed = [goal.terminated(circuit) for goal in specification.goals]
    return any(each.terminations.has_function for each in (circuit, *placed))


def tabulated(
    circuit: BaseCircuit, initial: BaseCircuit, specification: Specification
) -> tuple[Terminations, Specification]:
    """Return the terminations and the goals, with tables that hold both circuits' peaks."""
    grids = [find_peaks(each, specification.reflection).f for each in (circuit, initial)]
    grids.append(display_grid(circuit, specification))
    goals = []
    for goal in specification.goals:
        source, load, f = goal.criteria[0].source, goal.criteria[0].load, _goal_grid(circuit, goal)
        if source is None or load is None:  # it uses one of the circuit's own
            grids.append(f)
        source, load = source and _table(source, f), load and _table(load, f)
        goals.append(
            dataclasses.replace(goal, source=source and source.given, load=load and load.given)
        )
    f, ends = np.unique(np.concatenate(grids)), circuit.terminations
    tables = ends.with_ends([_table(end, f) for end in ends.by_port])
    return tables, dataclasses.replace(specification, goals=tuple(goals))


def _goal_grid(circuit: BaseCircuit, goal: Goal) -> Floats:
    terminated = goal.terminated(circuit)
    grid = goal.criteria[0].frequencies(
        lambda b: thinned(resolved_grid(terminated, b), GOAL_POINTS)
    )
    return np.unique(np.concatenate([grid, *(find_peaks(circuit, c).f for c in goal.criteria)]))


def _table(end: _End, f: Floats) -> _End:
    if isinstance(end, Load):
        return end._replace(states=tuple(_table(state, f) for state in end.states))
    return Termination(end.tabulated(f), end.role) if end.is_function else end
