"""From the runs on a board's copper to its two-port, with the parts joined to their pads."""

from collections.abc import Sequence

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.correction import REFERENCE
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.errors import InputError
from circuitopt.fullwave.losses import Losses, lossless_constants
from circuitopt.fullwave.outlines import MICROMETRE, X
from circuitopt.fullwave.ports import Feed, Gap, Mode, Ports, Spectra
from circuitopt.fullwave.recording import Recording
from circuitopt.media.substrate import Substrate

#: A solution that misses being reciprocal and passive by more than this, in S, is refused.
MAX_INCONSISTENCY = 0.05


def two_port(
    substrate: Substrate,
    ports: Ports,
    recordings: Sequence[Recording],
    losses: Losses,
    modes: Sequence[Mode],
) -> Numbers:
    """Return the S-parameters in 50 ohm, from a recording for each of the ports that are driven."""

    def terminals(spectra: Spectra) -> Numbers:
        pairs = zip(ports.feeds, modes, strict=True)
        at_feeds = [_at_plane(substrate, feed, mode, spectra, losses) for feed, mode in pairs]
        return np.array([*at_feeds, *(gap.terminals(spectra) for gap in ports.gaps)])

    runs = [terminals(recording.spectra(losses.complex_f)) for recording in recordings]
    runs += _mirrored(ports, runs)
    volts, amps = np.transpose(runs, (2, 3, 1, 0))  # each by frequency, port and run
    volts = volts * losses.scale[:, None, None]

    # Mix the runs so that p V + q I is 0 at every port but one. At a feed, that is the wave that
    # comes in; at a gap, it is the part's own law.
    p, q = np.ones((2, len(losses.f), len(runs), 1), complex)
    q[:, :2] = REFERENCE
    for k, gap in enumerate(ports.gaps, start=2):
        p[:, k, 0], q[:, k, 0] = _law(substrate, gap, losses.f)
    outgoing = (volts - REFERENCE * amps) @ np.linalg.inv(p * volts + q * amps)
    return _checked(outgoing[:, :2, :2])


def _at_plane(
    substrate: Substrate, feed: Feed, mode: Mode, spectra: Spectra, losses: Losses
) -> tuple[Numbers, Numbers]:
    """Return the voltage and the current at a feed's reference plane.

    A strip's impedance is unique at 0 Hz alone, and there it is the solver's. From there it rises
    by the definition that the circuit's models use.
    """
    inward, outward = feed.waves(losses.complex_f, spectra, mode)
    z0, _ = lossless_constants(substrate, feed.width, np.r_[1.0, losses.f])
    root = np.sqrt(mode.impedance(0) * z0[1:] / z0[0])
    return (inward + outward) * root, (inward - outward) / root


def _mirrored(ports: Ports, runs: Sequence[Numbers]) -> list[Numbers]:
    """Return the runs that symmetry spared. A mirror turns round the parts in series."""
    signs = np.array([1, 1, *(-1 if gap.axis == X else 1 for gap in ports.gaps)])[:, None, None]
    pairs = zip(ports.driven, runs, strict=True)
    return [run[ports.images] * signs for k, run in pairs if ports.images[k] != k]


def _law(substrate: Substrate, gap: Gap, f: Floats) -> tuple[Numbers | complex, Numbers | complex]:
    """Return p and q such that p V + q I = 0 for a part between its pads.

    The part's data includes the way from pad to pad, and so does the port's sheet. The inductance
    of a strip of that size is taken off, so that it counts once.
    """
    (first, second), part = gap.component.pads, gap.component.element
    part = part.bare() if isinstance(part, Mounted) else part
    z0, beta = lossless_constants(substrate, first.area.size[1 - gap.axis] * MICROMETRE, f)
    sheet = 1j * z0 * beta * first.box.distance(second.box) * MICROMETRE
    _, impedance, admittance, _ = part.two_port(f, *map(float, part.values)).matrix
    if part.connection == "series":
        return 1, impedance - sheet
    return admittance, 1 - admittance * sheet


def _checked(s: Numbers) -> Numbers:
    """Return the reciprocal part of a solution, unless it is plainly wrong."""
    reciprocal = (s + s.mT) / 2
    gain = np.linalg.matrix_norm(reciprocal, ord=2).max() - 1
    if (error := max(np.abs(s - reciprocal).max(), gain)) > MAX_INCONSISTENCY:
        raise InputError(
            f"the field solution misses being passive and reciprocal by {error:.2g} in S, so it "
            "cannot be trusted; the feeds may carry a second mode, so use a thinner board or "
            "narrower feeds"
        )
    return np.asarray(reciprocal)
