"""What the tuner needs of a design: its figures, and the way back to a design."""

import dataclasses
from collections.abc import Iterable, Iterator
from typing import Protocol, Self, TypeVar

from circuitopt.circuit.elements.parts import Mounted
from circuitopt.errors import InputError
from circuitopt.minimax import Result, Status
from circuitopt.parts.library import Library
from circuitopt.parts.part import Part
from circuitopt.results.board_report import board_caution
from circuitopt.results.figures import format_gain, format_loss, format_reflection
from circuitopt.results.performance import Performance, holds
from circuitopt.results.provenance import Provenance
from circuitopt.results.report import OSCILLATION
from circuitopt.solving.exchange import Solution
from circuitopt.tuning.model import Figure, Readout, Tuning
from circuitopt.units import vswr


class _Design(Protocol):
    """The members of `Design` that are used here. That class imports this module."""

    after: Performance
    provenance: Provenance

    @property
    def result(self) -> Result: ...

    def continued(self, found: Solution, *, provenance: Provenance) -> Self: ...


DesignT = TypeVar("DesignT", bound=_Design)


def start_tuning(design: DesignT, library: Iterable[Part] | None = None) -> Tuning[DesignT]:
    """Return the tuner's model of a design. `library` replaces the one that it remembers."""
    circuit, specification = design.after.circuit, design.after.specification
    provenance = design.provenance
    if library is not None:
        provenance = dataclasses.replace(provenance, library=Library(library))
        if not any(isinstance(c, Mounted) for e in circuit.elements for c in e.components):
            raise InputError("this design has no library parts; first call snap(design, library)")
    if design.result.status is Status.EVALUATED and specification.tolerance is None:
        circuit = circuit.with_numbers_pinned()  # so that they keep a tolerance once optimised
    return Tuning(
        design,
        circuit,
        specification,
        measure=lambda tuned: _readout(Performance(tuned, specification)),
        finish=lambda found, step: design.continued(found, provenance=provenance.then(step)),
        stock=provenance.stock,
        library=provenance.library,
    )


def _readout(performance: Performance) -> Readout:
    warnings = [OSCILLATION] * performance.may_oscillate + [board_caution(performance)]
    return Readout(list(_figures(performance)), [f"Warning: {w}." for w in warnings if w])


def _figures(performance: Performance) -> Iterator[Figure]:
    specification = performance.specification
    yield Figure("return loss", format_loss(performance.worst))
    yield Figure("|rho|", format_reflection(performance.worst))
    yield Figure("VSWR", f"{vswr(performance.worst):#.4g}")
    if performance.circuit.terminations.port_count == 2:
        yield Figure("gain", format_gain(performance.worst_gain))
    if performance.shows_noise:
        yield Figure("noise figure", f"{performance.noise_figure:.3f} dB")
    if specification.tolerance is not None:
        yield Figure("return loss, worst corner", format_loss(performance.worst_corner))
    for name, state in performance.states.items():
        yield Figure(f"return loss, {name}", format_loss(state.worst))
    at = "" if specification.tolerance is None else " at the worst corner"
    margins = performance.margins, performance.margins_in_words()
    for goal, margin, words in zip(specification.goals, *margins, strict=True):
        text = words if holds(margin) else f"{words}, MISSED"
        yield Figure(f"margin{at}: {goal}", text, holds(margin))
