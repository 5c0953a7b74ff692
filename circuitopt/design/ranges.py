"""The ranges within which values are looked for, unless the user gives others."""

import numpy as np

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.variables import ANGLE, RESISTANCE, Var
from circuitopt.search.choices import Range, Ranges
from circuitopt.specs.specification import Specification

#: Reactances as multiples of the source resistance, and lines in ohms and degrees.
REACTANCES, IMPEDANCES, DEGREES = (0.01, 100.0), (20.0, 120.0), (5.0, 180.0)


def reactance_range(circuit: BaseCircuit, specification: Specification) -> Range:
    """Return the least and the greatest reactance of an L or a C, in ohms."""
    ports = circuit.terminations.ports(np.array([specification.centre]))
    least = most = abs(ports.source[0].real)
    if specification.is_one_frequency:  # wide enough for every L network of any load
        ends = np.append(ports.load, ports.source)
        least, most = ends.real.min(), np.abs(ends).max()
    return REACTANCES[0] * least, REACTANCES[1] * most


def within_search_ranges(circuit: Cascade, specification: Specification) -> Cascade:
    """Bound each variable as the search would, but never so as to shut out its own value."""
    f0, reactances = specification.centre, reactance_range(circuit, specification)
    ranges = Ranges(f0, reactances, IMPEDANCES, DEGREES).by_quantity() | {RESISTANCE: reactances}
    bounded = {}
    for var, (use, *_) in circuit.netlist.uses.items():
        lo, hi = ranges[use.quantity]
        if use.quantity == ANGLE:  # the range holds at f0, and the line has a frequency of its own
            lo, hi = np.radians([lo, hi]) * circuit.elements[use.position].radian(f0)
        bounded[var] = Var(var.value, min(lo, var.value), max(hi, var.value))
    return circuit.with_variables(bounded)
