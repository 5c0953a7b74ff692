"""Parts for users who have no files: catalogue values, with round figures that are no maker's."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from circuitopt.errors import InputError, require_positive
from circuitopt.parts.library import Library
from circuitopt.parts.models import LOSS_EXPONENT, LOSS_FREQUENCY, UNITS, Kind, Model, require_kind
from circuitopt.parts.part import Part, Tolerance
from circuitopt.units import format_part

#: One figure for every part, or a data sheet's column: from values, in H or F, to their figures.
Figure: TypeAlias = float | Mapping[float, float]

#: The preferred numbers of IEC 60063, in hundredths.
E24 = [100, 110, 120, 130, 150, 160, 180, 200, 220, 240, 270, 300]
E24 += [330, 360, 390, 430, 470, 510, 560, 620, 680, 750, 820, 910]


class Series(NamedTuple):
    """The inductors or the capacitors of one package, in SI units."""

    least: float
    most: float
    #: An inductor's Q or a capacitor's ESR, at `LOSS_FREQUENCY`.
    loss: float
    #: An inductor's parallel capacitance or a capacitor's series inductance.
    parasitic: float


PACKAGES: dict[str, dict[Kind, Series]] = {
    "0201": {"L": Series(0.6e-9, 120e-9, 25, 0.04e-12), "C": Series(0.2e-12, 1e-10, 0.3, 0.25e-9)},
    "0402": {"L": Series(1.0e-9, 270e-9, 40, 0.05e-12), "C": Series(0.2e-12, 1e-10, 0.2, 0.40e-9)},
    "0603": {"L": Series(1.0e-9, 470e-9, 50, 0.06e-12), "C": Series(0.2e-12, 22e-11, 0.15, 0.6e-9)},
}
#: The share of the resistance at the stated frequency that remains at 0 Hz.
DC_SHARE: dict[Kind, float] = {"L": 0.1, "C": 0.5}
#: Each tolerance holds for values below its limit.
TOLERANCES: dict[Kind, dict[float, Tolerance]] = {
    "L": {4.5e-9: Tolerance(0.1e-9, absolute=True), math.inf: Tolerance(0.03)},
    "C": {
        0.5e-12: Tolerance(0.05e-12, absolute=True),
        10e-12: Tolerance(0.1e-12, absolute=True),
        math.inf: Tolerance(0.02),
    },
}


def typical_parts(
    package: str,
    *,
    inductances: Iterable[float] | None = None,
    capacitances: Iterable[float] | None = None,
    inductor_q: Figure | None = None,
    capacitor_esr: Figure | None = None,
    frequency: float = LOSS_FREQUENCY,
    inductor_srf: Mapping[float, float] | None = None,
    capacitor_srf: Mapping[float, float] | None = None,
) -> Library:
    """Return typical RF inductors and capacitors of one size. They are no maker's.

    An inductor is (R + jwL) in parallel with C, and a capacitor is R, L and C in series. R rises
    with frequency. The options put a data sheet's figures in place of the typical ones. A dict
    goes from values, in H or F, to their figures, and is interpolated for the other values.

    Parameters
    ----------
    package : {"0201", "0402", "0603"}
        The size, in inches.
    inductances, capacitances : iterable of float, optional
        The values in stock, in H and F. By default, those that catalogues hold.
    inductor_q : float or dict, optional
        The coil's wL / R at `frequency`.
    capacitor_esr : float or dict, optional
        The series resistance at `frequency`, in ohms.
    frequency : float
        Where the given Q and ESR hold, in Hz.
    inductor_srf, capacitor_srf : dict, optional
        Self-resonant frequencies in Hz, as in ``{10e-9: 5.5e9}``.

    Returns
    -------
    Library
        Its parts hold at every frequency.

    Examples
    --------
    >>> import circuitopt as co
    >>> library = co.typical_parts("0402", inductances=[2.2e-9], capacitances=[1e-12])
    >>> [part.name for part in library]
    ['typical 0402 2.2 nH', 'typical 0402 1 pF']
    """
    frequency = require_positive("frequency", frequency)
    inductors = [
        _part("L", value, package, inductor_q, frequency, inductor_srf)
        for value in _stock("L", package, inductances)
    ]
    capacitors = [
        _part("C", value, package, capacitor_esr, frequency, capacitor_srf)
        for value in _stock("C", package, capacitances)
    ]
    return Library(inductors + capacitors)


def typical_part(kind: Kind, value: float, package: str) -> Part:
    """Return the typical model of any `value`, in H or F, whether or not it can be bought."""
    value = require_positive("a part's value", value)
    return _part(kind, value, package, None, LOSS_FREQUENCY, None)


def value_range(kind: Kind, package: str) -> tuple[float, float]:
    """Return the least and the greatest value that catalogues hold, in H or F."""
    series = _series(kind, package)
    return series.least, series.most


def can_be_bought(kind: Kind, value: float, package: str) -> bool:
    """Return whether `value`, in H or F, lies in the range that catalogues hold."""
    least, most = value_range(kind, package)
    return least * (1 - 1e-9) <= value <= most * (1 + 1e-9)


def _series(kind: Kind, package: str) -> Series:
    if not isinstance(package, str) or package not in PACKAGES:
        known = ", ".join(f'"{name}"' for name in PACKAGES)
        raise InputError(f"there are no typical parts in the package {package!r:.40}; use {known}")
    return PACKAGES[package][require_kind(kind)]


def _stock(kind: Kind, package: str, given: Iterable[float] | None) -> list[float]:
    """Return the given values, or tenths below 1 nH or pF, then E24, and E12 from 100 up."""
    unit, power = UNITS[kind], -9 if kind == "L" else -12
    if given is None:
        hundredths = [*range(10, 100, 10), *E24, *(10 * m for m in E24)]
        hundredths += [100 * m for m in E24[::2]]
        values = (float(f"{m}e{power - 2}") for m in hundredths)
        return [value for value in values if can_be_bought(kind, value, package)]
    if not isinstance(given, Iterable) or isinstance(given, str):
        raise InputError(f"the values in stock must be a list, in {unit}, not {given!r:.40}")
    return sorted({_require_value(value, kind) for value in given})


def _require_value(value: float, kind: Kind) -> float:
    if require_positive("a part's value", value) >= 1e-2:
        example = "4.7e-9 for 4.7 nH" if kind == "L" else "4.7e-12 for 4.7 pF"
        raise InputError(f"a value of {value:g} {UNITS[kind]} is no chip part's; write {example}")
    return float(value)


def _part(
    kind: Kind,
    value: float,
    package: str,
    loss: Figure | None,
    frequency: float,
    srf: Mapping[float, float] | None,
) -> Part:
    series = _series(kind, package)
    if loss is None:
        loss, frequency = series.loss, LOSS_FREQUENCY
    if isinstance(loss, Mapping):
        loss = _interpolated(_column(loss, kind, "Q or ESR"), value)
    loss = require_positive("inductor_q" if kind == "L" else "capacitor_esr", loss)
    resistance = 2 * math.pi * frequency * value / loss if kind == "L" else loss
    dc = DC_SHARE[kind] * resistance
    ac = (resistance - dc) * (LOSS_FREQUENCY / frequency) ** LOSS_EXPONENT
    parasitic = series.parasitic
    if srf is not None:  # the parasitic element varies far less with the value than the SRF does
        column = _column(srf, kind, "self-resonant frequency")
        parasitics = {v: 1 / (v * (2 * math.pi * f) ** 2) for v, f in column.items()}
        parasitic = _interpolated(parasitics, value)
    tolerance = next(each for limit, each in TOLERANCES[kind].items() if value < limit)
    name = f"typical {package} {format_part(value, UNITS[kind])}"
    return Part(name, kind, value, Model(kind, value, parasitic, dc, ac), tolerance, package)


def _column(figures: object, kind: Kind, what: str) -> dict[float, float]:
    if not isinstance(figures, Mapping) or not figures:
        raise InputError(f"give each {what} with its part's value, as in {{value: figure}}")
    return {_require_value(v, kind): require_positive(f"a {what}", x) for v, x in figures.items()}


def _interpolated(column: dict[float, float], value: float) -> float:
    """Interpolate in the logarithms. Past either end the nearest figure holds."""
    values, figures = np.log(sorted(column.items())).T
    return float(np.exp(np.interp(math.log(value), values, figures)))
