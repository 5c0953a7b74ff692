"""The widest band that two ideal parts can hold about a frequency.

This is one point of a picture, so it must take milliseconds, and a search for each trial width
would take a thousand times longer. But the centre lies in the band, so its reflection lies within
the target, and that reflection gives an L network's values in closed form. So the networks worth
trying fill a few small squares, which are sampled more and more finely about their best points.
"""

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.adjoint import Stack, Sweep
from circuitopt.circuit.chain import NO_CHANGE, Chain, TwoPort
from circuitopt.circuit.ports import Ports
from circuitopt.circuit.terminations import Terminations

#: The points along a square's side, the times that it is narrowed, and the widths tried each time.
#: Together they find the width to about 1 %.
SIDE, ZOOMS, WIDTHS = 7, 5, 24
#: Bands narrower than this share of the limit count as none.
NARROWEST = 1e-3

_STEPS = np.linspace(-1, 1, SIDE)
_SQUARE = (_STEPS[:, None] + 1j * _STEPS).ravel()


def width_of_two_parts(ends: Terminations, centre: float, most: float, target: float) -> float:
    """Return the widest band about `centre`, up to `most` Hz, in which |rho| is below `target`."""
    if not most:
        return 0.0
    at_centre = ends.in_state(0).ports(np.array([centre]))
    source, load = complex(at_centre.source[0]), complex(at_centre.load[0])
    # There is a square for each of two L networks and for a resonator, and for the duals of these.
    middles, widths = np.zeros((2, 3, 1), complex), most * np.geomspace(NARROWEST, 1, WIDTHS)
    for zoom in range(ZOOMS):
        points = middles + _SQUARE * (2.5 / (SIDE - 1)) ** zoom
        upper = widths / 2 + np.hypot(widths / 2, centre)
        ports = ends.ports(np.concatenate([[centre], centre**2 / upper, upper]))
        duals = Ports(ports.f, (1 / ports.source, 1 / ports.load))
        rho = np.array(
            [
                _reflections(points[0], source, load, target, ports),
                _reflections(points[1], 1 / source, 1 / load, target, duals),
            ]
        )
        reached = _held_widths(rho, widths, target)
        # Of networks that hold no band at all, the one that comes nearest leads the way.
        best = np.where(reached > 0, reached, -rho[..., 0]).argmax(axis=-1, keepdims=True)
        middles, width = np.take_along_axis(points, best, axis=-1), float(reached.max())
        if width == most:
            break
        if width:
            widths = np.linspace(0, min(1.4 * width, most), WIDTHS + 1)[1:]
    return width


def _reflections(
    points: Numbers, source: complex, load: complex, target: float, ports: Ports
) -> Floats:
    """Return the worst state's |rho| for a series part and then a shunt one, at each frequency.

    The first two rows of `points` are reflections at the centre, as shares of the target. The third
    is a series resonator: its reactance at the centre, and the logarithm of its parts' reactances.
    """
    rho = target * points[:2] / np.maximum(np.abs(points[:2]), 1)
    seen, y = (source.conjugate() + rho * source) / (1 - rho), 1 / load
    total = np.array([[1], [-1]]) * np.sqrt(np.maximum(y.real / seen.real - y.real**2, 0))
    detuning = 2 * target * (source + load).real * points[2].real - (source + load).imag
    x = np.vstack([seen.imag - (1 / (y.real + 1j * total)).imag, detuning])
    b = np.vstack([total - y.imag, 0 * detuning])
    both = np.vstack([0 * total, (source + load).real * 30 ** points[2].imag])

    ratio = ports.f / ports.f[0]
    z, y_shunt = _immittance(x, both, ratio), _immittance(b, 0 * b, ratio)
    matrices = Chain(1, z, 0, 1), Chain(1, 0, y_shunt, 1)
    stacks = [Stack([k], TwoPort(each, lambda _: NO_CHANGE)) for k, each in enumerate(matrices)]
    shape = *x.shape, *np.atleast_2d(ports.load).shape
    return np.asarray(np.abs(Sweep(stacks, ports, shape).reflection).max(axis=-2))


def _immittance(at_centre: Floats, both: Floats, ratio: Floats) -> Numbers:
    """Return that of one part, or of a resonator whose two parts each have `both` more."""
    rising, falling = np.maximum(at_centre, 0) + both, np.maximum(-at_centre, 0) + both
    return 1j * (rising[..., None, None] * ratio - falling[..., None, None] / ratio)


def _held_widths(rho: Floats, widths: Floats, target: float) -> Floats:
    """Return the width at which |rho| first passes the target, on either side of the centre."""
    edges = np.maximum(rho[..., 1 : widths.size + 1], rho[..., widths.size + 1 :])
    levels, steps = np.concatenate([rho[..., :1], edges], axis=-1), np.r_[0, widths]
    passes = levels > target * (1 + 1e-9)
    first = passes.argmax(axis=-1, keepdims=True).clip(1)
    before, after = (np.take_along_axis(levels, first + k, axis=-1)[..., 0] for k in (-1, 0))
    share = (target - before) / np.maximum(after - before, 1e-300)
    held = steps[first[..., 0] - 1] + share.clip(0, 1) * np.diff(steps)[first[..., 0] - 1]
    return np.where(passes[..., 0], 0.0, np.where(passes.any(axis=-1), held, widths[-1]))
