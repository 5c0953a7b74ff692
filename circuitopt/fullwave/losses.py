"""A board's losses, for copper that was solved without any.

Loss multiplies mu and epsilon by complex factors. Where those are the same everywhere, Maxwell's
equations are the lossless ones at a complex frequency, with all voltages scaled. So the skin effect
and the dielectric's dispersion cost the solver nothing, and are right at every frequency. The
factors are those of a strip of the network's mean width.
"""

import dataclasses
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.fullwave.outlines import MICROMETRE
from circuitopt.layout.primitives import Shapes
from circuitopt.media.substrate import Substrate


class Losses(NamedTuple):
    """At `f` Hz, the board is the lossless one at `complex_f`, with voltages times `scale`."""

    f: Floats
    complex_f: Numbers
    scale: Numbers


def board_losses(shapes: Shapes, f: Floats) -> Losses:
    """Return the losses of a network's strips at the frequencies `f`, in Hz."""
    sizes = [each.area.size for each in shapes.rectangles if each.role == "line"]
    sizes += [each.area.size[::-1] for each in shapes.rectangles if each.role == "stub"]
    lengths, widths = np.transpose(sizes or [feed.area.size for feed in shapes.feeds])
    width = float(np.average(widths, weights=lengths)) * MICROMETRE
    z0, wavenumber = shapes.substrate.constants(width, f)
    lossless_z0, beta = lossless_constants(shapes.substrate, width, f)
    return Losses(f, f * wavenumber / beta, z0 / lossless_z0)


def lossless_constants(substrate: Substrate, width: float, f: Floats) -> tuple[Floats, Floats]:
    """Return a strip's impedance in ohms and its phase in radians per metre, without loss."""
    z0, wavenumber = dataclasses.replace(substrate, tan_delta=0).constants(width, f)
    return np.broadcast_to(z0.real, f.shape), wavenumber.real
