"""The noise of a whole circuit.

If all of it were passive and at 290 K, its noise factor would be one over its available gain,
(1 - |S22|^2) / |S21|^2. Blocks with noise data add to that: see `noise`.
"""

from collections.abc import Callable, Sequence

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.dual import Dual
from circuitopt.circuit.element import Element
from circuitopt.circuit.noise import noise_data
from circuitopt.circuit.ports import Ports
from circuitopt.circuit.power import amplifies
from circuitopt.circuit.response import Evaluator, Response, Slopes
from circuitopt.circuit.scattering import REFERENCE
from circuitopt.loads.noise import Noise
from circuitopt.units import Band, overlap

#: A share of the power below this is lost to rounding alone, and makes no noise.
_LEAST_LOSS = 1e-12
#: Keeps the noise factor finite where nothing passes.
_LEAST_GAIN = 1e-120


def noise_factor(response: Response, slopes: Slopes | None, to: int, source: int) -> Dual:
    """Return the noise factor between two ports, with its derivatives if there are `slopes`."""
    reflection, transmission = (
        Dual(response.s(to, port), slopes.s(to, port) if slopes else 0) for port in (to, source)
    )
    gain = transmission.squared()
    lost = -(reflection.squared() + gain) + 1
    thermal = lost * (np.abs(lost.value) > _LEAST_LOSS) / (gain + _LEAST_GAIN) + 1
    return thermal + response.interior(with_slopes=slopes is not None).excess_noise(to, source)


def lacks_noise_data(element: Element, band: Band) -> bool:
    """Whether an element has gain in a band, and nothing to tell its noise."""
    return noise_data(element) is None and amplifies([element], [band])


def two_port_noise(
    elements: Sequence[Element], evaluator_at: Callable[[Ports], Evaluator], f: Floats
) -> Noise | None:
    """Return an amplifier's noise parameters at those of `f` Hz where they are known, if any.

    Rs (F - 1) is linear in the four real numbers of a correlation matrix, so four sources tell it.
    """
    if not (spans := [noise.span for noise in map(noise_data, elements) if noise is not None]):
        return None
    known = overlap(spans)
    f = np.unique(f[(f >= known.lo) & (f <= known.hi)])
    if not f.size or any(lacks_noise_data(each, Band(f[0], f[-1])) for each in elements):
        return None
    z = REFERENCE * np.array([0.5, 2, 1 + 1j, 1 - 1j])
    load, excesses = np.full(f.size, REFERENCE + 0j), []
    for source in z:
        response = evaluator_at(Ports(f, (np.full(f.size, source), load))).sweep()
        excesses.append(source.real * (noise_factor(response, None, 1, 0).value - 1))
    terms = np.column_stack([np.ones(4), 2 * z.real, 2 * z.imag, np.abs(z) ** 2])
    volts, real, imaginary, amps = np.linalg.solve(terms, np.array(excesses))
    matrix = np.array([[volts, real + 1j * imaginary], [real - 1j * imaginary, amps]])
    return Noise.from_correlation("the circuit", f, np.moveaxis(matrix, -1, 0))
