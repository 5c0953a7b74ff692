"""Text out: results on standard output, and everything else on standard error."""

import json
import re
import sys
from collections.abc import Collection

from circuitopt.encoding import for_console
from circuitopt.units import printable

#: Calls that the library's advice names, and the flags that do the same.
_CALLS = {
    r'(?:parts=)?typical_parts\("(\d+)"\)': r"--package \1",
    r"(?:parts=)?read_parts\([^)]*\)": "--library",
    r"\bto_board\b": "--board",
    r"\bdesign\.limit\b": "circuitopt limit",
}
#: These are also written inside a flag's value, as in ``--goal ...,load=50``.
_ALSO_INSIDE_VALUES = "source", "load", "z0", "gap", "width", "frequency", "power"


def show(text: object) -> None:
    """Print a result, in whatever encoding the terminal has."""
    print(for_console(str(text)), flush=True)


def show_json(values: object) -> None:
    """Print a result for a script."""
    show(json.dumps(values, indent=2, allow_nan=False))


def note(text: str) -> None:
    """Print one line for the user's eyes."""
    print(f"circuitopt: {for_console(printable(text))}", file=sys.stderr)


def in_flag_words(text: str, options: Collection[str]) -> str:
    """Reword the library's advice for a command that has flags for these options.

    The library knows nothing of the command line, so it says ``unit="MHz"`` for ``--unit="MHz"``.
    """
    for call, flag in _CALLS.items():
        text = re.sub(call, flag, text)

    def reworded(match: re.Match[str]) -> str:
        name, equals, has_value = match[1], match[2], bool(match[3])
        name = {"goals": "goal"}.get(name, name)
        is_option = bool(equals) or "_" in name  # and not a plain word
        if name not in options or not is_option or (has_value and name in _ALSO_INSIDE_VALUES):
            return match[0]
        return f"--{name.replace('_', '-')}{'=' * has_value}{match[3]}"

    return re.sub(
        r"""(?<![\w\-./\\,'"])(\w+)(?![\w\-/\\]|\.\w)(=?)((?<==)[\w"]|)""", reworded, text
    )
