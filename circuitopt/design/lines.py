"""Making a circuit's ideal lines of a medium."""

import dataclasses
from typing import Any, TypeVar

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.dependent import Dependent, plain
from circuitopt.circuit.elements.lines import IdealLine
from circuitopt.circuit.variables import Var, is_free
from circuitopt.errors import InputError
from circuitopt.media.medium import Medium, require_medium
from circuitopt.units import Band

CircuitT = TypeVar("CircuitT", bound=BaseCircuit)


def made_of(circuit: CircuitT, medium: Medium, span: Band) -> CircuitT:
    """Return the circuit with all its lines made of a medium, for use over `span`."""
    require_medium(medium).require_wave(span)
    if not any(hasattr(plain(element), "medium") for element in circuit.elements):
        raise InputError("the circuit has no ideal line or stub to make of the medium")
    for line in _lines(circuit):
        medium.require_impedance(float(line.z0), line.f0)
    return circuit.with_elements(_made_of(element, medium) for element in circuit.elements)


def _made_of(element: Element, medium: Medium) -> Element:
    if isinstance(element, Dependent):
        return Dependent(_made_of(element.element, medium), element.formulas, element.inputs)
    made: dict[str, Any] = {"medium": medium, "loss": 0.0, "velocity_factor": 1.0}
    return dataclasses.replace(element, **made) if hasattr(element, "medium") else element


def within_medium(circuit: CircuitT, medium: Medium, min_width: float) -> CircuitT:
    """Bound each free impedance by what can be made of a medium, and move it into that range."""
    require_medium(medium)
    bounded: dict[Var, Var] = {}
    for line in _lines(circuit):
        if isinstance(line.z0, Var) and is_free(line.z0):
            var, factor = bounded.get(line.z0.base, line.z0.base), line.z0.factor
            asked = var.limits[0] * factor, var.limits[1] * factor
            lower, upper = (z0 / factor for z0 in medium.narrowed(asked, line.f0, min_width))
            bounded[line.z0.base] = Var(min(max(var.value, lower), upper), lower, upper)
    return circuit.with_variables(bounded)


def _lines(circuit: BaseCircuit) -> list[IdealLine]:
    return [each for each in map(plain, circuit.elements) if isinstance(each, IdealLine)]
