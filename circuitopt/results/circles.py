"""What the Smith chart shows of an amplifier's first transistor: noise and stability circles.

The formulas are those of G. Gonzalez, Microwave Transistor Amplifiers, 2nd ed., sections 3.3 and
4.3. The circles hold at the middle of the first band, and for the transistor alone.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.noise import noise_data
from circuitopt.circuit.power import amplifies
from circuitopt.circuit.scattering import REFERENCE
from circuitopt.loads.noise import Noise
from circuitopt.plots import figures
from circuitopt.plots.smith import Circle, Locus
from circuitopt.results.performance import Performance
from circuitopt.specs.goals import NoiseFigure
from circuitopt.units import Band, format_si

#: From impedances in ohms to their places on the chart.
Mapping: TypeAlias = Callable[[Numbers], Numbers]

#: The noise circles lie this many dB above the least noise figure. A goal's limit has one too.
ABOVE_LEAST = 0.1, 0.3, 0.6
_NOISE, _SOURCE, _LOAD = figures.SERIES[2], figures.SERIES[3], figures.SERIES[1]
_TURN = np.exp(1j * np.linspace(0, 2 * np.pi, 721))


class Amplifier(NamedTuple):
    """The circles, what the transistor sees at its two ports, and a line for the legend."""

    circles: list[Circle]
    loci: list[Locus]
    remark: str


def first_transistor(after: Performance, f: Floats, place: Mapping) -> Amplifier:
    """Return what there is to draw over the band `f`, in Hz; nothing for a passive circuit."""
    circuit, band = after.circuit, Band(f[0], f[-1])
    stages = circuit.netlist.stages if isinstance(circuit, Cascade) else ()
    if (k := next((k for k, x in enumerate(stages) if amplifies([x], [band])), None)) is None:
        return Amplifier([], [], "")
    block, centre = stages[k], np.array([sum(band) / 2])
    circles = list(_stability_circles(block, centre, place))
    if (noise := noise_data(block)) is not None and noise.span.lo <= centre <= noise.span.hi:
        goals = [goal for goal in after.specification.goals if isinstance(goal, NoiseFigure)]
        limits = [goal.criteria[0].limit for goal in goals]
        circles += _noise_circles(noise.at(centre), limits[:1], place)

    interior = circuit.evaluator(f).sweep().interior()
    p, q = list(interior.noise_weights(1, 0))[k]
    (_, v), (_, i) = interior.ends()[k]
    seen = {"source": (q / p, _SOURCE), "load": (-v / i, _LOAD)}
    loci = [
        Locus(f"{side} that it sees", f, place(row), colour, annotated=False)
        for side, (z, colour) in seen.items()
        for row in np.broadcast_to(z.value, interior.shape).reshape(-1, f.size)
    ]
    name = block.describe(band.hi).value
    return Amplifier(circles, loci, f"\nCircles: {name}\nalone, at {format_si(centre[0], 'Hz')}")


def _noise_circles(noise: Noise, limits: list[float], place: Mapping) -> Iterator[Circle]:
    """Yield the best source as a point, and circles of sources with equal noise figures."""
    (f_min,), (best,), (rn,) = noise.f_min, noise.gamma_opt(REFERENCE), noise.rn
    if rn <= 0:  # every source is as good as another
        return
    least = 10 * np.log10(f_min)
    yield Circle(f"least noise figure, {least:.2f} dB", _placed(np.array([best]), place), _NOISE)
    steps = np.round(least + np.array(ABOVE_LEAST), 1).tolist()
    for figure in sorted(x for x in {*steps, *limits} if x > least):
        n = (10 ** (figure / 10) - f_min) * abs(1 + best) ** 2 * REFERENCE / (4 * rn)
        gamma = (best + np.sqrt(n**2 + n * (1 - abs(best) ** 2)) * _TURN) / (1 + n)
        yield Circle("noise circles", _placed(gamma, place), _NOISE, text=f"{figure:g} dB")


def _stability_circles(block: Element, f: Floats, place: Mapping) -> Iterator[Circle]:
    """Yield the sources, and the loads, with which the other port reflects all that it gets."""
    s = block.scattering(f, *map(float, block.values)).s[..., 0]
    for side, colour, ((near, forward), (backward, far)) in [
        ("source", _SOURCE, s),
        ("load", _LOAD, s[::-1, ::-1]),
    ]:
        # The other port's reflection is far + loop gamma / (1 - near gamma). Solve for gamma.
        loop, offsets = forward * backward, np.append(_TURN, 1e9) - far
        *boundary, unstable = _placed(offsets / (loop + near * offsets), place)
        is_near = np.abs(boundary).min() < 1 or abs(unstable) < 1
        label = f"{side} stability circle" + (", unstable shaded" if is_near else ": off the chart")
        yield Circle(label, np.array(boundary), colour, shaded=unstable if is_near else None)


def _placed(gamma: Numbers, place: Mapping) -> Numbers:
    return place(REFERENCE * (1 + gamma) / (1 - gamma + 1e-12))
