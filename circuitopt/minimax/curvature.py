"""Quasi-Newton estimates of the Lagrangian's Hessian."""

import math

import numpy as np

from circuitopt.arrays import Floats

#: Below this, h'Bh is so near underflow that a fifth of it may be 0, or its reciprocal infinite.
SMALLEST_CURVATURE = 1e-290


def powell_update(hessian: Floats, h: Floats, y: Floats) -> Floats:
    """Apply Powell's damped BFGS update for the step `h` and the change of gradient `y`.

    Where y shows too little curvature, it is blended with Bh so that B stays positive definite.
    The update is skipped if y's share of the blend would fall below a half.
    """
    bh = hessian @ h
    hbh, yh = h @ bh, y @ h
    if not hbh > SMALLEST_CURVATURE:
        return hessian
    if yh < 0.2 * hbh:
        theta = 0.8 * hbh / (hbh - yh)
        if theta < 0.5:
            return hessian
        y, yh = theta * y + (1 - theta) * bh, 0.2 * hbh
    return np.asarray(hessian - bh[:, None] * (bh / hbh) + y[:, None] * (y / yh))


def rank_one_estimate(steps: Floats, changes: Floats, least: float) -> Floats:
    """Build a Hessian from the rows of `steps` and of gradient `changes`, oldest first.

    Symmetric rank-one updates recover a quadratic exactly, and may show negative curvature.
    Directions not yet explored get a tenth of the typical curvature seen, or `least`: too little
    is safe within a step bound, and too much is slow to unlearn.
    """
    lengths = np.vecdot(steps, steps)
    seen = np.abs(np.vecdot(steps, changes)) / lengths
    typical = math.exp(np.log(seen + 1e-300).sum() / seen.size)
    hessian = max(0.1 * typical, least) * np.eye(steps.shape[1])
    for h, y, length in zip(steps, changes, np.sqrt(lengths).tolist(), strict=True):
        error = y - hessian.dot(h)
        along = float(error.dot(h))
        if abs(along) > 1e-4 * math.sqrt(error.dot(error)) * length:
            hessian += error[:, None] * (error / along)
    return hessian


def positive_definite(hessian: Floats) -> Floats:
    """Replace each negative eigenvalue by a tenth of its size, and lift those lost in rounding."""
    values, vectors = np.linalg.eigh(hessian)
    values = np.maximum(np.maximum(values, -0.1 * values), 1e-15 * np.abs(values).max())
    return np.asarray((vectors * values) @ vectors.T)
