"""The flags that say what each command is to do."""

from collections.abc import Callable

from circuitopt.cli import values
from circuitopt.cli.shared_flags import Parser, pair, quantity_in, typed
from circuitopt.units import (
    impedance_or_path,
    parse_bands,
    parse_frequency,
)


def add_transformer(parser: Parser) -> None:
    """Add what a transformer is to do."""
    add = parser.add_argument
    add(
        "--source",
        type=quantity_in("ohm"),
        default=50.0,
        metavar="OHMS",
        help="resistance (default: 50)",
    )
    add("--load", type=quantity_in("ohm"), required=True, metavar="OHMS", help="resistance")
    _band(parser, required=True)
    size = parser.add_mutually_exclusive_group(required=True).add_argument
    size("--sections", type=int, metavar="N", help="this many sections")
    size("--return-loss", type=float, metavar="DB", help="the fewest sections that reach this")
    size("--vswr", type=float, help="the fewest sections that reach this")
    add("--z0-range", **pair("impedances that can be built, in ohms"))
    add("--free-lengths", action="store_true", help="optimise the lengths too")
    _objective(parser)


def add_job(parser: Parser) -> None:
    """Add the source, the load, the band and the goals."""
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


def add_balun(parser: Parser) -> None:
    """Add the chip and what its balun is to do."""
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


def add_filter(parser: Parser) -> None:
    """Add a filter's bands and limits."""
    add = parser.add_argument
    _band(parser, required=True)
    add(
        "--stop",
        type=typed(values.stop_band),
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
        type=typed(values.goal),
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
        "--band", type=typed(parse_bands), action="extend", required=required, help=summary
    )


def _objective(parser: Parser) -> None:
    parser.add_argument(
        "--objective",
        choices=("reflection", "gain"),
        help="what is made best in the band (default: gain for an amplifier or real parts)",
    )


def add_efficiency(parser: Parser) -> None:
    """Add the radiation efficiency."""
    parser.add_argument(
        "--efficiency",
        type=values.efficiency,
        action="append",
        metavar="FILE",
        help="radiation efficiency, or a share such as 60%%; once, or once for each state",
    )


def add_search(parser: Parser) -> None:
    """Add the rules and the ranges of the search for a match."""
    add = parser.add_argument
    add("--return-loss", type=float, metavar="DB", help="the fewest parts that reach this")
    add = parser.add_argument_group("the search").add_argument
    add(
        "--footprint",
        type=typed(values.footprint),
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
    add("--z0-range", **pair("of lines, in ohms (default: 20 120)"))
    add("--degrees-range", **pair("of lines (default: 5 180)"))


def _ideal_parts(add: Callable[..., object]) -> None:
    add("--q", type=typed(values.quality), help="such as 60 or L=40,C=300; ranks designs by gain")
    add("--reactance-range", **pair("of L and C, in ohms (default: 0.01 to 100 x source)"))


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


def add_circuit(parser: Parser) -> None:
    """Add a circuit that is already chosen."""
    summary = f"from the source to the load, as in {values.CIRCUIT}; or SeriesPart=NAME"
    add = parser.add_argument
    add("--circuit", type=typed(values.circuit), metavar="ELEMENTS", help=summary)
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


def add_saved(parser: Parser) -> None:
    """Add a saved design."""
    add = parser.add_argument
    add("file", metavar="FILE", help="a .json file from -o or design.save")
    add(
        "--correct",
        metavar="S2P",
        help="improve it from a solved or measured two-port of its board",
    )


def add_solve(parser: Parser) -> None:
    """Add a board to solve, and how."""
    add = parser.add_argument
    add("file", metavar="FILE", help="a .json file of a design on a board")
    add("-o", "--output", action="append", metavar="S2P", help="the two-port (default: solved.s2p)")
    add("--refine", type=float, metavar="X", help="makes the mesh this much finer (default: 1)")
    add(
        "--max-time",
        type=quantity_in("s"),
        metavar="TIME",
        help="for the fields to settle, as in 50ns",
    )
    add("--workers", type=int, metavar="N", help="runs at once (default: one for each core)")
    add("--json", action="store_true", help="print JSON instead of a table")


def add_limit(parser: Parser) -> None:
    """Add a load whose limit is wanted."""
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


def add_deembed(parser: Parser) -> None:
    """Add a measurement to de-embed."""
    add = parser.add_argument
    add("loads", nargs=1, metavar="FILE", help="the measurement")
    add("-o", "--output", action="append", required=True, metavar="FILE", help="the load, as .s1p")


def add_line(parser: Parser) -> None:
    """Add a line to size."""
    add = parser.add_argument
    add("--medium", "--board", type=typed(values.medium), required=True, help=values.MEDIA)
    add("--frequency", "--band", type=typed(parse_frequency), required=True, help="as in 2.45GHz")
    add("--z0", type=quantity_in("ohm"), metavar="OHMS", help="the impedance, to find the width")
    add("--width", type=quantity_in("m"), help="to find the impedance, as in 0.3mm")
    add("--json", action="store_true", help="print JSON instead of a table")
    add = parser.add_argument_group("for a coupled pair of strips").add_argument
    add("--z-even", type=quantity_in("ohm"), metavar="OHMS", help="with --z-odd, to find the sizes")
    add("--z-odd", type=quantity_in("ohm"), metavar="OHMS", help="the odd mode's impedance")
    add(
        "--gap",
        type=quantity_in("m"),
        help="between the strips; with --width, to find the impedances",
    )
