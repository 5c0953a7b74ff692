"""The commands that are about a load alone."""

from pathlib import Path

from circuitopt.cli.console import note
from circuitopt.cli.flags import Flags
from circuitopt.errors import InputError
from circuitopt.files.atomic import write_atomically
from circuitopt.files.response import one_port


def deembed(flags: Flags) -> None:
    """Write the load from behind a cable, a delay or a two-port."""
    if not flags.given("delay", "cable", "through"):
        raise InputError("say what the load was measured through: --through, --cable or --delay")
    data = one_port(flags.load, str(flags.load.name)).encode()
    write_atomically(dict.fromkeys(map(Path, flags["output"]), data))
    note(f"wrote {', '.join(flags['output'])}")
