"""The groups of flags that several commands share: materials, reading, building and output."""

import argparse
import functools
from collections.abc import Callable
from typing import Any, TypeAlias

from circuitopt.cli import values
from circuitopt.errors import InputError
from circuitopt.files.atomic import FORMATS
from circuitopt.units import (
    parse_quantity,
)

Parser: TypeAlias = argparse.ArgumentParser


def add_medium(parser: Parser) -> None:
    """Add what the lines are made of."""
    summary = f"what the lines are made of, without junctions: {values.MEDIA}"
    parser.add_argument("--medium", type=typed(values.medium), help=summary)


def add_parts(parser: Parser) -> None:
    """Add libraries of real parts."""
    add = parser.add_argument_group("real parts").add_argument
    add(
        "--library",
        action="append",
        metavar="PATH",
        help="a folder, zip or file of makers' two-ports; may be repeated",
    )
    add("--package", choices=("0201", "0402", "0603"), help="typical parts, which are no maker's")
    add(
        "--via-inductance",
        type=quantity_in("H"),
        metavar="L",
        help="under each shunt part, as in 0.3nH",
    )
    add("--pad-capacitance", type=quantity_in("F"), metavar="C", help="of each pad, as in 0.05pF")


def add_reading(parser: Parser) -> None:
    """Add what a load's file may leave unsaid."""
    add = parser.add_argument_group("for a file that does not say").add_argument
    add("--port", type=int, metavar="N", help="the port of a multiport (default: 1)")
    add("--unit", help="of frequency: Hz, kHz, MHz or GHz")
    add("--columns", metavar="NAMES", help="after the frequency: re,im or db,deg or mag,deg or r,x")
    add("--reference", type=float, metavar="OHMS", help="of a table's reflections (default: 50)")


def add_cable(parser: Parser) -> None:
    """Add what a load was measured through."""
    add = parser.add_argument_group(
        "what the load was measured through, in this order"
    ).add_argument
    add(
        "--delay",
        type=typed(values.delay),
        metavar="TIME",
        help="of a lossless 50 ohm line, one way: 0.7ns",
    )
    add(
        "--cable",
        type=typed(values.cable),
        help=f"{values.CABLE}, and z0=, and loss= in dB/m at 1 GHz",
    )
    add("--through", metavar="FILE", help="a two-port, or a saved design whose network was fitted")


def add_building(parser: Parser) -> None:
    """Add the steps that follow a design."""
    group = parser.add_argument_group("building the design, in this order")
    add, either, board = (
        group.add_argument,
        group.add_mutually_exclusive_group(),
        typed(values.substrate),
    )
    either.add_argument(
        "--board",
        type=board,
        help=f"strips and junctions on {values.BOARD}; {values.LAYERS}. Or "
        f"give its stack-up: {values.STACKUP}",
    )
    either.add_argument(
        "--microstrip", type=board, metavar="BOARD", help="the same without junctions"
    )
    add("--min-width", type=quantity_in("m"), metavar="WIDTH", help="of a strip (default: 0.1mm)")
    add("--via-diameter", type=quantity_in("m"), metavar="SIZE", help="on the board")
    add(
        "--feed-widths",
        type=quantity_in("m"),
        nargs=2,
        metavar=("IN", "OUT"),
        help="of the board's feeds",
    )
    add(
        "--centre",
        "--center",
        action="store_true",
        help="optimise, and in a search also rank by, the worst corner of --tolerance",
    )
    add(
        "--snap",
        type=typed(values.stock),
        metavar="VALUES",
        help="E6 to E96, or a list: 1pF,2.2pF,10nH",
    )
    add(
        "--tolerance",
        type=typed(values.tolerance),
        metavar="T",
        help="analyse 5%%, L=5%%,C=2%%, etch=20um,height=10%%,er=5%%, or own: each part's",
    )
    add("--yield-return-loss", type=float, metavar="DB", help="with which a sample passes")
    add("--samples", type=int, metavar="N", help="for the yield (default: 10000)")
    add("--seed", type=int, metavar="N", help="for the yield (default: 0)")
    add("--power", type=quantity_in("W"), help="list each part's volts, amps and watts, as in 100W")
    add("--envelope", metavar="PICTURE", help="draw the response within --tolerance")


def add_outputs(parser: Parser) -> None:
    """Add the files to write."""
    add = parser.add_argument_group("output").add_argument
    add(
        "-o",
        "--output",
        action="append",
        metavar="FILE",
        help=f"{' '.join(FORMATS)}; may be repeated",
    )
    add(
        "--scale",
        choices=("linear", "db", "vswr"),
        type=str.lower,
        help="of the reflection in pictures; db, but linear for a transformer",
    )
    add("--transient", action="store_true", help="write a .cir without negative values, for .tran")
    add("--smith", metavar="PICTURE", help="draw a Smith chart")
    add("--smith-path", dest="path", metavar="PICTURE", help="draw each part's step from the load")
    add("--s22", metavar="PICTURE", help="draw a Smith chart of the output's reflection")
    add("--schematic", metavar="PICTURE", help="draw the circuit")
    add("--layout", metavar="PICTURE", help="draw the board to scale")
    add("--bom", metavar="CSV", help="write the bill of materials")
    add("--positions", metavar="CSV", help="write where the parts stand on the board")
    add("--json", action="store_true", help="print JSON instead of tables")


def pair(summary: str) -> dict[str, Any]:
    """Return the settings of a flag that takes a lowest and a highest value."""
    return {"type": float, "nargs": 2, "metavar": ("LO", "HI"), "help": summary}


def quantity_in(unit: str) -> Callable[[str], object]:
    """Return the type of a flag whose value has this unit."""
    return typed(functools.partial(parse_quantity, unit=unit))


def typed(parse: Callable[[str], object]) -> Callable[[str], object]:
    """Let a parser's own message through, which argparse would replace by a generic one."""

    def parsed(text: str) -> object:
        try:
            return parse(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parsed
