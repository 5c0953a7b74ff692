"""Snapping inductors, capacitors and resistors to values that can be bought."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, cast

from circuitopt.building.parts import with_library
from circuitopt.circuit.elements.dependent import with_formulas_untied
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.circuit.variables import LUMPED_QUANTITIES
from circuitopt.errors import InputError
from circuitopt.parts.library import as_library
from circuitopt.parts.part import Part
from circuitopt.results.design import Design, require_design
from circuitopt.solving.stock import solve_with_stock
from circuitopt.specs.stock import Stock, StockLike, parse_stock, stock_values
from circuitopt.specs.tolerances import ToleranceLike, parse_tolerance, quantity_key


def snap(
    design: Design,
    values: StockLike | Mapping[Any, StockLike] | Iterable[Part] = "E24",
    *,
    via_inductance: float | None = None,
    pad_capacitance: float | None = None,
    tolerance: ToleranceLike | None = None,
) -> Design:
    """Give a design's variable L, C and R the best combination of stock values or library parts.

    With stock values, every combination of the nearest few on either side of each part is searched,
    within each variable's bounds. With a library, each L and C becomes a part of the same kind and
    connection, for the greatest worst gain unless the design was made with
    ``objective="reflection"``; up to four parts, every combination is searched. Lines
    and other continuous values are then optimised again.

    Parameters
    ----------
    design : Design
        It is not changed.
    values : str, iterable of float, dict or Library
        A series, from ``"E6"`` to ``"E96"``; a list of values in H, F or ohms; or one of these for
        each kind, as in ``{"L": [1e-9, 2.2e-9], "C": "E24"}``. A kind left out stays continuous,
        and a library part stays as it is. Or a library, or a list of its parts.
    via_inductance, pad_capacitance : float, optional
        With a library: the via under each shunt part, in H, and each pad on the line, in F. By
        default a library part keeps its own, and an ideal one has none.
    tolerance : float or dict, optional
        Choose for the worst corner, as in `optimize`; ``{}`` is each library part's own.

    Returns
    -------
    Design
        With the same bands or goals. Stock parts are pinned: later steps do not move them, but
        tolerances apply to them.

    Examples
    --------
    >>> import circuitopt as co
    >>> start = co.Cascade([co.SeriesL(co.Var(10e-9)), co.ShuntC(co.Var(1e-12))], 50, 200)
    >>> snapped = co.snap(co.optimize(start, band="1 GHz"), "E24")
    >>> [float(element.value) for element in snapped.circuit.elements]
    [1.3e-08, 1.5e-12]
    """
    circuit, specification = require_design(design).circuit, design.specification
    if tolerance is not None:
        specification = dataclasses.replace(specification, tolerance=parse_tolerance(tolerance))
    values = list(values) if isinstance(values, Iterator) else values
    mounting = {"via_inductance": via_inductance, "pad_capacitance": pad_capacitance}
    given = {name: value for name, value in mounting.items() if value is not None}
    if (library := as_library(values)) is not None:
        return with_library(design, specification, library, given)
    if any(given.values()):
        raise InputError(
            "via_inductance and pad_capacitance are for library parts; snap to "
            'typical_parts("0402") or read_parts(...)'
        )
    stocks = _stocks(cast("StockLike | Mapping[Any, StockLike]", values))
    # Twice a stock value is seldom one, so a multiple or a formula gets a stock value of its own.
    circuit = with_formulas_untied(circuit)
    lumped = [var for var, at in circuit.netlist.uses.items() if at[0].quantity.key in stocks]
    circuit = circuit.with_multiples_untied(lumped)
    choices = {
        var: stock_values(stocks[places[0].quantity.key], var.value)
        for var, places in circuit.netlist.uses.items()
        if places[0].quantity.key in stocks
        and not isinstance(circuit.elements[places[0].position].components[0], Mounted)
    }
    if not choices:
        return design
    found = solve_with_stock(circuit, specification, choices)
    names = dict.fromkeys(s if isinstance(s, str) else "the listed" for s in stocks.values())
    provenance = design.provenance.then(f"Snapped to {' and '.join(names)} values.")
    stock = {**provenance.stock, **stocks}
    return design.continued(found, specification, dataclasses.replace(provenance, stock=stock))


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
