"""The command line's grammar. It imports nothing heavy, so that help comes at once."""

import argparse
import functools
from collections.abc import Callable
from typing import Any, NoReturn, TypeAlias

from circuitopt import __version__
from circuitopt.cli import values
from circuitopt.errors import InputError
from circuitopt.files.atomic import FORMATS
from circuitopt.units import (
    impedance_or_path,
    parse_bands,
    parse_frequency,
    parse_quantity,
    printable,
)

Parser: TypeAlias = argparse.ArgumentParser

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

    built, given = (_building, _outputs), (_job, _circuit, _medium, _parts, _reading, _cable)
    command("example", "optimise the classic 3-section 10:1 transformer", _outputs)
    command(
        "transformer",
        "design quarter-wave sections between two resistances",
        _transformer,
        _medium,
        *built,
    )
    command(
        "match",
        "find the best networks for a load",
        _job,
        _efficiency,
        _search,
        _medium,
        _parts,
        _reading,
        _cable,
        *built,
    )
    command(
        "balun",
        "find the best lumped baluns for a differential chip, with the match built in",
        _balun,
        _parts,
        _reading,
        *built,
    )
    command(
        "filter",
        "find the filters with the fewest parts that pass some bands and stop others",
        _filter,
        _medium,
        _parts,
        _reading,
        *built,
    )
    command("optimize", "adjust the values of a given circuit", *given, *built)
    command("evaluate", "show what a given circuit does", _efficiency, *given, *built)
    command("show", "print, build, correct or export a saved design", _saved, _parts, *built)
    command("solve", "check a saved design's board in the field solver openEMS", _solve)
    command(
        "limit",
        "say what no network can beat, and where a load could work",
        _limit,
        _reading,
        _cable,
    )
    command("deembed", "recover a load from behind a known two-port", _deembed, _reading, _cable)
    command("line", "give the width for an impedance, or the reverse", _line)
    return parser


def _transformer(parser: Parser) -> None:
    add = parser.add_argument
    add("--source", type=_in("ohm"), default=50.0, metavar="OHMS", help="resistance (default: 50)")
    add("--load", type=_in("ohm"), required=True, metavar="OHMS", help="resistance")
    _band(parser, required=True)
    size = parser.add_mutually_exclusive_group(required=True).add_argument
    size("--sections", type=int, metavar="N", help="this many sections")
    size("--return-loss", type=float, metavar="DB", help="the fewest sections that reach this")
    size("--vswr", type=float, help="the fewest sections that reach this")
    add("--z0-range", **_range("impedances that can be built, in ohms"))
    add("--free-lengths", action="store_true", help="optimise the lengths too")
    _objective(parser)


def _job(parser: Parser) -> None:
    _ends(parser)
    parser.add_argument(
        "--present",
        type=impedance_or_path,
        metavar="Z",
        help="what a device is to see, in place of --source",
    )
    _objective(parser)
    _band(parser, required=parser.prog.endswith("match"))
    parser.add_argument(
        "--balanced",
        action="store_true",
        help="both impedances are differential: series parts are pairs, and shunt parts lie across",
    )
    _goals(parser)


def _balun(parser: Parser) -> None:
    add = parser.add_argument
    add("loads", nargs="*", metavar="CHIP", help="its differential impedance: 35-20j, or a file")
    add(
        "--present", type=impedance_or_path, metavar="Z", help="what it is to see, in place of CHIP"
    )
    add("--source", type=impedance_or_path, metavar="Z", help="the unbalanced side (default: 50)")
    _band(parser, required=True)
    add("--return-loss", type=float, metavar="DB", help="the least (default: 15)")
    add("--balance", type=float, metavar="DB", help="the least common-mode rejection (default: 20)")
    _goals(parser)
    add = parser.add_argument_group("the search").add_argument
    add("--max-elements", type=int, metavar="N", help="the most parts (default: 6)")
    _ideal_parts(add)
    _ranking(add)


def _filter(parser: Parser) -> None:
    add = parser.add_argument
    _band(parser, required=True)
    add(
        "--stop",
        type=_typed(values.stop_band),
        action="append",
        metavar="DB@BAND",
        help=f"a stop band's least attenuation, as in {values.STOP}; may be repeated",
    )
    add("--return-loss", type=float, metavar="DB", help="the least in the band (default: 20)")
    add("--insertion-loss", type=float, metavar="DB", help="the most in the band")
    add("--source", type=impedance_or_path, metavar="Z", help="ohms or a file (default: 50)")
    add("--load", dest="loads", action="append", metavar="Z", help="ohms or a file (default: 50)")
    _goals(parser)
    add = parser.add_argument_group("the search").add_argument
    _kinds(add, default="traps")
    add("--max-elements", type=int, metavar="N", help="the most parts; a trap is two (default: 40)")
    _ranking(add)


