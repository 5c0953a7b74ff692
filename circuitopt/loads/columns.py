"""What the names in a table's header mean."""

import re
from dataclasses import dataclass

from circuitopt.units import FREQUENCY_UNITS

#: A column's role is the first here whose pattern matches one of its words.
_ROLES = {
    "frequency": "f|freq|frequency|frequencies|frequenz|fréquence|stimulus|[kmgt]?hz",
    "vswr": "v?swr",
    "other": "delay|rp|xp|parallel|gain|insertion|transmission",
    "angle": "phase|pha|c?ph|ang|angle|arg|deg|degrees?|rad|radians|theta",
    "loss": "rl|return|returnloss",
    "db": "db|logmag|log",
    "re": "re|real|realteil|r|rs|rin|resistance",
    "im": "im|imag|imaginary|imaginärteil|i|x|xs|xin|jx|reactance",
    "mag": "mag|magnitude|abs|lin|linear|amplitude",
}
MAGNITUDES = ("db", "loss", "vswr", "mag")
#: Likewise its parameter, unless a tag such as S11 says.
_PARAMETERS = {
    "y": "y[a-z]{0,6}|admittance|siemens|conductance|susceptance",
    "z": "z[a-z]{0,6}|impedance|ohms?|ω|resistance|reactance|[rx](s|in)|j?x",
    "s": "s|gamma|γ|rho|ρ|reflection",
}
#: Marks of a column that holds something else than its words say: negated, unsigned, parallel,
#: normalised, scaled or mixed-mode. It is not used unless the user names it.
_ALTERED = re.compile(
    r"^-|\|xs?\||\|\||/\s*z[0o]|\bnorm|\b[km]\s?(ohm|ω)|\bmu\b|%|rad/s|\bs[cd][cd]\s?\d"
    r"|\b[rx][_ (]*(p(ar)?|sh)\b|\b(par(allel)?|shunt)\b|//"
)
_REFERENCE = re.compile(r"(^|\()z[_ ]?(0|o|ref)\b|\bref(erence)?[._ ]*imp")
#: Words that scale a unit, or make it another one.
_SCALES = re.compile(
    r"[kmgµu]|kilo|mega|giga|milli|([kmg]|kilo?|mega?|milli)ohms?|[km]ω|pu|[nuµ]h|pf|[kmg]c"
    r"|thousands?|millions?|omega|rpm"
)
_FACTOR = re.compile(r"10\^|1e[-+]?\d|1000|[x×*] ?10")


@dataclass(frozen=True)
class Column:
    """One header cell.

    `parameter` is "s", "z", "y" or None. `ports` is (2, 2) for S22, and (2, 0) for S21 or S23.
    """

    index: int
    role: str
    parameter: str | None
    ports: tuple[int, int] | None
    words: frozenset[str]
    name: str
    #: Whether it is negated, unsigned, normalised or scaled.
    is_altered: bool
    #: A field solver's name for the port, such as Strip4_T1, whose digits may not be its number.
    terminal: str | None = None

    def with_unit(self, unit: str) -> "Column":
        """Return the column as if its name had the unit that its cells have."""
        return self if unit in ("", "hz") else read_column(self.index, f"{self.name} {unit}")

    @property
    def angle_unit(self) -> str | None:
        """The unit "deg" or "rad", if the cell names one."""
        if self.words & {"rad", "radians"}:
            return "rad"
        return "deg" if self.words & {"deg", "degree", "degrees"} else None

    @property
    def has_unknown_unit(self) -> bool:
        """Whether a frequency's name has a factor, or a unit that is not understood."""
        text = _plain(self.name)
        units = re.findall(r"[\[(/]\s*([^\s\])][^\])]*)", text)
        if self.frequency_unit:  # other brackets are then remarks
            units = [unit for unit in units if "hz" in unit]
        is_known = all(re.fullmatch(r"(in )?[kmgt]?hz[. ]*", unit) for unit in units)
        return not is_known or bool(_FACTOR.search(text)) or any(map(_SCALES.fullmatch, self.words))

    @property
    def frequency_unit(self) -> str | None:
        """The unit that the cell names, if it names one."""
        return next((word for word in self.words if word in FREQUENCY_UNITS), None)


