"""The SPICE cards of each kind of element."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lines import Distributed, IdealLine, Wave
from circuitopt.circuit.elements.lumped import Lumped, Reactive
from circuitopt.circuit.elements.parts import Mounted, ShuntPart
from circuitopt.circuit.elements.transformer import Transformer
from circuitopt.circuit.elements.traps import Trap
from circuitopt.errors import InputError
from circuitopt.parts.equivalent import Equivalent, fit
from circuitopt.units import LEAST_FREQUENCY, Band, format_si

#: A part is fitted at this many frequencies, and its error is found at this many and its data's.
FIT_POINTS, CHECK_POINTS = 151, 2001


class Card(NamedTuple):
    """One device. `dc` is what it puts between `near` and `far` at 0 Hz."""

    name: str
    near: str
    far: str
    value: str
    dc: Literal["open", "resistance", "short"]
    #: All of its nodes, with `near` and `far` as the fields 0 and 1.
    nodes: str = "{0} {1}"

    def __str__(self) -> str:
        return f"{self.name} {self.nodes.format(self.near, self.far)} {self.value}"


class Place(NamedTuple):
    """An element's designator and its two nodes."""

    name: str
    near: str
    far: str


def passive(name: str, near: str, far: str, value: float) -> Card:
    """Return the card of an R, L or C, as the first letter of `name` says."""
    if name[0] == "R":
        return Card(name, near, far, repr(value), "resistance")
    return Card(name, near, far, repr(value), "short" if name[0] == "L" else "open")


def cards(element: Element, place: Place, f: float, span: Band) -> Sequence[Card | str]:
    """Return an element's remarks and cards. Ideal losses hold at `f` Hz, and fits over `span`."""
    match element:
        case Mounted():
            return _part(element, place, span)
        case Lumped():
            q = element.q if isinstance(element, Reactive) else None
            return _lumped(place, float(element.value), q, f)
        case Trap():
            return _trap(element, place, f, span)
        case Distributed():
            return _line(element, place, f)
        case Transformer():
            return _transformer(place, float(element.ratio))
    raise InputError(
        f"the {element.noun} {place.name} has no SPICE model; save the design as "
        "Touchstone (.s2p, .s3p, ...)"
    )


def _lumped(place: Place, value: float, q: float | None, f: float) -> list[Card | str]:
    name, near, far = place
    if q is None:
        return [passive(*place, value)]
    note = f"Approximation: R_{name} gives {name} its Q of {q:g} at {_hertz(f)} only."
    loss = 2 * math.pi * f * value / q
    if name[0] == "L":
        inner = f"q_{name}"
        return [note, passive(name, near, inner, value), passive(f"R_{name}", inner, far, loss)]
    return [note, passive(*place, value), passive(f"R_{name}", near, far, 1 / loss)]


def _trap(trap: Trap, place: Place, f: float, span: Band) -> list[Card | str]:
    (coil, capacitor), near, far = place.name.split(), place.near, place.far
    end, start = (far, near) if trap.connection == "series" else (f"m_{coil}",) * 2
    places = Place(coil, near, end), Place(capacitor, start, far)
    pairs = zip(trap.components, places, strict=True)
    return [card for component, own in pairs for card in cards(component, own, f, span)]


def _transformer(place: Place, ratio: float) -> list[Card]:
    name, near, far = place
    return [
        Card(f"E_{name}", near, far, repr(ratio), "short", f"{{0}} m_{name} {{1}} 0"),
        Card(f"V_{name}", f"m_{name}", "0", "0", "open"),
        Card(f"F_{name}", "0", far, f"V_{name} {ratio!r}", "open"),
    ]