def _goals(parser: Parser) -> None:
    kinds = ", ".join(values.GOALS)
    parser.add_argument(
        "--goal",
        type=_typed(values.goal),
        action="append",
        help=f"KIND=LEAST:MOST@BAND in dB, as in {values.GOAL} or noise-figure=0.9@2.4-2.5GHz, for "
        f"{kinds}; also {values.OTHER_GOALS}. Add ,hard ,soft ,weight=W ,source=Z or ,load=Z as "
        f"needed, and {values.GOAL_PLACES}; may be repeated",
    )


def _ends(parser: Parser) -> None:
    add = parser.add_argument
    add(
        "loads",
        nargs="+",
        metavar="LOAD",
        help="a file, or ohms as in 25-40j. Several are states of one load; NAME=FILE names one",
    )
    add("--source", type=impedance_or_path, metavar="Z", help="ohms or a file (default: 50)")


def _band(parser: Parser, *, required: bool) -> None:
    summary = "such as 2.4-2.5GHz or 915MHz; repeat it for several bands"
    parser.add_argument(
        "--band", type=_typed(parse_bands), action="extend", required=required, help=summary
    )


def _objective(parser: Parser) -> None:
    parser.add_argument(
        "--objective",
        choices=("reflection", "gain"),
        help="what is made best in the band (default: gain for an amplifier or real parts)",
    )


def _efficiency(parser: Parser) -> None:
    parser.add_argument(
        "--efficiency",
        type=values.efficiency,
        action="append",
        metavar="FILE",
        help="radiation efficiency, or a share such as 60%%; once, or once for each state",
    )


def _search(parser: Parser) -> None:
    add = parser.add_argument
    add("--return-loss", type=float, metavar="DB", help="the fewest parts that reach this")
    add = parser.add_argument_group("the search").add_argument
    add(
        "--footprint",
        type=_typed(values.footprint),
        metavar="PLACES",
        help="pi, tee, or places and fixed elements: shunt,series,Line=50:40deg@2GHz,switch.s2p",
    )
    add(
        "--dc",
        choices=("block", "pass", "ground", "feed"),
        action="append",
        help="the rule at 0 Hz; feed gives the device a bypassed supply, and blocks the load",
    )
    _kinds(add, default="lumped")
    add("--max-elements", type=int, metavar="N", help="the most parts (default: 4, or the places)")
    _ranking(add)


def _kinds(add: Callable[..., object], default: str) -> None:
    add(
        "--parts",
        choices=("lumped", "lines", "all", "traps"),
        help=f"L and C; lines and stubs; both; or L, C and LC traps (default: {default})",
    )
    _ideal_parts(add)
    add("--z0-range", **_range("of lines, in ohms (default: 20 120)"))
    add("--degrees-range", **_range("of lines (default: 5 180)"))


def _ideal_parts(add: Callable[..., object]) -> None:
    add("--q", type=_typed(values.quality), help="such as 60 or L=40,C=300; ranks designs by gain")
    add("--reactance-range", **_range("of L and C, in ohms (default: 0.01 to 100 x source)"))


def _ranking(add: Callable[..., object]) -> None:
    add("--count", type=int, metavar="N", help="how many designs to list (default: 10)")
    add("--effort", type=float, metavar="X", help="multiplies the random starts (default: 1)")
    add(
        "--pick",
        type=int,
        default=1,
        metavar="RANK",
        help="the design to build and write (default: 1)",
    )
    add(
        "--ranking",
        metavar="FILE",
        help="draw the best result against the number of parts; .html gives a page",
    )


def _circuit(parser: Parser) -> None:
    summary = f"from the source to the load, as in {values.CIRCUIT}; or SeriesPart=NAME"
    add = parser.add_argument
    add("--circuit", type=_typed(values.circuit), metavar="ELEMENTS", help=summary)
    add = parser.add_argument_group(
        "with a SPICE netlist in place of LOAD and --circuit"
    ).add_argument
    add(
        "--vary",
        type=values.vary,
        action="extend",
        metavar="NAMES",
        help="parameters or parts, with any bounds: zq=20:150,C1=0.5p:5p,R1; may be repeated",
    )
    add(
        "--ports",
        type=values.ports,
        action="extend",
        help="nodes, or sources and resistors to replace: in=50,p:n=100,out=antenna.s1p or V1,RL "
        "(default: the sources with a portnum)",
    )


