"""The topologies of lumped baluns with their match built in.

                      +-- low-pass arm ---+-- p
    in --- trunk ---- +                 across
                      +-- high-pass arm --+-- n

The trunk is any ladder. An arm starts in series and alternates, so that one lags and the other
leads. Two arms of two parts are the lattice balun, and one arm alone is the ladder balun. Parts
across the pins tune the chip, and leave the common mode alone.
"""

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

    #: Baluns multiply faster than ladders. More of each size would take longer, for little gain.
    most_per_length = 250

    def __init__(self, choices: Sequence[Choice], rules: Rules) -> None:
        by_kind = {type(choice.template): choice for choice in choices}
        placed = [(name, kind) for name, kinds in SECTIONS.items() for kind in kinds]
        super().__init__([by_kind[kind] for _, kind in placed], rules)
        self._sections = [name for name, _ in placed]
        self._weights = np.array([_WEIGHTS[name] for name in self._sections], float)
        # The wires have one voltage in the trunk, so a part to ground takes half from each.
        self._weights[[name == "trunk" and k.connection == "shunt" for name, k in placed]] /= 2

    def is_allowed(self, ladder: Ladder) -> bool:
        """Whether it has arms that can turn the phase, and a node of its own for each port."""
        if self._canonical(ladder) is None:
            return False
        trunk, p, n = (self._part_of(ladder, name) for name in ("trunk", "p", "n"))
        return len(p + n) >= 2 and (bool(p and n) or self._count_in_series(trunk) > 0)

    def circuit(self, bare: BaseCircuit, ladder: Ladder, elements: Sequence[Element]) -> Circuit:
        """Return the elements wired as this balun, between the ports of `bare`."""
        sections: dict[str, list[Element]] = {name: [] for name in SECTIONS}
        for index, element in zip(ladder, elements, strict=True):
            sections[self._sections[index]].append(element)
        return wired(**sections).between(bare.terminations)

    def batch(self, builder: StageBuilder, kinds: Indices, ports: Ports) -> TwoWireBatch:
        """Prepare to sweep many baluns of one size, with a row of `kinds` for each."""
        return TwoWireBatch(builder.stages(kinds), self._weights[kinds], ports)

    def can_screen(self, goal: Goal) -> bool:
        """Whether a batch's response tells the goal's figure: it knows the ports alone."""
        if isinstance(goal, Balance):
            return set(goal.nodes) == set(PINS)
        return isinstance(goal, ReturnLoss | TransmissionGoal)

    def _canonical(self, ladder: Ladder) -> list[int] | None:
        """Return the order of the sections, or None if the parts do not fit them."""
        order: list[int] = []
        for name, kinds in SECTIONS.items():
            places = [k for k, index in enumerate(ladder) if self._sections[index] == name]
            own = tuple(ladder[k] for k in places)
            if name in PINS:
                wanted = zip(own, itertools.cycle(kinds), strict=False)
                if not all(isinstance(self.choices[i].template, kind) for i, kind in wanted):
                    return None
                order += places
            elif (within := super()._canonical(own)) is None:
                return None
            else:
                order += [places[k] for k in within]
        return order

    def _part_of(self, ladder: Ladder, section: str) -> Ladder:
        return tuple(index for index in ladder if self._sections[index] == section)

    def _count_in_series(self, ladder: Ladder) -> int:
        return sum(self._connections[index] == "series" for index in ladder)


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
