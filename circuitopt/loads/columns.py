"""What the names in a table's header mean."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from circuitopt.errors import InputError
from circuitopt.units import FREQUENCY_UNITS

COLUMNS_HINT = (
    'name the columns with columns="re,im" (--columns re,im), or "db,deg", "mag,deg" or "r,x"'
)

#: A column's role is the first here that one of its words names.
_ROLES = {
    "frequency": {
        "f",
        "freq",
        "frequency",
        "frequencies",
        "frequenz",
        "stimulus",
        *FREQUENCY_UNITS,
    },
    "other": {"swr", "vswr", "delay", "rp", "xp", "parallel", "gain", "insertion", "transmission"},
    "angle": {
        "phase",
        "ang",
        "angle",
        "arg",
        "deg",
        "degree",
        "degrees",
        "rad",
        "radians",
        "theta",
    },
    "loss": {"rl", "return", "returnloss"},
    "db": {"db", "logmag", "log"},
    "re": {"re", "real", "r", "rs", "resistance"},
    "im": {"im", "imag", "imaginary", "i", "x", "xs", "jx", "reactance"},
    "mag": {"mag", "magnitude", "abs", "lin", "linear", "amplitude"},
}
_IMPEDANCE = {"z", "zin", "zs", "zl", "impedance", "ohm", "ohms", "ω", "resistance", "reactance"}
_IMPEDANCE |= {"rs", "xs", "x", "jx"}
_ADMITTANCE = {"y", "yin", "admittance", "siemens", "conductance", "susceptance"}
_REFLECTION = {"s", "gamma", "γ", "rho", "ρ", "reflection"}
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
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", cell).replace("°", " deg ").lower()
    text = re.sub(r"^(re|im|db|mag|ang|freq|f)(?=[szy]\d|[szy]$|[kmg]?hz)", r"\1 ", text)
    tag = re.search(r"(?<![a-z])[szy]\s*[\[(_]?(\d)\s*[,_]?\s*(\d)", text)
    words = set(re.findall(r"[^\W\d_]+", text)) | ({"abs"} if re.search(r"\|.+\|", text) else set())
    role = next((role for role, names in _ROLES.items() if words & names), "other")
    parameter = None
    if words & _ADMITTANCE:
        parameter = "y"
    elif words & _IMPEDANCE or (words == {"r"} and not tag):
        parameter = "z"
    elif words & _REFLECTION:
        parameter = "s"
    if words & {"norm", "normalized", "normalised", "kohm", "kω", "mohm"}:
        role = "other"
    return Column(index, role, parameter, tag and (int(tag[1]), int(tag[2])), frozenset(words))


def find_layout(columns: Sequence[Column], port: int) -> Layout:
    """Pick the frequency and the pair of columns that describe `port`."""
    frequencies = [column for column in columns if column.role == "frequency"]
    own = [column for column in columns if (column.ports or (1, 1)) == (port, port)]
    if any(column.ports not in (None, (port, port)) for column in columns):
        own = [column for column in own if column.ports]  # a bare "phase" may be another port's
    for parameter, *roles, pair_format in _PAIRS if frequencies else ():
        first, second = (_candidates(own, role, parameter) for role in roles)
        if not first or not second or (parameter == "z" and first[0].parameter is None):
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


def _candidates(columns: Sequence[Column], role: str, parameter: str) -> list[Column]:
    found = [c for c in columns if c.role == role and c.parameter in (parameter, None)]
    # Analysers that list both angles call the reflection's "phase" and the impedance's "theta".
    fitting = [c for c in found if ("theta" in c.words) == (parameter == "z")]
    return fitting if role == "angle" and fitting else found
