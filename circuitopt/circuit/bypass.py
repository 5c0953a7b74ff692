"""Choosing the capacitor that grounds the far end of a supply's feed."""

import math
from collections.abc import Sequence

import numpy as np

from circuitopt.circuit.board.discontinuities import Guide
from circuitopt.circuit.board.geometry import ground_pad
from circuitopt.circuit.board.packages import DEFAULT_PACKAGE
from circuitopt.circuit.elements.lumped import ShuntC
from circuitopt.circuit.elements.parts import ShuntPart
from circuitopt.media.substrate import Substrate
from circuitopt.parts.library import Library
from circuitopt.parts.typical import PACKAGES, typical_part
from circuitopt.units import Band

#: An ideal bypass has at most this reactance, in ohms.
IDEAL_REACTANCE = 0.1
#: A library's best bypass is used up to this impedance, in ohms. With more, whatever the supply
#: adds beyond it would detune the match.
MOST_IMPEDANCE = 3.0
#: The values that are tried, in F: the E6 series from 1 pF to 680 uF.
_VALUES = [float(f"{m}e{power}") for power in range(-13, -4) for m in (10, 15, 22, 33, 47, 68)]


def ideal_bypass(bands: Sequence[Band]) -> ShuntC:
    """Return the least stock value that is a short circuit in the bands."""
    least = 1 / (2 * math.pi * min(bands).lo * IDEAL_REACTANCE)
    return ShuntC(next((value for value in _VALUES if value >= least), _VALUES[-1]))


def ground_inductance(substrate: Substrate, via_diameter: float, bands: Sequence[Band]) -> float:
    """Return the inductance of a bypass's ground pad and via on a board, in H."""
    f = (min(bands).lo + max(bands).hi) / 2
    width, length = ground_pad(ShuntC(1e-12), via_diameter)
    pad = Guide(substrate, width, np.array([f]))
    reactance = pad.z0 * pad.beta * length + pad.via_impedance(via_diameter).imag
    return float(reactance.item()) / (2 * math.pi * f)


def real_bypass(bands: Sequence[Band], library: Library | None, **mounting: float) -> ShuntPart:
    """Return the capacitor of a library whose greatest impedance in the bands is least.

    That counts its via, with which it resonates. If none of them is a good bypass, typical parts of
    every value compete too.
    """
    f = np.concatenate([np.linspace(*band, 5) for band in bands])
    parts = library.covering(bands)[0] if library else Library([])

    def impedance(capacitor: ShuntPart) -> float:
        return float(1 / np.abs(capacitor.two_port(f, capacitor.part.nominal).matrix.c).min())

    own = [ShuntPart(part, **mounting) for part in parts if part.kind == "C"]
    if min(map(impedance, own), default=math.inf) > MOST_IMPEDANCE:
        package = next((p.package for p in parts if p.package in PACKAGES), None) or DEFAULT_PACKAGE
        values = (value for value in _VALUES if value <= 1e-6)  # the most that a chip holds
        own += [ShuntPart(typical_part("C", value, package), **mounting) for value in values]
    return min(own, key=impedance)
