"""From a netlist's parts to the branches of a circuit, with their values still as expressions."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import scipy

from circuitopt.circuit import expressions
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.coils import CoupledCoils
from circuitopt.circuit.elements.lines import Line, OpenStub, ShortStub
from circuitopt.circuit.elements.lumped import SeriesC, SeriesL, SeriesR, ShuntC, ShuntL, ShuntR
from circuitopt.circuit.nodal.branches import GROUND, Terminal
from circuitopt.circuit.nodal.connections import OPEN, spelling_hint
from circuitopt.files.netlists.cards import Place
from circuitopt.files.netlists.devices import Device, Value

_LUMPED = {"r": (SeriesR, ShuntR), "l": (SeriesL, ShuntL), "c": (SeriesC, ShuntC)}
#: How LTspice and KiCad name a pin that is left open.
_UNCONNECTED = re.compile(rf"(.*\.)?(nc_|unconnected|{OPEN})", re.I)


class Plan(NamedTuple):
    """A branch. `make` builds its element from `values`, which are by the element's parameters."""

    designator: str
    make: Callable[..., Element]
    values: dict[str, Value]
    terminals: tuple[Terminal, ...]
    place: Place


def plan_branches(
    parts: Sequence[Device], ports: Sequence[Terminal], start: Mapping[str, float]
) -> tuple[list[Plan], list[Terminal]]:
    """Return the branches and the ports, once the nodes that a short joins are one node.

    `start` holds the values of what is varied.
    """
    couplings = [part for part in parts if part.letter == "k"]
    simple = [piece for part in parts if part.letter != "k" for piece in _with_parasitics(part)]
    simple, ports = _without_shorts(simple, ports)
    simple = _with_open_ends(simple, ports, {name.lower() for k in couplings for name in k.nodes})
    groups = _coupled_groups(couplings, simple)
    coupled = {coil.name for coils, _ in groups for coil in coils}
    plans = [
        _line(part, start) if part.letter == "t" else _lumped(part)
        for part in simple
        if part.name not in coupled
    ]
    plans = [plan for plan in plans if any(end.plus != end.minus for end in plan.terminals)]
    return plans + [_coils(*group) for group in groups], ports


def _with_parasitics(part: Device) -> Iterator[Device]:
    """Write out LTspice's Rser, Lser, Rpar and Cpar, and the `m` parts that stand in parallel."""
    if part.letter == "t":
        yield part
        return
    given = {name: value for name, value in part.values.items() if value.expression != 0}
    count = part.values["m"].expression if "m" in part.values else 1.0

    def piece(option: str, letter: str, *nodes: str) -> Device:
        value = part.values[option]
        value = value if count == 1 else value.scaled("*" if letter == "c" else "/", count)
        name = part.name if option == "value" else f"{part.name}.{option.title()}"
        return Device(name, letter, nodes, {"value": value}, part.place)

    near, far = part.nodes
    yield from (piece(x, x[0], near, far) for x in ("rpar", "cpar") if x in given)
    for option in (x for x in ("rser", "lser") if x in given):
        inner = f"{part.name} {option.title()}"
        yield piece(option, option[0], near, inner)
        if option == "lser" and "rlshunt" in given:
            yield piece("rlshunt", "r", near, inner)
        near = inner
    yield piece("value", part.letter, near, far)


def _without_shorts(
    parts: Sequence[Device], ports: Sequence[Terminal]
) -> tuple[list[Device], list[Terminal]]:
    """Leave out the parts whose value is 0, and join the nodes of those that are not capacitors."""
    # The first name of several that are joined is the one that stays.
    order = [GROUND, *itertools.chain(*ports), *(node for part in parts for node in part.nodes)]
    joined, kept = scipy.cluster.hierarchy.DisjointSet(order), []
    for part in parts:
        if part.letter == "t" or part.values["value"].expression != 0:
            kept.append(part)
        elif part.letter != "c":
            joined.merge(*part.nodes)
    first = {joined[node]: node for node in reversed(order)}
    kept = [part._replace(nodes=tuple(first[joined[n]] for n in part.nodes)) for part in kept]
    return kept, [Terminal(*(first[joined[node]] for node in port)) for port in ports]


