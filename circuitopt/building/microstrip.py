"""Turning ideal lines and stubs into microstrip, with or without its junctions."""

import dataclasses
import warnings
from collections.abc import Iterable

from circuitopt.building.parts import PartChoice, redrawn
from circuitopt.circuit.board.synthesis import Board, as_strips
from circuitopt.circuit.board.validity import too_thick
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lines import IdealLine
from circuitopt.circuit.elements.microstrip import Strip
from circuitopt.circuit.elements.part_traps import PartTrap
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.circuit.junctions import VIA_DIAMETER
from circuitopt.circuit.variables import ANGLE, IMPEDANCE, LENGTH, WIDTH
from circuitopt.errors import InputError
from circuitopt.media.medium import MIN_WIDTH
from circuitopt.media.substrate import Substrate
from circuitopt.minimax import Status
from circuitopt.parts.library import as_library
from circuitopt.parts.part import Part
from circuitopt.results.board_report import board_caution
from circuitopt.results.design import Design, require_design
from circuitopt.results.provenance import Provenance
from circuitopt.search.mounting import mount
from circuitopt.solving.board import (
    SMALL_REFLECTION,
    require_cascade,
    require_drawable,
)
from circuitopt.solving.exchange import Solution, solve
from circuitopt.solving.waste import MAX_EXTRA_LOSS, solve_for_gain_instead
from circuitopt.specs.specification import Specification


def to_board(
    design: Design,
    substrate: Substrate,
    *,
    parts: Iterable[Part] | None = None,
    min_width: float = MIN_WIDTH,
    via_diameter: float = VIA_DIAMETER,
    feed_widths: tuple[float, float] | None = None,
) -> Design:
    """Turn a design into strips that can be made, and optimise them with their junctions.

    This is `to_microstrip` with steps, tees, open ends, vias and the pads of library parts. To
    keep the shapes apart it may narrow an impedance's range, lengthen a strip, or add a short
    line. The empty places of a footprint get pads, and a symmetric circuit stays symmetric. It
    warns if the result is outside the range of a model.

    Parameters
    ----------
    design : Design
        With at least one line, stub or part. It is not changed.
    substrate : Substrate
        The board.
    parts : Library, optional
        Each L and C becomes the part of it that does best with its pads and via. By default, parts
        from a search or from `snap` are chosen again from their own library.
    min_width : float
        The narrowest strip that can be made, in m.
    via_diameter : float
        Of the vias that ground shorted stubs and parts in shunt, in m.
    feed_widths : (float, float), optional
        Of the lines that lead to the source and to the load, in m. By default each is 50 ohm wide
        or, if its termination is a plain resistance that the board can make, as wide as that.

    Returns
    -------
    Design
        With the same bands or goals, and with `circuit.junctions`. A stub's length runs from the
        main line's centre to its open end, or to its via's centre.

    Raises
    ------
    InputError
        If the board cannot give an impedance that the design needs, or hold its shapes.

    Examples
    --------
    >>> import circuitopt as co
    >>> design = co.design_transformer(50, 25, "2-3 GHz", sections=1)
    >>> board = co.to_board(design, co.Substrate(3.66, 0.508e-3))
    >>> print(f"{1e3 * float(board.circuit.elements[0].width):.1f} mm wide")
    1.9 mm wide
    """
    board = Board(
        substrate, min_width=min_width, via_diameter=via_diameter, feed_widths=feed_widths
    )
    choice = _part_choice(require_design(design), parts)
    kinds = (IdealLine, Strip, Mounted, PartTrap) if choice is None else (Element,)
    circuit, specification = _convertible(design, kinds)
    if circuit.netlist.correction is not None:
        raise InputError(
            "a correction holds for its own board alone; start from the design before it"
        )
    if any(isinstance(e, Strip) and e.substrate != substrate for e in circuit.elements):
        raise InputError("the design has strips on another substrate; start from its ideal lines")
    specification = choice.specification if choice else specification
    provenance = choice.provenance if choice else design.provenance
    best, start = mount(circuit, specification, board, provenance.empty_places, choice)
    provenance = redrawn(_from_evaluation(provenance, design), circuit, start)
    if specification.minimises_nominal_rho and best.survey.score <= 2 * SMALL_REFLECTION:
        provenance = provenance.then(f"Widths are not refined below |rho| = {SMALL_REFLECTION:g}.")
    if choice:
        made = design.continued(best, specification, provenance)
    else:
        made = _without_wasted_power(design, start, best, provenance)
        require_drawable(made.circuit)
        _warn_if_detuned(made, design)
    if caution := board_caution(made.after):
        warnings.warn(caution, stacklevel=2)
    return made


