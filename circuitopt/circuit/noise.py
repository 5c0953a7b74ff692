"""The noise of an element, as a correlation matrix.

A passive network at 290 K has the noise of its loss, whatever is inside it (R.Q. Twiss, J. Appl.
Phys. 26, 1955, 599-602), so its S-parameters tell all. A block with noise data adds the difference
between its own matrix and the one that Twiss's rule would give it. The matrices are in the chain
form of H. Hillbrand and P. Russer (IEEE Trans. CAS 23, 1976, 235-238), over 4 k T0.
"""

from collections.abc import Iterable

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.element import Element
from circuitopt.loads.cover import EDGE_SLACK
from circuitopt.loads.noise import Noise


def noise_data(element: Element) -> Noise | None:
    """Return the noise parameters that came with a block."""
    return None if element.is_passive or element.measured is None else element.measured.noise


def has_noise_data(elements: Iterable[Element]) -> bool:
    """Whether any element came with noise parameters."""
    return any(noise_data(element) is not None for element in elements)


def excess_correlation(element: Element, f: Floats) -> Numbers | None:
    """Return the noise beyond that of an element's loss, with the frequencies on the last axis.

    It is None without noise data, and NaN at frequencies that the data does not cover.
    """
    if (noise := noise_data(element)) is None:
        return None
    covered = f.clip(*noise.span)
    own = np.moveaxis(noise.at(covered).correlation, 0, -1)
    a, b, c, d = np.broadcast_arrays(*element.two_port(f).matrix)
    cross = (a * d.conj() + b * c.conj() - 1) / 2
    thermal = np.array([[(a * b.conj()).real, cross], [cross.conj(), (c * d.conj()).real]])
    return np.where(np.abs(f - covered) <= 2 * EDGE_SLACK * f, own - thermal, np.nan)
