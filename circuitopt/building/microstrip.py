"""Turning ideal lines and stubs into microstrip."""

import dataclasses
import math
import warnings

import numpy as np
from scipy.optimize import brentq

from circuitopt.circuit.elements.lines import SPEED_OF_LIGHT, IdealLine
from circuitopt.circuit.elements.microstrip import (
    Microstrip,
    MicrostripOpenStub,
    MicrostripShortStub,
    Strip,
)
from circuitopt.circuit.substrate import Substrate, strip_constants
from circuitopt.circuit.variables import ANGLE, IMPEDANCE, LENGTH, WIDTH, Value, Var, is_free
from circuitopt.errors import InputError, require_positive
from circuitopt.results.design import Design, require_design
from circuitopt.solving.exchange import solve
from circuitopt.specs.specification import Specification
from circuitopt.units import format_si

#: The widths, in substrate heights, for which the model's formulas were fitted.
NARROWEST, WIDEST = 0.01, 100.0
#: A length may move this far from the ideal line's, relatively. That is ample for dispersion, and
#: too little for the optimiser to hide a mismatch behind a long lossy line.
LENGTH_SLACK = 0.25
#: The dispersion formulas hold for substrates up to this many free-space wavelengths thick.
THICKEST = 0.13
#: If the least reflection costs this much gain, half a dB, it was bought by burning power.
BURNT = 10**0.05
_STRIPS = {None: Microstrip, "open": MicrostripOpenStub, "short": MicrostripShortStub}


def to_microstrip(design: Design, substrate: Substrate, *, min_width: float = 1e-4) -> Design:
    """Give a design's lines and stubs widths and lengths, and optimise them on the board.

    The model is scikit-rf's `MLine`, with dispersion and loss. Steps, junctions, open ends, vias
    and radiation are not modelled. If the least |rho| would deliver half a dB less than the strips
    can, because it burns power in them, the worst gain is optimised instead.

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
    circuit, specification = require_design(design).circuit, design.specification
    if not isinstance(substrate, Substrate):
        raise InputError(f"to_microstrip needs a Substrate, not {substrate!r}")
    if not any(isinstance(element, IdealLine) for element in circuit.elements):
        raise InputError(
            'the design has no ideal line or stub to turn into microstrip; match with parts="lines"'
        )
    _require_board_tolerances(specification)
    if substrate.height * specification.span.hi > THICKEST * SPEED_OF_LIGHT:
        warnings.warn(
            f"the substrate is over {THICKEST} wavelengths thick at the top of the band, where the "
            "microstrip model no longer holds; use a thinner one",
            stacklevel=2,
        )
    board = _Board(substrate, require_positive("min_width", min_width), specification.centre)
    elements = [board.strip(e) if isinstance(e, IdealLine) else e for e in circuit.elements]
    strips = circuit.with_elements(elements)

    def optimised(specification: Specification) -> Design:
        return design.continued(solve(strips, specification, warm=True), specification)

    best = optimised(specification)
    burns = best.worst_gain * BURNT < 1 - best.worst**2
    if burns and not specification.goals and not specification.by_gain:
        thrifty = optimised(dataclasses.replace(specification, by_gain=True))
        return thrifty if thrifty.worst_gain > best.worst_gain * BURNT else best
    return best


def _require_board_tolerances(specification: Specification) -> None:
    """Refuse to let a centred design's tolerances lapse when its variables change their kind."""
    tolerance = specification.tolerance or {}
    for ideal, physical in (IMPEDANCE, WIDTH), (ANGLE, LENGTH):
        if tolerance.get(ideal.key) and physical.key not in tolerance:
            raise InputError(
                f'the design is centred for a tolerance on "{ideal.key}", which a strip does not '
                f'have; convert the nominal design, and then centre it for "{physical.key}"'
            )


class _Board:
    """Synthesises strips at one frequency. Lines that shared variables go on sharing them."""

    def __init__(self, substrate: Substrate, min_width: float, f: float) -> None:
        self._substrate, self._f = substrate, f
        self._widths = max(min_width, NARROWEST * substrate.height), WIDEST * substrate.height
        if self._widths[0] >= self._widths[1]:
            raise InputError(f"min_width is too wide; give it in metres, not {min_width:g}")
        self._highest, self._lowest = (self._constants(width)[0] for width in self._widths)
        self._made: dict[object, Value] = {}

    def strip(self, line: IdealLine) -> Strip:
        width = self._made.setdefault(line.z0, self._width(line.z0))
        key = line.z0, line.degrees, line.f0
        length = self._made.setdefault(key, self._length(line, float(width)))
        return _STRIPS[line.far_end](width, length, self._substrate)

    def _width(self, z0: Value) -> Value:
        if not self._lowest <= float(z0) <= self._highest:
            raise InputError(
                f"this substrate cannot give {float(z0):.4g} ohm; it gives {self._lowest:.1f} to "
                f"{self._highest:.1f} ohm, with min_width {format_si(self._widths[0], 'm')}. "
                "Keep z0_range within that, or change min_width or the substrate"
            )
        width = self._synthesised(float(z0))
        if not isinstance(z0, Var):
            return width
        widest, narrowest = map(self._synthesised, z0.limits)
        return Var(width, min(narrowest, width), max(widest, width))

    def _length(self, line: IdealLine, width: float) -> Value:
        per_degree = math.radians(self._f / line.f0) / self._constants(width)[1]
        length = float(line.degrees) * per_degree
        if not any(isinstance(value, Var) for value in line.values):
            return length
        slack = LENGTH_SLACK if any(map(is_free, line.values)) else 0.0
        return Var(length, length * (1 - slack), length * (1 + slack))

    def _synthesised(self, z0: float) -> float:
        """Return the width for an impedance, or the nearest that the board allows."""
        if not self._lowest < z0 < self._highest:
            return self._widths[z0 <= self._lowest]
        return float(brentq(lambda w: self._constants(w)[0] - z0, *self._widths, xtol=1e-18))

    def _constants(self, width: float) -> tuple[float, float]:
        z0, per_metre = strip_constants(self._substrate, width, np.array([self._f]))
        return float(z0[0].real), float(per_metre[0].real)
