"""How the impedance moves from the load to the source, part by part, at one frequency."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.board.geometry import Branch, Pad
from circuitopt.circuit.board.stages import Step, Tee
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.block import Block
from circuitopt.circuit.elements.lines import Distributed
from circuitopt.circuit.footprint import Link, Unfitted

_SHARES = np.linspace(0, 1, 241)[:, None]


class Move(NamedTuple):
    """What one stage does to the impedance.

    `positions` are those of the elements in it; a board's pads and steps have none. `rho` has a
    row for each point on the way, and a column for each of the load's states.
    """

    positions: list[int]
    rho: Numbers


def path_from_load(circuit: Cascade, f: float, z0: float) -> list[Move]:
    """Return each stage's move at `f` Hz, the load's neighbour first, against `z0` ohms."""
    at = np.array([f])
    z = circuit.terminations.ports(at).load.ravel()
    rho, moves = (z - z0) / (z + z0), []
    for stage, positions in zip(
        circuit.netlist.stages[::-1], [*_positions(circuit)][::-1], strict=True
    ):
        moves.append(Move(positions, _arc(stage, at, rho, z0)))
        rho = moves[-1].rho[-1]
    if circuit.netlist.correction is not None:
        zs, true = circuit.terminations.ports(at).source, circuit.reflection(at).ravel()
        v, i = zs.conj() + true * zs, 1 - true
        moves.append(Move([], np.array([rho, (v - z0 * i) / (v + z0 * i)])))
    return moves


def _arc(stage: Element, f: Floats, rho: Numbers, z0: float) -> Numbers:
    """Return the reflections on the way through a stage that ends in `rho`.

    A line grows to its length. For anything else the voltage and the current move straight from
    one end's to the other's. That is an arc: of constant resistance for a reactance in series,
    and of constant conductance for one in shunt. A measured block has nothing between its ends,
    so those are joined by a straight line.
    """
    v, i, values = z0 * (1 + rho), 1 - rho, list(map(float, stage.values))
    if isinstance(stage, Distributed) and stage.far_end is None:
        own, theta, _ = stage.wave(f, *values)
        cos, jsin = np.cos(_SHARES * theta), 1j * np.sin(_SHARES * theta)
        v, i = cos * v + jsin * own * i, cos * i + jsin / own * v
    else:
        a, b, c, d = stage.two_port(f, *values).matrix
        far_v, far_i = a * v + b * i, c * v + d * i
        # With as much incident power at both ends, the points are spread evenly.
        near, far = (1 - _SHARES) / abs(v + z0 * i), _SHARES / abs(far_v + z0 * far_i)
        v, i = near * v + far * far_v, near * i + far * far_i
    arc = np.asarray((v - z0 * i) / (v + z0 * i))
    return np.linspace(arc[0], arc[-1], len(arc)) if isinstance(stage, Block) else arc


def _positions(circuit: Cascade) -> Iterator[list[int]]:
    """Yield the positions of each stage's elements. On a board, tees hold all the branches."""
    stages = circuit.netlist.stages
    has_tees = any(isinstance(stage, Tee) for stage in stages)
    in_tee = [has_tees and isinstance(element, Branch) for element in circuit.elements]
    branches = (k for k, is_branch in enumerate(in_tee) if is_branch)
    others = (k for k, is_branch in enumerate(in_tee) if not is_branch)
    for stage in stages:
        if isinstance(stage, Tee):
            yield [next(branches) for end in stage.ends if not isinstance(end, Unfitted)]
        else:
            yield [] if isinstance(stage, Step | Pad | Link) else [next(others)]
