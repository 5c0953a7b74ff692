"""Text inside another program's file."""

import csv
import io
from collections.abc import Iterable

from circuitopt.units import printable


def commented(text: str, mark: str) -> str:
    """Return `text` as ASCII comment lines.

    The bar after the mark keeps a line from being read as one of the directives that hide in
    comments, such as Touchstone's ``! Port Impedance`` or ngspice's ``*#``.
    """
    lines = (printable(line).replace("µ", "u") for line in text.split("\n"))
    marked = "".join(f"{mark} | {line}".rstrip() + "\n" for line in lines)
    return marked.encode("ascii", "backslashreplace").decode()


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Return rows as CSV. Text that a spreadsheet would run as a formula gets an apostrophe."""
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows(
        [f"'{c}" if isinstance(c, str) and c.startswith(tuple("=+-@")) else c for c in row]
        for row in rows
    )
    return file.getvalue()
