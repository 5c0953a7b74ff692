"""What a part has to stand: its voltage, its current and its heat, from the state at its ports."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.dual import Dual, lifted, plain
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.connected import Across, Bypassed, Pair, off_ground
from circuitopt.circuit.elements.lines import Distributed
from circuitopt.circuit.elements.parts import SeriesPart, ShuntPart
from circuitopt.circuit.elements.traps import Trap
from circuitopt.circuit.scattering import REFERENCE

#: An element, and the values of its parameters.
Valued: TypeAlias = tuple[Element, Sequence[Dual]]


class Ends(NamedTuple):
    """The RMS voltage across each port of an element, and the current into it."""

    volts: Sequence[Dual]
    amps: Sequence[Dual]

    @property
    def watts(self) -> Dual:
        """The power that goes in and does not come out."""
        flows = ((v * i.conj()).real for v, i in zip(self.volts, self.amps, strict=True))
        return sum(flows, Dual(0))


class Stress(NamedTuple):
    """A component's mean square voltage and current, and the power that it dissipates."""

    volts_squared: Dual
    amps_squared: Dual
    watts: Dual


def chain_matrix(element: Element, f: Floats, values: Sequence[Dual]) -> list[Dual]:
    """Return the entries a, b, c and d of an element's matrix, with their slopes."""
    (matrix, slope, _), names = element.two_port(f, *plain(values)), list(element.parameters)
    return lifted(matrix, values, lambda k: slope(names[k]))


@functools.singledispatch
def stresses(element: Element, f: Floats, values: Sequence[Dual], ends: Ends) -> list[Stress]:
    """Return the stress of each of an element's components, at `f` Hz.

    A kind that registers nothing here is judged by its terminals: a transformer or a block by the
    port with the most voltage, and by that with the most current.
    """
    if element.connection == "through":
        return [Stress(_greatest(ends.volts), _greatest(ends.amps), ends.watts)]
    v, i = _across(element, ends)
    return [Stress(v.squared(), i.squared(), ends.watts)]


@stresses.register
def _series_part(part: SeriesPart, f: Floats, values: Sequence[Dual], ends: Ends) -> list[Stress]:
    """Leave out the currents into the pads."""
    y = 2j * math.pi * f * part.pad_capacitance
    amps = [i - v * y for v, i in zip(*ends, strict=True)]
    return [Stress(_across(part, ends)[0].squared(), _greatest(amps), ends.watts)]


@stresses.register
def _shunt_part(part: ShuntPart, f: Floats, values: Sequence[Dual], ends: Ends) -> list[Stress]:
    """Leave out the current into the pad, and the voltage along the via."""
    (v, i), s = _across(part, ends), 2j * math.pi * f
    i = i - v * (s * part.pad_capacitance)
    return [Stress((v - i * (s * part.via_inductance)).squared(), i.squared(), ends.watts)]


@stresses.register
def _trap(trap: Trap, f: Floats, values: Sequence[Dual], ends: Ends) -> list[Stress]:
    """Find the state of the coil and of the capacitor, which far passes that of the whole."""
    coil, capacitor = ((part, [x]) for part, x in zip(trap.components, values, strict=True))
    if trap.connection == "series":
        return _between(*coil, f, *ends.volts) + _between(*capacitor, f, *ends.volts)
    return _to_ground(coil, capacitor, f, *_across(trap, ends))


@stresses.register
def _pair(pair: Pair, f: Floats, values: Sequence[Dual], ends: Ends) -> list[Stress]:
    """Give the element in each wire half of the voltages."""
    return 2 * stresses(pair.element, f, values, Ends([v * 0.5 for v in ends.volts], ends.amps))


@stresses.register
def _part_across(part: Across, f: Floats, values: Sequence[Dual], ends: Ends) -> list[Stress]:
    """Put the part between two opposite voltages."""
    return _between(off_ground(part.element), values, f, ends.volts[0] * 0.5, ends.volts[0] * -0.5)


@stresses.register
def _bypassed(feed: Bypassed, f: Floats, values: Sequence[Dual], ends: Ends) -> list[Stress]:
    """Return the stress of the feed, and that of its capacitor."""
    bypass = feed.bypass, [Dual(float(feed.bypass.value))]
    return _to_ground((feed.feed, values), bypass, f, *_across(feed, ends))


