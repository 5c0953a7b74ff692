"""The circuit of ``optimize`` and ``evaluate``, where that is a SPICE netlist."""

import re
from typing import Any

from circuitopt.cli.flags import Flags
from circuitopt.errors import InputError
from circuitopt.files.netlists.circuit import NetlistCircuit, read_circuit
from circuitopt.units import impedance_or_path

#: Flags that describe a cascade's ends, where a netlist has ports.
_NOT_FOR_NETLISTS = (
    *("source", "present", "efficiency", "port", "unit", "columns", "reference"),
    *("delay", "cable", "through"),
)


def read_netlist(flags: Flags) -> NetlistCircuit:
    """Read the one file that is given, with the values to vary and the ports."""
    path, *others = flags["loads"]
    is_data = re.search(r"(?i)\.(s\d+p|ts|csv)$", path)
    if others or is_data or not isinstance(impedance_or_path(path), str):
        raise InputError("give the load's circuit with --circuit, or one netlist in place of both")
    for name in flags.given(*_NOT_FOR_NETLISTS):
        raise InputError(f"--{name} is for a load; a netlist takes --ports, as in --ports in=50")
    if flags["command"] == "optimize" and "vary" not in flags:
        raise InputError("say which parameters or parts may change, as in --vary zq,R1=50:200")
    return read_circuit(path, vary=dict(flags["vary"] or ()), ports=_ports(flags["ports"]))


def _ports(named: list[tuple[Any, Any]] | None) -> Any:
    """Return a list if no port has an impedance, and otherwise a dict in which 50 is the usual."""
    if named is None:
        return None
    if all(end is None for _, end in named):
        return [name for name, _ in named]
    return {name: 50 if end is None else end for name, end in named}
