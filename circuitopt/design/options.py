"""The options that every topology search takes: what it builds with, and how hard it looks."""

import functools
import inspect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ParamSpec, TypedDict, TypeVar

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.board.synthesis import Board
from circuitopt.circuit.elements.lines import IdealLine
from circuitopt.circuit.junctions import VIA_DIAMETER
from circuitopt.design.materials import Materials, PartsLike, QLike, parse_q
from circuitopt.design.ranges import DEGREES
from circuitopt.errors import InputError, require_count, require_positive, require_range
from circuitopt.media.medium import MIN_WIDTH, Medium, require_medium
from circuitopt.media.substrate import Substrate
from circuitopt.parts.library import as_library
from circuitopt.search.choices import parse_kinds
from circuitopt.search.job import Job
from circuitopt.search.library.slots import Mounting
from circuitopt.search.rules import Rules
from circuitopt.specs.specification import Specification
from circuitopt.specs.tolerances import ToleranceLike, parse_tolerance

MAX_COUNT, MAX_EFFORT = 100, 30

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class SearchOptions(TypedDict, total=False):
    """The keywords of `parse_options`, for type checkers."""

    board: Substrate | None
    medium: Medium | None
    min_width: float
    via_diameter: float
    feed_widths: tuple[float, float] | None
    parts: PartsLike | None
    q: QLike | None
    via_inductance: float
    pad_capacitance: float
    reactance_range: Sequence[float] | None
    z0_range: Sequence[float] | None
    degrees_range: Sequence[float]
    tolerance: ToleranceLike | None
    count: int | None
    effort: float
    progress: bool


@dataclass(frozen=True)
class Options:
    """The options, once they are checked."""

    materials: Materials
    tolerance: dict[str, float] | None
    count: int | None
    effort: float
    progress: bool

    def job(self, bare: BaseCircuit, specification: Specification, rules: Rules, most: int) -> Job:
        """Return the job of finding networks of up to `most` parts."""
        if self.tolerance is not None:
            self.materials.require_tolerance(self.tolerance, rules.fixed)
            specification = replace(specification, tolerance=self.tolerance)
        lossy = self.materials.are_lossy(specification.centre)
        return Job(bare, specification, rules, most, self.effort, self.progress, lossy)


