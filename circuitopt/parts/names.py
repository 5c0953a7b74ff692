"""A part's value, tolerance and package, from its maker's part number.

A name may have several readings: ``R10`` is 100 nH or 0.1 pF, and ``100`` is 10 or 100 of either.
The data chooses among them.
"""

import math
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from circuitopt.parts.models import UNITS, Kind, Model
from circuitopt.parts.part import Tolerance


class Reading(NamedTuple):
    """What a name says. The `value`, in H or F, is None if it gives none that fits the data."""

    kind: Kind
    value: float | None
    tolerance: Tolerance | None = None
    package: str | None = None


class _Scheme(NamedTuple):
    """A family of part numbers. Its pattern's groups are size, code and letter."""

    kind: Kind
    pattern: str
    #: From the size in the name to the package, where they differ.
    packages: Mapping[str, str]


def _table(pairs: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in pairs.split())


_MURATA = _table("02=01005 03=0201 04=03015 15=0402 18=0603 21=0805 2B=0805 31=1206 32=1210")
_METRIC = _table("0402=01005 0603=0201 1005=0402 1608=0603 2012=0805 2125=0805 3216=1206")
_COILCRAFT = _table("02=0201 03=0302 04=0402 06=0603 08=0805 10=1008")
_ATC = _table("600L=0402 600S=0603 600F=0805 400Z=0201 400L=0402 400S=0603 100A=0505 100B=1111")
_TDK = _table("1=0201 2=0402 3=0603 4=0805")
_JOHANSON = _table("03=01005 05=0201 07=0402 14=0603 15=0805 CD=0201 CF=0402 CP=0603 CT=0805")
_TAIYO_YUDEN = _table("042=01005 063=0201 105=0402 107=0603 212=0805")
_SAMSUNG = _table("02=01005 03=0201 05=0402 10=0603 21=0805 31=1206")
_WURTH = _table("765=0402 761=0603 760=0805 762=1008 782=0201 784=0402 786=0603 900=0201 901=0402")
_WURTH |= _table("902=0603 916=0402 917=0603")
_PACKAGE = r"(?<!\d)(01005|0201|0402|0603|0805|1008|1206)(?!\d)"

_CODE = r"(?P<code>\d[NR]\d|\d\dN|R\d\d|\d{3})"
_VALUE = rf"{_CODE}(?P<letter>[A-Z])?"
_SCHEMES = (
    # Murata: LQP02TQ4N7H02, GJM0225C1E5R7BB01
    _Scheme("L", rf"LQ[A-Z](?P<size>\d\w)[A-Z]{{2}}{_VALUE}", _MURATA),
    _Scheme("C", rf"[GK][A-Z]{{2}}(?P<size>\d\d)\w{{5}}{_VALUE}", _MURATA),
    # Coilcraft: 0603CT_8N2, 0402HP-2N2XJL, 06HPR36
    _Scheme("L", rf"(?P<size>[01]\d0\d)[A-Z]{{2}}[-_ ]?{_CODE}(?:[XE_]?(?P<letter>[F-M]))?", {}),
    _Scheme("L", rf"(?P<size>[01]\d)[A-Z]{{2}}[-_]?{_CODE}(?!\d)", _COILCRAFT),
    # ATC: 600S0R1, ATC100B101JW500XT
    _Scheme("C", rf"(?:ATC)?(?P<size>[1-8]00[A-Z])[-_ ]?{_VALUE}", _ATC),
    # TDK: MLG0603P2N2BT000, MHQ0402P_1N0_, C1005C0G1H100D050BA, CGA2B2C0G1H100D050BA
    _Scheme("L", rf"M[LH][A-Z](?P<size>\d{{4}})[A-Z]{{1,3}}?[-_ ]?{_VALUE}", _METRIC),
    _Scheme("C", rf"C(?P<size>\d{{4}})(?:C0G|NP0|CH|JB|X\d[A-Z])\d[A-Z]{_VALUE}", _METRIC),
    _Scheme("C", rf"CGA(?P<size>\d)\w\d\w{{3}}\d[A-Z]{_VALUE}", _TDK),
    # Johanson: L-07C3N9SV6T, LRC0402CS3N9GV001T, 500R07S1R8BV4T, QSCF500Q1R0B1GV001T
    _Scheme("L", rf"L-?(?P<size>\d\d)[A-Z]{_VALUE}", _JOHANSON),
    _Scheme("L", rf"LR[CW](?P<size>\d{{4}})[A-Z](?P<letter>[A-Z]){_CODE}", {}),
    _Scheme("C", rf"(?:\d{{3}})?R(?P<size>\d\d)[A-Z][-_]?{_VALUE}", _JOHANSON),
    _Scheme("C", rf"Q[A-Z](?P<size>C[A-Z])\d{{3}}[A-Z]{_VALUE}", _JOHANSON),
    # Taiyo Yuden: HK1005 2N2S-T, HKQ0603W2N2B, AQ105 2N2S, UMK105CG100DV-F, UMK105B7102_V-F
    _Scheme("L", rf"HKQ?(?P<size>\d{{4}})[CSUW]?[-_ ]?{_VALUE}", _METRIC),
    _Scheme("L", rf"AQ(?P<size>105)[-_ ]?{_VALUE}", _TAIYO_YUDEN),
    _Scheme("C", rf"[A-Z][MV][KS](?P<size>\d{{3}})[-_ A-Z]?[A-Z]\w[-_ ]?{_VALUE}", _TAIYO_YUDEN),
    # Samsung: CIH05T2N2SNC, CL05C100JB5NNNC
    _Scheme("L", rf"CIH(?P<size>\d\d)[A-Z]{_VALUE}", _SAMSUNG),
    _Scheme("C", rf"CL(?P<size>\d\d)[A-Z]{_VALUE}", _SAMSUNG),
)
#: Wurth's inductors: 744765027A is 2.7 nH, 744765127A is 27 nH, and 7447840227 is 270 nH.
_WURTH_INDUCTOR = r"(?<!\d)744(?P<size>\d{3})0?(?P<decade>[0-3])(?P<digits>\d\d)(?!\d)"

