"""A Touchstone two-port from a file's bytes."""

import codecs

import numpy as np
import skrf

from circuitopt.errors import InputError
from circuitopt.loads.measured import make_network
from circuitopt.loads.options import is_option_line
from circuitopt.loads.text import Line
from circuitopt.loads.touchstone import read_touchstone


def parse_two_port(data: bytes, name: str) -> skrf.Network:
    """Read S-parameters that have real references and a full matrix."""
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    lines = [Line(k, row) for k, row in enumerate(text.splitlines(), 1) if row.strip(" \t\x1a")]
    if not any(map(is_option_line, lines)):
        raise InputError("it is empty, or has no Touchstone option line")
    records = read_touchstone(lines, name[name.rfind(".") :], None)
    form = records.ports, records.parameter, records.matrix_format
    if form != (2, "s", "full") or np.imag(records.reference).any():
        raise InputError("it is not a two-port's full S-matrix, with real reference impedances")
    first, second = records.numbers[:, 1::2], records.numbers[:, 2::2]
    with np.errstate(all="ignore"):
        size = 10 ** (first / 20) if records.pair_format == "db" else first
        polar = size * np.exp(1j * np.radians(second))
        s = (first + 1j * second if records.pair_format == "ri" else polar).reshape(-1, 2, 2)
        f = records.numbers[:, 0] * 10.0**records.exponent
    by_rows = not records.normalised and "12_21" in text
    z0 = np.broadcast_to(np.real(records.reference), (f.size, 2))
    return make_network(f, s if by_rows else s.transpose(0, 2, 1), z0, name)
