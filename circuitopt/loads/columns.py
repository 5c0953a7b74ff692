"""What the names in a table's header mean."""

import dataclasses
import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

from circuitopt.errors import InputError
from circuitopt.units import FREQUENCY_UNITS

COLUMNS_HINT = (
    'name the columns with columns="re,im" (--columns re,im), or "db,deg", "mag,deg" or "r,x"'
)

#: A column's role is the first here whose pattern matches one of its words.
_ROLES = {
    "frequency": "f|freq|frequency|frequencies|frequenz|fréquence|stimulus|[kmgt]?hz",
    "other": "v?swr|delay|rp|xp|parallel|gain|insertion|transmission",
    "angle": "phase|pha|ang|angle|arg|deg|degrees?|rad|radians|theta",
    "loss": "rl|return|returnloss",
    "db": "db|logmag|log",
    "re": "re|real|realteil|r|rs|rin|resistance",
    "im": "im|imag|imaginary|imaginärteil|i|x|xs|xin|jx|reactance",
    "mag": "mag|magnitude|abs|lin|linear|amplitude",
}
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
    r"|\b[rx][_ (]*p(ar)?\b"
)
_REFERENCE = re.compile(r"^z[_ ]?(0|o|ref)\b|\bref(erence)?[._ ]*imp")
#: Parameter, the two roles and Touchstone's name for that pair, in order of preference.
_PAIRS = (
    ("s", "re", "im", "ri"),
    ("s", "db", "angle", "db"),
    ("s", "loss", "angle", "db"),
    ("s", "mag", "angle", "ma"),
    ("z", "re", "im", "ri"),
    ("z", "mag", "angle", "ma"),
)


@dataclass(frozen=True)
class Column:
    """One header cell. `parameter` is "s", "z", "y" or None; `ports` is like (2, 1) for S21."""

    index: int
    role: str
    parameter: str | None
    ports: tuple[int, int] | None
    words: frozenset[str]

    @property
    def frequency_unit(self) -> str | None:
        """The unit that the cell names, if it names one."""
        return next((word for word in self.words if word in FREQUENCY_UNITS), None)


@dataclass(frozen=True)
class Layout:
    """The three columns that hold a load."""

    frequency: Column
    first: Column
    second: Column
    parameter: str
    pair_format: str


def read_column(index: int, cell: str) -> Column:
    """Classify a header cell such as ``Freq [MHz]``, ``re:Trc1_S11`` or ``X (ohm)``."""
    text = re.sub(r"\s-\s.*=.*", "", cell)  # a field solver's list of design variables
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).replace("°", " deg ").lower()
    text = re.sub(r"^(re|im|db|mag|ang|freq|f)(?=[szy]\d|[szy]$|[kmg]?hz)", r"\1 ", text)
    text = re.sub(r"^z(?=(re|real|im|imag|mag)\b)", "z ", text)
    text = re.sub(r"^([rx])_s\b", r"\1s", text)
    parameter, ports, text = _tag(text)
    words = frozenset(re.findall(r"[^\W\d_]+", re.sub(r"\|(.*)\|", r"\1 abs", text)))
    role = _first_match(_ROLES, words) or "other"
    parameter = parameter or ("z" if words == {"r"} else _first_match(_PARAMETERS, words))
    if _REFERENCE.search(text):
        role = "reference im" if role == "im" else "reference"
    elif _ALTERED.search(text):
        role = "other"
    elif role == "other" and parameter == "z" and words <= {"z", "ohm", "ohms", "ω"}:
        role = "mag"
    return Column(index, role, parameter, ports, words)


def _tag(text: str) -> tuple[str | None, tuple[int, int] | None, str]:
    """Find the likes of S11, Z[1,1] or S(Port2,Port1); return what they say, and the other text."""
    tag = re.search(r"(?<![a-z])([szy])t?\s*[\[(]([^(),]+),([^(),]+)[\])]", text)
    tag = tag or re.search(r"(?<![a-z])([szy])\s*[\[(_]?(\d)\s*[,_]?\s*(\d)", text)
    if tag is None:
        return None, None, text
    number = re.search(r"\d{1,3}", tag[2])
    port = int(number[0]) if number else 1
    same = tag[2].strip() == tag[3].strip()
    return tag[1], (port, port if same else 0), text.replace(tag[0], " ")


def _first_match(patterns: dict[str, str], words: frozenset[str]) -> str | None:
    return next((k for k, p in patterns.items() if any(re.fullmatch(p, w) for w in words)), None)


def find_layout(columns: Sequence[Column], port: int) -> Layout:
    """Pick the frequency and the pair of columns that describe `port`."""
    frequencies = [column for column in columns if column.role == "frequency"]
    own = [c for c in _with_angles_assigned(columns) if (c.ports or (1, 1)) == (port, port)]
    if any(column.ports not in (None, (port, port)) for column in columns):
        own = [column for column in own if column.ports]  # a bare "phase" may be another port's
    # A pair that says what it is comes before a bare one, which is taken for a reflection.
    for bare, (parameter, *roles, pair_format) in itertools.product((False, True), _PAIRS):
        first, second = (
            [c for c in own if c.role == role and c.parameter in (parameter, None)]
            for role in roles
        )
        named = any(c.parameter or c.role == "loss" for c in first + second if c.role != "angle")
        if not (frequencies and first and second and (named or (bare and parameter == "s"))):
            continue
        if len(first) > 1 or len(second) > 1:
            raise InputError(
                "several columns could be the load; name the ones to use, in order, with "
                'columns="freq,-,-,re,im" (--columns), where - skips a column'
            )
        return Layout(frequencies[0], first[0], second[0], parameter, pair_format)
    others = sorted({c.ports[0] for c in columns if c.ports and c.ports[0] == c.ports[1] != port})
    cure = f"choose port={others[0]} (--port)" if others else COLUMNS_HINT
    raise InputError(
        f"its header does not name a frequency with re/im, dB/phase or R/X for port {port}; {cure}"
    )


def _with_angles_assigned(columns: Sequence[Column]) -> list[Column]:
    """Decide whose a bare angle is, in a table that has an impedance too.

    It is the reflection's only if it follows that magnitude directly, before any impedance.
    """
    impedances = [c.index for c in columns if c.parameter == "z" and not c.role.startswith("ref")]
    assigned = list(columns[:1])
    for before, column in itertools.pairwise(columns):
        if column.role == "angle" and column.parameter is None and impedances:
            own = before.role in ("mag", "db", "loss") and column.index < impedances[0]
            column = dataclasses.replace(column, parameter="s" if own else "z")
        assigned.append(column)
    return assigned
