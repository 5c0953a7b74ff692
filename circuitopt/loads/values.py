"""The numbers of a table's columns, in Hz, ohms and degrees."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.errors import InputError
from circuitopt.loads.cells import (
    Row,
    read_numbers,
    split_unit,
)
from circuitopt.loads.columns import MAGNITUDES, Column
from circuitopt.loads.copies import Copy, require_magnitude
from circuitopt.loads.layouts import Layout
from circuitopt.loads.traces import NO_PHASE
from circuitopt.units import frequency_exponent

#: Frequencies this high with no unit are in Hz: in kHz they would pass 100 GHz.
MIN_UNLABELLED_HERTZ = 1e8
UNIT_HINT = 'give the frequency unit with unit="MHz", or Hz, kHz or GHz'


class Table(NamedTuple):
    """A header, and the rows of bare numbers below it."""

    header: Sequence[Column]
    body: Sequence[Row]
    #: The cells as written, by line number, of the rows that have units.
    with_units: dict[int, list[str]]

    def copy(self, layout: Layout) -> Copy:
        """Read one pair of columns."""
        self._require_phase(layout)
        pairs = self._numbers(layout)[:, 1:]
        first_unit = (
            "ohm" if layout.parameter == "z" else "db" if layout.pair_format == "db" else ""
        )
        second_unit = first_unit if layout.pair_format == "ri" else layout.second.angle_unit or ""
        pairs[:, 0] *= np.nan_to_num(self._factors(layout.first, first_unit), nan=1)
        pairs[:, 1] *= np.nan_to_num(self._factors(layout.second, second_unit), nan=1)
        if not pairs[:, 1].any() and self._is_scalar(layout, pairs[:, 0]):
            raise InputError(f"its column {layout.second.index + 1} is all zeros: {NO_PHASE}")
        if layout.pair_format != "ri":
            _to_touchstone_polar(pairs, layout)
        return Copy(layout, pairs)

    def frequencies(self, layout: Layout, unit: str | None) -> Floats:
        """Read the frequencies in Hz. A cell's own unit comes before the header's."""
        f, factors = self._numbers(layout)[:, 0], self._factors(layout.frequency, "hz")
        if (bare := np.isnan(factors)).any():
            named = [c for c in self.header if c.index == layout.frequency.index]
            named = [c for c in [*named, layout.frequency] if c.role == "frequency"]
            if unit is None and (unknown := [c.name for c in named if c.has_unknown_unit]):
                raise InputError(f"the unit of {unknown[0]!r} is not understood; {UNIT_HINT}")
            stated = next((c.frequency_unit for c in named if c.frequency_unit), None)
            factors[bare] = 10.0 ** table_exponent(stated, unit, f[bare])
        with np.errstate(over="ignore"):
            return f * factors

    def check_phase(self, copy: Copy, z0: Numbers) -> None:
        """Check against a column |Z|, if there is one, that a bare phase is the reflection's."""
        frequency, phase = copy.layout.frequency, self.header[copy.layout.second.index]
        if phase.role != "angle" or phase.parameter:
            return
        for column in self.header:
            if (column.role, column.parameter) == ("mag", "z"):
                numbers = read_numbers(self.body, [frequency.index, column.index], len(self.header))
                require_magnitude(copy, z0, column.name, numbers[:, 1])

    def _require_phase(self, layout: Layout) -> None:
        """Refuse to take for a phase or an imaginary part what the header calls a magnitude."""
        by_index = {column.index: column for column in self.header}
        first, second = by_index.get(layout.first.index), by_index.get(layout.second.index)
        if not (first and second and second.role in MAGNITUDES):
            return
        if first.role in MAGNITUDES:
            raise InputError(
                f"its {first.name!r} and {second.name!r} are both magnitudes, so {NO_PHASE}"
            )
        if first.role == "angle":
            raise InputError(
                f"its header puts the phase, {first.name!r}, first; name it so in columns="
            )

    def _is_scalar(self, layout: Layout, first: Floats) -> bool:
        """Whether zeros in the second column are an analyser's filler for a trace with no phase."""
        named = [c for c in self.header if c.index in (layout.first.index, layout.second.index)]
        if any(c.index == layout.second.index and c.role == "angle" for c in named):
            return False
        is_unnamed = len(named) == 2 and named[1].name in ("-", named[0].name)
        return layout.pair_format != "ri" or is_unnamed or bool((first < -1).any())

    def _numbers(self, layout: Layout) -> Floats:
        wanted = [layout.frequency.index, layout.first.index, layout.second.index]
        return read_numbers(self.body, wanted, len(self.header) or len(self.body[0][1]))

    def _factors(self, column: Column, unit: str) -> Floats:
        """Return the factor of each cell's prefix, or NaN for a bare number."""
        factors = np.full(len(self.body), np.nan)
        for i, (line, _) in enumerate(self.body if self.with_units else []):
            if cells := self.with_units.get(line.number):
                _, factor, found = split_unit(cells[column.index])
                if found not in ("", unit):
                    raise line.error(
                        f"has {cells[column.index]!r} in the column {column.name!r}, where that "
                        "unit does not belong; mend the cell or the column's name"
                    )
                factors[i] = factor if found or factor != 1 else np.nan
        return factors


def _to_touchstone_polar(pairs: Floats, layout: Layout) -> None:
    """Bring the magnitude and the angle to Touchstone's signs and units, in place."""
    size, angle = pairs.T
    if layout.first.role == "loss" and np.median(size) > 0:  # analysers differ on the sign
        size *= -1
    if layout.first.role == "mag" and (size < 0).any():
        option = layout.option_as("db", layout.second.angle_unit or "deg")
        raise InputError(f'its magnitudes are negative; if they are dB, say columns="{option}"')
    if layout.first.role == "vswr":
        if (size < 1).any():
            raise InputError(
                f"{layout.first.name!r} falls below 1, so it is no VSWR; mend its name"
            )
        size[:] = 1 - 2 / (size + 1)
    if layout.second.angle_unit == "rad":
        angle *= 180 / np.pi
    elif layout.second.angle_unit is None and 0 < abs(angle).max() < 6.3:
        degrees, radians = (layout.option_as(layout.names[0], unit) for unit in ("deg", "rad"))
        raise InputError(
            f"the phases of {layout} have no unit and could be degrees or radians; settle it with "
            f'columns="{degrees}" or "{radians}"'
        )


def table_exponent(stated: str | None, given: str | None, frequencies: Floats) -> int:
    """Return the power of ten that gives Hz, from the header's unit or the user's."""
    if stated and given and stated != given.lower():
        raise InputError(f"its header gives the unit {stated!r}, so leave out unit={given!r}")
    if not stated and not given and not frequencies.max() >= MIN_UNLABELLED_HERTZ:
        raise InputError(f"its frequencies have no unit; {UNIT_HINT}")
    return frequency_exponent(stated or given or "Hz")
