"""What to tell the user of a table whose columns are not understood."""

import itertools
from collections.abc import Sequence

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.loads.cells import Row
from circuitopt.loads.columns import MAGNITUDES, Column
from circuitopt.loads.layouts import column_option
from circuitopt.loads.text import NUMBER
from circuitopt.loads.traces import NO_PHASE

#: A measured reflection may pass 1 by this much. More would also admit small resistances.
_PASSIVE = 1.1
_ROLES_OF = {"re": "re", "im": "im", "r": "re", "x": "im", "zmag": "mag", "deg": "angle"}


def advise(header: Sequence[Column], body: Sequence[Row]) -> str:
    """Show the table's columns, and the values of `columns=` that fit its numbers."""
    cells = [cells for _, cells in body[:: 1 + len(body) // 200] if len(cells) == len(body[0][1])]
    texts = [[cell.replace(",", ".") for cell in row] for row in cells]
    table = np.array([[float(c) if NUMBER.fullmatch(c) else np.nan for c in r] for r in texts]).T
    shown = [column.name for column in header] or body[0][1]
    listing = f"its {'columns are' if header else 'first row is'} {[c[:30] for c in shown[:16]]}"
    known = {column.index: column for column in header}
    frequency = next((column.index for column in header if column.role == "frequency"), 0)
    used = [i for i in range(frequency + 1, len(table)) if table[i].any()]
    only_magnitudes = all(i in known and known[i].role in MAGNITUDES for i in used)
    # A lone column of positive numbers with no header may be a resistance.
    is_scalar = len(used) == 1 and (bool(header) or not (table[used[0]] > 0).all())
    if only_magnitudes or len(table) < 3 or is_scalar:
        return f"{listing}: {NO_PHASE}"
    values = [column for column in header if column.role != "frequency"]
    if any(c.is_altered for c in values) or (values and all(map(_is_other_quantity, values))):
        return (
            f"{listing}, and columns= cannot convert them; export the reflection, or series R "
            "and X in ohms, with their signs"
        )
    with np.errstate(all="ignore"):
        if len(table) == frequency + 3:
            pairs = _fitting_pairs(table[-2], table[-1])
            named = [known.get(i) for i in (frequency + 1, frequency + 2)]
            fits = [(frequency + 1, pair) for pair in pairs if all(map(_agrees, pair, named))]
        else:
            fits = [(i, ("r", "x")) for i in _resistances(table) if i > frequency]
    options = [f'columns="{column_option(frequency, i, i + 1, *pair)}"' for i, pair in fits]
    if options:
        return f"{listing}; say what they are: the numbers fit {' or '.join(options)}"
    return (
        f"{listing}; name them in order with columns=, from freq, re, im, db, mag, "
        "vswr, r, x, zmag, deg and rad, with - for each one to skip"
    )


def _is_other_quantity(column: Column) -> bool:
    """Whether the column is a transmission or an admittance."""
    return column.parameter == "y" or (column.ports is not None and column.ports[1] == 0)


def _fitting_pairs(a: Floats, b: Floats) -> list[tuple[str, str]]:
    widest = np.abs(b).max()
    angle = "deg" if widest > 2 * np.pi else "rad"
    is_large = a.min() >= 0 and a.max() > _PASSIVE
    fits = {("re", "im"): np.hypot(a, b).max() <= _PASSIVE, ("r", "x"): is_large}
    for unit in dict.fromkeys([angle, "deg"]):
        turn = 360 if unit == "deg" else 2 * np.pi
        fits["db", unit] = a.max() <= 1 and a.min() < 0 and not fits["re", "im"]
        fits["mag", unit] = a.min() >= 0 and a.max() <= _PASSIVE
        fits["zmag", unit] = is_large and widest <= turn / 4
    return [pair for pair, fit in fits.items() if fit]


def _agrees(name: str, column: Column | None) -> bool:
    """Whether the header, as far as it is understood, allows this name for the column."""
    role = "angle" if name == "rad" else _ROLES_OF.get(name, name)
    return column is None or column.role in ("other", role)


def _resistances(table: Floats) -> list[int]:
    """Find each column R that is followed by X, as shown by a later column |Z|."""
    return [
        i
        for i, k in itertools.combinations(range(min(len(table), 30)), 2)
        if k > i + 1
        and table[i].min() > 0
        and table[k].max() > _PASSIVE
        and not np.allclose(table[i], table[k], rtol=0.01)
        and np.allclose(np.hypot(table[i], table[i + 1]), table[k], rtol=0.01)
    ]
