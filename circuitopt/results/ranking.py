"""The designs that a topology search returns."""

import dataclasses
import functools
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, overload

from circuitopt.circuit.nodal.circuit import Circuit
from circuitopt.errors import InputError
from circuitopt.files.atomic import PICTURES, checked_target
from circuitopt.results.design import Design
from circuitopt.results.performance import Performance
from circuitopt.results.realism import PACKAGE
from circuitopt.results.report import (
    format_gain,
    format_loss,
    format_reflection,
    heading,
    misses,
    tolerance_in_words,
)
from circuitopt.solving import bandwidth
from circuitopt.solving.peaks import highest
from circuitopt.specs.goals import Balance, Rating
from circuitopt.specs.measure import Amount
from circuitopt.tables import Displayable, Table
from circuitopt.units import format_si, loss_db

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: A design's own table shows every state of the load; a ranking has room for this many.
MOST_STATES_SHOWN = 4
#: With typical parts, the first design is a bad choice if another delivers this many dB more.
BAD_CHOICE = 0.3


class Ranking(Displayable, Sequence[Design]):
    """A sequence of designs, best first, that prints as a table.

    Attributes
    ----------
    remarks : tuple of str
        What the search has to say of its answer, such as whether it is exact.
    """

    def __init__(self, designs: Iterable[Design], *, remarks: Iterable[str] = ()) -> None:
        self._designs, self.remarks = tuple(designs), tuple(remarks)

    def __len__(self) -> int:
        return len(self._designs)

    @overload
    def __getitem__(self, index: int) -> Design: ...
    @overload
    def __getitem__(self, index: slice) -> "Ranking": ...
    def __getitem__(self, index: int | slice) -> "Design | Ranking":
        if isinstance(index, slice):
            return Ranking(self._designs[index], remarks=self.remarks)
        return self._designs[index]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the best result against the number of parts, with the physical limit as its floor.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from circuitopt.plots.ranking import Entry, plot_ranking

        if not self._designs:
            raise InputError("this ranking has no designs to draw; take a wider slice of it")
        first, limit = self[0], self[0].quick_limit
        by_gain = first.specification.objective.counts_loss

        def height(figures: Performance) -> float:
            return loss_db(figures.worst_gain) / 2 if by_gain else figures.worst

        entries = [Entry(design.part_count, height(design.after), design.met) for design in self]
        floor = None if limit is None else loss_db(limit.gain) / 2 if by_gain else limit.worst
        title = heading(first.circuit, first.specification)
        return plot_ranking(ax, entries, height(first.before), floor, title, in_db=by_gain)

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
        from circuitopt.plots.figures import save_picture

        target = checked_target(path, PICTURES)
        save_picture(self.plot, target)
        return target

    def _blocks(self) -> list[str | Table]:
        if not self._designs:
            return ["No designs."]
        columns = dict(self._columns())
        rows = [
            (str(rank), *(cell(design) for cell in columns.values()))
            for rank, design in enumerate(self, start=1)
        ]
        paragraphs = "\n".join(self._introduction()), "\n".join(self._conclusions())
        return [paragraphs[0], Table(("rank", *columns), rows), *filter(None, paragraphs[1:])]

    def _introduction(self) -> Iterator[str]:
        first = self[0]
        yield heading(first.circuit, first.specification)
        yield from (f"Goal: {goal}" for goal in first.goals)
        yield from first.provenance.steps
        yield from filter(None, [first.circuit.netlist.arrangement.remark])
        if (tolerance := first.specification.tolerance) is not None:
            yield f"Ranked by the worst corner of {tolerance_in_words(tolerance)}."
        if isinstance(first.circuit, Circuit):
            yield f"The textbook lattice has a return loss of {format_loss(first.initial_worst)}."
        elif first.initial_worst or not first.goals:
            yield f"Without a network, the worst |rho| is {first.initial_worst:#.5g}."
        if (limit := first.quick_limit) is not None:
            yield (
                f"The physical limit, with endless lossless parts, is {limit.worst:#.4g} "
                f"({limit.return_loss:.2f} dB), or a gain of {format_gain(limit.gain)}"
                f"{' before the efficiency' if first.specification.efficiencies else ''}"
                f"{'' if limit.settled else '; it may be tighter, as design.limit can tell'}."
            )

    def _columns(self) -> Iterator[tuple[str, Callable[[Design], str]]]:
        specification = self[0].specification
        yield "parts", lambda design: str(design.part_count)
        yield "worst |rho|", lambda design: format_reflection(design.worst)
        yield "return loss", lambda design: format_loss(design.worst)
        if specification.objective.counts_loss:
            yield "worst gain", lambda design: format_gain(design.worst_gain)
        yield from self._balance_and_corners()
        if self[0].after.shows_noise:
            yield "noise figure", lambda design: f"{design.noise_figure:.3f} dB"
        if any(goal.is_stop_band for goal in specification.goals):
            yield "stop-band margin", _stop_band_margin
        if any(design.after.with_typical_parts for design in self):
            yield "typical gain", lambda design: format_gain(_typical_gain(design))
        for state in self[0].circuit.terminations.state_names[:MOST_STATES_SHOWN]:
            yield state, _return_loss_in(state)
        if specification.is_one_frequency:
            title = f"{bandwidth.RETURN_LOSS:g} dB bandwidth"
            yield title, lambda design: format_si(design.after.bandwidth, "Hz", 4)
        for rating in [goal for goal in specification.goals if isinstance(goal, Rating)][:1]:
            yield "greatest stress", functools.partial(_greatest_stress, rating)
        if not all(design.met for design in self):
            yield "goals", lambda design: "met" if design.met else "MISSED"
        if isinstance(self[0].circuit, Circuit):
            yield "parts, and their nodes", _branches
        else:
            yield "from source to load", _one_line

    def _balance_and_corners(self) -> Iterator[tuple[str, Callable[[Design], str]]]:
        specification = self[0].specification
        for goal in [goal for goal in specification.goals if isinstance(goal, Balance)][:1]:
            yield "balance", functools.partial(_balance, goal)
        if specification.tolerance is not None:
            yield "worst corner", lambda design: format_loss(design.after.worst_corner)
            if specification.objective.counts_loss:
                yield "corner's gain", lambda design: format_gain(design.after.worst_corner_gain)

    def _conclusions(self) -> Iterator[str]:
        first = self[0]
        if missed := misses(first.after):
            yield f"No network found meets every goal. The nearest misses {'; '.join(missed)}."
        yield from self._typical_parts()
        source = first.circuit.terminations.source.given
        if isinstance(source, complex) and not first.circuit.terminations.presents:
            yield (
                f"The source sees its conjugate, {source.conjugate():g} ohm. If {source:g} ohm is "
                "what a device is to see, as from load-pull, give it as present=."
            )
        yield from self.remarks

    def _typical_parts(self) -> Iterator[str]:
        if any(any(design.after.buying_remarks) for design in self):
            yield "* This value cannot be bought."
        if not any(design.after.with_typical_parts for design in self):
            return
        yield f"Typical gain: with typical {PACKAGE} parts, no maker's, of the same reactances."
        if self[0].worst_gain > 1:
            return
        losses = [loss_db(_typical_gain(design)) / 2 for design in self]
        best = losses.index(min(losses))
        cure = f'Search real parts with parts=typical_parts("{PACKAGE}").'
        if losses[0] > losses[best] + BAD_CHOICE:
            yield (
                f"Design 1 is a bad choice for the bench: it would lose {losses[0]:.1f} dB, where "
                f"design {best + 1} loses {losses[best]:.1f} dB. {cure}"
            )
        elif losses[0] > loss_db(self[0].worst_gain) / 2 + 2 * BAD_CHOICE:
            yield f"On the bench, design 1 would lose {losses[0]:.1f} dB. {cure}"


