"""The progress bar that long steps share."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

#: A step shows its progress once it has run for this many seconds.
DELAY = 2.0


class Bar(Protocol):
    """What a step tells of its progress. `n` is how much of the total is done."""

    n: float

    def update(self, n: float = 1) -> object:
        """Count `n` more of the total as done."""


class _Hidden:
    n = 0.0

    def update(self, n: float = 1) -> None:
        self.n += n


@contextmanager
def progress_bar(doing: str, total: float, *, shown: bool, hint: str = "") -> Iterator[Bar]:
    """Give a bar on standard error, which appears if the step is long and someone is watching."""
    if not (shown and _is_watched()):
        yield _Hidden()
        return
    from tqdm import tqdm

    layout = f"{doing}: {{percentage:3.0f}}% |{{bar:20}}| {{elapsed}}{hint and f'; {hint}'}"
    total *= 1 + 1e-9  # shares that sum to the whole may pass it by rounding
    with tqdm(total=total, bar_format=layout, delay=DELAY, leave=False) as bar:
        yield bar


def _is_watched() -> bool:
    """Whether standard error is a terminal or a notebook, and not a file or a pipe."""
    stream = sys.stderr
    return stream is not None and (stream.isatty() or "ipykernel" in type(stream).__module__)
