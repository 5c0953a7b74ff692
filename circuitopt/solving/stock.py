"""The best combination of stock values near a circuit's own."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from circuitopt.arrays import Floats, Indices
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.response import batches
from circuitopt.circuit.variables import Quantity, Var, is_free
from circuitopt.errors import InputError
from circuitopt.solving.exchange import Solution, solve
from circuitopt.solving.samples import Proposal, Samples
from circuitopt.specs.specification import Specification
from circuitopt.units import format_si

MAX_PARTS = 20
#: As many stock values on each side of each part are tried as keep the combinations below this.
COMBINATIONS, MOST_NEIGHBOURS = 70_000, 6
#: A list whose nearest value is off by more than this factor was not meant for the part.
FAR_OFF = 10.0
#: This many of the best combinations have their continuous values re-optimised.
REOPTIMISED = 6


def solve_with_stock(
    circuit: BaseCircuit,
    specification: Specification,
    stocks: Mapping[Var, Floats],
    combinations: int = COMBINATIONS,
) -> Solution:
    """Pin each variable of `stocks` at one of its ascending values, and optimise the others."""
    if len(stocks) > MAX_PARTS:
        raise InputError(f"there are {len(stocks)} parts to snap; the limit is {MAX_PARTS}")
    reach = min(MOST_NEIGHBOURS, max(1, int(combinations ** (1 / len(stocks)) / 2)))
    choices = {
        var: _neighbours(var, circuit.netlist.uses[var][0].quantity, stock, reach)
        for var, stock in stocks.items()
    }
    continuous = any(is_free(var) and var not in stocks for var in circuit.variables)
    best = _best_combinations(circuit, specification, choices, REOPTIMISED if continuous else 1)
    return min((solve(c, specification, warm=True) for c in best), key=lambda s: s.survey.score)


def _neighbours(var: Var, quantity: Quantity, stock: Floats, reach: int) -> Floats:
    """Return up to `reach` stock values on each side of the variable's own."""
    lower, upper = var.limits if is_free(var) else (0, math.inf)
    allowed = stock[(stock >= lower * (1 - 1e-12)) & (stock <= upper * (1 + 1e-12))]
    part = f"the {quantity.name} of {format_si(var.value, quantity.unit)}"
    if np.abs(np.log(stock / var.value)).min() > math.log(FAR_OFF):
        raise InputError(
            f"no stock value is near {part}; give values in {quantity.unit}, and a list for each "
            'kind, as in {"L": [...], "C": [...]}'
        )
    if not allowed.size:
        raise InputError(f"no stock value lies within the bounds of {part}; widen them")
    split = int(np.searchsorted(allowed, var.value))
    return allowed[max(split - reach, 0) : split + reach]


def _best_combinations(
    circuit: BaseCircuit, specification: Specification, choices: dict[Var, Floats], count: int
) -> list[BaseCircuit]:
    """Find the best combination exactly, and `count` in all that are among the best.

    The error at a few frequencies bounds a combination's score from below. So test the one
    with the lowest bound in full, add its peaks to the frequencies, and go on until no bound is
    lower than the best result.
    """
    options = [choices.get(var, np.array([var.value])) for var in circuit.variables]
    strides = np.cumprod([1, *(option.size for option in options)])
    samples, scores = Samples(circuit, specification), dict[BaseCircuit, float]()

    def values(numbers: Indices) -> Floats:
        pairs = zip(options, strides, strict=False)
        return np.array([option[numbers // stride % option.size] for option, stride in pairs])

    def bounds(numbers: Indices) -> Floats:
        parts = batches(numbers.size, samples.size)
        return np.concatenate([[], *(samples.scores(values(numbers[part])) for part in parts)])

    def most_promising() -> Iterator[Proposal[None]]:
        left = np.arange(strides[-1])
        while left.size:
            lower = bounds(left)
            picked, rest = np.split(np.argsort(lower), [count])
            for number in left[picked]:
                chosen = zip(circuit.variables, values(number), strict=True)
                pinned = {var: Var(x, x, x) for var, x in chosen if var in choices}
                yield Proposal(circuit.with_variables(pinned), None)
            left = left[rest[lower[rest] < min(scores.values()) * (1 - 1e-9)]]

    for proposal, found in samples.exchange(most_promising()):
        scores[proposal.circuit] = found.score
    return sorted(scores, key=scores.__getitem__)[:count]
