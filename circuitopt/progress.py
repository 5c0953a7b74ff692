"""The progress bar that long steps share."""

import sys
from typing import NoReturn

from tqdm import tqdm

#: A step shows its progress once it has run for this many seconds.
DELAY = 2.0


def progress_bar(doing: str, total: float, *, shown: bool, hint: str = "") -> "tqdm[NoReturn]":
    """Return a bar on standard error, which appears if the step is long and someone is watching."""
    layout = f"{doing}: {{percentage:3.0f}}% |{{bar:20}}| {{elapsed}}{hint and f'; {hint}'}"
    total *= 1 + 1e-9  # shares that sum to the whole may pass it by rounding
    return tqdm(
        total=total,
        bar_format=layout,
        delay=DELAY,
        leave=False,
        disable=not (shown and _is_watched()),
    )


def _is_watched() -> bool:
    """Whether standard error is a terminal or a notebook, and not a file or a pipe."""
    return sys.stderr is not None and (
        sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel")
    )