def _plain(cell: str) -> str:
    """Return a name in lower case, with its words apart and a frequency unit in one piece."""
    text = re.sub(r"\s-\s.*=.*", "", cell)  # a field solver's list of design variables
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).replace("°", " deg ").lower()
    text = text.replace("hertz", "hz")
    text = re.sub(r"(?<![a-z])(?=([kmgt]))(?:kilo|mega|giga|tera|.)[ _.-]*hz", r"\1hz", text)
    text = re.sub(r"^(re|im|db|mag|ang|freq|f)(?=[szy]\d|[szy]$|[kmg]?hz)", r"\1 ", text)
    text = re.sub(r"^z(?=(re|real|im|imag|mag)\b)", "z ", text)
    return re.sub(r"^([rx])_s\b", r"\1s", text)


def read_column(index: int, cell: str) -> Column:
    """Classify a header cell such as ``Freq [MHz]``, ``re:Trc1_S11`` or ``X (ohm)``."""
    parameter, ports, terminal, text = _tag(_plain(cell))
    words = frozenset(re.findall(r"[^\W\d_]+", re.sub(r"\|(.*)\|", r"\1 abs", text)))
    # F is a frequency only at the start, and not as farads or in a ratio such as front to back.
    is_other_f = not re.match(r"\W*f(?![a-z]|\s*[/:-]\s*[brs](?![a-z]))", text)
    role = _first_match(_ROLES, words - {"f"} if is_other_f else words) or "other"
    parameter = parameter or ("z" if words == {"r"} else _first_match(_PARAMETERS, words))
    # "S11 (50 ohm)" states a reference, not a unit.
    in_ohms = re.search(r"(?<![a-z])(ohm|ω)", text) and not re.search(r"\d ?(ohm|ω)", text)
    if parameter == "s" and (in_ohms or words & {"resistance", "reactance", "impedance"}):
        parameter = "z"  # an analyser's trace S11, shown as an impedance
    is_altered = role != "frequency" and bool(
        _ALTERED.search(text) or (parameter == "z" and _has_other_unit(text, words))
    )
    if _REFERENCE.search(text):
        role = f"reference {role}" if role in ("im", "angle", "db") else "reference"
    elif is_altered or _ALTERED.search(text):
        role = "other"
    elif role == "other" and parameter == "z" and words <= {"z", "ohm", "ohms", "ω"}:
        role = "mag"
    return Column(index, role, parameter, ports, words, cell, is_altered and text != "-", terminal)


def _has_other_unit(text: str, words: frozenset[str]) -> bool:
    """Whether an impedance's name has a prefix, or ends in a unit that is not understood."""
    unit = re.search(r"(?:(?:\s|^[rx]s?|ance)[\[(]|/ ?)([^\W\d_]+)[\])]?$", text)
    known = "|".join([*_ROLES.values(), *_PARAMETERS.values(), "series|ser|absolute|in|load|ant"])
    is_scaled = any(map(_SCALES.fullmatch, words)) or _FACTOR.search(text)
    return bool(is_scaled or (unit and not re.fullmatch(known, unit[1])))


def _tag(text: str) -> tuple[str | None, tuple[int, int] | None, str | None, str]:
    """Find the likes of S11, Z[1,1] or S(Port2,Port1); return what it says, and the other text."""
    text = re.sub(r"(?<=\d)\]\[(?=\d)", ",", text)  # Palace's S[1][1]
    tag = re.search(r"(?<![a-z])([szy])t?\s*[\[(]([^(),]+),([^(),]+)[\])]", text)
    tag = tag or re.search(r"(?<![a-z])([szy])\s*[\[(_]?(\d)\s*[,_]?\s*(\d)", text)
    if tag is None:
        return None, None, None, text
    number = re.search(r"\d{1,3}", tag[2])
    port = int(number[0]) if number else 1
    same = tag[2].strip() == tag[3].strip() or tag[2].strip() == tag[3].strip("] ")
    is_numbered = re.fullmatch(r"\W*(p|port)?[ _]?\d+(\W+\d+|_ ?t1)?\W*", tag[2])
    terminal = None if is_numbered else tag[2].strip()
    return tag[1], (port, port if same else 0), terminal, text.replace(tag[0], " ")


def _first_match(patterns: dict[str, str], words: frozenset[str]) -> str | None:
    return next((k for k, p in patterns.items() if any(re.fullmatch(p, w) for w in words)), None)
