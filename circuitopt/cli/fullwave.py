"""The command that checks a saved design's board in the field solver."""

import signal
from pathlib import Path

import circuitopt as co
from circuitopt.cli.console import note, show, show_json
from circuitopt.cli.flags import Flags
from circuitopt.cli.summary import comparison_summary
from circuitopt.files.atomic import write_atomically
from circuitopt.files.response import network_touchstone
from circuitopt.fullwave.comparison import Comparison


def solve(flags: Flags) -> None:
    """Write the board's two-port, and print its figures beside those that the design promised."""
    design, options = co.read_design(flags["file"]), flags.given("refine", "max_time", "workers")
    # Being told to end is then the same as Ctrl-C, which stops the solver and clears up.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        network = co.solve_board(design, **options)
    finally:
        signal.signal(signal.SIGTERM, before)
    text = network_touchstone(network, "the board in a field solver; port 1 faces the source.")
    write_atomically(dict.fromkeys(map(Path, flags["output"]), text.encode()))
    comparison = Comparison(design, network)
    if "json" in flags:
        show_json(comparison_summary(comparison))
    else:
        show(f"{network.comments}\n\n{comparison}")
    for name in flags["output"]:
        note(f"wrote {name}")
    note(f"to correct the design: circuitopt show {flags['file']} --correct {flags['output'][0]}")
