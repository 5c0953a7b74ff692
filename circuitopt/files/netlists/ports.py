"""A netlist's ports, and what is left of its sources once they are chosen."""

import re
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from circuitopt.circuit.nodal.branches import GROUND, Terminal, TerminalLike, parse_node
from circuitopt.circuit.nodal.connections import own_spelling, require_node
from circuitopt.circuit.terminations import PORT_IMPEDANCE, LoadLike
from circuitopt.errors import InputError
from circuitopt.files.netlists.cards import Card
from circuitopt.files.netlists.devices import Device, Value
from circuitopt.files.netlists.scopes import Scope

PortsLike: TypeAlias = Mapping[TerminalLike, LoadLike] | Sequence[TerminalLike]


class Port(NamedTuple):
    """A port, its impedance in ohms by the netlist, and the part or source that it replaces."""

    terminal: Terminal
    impedance: float = PORT_IMPEDANCE
    device: Device | None = None


def find_ports(
    names: Sequence[TerminalLike] | None, devices: Sequence[Device], top: Scope
) -> list[Port]:
    """Return the ports that the caller `names`, or else those that the netlist marks."""
    if names is not None:
        return [_named(name, number, devices) for number, name in enumerate(names, start=1)]
    sources = [device for device in devices if device.constant("portnum")]
    sources.sort(key=lambda device: device.constant("portnum") or 0)
    for number, device in enumerate(sources, start=1):
        if device.constant("portnum") != number:
            raise device.place.error(f"should be port {number}; count the ports from 1, once each")
    if sources:
        return list(map(_in_place_of, sources))
    for card in (card for card in top.definition.commands if card.kind == ".net"):
        with card.place.blamed():
            return _of_net_command(card, devices, top)
    nodes = [node for node in _nodes(devices) if node != GROUND]
    raise InputError(
        "it has no source with a portnum, so name the ports' nodes, as in "
        f'ports={{"{nodes[0] if nodes else "in"}": 50}}. The nodes are {", ".join(nodes[:12])}'
    )


def _nodes(devices: Iterable[Device]) -> dict[str, None]:
    return dict.fromkeys(node for each in devices if each.letter != "k" for node in each.nodes)


def _named(name: str | Sequence[str], number: int, devices: Sequence[Device]) -> Port:
    """Find a node, a pair of nodes, or a source or a resistor that is to be the port."""
    nodes = _nodes(devices)
    given = [str(each) for each in (name if isinstance(name, tuple | list) else [name])]
    if len(given) not in (1, 2):
        raise InputError(f"port {number} must be a node or a pair of nodes, not {name!r:.40}")
    terminal = Terminal(*(own_spelling(parse_node(each), nodes) for each in given))
    if len(given) == 1 and terminal.plus not in (*nodes, GROUND):
        for device in devices:
            if device.name.lower() == given[0].lower() and device.letter in "vir":
                return _in_place_of(device, _nodes(d for d in devices if d.letter == "v"))
    for node in terminal:
        require_node(node, nodes.keys() - {GROUND}, f"port {number}")
    for device in devices:
        if device.letter in "vi" and set(device.nodes) == set(terminal):
            return _in_place_of(device)._replace(terminal=terminal)
    return Port(terminal)


def _in_place_of(device: Device, cold: Collection[str] = ()) -> Port:
    """Put a port where a part was. A resistor's end among the `cold` nodes is the port's minus."""
    if (z0 := device.constant("z0")) is not None and z0 <= 0:
        raise device.place.error(f"gives its port a z0 of {z0:g}; give it a positive one")
    own = device.constant("value") or z0 or device.constant("rser")
    plus, minus = device.nodes
    is_upside_down = device.letter != "v" and plus in (GROUND, *cold) and minus != GROUND
    terminal = Terminal(minus, plus) if is_upside_down else Terminal(plus, minus)
    return Port(terminal, own or PORT_IMPEDANCE, device)


def _of_net_command(card: Card, devices: Sequence[Device], top: Scope) -> list[Port]:
    """Read LTspice's ``.net I(Rout) V1`` or ``.net V(out) V1 Rin=50 Rout=50``."""
    found = re.match(r"\S+\s+(?:[vi]\s*\(([^)]*)\)\s*)?([^\s,]+)", card.whole.text, re.I)
    if found is None:
        raise InputError("names no source; write .net I(Rout) V1")
    ends = {"rin": [found[2]]} | ({"rout": re.findall(r"[^\s,]+", found[1])} if found[1] else {})
    ports = []
    for number, (option, names) in enumerate(ends.items(), start=1):
        port = _named(names, number, devices)
        stated = top.value(card.options[option]) if option in card.options else None
        if isinstance(stated, float):
            port = port._replace(impedance=stated)
        elif not (port.device and {"value", "rser"} & port.device.values.keys()):
            raise InputError(f"gives port {number} no impedance; add {option.title()}=50")
        ports.append(port)
    return ports


def without_sources(devices: Sequence[Device], ports: Sequence[Port]) -> list[Device]:
    """Leave out what the ports replace. Any other source is just its own resistance."""
    replaced = {port.device.name for port in ports if port.device}
    fed = {n for p in ports if p.device and p.device.letter == "r" for n in p.device.nodes}
    kept = []
    for device in devices:
        if device.letter in "vi" and device.constant("cpar"):
            value = {"value": device.values["cpar"]}
            kept.append(device._replace(name=f"{device.name}.Cpar", letter="c", values=value))
        if device.name in replaced:
            continue
        is_port = "portnum" in device.values
        if device.is_signal and not is_port and not (fed - {GROUND}) & set(device.nodes):
            raise device.place.error(
                f"is a signal source, but no port; name {device.name} among the ports, or the "
                "resistor in series with it"
            )
        if device.letter == "v":
            absent = Value(PORT_IMPEDANCE * is_port)
            own = device.values.get("z0" if is_port else "rser", absent)
            kept.append(device._replace(letter="r", values={"value": own}))
        elif device.letter != "i":
            kept.append(device)
    return kept


def warn_of_terminations(devices: Iterable[Device], ends: Mapping[Terminal, object]) -> None:
    """Warn of a resistor that looks like a test bench's load, beside the port that is to be one."""
    for device in (device for device in devices if device.letter == "r"):
        for terminal, end in ends.items():
            is_same = isinstance(end, int | float) and end == device.values["value"].expression
            if is_same and set(device.nodes) == set(terminal):
                warnings.warn(
                    f"{device.name} stays in the circuit, in parallel with the port at {terminal}; "
                    f"if it is the load, name {device.name} as the port",
                    stacklevel=3,
                )
