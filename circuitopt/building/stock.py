"""Snapping inductors, capacitors and resistors to values that can be bought."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from circuitopt.arrays import Floats, Indices
from circuitopt.circuit.cascade import Cascade, uses, with_variables
from circuitopt.circuit.evaluator import batches
from circuitopt.circuit.variables import CAPACITANCE, INDUCTANCE, RESISTANCE, Quantity, Var, is_free
from circuitopt.errors import InputError, require_positive
from circuitopt.results.design import Design, require_design, solved
from circuitopt.solving.exchange import solve
from circuitopt.solving.working_set import WorkingSet, survey
from circuitopt.specs.specification import Specification, quantity_key
from circuitopt.units import format_si

Stock: TypeAlias = str | Iterable[float]

# IEC 60063. The coarse series are tabulated, and the fine ones are rounded powers of ten.
_E24 = [100, 110, 120, 130, 150, 160, 180, 200, 220, 240, 270, 300]
_E24 += [330, 360, 390, 430, 470, 510, 560, 620, 680, 750, 820, 910]
_E96 = [round(100 * 10 ** (i / 96)) for i in range(96)]
SERIES = {"E6": _E24[::4], "E12": _E24[::2], "E24": _E24, "E48": _E96[::2], "E96": _E96}

MAX_PARTS = 20
#: As many stock values on each side of each part are tried as keep the combinations below this.
COMBINATIONS, MOST_NEIGHBOURS = 70_000, 6
#: A list whose nearest value is off by more than this factor was not meant for the part.
FAR_OFF = 10.0
#: This many of the best combinations have their continuous values re-optimised.
REOPTIMISED = 6


def snap(design: Design, values: Stock | Mapping[Any, Stock] = "E24") -> Design:
    """Give a design's variable L, C and R the best combination of stock values.

    Every combination of the nearest few values on either side of each part is searched, within
    each variable's bounds. Lines and other continuous values are then optimised again.

    Parameters
    ----------
    design : Design
        It is not changed.
    values : str, iterable of float, or dict
        A series, from ``"E6"`` to ``"E96"``; a list of values in H, F or ohms; or one of these for
        each kind, as in ``{"L": [1e-9, 2.2e-9], "C": "E24"}``. A kind left out stays continuous.

    Returns
    -------
    Design
        With the same bands or goals. Stock parts are pinned: later steps do not move them, but
        tolerances apply to them.
    """
    circuit, specification = require_design(design).circuit, design._specification
    stocks = _stocks(values)
    parts = {v: at[0].quantity for v, at in uses(circuit).items() if at[0].quantity.key in stocks}
    if len(parts) > MAX_PARTS:
        raise InputError(f"there are {len(parts)} parts to snap; the limit is {MAX_PARTS}")
    if not parts:
        return Design(circuit, design.initial, design.result, specification)
    reach = min(MOST_NEIGHBOURS, max(1, int(COMBINATIONS ** (1 / len(parts)) / 2)))
    choices = {var: _neighbours(var, kind, stocks[kind.key], reach) for var, kind in parts.items()}
    continuous = any(is_free(var) and var not in parts for var in circuit.variables)
    best = _best_combinations(circuit, specification, choices, REOPTIMISED if continuous else 1)
    found = min((solve(c, specification, warm=True) for c in best), key=lambda s: s.objective)
    return solved(found, design.initial, specification)


def _stocks(values: Stock | Mapping[Any, Stock]) -> dict[str, str | Floats]:
    keys = [quantity.key for quantity in (INDUCTANCE, CAPACITANCE, RESISTANCE)]
    if not isinstance(values, Mapping):
        return dict.fromkeys(keys, _stock(values))
    stocks = {quantity_key(kind): _stock(stock) for kind, stock in values.items()}
    if not stocks or not set(stocks) <= set(keys):
        raise InputError(
            'stock values are for the kinds "L", "C" and "R"; name one or more of these'
        )
    return stocks


def _stock(stock: Stock) -> str | Floats:
    if isinstance(stock, str) and stock.upper() in SERIES:
        return stock.upper()
    listed = list(stock) if isinstance(stock, Iterable) and not isinstance(stock, str) else []
    if not listed:
        raise InputError(f"{stock!r} is not a series or a list of values; use {', '.join(SERIES)}")
    return np.unique([require_positive("a stock value", value) for value in listed])


def _neighbours(var: Var, quantity: Quantity, stock: str | Floats, reach: int) -> Floats:
    """Return up to `reach` stock values on each side of the variable's own."""
    if isinstance(stock, str):
        decade = math.floor(math.log10(var.value)) - 2
        stock = np.array([float(f"{m}e{decade + d}") for d in (-1, 0, 1) for m in SERIES[stock]])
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
    circuit: Cascade, specification: Specification, choices: dict[Var, Floats], count: int
) -> list[Cascade]:
    """Find the best combination exactly, and `count` in all that are among the best.

    The error at a few frequencies bounds a combination's objective from below. So test the one
    with the lowest bound in full, add its peaks to the frequencies, and go on until no bound is
    lower than the best result.
    """
    options = [choices.get(var, np.array([var.value])) for var in circuit.variables]
    strides = np.cumprod([1, *(option.size for option in options)])
    samples, tested = WorkingSet(circuit, specification.criteria), list[tuple[float, Cascade]]()

    def values(numbers: Any) -> Floats:
        pairs = zip(options, strides, strict=False)
        return np.array([option[numbers // stride % option.size] for option, stride in pairs])

    def bounds(numbers: Indices) -> Floats:
        parts = batches(numbers.size, samples.size)
        return np.concatenate([[], *(samples.objectives(values(numbers[part])) for part in parts)])

    left = np.arange(strides[-1])
    lower = bounds(left)
    while left.size:
        picked, rest = np.split(np.argsort(lower), [count])
        for number in left[picked]:
            chosen = zip(circuit.variables, values(number), strict=True)
            pinned = with_variables(circuit, {v: Var(x, x, x) for v, x in chosen if v in choices})
            objective, peaks = survey(pinned, specification)
            tested.append((objective, pinned))
            samples.add(peaks, above=0.9 * objective)
        tested.sort(key=lambda pair: pair[0])
        left = left[rest[lower[rest] < tested[0][0] * (1 - 1e-9)]]
        lower = bounds(left)
    return [pinned for _, pinned in tested[:count]]
