"""What the Smith chart shows of a design."""

import math
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
from matplotlib.axes import Axes

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.terminations import Termination
from circuitopt.plots import figures
from circuitopt.plots.smith import Locus, Outline, plot_smith
from circuitopt.results.circles import first_transistor
from circuitopt.results.curves import samples_in, state_styles
from circuitopt.results.figures import format_reflection
from circuitopt.results.performance import Performance
from circuitopt.results.report import before_label, heading
from circuitopt.solving.display import sweep_around
from circuitopt.units import LEAST_FREQUENCY, Band

#: From frequencies in Hz, and the reflections there, to places on the chart.
_Mapping: TypeAlias = Callable[[Floats, Numbers], Numbers]


def smith_chart(ax: Axes | None, before: Performance, after: Performance) -> Axes:
    """Draw rho; or, for load-pull, the targets and the impedances that the device sees."""
    circuit, specification = after.circuit, after.specification
    source = circuit.terminations.source
    grids = []
    for band in specification.pass_bands:
        f = sweep_around(circuit, [band], samples_in(specification, [band]))
        grids.append(f[(f >= band.lo) & (f <= band.hi)])
    impedances = source.impedance(np.maximum(np.concatenate(grids), LEAST_FREQUENCY))
    is_constant = bool((impedances == impedances[0]).all())
    circle = after.worst * np.exp(1j * np.linspace(0, 2 * np.pi, 181))
    worst: Outline | None = Outline(f"worst |ρ| {format_reflection(after.worst)}", circle)
    place: _Mapping = lambda _, rho: rho  # noqa: E731
    targets: list[Locus] = []
    if circuit.terminations.presents:
        z0 = _round_resistance(impedances)
        place, reference = _renormalised(source, z0), f"What the device sees\nReference {z0:g} Ω"
        for f in grids:
            rho = place(f, np.zeros(f.size, dtype=complex))
            targets.append(Locus("target", f, rho, "black", annotated=not is_constant))
        # About a target that moves there would be a circle for every frequency.
        worst = worst._replace(rho=place(grids[0][:1], circle)) if worst and is_constant else None
    elif is_constant and not impedances[0].imag:
        reference = f"Reference {impedances[0].real:g} Ω"
    else:
        centre = f"{impedances[0].conjugate():g} Ω" if is_constant else "the source's conjugate"
        reference = f"Centre: {centre}\nGrid: (Z + jXs) / Rs"
    loci = [*_loci(before.circuit, grids, place, True), *_loci(circuit, grids, place, False)]
    middle = np.maximum([(grids[0][0] + grids[0][-1]) / 2], LEAST_FREQUENCY)
    zs = source.impedance(middle)
    circles, seen, remark = first_transistor(
        after, grids[0], lambda z: place(middle, (z - zs.conj()) / (z + zs))
    )
    title = heading(circuit, specification)
    return plot_smith(ax, [*loci, *seen], targets, worst, title, reference + remark, circles)


def _loci(
    circuit: BaseCircuit, grids: list[Floats], place: _Mapping, is_before: bool
) -> Iterator[Locus]:
    """Colours tell the states apart, or else the bands."""
    by_band = not circuit.terminations.state_names and 1 < len(grids) <= len(figures.SERIES)
    for k, f in enumerate(grids):
        styles = state_styles(circuit, "after", figures.BEFORE if is_before else figures.AFTER)
        if by_band:
            styles = [(f"after, {Band(f[0], f[-1])}", figures.SERIES[k])]
        for state, rho in enumerate(np.atleast_2d(circuit.reflection(f))):
            label, colour = styles[state]
            label = before_label(circuit) if is_before else label
            annotated = state == 0 and len(grids) <= len(figures.SERIES)
            yield Locus(label, f, place(f, rho), colour, is_before, annotated)


def _renormalised(source: Termination, z0: float) -> _Mapping:
    def place(f: Floats, rho: Numbers) -> Numbers:
        # The device sees Z = (conj(Zs) + rho Zs) / (1 - rho).
        zs = source.impedance(np.maximum(f, LEAST_FREQUENCY))
        numerator, denominator = zs.conj() + rho * zs, 1 - rho
        return np.asarray((numerator - z0 * denominator) / (numerator + z0 * denominator))

    return place


def _round_resistance(impedances: Numbers) -> float:
    """Return 1, 2 or 5 times a power of ten, near their size, to spread them over the chart."""
    size = float(np.median(np.abs(impedances)))
    choices = [step * 10.0 ** math.floor(math.log10(size)) for step in (1, 2, 5, 10)]
    return min(choices, key=lambda choice: abs(math.log(choice / size)))
