"""Snapping inductors, capacitors and resistors to values that can be bought."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from circuitopt.circuit.variables import (
    LUMPED_QUANTITIES,
)
from circuitopt.errors import InputError
from circuitopt.results.design import Design, require_design
from circuitopt.solving.stock import solve_with_stock
from circuitopt.specs.stock import Stock, StockLike, parse_stock, stock_values
from circuitopt.specs.tolerances import quantity_key


def snap(design: Design, values: StockLike | Mapping[Any, StockLike] = "E24") -> Design:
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
    circuit, specification = require_design(design).circuit, design.specification
    stocks = _stocks(values)
    choices = {
        var: stock_values(stocks[places[0].quantity.key], var.value)
        for var, places in circuit.netlist.uses.items()
        if places[0].quantity.key in stocks
    }
    if not choices:
        return design
    found = solve_with_stock(circuit, specification, choices)
    names = dict.fromkeys(s if isinstance(s, str) else "the listed" for s in stocks.values())
    provenance = design.provenance.then(f"Snapped to {' and '.join(names)} values.")
    stock = {**provenance.stock, **stocks}
    return design.continued(found, provenance=dataclasses.replace(provenance, stock=stock))


def _stocks(values: StockLike | Mapping[Any, StockLike]) -> dict[str, Stock]:
    keys = [quantity.key for quantity in LUMPED_QUANTITIES]
    if not isinstance(values, Mapping):
        return dict.fromkeys(keys, parse_stock(values))
    stocks = {quantity_key(kind): parse_stock(stock) for kind, stock in values.items()}
    if not stocks or not set(stocks) <= set(keys):
        raise InputError(
            'stock values are for the kinds "L", "C" and "R"; name one or more of these'
        )
    return stocks
