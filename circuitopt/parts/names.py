"""A part's value, tolerance and package, from its maker's part number.

A name may have several readings: ``R10`` is 100 nH or 0.1 pF, and ``100`` is 10 or 100 of either.
The data chooses among them.
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from circuitopt.parts import makers
from circuitopt.parts.models import UNITS, Kind, Model
from circuitopt.parts.part import Tolerance


class Reading(NamedTuple):
    """What a name says. The `value`, in H or F, is None if it gives none that fits the data."""

    kind: Kind
    value: float | None
    tolerance: Tolerance | None = None
    package: str | None = None


#: Tolerance letters: in nH or pF, and as fractions.
_ABSOLUTE: dict[Kind, dict[str, float]] = {
    "L": {"W": 0.05, "B": 0.1, "C": 0.2, "S": 0.3, "D": 0.5},
    "C": {"W": 0.05, "A": 0.05, "B": 0.1, "C": 0.25, "D": 0.5},
}
_RELATIVE = {"F": 0.01, "G": 0.02, "H": 0.03, "J": 0.05, "K": 0.1, "M": 0.2}
_EXPONENTS = {"P": -12, "N": -9, "U": -6}
_WHOLE = r"(?<![\d.,])(\d{1,4})"
_USUAL: dict[Kind, int] = {"L": -9, "C": -12}

#: A name's value may differ from the data's by this factor: one maker's "1N0" measures 0.62 nH.
#: Digits in an unknown scheme may be a serial number, and so must fit more closely.
KNOWN_MISFIT, UNKNOWN_MISFIT = 3.0, 1.3
#: A capacitor's own inductance, in H, and a coil's own capacitance, in F, are below these.
MAX_PARASITIC: dict[Kind, float] = {"C": 10e-9, "L": 30e-12}


def read_name(name: str, seen: Model, lowest: float, *, is_bead: bool = False) -> Reading:
    """Read a name, given the circuit `seen` in data that starts at `lowest` Hz.

    The digits in the name of a ferrite bead are ohms, and so give no value.
    """
    name = name.upper().replace("\u039c", "U")  # the capital of µ
    package = _package(name)
    for pattern, packages in makers.BEADS:
        if found := re.search(f"(?<![A-Z0-9]){pattern}", name):
            return Reading(seen.kind, None, None, packages.get(found["size"]))
    numbers = list(_part_numbers(name))
    for number in numbers:
        if number.kind == seen.kind:
            package = number.package or package
            if value := _nearest(number.values, seen.value, KNOWN_MISFIT):
                return Reading(seen.kind, value, number.tolerance, package)
    other: Kind = "L" if seen.kind == "C" else "C"
    for number in [*numbers, _Number(other, _with_unit(name, other), None, None)]:
        value = _past_resonance(number.values, other, seen, lowest)
        # A name that starts with a bare size could be any maker's, of either kind.
        if value and number.kind == other and not (name[0].isdigit() and _guess(name, seen)):
            return Reading(other, value, number.tolerance, number.package or package)
    marked = _with_unit(name, seen.kind) or _with_prefix(name)
    value = _nearest(marked, seen.value, KNOWN_MISFIT) or (None if is_bead else _guess(name, seen))
    return Reading(seen.kind, value, None, package)


class _Number(NamedTuple):
    """One reading of a part number, with all the values in H or F that its code may mean."""

    kind: Kind
    values: list[float]
    tolerance: Tolerance | None
    package: str | None


def _part_numbers(name: str) -> Iterator[_Number]:
    """Read the name by each maker's scheme that fits it."""
    for kind, pattern, packages in makers.SCHEMES:
        if found := re.search(f"(?<![A-Z0-9]){pattern}", name):
            package = packages.get(found["size"]) if packages else found["size"]
            tolerance = _tolerance(found.groupdict().get("letter"), kind)
            yield _Number(kind, _values(found["code"], kind), tolerance, package)
    if (found := re.search(makers.WURTH_INDUCTOR, name)) and found["size"] in makers.WURTH:
        value = float(f"{found['digits']}e{int(found['decade']) - 10}")
        yield _Number("L", [value], None, makers.WURTH[found["size"]])