#: Tolerance letters: in nH or pF, and as fractions.
_ABSOLUTE: dict[Kind, dict[str, float]] = {
    "L": {"W": 0.05, "B": 0.1, "C": 0.2, "S": 0.3, "D": 0.5},
    "C": {"W": 0.05, "A": 0.05, "B": 0.1, "C": 0.25, "D": 0.5},
}
_RELATIVE = {"F": 0.01, "G": 0.02, "H": 0.03, "J": 0.05, "K": 0.1, "M": 0.2}
_EXPONENTS = {"P": -12, "N": -9, "U": -6}
_USUAL: dict[Kind, int] = {"L": -9, "C": -12}

#: A name's value may differ from the data's by this factor: one maker's "1N0" measures 0.62 nH.
#: Digits in an unknown scheme may be a serial number, and so must fit more closely.
KNOWN_MISFIT, UNKNOWN_MISFIT = 3.0, 1.3
#: A capacitor's own inductance is below this, in H.
MAX_LEAD_INDUCTANCE = 10e-9


def read_name(name: str, seen: Model, lowest: float) -> Reading:
    """Read a name, given the circuit `seen` in data that starts at `lowest` Hz."""
    name = name.upper().replace("\u039c", "U")  # the capital of µ
    size = re.search(_PACKAGE, name)
    package = size[1] if size else None
    for kind, values, letter, own_package in _part_numbers(name):
        value = None
        if kind == seen.kind:
            value, package = _nearest(values, seen.value, KNOWN_MISFIT), own_package or package
        elif kind == "C" and seen.value < MAX_LEAD_INDUCTANCE:
            # A large capacitor looks inductive in data that starts near its self-resonance.
            least = 1 / (seen.value * (2 * math.pi * lowest * KNOWN_MISFIT) ** 2)
            value = values[0] if values[0] >= least else None
        if value is not None:
            return Reading(kind, value, _tolerance(letter, kind), own_package or package)
    value = _nearest(_with_units(name, seen.kind), seen.value, KNOWN_MISFIT)
    if value is None:
        codes = re.findall(r"(?<!\d)(?=(\d*R\d+|[1-9]\d\d)(?!\d))", name)
        values = [
            each for code in codes for each in (*_values(code, seen.kind), *_plain(code, seen.kind))
        ]
        value = _nearest(values, seen.value, UNKNOWN_MISFIT)
    return Reading(seen.kind, value, None, package)


def _part_numbers(name: str) -> Iterator[tuple[Kind, list[float], str | None, str | None]]:
    """Yield the kind, possible values, tolerance letter and package by each scheme that fits."""
    for kind, pattern, packages in _SCHEMES:
        if found := re.search(f"(?<![A-Z0-9]){pattern}", name):
            package = packages.get(found["size"]) if packages else found["size"]
            yield kind, _values(found["code"], kind), found.groupdict().get("letter"), package
    if (found := re.search(_WURTH_INDUCTOR, name)) and found["size"] in _WURTH:
        value = float(f"{found['digits']}e{int(found['decade']) - 10}")
        yield "L", [value], None, _WURTH[found["size"]]


def _values(code: str, kind: Kind) -> list[float]:
    """Return what a code may mean, in H or F. A letter in it stands for the decimal point."""
    if "N" in code:
        return [float(f"{code.replace('N', '.')}e-9")]
    if "R" in code:
        return [float(f"{code.replace('R', '.')}e{-6 if kind == 'L' else -12}")]
    if kind == "C":
        return [float(f"{code[:2]}e{int(code[2]) - 12}")]
    # Inductors' codes count nH or µH. One that starts with 0 is only a rough value: 060 for 6.8 nH.
    return [float(f"{code[:2]}e{int(code[2]) - unit}") for unit in (9, 6) if code[0] != "0"]


def _plain(code: str, kind: Kind) -> list[float]:
    """Return a code's value as a plain number of nH or pF, as people write it."""
    is_round = "R" in code or code.endswith("0")
    return [float(f"{code.replace('R', '.')}e{_USUAL[kind]}")] if is_round else []


def _with_units(name: str, kind: Kind) -> list[float]:
    """Return values written like 4.7nH, 4,7 nH, 0p6nH or 2R7pF; failing that, like 10n or 4p7."""
    number = r"(?<![\d.,])(\d{1,4})"
    found = re.findall(rf"{number}(?:[.,PR](\d+))?[ _]?([PNU]){UNITS[kind]}", name)
    if not found:
        marked = re.findall(rf"(?={number}(?:[.,](\d+))?([PNU])(\d*))", name)
        found = [(whole, before or after, prefix) for whole, before, prefix, after in marked]
    return [float(f"{whole}.{part}e{_EXPONENTS[prefix]}") for whole, part, prefix in found]


def _nearest(values: list[float], seen: float, misfit: float) -> float | None:
    near = [value for value in values if 1 / misfit <= value / seen <= misfit]
    return min(near, key=lambda value: abs(math.log(value / seen)), default=None)


def _tolerance(letter: str | None, kind: Kind) -> Tolerance | None:
    if letter in _ABSOLUTE[kind]:
        return Tolerance(float(f"{_ABSOLUTE[kind][letter]}e{_USUAL[kind]}"), absolute=True)
    return Tolerance(_RELATIVE[letter]) if letter in _RELATIVE else None
