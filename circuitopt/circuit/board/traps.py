"""The pads and the via of a trap of library parts.

A trap takes no room among the board's nodes, so it has no tee and no steps. What moves its notch
and loads the line is its own copper, which is modelled here.
"""

import dataclasses
import math

import numpy as np

from circuitopt.circuit.board.discontinuities import Guide, body_capacitance, tee
from circuitopt.circuit.board.geometry import PART_SPACING, Pad, ground_pad, pads
from circuitopt.circuit.board.packages import SideBySide
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.part_traps import PartTrap, ShuntPartTrap
from circuitopt.media.stack import MATERIAL_FREQUENCY
from circuitopt.media.substrate import Substrate

_F = np.array([MATERIAL_FREQUENCY])
_OMEGA = 2 * math.pi * MATERIAL_FREQUENCY


def trap_stages(
    trap: PartTrap, substrate: Substrate, via_diameter: float, feed_width: float
) -> list[Element]:
    """Return a trap with the board's copper, in place of its own allowances."""
    if isinstance(trap, ShuntPartTrap):
        return [_in_shunt(trap, substrate, via_diameter, feed_width)]
    coil, capacitor = trap.components
    both = pads(SideBySide(coil.part, capacitor))
    pad = Pad(both.width, both.length, substrate)
    each = body_capacitance(substrate, both) / 2
    return [pad, dataclasses.replace(trap, pad_capacitance=each), pad]


def _in_shunt(
    trap: ShuntPartTrap, substrate: Substrate, via_diameter: float, feed_width: float
) -> ShuntPartTrap:
    """Lump the copper from the main line to the plane, which is in series with the coil."""
    first, second = map(pads, trap.components)
    ground_width, to_via = ground_pad(trap.components[1], via_diameter)
    main, lead, link, ground = (
        Guide(substrate, width, _F)
        for width in (feed_width, first.width, second.width, ground_width)
    )
    strips = (
        (lead, feed_width / 2 + 2 * first.length - tee(main, main, lead).shift_branch),
        (link, PART_SPACING + second.length),
        (ground, to_via),
    )
    reactance = sum(strip.z0 * strip.beta * length for strip, length in strips)
    reactance = reactance + ground.via_impedance(via_diameter).imag
    pad = (lead.beta / lead.z0).item() * (first.length + PART_SPACING / 2) / _OMEGA
    return dataclasses.replace(
        trap,
        via_inductance=max(reactance.item() / _OMEGA, 0.0),
        pad_capacitance=pad + body_capacitance(substrate, first),
    )
