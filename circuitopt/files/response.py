"""A circuit's response as Touchstone and as CSV."""

from pathlib import Path

import numpy as np
import skrf

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.cascade import Cascade
from circuitopt.files.comments import commented, csv_text

_SIGNATURE = "Written by circuitopt"
_BEGINNINGS = _SIGNATURE, "frequency_hz,rho_re,"


def touchstone(circuit: BaseCircuit, f: Floats, description: str) -> str:
    """Return the elements as a 50 ohm Touchstone 1 network, with every digit kept."""
    ports = "port 1 towards the source" if isinstance(circuit, Cascade) else "its ports in order"
    about = f"the network alone, with {ports}.\n\n"
    return network_touchstone(circuit.to_network(f), about + description)


def response_csv(before: BaseCircuit, after: BaseCircuit, f: Floats) -> str:
    """Return the response between the source and the load, as a header and rows of numbers.

    For a load with states, the rows of one follow those of another, and a last column names them.
    """
    rho, names = after.reflection(f).ravel(), after.terminations.load.names
    size = np.abs(rho)
    with np.errstate(divide="ignore"):
        columns = {
            "frequency_hz": np.resize(f, rho.size),
            "rho_re": rho.real,
            "rho_im": rho.imag,
            "rho_mag": size,
            "return_loss_db": -20 * np.log10(size),
            "vswr": (1 + size) / (1 - size).clip(0),
            "insertion_loss_db": -20 * np.log10(np.abs(after.transmission(f).ravel())),
            "rho_mag_before": np.abs(before.reflection(f).ravel()),
        }
    rows = [list(columns), *np.column_stack(list(columns.values())).tolist()]
    if names:
        for row, name in zip(rows, ["state", *np.repeat(names, f.size)], strict=True):
            row.append(name)
    return csv_text(rows)


def network_touchstone(network: skrf.Network, description: str) -> str:
    """Return any network as Touchstone 1, with every digit kept."""
    name = f"network.s{network.nports}p"
    data = network.write_touchstone(name, return_string=True, skrf_comment=False, form="ri")
    return commented(f"{_SIGNATURE}: {description}", "!") + str(data)


def is_own_export(path: Path) -> bool:
    """Whether a file that exists begins as those do that circuitopt writes."""
    with path.open("rb") as file:
        return any(mark.encode() in file.peek()[:100] for mark in _BEGINNINGS)