def to_microstrip(design: Design, substrate: Substrate, *, min_width: float = MIN_WIDTH) -> Design:
    """Give a design's lines and stubs widths and lengths, and optimise them on the board.

    The model is scikit-rf's `MLine`, with dispersion and loss. Steps, tees, open ends and vias
    are left out: the table says what they would do, and `to_board` allows for them.

    If the least |rho| would deliver half a dB less than the strips can, because it loses power in
    them, the worst gain is optimised instead, unless the design was made with
    ``objective="reflection"``.

    Parameters
    ----------
    design : Design
        With at least one ideal line or stub. It is not changed.
    substrate : Substrate
        The board.
    min_width : float
        The narrowest strip that can be made, in m.

    Returns
    -------
    Design
        With the same bands or goals. A width is free where the impedance was, within its bounds;
        a length is free unless its line was wholly fixed.

    Raises
    ------
    InputError
        If the substrate cannot give an impedance. The message names the range that it can.

    Examples
    --------
    >>> import circuitopt as co
    >>> design = co.design_transformer(50, 25, "2-3 GHz", sections=1)
    >>> strips = co.to_microstrip(design, co.Substrate(3.66, 0.508e-3))
    >>> print(f"{1e3 * float(strips.circuit.elements[0].length):.0f} mm long")
    17 mm long
    """
    board = Board(substrate, min_width=min_width)
    circuit, specification = _convertible(design, (IdealLine,))
    for caution in too_thick(substrate, specification.span.hi):
        warnings.warn(caution, stacklevel=2)
    start = circuit.with_elements(as_strips(circuit.elements, board, specification.centre))
    found = solve(start, specification, warm=True)
    return _without_wasted_power(design, start, found, _from_evaluation(design.provenance, design))


def _convertible(design: Design, kinds: tuple[type, ...]) -> tuple[Cascade, Specification]:
    """Return a design's circuit and specification, if it has an element of these kinds."""
    if not any(isinstance(each, kinds) for each in require_design(design).circuit.elements):
        raise InputError(
            "the design has no ideal line or stub to turn into microstrip; match with "
            'parts="lines", or give to_board a library for its L and C'
        )
    _require_board_tolerances(design.specification)
    return require_cascade(design.circuit), design.specification


def _require_board_tolerances(specification: Specification) -> None:
    """Refuse to let a centred design's tolerances lapse when its variables change their kind."""
    tolerance = specification.tolerance or {}
    for ideal, physical in (IMPEDANCE, WIDTH), (ANGLE, LENGTH):
        if tolerance.get(ideal.key) and physical.key not in tolerance:
            raise InputError(
                f'the design is centred for a tolerance on "{ideal.key}", which a strip does not '
                f'have; convert the nominal design, and then centre it for "{physical.key}"'
            )


def _from_evaluation(provenance: Provenance, design: Design) -> Provenance:
    """Note that the design was only evaluated, so that its fixed strips have a tolerance too."""
    was_evaluated = design.result.status is Status.EVALUATED
    return dataclasses.replace(provenance, from_evaluation=True) if was_evaluated else provenance


def _part_choice(design: Design, parts: Iterable[Part] | None) -> PartChoice | None:
    """Return the choice from the given parts or else from the design's own library, if any."""
    library = design.provenance.library
    if parts is not None and (library := as_library(parts)) is None:
        raise InputError(
            f'parts must be a library, such as typical_parts("0402"), not {parts!r:.40}'
        )
    return None if library is None else PartChoice.of(design, design.specification, library, {})


def _warn_if_detuned(made: Design, design: Design) -> None:
    has_parts = any(isinstance(each, Mounted | PartTrap) for each in design.circuit.elements)
    if has_parts and made.worst_gain * MAX_EXTRA_LOSS < design.worst_gain:
        warnings.warn(
            "the parts were kept, and their pads and vias detune the design; snap it to a library "
            "to choose them again",
            stacklevel=3,
        )


def _without_wasted_power(
    design: Design, start: Cascade, found: Solution, provenance: Provenance
) -> Design:
    """Return the design for `found` or, if its match comes from loss, the one of most gain."""
    specification = design.specification
    other = None if specification.goals else solve_for_gain_instead(found, start, specification)
    return design.continued(*other or (found, specification), provenance)
