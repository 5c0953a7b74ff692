"""A collection of parts to choose from."""

import difflib
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple, overload

from circuitopt.errors import InputError
from circuitopt.parts.models import NAMES
from circuitopt.parts.part import Part
from circuitopt.tables import Displayable, Table
from circuitopt.units import Band, BandLike, format_part, overlap, parse_bands

TYPICAL_NOTE = "Typical parts are models from round figures, and are no maker's."
#: The summary has at most this many rows of what was left out, and this many names in a row.
MOST_REASONS, MOST_NAMES = 12, 3


class LeftOut(NamedTuple):
    """A file or a part that is not in a library, and why."""

    name: str
    reason: str


class Library(Displayable, Sequence[Part]):
    """An immutable sequence of parts, which prints as a summary.

    It can be sliced, indexed by a part's name, and added to another with ``+``.

    Parameters
    ----------
    parts : iterable of Part
        Such as ``[p for p in library if p.kind == "L"]``. A part given twice is kept once.
    left_out : iterable of (str, str), optional
        The names of what was left out, each with the reason.
    """

    def __init__(self, parts: Iterable[Part], *, left_out: Iterable[tuple[str, str]] = ()) -> None:
        given = list(parts) if isinstance(parts, Iterable) else [None]
        if not all(isinstance(part, Part) for part in given):
            raise InputError("a Library is made of parts, from read_parts or typical_parts")
        self._parts = tuple(dict.fromkeys(given))
        self._left_out = tuple(LeftOut(*each) for each in left_out)

    @property
    def left_out(self) -> tuple[LeftOut, ...]:
        """What was left out: each has a ``.name`` and a ``.reason``."""
        return self._left_out

    def covering(self, bands: BandLike) -> tuple["Library", int]:
        """Return the parts that are known over all of `bands`, and the number of the rest."""
        edges = [edge for band in parse_bands(bands) for edge in band]
        span = Band(min(edges), max(edges))
        rest = [(p.name, f"its data does not cover {span}") for p in self if not p.covers(*span)]
        kept = Library((p for p in self if p.covers(*span)), left_out=[*self.left_out, *rest])
        return kept, len(rest)

    @overload
    def __getitem__(self, key: int | str) -> Part: ...
    @overload
    def __getitem__(self, key: slice) -> "Library": ...
    def __getitem__(self, key: int | str | slice) -> "Part | Library":
        if isinstance(key, slice):
            return Library(self._parts[key])
        if not isinstance(key, str):
            return self._parts[key]
        for part in self:
            if part.name == key:
                return part
        reasons = [f"it was left out: {each.reason}" for each in self.left_out if each.name == key]
        close = difflib.get_close_matches(key, [part.name for part in self], n=1)
        hints = [*reasons, *(f"did you mean {name!r}?" for name in close), "print the library"]
        raise InputError(f"the library has no part named {key!r:.80}; {hints[0]}")

    def __len__(self) -> int:
        return len(self._parts)

    def __iter__(self) -> Iterator[Part]:
        return iter(self._parts)

    def __contains__(self, item: object) -> bool:
        return any(item in (part, part.name) for part in self)

    def __add__(self, other: Iterable[Part]) -> "Library":
        added = other if isinstance(other, Library) else Library(other)
        return Library([*self, *added], left_out=self.left_out + added.left_out)

    def _blocks(self) -> list[str | Table]:
        groups: dict[tuple[str, str, bool], list[Part]] = {}
        for part in self:
            groups.setdefault((part.kind, part.package or "", part.typical), []).append(part)
        blocks: list[str | Table] = [f"A library of {len(self):,} part{'s' * (len(self) != 1)}."]
        if groups:
            header = ("kind", "package", "parts", "values", "all known over")
            blocks.append(Table(header, [_row(parts) for parts in groups.values()]))
        if any(part.typical for part in self):
            blocks.append(TYPICAL_NOTE)
        if unknown := [part.name for part in self if part.value is None]:
            blocks.append(f"Usable, though their names give no value: {_some(unknown)}.")
        if self.left_out:
            blocks.append(left_out_table(self.left_out))
        return blocks


def as_library(given: object) -> Library | None:
    """Return a library as it is, a collection of parts as a library, and None for anything else."""
    if isinstance(given, Library):
        return given
    if isinstance(given, Collection) and any(isinstance(each, Part) for each in given):
        return Library(given)
    return None


def left_out_table(left_out: Iterable[LeftOut]) -> Table:
    """Return a row for each reason, with the first few names."""
    names: dict[str, list[str]] = {}
    for name, reason in left_out:
        names.setdefault(reason, []).append(name)
    rows = [(_some(each, 1), reason) for reason, each in names.items()]
    if more := sum(map(len, list(names.values())[MOST_REASONS:])):
        rows[MOST_REASONS:] = [(f"{more:,} more", "see .left_out")]
    return Table(("left out", "why"), rows)


def _row(parts: list[Part]) -> tuple[str, ...]:
    first, values = parts[0], sorted(part.value for part in parts if part.value)
    ends = dict.fromkeys(format_part(value, first.unit) for value in values[:1] + values[-1:])
    common = overlap([part.span for part in parts])
    span = str(common) if common.lo <= common.hi else "no frequency"
    return (
        f"{'typical ' * first.typical}{NAMES[first.kind]}s",
        first.package or "unknown",
        f"{len(parts):,}",
        " to ".join(ends) or "unknown",
        "any frequency" if first.typical else span,
    )


def _some(names: list[str], most: int = MOST_NAMES) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
