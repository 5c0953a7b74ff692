"""Running one command: its flags checked first, and every failure as one line."""

import atexit
import gc
import importlib
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from circuitopt.cli.arguments import build_parser
from circuitopt.cli.console import note, show
from circuitopt.cli.flags import Flags
from circuitopt.errors import InputError
from circuitopt.files.atomic import FORMATS, PICTURES, checked_target

BAD_INPUT, MISSED, INTERRUPTED = 1, 3, 130
#: Flags that mean nothing without one of some others.
_NEEDS = {
    "min_width": ("board", "microstrip", "medium"),
    **dict.fromkeys(["via_diameter", "feed_widths"], ("board",)),
    **dict.fromkeys(["via_inductance", "pad_capacitance"], ("library", "package")),
    **dict.fromkeys(["centre", "yield_return_loss", "samples", "seed", "envelope"], ("tolerance",)),
}
#: The module and the function of each command that does not end in a design.
_COMMANDS = {
    "limit": ("loads", "limit"),
    "deembed": ("loads", "deembed"),
    "solve": ("fullwave", "solve"),
    "line": ("lines", "line"),
}
#: What -o may write, where that is not a design; and what it writes if it is not given.
_OUTPUT_FORMATS = {"deembed": (".s1p",), "limit": PICTURES, "solve": (".s2p",)}
_DEFAULT_OUTPUTS = {"example": ["transformer.png"], "limit": ["limit.png"], "solve": ["solved.s2p"]}


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    parser = build_parser()
    arguments = parser.parse_args(argv)
    if arguments.command is None:
        parser.print_help()
        return 0
    if arguments.command in _DEFAULT_OUTPUTS:
        arguments.output = arguments.output or _DEFAULT_OUTPUTS[arguments.command]
    flags = Flags(arguments)
    for flag, needed in _NEEDS.items():
        if flag in flags and not flags.given(*needed):
            parser.error(f"--{flag.replace('_', '-')} needs --{' or --'.join(needed)}")
    try:
        with warnings.catch_warnings(), _rare_collections():
            warnings.showwarning = lambda message, *_, **__: note(
                f"warning: {flags.reworded(message)}"
            )
            return _run(flags)
    except BrokenPipeError:  # the reader has had enough, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BAD_INPUT
    except InputError as error:
        note(f"error: {flags.reworded(error)}")
    except OSError as error:
        note(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
    except KeyboardInterrupt as interruption:
        if hasattr(interruption, "designs") and "json" not in flags:
            show(interruption.designs)
        note(str(interruption) or "interrupted")
        return INTERRUPTED
    return BAD_INPUT


@contextmanager
def _rare_collections() -> Iterator[None]:
    """Collect garbage less often, and not at exit. Imports make many objects, and free none."""
    atexit.register(gc.freeze)
    thresholds = gc.get_threshold()
    gc.set_threshold(20_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _run(flags: Flags) -> int:
    _check_targets(flags)
    module, function = _COMMANDS.get(flags["command"], ("designing", "run"))
    # Only now, and only this one: importing numpy and the library takes longer than most jobs.
    run = getattr(importlib.import_module(f"circuitopt.cli.{module}"), function)
    return MISSED if run(flags) is False else 0


def _check_targets(flags: Flags) -> None:
    """Refuse bad file names before any work is done."""
    formats = _OUTPUT_FORMATS.get(flags["command"], FORMATS)
    if "transient" in flags and not any(x.lower().endswith(".cir") for x in flags["output"] or ()):
        raise InputError("--transient is a form of netlist; add -o with a .cir file")
    pictures = flags.given("smith", "path", "s22", "schematic", "layout", "envelope").values()
    targets = [(name, formats) for name in flags["output"] or ()]
    targets += [(name, PICTURES) for name in pictures]
    targets += [(name, (*PICTURES, ".html")) for name in flags.given("ranking").values()]
    targets += [(name, (".csv",)) for name in flags.given("bom", "positions").values()]
    inputs = list(flags.input_files())
    taken = set(map(os.path.realpath, inputs))
    for name, allowed in targets:
        if (real := os.path.realpath(checked_target(Path(name), allowed, inputs))) in taken:
            raise InputError(f"{name} is already an input or another output; choose another name")
        taken.add(real)
