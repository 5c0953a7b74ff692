"""The command line's grammar. It imports nothing heavy, so that help comes at once."""

import argparse
from collections.abc import Callable
from typing import Any, NoReturn

from circuitopt import __version__
from circuitopt.cli import job_flags, shared_flags
from circuitopt.cli.shared_flags import Parser
from circuitopt.units import (
    printable,
)

_EPILOG = """examples:
  circuitopt example
  circuitopt transformer --source 50 --load 500 --band 0.5-1.5GHz --sections 3 -o t.png -o t.s2p
  circuitopt match 25-40j --band 915MHz
  circuitopt match antenna.s1p --band 2.4-2.5GHz --package 0402 --footprint pi --bom parts.csv
  circuitopt optimize divider.cir --vary zq,R1 --goal return-loss=20@1GHz,port=2 -o tuned.cir
  circuitopt balun 35-20j --band 863-928MHz --package 0402 --schematic balun.png
  circuitopt filter --band 0-1GHz --stop 40@1.6-6GHz --return-loss 20
  circuitopt limit antenna.s1p --band 2.4-2.5GHz
  circuitopt line --board er=4.4,height=0.21mm,thickness=35um,gap=0.2mm --frequency 2.45GHz --z0 50

exit status: 0 done, 1 bad input, 2 bad usage, 3 a target is missed, 130 interrupted"""


class _Parser(Parser):
    def __init__(self, **options: Any) -> None:
        # Abbreviations would stop working whenever a new flag made them ambiguous.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"circuitopt: error: {printable(message)} (see {self.prog} --help)\n")


def build_parser() -> Parser:
    """Return the parser for all the commands."""
    parser = _Parser(
        prog="circuitopt",
        description="Design microwave circuits with the least worst-case reflection.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"circuitopt {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, summary: str, *groups: Callable[[Parser], None]) -> None:
        own = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
        )
        for add_group in groups:
            add_group(own)

    built, given = (
        (shared_flags.add_building, shared_flags.add_outputs),
        (
            job_flags.add_job,
            job_flags.add_circuit,
            shared_flags.add_medium,
            shared_flags.add_parts,
            shared_flags.add_reading,
            shared_flags.add_cable,
        ),
    )
    command("example", "optimise the classic 3-section 10:1 transformer", shared_flags.add_outputs)
    command(
        "transformer",
        "design quarter-wave sections between two resistances",
        job_flags.add_transformer,
        shared_flags.add_medium,
        *built,
    )
    command(
        "match",
        "find the best networks for a load",
        job_flags.add_job,
        job_flags.add_efficiency,
        job_flags.add_search,
        shared_flags.add_medium,
        shared_flags.add_parts,
        shared_flags.add_reading,
        shared_flags.add_cable,
        *built,
    )
    command(
        "balun",
        "find the best lumped baluns for a differential chip, with the match built in",
        job_flags.add_balun,
        shared_flags.add_parts,
        shared_flags.add_reading,
        *built,
    )
    command(
        "filter",
        "find the filters with the fewest parts that pass some bands and stop others",
        job_flags.add_filter,
        shared_flags.add_medium,
        shared_flags.add_parts,
        shared_flags.add_reading,
        *built,
    )
    command("optimize", "adjust the values of a given circuit", *given, *built)
    command("evaluate", "show what a given circuit does", job_flags.add_efficiency, *given, *built)
    command(
        "show",
        "print, build, correct or export a saved design",
        job_flags.add_saved,
        shared_flags.add_parts,
        *built,
    )
    command(
        "solve", "check a saved design's board in the field solver openEMS", job_flags.add_solve
    )
    command(
        "limit",
        "say what no network can beat, and where a load could work",
        job_flags.add_limit,
        shared_flags.add_reading,
        shared_flags.add_cable,
    )
    command(
        "deembed",
        "recover a load from behind a known two-port",
        job_flags.add_deembed,
        shared_flags.add_reading,
        shared_flags.add_cable,
    )
    command("line", "give the width for an impedance, or the reverse", job_flags.add_line)
    return parser
