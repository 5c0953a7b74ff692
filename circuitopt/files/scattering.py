"""All the S-parameters of a circuit, between its own terminations, as CSV."""

import itertools

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.files.comments import csv_text


def scattering_csv(circuit: BaseCircuit, f: Floats) -> str:
    """Return a header and a row for each frequency, with each S-parameter in dB and degrees.

    If there are states, the rows of one follow those of another, and a last column names them.
    """
    count, names = circuit.terminations.port_count, circuit.terminations.state_names
    s = circuit.s(f).reshape(-1, count, count)
    columns = {"frequency_hz": np.resize(f, len(s))}
    for source, to in itertools.product(range(count), repeat=2):
        name = f"s{to + 1}{'_' * (count > 9)}{source + 1}"
        columns[f"{name}_db"] = 20 * np.log10(np.abs(s[:, to, source]).clip(1e-20))
        columns[f"{name}_deg"] = np.angle(s[:, to, source], deg=True)
    rows = [list(columns), *np.column_stack(list(columns.values())).tolist()]
    for row, name in zip(rows, ["state", *np.repeat(names, f.size)] if names else [], strict=False):
        row.append(name)
    return csv_text(rows)
