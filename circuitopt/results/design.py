"""The result of every design step, and the ways to see and keep it."""

import os
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from circuitopt import units
from circuitopt.arrays import Numbers
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import count_parts
from circuitopt.errors import InputError
from circuitopt.limit.matching import Limit, limit_of, quick_limit_of
from circuitopt.minimax import Result
from circuitopt.parts.part import Part
from circuitopt.results import pictures
from circuitopt.results.performance import Performance, holds
from circuitopt.results.pictures import Scale, SpreadLike
from circuitopt.results.presented import presented
from circuitopt.results.provenance import Provenance
from circuitopt.results.report import design_blocks, heading
from circuitopt.results.stress import Stresses
from circuitopt.solving.exchange import Solution
from circuitopt.specs.goals import Goal
from circuitopt.specs.objectives import MostDifferentialGain
from circuitopt.specs.specification import Specification
from circuitopt.tables import Displayable, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from circuitopt.results.saving import View
    from circuitopt.tuning.widget import Tuner


class Design(Displayable):
    """An optimised circuit, with what it was asked to do and how well it does it.

    Designs come from `optimize`, `evaluate`, `design_transformer`, `design_match`, the building
    steps and `read_design`. One prints as a table, and is never changed.
    """

    def __init__(
        self,
        circuit: BaseCircuit,
        initial: BaseCircuit,
        result: Result,
        specification: Specification,
        provenance: Provenance | None = None,
    ) -> None:
        self._result, self.specification = result, specification
        self.provenance = provenance or Provenance()
        self.before = Performance(initial, specification)
        known_worst = result.fun if specification.minimises_nominal_rho else None
        self.after = Performance(circuit, specification, known_worst)

    def continued(
        self,
        found: Solution,
        specification: Specification | None = None,
        provenance: Provenance | None = None,
    ) -> "Design":
        """Return the design that a later step has made of this one, with the same "before"."""
        return Design(
            found.circuit,
            self.initial,
            found.result,
            specification or self.specification,
            provenance or self.provenance,
        )

    @property
    def circuit(self) -> BaseCircuit:
        """The optimised circuit."""
        return self.after.circuit

    @property
    def initial(self) -> BaseCircuit:
        """The circuit "before": the first step's start, which for a match is the bare load."""
        return self.before.circuit

    @property
    def part_count(self) -> int:
        """The number of elements, less any that the footprint had fixed."""
        return len(self.circuit.elements) - self.provenance.fixed_elements

    @property
    def component_count(self) -> int:
        """The same with each trap as its two components, which is what a ranking calls parts."""
        fixed = self.initial.elements if self.provenance.fixed_elements else ()
        return count_parts(self.circuit.elements) - count_parts(fixed)

    @property
    def result(self) -> Result:
        """The engine's result, with `x` in the units and order of `circuit.variables`."""
        return self._result

    @property
    def bands(self) -> tuple[tuple[float, float], ...]:
        """Every band of the design or its goals, as (lo, hi) in Hz; for samples, their span."""
        return self.specification.all_bands

    @property
    def goals(self) -> tuple[Goal, ...]:
        """The goals, if there are any."""
        return self.specification.goals

    @property
    def objective(self) -> str:
        """What was made best: "reflection", "gain", or "goals" for their smallest margin."""
        return self.specification.objective.name

    @property
    def worst(self) -> float:
        """The true worst |rho| over the bands or samples. Goals' stop bands do not count.

        In a `Circuit` it is that of port 1, and `worst_gain` is from there to port 2.
        """
        return self.after.worst

    @property
    def initial_worst(self) -> float:
        """The same for `initial`."""
        return self.before.worst

    @property
    def return_loss(self) -> float:
        """The return loss of `worst`, in dB."""
        return units.loss_db(self.worst)

    @property
    def vswr(self) -> float:
        """The voltage standing wave ratio of `worst`."""
        return units.vswr(self.worst)

    @property
    def worst_gain(self) -> float:
        """The least transducer gain where `worst` is taken, as a power ratio."""
        return self.after.worst_gain

    @property
    def noise_figure(self) -> float:
        """The worst noise figure in dB: in the bands of any `NoiseFigure` goal, or the pass bands.

        It is an error if a block has gain and no noise data there.
        """
        return self.after.noise_figure

    @property
    def margins(self) -> tuple[float, ...]:
        """Each goal's margin in dB, negative if missed; at the worst corner if centred."""
        return self.after.margins

    @property
    def met(self) -> bool:
        """Whether every goal holds, and no port has a negative resistance that could oscillate."""
        return all(map(holds, self.margins)) and not self.after.may_oscillate

    @property
    def states(self) -> dict[str, float]:
        """The worst |rho| in each of the load's states, by name; empty for a plain load."""
        return {name: state.worst for name, state in self.after.states.items()}

    @cached_property
    def limit(self) -> Limit | None:
        """What no network could beat in the pass bands; None where that says nothing.

        That is for a plain resistance, one frequency or samples, and with an active block.
        """
        if self.specification.frequencies:
            return None
        return limit_of(self.circuit, self.specification.pass_bands)

    @cached_property
    def quick_limit(self) -> Limit | None:
        """The same, or with many bands or states a looser one that tables need not wait for."""
        if self.specification.frequencies:
            return None
        return quick_limit_of(self.circuit, self.specification.pass_bands)

    def stress(self, power: float) -> Stresses:
        """Find each part's voltage, current and heat: the worst over the pass bands and the states.

        Parameters
        ----------
        power : float
            What the source has available, in W.

        Returns
        -------
        sequence
            It prints as a table. From the source to the load, each row has a `designator`, the
            peak `volts`, the RMS `amps`, and the `watts` that the part dissipates.

        Examples
        --------
        >>> import circuitopt as co
        >>> design = co.evaluate(co.Cascade([co.SeriesR(100)], 50, 50), band=1e9)
        >>> [round(figure, 3) for figure in design.stress(power=100)[0][1:]]
        [100.0, 0.707, 50.0]
        """
        return Stresses(self.circuit, self.specification.reflection, power)

    def presented(self, frequencies: ArrayLike) -> Numbers:
        """Return the impedance that the device sees: the source, or the chip of a balun.

        Parameters
        ----------
        frequencies : array_like
            In Hz, such as the harmonics. The load must be known there, but the device need not.

        Returns
        -------
        ndarray
            In ohms, for each frequency. If the load has states, they are one more axis, the first.

        Examples
        --------
        >>> import circuitopt as co
        >>> design = co.design_match(50, "1 GHz", present=8 + 4j, dc="feed")[0]
        >>> print(design.presented([1e9]).round(6))
        [8.+4.j]
        """
        is_balun = self.specification.objective == MostDifferentialGain()
        if not (is_balun or isinstance(self.circuit, Cascade)):
            raise InputError("a Circuit has no one device; its s() gives each port's reflection")
        return presented(self.circuit, frequencies)

    def plot(self, ax: "Axes | None" = None, *, scale: Scale | None = None) -> "Axes":
        """Draw |rho| against frequency, before and after, with the bands and the goals' limits.

        Distant bands, the gain and the stability get panels of their own. For a `Circuit`, each
        goal's response is drawn against its limit.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, a new figure. Several panels divide its space.
        scale : {"linear", "db", "vswr"}, optional
            The reflection's scale: dB by default, but linear for a transformer of stepped lines.

        Returns
        -------
        matplotlib.axes.Axes
            The first panel.
        """
        return pictures.response(self, ax, scale)

    def plot_smith(
        self, ax: "Axes | None" = None, *, port: int = 1, path: bool | float | str = False
    ) -> "Axes":
        """Draw rho over the bands on a Smith chart, before and after; or the path from the load.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, a new figure.
        port : int, optional
            Whose reflection, counted from 1. Port 2 gives an amplifier's S22.
        path : bool, float or str, optional
            Draw how each part moves the impedance, on a grid of admittances too: at this
            frequency or, for True, in the middle of the first band.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import circuitopt as co
        >>> design = co.design_match(25 - 40j, "915 MHz")[0]
        >>> design.plot_smith(path=True).get_legend().get_texts()[1].get_text()
        'load: 25.0-40.0j Ω'
        """
        if path is False:
            return pictures.smith(self, ax, port)
        if port != 1:
            raise InputError("the path leads from the load to port 1; leave out port or path")
        return pictures.path(self, ax, None if path is True else path)

    def plot_schematic(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the circuit with its values.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return pictures.schematic(self, ax)

    def plot_layout(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the board to scale, with its dimensions in mm.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return pictures.layout(self, ax)

    def plot_convergence(self, ax: "Axes | None" = None) -> "Axes":
        """Draw how far each evaluation was from the final objective, marked by its stage.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return pictures.convergence(self, ax)

    def tune(self, *, library: Iterable[Part] | None = None) -> "Tuner[Design]":
        """Open a window in Jupyter, with a slider for each value. It needs the ``tune`` extra.

        Parameters
        ----------
        library : Library, optional
            The parts to step through; by default, those that the design was made from.

        Returns
        -------
        Tuner
            Its ``.design`` is the tuned `Design`. This one is not changed.
        """
        from circuitopt.results.tuning import start_tuning
        from circuitopt.tuning.widget import Tuner

        return Tuner(start_tuning(self, library), heading(self.circuit, self.specification))

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        frequencies: ArrayLike | None = None,
        view: "View" = "response",
        scale: Scale | None = None,
        spread: SpreadLike | None = None,
        transient: bool = False,
    ) -> Path:
        """Write a file, whole or not at all. The extension chooses the format.

        Parameters
        ----------
        path : str or path
            ``.json`` for everything, which `read_design` restores; ``.s2p``, ``.s3p`` and so on
            for the elements as a 50 ohm Touchstone network;
            ``.cir`` for a SPICE subcircuit; ``.csv`` for the response;
            ``.html`` for a page to send; ``.png``, ``.svg`` or ``.pdf`` for a picture; ``.dxf``
            or ``.kicad_mod`` for the network's copper; ``.kicad_pcb`` for a whole board; ``.gbr``
            for a fabricator's set of files, or ``.zip`` for that set in one archive.
        frequencies : array_like, optional
            For Touchstone and ``.csv``, in Hz; by default, the plot's sweep.
        view : str
            Which picture: "response", "smith", "path" or "s22" (see `plot_smith`), "schematic",
            "layout" or "convergence". "bom" makes a ``.csv`` the bill of materials, and
            "positions" the list of where its parts stand on the board.
        scale : {"linear", "db", "vswr"}, optional
            As for `plot`.
        spread : Spread, optional
            For ``.html``: what `analyze_tolerance` found for this design.
        transient : bool
            For ``.cir``: fit a board's circuit without negative values, as ``.tran`` needs.

        Returns
        -------
        pathlib.Path
            The file.
        """
        from circuitopt.results import saving

        return saving.save(self, path, saving.Options(frequencies, view, scale, spread, transient))

    def _figure_html(self) -> str:
        return pictures.circuit_svg(self)

    def _blocks(self) -> list[str | Table]:
        return design_blocks(self.before, self.after, self.result, self.provenance)


def read_design(path: str | os.PathLike[str]) -> Design:
    """Restore a design that was saved as JSON, with its load data.

    Parameters
    ----------
    path : str or path
        A file from `Design.save`.

    Returns
    -------
    Design

    Raises
    ------
    InputError
        If the file is damaged, or from a newer version of the format.

    Examples
    --------
    >>> import circuitopt as co
    >>> design = co.design_transformer(50, 25, "2-3 GHz", sections=1)
    >>> co.read_design(design.save("transformer.json")).worst == design.worst
    True
    """
    from circuitopt.results import archive

    return Design(*archive.from_json(Path(path)))


def require_design(design: object) -> Design:
    """Return `design`, or raise an error that says how to get one."""
    if not isinstance(design, Design):
        raise InputError(
            f"expected one Design, not a {type(design).__name__}; optimize a circuit first, or "
            "take one from a ranking, as in designs[0]"
        )
    return design
