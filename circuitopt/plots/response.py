"""Reflection against frequency."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from circuitopt.arrays import Floats
from circuitopt.circuit.cascade import Cascade
from circuitopt.errors import InputError
from circuitopt.plots.figures import (
    AFTER,
    BAND,
    BEFORE,
    TRANSMISSION,
    WORST,
    axes_or_new,
    legend_below,
)
from circuitopt.units import Band, loss_magnitude, si_prefix

_LABELS = {"linear": "Reflection |ρ|", "db": "Reflection |ρ| (dB)", "vswr": "VSWR"}


class Limit(NamedTuple):
    """A goal's limit on the modulus of the "reflection" or the "transmission"."""

    response: str
    band: Band
    level: float


def plot_response(
    ax: Axes | None,
    before: Cascade,
    after: Cascade,
    f: Floats,
    bands: Sequence[Band],
    worst: float,
    limits: Sequence[Limit],
    scale: str | None,
) -> Axes:
    """Draw |rho| before and after at `f` Hz, with the bands, the worst level and the limits."""
    transmits = any(limit.response == "transmission" for limit in limits)
    scale = str(scale or ("db" if transmits else "linear")).lower()
    if scale not in _LABELS:
        raise InputError(f'scale must be "linear", "db" or "vswr", not {scale!r}')
    ax = axes_or_new(ax)
    unit = _frequency_axis(ax, bands)
    curves = [np.abs(circuit.reflection(f)) for circuit in (before, after)]
    ax.plot(f / unit, _scaled(curves[0], scale), color=BEFORE, linestyle="--", label="before")
    ax.plot(f / unit, _scaled(curves[1], scale), color=AFTER, linewidth=2, label="after")
    ax.set_ylabel(_LABELS[scale])
    if transmits and scale != "vswr":
        through = _scaled(np.abs(after.transmission(f)), scale)
        ax.plot(f / unit, through, color=TRANSMISSION, linewidth=2, label="transmission, after")
        ax.set_ylabel("Reflection |ρ| and transmission" + (" (dB)" if scale == "db" else ""))
    else:
        limits = [limit for limit in limits if limit.response == "reflection"]

    level = float(_scaled(worst, scale))
    label = f"worst {level:.2f} dB" if scale == "db" else f"worst {level:.5g}"
    _levels(ax, [(band, level) for band in bands], unit, label, color=WORST, linestyle=":")
    drawn = [(limit.band, float(_scaled(limit.level, scale))) for limit in limits]
    _levels(ax, drawn, unit, "limit", color="black", linewidth=1.2)
    inside = np.any([(f >= lo) & (f <= hi) for lo, hi in bands], axis=0)
    _fit(ax, scale, max(curves[0][inside].max(), worst), [level, *(y for _, y in drawn)])
    legend_below(ax)
    return ax


def plot_envelope(
    ax: Axes | None,
    f: Floats,
    nominal: Floats,
    corner: Floats,
    envelope: tuple[Floats, Floats],
    bands: Sequence[Band],
    return_loss: float | None,
) -> Axes:
    """Draw the spread of |rho| at `f` Hz, with the limit of `return_loss` dB if there is one."""
    ax = axes_or_new(ax)
    unit = _frequency_axis(ax, bands)
    ax.fill_between(f / unit, *envelope, color=AFTER, alpha=0.3, linewidth=0, label="envelope")
    ax.plot(f / unit, nominal, color=AFTER, linewidth=2, label="nominal")
    ax.plot(f / unit, corner, color=WORST, linestyle="--", label="worst corner")
    if return_loss is not None:
        levels = [(band, loss_magnitude(return_loss)) for band in bands]
        _levels(ax, levels, unit, f"limit, {return_loss:g} dB", color="black", linewidth=1.2)
    ax.set_ylabel(_LABELS["linear"])
    ax.set_ylim(bottom=0)
    legend_below(ax)
    return ax


def _frequency_axis(ax: Axes, bands: Sequence[Band]) -> float:
    """Label the axis and shade the bands; return the axis's unit in Hz."""
    unit, prefix = si_prefix(max(band.hi for band in bands))
    for i, (lo, hi) in enumerate(bands):
        ax.axvspan(lo / unit, hi / unit, color=BAND, alpha=0.15, label="_" * i + "band")
    ax.set_xlabel(f"Frequency ({prefix}Hz)")
    ax.margins(x=0)
    ax.grid(alpha=0.3)
    return unit


def _levels(
    ax: Axes, levels: Sequence[tuple[Band, float]], unit: float, label: str, **style: Any
) -> None:
    for i, (band, y) in enumerate(levels):
        narrow = (band.hi - band.lo) / unit < 0.02 * np.ptp(ax.get_xlim())  # a line would not show
        marker = "o" if narrow else None
        ax.plot(np.divide(band, unit), [y, y], marker=marker, label="_" * i + label, **style)


def _scaled(magnitude: ArrayLike, scale: str) -> Floats:
    size = np.asarray(magnitude, dtype=float)
    if scale == "db":
        return np.asarray(20 * np.log10(size.clip(1e-20)))
    return (1 + size) / (1 - size).clip(1e-9) if scale == "vswr" else size


def _fit(ax: Axes, scale: str, highest_in_band: float, levels: Sequence[float]) -> None:
    """Keep nulls and poles from squeezing what matters into a corner."""
    bottom, top = ax.get_ylim()
    if scale == "db":
        ax.set_ylim(max(bottom, min(levels) - 25), min(top, 3.0))
    elif scale == "vswr":
        in_band = min(float(_scaled(highest_in_band, scale)), 10 * max(levels))
        ax.set_ylim(1, min(top, 1 + 1.5 * (max(in_band, *levels, 1.001) - 1)))
    else:
        ax.set_ylim(0, min(top, 1.05))