def _line(line: Distributed, place: Place, f: float) -> list[Card | str]:
    name, near, far = place
    wave = Wave(*line.wave(np.array([f]), *map(float, line.values)))
    z0, theta = float(np.ravel(wave.z0)[0].real), complex(np.ravel(wave.theta)[0])
    found: list[Card | str] = []
    if not isinstance(line, IdealLine) or line.loss or line.medium:
        found.append(
            f"Approximation: {name} has the impedance, delay and loss of its "
            f"{line.noun} at {_hertz(f)}, at every frequency."
        )
    common = far if line.connection == "series" else "0"
    if (nepers := -theta.imag) > 1e-9:  # a matched attenuator and a lossless line make a lossy line
        arm, leg = z0 * math.tanh(nepers / 2), z0 / math.sinh(nepers)
        found += [
            passive(f"Ra_{name}", near, f"p_{name}", arm),
            passive(f"Rb_{name}", f"p_{name}", common, leg),
            passive(f"Rc_{name}", f"p_{name}", f"t_{name}", arm),
        ]
        near = f"t_{name}"
    value, is_open = f"Z0={z0!r} TD={theta.real / (2 * math.pi * f)!r}", line.far_end == "open"
    end = f"end_{name}" if is_open else "0"
    if line.connection == "series":
        dc: Literal["open", "short"] = "open" if is_open else "short"
        return [*found, Card(name, near, far, value, dc, f"{{0}} {{1}} {end} 0")]
    return [*found, Card(name, near, end if is_open else far, value, "short", "{0} 0 {1} 0")]


def _part(element: Mounted, place: Place, span: Band) -> list[Card | str]:
    equivalent, error = equivalent_circuit(element, span)
    (name, near, far), e = place, equivalent
    is_inductor = element.part.kind == "L"
    name = name if name[0] == element.part.kind else element.part.kind + name  # an empty place's
    via = element.via_inductance if isinstance(element, ShuntPart) else 0.0
    whose = ", which is no maker's" if element.part.typical else ""
    found: list[Card | str] = [
        f"Approximation: {name} is a circuit fitted to {element.part.name}{whose}.",
        f"Over {span} its largest error |dS| is {error:.2g}, in 50 ohm, as it is connected here.",
    ]
    if via or element.pad_capacitance:
        found.append(
            f"Its mounting is included: pads in Cpad1_{name} and Cpad2_{name}, a via in Ls_{name}."
        )
    # Each step lies between two nodes, and holds devices in parallel.
    tank = {f"Rt_{name}": e.tank_r, f"Lt_{name}": e.tank_l, f"Ct_{name}": e.tank_c}
    body = [
        {f"R_{name}": e.resistance},
        tank if e.tank_r and e.tank_l else {},
        {name if is_inductor else f"L_{name}": e.inductance},
        {name: e.capacitance},
    ]
    body = [step for step in body if any(step.values())]
    nodes = [near, *(f"m{k}_{name}" for k in range(1, len(body))), far]
    if e.lead_inductance:
        nodes[-1] = f"s_{name}"
    for step, start, end in zip(body, nodes, nodes[1:], strict=False):
        found += [passive(device, start, end, value) for device, value in step.items() if value]
    around = [
        (f"Cp_{name}", near, nodes[-1], e.parallel_capacitance),
        (f"Ls_{name}", nodes[-1], far, e.lead_inductance),
        (f"Cpad1_{name}", near, "0", e.pad_1),
        (f"Cpad2_{name}", far, "0", e.pad_2),
    ]
    return found + [passive(*device) for device in around if device[-1]]


def equivalent_circuit(element: Mounted, span: Band) -> tuple[Equivalent, float]:
    """Return the circuit fitted to a mounted part over `span`, and its largest |dS| there."""
    shunt, pad = isinstance(element, ShuntPart), element.pad_capacitance
    via = element.via_inductance if isinstance(element, ShuntPart) else 0.0
    bare = type(element)(element.part, value=element.value)
    lo, hi = np.maximum(span, LEAST_FREQUENCY)
    f = np.unique(np.linspace(lo, hi, FIT_POINTS))
    lumped = element.part.lumped
    start = dataclasses.replace(
        lumped, value=lumped.value * float(element.value) / element.part.nominal
    )
    found = fit(f, Cascade([bare]).to_network(f).s, start, shunt=shunt)
    found = found._replace(
        lead_inductance=found.lead_inductance + via,
        pad_1=found.pad_1 + pad,
        pad_2=0.0 if shunt else found.pad_2 + pad,
    )
    rows = np.empty(0) if element.measured is None else element.measured.f
    f = np.union1d(np.linspace(lo, hi, CHECK_POINTS), rows[(rows > lo) & (rows < hi)])
    return found, float(np.abs(found.s(f, shunt=shunt) - Cascade([element]).to_network(f).s).max())


def _hertz(f: float) -> str:
    return format_si(f, "Hz", 9)
