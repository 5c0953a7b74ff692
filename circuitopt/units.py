"""Frequencies and other quantities as text, in both directions."""

import math
import numbers
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple, TypeAlias

from circuitopt.errors import InputError

#: Powers of ten, by unit in lower case. Nobody designs in millihertz, so case does not matter.
FREQUENCY_UNITS = {"hz": 0, "khz": 3, "mhz": 6, "ghz": 9, "thz": 12}
#: The permeability and the permittivity of free space, in H/m and F/m (CODATA 2022).
MU_0, EPSILON_0 = 1.25663706127e-6, 8.8541878188e-12
NEPERS_PER_DB = math.log(10) / 20
SPEED_OF_LIGHT = 299_792_458.0
MAX_FREQUENCY = 1e15
#: Stands in for 0 Hz. The response there is a limit, which this reaches to rounding error even
#: where the matrices themselves are infinite, as for two series capacitors.
LEAST_FREQUENCY = 1e-20
MAX_BANDS = 100
#: A frequency written without a unit is taken to be in Hz only from here up.
SURELY_HERTZ = 1e5

BandLike: TypeAlias = str | float | Sequence[float] | Sequence[str | Sequence[float]]

_PREFIXES = dict(zip(range(-15, 13, 3), [*"fpnµm", "", *"kMGT"], strict=True))
_EXAMPLES = {
    "": "a positive number",
    "ohm": "a positive resistance, such as 50 or 1.2k",
    "m": "a length, such as 0.5mm, 35um or 62mil",
    "H": "an inductance, such as 10nH",
    "F": "a capacitance, such as 2.2pF",
    "deg": "an angle, such as 40deg",
    "s": "a time, such as 0.7ns",
}
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"
_FREQUENCY = re.compile(rf"({_NUMBER})\s*([^\W\d]*)")
_BAND = re.compile(rf"({_NUMBER})\s*([^\W\d]*?)\s*(?:-|–|\.\.|:|to)\s*({_NUMBER})\s*(\S*)")


class Band(NamedTuple):
    """A range of frequencies, in Hz. One frequency has `lo` equal to `hi`."""

    lo: float
    hi: float

    def __str__(self) -> str:
        if self.lo == self.hi:
            return format_si(self.hi, "Hz", 9)
        scale, prefix = si_prefix(self.hi)
        return f"{self.lo / scale:.9g}-{self.hi / scale:.9g} {prefix}Hz"


def overlap(bands: Sequence[Band]) -> Band:
    """Return what one or more bands have in common. If that is nothing, `lo` is above `hi`."""
    return Band(max(band.lo for band in bands), min(band.hi for band in bands))


def parse_bands(bands: object) -> tuple[Band, ...]:
    """Read ``(lo, hi)`` or one frequency in Hz, text such as ``"2.4-2.5 GHz"``, or a list."""
    parsed = _bands(bands)
    if len(parsed) > MAX_BANDS:
        raise InputError(f"there are {len(parsed)} bands; the limit is {MAX_BANDS}")
    return tuple(parsed)


def parse_frequency(frequency: object) -> float:
    """Read one frequency, in Hz or as text such as ``"2.45 GHz"``."""
    (lo, hi), *others = parse_bands(frequency)
    if others or lo != hi:
        raise InputError(f'give one frequency, such as "2.45 GHz", not {frequency!r:.60}')
    return lo


def _bands(bands: object) -> list[Band]:
    if isinstance(bands, str):
        return [_band_from_text(part.strip(), bands) for part in re.split("[,;]", bands)]
    items = list(bands) if isinstance(bands, Iterable) else [bands]
    edges = [float(i) for i in items if isinstance(i, numbers.Real) and not isinstance(i, bool)]
    if len(edges) == len(items) and len(edges) in (1, 2):
        return [_checked(edges[0], edges[-1])]
    if not items or not all(isinstance(item, Iterable) for item in items):
        raise InputError(
            f'a band must be (lo, hi) in Hz, text such as "2.4-2.5 GHz" or "915 MHz", or a list of '
            f"these, not {bands!r:.60}"
        )
    return [band for item in items for band in _bands(item)]


def _band_from_text(part: str, whole: str) -> Band:
    one = _FREQUENCY.fullmatch(part)
    # A small bare number beside a comma is half of one with a decimal comma.
    if one and (one[2] or part == whole.strip() or float(one[1]) >= SURELY_HERTZ):
        lo, lo_unit, hi, hi_unit = one.groups() * 2
    elif not one and (pair := _BAND.fullmatch(part)):
        lo, lo_unit, hi, hi_unit = pair.groups()
    else:
        raise InputError(f'cannot read the band {whole!r}; write it like "2.4-2.5 GHz"')
    if not hi_unit and (lo_unit or float(hi) < SURELY_HERTZ):
        likely = lo_unit or ("MHz" if float(hi) >= 100 else "GHz")
        edges = hi if one else f"{lo}-{hi}"
        raise InputError(f'the band {whole!r} needs a unit; write it like "{edges}{likely}"')
    hi_unit = hi_unit or "Hz"
    return _checked(
        _scaled(lo, frequency_exponent(lo_unit or hi_unit)),
        _scaled(hi, frequency_exponent(hi_unit)),
    )


