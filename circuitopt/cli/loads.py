"""The commands that are about a load alone."""

import math
from pathlib import Path

import circuitopt as co
from circuitopt.circuit.terminations import Terminations
from circuitopt.cli.console import note, show, show_json
from circuitopt.cli.flags import Flags
from circuitopt.design.bandwidths import data_span, widest_band_painter
from circuitopt.errors import InputError
from circuitopt.files.atomic import write_atomically
from circuitopt.files.response import network_touchstone
from circuitopt.units import format_si


def limit(flags: Flags) -> None:
    """Print the limit in a band and the widest band about it, and draw that across the data."""
    source, target = flags.given("source"), flags["return_loss"]
    ends = Terminations.parse(flags["source"], flags.load)
    has_range = data_span(ends) is not None
    if "band" not in flags and not has_range:
        raise InputError("this load has no range of its own; give --band")
    found, widest = None, []
    if "band" in flags:
        found = co.match_limit(flags.load, flags["band"], **source)
        centres = [math.sqrt(lo * hi) for lo, hi in flags["band"]]
        widest = [co.widest_band(flags.load, f, return_loss=target, **source) for f in centres]
    if "json" in flags:
        from circuitopt.cli.summary import limit_summary

        bands = [{"lo": lo, "hi": hi, "return_loss": target} for lo, hi in widest]
        show_json({"limit": limit_summary(found), "widest_bands": bands})
    elif found is None:
        show(f"The picture shows where {target:g} dB could be held. For the limit, give --band.")
    else:
        show(f"{found}\n")
        for lo, hi in widest:
            edges = " to ".join(format_si(edge, "Hz", 5) for edge in (lo, hi))
            width = format_si(hi - lo, "Hz", 3)
            show(f"The widest band for {target:g} dB there: {edges}, or {width}.")
    if has_range:
        _draw_widest_band(ends, flags)


def _draw_widest_band(ends: Terminations, flags: Flags) -> None:
    from circuitopt.plots.figures import save_picture

    paint = widest_band_painter(ends, flags["return_loss"], flags["band"] or ())
    for path in map(Path, flags["output"]):
        save_picture(paint, path)
        note(f"wrote {path}")


def deembed(flags: Flags) -> None:
    """Write the load from behind a cable, a delay or a two-port."""
    if not flags.given("delay", "cable", "through"):
        raise InputError("say what the load was measured through: --through, --cable or --delay")
    data = network_touchstone(flags.load, f"a load.\n\n{flags.load.name}").encode()
    write_atomically(dict.fromkeys(map(Path, flags["output"]), data))
    note(f"wrote {', '.join(flags['output'])}")
