"""Ideal parts that stand in for a library's, while topologies are searched with any values."""

import dataclasses
from collections.abc import Mapping, Sequence

import numpy as np

from circuitopt.circuit.deviation import BOARD_QUANTITIES
from circuitopt.circuit.elements.lumped import Reactive
from circuitopt.circuit.elements.parts import ShuntPart
from circuitopt.circuit.variables import ANGLE, IMPEDANCE, LENGTH, WIDTH
from circuitopt.errors import InputError
from circuitopt.parts.models import NAMES, require_kind
from circuitopt.search.choices import Choice
from circuitopt.search.library.slots import PartsInBand

#: A library is judged by this many parts of each kind, whose reactances are nearest to 50 ohm.
TYPICAL_COUNT = 15


def like_library(choice: Choice, parts: PartsInBand, f: float) -> Choice:
    """Give an ideal L or C the range and the usual Q that a library's have at `f` Hz."""
    assert isinstance(choice.template, Reactive)
    kind = require_kind(choice.template.parameters["value"].key)
    z = _impedances([ShuntPart(part) for part in parts.kinds.get(kind, ())], f)
    z = z[z.imag * choice.template.exponent > 0]  # the others are past their self-resonance
    if not z.size:
        raise InputError(f"the library has no {NAMES[kind]} that works in the band; add some")
    usual = z[_usual(z)]
    q = 1 / max(float(np.median(usual.real / np.abs(usual.imag))), 1e-6)
    values = np.abs(z.imag) ** choice.template.exponent / (2 * np.pi * f)
    # A part near its self-resonance acts far larger than it is, but only over a narrow band.
    largest = 2 * max(part.nominal for part in parts.kinds[kind])
    span = float(values.min()), float(max(min(values.max(), largest), values.min()))
    return Choice(dataclasses.replace(choice.template, q=q), (span,))


def ideal_tolerance(
    tolerance: Mapping[str, float] | None, parts: PartsInBand | None, f: float
) -> dict[str, float] | None:
    """Return the tolerances of the ideal elements that stand in for strips and library parts."""
    if tolerance is None:
        return None
    found = {key: x for key, x in tolerance.items() if key not in (q.key for q in BOARD_QUANTITIES)}
    for kind, own in parts.kinds.items() if parts else ():
        mounted = list(map(ShuntPart, own))
        usual = [mounted[k].own_tolerance for k in _usual(_impedances(mounted, f))]
        found.setdefault(kind, float(np.median(usual)))
    # A strip's impedance goes about as the inverse root of its width.
    found[IMPEDANCE.key] = tolerance.get(WIDTH.key, 0.0) / 2
    found[ANGLE.key] = tolerance.get(LENGTH.key, 0.0) + tolerance.get("er", 0.0) / 2
    return found if any(found.values()) else None


def _impedances(parts: Sequence[ShuntPart], f: float) -> np.ndarray:
    matrices = (each.two_port(np.array([f]), each.part.nominal).matrix for each in parts)
    return np.array([1 / np.ravel(matrix.c)[0] for matrix in matrices], complex)


def _usual(impedances: np.ndarray) -> np.ndarray:
    return np.argsort(np.abs(np.log(np.abs(impedances) / 50)))[:TYPICAL_COUNT]
