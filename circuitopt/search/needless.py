"""Runners-up that nobody would build, such as those with a capacitor that stands for a link."""

from collections.abc import Iterator, Sequence

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lumped import Reactive, SeriesL, ShuntC
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.circuit.variables import is_free
from circuitopt.search.job import Job, Match
from circuitopt.solving.peaks import highest
from circuitopt.specs.goal import holds
from circuitopt.units import LEAST_FREQUENCY, loss_db

#: A part does next to nothing if it changes the transmitted wave by less than this share, as
#: 2.5 ohm in series or 1000 ohm in shunt does between 50 ohm ends. More would drop real trimmers.
SLIGHT = 0.025
#: In a good match less than that counts, so the change must also be below this share of its |rho|.
SHARE_OF_REFLECTION = 0.25

#: What takes a part's place when it is left out, so that nodes and junctions stay as they are.
_NOTHING = {"series": SeriesL(1e-15), "shunt": ShuntC(1e-18)}


def worth_listing(ranked: Sequence[Match], job: Job) -> list[Match]:
    """Return the first of some matches, and those of the others that somebody might build."""
    runners_up = (m for m in ranked[1:] if not _has_needless_part(m.solution.circuit, job))
    return [*ranked[:1], *runners_up]


def _has_needless_part(circuit: BaseCircuit, job: Job) -> bool:
    """Whether an L or a C does next to nothing, and neither a DC rule nor a goal needs it."""
    return any(_is_allowed(_without(circuit, k), job) for k in idle_parts(circuit, job))


def idle_parts(circuit: BaseCircuit, job: Job) -> Iterator[int]:
    """Yield the position of each L and C that does next to nothing in the pass bands."""
    f = np.concatenate([np.linspace(*band, 5) for band in job.specification.pass_bands])
    f = np.maximum(f, LEAST_FREQUENCY)
    s = circuit.s(f)
    slight = min(SLIGHT, SHARE_OF_REFLECTION * np.abs(s[..., 0, 0]).max())
    for k, part in _chosen_parts(circuit, job):
        passed = _without(circuit, k).s(f)[..., 1:, 0]
        is_slight = (np.abs(s[..., 1:, 0] - passed) <= slight * np.abs(passed)).all()
        if is_slight or _is_past_resonance(part, f):
            yield k


def _is_past_resonance(part: Element, f: Floats) -> bool:
    """Whether a capacitor in series or a coil in shunt is so large that only its parasitics act.

    At 2.4 GHz, 100 pF is a link with a few tenths of a nanohenry, and no part to match with.
    """
    _, impedance, admittance, _ = part.two_port(f, *map(float, part.values)).matrix
    if part.connection == "series":
        return part.letters == ("C",) and bool(np.all(np.asarray(impedance).imag > 0))
    return part.letters == ("L",) and bool(np.all(np.asarray(admittance).imag > 0))


def _chosen_parts(circuit: BaseCircuit, job: Job) -> Iterator[tuple[int, Element]]:
    """Yield each L and C that the search chose, and its position. The footprint's are not."""
    adjusted = {type(each) for each in job.rules.fixed if any(map(is_free, each.values))}
    for k, element in enumerate(circuit.elements):
        is_fixed = element in job.rules.fixed or type(element) in adjusted
        if isinstance(element, Reactive | Mounted) and not is_fixed:
            yield k, element


def _without(circuit: BaseCircuit, k: int) -> BaseCircuit:
    nothing = _NOTHING[circuit.elements[k].connection]
    return circuit.with_elements([*circuit.elements[:k], nothing, *circuit.elements[k + 1 :]])


def _is_allowed(circuit: BaseCircuit, job: Job) -> bool:
    """Whether the circuit keeps the DC rules and holds the goals."""
    if job.rules.dc and not job.rules.keeps_dc([element.dc for element in circuit.elements]):
        return False
    return all(
        holds(loss_db(highest(circuit, criterion)))
        for goal in job.specification.goals
        for criterion in goal.criteria
    )
