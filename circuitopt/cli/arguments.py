"""The command line's grammar. It imports nothing heavy, so that help comes at once."""

import argparse
import re
from collections.abc import Callable
from typing import Any, NoReturn

from circuitopt import __version__
from circuitopt.errors import InputError
from circuitopt.files.atomic import FORMATS
from circuitopt.units import parse_bands, parse_quantity, printable

_EPILOG = """examples:
  circuitopt example
  circuitopt transformer --source 50 --load 500 --band 0.5-1.5GHz --sections 3 -o t.png -o t.s2p
  circuitopt match antenna.s1p --band 2.4-2.5GHz --parts lumped --max-elements 4 --json

exit status: 0 done, 1 bad input, 2 bad usage, 3 a target is missed, 130 interrupted"""
_BOARD = "er=3.66,height=0.508mm,thickness=35um,tan_delta=0.0037"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # Abbreviations would stop working whenever a new flag made them ambiguous.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"circuitopt: error: {printable(message)} (see {self.prog} --help)\n")


def build_parser() -> argparse.ArgumentParser:
    """Return the parser for all the commands."""
    parser = _Parser(
        prog="circuitopt",
        description="Design microwave circuits with the least worst-case reflection.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"circuitopt {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=f"{summary.capitalize()}.")

    example = command("example", "optimise the classic 3-section 10:1 transformer")
    _add_outputs(example, "by default, transformer.png")
    transformer = command("transformer", "design quarter-wave sections between two resistances")
    _add_transformer(transformer)
    match = command("match", "find the best networks for a measured load")
    _add_match(match)
    show = command("show", "print, build or export a design saved as JSON")
    show.add_argument("file", metavar="FILE", help="a .json file from -o or design.save")
    for each in transformer, match, show:
        _add_building(each)
        _add_outputs(each, "may be repeated")
    return parser


def _add_transformer(parser: argparse.ArgumentParser) -> None:
    add, ohms = parser.add_argument, _typed(lambda text: parse_quantity(text, "ohm"))
    add("--source", type=ohms, default=50.0, metavar="OHMS", help="resistance (default: 50)")
    add("--load", type=ohms, required=True, metavar="OHMS", help="resistance")
    _add_band(parser)
    size = parser.add_mutually_exclusive_group(required=True).add_argument
    size("--sections", type=int, metavar="N", help="this many sections")
    size("--return-loss", type=float, metavar="DB", help="the fewest sections that reach this")
    size("--vswr", type=float, help="the fewest sections that reach this")
    _add_range(parser, "--z0-range", "impedances that can be built, in ohms")
    add("--free-lengths", action="store_true", help="optimise the lengths too")


def _add_match(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the load: Touchstone, CSV or TSV")
    _add_band(parser)
    add(
        "--source", type=_source, metavar="Z", help="ohms, as 50 or 20-15j, or a file (default: 50)"
    )
    add(
        "--parts",
        choices=("lumped", "lines", "all"),
        help="L and C, or lines and stubs (default: lumped)",
    )
    add("--max-elements", type=int, metavar="N", help="the most parts (default: 4)")
    add("--q", type=float, help="the Q of every L and C; designs are then ranked by gain")
    _add_range(parser, "--reactance-range", "of L and C, in ohms (default: 0.01 to 100 x source)")
    _add_range(parser, "--z0-range", "of lines, in ohms (default: 20 120)")
    _add_range(parser, "--degrees-range", "of lines (default: 5 180)")
    add("--count", type=int, metavar="N", help="how many designs to list (default: 10)")
    add("--effort", type=float, metavar="X", help="multiplies the random starts (default: 1)")
    add(
        "--pick",
        type=int,
        default=1,
        metavar="RANK",
        help="the design to build and write (default: 1)",
    )
    add = parser.add_argument_group("for a file that does not say").add_argument
    add("--port", type=int, metavar="N", help="the port of a multiport (default: 1)")
    add("--unit", help="of frequency: Hz, kHz, MHz or GHz")
    add("--columns", metavar="NAMES", help="after the frequency: re,im or db,deg or mag,deg or r,x")
    add("--reference", type=float, metavar="OHMS", help="of a table's reflections (default: 50)")


def _add_building(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("building the design, in this order").add_argument
    metres = _typed(lambda text: parse_quantity(text, "m"))
    add("--microstrip", type=_typed(_substrate), metavar="BOARD", help=f"such as {_BOARD}")
    add("--min-width", type=metres, metavar="WIDTH", help="of a strip (default: 0.1mm)")
    add(
        "--centre", "--center", action="store_true", help="optimise the worst corner of --tolerance"
    )
    add(
        "--snap", type=_typed(_stock), metavar="VALUES", help="E6 to E96, or a list: 1pF,2.2pF,10nH"
    )
    add("--tolerance", type=_typed(_tolerance), metavar="T", help="analyse 5%%, or L=5%%,C=2%%")
    add("--yield-return-loss", type=float, metavar="DB", help="with which a sample passes")
    add("--samples", type=int, metavar="N", help="for the yield (default: 10000)")
    add("--seed", type=int, metavar="N", help="for the yield (default: 0)")
    add("--envelope", metavar="PICTURE", help="draw the response within --tolerance")


def _add_outputs(parser: argparse.ArgumentParser, remark: str) -> None:
    add = parser.add_argument_group("output").add_argument
    formats = " ".join(FORMATS)
    add("-o", "--output", action="append", default=[], metavar="FILE", help=f"{formats}; {remark}")
    add(
        "--scale",
        choices=("linear", "db", "vswr"),
        type=str.lower,
        help="of the response's picture",
    )
    add("--smith", metavar="PICTURE", help="draw a Smith chart")
    add("--schematic", metavar="PICTURE", help="draw the circuit")
    add("--json", action="store_true", help="print JSON instead of tables")


def _add_band(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--band",
        type=_typed(parse_bands),
        action="extend",
        required=True,
        help="such as 2.4-2.5GHz; repeat it for several bands",
    )


def _add_range(parser: argparse.ArgumentParser, flag: str, summary: str) -> None:
    parser.add_argument(flag, type=float, nargs=2, metavar=("LO", "HI"), help=summary)


def _typed(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """Let a parser's own message through, which argparse would replace by a generic one."""

    def typed(text: str) -> Any:
        try:
            return parse(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return typed


def _source(text: str) -> complex | str:
    try:
        return complex(re.sub(r"j([\d.]+)$", r"\1j", text.replace(" ", "")))
    except ValueError:
        return text


def _pairs(text: str, example: str) -> dict[str, str]:
    pairs = [item.partition("=") for item in text.split(",")]
    if not all(equals for _, equals, _ in pairs):
        raise InputError(f"cannot read {text!r}; write it like {example}")
    return {name.strip(): value for name, _, value in pairs}


def _substrate(text: str) -> dict[str, float]:
    units = {
        "er": "",
        "height": "m",
        "thickness": "m",
        "tan_delta": "",
        "resistivity": "",
        "roughness": "m",
    }
    given = _pairs(text, _BOARD)
    if not {"er", "height"} <= set(given) <= set(units):
        raise InputError(
            f"a board needs er and height, and takes {', '.join(units)}; as in {_BOARD}"
        )
    return {name: parse_quantity(value, units[name]) for name, value in given.items()}


def _stock(text: str) -> str | dict[str, list[float]]:
    if text[:1].isalpha():
        return text
    stock: dict[str, list[float]] = {}
    for item in text.split(","):
        kinds = [
            (k, u) for k, u in (("L", "H"), ("C", "F"), ("R", "ohm")) if item.strip().endswith(u)
        ]
        if not kinds:
            raise InputError(f"{item!r} needs a unit: H, F or ohm, as in 10nH or 2.2pF")
        stock.setdefault(kinds[0][0], []).append(parse_quantity(item, kinds[0][1]))
    return stock


def _tolerance(text: str) -> float | dict[str, float]:
    def fraction(item: str) -> float:
        return parse_quantity(item.strip().removesuffix("%")) / (100 if "%" in item else 1)

    if "=" not in text:
        return fraction(text)
    return {kind: fraction(value) for kind, value in _pairs(text, "L=5%,C=2%").items()}
