"""What each part of a design has to stand at some power, as rows and as a table."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, overload

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.element import Element
from circuitopt.circuit.response import Response
from circuitopt.errors import require_positive
from circuitopt.solving.peaks import highest_of_each
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.goals.rating import KINDS, LEAST_STRESS, at_power
from circuitopt.tables import Displayable, Table
from circuitopt.units import format_si


class StressRow(NamedTuple):
    """One part's worst stress.

    Attributes
    ----------
    designator : str
        Its name on the schematic, such as "C1".
    volts : float
        The peak voltage across it; for a line, at the crest of its standing wave.
    amps : float
        The RMS current through it; for a line, at that wave's crest.
    watts : float
        The power that it dissipates. That of an amplifier is negative.
    """

    designator: str
    volts: float
    amps: float
    watts: float


class Stresses(Displayable, Sequence[StressRow]):
    """A row for each part, from the source to the load. It prints as a table.

    Attributes
    ----------
    power : float
        What the source has available, in W.
    lost : float
        The most that all the parts dissipate together, at any one frequency and state, in W.
    """

    def __init__(self, circuit: BaseCircuit, where: Criterion, power: float) -> None:
        self.power = require_positive("the power in W", power)
        self._circuit, self._parts = where.terminated(circuit), list(_components(circuit))
        self._where = np.ravel([*np.ravel(where.bands), *where.samples])
        *figures, self.lost = highest_of_each(circuit, where, self._curves).tolist()
        self._rows = [
            StressRow(name, *figures[3 * k : 3 * k + 3]) for k, (name, _) in enumerate(self._parts)
        ]

    @overload
    def __getitem__(self, index: int) -> StressRow: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[StressRow]: ...
    def __getitem__(self, index: int | slice) -> StressRow | Sequence[StressRow]:
        return self._rows[index]

    def __len__(self) -> int:
        return len(self._rows)

    def _curves(self, response: Response) -> Floats:
        """Return each part's volts, amps and watts, and last the sum of the watts."""
        interior = response.interior()
        found = [
            np.broadcast_to(x.value, interior.shape) for row in interior.stresses() for x in row
        ]
        figures = np.reshape(found, (-1, *interior.shape))
        figures = np.where(np.abs(figures) > LEAST_STRESS, figures, 0.0)
        for k, kind in enumerate(KINDS):
            figures[k::3] = at_power(kind, figures[k::3], self.power)
        return np.concatenate([figures, figures[2::3].sum(axis=0, keepdims=True)])

    def _blocks(self) -> list[str | Table]:
        return self.blocks()

    def blocks(self) -> list[str | Table]:
        """Return the table, between its heading and its notes."""
        if not self._rows:
            return ["There is no part to stress."]
        f = float(self._where.min() + self._where.max()) / 2 or 1.0
        rows = [
            (name, part.describe(f).value, *map(format_si, figures, "VAW", [4] * 3))
            for (name, *figures), (_, part) in zip(self._rows, self._parts, strict=True)
        ]
        heading = f"With {format_si(self.power, 'W')} available, each part's worst"
        if self._circuit.terminations.state_names:
            heading += " in any state"
        lost = f"{format_si(self.lost, 'W', 4)} ({100 * self.lost / self.power:.3g} %)"
        notes = [f"The parts dissipate up to {lost} together."] * (self.lost > 0)
        if self._circuit.netlist.correction is not None:
            notes.append("These are the model's figures, without its correction.")
        header = "name", "value", "peak voltage", "RMS current", "dissipation"
        return [f"{heading}:", Table(header, rows), *["\n".join(notes)] * bool(notes)]


def _components(circuit: BaseCircuit) -> Iterator[tuple[str, Element]]:
    """Yield each component that is fitted, with its designator."""
    for pieces in circuit.netlist.arrangement.pieces(circuit.elements, circuit.designators):
        for piece in pieces:
            parts = piece.element.components
            names = piece.designator.split() if len(parts) > 1 else [piece.designator]
            yield from zip(names, parts, strict=True)
