"""A board as a circuit without negative values, which a transient analysis needs.

A junction's model takes length and capacitance off its neighbours, and such negative parts make a
simulator's steps grow without bound. Here the strips are ideal lines instead, each node has an
inductor and a capacitor, and all their values are fitted to the board's response.
"""

import dataclasses
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from circuitopt.arrays import Floats
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.correction import REFERENCE
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lines import Line, OpenStub, ShortStub
from circuitopt.circuit.elements.lumped import SeriesL, ShuntC
from circuitopt.circuit.elements.microstrip import Strip
from circuitopt.circuit.elements.part_traps import PartTrap
from circuitopt.circuit.elements.parts import SeriesPart, ShuntPart
from circuitopt.units import NEPERS_PER_DB, Band, overlap

#: How much the response outside the design's bands counts, up to twice their top, and how much a
#: value's move from the drawn one does. More keeps edges and harmonics truer, at the bands' cost.
OUTSIDE, MOVE = 0.03, 0.003
#: A reactance or a susceptance below this, relative to 50 ohm, is left out.
NEGLIGIBLE = 1e-3
#: A line of fewer radians at the top of the bands, such as a pad, becomes an inductor and a
#: capacitor. A simulator takes a step for each echo in a line, and a short one has millions.
SHORTEST_LINE = 0.15

_LINES = {None: Line, "open": OpenStub, "short": ShortStub}


class _Fitted(NamedTuple):
    """An element that is `made` from some numbers, each of which may not fall below its `least`."""

    #: What it stands for on the board; None for a node's own inductor or capacitor.
    original: Element | None
    made: Callable[..., Element]
    start: tuple[float, ...] = ()
    least: tuple[float, ...] = ()


def positive_stages(
    circuit: Cascade, f: float, span: Band
) -> tuple[list[tuple[Element, Element | None]], float]:
    """Return the stages, each with what it stands for, and their largest |dS| over `span`.

    The lines' losses are those at `f` Hz.
    """
    assert circuit.junctions is not None
    model, pieces = circuit.corrected(None), list[_Fitted]()
    traps = (stage for stage in circuit.netlist.stages if isinstance(stage, PartTrap))  # with vias
    for node in circuit.junctions.nodes(circuit.elements):
        radians = node.before.radians(f) if node.before else 0.0
        if node.before and radians * span.hi / f >= SHORTEST_LINE:
            pieces += _piece(node.before, f), *_section(f, REFERENCE, 0.0)
        else:
            pieces += _section(f, _impedance(node.before, f) if node.before else REFERENCE, radians)
        pieces += [_piece(next(traps) if isinstance(e, PartTrap) else e, f) for e in node.elements]
    known = [Band(span.hi / 20, 2 * span.hi), *(each.span for each in model.netlist.measured_data)]
    grid = np.r_[np.linspace(*span, 21), np.linspace(*overlap(known), 21)]
    weights, wanted = np.repeat([1, OUTSIDE], 21)[:, None, None], model.to_network(grid).s
    start, least = (np.concatenate([getattr(x, key) for x in pieces]) for key in ("start", "least"))

    def errors(x: Floats) -> Floats:
        s = model.on_board([element for element, _ in _stages(pieces, x)], None).to_network(grid).s
        difference = (weights * (s - wanted)).ravel()
        return np.concatenate([difference.real, difference.imag, MOVE * (x - start)])

    best = scipy.optimize.least_squares(
        errors, start, bounds=(least, np.inf), ftol=1e-2, max_nfev=20
    ).x
    stages = list(_stages(pieces, best, NEGLIGIBLE))
    f_check = np.linspace(*span, 401)
    fitted = model.on_board([element for element, _ in stages], None).to_network(f_check).s
    return stages, float(np.abs(fitted - model.to_network(f_check).s).max())


def _stages(
    pieces: Sequence[_Fitted], x: Floats, negligible: float = 0.0
) -> Iterator[tuple[Element, Element | None]]:
    values = iter(x.tolist())
    for piece in pieces:
        own = [next(values) for _ in piece.start]
        if piece.original is not None or own[0] > negligible:
            yield piece.made(*own), piece.original


def _section(f: float, z0: float, radians: float) -> list[_Fitted]:
    """Return a node's inductor and capacitor, which start as a little more than a short line."""
    omega, ratio = 2 * math.pi * f, z0 / REFERENCE
    return [
        _Fitted(None, lambda x: SeriesL(x * REFERENCE / omega), (0.01 + radians * ratio,), (0,)),
        _Fitted(None, lambda b: ShuntC(b / REFERENCE / omega), (0.01 + radians / ratio,), (0,)),
    ]


def _impedance(strip: Strip, f: float) -> float:
    return float(np.ravel(strip.substrate.constants(float(strip.width), np.array([f]))[0])[0].real)


def _piece(element: Element, f: float) -> _Fitted:
    if isinstance(element, Strip):
        _, (k,) = element.substrate.constants(float(element.width), np.array([f]))
        ohms = _impedance(element, f)
        loss = abs(2 * math.pi * k.imag / k.real) / NEPERS_PER_DB
        radians = max(element.radians(f), NEGLIGIBLE)

        def line(log_ratio: float, theta: float) -> Element:
            kind = _LINES[element.far_end]
            return kind(ohms * math.exp(log_ratio), math.degrees(theta), f, loss=loss)

        # A line much shorter than drawn would only shorten the simulator's steps.
        return _Fitted(element, line, (0, radians), (-1, radians / 2))
    if isinstance(element, ShuntPart):

        def grounded(x: float) -> Element:
            via = x * REFERENCE / (2 * math.pi * f)
            return dataclasses.replace(element.bare(), via_inductance=via)

        return _Fitted(element, grounded, (0.1,), (0,))
    if isinstance(element, SeriesPart):
        return _Fitted(element, element.bare)
    return _Fitted(element, lambda: element)
