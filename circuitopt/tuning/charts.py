"""The curves that the tuner draws, as plain numbers."""

from typing import NamedTuple, TypedDict

import numpy as np
from matplotlib.ticker import MaxNLocator

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.solving.display import sweep_around
from circuitopt.solving.responses import Shown, shown_responses
from circuitopt.solving.sampling import thinned
from circuitopt.specs.specification import Specification
from circuitopt.units import Band, si_prefix

#: A curve is drawn with its lowest and its highest point in each of this many runs of points.
RUNS = 250

#: A line through points, as a list of x and a list of y.
Curve = tuple[list[float], list[float]]


class Axis(TypedDict):
    """An axis's title, ends and ticks."""

    title: str
    ends: tuple[float, float]
    ticks: list[float]


class Chart(TypedDict):
    """A response against frequency, with a curve for each of the load's states."""

    x: Axis
    y: Axis
    bands: list[tuple[float, float]]
    limits: list[Curve]
    start: list[Curve]
    now: list[Curve]
    #: Whether the load is a goal's own, and so none of the circuit's states.
    own_load: bool


class Trace(NamedTuple):
    """A circuit's response at `f` Hz with a row for each state, and its part in the bands."""

    f: Floats
    y: Floats
    in_band: Floats


class Panel(NamedTuple):
    """One response, which has a chart to itself."""

    shown: Shown

    def trace(self, circuit: BaseCircuit) -> Trace:
        """Sweep a circuit over the bands, and a little past them."""
        circuit = self.shown.criterion.terminated(circuit)
        f, measure = sweep_around(circuit, self.shown.bands), self.shown.criterion.measure
        y = measure.shown(measure.values(circuit.evaluator(f).sweep())).reshape(-1, f.size)
        known = np.isfinite(y).all(axis=0)  # noise data may end before the sweep does
        f, y = f[known], y[:, known]
        inside = np.any([(f >= lo) & (f <= hi) for lo, hi in self.shown.bands], axis=0)
        return Trace(f, y, y[:, inside])

    def chart(self, start: Trace, now: Trace) -> Chart:
        """Put two traces on axes that show the bands' worst cases and the limits."""
        bands, measure = self.shown.bands, self.shown.criterion.measure
        scale, prefix = si_prefix(max(band.hi for band in bands))
        lo, hi = start.f[0] / scale, start.f[-1] / scale
        limits = [(bound.band, y) for bound, y, _ in self.shown.levels(now.in_band)]
        lowest, highest = (
            [float(end(x.in_band)) for x in (start, now)] for end in (np.min, np.max)
        )
        ticks = _ticks(*measure.extent(lowest, highest, [y for _, y in limits]))
        title, load = measure.title, self.shown.criterion.load
        if load is not None and self.shown.is_wave:
            title += f", load {load}"
        return Chart(
            x=Axis(
                title=f"{prefix}Hz",
                ends=(lo, hi),
                ticks=[x for x in _ticks(lo, hi) if lo <= x <= hi],
            ),
            y=Axis(title=title, ends=(ticks[0], ticks[-1]), ticks=ticks),
            bands=[(band.lo / scale, band.hi / scale) for band in bands],
            limits=[([b.lo / scale, b.hi / scale], [y, y]) for b, y in limits],
            start=[_outline(start.f / scale, y) for y in start.y],
            now=[_outline(now.f / scale, y) for y in now.y],
            own_load=load is not None,
        )


def find_panels(circuit: BaseCircuit, specification: Specification) -> list[Panel]:
    """Return a panel for each response, and for each group of bands far from the others."""
    return [Panel(each) for group in shown_responses(circuit, specification) for each in group]


def smith_curves(circuit: BaseCircuit, specification: Specification) -> list[Curve]:
    """Return the reflection's real and imaginary parts, over each pass band in each state."""
    curves = []
    for lo, hi in specification.pass_bands:
        f = sweep_around(circuit, [Band(lo, hi)])
        f = thinned(f[(f >= lo) & (f <= hi)], 2 * RUNS)
        for rho in circuit.reflection(f).reshape(-1, f.size).round(4):
            curves.append((rho.real.tolist(), rho.imag.tolist()))
    return curves


def _ticks(lo: float, hi: float) -> list[float]:
    """Return round numbers, of which the first and the last enclose `lo` to `hi`."""
    ticks = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(lo, hi)
    return [float(f"{tick:z.9g}") for tick in ticks]


def _outline(x: Floats, y: Floats) -> Curve:
    """Thin a curve to what a screen can show, and keep every peak and notch."""
    size = -(-x.size // RUNS)
    runs = np.pad(y, (0, -y.size % size), mode="edge").reshape(-1, size)
    extremes = np.array([runs.argmin(axis=1), runs.argmax(axis=1)]) + size * np.arange(len(runs))
    kept = np.unique([0, *extremes.ravel(), x.size - 1])
    return x[kept].round(9).tolist(), y[kept].round(4).tolist()
