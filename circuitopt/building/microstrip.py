"""Turning ideal lines and stubs into microstrip, with or without its junctions."""

import dataclasses
import warnings

from circuitopt.building.stock import snap
from circuitopt.circuit.board.drawing import spacer_places
from circuitopt.circuit.board.synthesis import MIN_WIDTH, Board, as_strips
from circuitopt.circuit.board.validity import too_thick
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.elements.lines import IdealLine
from circuitopt.circuit.elements.microstrip import Strip
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.circuit.footprint import shifted
from circuitopt.circuit.junctions import VIA_DIAMETER
from circuitopt.circuit.substrate import Substrate
from circuitopt.circuit.variables import ANGLE, IMPEDANCE, LENGTH, WIDTH
from circuitopt.errors import InputError
from circuitopt.results.board_report import board_caution
from circuitopt.results.design import Design, require_design
from circuitopt.results.provenance import Provenance
from circuitopt.solving.board import (
    SMALL_REFLECTION,
    require_cascade,
    require_drawable,
    solve_on_board,
)
from circuitopt.solving.exchange import Solution, solve
from circuitopt.solving.waste import MAX_EXTRA_LOSS, solve_for_gain_instead
from circuitopt.specs.specification import Specification


def to_board(
    design: Design,
    substrate: Substrate,
    *,
    min_width: float = MIN_WIDTH,
    via_diameter: float = VIA_DIAMETER,
    feed_widths: tuple[float, float] | None = None,
) -> Design:
    """Turn a design into strips that can be made, and optimise them with their junctions.

    This is `to_microstrip` with steps, tees, open ends, vias and the pads of library parts. To
    keep the shapes apart it may narrow an impedance's range, lengthen a strip, or add a short
    line. Parts from a search or from `snap` are chosen again from their library. It warns if the
    result is outside the range of a model.

    Parameters
    ----------
    design : Design
        With at least one line, stub or library part. It is not changed.
    substrate : Substrate
        The board.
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
    """
    board = Board(
        substrate, min_width=min_width, via_diameter=via_diameter, feed_widths=feed_widths
    )
    circuit, specification = _convertible(design, (IdealLine, Strip, Mounted))
    if circuit.netlist.correction is not None:
        raise InputError(
            "a correction holds for its own board alone; start from the design before it"
        )
    if any(isinstance(e, Strip) and e.substrate != substrate for e in circuit.elements):
        raise InputError("the design has strips on another substrate; start from its ideal lines")
    best, start = solve_on_board(circuit, specification, board)
    provenance = _with_spacers(design)
    if specification.minimises_nominal_rho and best.survey.score <= 2 * SMALL_REFLECTION:
        provenance = provenance.then(f"Widths are not refined below |rho| = {SMALL_REFLECTION:g}.")
    made = _without_wasted_power(design, start, best, provenance)
    if any(isinstance(element, Mounted) for element in circuit.elements):
        made = _with_parts_chosen_again(made, design)
    require_drawable(made.circuit)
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
    """
    board = Board(substrate, min_width=min_width)
    circuit, specification = _convertible(design, (IdealLine,))
    for caution in too_thick(substrate, specification.span.hi):
        warnings.warn(caution, stacklevel=2)
    start = circuit.with_elements(as_strips(circuit.elements, board, specification.centre))
    found = solve(start, specification, warm=True)
    return _without_wasted_power(design, start, found, design.provenance)


def _convertible(design: Design, kinds: tuple[type, ...]) -> tuple[Cascade, Specification]:
    """Return a design's circuit and specification, if it has an element of these kinds."""
    if not any(isinstance(each, kinds) for each in require_design(design).circuit.elements):
        raise InputError(
            "the design has no ideal line or stub to turn into microstrip; match with "
            'parts="lines", or first snap its L and C to a library'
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


def _with_parts_chosen_again(made: Design, design: Design) -> Design:
    """Snap to the design's library once more, now that its parts have pads and vias."""
    if (library := design.provenance.library) is not None:
        return snap(made, library)
    if made.worst_gain * MAX_EXTRA_LOSS < design.worst_gain:
        warnings.warn(
            "the parts were kept, and their pads and vias detune the design; snap it to a library "
            "to choose them again",
            stacklevel=3,
        )
    return made


def _with_spacers(design: Design) -> Provenance:
    """Return the design's provenance, with the lines that the board adds to it."""
    provenance = design.provenance
    places = spacer_places(design.circuit.elements)
    for count, place in enumerate(places, start=1):
        provenance = provenance.then(f"Line {place + count} was added, to make room.")
    return dataclasses.replace(provenance, empty_places=shifted(provenance.empty_places, places))


def _without_wasted_power(
    design: Design, start: Cascade, found: Solution, provenance: Provenance
) -> Design:
    """Return the design for `found` or, if its match comes from loss, the one of most gain."""
    specification = design.specification
    other = None if specification.goals else solve_for_gain_instead(found, start, specification)
    return design.continued(*other or (found, specification), provenance)
