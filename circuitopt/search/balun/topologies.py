"""The topologies of lumped baluns with their match built in.

                      +-- low-pass arm ---+-- p
    in --- trunk ---- +                 across
                      +-- high-pass arm --+-- n

The trunk is any ladder. An arm starts in series and alternates, so that one lags and the other
leads. Two arms of two parts are the lattice balun, and one arm alone is the ladder balun. Parts
across the pins tune the chip, and leave the common mode alone.
"""

import functools
import itertools
from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np

from circuitopt.arrays import Indices
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.connected import off_ground
from circuitopt.circuit.elements.lumped import SeriesC, SeriesL, ShuntC, ShuntL
from circuitopt.circuit.nodal.circuit import Circuit
from circuitopt.circuit.ports import Ports
from circuitopt.search.balun.response import PINS, TwoWireBatch
from circuitopt.search.choices import Choice
from circuitopt.search.ladders import Ladder, Ladders
from circuitopt.search.rules import Rules
from circuitopt.search.stages import StageBuilder
from circuitopt.specs.goal import Goal
from circuitopt.specs.goals import Balance, ReturnLoss
from circuitopt.specs.goals.transmission import TransmissionGoal

Section: TypeAlias = Literal["trunk", "p", "n", "across"]

#: The unbalanced port's node.
INPUT = "in"
#: What each section may hold. An arm holds its two kinds in turn.
SECTIONS: dict[Section, tuple[type[Element], ...]] = {
    "trunk": (SeriesL, SeriesC, ShuntL, ShuntC),
    "p": (SeriesL, ShuntC),
    "n": (SeriesC, ShuntL),
    "across": (ShuntL, ShuntC),
}
#: How each section's parts act on the wires p and n. The trunk carries the currents of both.
_WEIGHTS = {"trunk": (1, 1), "p": (1, 0), "n": (0, 1), "across": (1, -1)}


class Baluns(Ladders):
    """Enumerates baluns. A ladder lists the trunk, each arm and what lies across, in this order."""

    #: Baluns multiply faster than ladders, but their arms leave them fewer local optima. More of
    #: either would take longer in proportion, and seldom gain a hundredth of a dB.
    most_per_length, total_starts = 100, 1000

    def __init__(self, choices: Sequence[Choice], rules: Rules) -> None:
        by_kind = {type(choice.template): choice for choice in choices}
        placed = [(name, kind) for name, kinds in SECTIONS.items() for kind in kinds]
        super().__init__([by_kind[kind] for _, kind in placed], rules)
        self._indices = {
            name: [placed.index((name, kind)) for kind in kinds] for name, kinds in SECTIONS.items()
        }
        self._weights = np.array([_WEIGHTS[name] for name, _ in placed], float)
        # The wires have one voltage in the trunk, so a part to ground takes half from each.
        self._weights[[name == "trunk" and k.connection == "shunt" for name, k in placed]] /= 2
        self._longer = functools.cache(self._longer_section)

    def is_allowed(self, ladder: Ladder) -> bool:
        """Whether it has arms that can turn the phase, and a node of its own for each port."""
        trunk, p, n, _ = self._split(ladder).values()
        if len(p + n) < 2 or (p, n) != (self._arm("p", len(p)), self._arm("n", len(n))):
            return False
        return bool(p and n) or any(self._connections[index] == "series" for index in trunk)

    def circuit(self, bare: BaseCircuit, ladder: Ladder, elements: Sequence[Element]) -> Circuit:
        """Return the elements wired as this balun, between the ports of `bare`."""
        rest = iter(elements)
        sections = [[next(rest) for _ in own] for own in self._split(ladder).values()]
        return wired(*sections).between(bare.terminations)

    def batch(self, builder: StageBuilder, kinds: Indices, ports: Ports) -> TwoWireBatch:
        """Prepare to sweep many baluns of one size, with a row of `kinds` for each."""
        return TwoWireBatch(builder.stages(kinds), self._weights[kinds], ports)

    def can_screen(self, goal: Goal) -> bool:
        """Whether a batch's response tells the goal's figure: it knows the ports alone."""
        if isinstance(goal, Balance):
            return set(goal.nodes) == set(PINS)
        return isinstance(goal, ReturnLoss | TransmissionGoal)

    def _grown(self, ladder: Ladder) -> dict[Ladder, list[int]]:
        """Grow each section in turn: an arm at its end, and the others as any ladder grows."""
        children, start, new = {}, 0, len(ladder)
        for name, own in self._split(ladder).items():
            end = start + len(own)
            for child, origin in self._longer(name, own).items():
                moved = [new if k == len(own) else start + k for k in origin]
                whole = (*ladder[:start], *child, *ladder[end:])
                children[whole] = [*range(start), *moved, *range(end, new)]
            start = end
        return children

    def _longer_section(self, name: Section, own: Ladder) -> dict[Ladder, list[int]]:
        if name in PINS:
            return {self._arm(name, len(own) + 1): list(range(len(own) + 1))}
        indices = set(self._indices[name])
        return {k: origin for k, origin in super()._grown(own).items() if set(k) <= indices}

    def _arm(self, name: Section, length: int) -> Ladder:
        return tuple(itertools.islice(itertools.cycle(self._indices[name]), length))

    def _split(self, ladder: Ladder) -> dict[Section, Ladder]:
        return {name: tuple(k for k in ladder if k in own) for name, own in self._indices.items()}


def wired(
    trunk: Sequence[Element],
    p: Sequence[Element],
    n: Sequence[Element],
    across: Sequence[Element],
) -> Circuit:
    """Return the balun with these elements in its sections, and 50 ohm at its ports."""
    inner = (f"n{k}" for k in itertools.count(1))
    branches: list[tuple[object, ...]] = []

    def add(elements: Sequence[Element], node: str, last: str) -> str:
        """Add a ladder that starts at `node`; return its last node, named `last` if new."""
        remaining = sum(element.connection == "series" for element in elements)
        for element in elements:
            if element.connection == "shunt":
                branches.append((element, node))
                continue
            remaining -= 1
            branches.append((element, node, node := next(inner) if remaining else last))
        return node

    fork = add(trunk, INPUT, "fork" if p and n else PINS[bool(p)])
    for arm, pin in zip((p, n), PINS, strict=True):
        add(arm, fork, pin)
    branches += [(off_ground(element), *PINS) for element in across]
    return Circuit(branches, dict.fromkeys([INPUT, *PINS], 50))


def textbook_lattice(reactance: float, f: float) -> Circuit:
    """Return the lattice whose four parts have `reactance` ohms at `f` Hz."""
    omega = 2 * np.pi * f
    coil, capacitor = reactance / omega, 1 / (reactance * omega)
    return wired([], [SeriesL(coil), ShuntC(capacitor)], [SeriesC(capacitor), ShuntL(coil)], [])
