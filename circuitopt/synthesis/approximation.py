"""The characteristic function of a low-pass prototype that fits a mask best.

    K(w) = scale * w^m * prod(w^2 - reflection zeros^2) / prod(w^2 - transmission zeros^2)

The insertion loss is 1 + K^2. K vanishes at w = 0, once for an odd order and twice for an even one,
so that the ladder's terminations are equal. With no transmission zero K is Chebyshev's, and with
all that the order allows it is the elliptic function. Remez's method moves the zeros until the
peaks between them are level: in the pass band, and under the steps of the stop bands.
"""

import math
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.synthesis.mask import Mask

#: Margin past this many dB is left to the stop bands. More gives less ripple, and extreme values.
MOST_RETURN_LOSS_MARGIN = 6.0
#: More points and steps level the peaks more exactly. The engine finishes the work in any case.
POINTS, STEPS = 400, 30
_DB = 20 / math.log(10)


class Characteristic(NamedTuple):
    """K, and the margin in dB that it can give the pass band and the stop bands at once."""

    order: int
    reflection_zeros: Floats
    transmission_zeros: Floats
    scale: float
    margin: float


def approximate(mask: Mask, order: int, zeros: int) -> Characteristic:
    """Return the best K of an order, with up to ``(order - 1) // 2`` transmission zeros."""
    peaks, count = _Peaks(mask, 2 - order % 2), (order - 1) // 2
    roots, powers = peaks.first_roots(order, zeros), np.repeat([1.0, -1.0], [count, zeros])
    best = -math.inf, 0.0, roots
    for _ in range(STEPS):
        at, levels = peaks.find(roots, count)
        in_pass, in_stop = levels[: count + 1], levels[count + 1 :]
        if (clearance := in_stop.min() - in_pass.max()) > best[0]:
            best = clearance, in_pass.max(), roots
        uneven = np.delete(np.diff(levels), count)
        if np.abs(uneven).max(initial=0.0) < 1e-3:
            break
        slopes = np.delete(np.diff(powers / (roots - at[:, None]), axis=0), count, axis=0)
        roots = peaks.moved(roots, np.linalg.lstsq(slopes, -uneven)[0], count)
    clearance, peak, roots = best
    ripple, margin = balanced(mask, _DB * clearance)
    reflection, transmission = np.split(np.sqrt(roots), [count])
    return Characteristic(order, reflection, transmission, ripple * math.exp(-peak), margin)


def chebyshev_fit(mask: Mask, order: int) -> tuple[float, float]:
    """Return the ripple factor of the Chebyshev filter of an order, and its margin in dB."""
    clearance = min(
        _DB * (np.logaddexp(angle, -angle) - math.log(2) - _log_k(attenuation))
        for (lo, _), attenuation in mask.stops
        for angle in [order * math.acosh(max(lo, 1.0))]
    )
    return balanced(mask, clearance)


def chebyshev_order(mask: Mask) -> int:
    """Return the least order of a Chebyshev filter that meets the mask."""
    return max(
        math.ceil(math.acosh(math.exp(max(log_ratio, 0.0))) / math.acosh(lo))
        for (lo, _), attenuation in mask.stops
        for log_ratio in [_log_k(attenuation) + _log_k(mask.return_loss)]
    )


def balanced(mask: Mask, clearance: float) -> tuple[float, float]:
    """Return the pass band's largest |K| that shares the margin out evenly, and that margin.

    With a largest |K| of 1 in the pass band, the stop bands would have `clearance` dB to spare.
    """
    allowed = -_log_k(mask.return_loss)
    margin = (clearance + _DB * allowed) / 2
    return math.exp(allowed - min(margin, MOST_RETURN_LOSS_MARGIN) / _DB), margin


def _log_k(loss: float) -> float:
    """Return ln |K| at an insertion loss in dB. For a return loss, it is -ln |K|."""
    return math.log(math.expm1(2 * loss / _DB)) / 2


class _Peaks:
    """Finds the extremes of ln |K| between its zeros. All frequencies are squared."""

    def __init__(self, mask: Mask, zeros_at_origin: int) -> None:
        self._power, self._lowest = zeros_at_origin / 2, max(mask.passes[0].lo ** 2, 1e-12)
        crowded = (1 - np.cos(np.linspace(0, np.pi, POINTS))) / 2
        self._passed = self._lowest + (1 - self._lowest) * crowded
        # A stop band is given some width, and the gaps between stop bands ask for next to nothing.
        bands = [(lo**2, max(hi, lo + 0.02 * (lo - 1)) ** 2) for (lo, hi), _ in mask.stops]
        grids = [1 / (1 / lo + (1 / hi - 1 / lo) * crowded) for lo, hi in bands]
        self._wanted = np.sort(np.concatenate(grids))
        self._stopped = np.union1d(
            self._wanted, np.geomspace(min(bands)[0], self._wanted[-1], POINTS)
        )
        self._required = np.full(self._stopped.size, -3.0)
        for grid, stop in zip(grids, mask.stops, strict=True):
            inside = (grid[0] <= self._stopped) & (self._stopped <= grid[-1])
            self._required[inside] = np.maximum(self._required[inside], _log_k(stop.attenuation))

    def first_roots(self, order: int, zeros: int) -> Floats:
        """Return Chebyshev's zeros in the pass band, and their like in the stop bands."""
        count = (order - 1) // 2
        nodes = np.cos((np.arange(count, 0, -1) - 0.5) * np.pi / (2 * count + 1)) ** 2
        spread = np.quantile(self._wanted, (np.arange(zeros) + 0.5) / (zeros + 0.5))
        return np.concatenate([self._lowest + (1 - self._lowest) * nodes, spread])

    def find(self, roots: Floats, count: int) -> tuple[Floats, Floats]:
        """Return where each arc is worst, and ln |K| there, less what a stop band requires."""
        at, levels = [], []
        for grid, cuts, required, sign in (
            (self._passed, roots[:count], 0.0, 1),
            (self._stopped, roots[count:], self._required, -1),
        ):
            logs = np.log(np.abs(grid - roots[:, None]) + 1e-300)
            level = (
                self._power * np.log(grid) + logs[:count].sum(0) - logs[count:].sum(0) - required
            )
            ends = np.searchsorted(grid, cuts).clip(1, grid.size - 1)
            for first, last in zip([0, *ends], [*ends, grid.size], strict=True):
                worst = first + (sign * level[first : max(last, first + 1)]).argmax()
                at.append(grid[worst])
                levels.append(level[worst])
        return np.array(at), np.array(levels)

    def moved(self, roots: Floats, step: Floats, count: int) -> Floats:
        """Take a step, in which no zero goes as much as half way to its neighbour or its edge."""
        walls = np.r_[self._lowest, roots[:count], 1.0, self._stopped[0]]
        gaps = np.delete(np.diff(np.r_[walls, roots[count:], self._stopped[-1]]), count + 1)
        down, up = np.delete(gaps[:-1], count), np.delete(gaps[1:], count)
        return np.asarray(roots + step.clip(-0.4 * down, 0.4 * up))
