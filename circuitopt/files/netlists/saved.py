"""A netlist within a saved design."""

import warnings
from typing import Any

from circuitopt.circuit.nodal.circuit import Circuit
from circuitopt.errors import InputError
from circuitopt.files.netlists.circuit import NetlistCircuit
from circuitopt.files.netlists.deck import Deck

_ENCODINGS = "latin-1", "utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"


def encode_netlist(circuit: NetlistCircuit) -> dict[str, Any]:
    """Return the text, and all else that is needed to read it as it was read before."""
    deck, varied = circuit.deck, circuit.assembly.varied
    return {
        "text": deck.text,
        "encoding": deck.encoding,
        "vary": {name: [var.value, var.lower, var.upper] for name, (_, _, var) in varied.items()},
        "ports": deck.ports,
        "included": deck.included,
    }


def with_netlist(fields: dict[str, Any], *circuits: Circuit) -> list[NetlistCircuit]:
    """Give circuits that were saved their netlist back. No file is opened."""
    if fields["encoding"] not in _ENCODINGS:
        raise InputError(f"its netlist has the unknown encoding {fields['encoding']!r:.30}")
    deck = Deck(*(fields[key] for key in ("text", "encoding", "vary", "ports", "included")))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they were given when it was first read
        assembly = deck.assemble()
    planned = [plan.terminals for plan in assembly.plans]
    if any([branch.terminals for branch in each.branches] != planned for each in circuits):
        raise InputError("its netlist is not that of its circuit")
    return [NetlistCircuit(each.branches, each.ports, deck, assembly) for each in circuits]
