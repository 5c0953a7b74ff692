"""Headers whose names mean something else than they say, rewritten in plain words."""

import re
from collections.abc import Sequence

from circuitopt.loads.cells import Row
from circuitopt.loads.columns import read_column

_LIBREVNA = re.compile(
    r".+_(Magnitude.*|(Unwrapped )?Phase|VSWR|Real|Imaginary|Impedance.*|Resistance|Reactance"
    r"|Capacitance|Inductance|Quality Factor|Group delay)"
)
#: By the first word of the format. R + jX and G + jB are followed by an L or a C, and its unit.
_SIGLENT = {
    "real": ("re(S)", "im(S)"),
    "lin": ("mag(S)", "phase (deg)"),
    "log": ("dB(S)", "phase (deg)"),
    "r": ("R (ohm)", "X (ohm)", "-", "-"),
    "g": ("re(Y) siemens", "im(Y) siemens", "-", "-"),
}


def plain_names(row: Row, above: Sequence[Row]) -> list[str]:
    """Return the names in `row`, which is one of the rows `above` the data."""
    line, names = row
    if len(names) < 2:
        return names
    if names[1] == "Formatted Data":
        return _siglent(names, "\n".join(line.text for line, _ in above))
    if names[0] == "Frequency" and line.text.rstrip().endswith(","):
        return _librevna(names)
    if re.match(r"!\s*DATA\s+Freq", names[0]):
        return _fieldfox(names, "\n".join(line.text for line, _ in above))
    if names[0].endswith(" X") and names[1].startswith(names[0][:-1] + "Y"):
        return [_cadence(name) for name in names]
    return _ngspice([_qucs(name) for name in names])


def _librevna(names: list[str]) -> list[str]:
    """Add the units that LibreVNA leaves out. Its rows end in a comma."""
    if not all(map(_LIBREVNA.fullmatch, names[1:])):
        return names
    return ["Frequency (Hz)", *(re.sub("Phase$", "Phase (deg)", name) for name in names[1:])]


def _fieldfox(names: list[str], text: str) -> list[str]:
    """Add the units of FieldFox's lines "! FREQ UNIT Hz" and "! DATA UNIT dB"."""
    units = dict(re.findall(r"! *(FREQ|DATA) UNIT +(\w+) *$", text, re.M))
    values = [f"{name} {units.get('DATA', '')}".strip() for name in names[1:]]
    return [f"Freq ({units['FREQ']})" if "FREQ" in units else "Freq", *values]


def _siglent(names: list[str], text: str) -> list[str]:
    """Name the columns by the lines "Meas Type,S11" and "Format,Smith,R+jX" above them."""
    shown = re.search(r"^\W*Format\W+(?:Smith|Polar)\W+([a-z]+)\s*[/+]", text, re.I | re.M)
    if shown is None or shown[1].lower() not in _SIGLENT:
        return names
    trace = re.search(r"^\W*Meas Type\W+(S\d\d)", text, re.I | re.M)
    # An analyser has one trace in the file, so whichever port it was on, that is the load.
    tag = f" {trace[1]}" if trace and trace[1][1] != trace[1][2] else ""
    first, second, *equivalent = _SIGLENT[shown[1].lower()]
    return ["Frequency (Hz)", first + tag, second + tag, *equivalent]


def _cadence(name: str) -> str:
    """Rewrite one of "s11 X", "s11 YRe" and "s11 YReImag"."""
    if name.endswith(" X"):
        return "Frequency (Hz)"
    for axis, part in (" Y(Re)?Im(ag)?", " im"), (" YRe(al)?", " re"), (" Y", ""):
        name = re.sub(f"{axis}$", part, name)
    return name


def _qucs(name: str) -> str:
    """Qucs gives even a real function two columns: "r dB(S[1,1])", and zeros in "i dB(S[1,1])"."""
    found = re.fullmatch(r"([ri]) ((?:dB|(?:abs|mag|phase|arg|angle|real|imag)\().+)", name)
    if found is None:
        return name
    if found[1] == "i":
        return "-"
    return f"{found[2]} deg" if found[2].startswith("phase") else found[2]


def _ngspice(names: list[str]) -> list[str]:
    """`wrdata` repeats the name of a complex vector, over its real and imaginary parts."""
    names = list(names)
    for i in range(1, len(names) - 1):
        name = names[i]
        if names[0] == "frequency" and name == names[i + 1] and re.fullmatch(r"\w+", name):
            column = read_column(i, name)
            if column.parameter and (column.role == "other" or name == "z"):
                names[i : i + 2] = f"re({name})", f"im({name})"
    return names
