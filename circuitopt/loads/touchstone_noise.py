"""The noise data of a Touchstone two-port."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from circuitopt.loads.noise import Noise
from circuitopt.loads.text import Line, to_number
from circuitopt.loads.touchstone_rows import NumberRow, split_numbers

#: The frequency, Fmin in dB, the magnitude and the angle of the best source's reflection, and Rn.
COLUMNS = 5


class NoiseLines(NamedTuple):
    """Lines of noise data, left unread until they are needed, and what their numbers mean."""

    lines: Sequence[Line]
    #: The power of ten that gives Hz.
    exponent: int
    #: The option line's resistance, to which the best source's reflection is referred.
    reference: float
    #: Rn is divided by the reference in Touchstone 1, and is in ohms in Touchstone 2.
    normalised: bool

    def read(self, name: str) -> Noise:
        """Return the noise of the two-port called `name`."""
        by_frequency: dict[float, list[float]] = {}
        for line in self.lines:
            frequency, *values = _numbers(line)
            if by_frequency.setdefault(frequency, values) != values:
                raise line.error("repeats a frequency with conflicting values; keep one")
        f = np.array(sorted(by_frequency))
        f_min_db, magnitude, degrees, rn = np.array([by_frequency[each] for each in f]).T
        gamma = magnitude * np.exp(1j * np.radians(degrees))
        return Noise.from_parameters(
            name,
            f * 10.0**self.exponent,
            f_min=10 ** (f_min_db / 10),
            y_opt=(1 - gamma) / (1 + gamma) / self.reference,
            rn=rn * self.reference if self.normalised else rn,
        )


def _numbers(line: Line) -> list[float]:
    numbers = [to_number(line, cell) for cell in split_numbers(line.text.partition("!")[0])]
    if len(numbers) != COLUMNS or not np.isfinite(numbers).all():
        raise line.error("must hold a frequency, Fmin, the magnitude and angle of Gopt, and Rn")
    f, f_min_db, magnitude, _, rn = numbers
    if f < 0 or not 0 <= f_min_db < 300 or abs(magnitude) >= 1 or not 0 <= rn < 1e12:
        raise line.error("needs Fmin of at least 0 dB, |Gopt| below 1 and Rn of at least 0")
    return numbers


def noise_start(rows: Sequence[NumberRow]) -> int:
    """Find where unmarked noise data starts: short rows at the end, with the frequency reset."""
    end = len(rows)
    while end and len(rows[end - 1].numbers) == COLUMNS:
        end -= 1
    frequencies = [row.numbers[0] for row in rows[:end] if len(row.numbers) % 2]
    if not frequencies or end == len(rows):
        return len(rows)
    lone_descending = end == len(rows) - 1 and frequencies[-1] < frequencies[0]  # cut short
    return end if rows[end].numbers[0] <= max(frequencies) and not lone_descending else len(rows)
