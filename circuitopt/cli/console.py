"""Text out: results on standard output, and everything else on standard error."""

import json
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from circuitopt.encoding import for_console
from circuitopt.errors import InputError
from circuitopt.units import printable


def show(text: object) -> None:
    """Print a result, in whatever encoding the terminal has."""
    print(for_console(str(text)), flush=True)


def show_json(values: object) -> None:
    """Print a result for a script."""
    show(json.dumps(values, indent=2, allow_nan=False))


def note(text: str) -> None:
    """Print one line for the user's eyes."""
    print(f"circuitopt: {for_console(printable(text))}", file=sys.stderr)


@contextmanager
def naming_flags(*options: str) -> Iterator[None]:
    """Reword an error's advice for the command line: ``unit="MHz"`` becomes ``--unit="MHz"``."""
    try:
        yield
    except InputError as error:
        message = re.sub(rf"\b({'|'.join(options)})=(?=[\s,]|$)", r"--\1", str(error))
        raise InputError(re.sub(rf"\b({'|'.join(options)})=", r"--\1=", message)) from None
