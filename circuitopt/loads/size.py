"""The limits on a file's size, checked before its lines are split or parsed."""

import itertools
import re

from circuitopt.errors import InputError

MAX_BYTES = 50_000_000
MAX_POINTS = 200_001
#: Room for a field solver's three comments after every point. It bounds the memory of a reading.
MAX_LINES = 5 * MAX_POINTS
#: Titles, settings and a header end within this many lines.
MAX_HEADER_LINES = 1000

#: CITI and Qucs give each value a line, and state the length of each sweep.
_STATED = re.compile(r"\n[ \t]*(?:VAR +\S+ +MAG|<indep +\S+) +(\d{1,12})", re.I)
_ROW = re.compile(r'\n[ \t"]*[-+.]*\d')
_LABELLED_ROW = re.compile(r'\n[^\n!#%,;\t]*(?:[,;\t][ "]*[-+.]*\d[^\n,;\t]*){2}')


def require_few_points(count: float) -> None:
    """Refuse a file with more than `MAX_POINTS` points."""
    if count > MAX_POINTS:
        raise InputError(
            f"it has {count:,.0f} points, and the limit is {MAX_POINTS:,}; export fewer"
        )


def require_short(text: str) -> None:
    """Refuse a text with too many lines or points, in a few scans that keep nothing."""
    lines = text.count("\n")
    if lines > MAX_LINES:
        raise InputError(
            f"it has over {MAX_LINES:,} lines, and the limit is {MAX_POINTS:,} points; export fewer"
        )
    if lines >= MAX_POINTS:
        require_few_points(_count_points(text))


def _count_points(text: str) -> int:
    head = text[:100_000]
    if re.search(r"^[ \t]*(CITIFILE|<Qucs)", head, re.I | re.M):
        return max((int(match[1]) for match in _STATED.finditer(text)), default=0)
    rows = sum(1 for _ in _ROW.finditer(text)) + bool(_ROW.match("\n" + head))
    if rows < MAX_HEADER_LINES:  # each row starts with a label
        return sum(1 for _ in _LABELLED_ROW.finditer(text))
    return rows // _lines_per_point(head)


def _lines_per_point(head: str) -> int:
    """Measure a Touchstone point, whose first line alone holds an odd count of numbers."""
    rows = [line.partition("!")[0] for line in head.split("\n")[:-1] if _ROW.match("\n" + line)]
    widths = [len(re.sub("[,;]" if "." in row else ";", " ", row).split()) for row in rows]
    starts = [i for i, width in enumerate(widths) if width % 2]
    return max((b - a for a, b in itertools.pairwise(starts)), default=1)
