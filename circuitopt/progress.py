"""The progress bar that long steps share."""

from typing import NoReturn

from tqdm import tqdm

#: A step shows its progress once it has run for this many seconds.
DELAY = 2.0


def progress_bar(doing: str, total: float, *, shown: bool, hint: str = "") -> "tqdm[NoReturn]":
    """Return a bar on standard error, which appears only if the step turns out to be long."""
    layout = f"{doing}: {{percentage:3.0f}}% |{{bar:20}}| {{elapsed}}{hint and f'; {hint}'}"
    total *= 1 + 1e-9  # shares that sum to the whole may pass it by rounding
    return tqdm(total=total, bar_format=layout, delay=DELAY, leave=False, disable=not shown)
