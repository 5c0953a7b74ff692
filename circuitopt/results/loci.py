"""What the Smith chart shows of a design."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
from matplotlib.axes import Axes

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.path import path_from_load
from circuitopt.circuit.terminations import Termination
from circuitopt.errors import InputError, require_count
from circuitopt.plots import figures
from circuitopt.plots.smith import Arc, Chart, Locus, Outline, plot_smith
from circuitopt.results.circles import first_transistor
from circuitopt.results.curves import highest_peak, samples_in, state_styles
from circuitopt.results.figures import format_reflection
from circuitopt.results.performance import Performance
from circuitopt.results.report import before_label, heading
from circuitopt.solving.display import sweep_around
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.goals.reflection import Reflection
from circuitopt.units import LEAST_FREQUENCY, Band, format_si, parse_frequency

#: From frequencies in Hz, and the reflections there, to places on the chart.
_Mapping: TypeAlias = Callable[[Floats, Numbers], Numbers]


def smith_chart(ax: Axes | None, before: Performance, after: Performance, port: int) -> Axes:
    """Draw rho at a port; or, for load-pull, the targets and what the device sees."""
    circuit, specification, grids = after.circuit, after.specification, _grids(after)
    measure = Reflection(require_count("port", port) - 1)
    measure.require_measurable(circuit, *specification.span)
    criterion = Criterion(measure, specification.reflection.bands, specification.reflection.samples)
    worst = (
        after.worst if port == 1 else highest_peak(circuit, criterion, specification.pass_bands)[1]
    )
    circle = worst * np.exp(1j * np.linspace(0, 2 * np.pi, 181))
    name = "ρ" if port == 1 else f"S{port}{port}"
    chart = Chart(heading(circuit, specification))
    chart.worst = Outline(f"worst |{name}| {format_reflection(worst)}", circle)

    ends = circuit.terminations.by_port[measure.port].states
    f = np.maximum(np.concatenate(grids), LEAST_FREQUENCY)
    impedances = np.concatenate([end.impedance(f) for end in ends])
    is_constant = bool((impedances == impedances[0]).all())
    place: _Mapping = lambda _, rho: rho  # noqa: E731
    if port == 1 and circuit.terminations.presents:
        z0 = _round_resistance(impedances)
        place = _renormalised(ends[0], z0)
        chart.reference = f"What the device sees\nReference {z0:g} Ω"
        chart.targets = [
            Locus("target", f, place(f, 0j * f), "black", annotated=not is_constant) for f in grids
        ]
        # About a target that moves there would be a circle for every frequency.
        chart.worst = chart.worst._replace(rho=place(f[:1], circle)) if is_constant else None
    elif is_constant and not impedances[0].imag:
        chart.reference = f"Reference {impedances[0].real:g} Ω"
    else:
        side = "source" if port == 1 else "termination"
        centre = f"{impedances[0].conjugate():g} Ω" if is_constant else f"the {side}'s conjugate"
        chart.reference = f"Centre: {centre}\nGrid: (Z + jX) / R, for a {side} R + jX"
    chart.loci += _loci(before.circuit, measure.port, grids, place, is_before=True)
    chart.loci += _loci(circuit, measure.port, grids, place, is_before=False)
    if port == 1:
        middle = np.array([_middle(grids[0])])
        zs = ends[0].impedance(middle)
        chart.circles, seen, remark = first_transistor(
            after, grids[0], lambda z: place(middle, (z - zs.conj()) / (z + zs))
        )
        chart.loci += seen
        chart.reference += remark
    else:
        chart.reference = f"{name}, looking into port {port}\n{chart.reference}"
    return plot_smith(ax, chart)


def path_chart(ax: Axes | None, after: Performance, at: float | str | None) -> Axes:
    """Draw the path from the load to the source, at a frequency or in the middle of a band."""
    circuit, grids = after.circuit, _grids(after)
    if not isinstance(circuit, Cascade):
        raise InputError("a Circuit has no one path from a load to a source; leave the path out")
    f = _middle(grids[0]) if at is None else max(parse_frequency(at), LEAST_FREQUENCY)
    circuit.require_cover(f, f)
    point, source = np.array([f]), circuit.terminations.source
    # Parts follow the grid's circles only if the reference is a resistance.
    zs = source.impedance(point)
    z0 = _round_resistance(zs) if zs.imag.any() else float(zs[0].real)
    place, moves = _renormalised(source, z0), path_from_load(circuit, f, z0)

    states = circuit.terminations.state_names
    others = f"\nBold: {states[0]}; faint: the other states" if len(states) > 1 else ""
    reference = (
        f"From the load, at {format_si(f, 'Hz')}\nReference {z0:g} Ω; admittances dotted{others}"
    )
    chart = Chart(heading(circuit, after.specification), reference)
    chart.targets.append(Locus("target", point, place(point, 0j * point), "black", annotated=False))
    load = circuit.terminations.ports(point).load.reshape(1, -1)
    start = (load - z0) / (load + z0)
    chart.path.append(Arc(f"load: {_ohms(start[0, 0], z0)}", start, "black", "load"))
    colours = itertools.cycle(figures.SERIES)
    for positions, rho in moves:
        if not positions:
            chart.path.append(Arc("the board's own effects", rho, figures.BEFORE, ""))
            continue
        names = [circuit.designators[k] for k in positions]
        parts = [f"{circuit.designators[k]}, {circuit.elements[k].in_words(f)}" for k in positions]
        label = " and\n".join(parts).replace("ohm", "Ω") + f" → {_ohms(rho[-1, 0], z0)}"
        chart.path.append(Arc(label, rho, next(colours), " ".join(names)))
    return plot_smith(ax, chart)


def _grids(after: Performance) -> list[Floats]:
    """Return a sweep of each pass band."""
    grids = []
    for band in after.specification.pass_bands:
        f = sweep_around(after.circuit, [band], samples_in(after.specification, [band]))
        grids.append(f[(f >= band.lo) & (f <= band.hi)])
    return grids


def _middle(f: Floats) -> float:
    return max(float(f[0] + f[-1]) / 2, LEAST_FREQUENCY)


def _loci(
    circuit: BaseCircuit, port: int, grids: list[Floats], place: _Mapping, *, is_before: bool
) -> Iterator[Locus]:
    """Colours tell the states apart, or else the bands."""
    by_band = not circuit.terminations.state_names and 1 < len(grids) <= len(figures.SERIES)
    for k, f in enumerate(grids):
        styles = state_styles(circuit, "after", figures.AFTER)
        if by_band:
            styles = [(f"after, {Band(f[0], f[-1])}", figures.SERIES[k])]
        for state, rho in enumerate(np.atleast_2d(circuit.s(f)[..., port, port])):
            label, colour = styles[state]
            if is_before:
                label, colour = before_label(circuit), figures.BEFORE
            annotated = state == 0 and len(grids) <= len(figures.SERIES)
            yield Locus(label, f, place(f, rho), colour, is_before, annotated)


def _ohms(rho: complex, z0: float) -> str:
    z = z0 * (1 + rho) / (1 - rho or 1e-12)
    places = min(max(2 - math.floor(math.log10(abs(z) or 1)), 0), 3)
    return f"{z.real:z.{places}f}{z.imag:+z.{places}f}j Ω"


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
