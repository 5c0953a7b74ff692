"""Reading the nested lists that KiCad's files are made of."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from circuitopt.errors import InputError

_TOKEN = re.compile(r'[()]|"(?:[^"\\]|\\.)*"|[^\s()"]+', re.S)
#: No section of a board has lists deeper inside it than this.
MAX_DEPTH = 20


@dataclass(frozen=True)
class Expression:
    """A list in brackets, such as ``(thickness 0.2 locked)``: its first word, and the rest."""

    name: str
    items: list["Expression | str"]

    @property
    def words(self) -> list[str]:
        """The items that are not lists."""
        return [item for item in self.items if isinstance(item, str)]

    @property
    def lists(self) -> list["Expression"]:
        """The items that are lists."""
        return [item for item in self.items if isinstance(item, Expression)]

    def find(self, name: str) -> "Expression | None":
        """Return the first list of that name among the items."""
        return next((each for each in self.lists if each.name == name), None)


def sections(text: str, kind: str) -> Iterator[Expression]:
    """Yield the lists inside a file of this `kind` one by one, so that the rest can stay unread."""
    tokens = (match[0] for match in _TOKEN.finditer(text))
    if (next(tokens, None), next(tokens, None)) != ("(", kind):
        raise InputError(f"it does not begin with ({kind}, so it is no .{kind} file")
    for token in tokens:
        if token == ")":
            return
        if token == "(":
            yield _expression(tokens, MAX_DEPTH)


def _expression(tokens: Iterator[str], depth: int) -> Expression:
    """Read on to the bracket that closes a list."""
    items: list[Expression | str] = []
    for token in tokens if depth else ():
        if token == ")":
            name = items.pop(0) if items and isinstance(items[0], str) else ""
            return Expression(str(name), items)
        items.append(_expression(tokens, depth - 1) if token == "(" else _unquoted(token))
    raise InputError("a bracket is never closed, so the file is cut short or damaged")


def _unquoted(token: str) -> str:
    return re.sub(r"\\(.)", r"\1", token[1:-1]) if token.startswith('"') else token
