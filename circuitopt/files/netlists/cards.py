"""A netlist's text as cards, whose every value knows where it stands."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from circuitopt.errors import InputError
from circuitopt.units import printable

_LINE = re.compile(r"[^\r\n]*(?:\r*\n|\r)?")
_COMMENT = re.compile(r'("[^"]*")|(?:;|(?<!\S)(?:\$(?!g_)|//)).*', re.I)
#: What says nothing here: invisible marks, and words that only introduce or annotate.
_IDLE = re.compile(r"[\ufeff\u200b\x1a\x00]|(?<!\S)(?:params:|noiseless(?!\S))", re.I)
_WORD = re.compile(r"""(?:\{(?:[^{}]|\{[^{}]*\})*\}|'[^']*'|"[^"]*"|[^\s,])+""")
#: The start of an assignment, or else something in which none can start.
_ASSIGNMENT = re.compile(r"""\{[^{}]*\}|'[^']*'|"[^"]*"|(?<![^\s,])(\w+)\s*=(?!=)""")


class LocatedError(InputError):
    """An error that already names its line."""


class Place(NamedTuple):
    """Where a card starts. `file` is empty except in an included file."""

    file: str
    line: int
    text: str

    def __str__(self) -> str:
        within = f" of {printable(self.file)}" if self.file else ""
        return f"line {self.line}{within} ({self.text[:60]!r})"

    def error(self, problem: str) -> InputError:
        """Build an error that quotes this line."""
        return LocatedError(f"{self} {problem}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put this line before the message of an error that names none yet."""
        try:
            yield
        except LocatedError:
            raise
        except InputError as error:
            raise self.error(str(error)) from None


class Field(NamedTuple):
    """A word or a value, and the characters of its file that it takes up.

    A value that is left to its default takes up none. Written out, it needs its `label`.
    """

    text: str
    place: Place
    start: int
    end: int
    label: str = ""


@dataclass(frozen=True)
class Card:
    """A line with its continuation lines: some `words`, and then `options` such as ``Z0=50``."""

    place: Place
    words: list[Field]
    #: By name in lower case.
    options: dict[str, Field]
    #: All of it, with comments blanked out.
    whole: Field

    @property
    def name(self) -> str:
        """Its first word, less the letter and the § that LTspice puts before an unusual name."""
        return self.words[0].text.rpartition("§")[2] if self.words else ""

    @property
    def kind(self) -> str:
        """A part's letter or a command such as ".param", in lower case."""
        first = self.whole.text.lower()
        return first.split()[0] if first.startswith(".") else first[0]

    def absent(self, option: str, default: str) -> Field:
        """Return the field that an option would have at the end of the card."""
        return Field(default, self.place, self.whole.end, self.whole.end, f" {option}=")


def read_cards(text: str, file: str = "") -> list[Card]:
    """Split a file into cards, without comments, ``.control`` blocks or what follows ``.end``."""
    spans: list[tuple[Place, int, int]] = []
    code, in_control, is_continued = [], False, False
    for number, found in enumerate(_LINE.finditer(text), start=1):
        line = _IDLE.sub(_blank, found[0])
        line = _COMMENT.sub(lambda match: match[1] or _blank(match), line)
        first = "".join(line.split()[:1]).lower()
        if first == ".end" and not in_control:
            break
        in_control |= first == ".control"
        if in_control or first.startswith(("*", "#")):
            in_control, line = in_control and first != ".endc", " " * len(line)
        elif first:
            place = Place(file, number, " ".join(line.split()))
            start = found.start() + len(line) - len(line.lstrip())
            if (first.startswith("+") or is_continued) and spans:
                place, start, _ = spans.pop()
                line = re.sub(r"^\s*\+", _blank, line)
            line, is_continued = (joined := re.sub(r"\\\\\s*$", _blank, line)), joined != line
            spans.append((place, start, found.start() + len(line.rstrip())))
        code.append(line)
    joined = "".join(code)
    return [_card(joined, *span) for span in spans if joined[span[1] : span[2]].strip()]


def _blank(match: re.Match[str]) -> str:
    return " " * len(match[0])


def _card(code: str, place: Place, start: int, end: int) -> Card:
    def field(begin: int, stop: int) -> Field:
        text = code[begin:stop]
        begin += len(text) - len(text.lstrip())
        text = re.sub(r"[\s,]\Z", "", text.strip()).rstrip()
        return Field(text, place, begin, begin + len(text))

    signs = [found for found in _ASSIGNMENT.finditer(code, start, end) if found[1]]
    stops = [*(sign.start() for sign in signs), end]
    words = [field(*word.span()) for word in _WORD.finditer(code, start, stops[0])]
    pairs = zip(signs, stops[1:], strict=True)
    options = {sign[1].lower(): field(sign.end(), stop) for sign, stop in pairs}
    return Card(place, words, options, field(start, end))
