"""From the name of a maker's file to the number by which its part is ordered."""

import re

from circuitopt.parts import makers

_FIXTURE = r"(?i)[-_ ]?(series|shunt)|[-_ ](ser|snt|sht|shn)(?![a-z])"
#: The bias, the temperature and the mounting of a measurement, and the number of a file's copy.
_CONDITIONS = (
    r"(?i)[-_ ](dc[\d.]+m?[va]|-?\d+degc|horiz(ontal)?|vert(ical)?|s2p|s-?par(am(eters?)?)?)"
    r"(?![a-z\d])| ?\(\d+\)$"
)


def without_fixture(name: str) -> str:
    """Return a file's name without the word for its fixture, such as ``_shunt`` or ``_SER``."""
    return re.sub(_FIXTURE, "", name)


def order_code(name: str) -> str:
    """Return the part number in a file's name, as far as the name gives it."""
    if not name[:1].isalnum():  # no part number begins so
        return name
    code = re.sub(_CONDITIONS, "", without_fixture(name)).strip("-_ ") or name
    short = re.fullmatch(makers.COILCRAFT_FILE, code.upper())
    if short and short["size"] in makers.COILCRAFT:
        return f"{makers.COILCRAFT[short['size']]}{short['series']}-{short['code']}"
    if long := re.fullmatch(rf"((?:{makers.INCHES})[A-Z]{{2}})_?{makers.CODE}", code.upper()):
        return f"{long[1]}-{long['code']}"
    return code
