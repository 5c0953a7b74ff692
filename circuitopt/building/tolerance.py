"""What tolerances do to a design: the worst corner, the yield, and the parts that matter."""

import dataclasses
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.building.monte_carlo import clopper_pearson, count_passes
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.deviation import BOARD_QUANTITIES, as_made
from circuitopt.circuit.elements.dependent import PARAMETER
from circuitopt.circuit.elements.microstrip import Strip
from circuitopt.circuit.netlist import Use
from circuitopt.circuit.variables import Var
from circuitopt.errors import require_count, require_positive
from circuitopt.files.atomic import PICTURES, checked_target
from circuitopt.minimax import Status
from circuitopt.results.design import Design, require_design
from circuitopt.results.figures import format_match
from circuitopt.results.performance import Performance
from circuitopt.results.pictures import Scale
from circuitopt.solving.corners import EXHAUSTIVE, worst_peaks
from circuitopt.solving.peaks import find_peaks
from circuitopt.specs.tolerances import (
    ToleranceLike,
    format_spread,
    parse_tolerance,
    require_spread,
    spreads,
)
from circuitopt.tables import Displayable, Table
from circuitopt.units import loss_db, loss_magnitude

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_SAMPLES = 10_000_000
_BOARD = {quantity.name: quantity for quantity in BOARD_QUANTITIES}


class Sensitivity(NamedTuple):
    """How much one variable matters.

    Attributes
    ----------
    name : str
        Where it stands, such as ``"2 SeriesL value"``; elements count from 1 at the source.
    tolerance : float
        Its relative tolerance; for the etching, in m.
    rise : float
        How much the worst |rho| rises with this variable alone at the worse end of its tolerance.
        For a `Circuit` with goals alone, it is how many dB their least margin falls.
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
    corner : Cascade or Circuit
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
    design : Design
        The design that was analysed.
    """

    worst: float
    corner: BaseCircuit
    exhaustive: bool
    yield_: float | None
    yield_interval: tuple[float, float] | None
    samples: int
    sensitivities: tuple[Sensitivity, ...]
    design: Design = field(kw_only=True)
    _circuit: BaseCircuit = field(kw_only=True)
    _spreads: Floats = field(kw_only=True)
    _limit: float | None = field(kw_only=True)

    def plot(self, ax: "Axes | None" = None, *, scale: Scale | None = None) -> "Axes":
        """Draw each response's envelope and nominal curve, and the worst corner's |rho|.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, a new figure.
        scale : {"linear", "db", "vswr"}, optional
            As for `Design.plot`.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from circuitopt.building.envelope import plot_envelope

        circuits = self._circuit, self.corner
        return plot_envelope(ax, self.design, *circuits, self._spreads, self._limit, scale)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write `plot`'s picture, or the design's page with these tolerances, whole or not at all.

        Parameters
        ----------
        path : str or path
            Ending in ``.png``, ``.svg``, ``.pdf`` or ``.html``.

        Returns
        -------
        pathlib.Path
            The file.
        """
        from circuitopt.plots.figures import save_picture

        target = checked_target(path, (*PICTURES, ".html"))
        if target.suffix.lower() == ".html":
            return self.design.save(target, spread=self)
        save_picture(self.plot, target)
        return target

    @cached_property
    def margins(self) -> tuple[float, ...]:
        """Each goal's margin in dB, at the corner that is worst for it."""
        return tuple(loss_db(max(errors)) for errors in self._goal_errors)

    @cached_property
    def _goal_errors(self) -> list[list[float]]:
        return [
            [worst_peaks(self._circuit, each, self._spreads).errors[0] for each in goal.criteria]
            for goal in self.design.goals
        ]

    def _blocks(self) -> list[str | Table]:
        found = "" if self.exhaustive else " found (too many to try them all)"
        lines = [
            f"Nominal worst |rho|: {format_match(self.design.worst)}",
            f"Worst corner{found}: {format_match(self.worst)}",
        ]
        if self.yield_ is not None and self.yield_interval is not None:
            limit = "the goals" if self._limit is None else f"{self._limit:g} dB return loss"
            low, high = self.yield_interval
            lines.append(
                f"Yield for {limit}: {100 * self.yield_:.2f} % of {self.samples:,} samples "
                f"(95 % confidence: {100 * low:.2f} to {100 * high:.2f} %)"
            )
        in_words = {
            _name(self._circuit, at): _in_words(self._circuit, at, self.design.specification.centre)
            for at in self._circuit.netlist.uses.values()
        }
        rows = [
            (
                *in_words.get(s.name, ("board", s.name)),
                f"+-{format_spread(_BOARD.get(s.name), s.tolerance)}",
                f"{s.rise:+.4f}",
            )
            for s in self.sensitivities
        ]
        nominal = Performance(
            self._circuit, dataclasses.replace(self.design.specification, tolerance=None)
        )
        goals = [
            (str(goal), own, goal.margin_in_words(errors))
            for goal, own, errors in zip(
                self.design.goals, nominal.margins_in_words(), self._goal_errors, strict=True
            )
        ]
        effect = (
            "fall of least margin, dB" if _goes_by_margin(self.design) else "rise of worst |rho|"
        )
        return [
            "\n".join(lines),
            *[Table(("goal", "margin", "at the worst corner"), goals)] * bool(goals),
            Table(("name", "variable", "tolerance", effect), rows),
        ]


