"""What tolerances do to a design: the worst corner, the yield, and the parts that matter."""

import dataclasses
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.special import betaincinv

from circuitopt.arrays import Floats
from circuitopt.circuit.cascade import (
    Cascade,
    evaluator,
    nominal_values,
    terminations,
    uses,
    with_variables,
)
from circuitopt.circuit.variables import Var
from circuitopt.design.corners import EXHAUSTIVE, batches, worst_peaks
from circuitopt.design.criteria import Criterion
from circuitopt.design.design import Design, require_design
from circuitopt.design.display import display_grid
from circuitopt.design.goals import goal_criteria
from circuitopt.design.peaks import find_peaks, resolved_grid
from circuitopt.design.sampling import thinned
from circuitopt.design.specification import ToleranceLike, parse_tolerance, require_spread, spreads
from circuitopt.errors import require_count, require_positive
from circuitopt.files.atomic import PICTURES, checked_target, write_atomically
from circuitopt.tables import Displayable, Table
from circuitopt.units import loss_db

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_SAMPLES = 10_000_000
CONFIDENCE = 0.95
#: The plotted envelope is that of this many samples and the worst corner.
ENVELOPE_SAMPLES = 500


class Sensitivity(NamedTuple):
    """How much one variable matters.

    Attributes
    ----------
    name : str
        Where it stands, such as ``"2 SeriesL value"``; elements count from 1 at the source.
    tolerance : float
        Its relative tolerance.
    rise : float
        How much the worst |rho| rises with this variable alone at the worse end of its tolerance.
    """

    name: str
    tolerance: float
    rise: float


@dataclass(frozen=True, eq=False, repr=False)
class Spread(Displayable):
    """The result of `analyze_tolerance`. It prints as a table.

    Attributes
    ----------
    worst : float
        The worst |rho| over the bands and the corners of the tolerance box.
    corner : Cascade
        The circuit at that corner.
    exhaustive : bool
        Whether every corner was tried. If not, `worst` is the worst found, a lower bound.
    yield_ : float or None
        The fraction of samples that pass; None if there was no limit to pass.
    yield_interval : (float, float) or None
        Its 95 % confidence interval, by Clopper and Pearson's method.
    samples : int
        How many random circuits were drawn for the yield.
    sensitivities : tuple of Sensitivity
        The variables, the most important first.
    """

    worst: float
    corner: Cascade
    exhaustive: bool
    yield_: float | None
    yield_interval: tuple[float, float] | None
    samples: int
    sensitivities: tuple[Sensitivity, ...]
    _design: Design = field(kw_only=True)
    _spreads: Floats = field(kw_only=True)
    _limit: float | None = field(kw_only=True)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the envelope of |rho| against frequency, the nominal curve and the worst corner.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from circuitopt.plots.response import plot_envelope

        circuit, specification = self._design.circuit, self._design._specification
        f = display_grid(circuit, specification)
        prepared, random = evaluator(circuit, f), np.random.default_rng(0)
        nominal, corner = np.abs(circuit.reflection(f)), np.abs(self.corner.reflection(f))
        low, high = np.minimum(nominal, corner), np.maximum(nominal, corner)
        for batch in batches(ENVELOPE_SAMPLES, f.size):
            rho = np.abs(prepared.sweep(_draw(circuit, self._spreads, batch, random)).reflection)
            low, high = np.minimum(low, rho.min(axis=0)), np.maximum(high, rho.max(axis=0))
        bands = specification.pass_bands
        return plot_envelope(ax, f, nominal, corner, (low, high), bands, self._limit)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write `plot`'s picture, whole or not at all.

        Parameters
        ----------
        path : str or path
            Ending in ``.png``, ``.svg`` or ``.pdf``.

        Returns
        -------
        pathlib.Path
            The file.
        """
        from circuitopt.plots.figures import rendered

        target = checked_target(path, PICTURES)
        write_atomically(target, rendered(self.plot, target.suffix.lower()))
        return target

    def _blocks(self) -> list[str | Table]:
        found = "" if self.exhaustive else " found (too many to try them all)"
        lines = [
            f"Nominal worst |rho|: {self._design.worst:.5g} ({self._design.return_loss:.2f} dB)",
            f"Worst corner{found}: {self.worst:.5g} ({loss_db(self.worst):.2f} dB)",
        ]
        if self.yield_ is not None and self.yield_interval is not None:
            limit = "the goals" if self._limit is None else f"{self._limit:g} dB return loss"
            low, high = self.yield_interval
            lines.append(
                f"Yield for {limit}: {100 * self.yield_:.2f} % of {self.samples:,} samples "
                f"(95 % confidence: {100 * low:.2f} to {100 * high:.2f} %)"
            )
        rows = [
            (s.name, f"+-{100 * s.tolerance:g} %", f"{s.rise:+.4f}") for s in self.sensitivities
        ]
        return ["\n".join(lines), Table(("variable", "tolerance", "rise of worst |rho|"), rows)]


def analyze_tolerance(
    design: Design,
    tolerance: ToleranceLike,
    *,
    return_loss: float | None = None,
    samples: int = 10_000,
    seed: int = 0,
) -> Spread:
    """Find a design's worst corner, its yield, and which of its variables matter most.

    Every `Var` varies, stock parts included; plain numbers do not. Tied values vary together.

    Parameters
    ----------
    design : Design
        It is not changed.
    tolerance : float or dict
        A fraction for all variables, or one for each kind, such as ``{"L": 0.05, "C": 0.02}``.
        The kinds are "L", "C", "R", "z0", "degrees", "width" and "length"; one left out is exact.
    return_loss : float, optional
        The least return loss, in dB, with which a sample passes. By default a sample must meet
        the design's goals; if it has none, there is no yield.
    samples : int
        How many circuits to draw, each value uniformly and independently within its tolerance.
    seed : int
        The same seed gives the same yield.

    Returns
    -------
    Spread
    """
    circuit, specification = require_design(design).circuit, design._specification
    table = parse_tolerance(tolerance)
    require_spread(circuit, table)
    samples = require_count("samples", samples, most=MAX_SAMPLES)
    random = np.random.default_rng(require_count("seed", seed, least=0))
    spread, reflection = spreads(circuit, table), specification.reflection
    limits = [criterion for goal in specification.goals for criterion in goal_criteria(goal)]
    if return_loss is not None:
        limit = 10 ** (-require_positive("return_loss, in dB,", return_loss) / 20)
        limits = [dataclasses.replace(reflection, limit=limit)]

    peaks = worst_peaks(circuit, reflection, spread)
    moved = zip(circuit.variables, peaks.factors[:, 0], strict=True)
    passed = _count_passes(circuit, limits, spread, samples, random) if limits else None
    return Spread(
        worst=float(peaks.errors[0]),
        corner=with_variables(circuit, {var: Var(var.value * factor) for var, factor in moved}),
        exhaustive=bool(np.count_nonzero(spread) <= EXHAUSTIVE),
        yield_=None if passed is None else passed / samples,
        yield_interval=None if passed is None else _clopper_pearson(passed, samples),
        samples=samples if limits else 0,
        sensitivities=_sensitivities(design, spread),
        _design=design,
        _spreads=spread,
        _limit=return_loss,
    )


def _draw(circuit: Cascade, spread: Floats, batch: slice, random: np.random.Generator) -> Floats:
    """Draw a batch of circuits' values, in the shape that the evaluator takes."""
    offsets = random.uniform(-1, 1, (batch.stop - batch.start, spread.size))
    return (nominal_values(circuit) * (1 + spread * offsets)).T[:, :, None]