def _saved(parser: Parser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a .json file from -o or design.save")
    add(
        "--correct",
        metavar="S2P",
        help="improve it from a solved or measured two-port of its board",
    )


def _solve(parser: Parser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a .json file of a design on a board")
    add("-o", "--output", action="append", metavar="S2P", help="the two-port (default: solved.s2p)")
    add("--refine", type=float, metavar="X", help="makes the mesh this much finer (default: 1)")
    add("--max-time", type=_in("s"), metavar="TIME", help="for the fields to settle, as in 50ns")
    add("--workers", type=int, metavar="N", help="runs at once (default: one for each core)")
    add("--json", action="store_true", help="print JSON instead of a table")


def _limit(parser: Parser) -> None:
    add = parser.add_argument
    _ends(parser)
    _band(parser, required=False)
    add(
        "--return-loss",
        type=float,
        default=10.0,
        metavar="DB",
        help="for the widest band (default: 10)",
    )
    add(
        "-o",
        "--output",
        action="append",
        metavar="PICTURE",
        help="the widest band across the load's range (default: limit.png)",
    )
    add("--json", action="store_true", help="print JSON instead of text")


def _deembed(parser: Parser) -> None:
    add = parser.add_argument
    add("loads", nargs=1, metavar="FILE", help="the measurement")
    add("-o", "--output", action="append", required=True, metavar="FILE", help="the load, as .s1p")


def _line(parser: Parser) -> None:
    add = parser.add_argument
    add("--medium", "--board", type=_typed(values.medium), required=True, help=values.MEDIA)
    add("--frequency", "--band", type=_typed(parse_frequency), required=True, help="as in 2.45GHz")
    add("--z0", type=_in("ohm"), metavar="OHMS", help="the impedance, to find the width")
    add("--width", type=_in("m"), help="to find the impedance, as in 0.3mm")
    add("--json", action="store_true", help="print JSON instead of a table")
    add = parser.add_argument_group("for a coupled pair of strips").add_argument
    add("--z-even", type=_in("ohm"), metavar="OHMS", help="with --z-odd, to find the sizes")
    add("--z-odd", type=_in("ohm"), metavar="OHMS", help="the odd mode's impedance")
    add("--gap", type=_in("m"), help="between the strips; with --width, to find the impedances")


def _medium(parser: Parser) -> None:
    summary = f"what the lines are made of, without junctions: {values.MEDIA}"
    parser.add_argument("--medium", type=_typed(values.medium), help=summary)


def _parts(parser: Parser) -> None:
    add = parser.add_argument_group("real parts").add_argument
    add(
        "--library",
        action="append",
        metavar="PATH",
        help="a folder, zip or file of makers' two-ports; may be repeated",
    )
    add("--package", choices=("0201", "0402", "0603"), help="typical parts, which are no maker's")
    add("--via-inductance", type=_in("H"), metavar="L", help="under each shunt part, as in 0.3nH")
    add("--pad-capacitance", type=_in("F"), metavar="C", help="of each pad, as in 0.05pF")


def _reading(parser: Parser) -> None:
    add = parser.add_argument_group("for a file that does not say").add_argument
    add("--port", type=int, metavar="N", help="the port of a multiport (default: 1)")
    add("--unit", help="of frequency: Hz, kHz, MHz or GHz")
    add("--columns", metavar="NAMES", help="after the frequency: re,im or db,deg or mag,deg or r,x")
    add("--reference", type=float, metavar="OHMS", help="of a table's reflections (default: 50)")


def _cable(parser: Parser) -> None:
    add = parser.add_argument_group(
        "what the load was measured through, in this order"
    ).add_argument
    add(
        "--delay",
        type=_typed(values.delay),
        metavar="TIME",
        help="of a lossless 50 ohm line, one way: 0.7ns",
    )
    add(
        "--cable",
        type=_typed(values.cable),
        help=f"{values.CABLE}, and z0=, and loss= in dB/m at 1 GHz",
    )
    add("--through", metavar="FILE", help="a two-port, or a saved design whose network was fitted")


def _building(parser: Parser) -> None:
    group = parser.add_argument_group("building the design, in this order")
    add, either, board = (
        group.add_argument,
        group.add_mutually_exclusive_group(),
        _typed(values.substrate),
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
    add("--min-width", type=_in("m"), metavar="WIDTH", help="of a strip (default: 0.1mm)")
    add("--via-diameter", type=_in("m"), metavar="SIZE", help="on the board")
    add("--feed-widths", type=_in("m"), nargs=2, metavar=("IN", "OUT"), help="of the board's feeds")
    add(
        "--centre",
        "--center",
        action="store_true",
        help="optimise, and in a search also rank by, the worst corner of --tolerance",
    )
    add(
        "--snap",
        type=_typed(values.stock),
        metavar="VALUES",
        help="E6 to E96, or a list: 1pF,2.2pF,10nH",
    )
    add(
        "--tolerance",
        type=_typed(values.tolerance),
        metavar="T",
        help="analyse 5%%, L=5%%,C=2%%, etch=20um,height=10%%,er=5%%, or own: each part's",
    )
    add("--yield-return-loss", type=float, metavar="DB", help="with which a sample passes")
    add("--samples", type=int, metavar="N", help="for the yield (default: 10000)")
    add("--seed", type=int, metavar="N", help="for the yield (default: 0)")
    add("--power", type=_in("W"), help="list each part's volts, amps and watts, as in 100W")
    add("--envelope", metavar="PICTURE", help="draw the response within --tolerance")


def _outputs(parser: Parser) -> None:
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


def _range(summary: str) -> dict[str, Any]:
    return {"type": float, "nargs": 2, "metavar": ("LO", "HI"), "help": summary}


def _in(unit: str) -> Callable[[str], object]:
    return _typed(functools.partial(parse_quantity, unit=unit))


def _typed(parse: Callable[[str], object]) -> Callable[[str], object]:
    """Let a parser's own message through, which argparse would replace by a generic one."""

    def typed(text: str) -> object:
        try:
            return parse(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return typed
