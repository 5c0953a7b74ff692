"""Optimising the values that are not locked."""

from collections.abc import Collection, Sequence

import numpy as np

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.variables import Var
from circuitopt.parts.library import Library
from circuitopt.search.library.snapping import solve_with_library
from circuitopt.solving.exchange import Solution, solve
from circuitopt.solving.stock import solve_with_stock
from circuitopt.specs.specification import Specification
from circuitopt.tuning.controls import Control, PartControl, StockControl, renewed


def optimize_unlocked(
    circuit: BaseCircuit,
    specification: Specification,
    controls: Sequence[Control],
    locked: Collection[str],
) -> Solution:
    """Optimise the controls that are not `locked`, each on its steps. The result is never worse.

    Variables come back as free or as pinned as they were, and an optimised plain number is pinned.
    """
    unlocked = [control for control in controls if control.name not in locked]
    numbers = [control for control in controls if not isinstance(control, PartControl)]

    # 1. Pin the locked variables, and free the other numbers, stock values among them.
    start = circuit
    for control in numbers:
        value = control.value(circuit)
        if control in unlocked:
            start = control.with_value(start, Var(float(value), *control.limits(circuit)))
        elif isinstance(value, Var):
            start = control.with_value(start, _pinned(value.value))

    # 2. Optimise these, along with any parts.
    if parts := [control for control in unlocked if isinstance(control, PartControl)]:
        library = Library(part for control in parts for part in control.parts)
        positions = [control.places[0].position for control in parts]
        found = solve_with_library(start, specification, library, positions=positions)
    else:
        found = solve(start, specification)

    # 3. The best stock values may lie about that optimum, or about the present ones.
    if stocked := [control for control in unlocked if isinstance(control, StockControl)]:
        snapped = [_on_stock(each, specification, stocked) for each in (start, found.circuit)]
        found = min(snapped, key=lambda solution: solution.survey.score)

    # 4. Give each variable its own bounds again.
    end = found.circuit
    for control in numbers:
        if isinstance(new := control.value(end), Var):
            old = control.value(circuit)
            form = old if isinstance(old, Var) else _pinned(old)
            end = control.with_value(end, renewed(form, new.value))
    return found._replace(circuit=end)


def _pinned(number: float) -> Var:
    return Var(number, number, number)


def _on_stock(
    circuit: BaseCircuit, specification: Specification, controls: Sequence[StockControl]
) -> Solution:
    steps = {control.value(circuit): np.array(control.steps(circuit)) for control in controls}
    stocks = {var: steps[var] for var in circuit.variables if var in steps}
    return solve_with_stock(circuit, specification, stocks)
