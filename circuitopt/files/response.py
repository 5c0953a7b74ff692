"""A circuit's response as Touchstone and as CSV."""

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.cascade import Cascade
from circuitopt.files.comments import commented


def touchstone(circuit: Cascade, f: Floats, description: str) -> str:
    """Return the elements as a 50 ohm Touchstone 1 two-port, with every digit kept."""
    about = "Written by circuitopt: the network alone, with port 1 towards the source.\n\n"
    data = circuit.to_network(f).write_touchstone(
        "network.s2p", return_string=True, skrf_comment=False, form="ri"
    )
    return commented(about + description, "!") + str(data)


def response_csv(before: Cascade, after: Cascade, f: Floats) -> str:
    """Return the response between the source and the load, as a header and rows of numbers."""
    rho = after.reflection(f)
    size = np.abs(rho)
    with np.errstate(divide="ignore"):
        columns = {
            "frequency_hz": f,
            "rho_re": rho.real,
            "rho_im": rho.imag,
            "rho_mag": size,
            "return_loss_db": -20 * np.log10(size),
            "vswr": (1 + size) / (1 - size).clip(0),
            "insertion_loss_db": -20 * np.log10(np.abs(after.transmission(f))),
            "rho_mag_before": np.abs(before.reflection(f)),
        }
    rows = np.column_stack(list(columns.values())).tolist()
    return "".join(",".join(map(str, row)) + "\n" for row in (columns, *rows))