def _stop_band_margin(design: Design) -> str:
    pairs = zip(design.goals, design.margins, strict=True)
    return f"{min(margin for goal, margin in pairs if goal.is_stop_band):+z.2f} dB"


def _balance(goal: Balance, design: Design) -> str:
    worst = dataclasses.replace(goal.criteria[0], limit=1.0, power=1.0)
    return format_loss(highest(design.circuit, worst))


def _typical_gain(design: Design) -> float:
    return (design.after.with_typical_parts or design.after).worst_gain


def _greatest_stress(rating: Rating, design: Design) -> str:
    circuit = design.circuit
    return ", ".join(
        format_si(each.measure.value_at(highest(circuit, each), each.limit), each.measure.unit, 3)
        for each in rating.criteria
        if isinstance(each.measure, Amount)
    )


def _return_loss_in(state: str) -> Callable[[Design], str]:
    return lambda design: format_loss(design.after.states[state].worst)


def _branches(design: Design) -> str:
    circuit, cells = design.circuit, []
    assert isinstance(circuit, Circuit)
    for ((element,), ends), remark in zip(
        circuit.branches, design.after.buying_remarks, strict=True
    ):
        nodes = [*(end.plus for end in ends), "gnd"][:2]
        value = element.describe(design.specification.centre).value
        cells.append(f"{value}{'*' if remark else ''} {'-'.join(nodes)}")
    return ", ".join(cells)


def _one_line(design: Design) -> str:
    circuit, cells = design.circuit, []
    fitted = circuit.netlist.arrangement.pieces(circuit.elements, circuit.designators)
    for pieces, remark in zip(fitted, design.after.buying_remarks, strict=True):
        element = pieces[0].element
        is_pair = len(pieces) > 1 and pieces[1].element is element
        shown = element.describe(design.specification.centre)
        length = "" if shown.degrees is None else f" {shown.degrees:.2f} deg"
        if getattr(element, "medium", None):
            length += f" ({shown.size})"
        advice = f" ({remark.advice})" if remark and remark.advice else ""
        kind = f"{'2 x ' * is_pair}{type(element).__name__}"
        role = " to the supply" if len(pieces) > 1 and not is_pair else ""
        cells.append(f"{kind} {shown.value}{length}{'*' if remark else ''}{role}{advice}")
    for place in reversed(design.provenance.empty_places):
        cells.insert(place.position, f"({place.instruction})")
    return ", ".join(cells) or "no network"
