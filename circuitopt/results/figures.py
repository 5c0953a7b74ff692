"""A reflection and a gain, as every table writes them."""

import math

from circuitopt.results.performance import Performance
from circuitopt.solving.problem import NEGLIGIBLE
from circuitopt.units import loss_db


def shows_gain(performance: Performance) -> bool:
    """Whether the gain says anything that the reflection does not."""
    if performance.circuit.terminations.port_count != 2:
        return performance.specification.objective.counts_loss
    lossless = math.isclose(performance.worst_gain, 1 - performance.worst**2, rel_tol=1e-6)
    return performance.specification.objective.counts_loss or not lossless


def format_loss(reflection: float) -> str:
    """Write a reflection as a return loss in dB."""
    return "perfect" if reflection < NEGLIGIBLE else f"{loss_db(reflection):z.2f} dB"


def format_reflection(reflection: float) -> str:
    """Write |rho| to five digits, or 0 where only rounding errors are left of it."""
    return "0" if reflection < NEGLIGIBLE else f"{reflection:#.5g}"


def format_match(reflection: float) -> str:
    """Write |rho|, and its return loss in brackets."""
    return f"{format_reflection(reflection)} ({format_loss(reflection)})"


def format_gain(gain: float) -> str:
    """Write a power ratio in dB."""
    return f"{-loss_db(gain) / 2:z.3f} dB"
