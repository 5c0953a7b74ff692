"""A better start for circuits with many coupled resonators, such as a multiplexer.

The maximum sees only the highest few peaks, so its steps are short while every resonator is off.
The p-norm of all the errors sees them all, and tends to the maximum as p rises (J.W. Bandler and
C. Charalambous, IEEE Trans. MTT 20, 1972). It is lowered by damped Gauss-Newton steps. The damping
measures a step by how much it changes the response, so that a resonator's impedance level, which
changes it little, can move many times further than its resonance.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from circuitopt.arrays import Floats, Numbers

#: With fewer variables than this, the engine alone is as quick.
FEWEST_VARIABLES = 20
#: A lower first power settles where many errors are small, and a few stay large.
POWERS = 8, 32, 128, 512
#: The weight of a step's change of the response, against its own length, in the damping. With less
#: the steps creep along curved valleys, and with much more they stray.
RESPONSE_WEIGHT = 10.0
#: Each power gets this many steps at most, and fewer once one gains less than this share over p.
MOST_STEPS, LEAST_GAIN = 200, 1e-3
#: A step is given up after its damping has been raised this many times.
MOST_TRIES = 12


def least_pth_points(
    residuals: Callable[[Floats], tuple[Numbers, Numbers]],
    x: Floats,
    bounds: Floats,
    powers: Sequence[float] = POWERS,
) -> Iterator[tuple[Floats, float]]:
    """Yield `x` and each point that is tried from there, with the largest of its residuals."""
    (lower, upper), (r, jacobian), damping = bounds.T, residuals(x), 1e-2
    yield x, float(np.abs(r).max())
    for p in powers:
        for _ in range(MOST_STEPS):
            if not (norm := _norm(r, p)) > 0:
                return
            gradient, hessian = _model(r / norm, jacobian / norm, p)
            some = np.concatenate([jacobian[::3].real, jacobian[::3].imag]) / norm
            metric = np.eye(x.size) + 2 * RESPONSE_WEIGHT / len(some) * (some.T @ some)
            free = ~(((x <= lower) & (gradient > 0)) | ((x >= upper) & (gradient < 0)))
            for _ in range(MOST_TRIES):
                h = np.zeros(x.size)
                h[free] = np.linalg.solve(
                    (hessian + damping * metric)[free][:, free], -gradient[free]
                )
                trial = residuals(end := (x + h).clip(lower, upper))
                yield end, float(np.abs(trial[0]).max())
                if (gain := 1 - _norm(trial[0], p) / norm) > 0:
                    break
                damping = max(4 * damping, 1e-4)
            else:
                break
            # Nielsen's rule: the nearer the gain is to the promised one, the less damping.
            share = min(gain / -float(gradient @ h + h @ hessian @ h / 2), 1.0)
            x, (r, jacobian) = end, trial
            damping = max(damping * max(1 / 3, 1 - (2 * share - 1) ** 3), 1e-9)
            if gain < LEAST_GAIN / p:
                break


def _norm(r: Numbers, p: float) -> float:
    top = np.abs(r).max()
    return float(top and top * np.mean(np.abs(r / top) ** p) ** (1 / p))


def _model(r: Numbers, jacobian: Numbers, p: float) -> tuple[Floats, Floats]:
    """Return the gradient and the Hessian of mean(|r|^p) / p, for moduli that are linear."""
    weights = np.abs(r) ** (p - 2) / r.size
    kept = weights > 1e-7 * weights.max()
    r, weights = r[kept], weights[kept]
    slopes = (jacobian[kept] * np.exp(-1j * np.angle(r))[:, None]).real
    rows = np.sqrt((p - 1) * weights)[:, None] * slopes
    return (weights * np.abs(r)) @ slopes, rows.T @ rows
