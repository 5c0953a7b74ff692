"""Filters of inductors, capacitors and traps, between resistances of 1 ohm until `scaled`."""

import dataclasses
import itertools
import math
from collections.abc import Iterable, Sequence

from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lumped import Reactive, SeriesC, SeriesL, ShuntC, ShuntL
from circuitopt.circuit.elements.traps import SeriesTrap, ShuntTrap
from circuitopt.circuit.variables import CAPACITANCE, IMPEDANCE, INDUCTANCE
from circuitopt.synthesis.mask import Transformation
from circuitopt.synthesis.prototype import Arm

#: A coupled resonator's susceptance. Less needs smaller couplers, and more a smaller coil.
RESONATOR_SUSCEPTANCE = 3.0

_DUALS: dict[type[Element], type[Element]] = {
    SeriesL: ShuntC,
    SeriesC: ShuntL,
    SeriesTrap: ShuntTrap,
}
_DUALS |= {shunt: series for series, shunt in _DUALS.items()}


def ladder(prototype: Sequence[Arm], transformation: Transformation) -> list[Element]:
    """Return the prototype transformed arm by arm. It starts in shunt."""
    arms = [_series_arm(arm, transformation) for arm in prototype]
    return [e for k, arm in enumerate(arms) for e in (arm if k % 2 else dual(arm))]


def dual(elements: Iterable[Element]) -> list[Element]:
    """Return the ladder with the same loss, in which series and shunt have changed places."""
    return [_DUALS[type(element)](*element.values[::-1]) for element in elements]


def _series_arm(arm: Arm, transformation: Transformation) -> list[Element]:
    g, turn = arm.g, 2 * math.pi
    rising, falling, inverted = transformation
    if arm.zero is not None:  # a trap for each pole, with the same residue
        traps: list[Element] = []
        for f in transformation.from_prototype(arm.zero):
            capacitance = transformation.slope(f) / (turn * g * arm.zero**2)
            traps.append(SeriesTrap(1 / ((turn * f) ** 2 * capacitance), capacitance))
        return traps
    if inverted:
        return [SeriesTrap(g / (turn * falling), rising / (turn * g))]
    inductor = [SeriesL(g * rising / turn)] if rising else []
    return [*inductor, *([SeriesC(1 / (turn * g * falling))] if falling else [])]


def inverters(g: Sequence[float], bandwidth: float, slope: float) -> list[float]:
    """Return the inverters that make equal resonators a band-pass; `g` ends with the load's.

    `slope` is a resonator's susceptance slope. See Matthaei, Young and Jones, section 8.02.
    """
    inner = [bandwidth * slope / math.sqrt(a * b) for a, b in itertools.pairwise(g[:-1])]
    first, last = (math.sqrt(bandwidth * slope / each) for each in (g[0], g[-2] * g[-1]))
    return [first, *inner, last]


def coupled_resonators(
    g: Sequence[float], band_pass: Transformation, signs: Sequence[int], ends: Sequence[complex]
) -> list[Element] | None:
    """Return shunt resonators with series couplers, or None if the band is too wide for them.

    `signs` repeat along the couplers: 1 for a capacitor, and -1 for an inductor. Each coupler is
    an inverter, whose negative shunt parts the resonators beside it absorb. The outer two also
    match the `ends`, which are the source's and the load's impedances.
    """
    f0, most = band_pass.centre, 0.7 / max(z.real for z in ends)
    slope = min(RESONATOR_SUSCEPTANCE, most * g[0] / band_pass.bandwidth)
    absorbed = inverters(g, band_pass.bandwidth, slope)
    kinds = list(itertools.islice(itertools.cycle(signs), len(absorbed)))
    reactances = [-kind / inverter for kind, inverter in zip(kinds, absorbed, strict=True)]
    for k, z in zip((0, -1), ends, strict=True):
        conductance = absorbed[k] ** 2  # what the outer resonator is to see
        total = math.sqrt(z.real / conductance - z.real**2)
        reactances[k], absorbed[k] = -kinds[k] * total - z.imag, total * conductance / z.real
    elements = [series_part(reactances[0], f0)]
    for k in range(1, len(kinds)):
        for sign in 1, -1:
            left = slope - sum(absorbed[j] for j in (k - 1, k) if kinds[j] == sign)
            if left <= 0:
                return None
            elements += dual([series_part(sign * left, f0)])
        elements.append(series_part(reactances[k], f0))
    return elements


def series_part(reactance: float, f: float) -> Element:
    """Return the inductor or the capacitor that has a reactance at `f` Hz."""
    omega = 2 * math.pi * f
    return SeriesL(reactance / omega) if reactance > 0 else SeriesC(-1 / (omega * reactance))


def l_section(z: complex, f: float, sign: int) -> list[Element]:
    """Return the parts that match `z` to 1 ohm at `f` Hz; `sign` 1 is the low-pass form."""
    if z.real > 1:
        return dual(l_section(1 / z, f, sign))
    reactance = sign * math.sqrt(z.real * (1 - z.real))
    shunt, series = reactance / z.real, reactance - z.imag
    elements = dual([series_part(shunt, f)]) if abs(shunt) > 1e-3 else []
    return elements + ([series_part(series, f)] if abs(series) > 1e-3 else [])


def scaled(elements: Sequence[Element], first: float, last: float) -> list[Element]:
    """Return the ladder at a level of impedance that runs from `first` to `last` ohms."""
    powers = {INDUCTANCE: 1, CAPACITANCE: -1, IMPEDANCE: 1}
    result = []
    for k, element in enumerate(elements):
        level = first * (last / first) ** ((k + 0.5) / len(elements))
        values = {
            name: float(getattr(element, name)) * level ** powers.get(quantity, 0)
            for name, quantity in element.parameters.items()
        }
        result.append(dataclasses.replace(element, **values))
    return result


def merged(elements: Iterable[Element]) -> list[Element]:
    """Return the ladder with like parts that are in series, or side by side, made one."""
    result: list[Element] = []
    for _, run in itertools.groupby(elements, key=lambda element: element.connection):
        kept: dict[object, Element] = {}
        for k, element in enumerate(run):
            if not isinstance(element, Reactive):
                kept[k] = element
                continue
            kind, value = type(element), float(element.value)
            if kind in kept:
                power = 1 if kind in (SeriesL, ShuntC) else -1
                value = (value**power + float(kept[kind].values[0]) ** power) ** power
            kept[kind] = kind(value)
        result += kept.values()
    return result
