"""The worst corners of a tolerance box."""

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.deviation import at_corners
from circuitopt.circuit.response import Evaluator, batches
from circuitopt.solving.peaks import Peaks, find_peaks
from circuitopt.solving.sampling import scan_grid, thinned
from circuitopt.specs.criteria import Criterion

#: Up to this many toleranced variables, every corner is tried.
EXHAUSTIVE = 14
#: Corners are compared at this many frequencies, and this many of them are then surveyed in full.
SCREEN_POINTS, SHORTLIST = 300, 48


def worst_peaks(
    circuit: BaseCircuit, criterion: Criterion, spreads: Floats, nominal: Peaks | None = None
) -> Peaks:
    """Find the error's peaks with each variable off by plus or minus its relative spread."""
    nominal = nominal or find_peaks(circuit, criterion)
    if not spreads.any():
        return nominal
    circuit = criterion.terminated(circuit)
    grid = criterion.frequencies(lambda band: scan_grid(circuit, band, per_ripple=8))
    grid = thinned(grid, SCREEN_POINTS)
    ports = circuit.terminations.flat_ports(np.concatenate([grid, nominal.f[:20]]))
    prepared = circuit.evaluator_at(ports)
    values = circuit.netlist.values[:, None]
    if np.count_nonzero(spreads) <= EXHAUSTIVE:
        corners = 1 + spreads[:, None] * _all_signs(spreads)
    else:
        own, board = np.split(spreads, [len(values)])
        boards = 1 + board[:, None] * _all_signs(board)
        corners = np.hstack([_climbed(prepared, criterion, values, own, b) for b in boards.T])
    return find_peaks(circuit, criterion, _shortlist(prepared, criterion, values, corners))


def _all_signs(spreads: Floats) -> Floats:
    varied = np.flatnonzero(spreads)
    signs = np.ones((spreads.size, 2**varied.size))
    signs[varied] = 1 - 2 * (np.arange(signs.shape[1]) >> np.arange(varied.size)[:, None] & 1)
    return signs


def _climbed(
    prepared: Evaluator, criterion: Criterion, values: Floats, spreads: Floats, board: Floats
) -> Floats:
    """At each frequency, go to the corner that the error's gradient points to, repeatedly.

    Near a null of a complex error the gradient says little, so start in four directions. Any
    factors of the `board` stay as they are.
    """
    found, held = [], np.repeat(board[:, None], prepared.size, axis=1)
    for first_turn in 1, -1, 1j, -1j:
        corners, turn = np.ones((values.size, prepared.size)), first_turn
        for _ in range(4):
            at = prepared.linearise(np.vstack([values * corners, held]))
            residuals, slopes = criterion.residuals(*at)
            rising = (turn * residuals.conj() * slopes).real >= 0
            corners, turn = 1 + np.where(rising, 1, -1) * spreads[:, None], 1
            found.append(np.vstack([corners, held]))
    return np.unique(np.hstack(found), axis=1)


def _shortlist(
    prepared: Evaluator, criterion: Criterion, values: Floats, corners: Floats
) -> Floats:
    """Keep the corners that are the worst at some frequency, and the worst overall."""
    points = prepared.size
    overall, envelope, owner = np.empty(corners.shape[1]), np.zeros(points), np.zeros(points, int)
    for batch in batches(corners.shape[1], points):
        errors = criterion.errors(prepared.sweep(at_corners(values, corners[:, batch])[:, :, None]))
        overall[batch] = errors.max(axis=1)
        owner = np.where(errors.max(axis=0) > envelope, batch.start + errors.argmax(axis=0), owner)
        envelope = np.maximum(envelope, errors.max(axis=0))
    ranked = [*np.argsort(-overall)[: SHORTLIST // 4], *owner[np.argsort(-envelope)]]
    return corners[:, list(dict.fromkeys(ranked))[:SHORTLIST]]