def parse_options(
    lumped: str = "lumped",
    /,
    *,
    board: Substrate | None = None,
    medium: Medium | None = None,
    min_width: float = MIN_WIDTH,
    via_diameter: float = VIA_DIAMETER,
    feed_widths: tuple[float, float] | None = None,
    parts: PartsLike | None = None,
    q: QLike | None = None,
    via_inductance: float = 0.0,
    pad_capacitance: float = 0.0,
    reactance_range: Sequence[float] | None = None,
    z0_range: Sequence[float] | None = None,
    degrees_range: Sequence[float] = DEGREES,
    tolerance: ToleranceLike | None = None,
    count: int | None = None,
    effort: float = 1.0,
    progress: bool = True,
) -> Options:
    """Check the options, and refuse any with no effect. Off a board, the parts default to `lumped`.

    Other Parameters
    ----------------
    board : Substrate, optional
        Make the lines strips, and rank by what the board delivers, with its loss and its
        junctions. The parts are then lines and stubs by default; with a library, both.
    medium : Medium, optional
        In place of a board: make the lines of a `Cable`, a `Coax` or any other medium, with its
        dispersion and loss but no junctions. The parts are then lines and stubs by default.
    min_width, via_diameter, feed_widths : optional
        For the board, in m, as in `to_board`. `min_width` also holds for a `Substrate` as `medium`.
    parts : {"lumped", "lines", "all", "traps"}, a list of element classes, or a Library
        Series and shunt L and C; lines with open and shorted stubs; both; or L, C and LC traps.
        With a library, or a list of its parts, the search is exact up to four parts.
    q : float or dict, optional
        The quality factor of every L and C, or of each kind, as in ``{"L": 40, "C": 300}``.
    via_inductance, pad_capacitance : float
        With a library: the via under each shunt part, in H, and each pad on the line, in F.
    reactance_range : (float, float), optional
        The size of an L's or C's reactance, in ohms; by default 0.01 to 100 times the source
        resistance. All ranges hold at the frequency midway between the outermost band edges.
    z0_range, degrees_range : (float, float)
        The lines' impedances in ohms, and their electrical lengths in degrees. The impedances are
        20 to 120 ohm by default, or a medium's own if it has none of those.
    tolerance : float or dict, optional
        Optimise and rank by the worst corner, and hold the goals there. One fraction for all
        values, or one for each kind, as in ``{"L": 0.05, "C": 0.02}``. For a kind that is left out,
        a library part has its own tolerance, so ``{}`` is each part's own.
    count : int, optional
        How many designs to return, besides the best for each number of parts. By default 10, or
        every perfect match at one frequency. It does not change which design is first.
    effort : float
        Multiplies the number of starts.
    progress : bool
        Whether a long search shows a progress bar, on standard error.
    """
    given = list(parts) if isinstance(parts, Iterator) else parts
    library = as_library(given)
    mounting = Mounting(via_inductance=via_inductance, pad_capacitance=pad_capacitance)
    making = {"min_width": min_width, "via_diameter": via_diameter}
    if (library is None or board is not None) and mounting != Mounting():
        raise InputError(
            "via_inductance and pad_capacitance are for library parts, such as "
            'parts=typical_parts("0402"), and a board has vias and pads of its own'
        )
    if library is not None and (q is not None or reactance_range is not None):
        raise InputError(
            "q= and reactance_range= are for ideal parts, and a library's have their own "
            "losses and values; leave them out"
        )
    default = lumped if board is None and medium is None else "lines"
    materials = Materials(
        parse_kinds("all" if library is not None else default if given is None else given),
        library,
        mounting,
        None if board is None else Board(board, **making, feed_widths=feed_widths),
        None if medium is None else require_medium(medium),
        min_width,
        parse_q(q),
        None if reactance_range is None else require_range("reactance_range", reactance_range),
        None if z0_range is None else require_range("z0_range", z0_range),
        require_range("degrees_range", degrees_range),
    )
    if medium is not None:
        _require_lines(materials)
    if require_positive("effort", effort) > MAX_EFFORT:
        raise InputError(f"effort must be at most {MAX_EFFORT}, not {effort}")
    count = None if count is None else require_count("count", count, most=MAX_COUNT)
    spread = None if tolerance is None else parse_tolerance(tolerance)
    return Options(materials, spread, count, effort, progress)


def _require_lines(materials: Materials) -> None:
    """Raise an error, unless the search has ideal lines to make of its medium."""
    if materials.board is not None or materials.library is not None:
        raise InputError(
            "medium= is for lines without junctions, alone or among ideal parts; for strips with "
            "their junctions or with library parts, give only board="
        )
    if not any(issubclass(kind, IdealLine) for kind in materials.kinds):
        raise InputError('medium= is what lines are made of; give parts="lines" or parts="all"')


def takes_search_options(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Spell out a function's ``**options`` in its signature, its docstring and its errors."""
    signature, shared = inspect.signature(function), inspect.signature(parse_options)
    *own, _ = signature.parameters.values()
    _, *keywords = shared.parameters.values()
    spelt_out = signature.replace(parameters=[*own, *keywords])

    @functools.wraps(function)
    def checked(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        for name in sorted(kwargs.keys() - spelt_out.parameters.keys()):
            raise TypeError(f"{function.__name__}() got an unexpected keyword argument {name!r}")
        return function(*args, **kwargs)

    vars(checked)["__signature__"] = spelt_out
    text, section = (inspect.getdoc(each) or "" for each in (function, parse_options))
    checked.__doc__ = text.replace("\nReturns\n", section.partition("\n")[2] + "\n\nReturns\n")
    return checked
