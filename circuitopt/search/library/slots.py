"""From a library to the slots of a ladder."""

from dataclasses import dataclass

import numpy as np

from circuitopt.circuit.element import Connection
from circuitopt.circuit.elements.parts import Mounted, SeriesPart, ShuntPart
from circuitopt.errors import InputError, require_positive
from circuitopt.parts.library import Library
from circuitopt.parts.models import Kind
from circuitopt.parts.part import Part
from circuitopt.search.library.table import Selection, Slot, Table
from circuitopt.specs.specification import Specification


@dataclass(frozen=True, kw_only=True)
class Mounting:
    """The via under each shunt part, in H, and each pad on the signal line, in F."""

    via_inductance: float = 0.0
    pad_capacitance: float = 0.0

    def __post_init__(self) -> None:
        for name, most, example in (
            ("via_inductance", 1e-6, "0.3e-9"),
            ("pad_capacitance", 1e-9, "50e-15"),
        ):
            value = require_positive(name, getattr(self, name), or_zero=True)
            if value > most:
                raise InputError(f"{name} is {value:g}; give it in H or F, such as {example}")
            object.__setattr__(self, name, value)

    def element(self, part: Part, connection: Connection) -> Mounted:
        """Return the part in series or in shunt."""
        if connection == "series":
            return SeriesPart(part, pad_capacitance=self.pad_capacitance)
        return ShuntPart(
            part, via_inductance=self.via_inductance, pad_capacitance=self.pad_capacitance
        )


class PartsInBand:
    """The parts of a library that are known wherever a specification looks, by kind and value."""

    def __init__(self, library: Library, specification: Specification) -> None:
        self.library, self._left_out = library.covering(specification.all_bands)
        self.span = specification.span
        if not library:
            raise InputError("the library has no parts")
        if not self.library:
            raise InputError(
                f"none of the library's {len(library):,} parts has data over all of {self.span}, "
                "and data is never extrapolated; narrow the bands, or use other parts"
            )
        self.kinds: dict[Kind, list[Part]] = {}
        for part in sorted(self.library, key=lambda part: (part.kind, part.nominal)):
            self.kinds.setdefault(part.kind, []).append(part)

    @property
    def remarks(self) -> list[str]:
        """A sentence on the parts that were left out, if any were."""
        if not self._left_out:
            return []
        parts = "1 part was" if self._left_out == 1 else f"{self._left_out:,} parts were"
        return [f"{parts} left out, for data that does not cover {self.span}."]


def least_lossy_options(table: Table, slot: Slot, most: int) -> Selection:
    """Return at most `most` options, spread over the values: the least lossy of each few."""
    count = len(slot.options)
    if count <= most:
        return Selection.whole(slot)
    _, b, c, _, _ = table.matrices[slot][..., 0]
    immittance = b if slot.options[0].connection == "series" else c
    loss = immittance.real / np.abs(immittance)
    groups = np.array_split(np.arange(count), most)
    return Selection(slot, tuple(int(group[loss[group].argmin()]) for group in groups))