def _scaled(number: str, exponent: int) -> float:
    """Multiply by a power of ten in decimal, so that "1.1 GHz" is exactly 1.1e9."""
    return float(Decimal(number).scaleb(exponent))


def _checked(lo: float, hi: float) -> Band:
    if not (0 <= lo <= MAX_FREQUENCY and 0 <= hi <= MAX_FREQUENCY):
        raise InputError(
            f"the band ({lo:g}, {hi:g}) must have finite edges from 0 to {MAX_FREQUENCY:g} Hz"
        )
    if lo > hi:
        raise InputError(f"the band {Band(lo, hi)} is reversed; give the lower edge first")
    return Band(lo, hi)


def frequency_exponent(unit: str) -> int:
    """Return the power of ten that turns `unit` into Hz."""
    try:
        return FREQUENCY_UNITS[str(unit).lower()]
    except KeyError:
        raise InputError(
            f"{unit!r} is not a frequency unit; use Hz, kHz, MHz, GHz or THz"
        ) from None


def parse_quantity(text: str, unit: str = "") -> float:
    """Read a number with an optional SI prefix and `unit`: ``4.7pF``, ``4,7 pf`` or ``4p7``.

    Case counts only where it tells milli from mega, or femto from farad.
    """
    bare = re.sub(r"^(\d+),(?!\d{3}(?!\d))(?=\d)", r"\1.", text.strip())
    # As on a part, a prefix or R may stand for the decimal point.
    marks = "fpnuµkmr" if unit == "ohm" else "fpnuµk"
    bare = re.sub(rf"^(\d*)([{marks}])(\d+)(?![\d.])", r"\1.\3\2", bare, flags=re.I)
    if unit == "m" and (length := re.fullmatch(rf"({_NUMBER})\s*(mils?|cm)", bare.lower())):
        return _scaled(length[1], -2) if length[2] == "cm" else float(length[1]) * 25.4e-6
    spellings = {"ohm": "ohms?|Ω|r", "deg": "deg(?:rees?)?|°", "F": "(?-i:F)|(?<=[^\\W\\d])f"}
    pattern = rf"({_NUMBER})\s*(meg|[fpnuµmkg])??\s*(?:{spellings.get(unit, unit)})?"
    match = re.fullmatch(pattern, bare, re.I)
    if match is None:
        raise InputError(f"cannot read {text!r}; write {_EXAMPLES.get(unit, _EXAMPLES[''])}")
    prefix = match[2] or ""
    is_mega = prefix.lower() == "meg" or (prefix == "M" and unit in ("", "ohm"))
    powers = {p.lower(): power for power, p in _PREFIXES.items() if p != "M"}
    return _scaled(match[1], 6 if is_mega else powers[re.sub("[uμ]", "µ", prefix.lower())])


def impedance_or_path(text: str) -> complex | str:
    """Read ohms, such as ``50``, ``4k7``, ``25-40j`` or ``25-j40``; anything else is a path."""
    number = re.sub(r"(?i)ohms?$|Ω$", "", text.replace(" ", "").replace("−", "-"))
    number = re.sub(r"[ij]([\d.]+)$|([\d.]+)i$", lambda m: f"{m[1] or m[2]}j", number)
    try:
        return text if Path(text).is_file() else complex(number)
    except ValueError:
        pass
    try:
        return complex(parse_quantity(text, "ohm"))
    except InputError:
        return text


def si_prefix(value: float) -> tuple[float, str]:
    """Return the scale and the prefix that bring `value` between 1 and 1000."""
    power = 3 * math.floor(math.log10(abs(value)) / 3 + 1e-7) if 0 < abs(value) < math.inf else 0
    power = min(max(power, min(_PREFIXES)), max(_PREFIXES))
    return 10.0**power, _PREFIXES[power]


def format_si(value: float, unit: str, digits: int = 5) -> str:
    """Write `value` with an SI prefix, as in ``4.7 pF``."""
    scale, prefix = si_prefix(value)
    return f"{value / scale:.{digits}g} {prefix}{unit}"


def format_part(value: float, unit: str) -> str:
    """Write a value in H, F or ohm as catalogues do: 0.3 pF and 0.8 nH, never 300 fF or 800 pH."""
    scale, prefix = si_prefix(max(value, {"F": 1e-12, "H": 1e-9, "ohm": 1.0}[unit]))
    return f"{value / scale:.5g} {prefix}{unit}"


def loss_db(magnitude: float) -> float:
    """Return -20 log10(magnitude): the return loss of a reflection, or an insertion loss."""
    return -20 * math.log10(magnitude) + 0.0 if magnitude > 0 else math.inf


def loss_magnitude(db: float) -> float:
    """Return the magnitude whose loss is `db` dB: the inverse of `loss_db`."""
    return 10 ** (-db / 20)


def vswr(magnitude: float) -> float:
    """Return the voltage standing wave ratio of a reflection."""
    return (1 + magnitude) / (1 - magnitude) if magnitude < 1 else math.inf


def printable(text: str) -> str:
    """Put a user's text on one line, with no control characters."""
    return "".join(c if c.isprintable() else " " for c in text)
