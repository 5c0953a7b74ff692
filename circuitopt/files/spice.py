"""A circuit's elements as a SPICE subcircuit."""

import math
import re

import numpy as np

from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lines import Distributed, IdealLine
from circuitopt.circuit.elements.lumped import Lumped, Reactive
from circuitopt.errors import InputError
from circuitopt.files.comments import commented
from circuitopt.units import format_si


def subcircuit(circuit: Cascade, name: str, f: float, description: str) -> str:
    """Return a subcircuit with the pins ``in`` and ``out``; losses are those at `f` Hz."""
    name = re.sub(r"\W", "_", name, flags=re.A)
    name = name if name[:1].isalpha() else f"net_{name}"
    in_path = [k for k, e in enumerate(circuit.elements, start=1) if e.connection != "shunt"]
    node, cards = "in", []
    for k, element in enumerate(circuit.elements, start=1):
        far = "0" if element.connection == "shunt" else "out" if k == in_path[-1] else f"n{k}"
        cards += _cards(element, k, node, far, float(f))
        node = node if element.connection == "shunt" else far
    if not in_path:
        cards.append("Vthrough in out 0")
    about = (
        "Written by circuitopt. Pin in faces the source, pin out the load; ground is node 0.\n\n"
    )
    body = "".join(f"{card}\n" for card in cards)
    return f"{commented(about + description, '*')}.subckt {name} in out\n{body}.ends {name}\n"


def _cards(element: Element, k: int, near: str, far: str, f: float) -> list[str]:
    if isinstance(element, Lumped):
        return _lumped(element, k, near, far, f)
    if isinstance(element, Distributed):
        return _line(element, k, near, f"end{k}" if element.far_end == "open" else far, f)
    raise InputError(
        f"element {k}, a {type(element).__name__}, has no SPICE model; save the design as .s2p"
    )


def _lumped(part: Lumped, k: int, near: str, far: str, f: float) -> list[str]:
    letter, value = part.parameters["value"].key, float(part.value)
    if not isinstance(part, Reactive) or part.q is None:
        return [f"{letter}{k} {near} {far} {value!r}"]
    note = f"* Approximation: R{k} gives {letter}{k} its Q of {part.q:g} at {_hertz(f)} only."
    loss = 2 * math.pi * f * value / part.q
    if letter == "L":
        return [note, f"L{k} {near} q{k} {value!r}", f"R{k} q{k} {far} {loss!r}"]
    return [note, f"C{k} {near} {far} {value!r}", f"R{k} {near} {far} {1 / loss!r}"]


def _line(line: Distributed, k: int, near: str, far: str, f: float) -> list[str]:
    wave = line.wave(np.array([f]), *map(float, line.values))
    z0, theta = float(np.ravel(wave.z0)[0].real), complex(np.ravel(wave.theta)[0])
    cards, nepers = [], -theta.imag
    if not isinstance(line, IdealLine) or line.loss:
        cards.append(
            f"* Approximation: T{k} has the impedance, delay and loss of its {type(line).__name__} "
            f"at {_hertz(f)}, at every frequency."
        )
    if nepers > 1e-9:  # a matched attenuator and a lossless line make a lossy line
        arm, leg = z0 * math.tanh(nepers / 2), z0 / math.sinh(nepers)
        cards += [f"Ra{k} {near} p{k} {arm!r}", f"Rb{k} p{k} 0 {leg!r}", f"Rc{k} p{k} t{k} {arm!r}"]
        near = f"t{k}"
    return [*cards, f"T{k} {near} 0 {far} 0 Z0={z0!r} TD={theta.real / (2 * math.pi * f)!r}"]


def _hertz(f: float) -> str:
    return format_si(f, "Hz", 9)
