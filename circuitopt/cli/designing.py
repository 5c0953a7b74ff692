"""The commands that end in a design: make it, build it, analyse it, print it and write it."""

from typing import TYPE_CHECKING, Any

import circuitopt as co
from circuitopt.circuit.variables import is_free
from circuitopt.cli import values
from circuitopt.cli.console import note, show, show_json
from circuitopt.cli.flags import Flags
from circuitopt.design.ranges import within_search_ranges
from circuitopt.errors import InputError, require_count
from circuitopt.results.report import OSCILLATION, misses
from circuitopt.specs.specification import Specification

if TYPE_CHECKING:
    from circuitopt.results.saving import View

#: Flags that each write one view of the design.
VIEWS: "tuple[View, ...]" = "smith", "path", "s22", "schematic", "layout", "bom", "positions"


def run(flags: Flags) -> bool:
    """Carry out the command; return whether the design meets its goals."""
    ranking, spread, stresses = None, None, None
    if flags["command"] == "example":
        from circuitopt.cli.example import run_example

        design, text = run_example()
    else:
        ranking = SEARCHES[flags["command"]](flags) if flags["command"] in SEARCHES else None
        first = _first_design(flags, ranking)
        design = _built(first, flags, searched=ranking is not None)
        spread = _analysed(design, flags)
        changed = "" if design is first else ", after the building steps, which changed its values"
        title = ranking and f"{ranking}\n\nDesign {flags['pick']}{changed}:"
        stresses = design.stress(flags["power"]) if "power" in flags else None
        # The design's own table has them already, if it was rated for that power.
        is_new = all(getattr(goal, "power", None) != flags["power"] for goal in design.goals)
        blocks = title, design, stresses if is_new else None, spread
        text = "\n\n".join(str(block) for block in blocks if block is not None)
    try:
        if "json" in flags:
            from circuitopt.cli.summary import summary

            show_json(summary(design, ranking, spread, stresses))
        else:
            show(flags.reworded(text))
    finally:  # the files are wanted even if nobody reads the text
        _write(design, ranking, spread, flags)
    if not design.result.success and design.result.status is not co.minimax.Status.EVALUATED:
        note(f"warning: the solver did not converge: {design.result.message}")
    if not design.met:
        missed = "; ".join(misses(design.after))
        note(f"the design misses {missed}" if missed else OSCILLATION)
    return design.met


def _search_options(flags: Flags) -> dict[str, Any]:
    """Return the arguments that the searches share."""
    options = flags.given("source", "return_loss", "parts", "max_elements", "q", "reactance_range")
    options |= flags.given("z0_range", "degrees_range", "count", "effort") | flags.medium
    if _is_centred_by_search(flags):
        options["tolerance"] = flags["tolerance"]
    if flags.library is not None:
        if "parts" in flags:
            raise InputError("give --parts, or else --library or --package; --board adds strips")
        options |= {"parts": flags.library, **flags.mounting}
    if "board" in flags:
        options |= {"board": flags.made(flags["board"]), **flags.board_options}
    return options | {"goals": flags.goals}


def _is_centred_by_search(flags: Flags) -> bool:
    """Return whether the search takes the tolerance. It cannot for strips that are made later."""
    return "centre" in flags and flags["command"] in SEARCHES and "microstrip" not in flags


def _match(flags: Flags) -> co.Ranking:
    options = flags.given("present", "dc", "balanced", "objective") | flags.efficiency
    if isinstance(footprint := flags["footprint"], list):
        footprint = [flags.made(e) if isinstance(e, values.Call) else e for e in footprint]
    options |= _search_options(flags)
    return co.design_match(flags.load, flags["band"], footprint=footprint, **options)


def _balun(flags: Flags) -> co.Ranking:
    options = flags.given("present", "balance") | _search_options(flags)
    return co.design_balun(flags.load if flags["loads"] else None, flags["band"], **options)


def _filter(flags: Flags) -> co.Ranking:
    if not flags.given("stop", "goal"):
        raise InputError(f"give a stop band, as in --stop {values.STOP}")
    options = flags.given("insertion_loss") | _search_options(flags)
    stop = dict(sorted(flags["stop"] or ()))  # of two for one band, the greater is kept
    return co.design_filter(
        flags["band"], stop=stop, load=flags.load if flags["loads"] else 50.0, **options
    )