def _between(part: Element, values: Sequence[Dual], f: Floats, v1: Dual, v2: Dual) -> list[Stress]:
    """Return the stress of a part in series, from the voltages at its ends."""
    a, b, c, d = chain_matrix(part, f, values)
    onward = (v1 - a * v2) / b
    return stresses(part, f, values, Ends((v1, v2), (c * v2 + d * onward, -onward)))


def _to_ground(first: Valued, last: Valued, f: Floats, v: Dual, i: Dual) -> list[Stress]:
    """Return the stress of a two-port that ends in a shunt part, from the state at its input."""
    (a, b, c, d), (_, _, y, _) = (chain_matrix(part, f, values) for part, values in (first, last))
    # At a resonance the voltage or the current vanishes, so weigh both, as a wave does.
    middle = (v + i * REFERENCE) / (a + b * y + (c + d * y) * REFERENCE)
    return [
        *stresses(first[0], f, first[1], Ends((v, middle), (i, -y * middle))),
        *stresses(last[0], f, last[1], Ends([middle], [y * middle])),
    ]


@stresses.register
def _line(line: Distributed, f: Floats, values: Sequence[Dual], ends: Ends) -> list[Stress]:
    """Take the crests of the standing waves."""
    (*wave, slope), names = line.wave(f, *plain(values)), list(line.parameters)
    z0, theta = lifted(wave, values, lambda k: slope(names[k]))
    v, i = (ends.volts[0], ends.amps[0]) if line.far_end is None else _across(line, ends)
    return [Stress(*crests(v, i, z0, theta), ends.watts)]


def crests(v: Dual, i: Dual, z0: Dual, theta: Dual) -> tuple[Dual, Dual]:
    """Return the greatest |V|^2 and |I|^2 along a line of `theta` radians, from its input's."""
    forward, backward = (v + z0 * i) * 0.5, (v - z0 * i) * 0.5
    return _crest(forward, backward, theta), _crest(forward, -backward, theta) / z0.squared()


def _crest(forward: Dual, backward: Dual, theta: Dual) -> Dual:
    """Return the greatest squared sum of two waves. Where it lies does not affect its slopes."""
    turn = (theta * (1j * _crest_position(*plain([forward, backward, theta])))).exp()
    return (forward / turn + backward * turn).squared()


def _crest_position(forward: Numbers, backward: Numbers, theta: Numbers) -> Floats:
    """Return the share of a line's length at which the sum of two waves is greatest.

    Its square is a cosine on a convex mean. So it is greatest at an end, or at the first or the
    last crest, which the loss moves a little.
    """
    forward, backward, theta = np.broadcast_arrays(forward, backward, theta)
    rate, decay, beat = 2 * theta.real, -2 * theta.imag, backward * forward.conj()
    phase, safe_rate = np.angle(beat), np.where(rate > 0, rate, 1.0)
    first, last = -phase % math.tau / safe_rate, 1 - (phase + rate) % math.tau / safe_rate
    x = np.array([np.zeros_like(first), np.ones_like(first), first, last]).clip(0, 1)

    def terms(x: Floats) -> tuple[Floats, Floats, Numbers]:
        fading = np.exp(-decay * x)
        wave = 2 * beat * np.exp(1j * rate * x)
        return np.abs(forward) ** 2 * fading, np.abs(backward) ** 2 / fading, wave

    for _ in range(3 if decay.any() else 0):  # Newton's method
        falling, rising, wave = terms(x)
        slope = decay * (rising - falling) - rate * wave.imag
        curvature = decay**2 * (rising + falling) - rate**2 * wave.real
        x[2:] = (x - slope / np.where(curvature < 0, curvature, -np.inf))[2:].clip(0, 1)
    falling, rising, wave = terms(x)
    return np.asarray(np.choose((falling + rising + wave.real).argmax(axis=0), x))


def _across(element: Element, ends: Ends) -> tuple[Dual, Dual]:
    """Return the voltage across an element in series or in shunt, and the current through it."""
    if element.connection == "series":
        return ends.volts[0] - ends.volts[1], ends.amps[0]
    return ends.volts[0], sum(ends.amps, Dual(0))


def _greatest(phasors: Sequence[Dual]) -> Dual:
    return functools.reduce(Dual.maximum, (each.squared() for each in phasors))