def _with_open_ends(
    parts: list[Device], ports: Sequence[Terminal], coils: set[str]
) -> list[Device]:
    """Mark the loose ends of lines and coupled coils as open. Others are likely misspelled."""
    touches = Counter(itertools.chain(*ports, *(part.nodes for part in parts), [GROUND] * 2))
    marked = []
    for part in parts:
        loose = [node for node in part.nodes if touches[node] == 1]
        may_be_open = part.letter == "t" or part.name.lower() in coils
        for node in (n for n in loose if not may_be_open and not _UNCONNECTED.match(n)):
            hint = spelling_hint(node, touches.keys() - {node})
            raise part.place.error(
                f'has the node "{node}", connected to nothing else; {hint}'.strip()
            )
        nodes = tuple(f"{OPEN} {node}" if node in loose else node for node in part.nodes)
        marked.append(part._replace(nodes=nodes))
    return marked


def _lumped(part: Device) -> Plan:
    series, shunt = _LUMPED[part.letter]
    near, far = part.nodes
    if near == far:  # it carries no current, and is left out as if it lay on ground
        near = far = GROUND
    live = tuple(Terminal(node) for node in (near, far) if node != GROUND)
    return Plan(part.name, series if len(live) == 2 else shunt, part.values, live, part.place)


def _line(part: Device, start: Mapping[str, float]) -> Plan:
    delay = part.values.get("td") or part.values["nl"].scaled("/", part.values["f"].expression)
    # The length is stated at F if that is given, and else near where it is a quarter wave.
    seconds = float(expressions.evaluate(delay.expression, start))
    if not 0 <= seconds < 1e9:
        raise part.place.error(f"has a delay of {seconds:g} s; give it a positive one")
    f0 = part.values["f"].expression if "f" in part.values else None
    if not isinstance(f0, float) or f0 <= 0:
        f0 = float(f"{0.25 / seconds:.2g}") if seconds > 1e-18 else 1e9
    values = {"z0": part.values["z0"], "degrees": delay.scaled("*", 360 * f0)}
    ends: tuple[Terminal, ...] = Terminal(*part.nodes[:2]), Terminal(*part.nodes[2:])
    kind: Any = Line
    for near, far in ends, ends[::-1]:
        is_open = far.plus.startswith(f"{OPEN} ") and far.minus == GROUND
        if kind is Line and near.minus == GROUND and (is_open or far.plus == far.minus):
            kind, ends = OpenStub if is_open else ShortStub, (near,)
    terminals = tuple(end if end.plus != end.minus else Terminal(GROUND) for end in ends)
    return Plan(part.name, lambda z0, angle: kind(z0, angle, f0), values, terminals, part.place)


def _coupled_groups(
    couplings: Sequence[Device], parts: Sequence[Device]
) -> list[tuple[list[Device], list[Device]]]:
    """Return each set of inductors that share their flux, with the K cards that join them."""
    coils = {part.name.lower(): part for part in parts if part.letter == "l"}
    groups = scipy.cluster.hierarchy.DisjointSet(coils)
    for coupling in couplings:
        names = [name.lower() for name in coupling.nodes]
        for name, spelled in zip(names, coupling.nodes, strict=True):
            if name not in coils or names.count(name) > 1:
                raise coupling.place.error(f"couples {spelled}, which is not another inductor")
            groups.merge(names[0], name)
    by_root: dict[str, list[Device]] = {}
    for coupling in couplings:
        by_root.setdefault(groups[coupling.nodes[0].lower()], []).append(coupling)
    return [
        ([coil for name, coil in coils.items() if groups[name] == root], cards)
        for root, cards in by_root.items()
    ]


def _coils(coils: Sequence[Device], couplings: Sequence[Device]) -> Plan:
    by_pair: dict[frozenset[str], Device] = {}
    for coupling in couplings:
        for pair in itertools.combinations(map(str.lower, coupling.nodes), 2):
            if (other := by_pair.setdefault(frozenset(pair), coupling)) is not coupling:
                raise coupling.place.error(f"couples two inductors that {other.name} couples too")
    values = {f"L{i}": coil.values["value"] for i, coil in enumerate(coils, start=1)}
    for (i, one), (j, two) in itertools.combinations(enumerate(coils, start=1), 2):
        card = by_pair.get(frozenset([one.name.lower(), two.name.lower()]))
        values[f"k{i}_{j}"] = card.values["value"] if card else Value(0.0)
    ends = [Terminal(*coil.nodes) for coil in coils]
    return Plan(
        " ".join(coil.name for coil in coils),
        lambda *all_: CoupledCoils(all_[: len(coils)], all_[len(coils) :]),
        values,
        tuple(end if end.plus != end.minus else Terminal(GROUND) for end in ends),
        couplings[0].place,
    )
