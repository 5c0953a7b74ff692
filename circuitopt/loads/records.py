"""The common form of every load file, and its conversion to a network."""

from dataclasses import dataclass

import numpy as np
import skrf
from numpy.typing import NDArray

from circuitopt.arrays import Floats, Numbers
from circuitopt.errors import InputError
from circuitopt.loads.fillers import require_measured
from circuitopt.loads.size import require_few_points
from circuitopt.loads.text import Line
from circuitopt.loads.touchstone_noise import NoiseLines
from circuitopt.units import MAX_FREQUENCY, format_si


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
    #: Whether a full matrix is listed by columns: S11, S21, S12, S22.
    by_columns: bool = False
    noise: NoiseLines | None = None


def to_one_port(records: Records, port: int, name: str) -> skrf.Network:
    """Return the load seen at `port`, with every other port in its reference impedance."""
    if port > records.ports:
        raise InputError(f"it has no port {port}; choose port= from 1 to {records.ports}")
    with np.errstate(all="ignore"):
        f, matrices, reference = _checked(records)
        scattering = _scattering(records, matrices, reference)
        require_measured(scattering, port)
        s = scattering[:, port - 1, port - 1]
        s, z0 = _real_reference(s, reference[:, port - 1], power_waves=records.power_waves)
    return _network(records, f, s[:, None, None], z0[:, None], name)


def to_multiport(records: Records, name: str) -> skrf.Network:
    """Return all the S-parameters, against real references."""
    with np.errstate(all="ignore"):
        f, matrices, z0 = _checked(records)
        s = _scattering(records, matrices, z0)
        if z0.imag.any():
            waves = "power" if records.power_waves else "traveling"
            s = skrf.network.renormalize_s(s, z0.copy(), z0.real.copy(), "power", waves)
    return _network(records, f, s, z0.real, name)


def _checked(records: Records) -> tuple[Floats, Numbers, Numbers]:
    """Return the frequencies in Hz, the matrices and each point's references, if all are usable."""
    require_few_points(len(records.lines))
    f, matrices = records.numbers[:, 0] * 10.0**records.exponent, _matrices(records)
    reference = np.broadcast_to(records.reference, matrices.shape[:2])
    finite = np.isfinite(matrices).all(axis=(1, 2)) & np.isfinite(f)
    _require(records, finite, "holds NaN or infinity; remove that line or measure again")
    _require(records, (f >= 0) & (f <= MAX_FREQUENCY), "has a negative or absurd frequency")
    usable = (np.isfinite(reference) & (reference.real > 0)).all(axis=1)
    _require(records, usable, "has a reference impedance that is not positive")
    return f, matrices, reference


def _network(records: Records, f: Floats, s: Numbers, z0: Floats, name: str) -> skrf.Network:
    finite = np.isfinite(s).all(axis=(1, 2))
    _require(records, finite, "gives an infinite reflection; remove that line")
    kept = _ascending(records, f, s, z0)
    frequency = skrf.Frequency.from_f(f[kept], unit="Hz")
    frequency.unit = "GHz" if f.max() >= 1e9 else "MHz"
    return skrf.Network(frequency=frequency, s=s[kept], z0=z0[kept], name=name)


def _require(records: Records, good: NDArray[np.bool_] | np.bool_, problem: str) -> None:
    if not good.all():
        raise records.lines[good.argmin()].error(problem)


def to_complex(first: Floats, second: Floats, pair_format: str) -> Numbers:
    """Join pairs in one of Touchstone's formats: "ri", or "ma" or "db" with degrees."""
    if pair_format == "ri":
        return first + 1j * second
    magnitude = 10 ** (first / 20) if pair_format == "db" else first
    return np.asarray(magnitude * np.exp(1j * np.radians(second)))


def implied_reference(s: Numbers, z: Numbers) -> Numbers:
    """Return the reference impedance against which the impedance `z` has the reflection `s`."""
    with np.errstate(all="ignore"):
        return np.asarray(z * (1 - s) / (1 + s))


def _matrices(records: Records) -> Numbers:
    entries = to_complex(records.numbers[:, 1::2], records.numbers[:, 2::2], records.pair_format)
    n = records.ports
    if records.matrix_format == "full":
        matrices = entries.reshape(-1, n, n)
        return matrices.transpose(0, 2, 1) if records.by_columns else matrices
    rows, columns = np.tril_indices(n) if records.matrix_format == "lower" else np.triu_indices(n)
    matrices = np.empty((len(entries), n, n), complex)
    matrices[:, rows, columns] = matrices[:, columns, rows] = entries
    return matrices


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
    differs = (np.abs(np.diff(s[order], axis=0)) > 1e-9).any(axis=(1, 2))
    differs |= np.diff(z0[order], axis=0).any(axis=1)
    for i in np.flatnonzero(repeat & differs)[:1]:
        first, second = records.lines[order[i]], records.lines[order[i + 1]]
        raise InputError(
            f"lines {first.number} and {second.number} repeat the frequency "
            f"{format_si(f[order[i]], 'Hz', 10)} with conflicting values; keep one of them, or "
            "export frequencies with more digits"
        )
    return order[np.r_[True, ~repeat]]
