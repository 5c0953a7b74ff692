"""The command that sizes a line, or a coupled pair."""

import circuitopt as co
from circuitopt.cli.console import show, show_json
from circuitopt.cli.flags import Flags
from circuitopt.errors import InputError


def line(flags: Flags) -> None:
    """Print the width for an impedance, or the impedance for a width."""
    medium, f = flags.made(flags["medium"]), flags["frequency"]
    if not flags.given("z_even", "z_odd", "gap"):
        found = medium.line(f, **flags.given("z0", "width"))
    elif isinstance(medium, co.Substrate) and "z0" not in flags:
        found = medium.pair(f, **flags.given("z_even", "z_odd", "width", "gap"))
    else:
        raise InputError("a pair needs a board, with --z-even and --z-odd or --width and --gap")
    figures = {name: value for name, value in vars(found).items() if isinstance(value, float)}
    show_json(figures | {"quarter_wave": found.length(90)}) if "json" in flags else show(found)