#: The commands that search for a topology.
SEARCHES = {"match": _match, "balun": _balun, "filter": _filter}


def _first_design(flags: Flags, ranking: co.Ranking | None) -> co.Design:
    if ranking is not None:
        return ranking[require_count("--pick", flags["pick"], most=len(ranking)) - 1]
    if flags["command"] == "show":
        design = co.read_design(flags["file"])
        return co.correct(design, flags["correct"]) if "correct" in flags else design
    if flags["command"] == "transformer":
        options = flags.given(
            "sections", "return_loss", "vswr", "z0_range", "free_lengths", "objective"
        )
        return co.design_transformer(
            flags["source"], flags["load"], flags["band"], **options, **flags.medium
        )
    if not flags.given("band", "goal"):
        raise InputError("say what the circuit is for, with --band, --goal or both")
    if "balanced" in flags and "circuit" not in flags:
        raise InputError("--balanced is for --circuit; a netlist has its own wires")
    free = flags["command"] == "optimize"
    if "circuit" in flags:
        circuit: co.Cascade | co.Circuit = _cascade(flags, free=free)
    else:
        from circuitopt.cli.netlists import read_netlist

        circuit = read_netlist(flags)
    run = co.optimize if free else co.evaluate
    options = flags.efficiency | flags.medium | flags.given("objective")
    return run(circuit, band=flags["band"], goals=flags.goals, **options)


def _cascade(flags: Flags, *, free: bool) -> co.Cascade:
    if flags.given("vary", "ports"):
        raise InputError("--vary and --ports are for a netlist, in place of the load and --circuit")
    elements = [flags.made(call, free=free) for call in flags["circuit"]]
    circuit = co.Cascade(elements, load=flags.load, **flags.given("source", "present", "balanced"))
    asked = Specification(tuple(flags["band"] or ()), goals=tuple(flags.goals))
    return within_search_ranges(circuit, asked) if free else circuit


def _built(design: co.Design, flags: Flags, *, searched: bool) -> co.Design:
    """Apply the building steps, but for those that a search has taken into account already."""
    library = None if searched or flags["command"] == "evaluate" else flags.library
    if "microstrip" in flags:
        design = co.to_microstrip(design, flags.made(flags["microstrip"]), **flags.board_options)
    if "board" in flags and not searched:
        design = co.to_board(
            design, flags.made(flags["board"]), parts=library, **flags.board_options
        )
        library = None
    centres = "centre" in flags and not _is_centred_by_search(flags)
    if centres and flags.library and not any(map(is_free, design.circuit.variables)):
        centring = {"tolerance": flags["tolerance"], **flags.mounting}
        design, library = co.snap(design, flags.library, **centring), None
    elif centres:
        design = co.optimize(design, tolerance=flags["tolerance"])
    if "snap" in flags:
        snapped = co.snap(design, flags["snap"])
        if snapped is design:
            note("warning: --snap found no ideal L, C or R to snap")
        design = snapped
    return design if library is None else co.snap(design, library, **flags.mounting)


def _analysed(design: co.Design, flags: Flags) -> "co.Spread | None":
    if "tolerance" not in flags:
        return None
    return co.analyze_tolerance(
        design,
        flags["tolerance"],
        return_loss=flags["yield_return_loss"],
        **flags.given("samples", "seed"),
    )


def _write(
    design: co.Design, ranking: co.Ranking | None, spread: "co.Spread | None", flags: Flags
) -> None:
    for name in flags["output"] or ():
        on_page = spread if name.lower().endswith(".html") else None
        transient = "transient" in flags and name.lower().endswith(".cir")
        path = design.save(name, scale=flags["scale"], spread=on_page, transient=transient)
        note(f"wrote {path}")
    for view in VIEWS:
        if view in flags:
            note(f"wrote {design.save(flags[view], view=view)}")
    if ranking is not None and "ranking" in flags:
        note(f"wrote {ranking.save(flags['ranking'])}")
    if spread is not None and "envelope" in flags:
        note(f"wrote {spread.save(flags['envelope'])}")
