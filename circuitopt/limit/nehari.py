"""A level of mismatch that no network reaches, proved with a finite basis.

The reflection h that a load sees is analytic and bounded in the right half-plane, so the integral
of h u^2 along the axis is 0 for every u in H2. If h lies in discs with centres c and radii r (0
and 1 outside the bands), it follows that

    |integral of c u^2|  <=  integral of r |u|^2

Any u that breaks this proves the level out of reach. By Nehari's theorem there is one for every
such level, so the bound rises to the limit as the basis grows.
"""

import numpy as np

from circuitopt.arrays import Numbers
from circuitopt.limit.discs import Discs
from circuitopt.limit.quadrature import Quadrature
from circuitopt.roots import bracketed_root

#: The levels searched. Beyond them the integrals have too few digits.
LOWEST, HIGHEST = 1e-5, 1 - 1e-9
#: Added to the right side for a u of norm 1, so that the quadrature's error proves nothing.
SLACK = 1e-10
#: A step that changes the level by this share leaves an error of about its square.
LAST_STEP = 3e-3
MAX_STEPS = 20


def unreachable_level(rule: Quadrature, discs: Discs, start: float) -> tuple[float, Numbers]:
    """Return the highest level that the basis proves out of reach, at least LOWEST, and its u.

    Each step finds the best u for the present level, an eigenvector, and then the level at which
    that u makes the two sides equal. Every step gives a bound, and they converge quadratically.
    """
    level = min(max(start, LOWEST), HIGHEST)
    for _ in range(MAX_STEPS):
        u = _best_function(rule, discs, level)
        before, level = level, _level_proved(rule, discs, u)
        if abs(level - before) <= LAST_STEP * min(level, 1 - level):
            break
    return level, u


def slack_share(rule: Quadrature, discs: Discs, u: Numbers, level: float) -> float:
    """Return about how much SLACK lowers the level that `u` proves, as a share of it."""
    _, radii = discs.factors(level)
    return SLACK / max(float(rule.projection.forth(radii) @ np.abs(u) ** 2), SLACK)


def _best_function(rule: Quadrature, discs: Discs, level: float) -> Numbers:
    """Return, at the nodes, the u of norm 1 with the greatest ratio of the two sides."""
    centres, radii = discs.at(level)
    parts = rule.basis.view(float)  # a real product of these is Re(x conj(y))
    left = (rule.basis * rule.projection.forth(centres)).conj().view(float) @ parts.T
    removed = np.repeat(rule.weights - rule.projection.forth(radii), 2)
    right = (1 + SLACK) * np.eye(len(parts)) - (parts * removed) @ parts.T
    try:
        factor = np.linalg.cholesky(right)
    except np.linalg.LinAlgError:  # radii near 0 have left the right side short of positive
        lift = 2 * (SLACK - np.linalg.eigvalsh(right)[0])
        factor = np.linalg.cholesky(right + lift * np.eye(len(parts)))
    inverse = np.linalg.inv(factor)
    ratios, vectors = np.linalg.eigh(inverse @ left @ inverse.T)
    best = vectors[:, np.abs(ratios).argmax()] @ inverse
    return np.asarray(best / np.linalg.norm(best) @ parts).view(complex)


def _level_proved(rule: Quadrature, discs: Discs, u: Numbers) -> float:
    """Return the level below which `u`, of norm 1, breaks the inequality."""
    square, power, back = u * u, np.abs(u) ** 2, rule.projection.back
    outside = 1 + SLACK - rule.weights @ power
    left = discs.ideal.real * back(square.real) - discs.ideal.imag * back(square.imag)
    right = back(power)

    def excess(level: float) -> float:
        shrinkage, radii = discs.factors(level)
        return float(abs(left @ shrinkage) - right @ radii - outside)

    if excess(LOWEST) <= 0:
        return LOWEST
    if excess(HIGHEST) >= 0:
        return HIGHEST
    return bracketed_root(excess, LOWEST, HIGHEST, 1e-11)
