"""Optimising the values that are not locked."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.variables import Var, is_free
from circuitopt.solving.exchange import Solution, solve
from circuitopt.solving.stock import solve_with_stock
from circuitopt.specs.specification import Specification
from circuitopt.tuning.controls import Control, PartControl, StockControl, renewed


def optimize_unlocked(
    circuit: Cascade, specification: Specification, unlocked: Sequence[Control]
) -> Solution:
    """Optimise these controls alone, each on its own steps. The result is never worse.

    Variables come back as free or as pinned as they were, and an optimised plain number is pinned.
    """
    for control in unlocked:
        if not isinstance(number := control.value(circuit), Var):
            circuit = control.with_value(circuit, Var(number, number, number))
    start = circuit.with_variables({var: _pinned(var) for var in circuit.variables if is_free(var)})
    for control in unlocked:
        if not isinstance(control, PartControl):
            freed = Var(float(control.value(circuit)), *control.limits(circuit))
            start = control.with_value(start, freed)

    found = solve(start, specification)
    if stocked := [control for control in unlocked if isinstance(control, StockControl)]:
        # The best stock values may lie about the continuous optimum, or about the present ones.
        snapped = [_on_stock(each, specification, stocked) for each in (start, found.circuit)]
        found = min(snapped, key=lambda solution: solution.survey.score)

    pairs = zip(found.circuit.variables, circuit.variables, strict=True)
    restored = found.circuit.with_variables({new: renewed(old, new.value) for new, old in pairs})
    return found._replace(circuit=restored)


def _pinned(var: Var) -> Var:
    return Var(var.value, var.value, var.value)


def _on_stock(
    circuit: Cascade, specification: Specification, controls: Sequence[StockControl]
) -> Solution:
    stocks = {control.value(circuit): np.array(control.steps(circuit)) for control in controls}
    return solve_with_stock(circuit, specification, stocks)