def _package(name: str) -> str | None:
    """Find a size in a name of no known maker. It is in inches, unless it cannot be or says so."""
    if size := re.search(rf"(?<!\d)({makers.INCHES})(?!\d)(?![-_ ]?(M|METRIC)(?![A-Z\d]))", name):
        return size[1]
    sizes = re.findall(r"(?<!\d)(?!(?<![A-Z])2012)\d{4}(?!\d)", name)  # a bare 2012 is a year
    is_metric = re.search(r"\d{4}[-_ ]?(M|METRIC)(?![A-Z\d])", name)
    known = makers.METRIC if is_metric else makers.PLAINLY_METRIC
    return next((known[size] for size in sizes if size in known), None)


def _past_resonance(values: list[float], kind: Kind, seen: Model, lowest: float) -> float | None:
    """Return the least of `values` with which a part would show only its parasitic element.

    A large capacitor looks inductive, and a choke capacitive, in data that starts near or above
    the self-resonance.
    """
    least = 1 / (seen.value * (2 * math.pi * lowest * KNOWN_MISFIT) ** 2)
    fits = [value for value in values if value >= least and seen.value < MAX_PARASITIC[kind]]
    return min(fits, default=None)


def _guess(name: str, seen: Model) -> float | None:
    """Return the value of any bare code in the name that fits the data closely."""
    codes = re.findall(r"(?<!\d)(?=(\d*R\d+|[1-9]\d\d)(?!\d))", name)
    values = [v for code in codes for v in (*_values(code, seen.kind), *_plain(code, seen.kind))]
    return _nearest(values, seen.value, UNKNOWN_MISFIT)


def _values(code: str, kind: Kind) -> list[float]:
    """Return what a code may mean, in H or F. A letter in it stands for the decimal point."""
    if "N" in code:
        return [float(f"{code.replace('N', '.')}e-9")]
    if "R" in code:
        return [float(f"{code.replace('R', '.')}e{-6 if kind == 'L' else -12}")]
    if kind == "C":  # as last digits, 9 and 8 divide by 10 and by 100
        power = int(code[2]) - 10 if code[2] in "89" else int(code[2])
        return [float(f"{code[:2]}e{power - 12}")]
    # Inductors' codes count nH or µH. One that starts with 0 is only a rough value: 060 for 6.8 nH.
    return [float(f"{code[:2]}e{int(code[2]) - unit}") for unit in (9, 6) if code[0] != "0"]


def _plain(code: str, kind: Kind) -> list[float]:
    """Return a code's value as a plain number of nH or pF, as people write it."""
    is_round = "R" in code or code.endswith("0")
    return [float(f"{code.replace('R', '.')}e{_USUAL[kind]}")] if is_round else []


def _with_unit(name: str, kind: Kind) -> list[float]:
    """Return values written like 4.7nH, 4,7 nH, 0p6nH or 2R7pF."""
    found = re.findall(rf"{_WHOLE}(?:[.,PR](\d+))?[ _]?([PNU]){UNITS[kind]}", name)
    return [float(f"{whole}.{part}e{_EXPONENTS[prefix]}") for whole, part, prefix in found]


def _with_prefix(name: str) -> list[float]:
    """Return values written like 10n, 4.7p or 4p7."""
    found = re.findall(rf"(?={_WHOLE}(?:[.,](\d+))?([PNU])(\d*))", name)
    return [float(f"{whole}.{a or b}e{_EXPONENTS[prefix]}") for whole, a, prefix, b in found]


def _nearest(values: list[float], seen: float, misfit: float) -> float | None:
    near = [value for value in values if 1 / misfit <= value / seen <= misfit]
    return min(near, key=lambda value: abs(math.log(value / seen)), default=None)


def _tolerance(letter: str | None, kind: Kind) -> Tolerance | None:
    if letter in _ABSOLUTE[kind]:
        return Tolerance(float(f"{_ABSOLUTE[kind][letter]}e{_USUAL[kind]}"), absolute=True)
    return Tolerance(_RELATIVE[letter]) if letter in _RELATIVE else None
