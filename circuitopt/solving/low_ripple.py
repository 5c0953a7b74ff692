"""A better start for circuits that can reflect almost nothing.

With many sections on a narrow band, the samples say almost nothing of some combinations of the
values. A method that insists on descent fixes the other combinations first, and must then crawl
along a thin curved valley. Undamped Gauss-Newton steps on the characteristic function
K = rho / sqrt(1 - |rho|^2) do not mind: K is a polynomial whose coefficients depend gently on the
values, and Newton's method is blind to how badly the samples show those coefficients.
"""

from collections.abc import Callable, Iterator

import numpy as np

from circuitopt.arrays import Floats, Numbers

#: The steps are taken while the linearised K can be brought below this.
LOW_RIPPLE = 1e-5
#: Shorter circuits make no valley thin enough to need this.
FEWEST_ELEMENTS = 5
MAX_STEPS = 10
#: Combinations that move the samples less than this, relatively, are lost in rounding.
RANK_LIMIT = 1e-13


def gauss_newton_points(
    residuals: Callable[[Floats], tuple[Numbers, Numbers]], x: Floats, bounds: Floats
) -> Iterator[tuple[Floats, float]]:
    """Yield `x` and each step's end with its worst |rho|, if a very low ripple is in reach."""
    rho, jacobian = residuals(x)
    for number in range(MAX_STEPS):
        gain = 1 - np.abs(rho)[:, None] ** 2
        if not gain.min() > 1e-6:
            return
        k = rho / np.sqrt(gain[:, 0])
        slopes = (jacobian + rho[:, None] * (rho.conj()[:, None] * jacobian).real / gain) / np.sqrt(
            gain
        )
        h = np.linalg.lstsq(np.r_[slopes.real, slopes.imag], -np.r_[k.real, k.imag], RANK_LIMIT)[0]
        reachable = np.abs(k + slopes @ h).max()
        end = x + h / max(1.0, np.abs(h).max())
        outside = (end < bounds[:, 0]).any() or (end > bounds[:, 1]).any()
        if outside or reachable > min(LOW_RIPPLE, np.abs(k).max() / 2) or np.abs(h).max() > 10:
            return
        if number == 0:
            yield x, float(np.abs(rho).max())
        x, (rho, jacobian) = end, residuals(end)
        yield x, float(np.abs(rho).max())
