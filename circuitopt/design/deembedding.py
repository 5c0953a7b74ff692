"""The load behind a known two-port."""

import os
import warnings
from pathlib import Path
from typing import TypeAlias

import numpy as np
import skrf

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.block import Block
from circuitopt.circuit.terminations import PORT_IMPEDANCE, Termination
from circuitopt.errors import InputError
from circuitopt.loads.cover import EDGE_SLACK
from circuitopt.loads.measured import make_network
from circuitopt.results.design import Design, read_design
from circuitopt.units import Band

Through: TypeAlias = Cascade | Design | Element | skrf.Network | str | os.PathLike[str]

#: A measurement's errors may grow this much before there is a warning: 7 dB of loss each way.
MAX_MAGNIFICATION = 5.0
#: Where |S12 S21| is below this, nothing of the load is left in the measurement.
OPAQUE = 1e-12
#: A recovered |S11| above this is no noise on a passive load.
ACTIVE = 1.02


def deembed(measured: skrf.Network | str | os.PathLike[str], through: Through) -> skrf.Network:
    """Recover a load that was measured through a known two-port, such as a pigtail or a match.

    With S the two-port's parameters and m the measured reflection, the load's is
    (m - S11) / (S12 S21 + S22 (m - S11)).

    Parameters
    ----------
    measured : skrf.Network or path
        The one-port as it was measured, or a file for `read_load`.
    through : Cascade, Design, element, skrf.Network or path
        The two-port, with port 1 towards the instrument; a file is Touchstone or a saved design.
        Only the elements of a circuit count, not its source and load.

    Returns
    -------
    skrf.Network
        The load against 50 ohm, at the measured frequencies that the two-port covers and passes.

    Warns
    -----
    UserWarning
        Where loss magnifies the measurement's errors more than five times, or the load comes out
        active. For a design, only its pass bands are checked.

    Examples
    --------
    >>> import circuitopt as co
    >>> load = co.deembed("data/synthetic_antenna.s1p", co.Line(50, 120, 2.45e9))
    >>> print(load.name, load.f.size)
    synthetic_antenna.s1p (de-embedded) 201
    """
    is_data = isinstance(measured, skrf.Network | str | os.PathLike)
    if not is_data or (end := Termination(measured, "measurement")).measured is None:
        raise InputError(
            "deembed needs the measurement as a one-port skrf.Network or a file; "
            "for several states, call it on each"
        )
    if isinstance(through, str | os.PathLike) and Path(through).suffix.lower() == ".json":
        through = read_design(through)
    two_port, f = _as_circuit(through), end.measured.f
    for data in two_port.netlist.measured_data:
        f = _covered(f, data.span, data.name, end.measured.name)
    (s11, s12), (s21, s22) = two_port.to_network(f).s.transpose(1, 2, 0)
    z, loop = end.impedance(f), s12 * s21
    if not (passes := np.abs(loop) > OPAQUE).any():
        raise InputError("the two-port passes nothing, so the load cannot be seen through it")
    seen = ((z - PORT_IMPEDANCE) / (z + PORT_IMPEDANCE) - s11)[passes]
    f, loop, s22 = f[passes], loop[passes], s22[passes]
    load = seen / (loop + s22 * seen)

    bands = through.specification.pass_bands if isinstance(through, Design) else [Band(0, np.inf)]
    checked = np.any([(f >= lo) & (f <= hi) for lo, hi in bands], axis=0)
    magnification = np.abs(1 - s22 * load) ** 2 / np.abs(loop)
    _warn(f[checked], magnification[checked], np.abs(load[checked]))
    name = str(end).removesuffix(" (de-embedded)")  # a cable may have been taken off already
    network = make_network(f, load[:, None, None], PORT_IMPEDANCE, f"{name} (de-embedded)")
    network.params = end.given.params
    return network


def _as_circuit(through: Through) -> BaseCircuit:
    circuit = through.circuit if isinstance(through, Design) else through
    if isinstance(circuit, BaseCircuit) and circuit.terminations.port_count == 2:
        return circuit
    if isinstance(through, Element):
        return Cascade([through])
    if isinstance(through, skrf.Network | str | os.PathLike):
        return Cascade([Block(through)])
    raise InputError(
        f"deembed takes a two-port: a circuit, a design, a network or a file, not {through!r:.60}"
    )


def _covered(f: Floats, span: Band, name: str, measurement: str) -> Floats:
    inside = f[(f >= span.lo * (1 - EDGE_SLACK)) & (f <= span.hi * (1 + EDGE_SLACK))]
    if not inside.size:
        raise InputError(
            f"{name} covers {span}, and {measurement} {Band(f[0], f[-1])}; they must overlap"
        )
    return inside


def _warn(f: Floats, magnification: Floats, size: Floats) -> None:
    if (poor := f[magnification > MAX_MAGNIFICATION]).size:
        warnings.warn(
            f"de-embedding is ill-conditioned in {Band(poor[0], poor[-1])}: the two-port's loss "
            f"magnifies the measurement's errors up to {magnification.max():.3g} times; measure "
            "through less loss, or do not rely on those frequencies",
            stacklevel=3,
        )
    elif (active := f[size > ACTIVE]).size:
        warnings.warn(
            f"the recovered load has |S11| up to {size.max():.3g} in {Band(active[0], active[-1])}"
            "; the two-port has less loss than was given, or its ports are swapped",
            stacklevel=3,
        )
