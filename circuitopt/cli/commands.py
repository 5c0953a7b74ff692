"""The command line: arguments in, library calls, text out."""

import json
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import circuitopt as co
from circuitopt.cli.arguments import build_parser
from circuitopt.errors import InputError, require_count
from circuitopt.files.atomic import PICTURES, checked_target
from circuitopt.units import printable

BAD_INPUT, MISSED, INTERRUPTED = 1, 3, 130
#: Flags that mean nothing without another.
_NEEDS = {
    "min_width": "microstrip",
    **dict.fromkeys(["centre", "yield_return_loss", "samples", "seed", "envelope"], "tolerance"),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    parser = build_parser()
    args = parser.parse_args(argv)
    if args.command is None:
        parser.print_help()
        return 0
    for flag, needed in _NEEDS.items():
        if getattr(args, flag, None) and getattr(args, needed) is None:
            parser.error(f"--{flag.replace('_', '-')} needs --{needed}")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _note(f"warning: {message}")
            return _run(args)
    except BrokenPipeError:  # the reader has had enough, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BAD_INPUT
    except InputError as error:
        _note(f"error: {error}")
    except OSError as error:
        _note(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
    except KeyboardInterrupt as interruption:
        if hasattr(interruption, "designs") and not args.json:
            _print(interruption.designs)
        _note(str(interruption) or "interrupted")
        return INTERRUPTED
    return BAD_INPUT


def _run(args: Namespace) -> int:
    if args.command == "example":
        args.output = args.output or ["transformer.png"]
    _check_targets(args)
    ranking, spread = None, None
    if args.command == "example":
        from circuitopt.cli.example import run_example

        design, text = run_example()
    else:
        ranking = _match(args) if args.command == "match" else None
        design = _built(_first_design(args, ranking), args)
        spread = _analysed(design, args)
        title = ranking and f"{ranking}\n\nDesign {args.pick}:"
        text = "\n\n".join(str(block) for block in (title, design, spread) if block is not None)

    if args.json:
        from circuitopt.cli.summary import summary

        text = json.dumps(summary(design, ranking, spread), indent=2, allow_nan=False)
    try:
        _print(text)
    finally:  # the files are wanted even if nobody reads the text
        _write(design, spread, args)
    if not design.result.success:
        _note(f"warning: the solver did not converge: {design.result.message}")
    if not design.met:
        from circuitopt.results.report import OSCILLATION, misses

        missed = "; ".join(misses(design.after))
        _note(f"the design misses {missed}" if missed else f"warning: {OSCILLATION}")
    return 0 if design.met else MISSED


def _check_targets(args: Namespace) -> None:
    """Refuse bad file names before any work is done."""
    pictures = [getattr(args, name, None) for name in ("smith", "schematic", "envelope")]
    for name in filter(None, pictures):
        checked_target(name, PICTURES)
    inputs = [getattr(args, name, None) for name in ("file", "source")]
    taken = {Path(name).resolve() for name in inputs if isinstance(name, str)}
    for name in filter(None, [*args.output, *pictures]):
        if (target := checked_target(name).resolve()) in taken:
            raise InputError(f"{name} is already an input or another output; choose another name")
        taken.add(target)


def _given(args: Namespace, *names: str) -> dict[str, Any]:
    """Return the options that the user gave, so that the defaults are the library's own."""
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def _match(args: Namespace) -> "co.Ranking":
    load = co.read_load(args.file, **_given(args, "port", "unit", "columns", "reference"))
    ranges = "reactance_range", "z0_range", "degrees_range"
    options = _given(args, "source", "parts", "max_elements", "q", "count", "effort", *ranges)
    return co.design_match(load, args.band, progress=sys.stderr.isatty(), **options)


def _first_design(args: Namespace, ranking: "co.Ranking | None") -> "co.Design":
    if ranking is not None:
        return ranking[require_count("--pick", args.pick, most=len(ranking)) - 1]
    if args.command == "show":
        return co.read_design(args.file)
    options = _given(args, "sections", "return_loss", "vswr", "z0_range", "free_lengths")
    return co.design_transformer(args.source, args.load, args.band, **options)


def _built(design: "co.Design", args: Namespace) -> "co.Design":
    if args.microstrip is not None:
        substrate = co.Substrate(**args.microstrip)
        design = co.to_microstrip(design, substrate, **_given(args, "min_width"))
    if args.centre:
        design = co.optimize(design, tolerance=args.tolerance)
    if args.snap is None:
        return design
    snapped = co.snap(design, args.snap)
    if snapped.circuit is design.circuit:
        _note("warning: --snap found no L, C or R to snap")
    return snapped


def _analysed(design: "co.Design", args: Namespace) -> "co.Spread | None":
    if args.tolerance is None:
        return None
    options = _given(args, "samples", "seed")
    return co.analyze_tolerance(
        design, args.tolerance, return_loss=args.yield_return_loss, **options
    )


def _write(design: "co.Design", spread: "co.Spread | None", args: Namespace) -> None:
    for name in args.output:
        _note(f"wrote {design.save(name, scale=args.scale)}")
    if args.smith:
        _note(f"wrote {design.save(args.smith, view='smith')}")
    if args.schematic:
        _note(f"wrote {design.save(args.schematic, view='schematic')}")
    if spread is not None and args.envelope:
        _note(f"wrote {spread.save(args.envelope)}")


def _print(text: object) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(str(text).encode(encoding, "backslashreplace").decode(encoding), flush=True)


def _note(text: str) -> None:
    print(f"circuitopt: {printable(text)}", file=sys.stderr)
