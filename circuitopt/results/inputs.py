"""The files from which a design's data came, which saving must not overwrite."""

import re
from collections.abc import Iterator
from pathlib import Path

from circuitopt.circuit.base import BaseCircuit
from circuitopt.files.netlists.circuit import NetlistCircuit
from circuitopt.files.response import is_own_export
from circuitopt.specs.specification import Specification


def input_files(circuit: BaseCircuit, specification: Specification, target: Path) -> Iterator[Path]:
    """Yield the files that the design's data was read from.

    Data that came through a saved design, or through scikit-rf, has a name but no path. Then
    `target` counts as its file if it has that name, and was not written by circuitopt.
    """
    if isinstance(circuit, NetlistCircuit):
        yield from circuit.deck.files
    circuits = [circuit, *(goal.terminated(circuit) for goal in specification.goals)]
    origins = [(data.path, data.name) for each in circuits for data in each.measured_data]
    origins += [(each.path, each.name) for each in specification.efficiencies]
    for path, name in origins:
        if path is not None:
            yield path
        elif name == target.name or (
            name == target.stem and re.fullmatch(r"\.s\d+p", target.suffix.lower())
        ):
            yield from () if is_own_export(target) else [target]
