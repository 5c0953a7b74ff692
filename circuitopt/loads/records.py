"""The common form of every load file, and its conversion to a one-port network."""

import io
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import skrf
from skrf.io.touchstone import Touchstone

from circuitopt.arrays import Floats, Numbers
from circuitopt.errors import InputError
from circuitopt.loads.text import Line
from circuitopt.units import MAX_FREQUENCY, format_si

MAX_POINTS = 200_001


@dataclass(frozen=True, eq=False)
class Records:
    """A file's numbers, one row for each frequency, and what they mean.

    `reference` is in ohms and broadcasts to (frequencies, ports). Z and Y data are
    `normalised` to it in Touchstone 1, and in ohms and siemens elsewhere.
    """

    lines: list[Line]
    numbers: Floats
    exponent: int
    parameter: str
    pair_format: str
    reference: Numbers
    ports: int = 1
    matrix_format: str = "full"
    normalised: bool = False
    power_waves: bool = True


def to_network(records: Records, port: int, name: str) -> skrf.Network:
    """Return the load seen at `port`, with every other port in its reference impedance."""
    if port > records.ports:
        raise InputError(f"it has no port {port}; choose port= from 1 to {records.ports}")
    if len(records.lines) > MAX_POINTS:
        raise InputError(
            f"it has {len(records.lines):,} points, and the limit is {MAX_POINTS:,}; export fewer"
        )
    with np.errstate(all="ignore"):
        f, matrices = records.numbers[:, 0] * 10.0**records.exponent, _matrices(records)
        reference = np.broadcast_to(records.reference, matrices.shape[:2])
        finite = np.isfinite(matrices).all(axis=(1, 2)) & np.isfinite(f)
        _require(records, finite, "holds NaN or infinity; remove that line or measure again")
        _require(records, (f >= 0) & (f <= MAX_FREQUENCY), "has a negative or absurd frequency")
        usable = (np.isfinite(reference) & (reference.real > 0)).all(axis=1)
        _require(records, usable, "has a reference impedance that is not positive")
        s = _scattering(records, matrices, reference)[:, port - 1, port - 1]
        s, z0 = _real_reference(s, reference[:, port - 1], power_waves=records.power_waves)
        _require(records, np.isfinite(s), "gives an infinite reflection; remove that line")
    kept = _ascending(records, f, s, z0)
    frequency = skrf.Frequency.from_f(f[kept], unit="Hz")
    frequency.unit = "GHz" if f.max() >= 1e9 else "MHz"
    return skrf.Network(frequency=frequency, s=s[kept, None, None], z0=z0[kept, None], name=name)


def _require(records: Records, good: Any, problem: str) -> None:
    if not good.all():
        raise records.lines[good.argmin()].error(problem)


def _matrices(records: Records) -> Numbers:
    """Let scikit-rf's parser turn the pairs of numbers into complex matrices.

    It gets clean text in memory: given a path, `skrf.Network` would try to unpickle the file. The
    data is declared to be S whatever it is, because scikit-rf 2.3 scales Touchstone 1 Y data
    wrongly, and in row order, because a transpose does not change a port's own reflection.
    """
    header = (
        f"[Version] 2.0\n# Hz S {records.pair_format} R 50\n[Number of Ports] {records.ports}\n"
        f"[Two-Port Data Order] 12_21\n[Matrix Format] {records.matrix_format}\n[Network Data]\n"
    )
    text = io.StringIO(header + "\n".join(" ".join(map(repr, r)) for r in records.numbers.tolist()))
    text.name = "load.ts"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return np.asarray(Touchstone(text).s)


def _scattering(records: Records, matrices: Numbers, reference: Numbers) -> Numbers:
    if records.parameter == "s":
        return matrices
    sign = 1 if records.parameter == "z" else -1
    if not records.normalised:
        root = np.sqrt(reference)
        matrices = matrices / (root[:, :, None] * root[:, None, :]) ** sign
    identity = np.eye(records.ports)
    _require(records, np.linalg.det(matrices + identity) != 0, "gives an infinite reflection")
    return np.asarray(sign * np.linalg.solve(matrices + identity, matrices - identity))


def _real_reference(s: Numbers, z0: Numbers, *, power_waves: bool) -> tuple[Numbers, Floats]:
    """Refer to the real part of a complex reference, where all definitions of waves agree."""
    if not z0.imag.any():
        return s, z0.real
    voltage, current = (z0.conj() if power_waves else z0) + z0 * s, 1 - s
    return (voltage - z0.real * current) / (voltage + z0.real * current), z0.real


def _ascending(records: Records, f: Floats, s: Numbers, z0: Floats) -> Numbers:
    """Return the indices that sort the points and drop repeats, which must agree."""
    order = np.argsort(f, kind="stable")
    repeat = np.diff(f[order]) == 0
    differs = (np.abs(np.diff(s[order])) > 1e-9) | (np.diff(z0[order]) != 0)
    for i in np.flatnonzero(repeat & differs)[:1]:
        first, second = records.lines[order[i]], records.lines[order[i + 1]]
        raise InputError(
            f"lines {first.number} and {second.number} repeat the frequency "
            f"{format_si(f[order[i]], 'Hz', 10)} with conflicting values; keep one of them, or "
            "export frequencies with more digits"
        )
    return order[np.r_[True, ~repeat]]
