"""The impedance that a device really sees, in its bands and at their harmonics."""

import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from circuitopt.arrays import Numbers
from circuitopt.circuit.base import BaseCircuit, as_frequencies
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.terminations import PORT_IMPEDANCE, Termination
from circuitopt.errors import InputError
from circuitopt.tables import Table
from circuitopt.units import Band, format_si

HARMONICS = {1: "in the band", 2: "2nd harmonic", 3: "3rd harmonic"}
#: The table has room for this many states of the load, and for the edges of this many bands.
MOST_STATES, MOST_BANDS_IN_FULL = 4, 2


def presented(circuit: BaseCircuit, frequencies: ArrayLike) -> Numbers:
    """Return what a cascade's source sees, or a balun's chip between its pins, in ohms."""
    f, ends = as_frequencies(frequencies).ravel(), circuit.terminations
    if isinstance(circuit, Cascade):  # the source plays no part, and need not be known at `f`
        matched = dataclasses.replace(ends, source=Termination(PORT_IMPEDANCE, "source"))
        rho, z = circuit.between(matched).reflection(f), np.array(PORT_IMPEDANCE)
    else:
        s, z = circuit.s(f), 2 * ends.ports(f).load
        rho = (s[..., 1, 1] - s[..., 1, 2] - s[..., 2, 1] + s[..., 2, 2]) / 2
    return np.asarray((z.conj() + rho * z) / np.where(rho == 1, 1e-30, 1 - rho))


def _target(circuit: BaseCircuit) -> Termination:
    """Return the impedance that the device is to see."""
    ends = circuit.terminations
    if isinstance(circuit, Cascade):
        return ends.source.conjugate()
    return ends.load.states[0].conjugate().scaled(2)


def presented_blocks(circuit: BaseCircuit, bands: Sequence[Band]) -> list[str | Table]:
    """Return a table of the impedances, and a remark on any harmonic at which it is unknown."""
    states, wanted = circuit.terminations.state_names[:MOST_STATES], _target(circuit)
    rows, unknown = [], dict[str, None]()
    for order, f in _frequencies(bands):
        try:
            seen = presented(circuit, f).ravel()[:MOST_STATES]
        except InputError:  # data is never extrapolated
            unknown[HARMONICS[order]] = None
            continue
        aim = _ohms(wanted.impedance(np.array([f]))[0]) if order == 1 else ""
        rows.append((format_si(f, "Hz"), HARMONICS[order], aim, *map(_ohms, seen)))
    titles = [f"presented, {state}" for state in states] or ["presented"]
    remark = f"The data of the load or of a part does not reach all of the {' and '.join(unknown)}."
    return [Table(("frequency", "", "wanted", *titles), rows), *[remark] * bool(unknown)]


def _frequencies(bands: Sequence[Band]) -> Iterator[tuple[int, float]]:
    for order in HARMONICS:
        for lo, hi in bands:
            edges = (lo, hi) if len(bands) <= MOST_BANDS_IN_FULL else ()
            yield from ((order, order * f) for f in sorted({(lo + hi) / 2, *edges}) if f)


def _ohms(z: complex) -> str:
    real, imag = (x * (abs(x) > 1e-9 * abs(z)) for x in (z.real, z.imag))  # without rounding errors
    return f"{real:z.4g}{imag:+z.4g}j ohm"
