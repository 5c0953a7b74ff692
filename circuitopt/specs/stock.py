"""The values that can be bought: the E series, or a list."""

import math
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.errors import InputError, require_positive
from circuitopt.parts.typical import E24

StockLike: TypeAlias = str | Iterable[float]
#: The name of a series, or ascending values in H, F or ohms.
Stock: TypeAlias = str | tuple[float, ...]

# IEC 60063. The coarse series are taken from E24, and the fine ones are rounded powers of ten.
_E96 = [round(100 * 10 ** (i / 96)) for i in range(96)]
SERIES = {"E6": E24[::4], "E12": E24[::2], "E24": E24, "E48": _E96[::2], "E96": _E96}


def parse_stock(stock: StockLike) -> Stock:
    """Check a series' name, or a list of values."""
    if isinstance(stock, str) and stock.upper() in SERIES:
        return stock.upper()
    listed = list(stock) if isinstance(stock, Iterable) and not isinstance(stock, str) else []
    if not listed:
        raise InputError(f"{stock!r} is not a series or a list of values; use {', '.join(SERIES)}")
    return tuple(sorted({require_positive("a stock value", value) for value in listed}))


def stock_values(stock: Stock, near: float) -> Floats:
    """Return a list's values, or a series' in the decade of `near` and the two beside it."""
    if not isinstance(stock, str):
        return np.array(stock)
    decade = math.floor(math.log10(near)) - 2
    return np.array([float(f"{m}e{decade + d}") for d in (-1, 0, 1) for m in SERIES[stock]])
