"""Results that show as aligned text in a terminal and as HTML in a notebook."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from circuitopt.encoding import for_console


class Table(NamedTuple):
    """Rows of text under a header. A short row is padded, and a column with no text left out."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def cells(self) -> list[list[str]]:
        """Return the header and the rows, all of one length."""
        padded = [[*row, *[""] * len(self.header)] for row in (self.header, *self.rows)]
        used = [k for k in range(len(self.header)) if any(row[k] for row in padded[1:] or padded)]
        return [[row[k] for k in used] for row in padded]

    def text(self) -> str:
        """Return the table in aligned columns."""
        cells = [list(map(for_console, row)) for row in self.cells()]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join("   ".join(map(str.ljust, row, widths)).rstrip() for row in cells)

    def html(self) -> str:
        """Return the table as HTML, with every cell escaped."""

        def row(tag: str, cells: Sequence[str]) -> str:
            inner = (f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in cells)
            return f"<tr>{''.join(inner)}</tr>"

        header, *rows = self.cells()
        body = "".join(row("td", cells) for cells in rows)
        return f"<table><thead>{row('th', header)}</thead><tbody>{body}</tbody></table>"


def blocks_html(blocks: Sequence[str | Table]) -> str:
    """Return paragraphs and tables as HTML, with all their text escaped."""
    return "".join(
        f'<p style="white-space:pre-line">{escape(b)}</p>' if isinstance(b, str) else b.html()
        for b in blocks
    )


class Displayable(ABC):
    """Something made of paragraphs and tables."""

    @abstractmethod
    def _blocks(self) -> list[str | Table]: ...

    def _figure_html(self) -> str:
        return ""

    def __repr__(self) -> str:
        blocks = self._blocks()
        return "\n\n".join(for_console(b) if isinstance(b, str) else b.text() for b in blocks)

    def _repr_html_(self) -> str:
        body = self._figure_html() + blocks_html(self._blocks())
        # The classes stop a notebook from typesetting a file name that has dollar signs.
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'
