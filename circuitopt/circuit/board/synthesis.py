"""From ideal lines to the strips that have their impedances and electrical lengths."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from circuitopt.circuit.board.discontinuities import Guide
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.lines import IdealLine
from circuitopt.circuit.elements.microstrip import (
    Microstrip,
    MicrostripOpenStub,
    MicrostripShortStub,
    Strip,
)
from circuitopt.circuit.junctions import FEED_IMPEDANCE, VIA_DIAMETER, Junctions
from circuitopt.circuit.terminations import Termination
from circuitopt.circuit.variables import Value, Var, is_free
from circuitopt.errors import InputError
from circuitopt.media.medium import MIN_WIDTH
from circuitopt.media.stack import WIDEST
from circuitopt.media.substrate import Substrate
from circuitopt.units import NEPERS_PER_DB, format_si

#: A length may move this far from the ideal line's, relatively. That is ample for dispersion, and
#: too little for the optimiser to hide a mismatch behind a long lossy line.
LENGTH_SLACK = 0.25
_STRIPS = {None: Microstrip, "open": MicrostripOpenStub, "short": MicrostripShortStub}


@dataclass(frozen=True)
class Board:
    """A substrate and what can be made on it, in m. Frequencies `f` are in Hz."""

    substrate: Substrate
    _: KW_ONLY
    min_width: float = MIN_WIDTH
    via_diameter: float = VIA_DIAMETER
    feed_widths: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.substrate, Substrate):
            raise InputError(
                f"a board needs a Substrate, not {self.substrate!r:.40}; give one such as "
                'Substrate(4.3, 1.6e-3), or read_stackup("radio.kicad_pcb")'
            )
        self.substrate.narrowest(self.min_width)  # refuses one that is in millimetres
        checked = Junctions(via_diameter=self.via_diameter, feed_widths=self.feed_widths)
        object.__setattr__(self, "feed_widths", checked.feed_widths)

    @property
    def narrowest(self) -> float:
        """The narrowest strip that can be both made and modelled."""
        return self.substrate.narrowest(self.min_width)

    def impedance(self, width: float, f: float) -> float:
        """Return a strip's impedance, in ohms."""
        return self.substrate.at(width, f)[0]

    def propagation(self, width: float, f: float) -> complex:
        """Return a strip's beta - j alpha, in radians for each metre."""
        return self.substrate.at(width, f)[1]

    def impedance_range(self, f: float) -> tuple[float, float]:
        """Return the lowest and the highest impedance, in ohms."""
        return self.impedance(WIDEST * self.substrate.height, f), self.impedance(self.narrowest, f)

    def loss_per_wavelength(self, z0: float, f: float) -> float:
        """Return the loss of a strip of `z0` ohms, in dB, as an ideal line's `loss` takes it."""
        per_metre = self.propagation(self.width(z0, f), f)
        return abs(2 * math.pi * per_metre.imag / per_metre.real) / NEPERS_PER_DB

    def width(self, z0: float, f: float) -> float:
        """Return the width for an impedance in ohms, or the nearest that the board allows."""
        return max(self.substrate.width_for(z0, f), self.narrowest)

    def require_impedance(self, z0: float, f: float) -> None:
        """Raise an error that names the range, unless the board can give `z0` ohms."""
        lowest, highest = self.impedance_range(f)
        if not lowest <= z0 <= highest:
            raise InputError(
                f"this substrate cannot give {z0:.4g} ohm; it gives {lowest:.1f} to "
                f"{highest:.1f} ohm, with min_width {format_si(self.narrowest, 'm')}. "
                "Keep z0_range within that, or change min_width or the substrate"
            )

    def junctions(self, circuit: Cascade, f: float) -> Junctions:
        """Return the junctions for a circuit, with its default feeds unless some were given."""
        ends = circuit.terminations
        feeds = self.feed_widths or (self._feed([ends.source], f), self._feed(ends.load.states, f))
        has_strips = any(isinstance(element, IdealLine | Strip) for element in circuit.elements)
        substrate = None if has_strips else self.substrate
        return Junctions(via_diameter=self.via_diameter, feed_widths=feeds, substrate=substrate)

    def _feed(self, states: Sequence[Termination], f: float) -> float:
        """Return the width of a plain resistance's own line, if that exists, or else of 50 ohm."""
        own = {state.given if isinstance(state.given, float) else None for state in states}
        lowest, highest = self.impedance_range(f)
        if len(own) == 1 and (z0 := own.pop()) and lowest <= z0 <= highest:
            width = self.width(z0, f)
            # A line that is a wavelength wide carries a second mode that a step excites.
            if Guide(self.substrate, width, np.array([f])).wavelengths_across[0] < 1:
                return width
        return self.width(FEED_IMPEDANCE, f)


def as_strips(elements: Sequence[Element], board: Board, f: float) -> list[Element]:
    """Replace each ideal line by the strip that matches it at `f` Hz.

    A width is free where the impedance was, and a length unless its line was wholly fixed. Lines
    that shared variables go on sharing them.
    """
    made: dict[object, Value] = {}

    def strip(line: IdealLine) -> Strip:
        line.require_ground_return()
        width = made.setdefault(line.z0, _width(line.z0, board, f))
        length = _length(line, board.propagation(float(width), f).real, f)
        length = made.setdefault((line.z0, line.degrees, line.f0), length)
        return _STRIPS[line.far_end](width, length, board.substrate)

    return [strip(element) if isinstance(element, IdealLine) else element for element in elements]


def _width(z0: Value, board: Board, f: float) -> Value:
    board.require_impedance(float(z0), f)
    width = board.width(float(z0), f)
    if not isinstance(z0, Var):
        return width
    widest, narrowest = (board.width(limit, f) for limit in z0.limits)
    return Var(width, min(narrowest, width), max(widest, width))


def _length(line: IdealLine, beta: float, f: float) -> Value:
    length = float(line.degrees) * math.radians(f / line.f0) / beta
    if not any(isinstance(value, Var) for value in line.values):
        return length
    slack = LENGTH_SLACK if any(map(is_free, line.values)) else 0.0
    return Var(length, length * (1 - slack), length * (1 + slack))
