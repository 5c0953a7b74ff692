"""Filters of lines and stubs, between resistances of 1 ohm.

`limits` are the lowest and the highest impedance that a line may have.
"""

import math
from collections.abc import Sequence

from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lines import Line, OpenStub, ShortStub
from circuitopt.synthesis.lumped import inverters
from circuitopt.synthesis.prototype import Arm

#: At the band's edge, no line that stands for a lumped part is longer than this, in degrees.
LONGEST = 70.0


def low_pass(
    prototype: Sequence[Arm],
    edge: float,
    limits: tuple[float, float],
    *,
    shunt_first: bool,
    stubs: bool,
) -> list[Element]:
    """Return thin lines for the inductors, and open `stubs` or wide lines for the capacitors.

    Unless `shunt_first` it is the prototype's dual, in which each trap is a stub that is a quarter
    wave long at its zero. A thin line has capacitance too, which is taken from its neighbours.
    """
    lowest, highest = limits
    is_thin = [k % 2 == shunt_first for k in range(len(prototype))]
    angles = [min(math.asin(min(arm.g / highest, 1)), math.radians(LONGEST)) for arm in prototype]
    elements: list[Element] = []
    for k, (g, zero) in enumerate(prototype):
        if is_thin[k]:
            elements.append(Line(highest, math.degrees(angles[k]), edge))
            continue
        beside = [angles[j] for j in (k - 1, k + 1) if 0 <= j < len(prototype)]
        susceptance = g / (1 - zero**-2) if zero else g
        susceptance -= min(sum(math.tan(angle / 2) for angle in beside) / highest, susceptance / 2)
        if zero:
            angle = math.pi / 2 / zero
            elements.append(OpenStub(math.tan(angle) / susceptance, math.degrees(angle), edge))
        elif stubs:
            elements.append(OpenStub(lowest, math.degrees(math.atan(susceptance * lowest)), edge))
        else:
            angle = math.asin(min(susceptance * lowest, 1))
            elements.append(Line(lowest, min(math.degrees(angle), LONGEST), edge))
    return elements


def quarter_wave_stubs(
    g: Sequence[float], f0: float, bandwidth: float, stops: bool
) -> list[Element]:
    """Return stubs a quarter wave apart: shorted ones for a wide band, or open if it `stops`."""
    elements: list[Element] = []
    for each in g:
        if stops:
            stub: Element = OpenStub(4 / (math.pi * each * bandwidth), 90, f0)
        else:  # the lines beside a stub give some of its susceptance slope
            stub = ShortStub(1 / max(4 * each / (math.pi * bandwidth) - 1, 0.3), 90, f0)
        elements += [stub, Line(1, 90, f0)]
    return elements[:-1]


def half_wave_resonators(
    g: Sequence[float], f0: float, bandwidth: float, lowest: float
) -> list[Element] | None:
    """Return half-wave lines between short shorted stubs, or None if the band is too wide.

    `g` ends with the load's. See Matthaei, Young and Jones, Microwave Filters, section 8.06.
    """
    couplers = inverters(g, bandwidth, math.pi / 2)
    if max(couplers) >= 1:
        return None
    reactances = [k / (1 - k**2) for k in couplers]
    shortening = [math.degrees(math.atan(2 * x)) / 2 for x in reactances]
    elements: list[Element] = []
    for k, x in enumerate(reactances):
        if k:
            elements.append(Line(1, 180 - shortening[k - 1] - shortening[k], f0))
        z0 = max(min(3 * x, 1), lowest)
        elements.append(ShortStub(z0, math.degrees(math.atan(x / z0)), f0))
    return elements
