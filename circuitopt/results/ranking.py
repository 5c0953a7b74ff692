"""The designs that a topology search returns."""

from collections.abc import Iterable, Sequence
from typing import overload

from circuitopt.results.design import Design
from circuitopt.results.report import format_gain, heading
from circuitopt.tables import Displayable, Table


class Ranking(Displayable, Sequence[Design]):
    """A sequence of designs, best first, that prints as a table."""

    def __init__(self, designs: Iterable[Design]) -> None:
        self._designs = tuple(designs)

    def __len__(self) -> int:
        return len(self._designs)

    @overload
    def __getitem__(self, index: int) -> Design: ...
    @overload
    def __getitem__(self, index: slice) -> "Ranking": ...
    def __getitem__(self, index: int | slice) -> "Design | Ranking":
        return Ranking(self._designs[index]) if isinstance(index, slice) else self._designs[index]

    def _blocks(self) -> list[str | Table]:
        if not self._designs:
            return ["No designs."]
        first, specification = self[0], self[0]._specification
        gain = ["worst gain"] if specification.by_gain else []
        rows = [
            (
                str(rank),
                str(len(design.circuit.elements)),
                f"{design.worst:#.5g}",
                f"{design.return_loss:.2f} dB",
                *(format_gain(design.worst_gain) for _ in gain),
                _one_line(design),
            )
            for rank, design in enumerate(self, start=1)
        ]
        bare = f"Without a network, the worst |rho| is {first.initial_worst:#.5g}."
        header = "rank", "parts", "worst |rho|", "return loss", *gain, "from source to load"
        return [f"{heading(first.circuit, specification)}\n{bare}", Table(header, rows)]


def _one_line(design: Design) -> str:
    parts = []
    for element in design.circuit.elements:
        value, *lengths = element.describe(design._specification.centre)
        cells = [value.partition(",")[0], *(length.partition(" at ")[0] for length in lengths[:1])]
        parts.append(" ".join([type(element).__name__, *cells]))
    return ", ".join(parts) or "no network"