def analyze_tolerance(
    design: Design,
    tolerance: ToleranceLike | None = None,
    *,
    return_loss: float | None = None,
    samples: int = 10_000,
    seed: int = 0,
    progress: bool = True,
) -> Spread:
    """Find a design's worst corner, its yield, and which of its variables matter most.

    Every `Var` varies, stock parts included; plain numbers do not, unless the design comes from
    `evaluate`, directly or by way of a board. Tied values vary together.

    Parameters
    ----------
    design : Design
        It is not changed.
    tolerance : float or dict, optional
        A fraction for all variables, or one for each kind, such as ``{"L": 0.05, "C": 0.02}``.
        The kinds are "L", "C", "R", "z0", "degrees", "width", "length" and "ratio". For a kind
        left out, a library part has its own tolerance, and anything else is exact. A board has
        three more, which move all its strips together: "height", "er", and "etch", which is by how
        many metres every strip may be narrower or wider, with any coplanar gap wider or narrower.
    return_loss : float, optional
        The least return loss, in dB, with which a sample passes. By default a sample must meet
        the design's goals; if it has none, there is no yield.
    samples : int
        How many circuits to draw, each value uniformly and independently within its tolerance.
    seed : int
        The same seed gives the same yield.
    progress : bool
        Whether a long run shows a progress bar, on standard error.

    Returns
    -------
    Spread

    Examples
    --------
    >>> import circuitopt as co
    >>> design = co.design_transformer(50, 25, "2-3 GHz", sections=1)
    >>> spread = co.analyze_tolerance(design, 0.05, return_loss=18, samples=1000)
    >>> print(f"{design.worst:.3f} nominal, {spread.worst:.3f} at the worst corner")
    0.109 nominal, 0.119 at the worst corner
    """
    circuit, specification = require_design(design).circuit, design.specification
    if design.provenance.from_evaluation or design.result.status is Status.EVALUATED:
        circuit = circuit.with_numbers_pinned()
    table = {} if tolerance is None else parse_tolerance(tolerance)
    require_spread(circuit, table)
    samples = require_count("samples", samples, most=MAX_SAMPLES)
    random = np.random.default_rng(require_count("seed", seed, least=0))
    spread, reflection = spreads(circuit, table), specification.reflection
    limits = [criterion for goal in specification.goals for criterion in goal.criteria]
    if return_loss is not None:
        limit = loss_magnitude(require_positive("return_loss, in dB,", return_loss))
        limits = [dataclasses.replace(reflection, limit=limit)]

    peaks = worst_peaks(circuit, reflection, spread)
    passed = count_passes(circuit, limits, spread, samples, random, progress) if limits else None
    return Spread(
        worst=float(peaks.errors[0]),
        corner=_at_corner(circuit, peaks.factors[:, 0]),
        exhaustive=bool(np.count_nonzero(spread) <= EXHAUSTIVE),
        yield_=None if passed is None else passed / samples,
        yield_interval=None if passed is None else clopper_pearson(passed, samples),
        samples=samples if limits else 0,
        sensitivities=_sensitivities(circuit, design, spread),
        design=design,
        _circuit=circuit,
        _spreads=spread,
        _limit=return_loss,
    )


