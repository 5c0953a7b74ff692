"""From a file's bytes to numbered lines of text, and from text to numbers."""

import codecs
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from circuitopt.errors import InputError
from circuitopt.loads.size import MAX_BYTES, require_short
from circuitopt.units import printable

NUMBER = re.compile(r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf(?:inity)?)", re.I | re.A)
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),  # before UTF-16, whose mark begins the same way
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CONTROL = [chr(code) for code in (*range(9), *range(14, 26), *range(28, 32))]
_SPREADSHEET_ERROR = re.compile(r'#([A-Z/0]+[!?]|N/A|NV|#{2,})"?[\s,;]+"?[-+.\d#]')
#: Typographic minus signs, apostrophes and spaces, byte-order marks, and DOS's end-of-file mark.
_PLAIN = {
    **dict.fromkeys("−–", "-"),
    "\u2019": "'",
    **dict.fromkeys("\xa0\u202f\u2009", " "),
    **dict.fromkeys("\ufeff\u200b\x1a", ""),
}


class Line(NamedTuple):
    """A line that is not blank, and its number in the file."""

    number: int
    text: str
    #: False for a last line with no line end, which may be cut short.
    is_ended: bool = True

    def error(self, problem: str) -> InputError:
        """Build an error that quotes this line."""
        return InputError(f"line {self.number} ({self.text.strip()[:60]!r}) {problem}")

    @property
    def is_remark(self) -> bool:
        """Whether a comment mark starts the line, rather than a spreadsheet's #N/A or #DIV/0!."""
        text = self.text.lstrip(' \t"')
        return text.startswith(("!", "#", "%", "//")) and not _SPREADSHEET_ERROR.match(text)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before the message of an `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"cannot read {printable(path.name)}: {error}") from None


def read_lines(path: Path) -> list[Line]:
    """Read a text file in any common encoding and with any line ends."""
    with path.open("rb") as file:
        return split_lines(file.read(MAX_BYTES + 1))


def split_lines(data: bytes) -> list[Line]:
    """Decode a file's bytes, and return the lines that are not blank."""
    if len(data) > MAX_BYTES:
        raise InputError(
            f"it is larger than the limit of {MAX_BYTES // 10**6} MB; export fewer points or ports"
        )
    text = data.decode(find_encoding(data), errors="replace").rstrip("\x00")
    for unusual, plain in _PLAIN.items():
        text = text.replace(unusual, plain)
    if any(character in text for character in _CONTROL):
        raise InputError("it is a binary file, not text; export it again as Touchstone or CSV")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    require_short(text)
    rows = enumerate(text.split("\n"), start=1)
    lines = [Line(number, row) for number, row in rows if row.strip(' \t\f,;"')]
    if not lines:
        raise InputError("it is empty; export it again")
    if text.endswith(lines[-1].text) and not text[-1].isspace():
        lines[-1] = lines[-1]._replace(is_ended=False)
    return lines


def find_encoding(data: bytes) -> str:
    """Return the encoding of a file's bytes. A byte-order mark stays in the text that it gives."""
    for mark, encoding in _BOMS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for half, encoding in (head[1::2], "utf-16-le"), (head[::2], "utf-16-be"):
        if half.count(0) > 0.7 * len(half):  # UTF-16 without a mark
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # Numbers and keywords are ASCII in every legacy code page, so which one hardly matters.
        return "cp1252"
    return "utf-8"


def looks_like_data(cells: Sequence[str]) -> bool:
    """Whether a row is meant as numbers, if perhaps damaged, rather than a title or an END line."""
    filled = [cell for cell in cells if cell]
    numeric = [bool(NUMBER.fullmatch(re.sub(r"(?<=\d)[,.' ](?=\d)", "", c))) for c in filled]
    return sum(numeric) >= 2 and 2 * sum(numeric) >= len(filled)


def could_be_data(cells: Sequence[str]) -> bool:
    """Whether a row looks like data, or at least starts with a number as a damaged one would."""
    return bool(NUMBER.fullmatch(cells[0].replace(",", "."))) or looks_like_data(cells)


def data_block(rows: Sequence[tuple[Line, list[str]]]) -> slice:
    """Find the first to the last row of data, without the titles above and END lines below."""
    first = next((i for i, (_, cells) in enumerate(rows) if could_be_data(cells)), None)
    if first is None:
        raise InputError("it holds no rows of numbers; a load needs a frequency and two values")
    return slice(first, next(i for i in range(len(rows), 0, -1) if could_be_data(rows[i - 1][1])))


def to_number(line: Line, cell: str) -> float:
    """Read one number, written with a decimal point."""
    if not NUMBER.fullmatch(cell):
        found = f"has {cell[:30]!r}" if cell else "has an empty cell"
        raise line.error(f"{found} where a number belongs; mend or remove that line")
    return float(cell)
