"""The designs that a topology search returns."""

import copy
import dataclasses
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, overload

from circuitopt.errors import InputError
from circuitopt.files.atomic import PICTURES, checked_target
from circuitopt.results.design import Design
from circuitopt.results.performance import Performance
from circuitopt.results.provenance import Origin
from circuitopt.results.ranking_report import ranking_blocks
from circuitopt.results.report import (
    heading,
)
from circuitopt.tables import Displayable, Table
from circuitopt.units import loss_db

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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

        first = self._first()
        limit, by_gain = first.quick_limit, first.specification.objective.counts_loss

        def height(figures: Performance) -> float:
            return loss_db(figures.worst_gain) / 2 if by_gain else figures.worst

        entries = [
            Entry(design.component_count, height(design.after), design.met) for design in self
        ]
        floor = None if limit is None else loss_db(limit.gain) / 2 if by_gain else limit.worst
        title = heading(first.circuit, first.specification)
        return plot_ranking(ax, entries, height(first.before), floor, title, in_db=by_gain)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write `plot`'s picture, or the first design's page with these runners-up.

        Parameters
        ----------
        path : str or path
            Ending in ``.png``, ``.svg``, ``.pdf`` or ``.html``. It is written whole or not at all.

        Returns
        -------
        pathlib.Path
            The file.
        """
        from circuitopt.plots.figures import save_picture

        target = checked_target(path, (*PICTURES, ".html"))
        if target.suffix.lower() == ".html":
            return linked(self)._first().save(target)
        save_picture(self.plot, target)
        return target

    def _first(self) -> Design:
        if not self._designs:
            raise InputError("this ranking has no designs to draw; take a wider slice of it")
        return self[0]

    def _blocks(self) -> list[str | Table]:
        return ranking_blocks(self._designs, self.remarks)


def linked(ranking: Ranking) -> Ranking:
    """Return the ranking with designs that remember it, so that a page can show the runners-up."""
    designs = list(map(copy.copy, ranking))  # the copies share the figures worked out so far
    for rank, design in enumerate(designs, start=1):
        origin = Origin(ranking, rank, design.circuit) if len(ranking) > 1 else None
        design.provenance = dataclasses.replace(design.provenance, origin=origin)
    return Ranking(designs, remarks=ranking.remarks)