def _at_corner(circuit: BaseCircuit, factors: Floats) -> BaseCircuit:
    own, board = np.split(factors, [len(circuit.variables)])
    moved = zip(circuit.netlist.uses.items(), own, strict=True)
    circuit = circuit.with_variables(
        {var: Var(min(var.value * factor, at[0].quantity.most)) for (var, at), factor in moved}
    )
    if not board.size:
        return circuit

    def made(strip: Strip) -> Strip:
        width = float(strip.width) - float(board[0] - 1)
        return dataclasses.replace(strip, width=width, substrate=as_made(strip.substrate, board))

    elements = [made(each) if isinstance(each, Strip) else each for each in circuit.elements]
    if isinstance(circuit, Cascade) and circuit.junctions and circuit.junctions.substrate:
        substrate = as_made(circuit.junctions.substrate, board)
        return circuit.on_board(
            elements, dataclasses.replace(circuit.junctions, substrate=substrate)
        )
    return circuit.with_elements(elements)


def _goes_by_margin(design: Design) -> bool:
    """Whether the reflection at port 1 says too little of a design to rank its variables by."""
    return not isinstance(design.circuit, Cascade) and not design.specification.has_band


def _sensitivities(circuit: BaseCircuit, design: Design, spread: Floats) -> tuple[Sensitivity, ...]:
    def worst(corners: Floats | None) -> float:
        if not _goes_by_margin(design):
            return float(find_peaks(circuit, design.specification.reflection, corners).errors[0])
        limits = [criterion for goal in design.goals for criterion in goal.criteria]
        return -loss_db(max(find_peaks(circuit, each, corners).errors[0] for each in limits))

    found, nominal = [], worst(None)
    names = [*(_name(circuit, at) for at in circuit.netlist.uses.values()), *_BOARD]
    for i, name in enumerate(names[: spread.size]):
        if spread[i]:
            ends = np.ones((spread.size, 2))
            ends[i] = 1 - spread[i], 1 + spread[i]
            found.append(Sensitivity(name, float(spread[i]), worst(ends) - nominal))
    return tuple(sorted(found, key=lambda sensitivity: -sensitivity.rise))


def _in_words(circuit: BaseCircuit, places: Sequence[Use], f: float) -> tuple[str, str]:
    """Return a variable's designators, and what it is: "shunt 1 pF", or "length of the line"."""
    names = ", ".join(dict.fromkeys(_designator(circuit, place) for place in places))
    first = places[0]
    element = circuit.elements[first.position]
    if first.quantity is PARAMETER:
        return names, f"parameter {first.parameter.strip('{}')}"
    if len(element.parameters) > 1:
        return names, f"{first.quantity.name} of the {element.noun}"
    return names, element.in_words(f) if isinstance(circuit, Cascade) else element.describe(f).value


def _designator(circuit: BaseCircuit, place: Use) -> str:
    """Return the name of the component that has the value: of a trap, the L or the C."""
    element, name = circuit.elements[place.position], circuit.designators[place.position]
    if len(element.components) == 1:
        return name
    return name.split()[list(element.parameters).index(place.parameter)]


def _name(circuit: BaseCircuit, places: Sequence[Use]) -> str:
    numbers = ", ".join(str(place.position + 1) for place in places)
    return f"{numbers} {type(circuit.elements[places[0].position]).__name__} {places[0].parameter}"