def _count_passes(
    circuit: Cascade,
    limits: Sequence[Criterion],
    spread: Floats,
    samples: int,
    random: np.random.Generator,
) -> int:
    prepared_all = [evaluator(circuit, _test_frequencies(circuit, limit)) for limit in limits]
    passed = 0
    for batch in batches(samples, max(prepared.f.size for prepared in prepared_all)):
        values = _draw(circuit, spread, batch, random)
        pairs = zip(limits, prepared_all, strict=True)
        errors = [limit.errors(prepared.sweep(values)).max(axis=1) for limit, prepared in pairs]
        passed += int(np.count_nonzero(np.max(errors, axis=0) <= 1 + 1e-12))
    return passed


def _test_frequencies(circuit: Cascade, limit: Criterion) -> Floats:
    """Return the frequencies at which samples are tested: a fine grid and the nominal peaks."""
    grids = [resolved_grid(circuit, band) for band in limit.bands]
    if any(end.is_function for end in terminations(circuit)):
        grids = [thinned(grid, 500) for grid in grids]
    return np.unique(np.concatenate([limit.samples, *grids, find_peaks(circuit, limit).f]))


def _clopper_pearson(passed: int, samples: int) -> tuple[float, float]:
    tail, failed = (1 - CONFIDENCE) / 2, samples - passed
    low = betaincinv(passed, failed + 1, tail) if passed else 0.0
    high = betaincinv(passed + 1, failed, 1 - tail) if failed else 1.0
    return float(low), float(high)


def _sensitivities(design: Design, spread: Floats) -> tuple[Sensitivity, ...]:
    circuit, found = design.circuit, []
    for i, places in enumerate(uses(circuit).values()):
        if spread[i]:
            ends = np.ones((spread.size, 2))
            ends[i] = 1 - spread[i], 1 + spread[i]
            worst = find_peaks(circuit, design._specification.reflection, ends).errors[0]
            numbers = ", ".join(str(place.position + 1) for place in places)
            kind = type(circuit.elements[places[0].position]).__name__
            name = f"{numbers} {kind} {places[0].parameter}"
            found.append(Sensitivity(name, float(spread[i]), float(worst - design.worst)))
    return tuple(sorted(found, key=lambda sensitivity: -sensitivity.rise))
