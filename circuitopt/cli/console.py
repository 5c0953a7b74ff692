"""Text out: results on standard output, and everything else on standard error."""

import json
import sys

from circuitopt.units import printable


def show(text: object) -> None:
    """Print a result, in whatever encoding the terminal has."""
    encoding = sys.stdout.encoding or "utf-8"
    print(str(text).encode(encoding, "backslashreplace").decode(encoding), flush=True)


def show_json(values: object) -> None:
    """Print a result for a script."""
    show(json.dumps(values, indent=2, allow_nan=False))


def note(text: str) -> None:
    """Print one line for the user's eyes."""
    print(f"circuitopt: {printable(text)}", file=sys.stderr)
