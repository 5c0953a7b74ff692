"""The best match that any network could give."""

import functools
import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from circuitopt import units
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.power import greatest_gain
from circuitopt.circuit.terminations import LoadLike, TerminationLike, Terminations
from circuitopt.errors import InputError
from circuitopt.limit.refinement import FLOOR
from circuitopt.limit.terminations import joint_bound, merged, require_usable
from circuitopt.tables import Displayable, Table
from circuitopt.units import Band, BandLike, loss_db, parse_bands

#: Noise can take a passive two-port's power gain past 1. Above this, 0.1 dB, it is active.
ACTIVE = 1.023

#: A table waits for the limit of so many bands, and of so many states times bands squared.
QUICK_BANDS, QUICK_WORK = 3, 18

UNSETTLED = (
    "the limit did not settle, so the true one may be tighter; noise, a long cable, very many "
    "bands or a Q of millions do this. Average the sweep, de-embed the cable, or use fewer bands"
)


@dataclass(frozen=True, repr=False)
class Limit(Displayable):
    """What no matching network can beat, whatever its size or kind.

    Attributes
    ----------
    worst : float
        No lossless network keeps |rho| below this throughout the bands. It is 0 where there is
        no limit up to 80 dB.
    bands : tuple of (float, float)
        In Hz.
    settled : bool
        Whether refining had stopped raising `worst`. If not, the true limit may be tighter.
    """

    worst: float
    bands: tuple[Band, ...]
    settled: bool = True

    @property
    def return_loss(self) -> float:
        """The most return loss that a lossless network can hold, in dB; infinite if no limit."""
        return loss_db(self.worst)

    @property
    def vswr(self) -> float:
        """The least VSWR that a lossless network can hold."""
        return units.vswr(self.worst)

    @property
    def gain(self) -> float:
        """The most transducer gain that any passive network can hold, lossy or not, as a ratio."""
        return 1 - self.worst**2

    def _blocks(self) -> list[str | Table]:
        bands = ", ".join(map(str, self.bands))
        caution = [] if self.settled else [f"{UNSETTLED[0].upper()}{UNSETTLED[1:]}."]
        if not self.worst:
            return [f"No limit up to {loss_db(FLOOR):g} dB of return loss in {bands}.", *caution]
        rows = [
            ("worst |rho|", f"{self.worst:.4g}"),
            ("return loss", f"{self.return_loss:.2f} dB"),
            ("VSWR", f"{self.vswr:.4g}"),
            ("transducer gain", f"{-loss_db(math.sqrt(self.gain)):z.3f} dB"),
        ]
        return [
            f"The best that any lossless network could hold in {bands}:",
            Table(("", "limit"), rows),
            "It takes endless parts. Loss can lower |rho| further, but cannot raise the gain.",
            *caution,
        ]


def match_limit(load: LoadLike, band: BandLike, *, source: TerminationLike = 50) -> Limit:
    """Find the worst reflection below which no lossless network can go, of any size or kind.

    This is the limit of Bode and Fano, from the load's values in the band with no circuit model.
    It is approached from below, so it is never overstated.

    Parameters
    ----------
    load : complex, skrf.Network, path, callable, or a dict or list of these
        An impedance in ohms, a one-port, a file for `read_load`, or a function from Hz to ohms.
        Several are the states of one load, of which the one with the tightest limit counts.
    band : (float, float), float, str, or a list of them
        In Hz, or as text such as ``"2.4-2.5 GHz"``. A single frequency sets no limit.
    source : complex, skrf.Network, path or callable
        Like one state of a load. A resistance makes no difference, since a transformer is allowed.

    Returns
    -------
    Limit
        With `worst`, `return_loss`, `vswr`, `gain` and `settled`.

    Warns
    -----
    UserWarning
        If the limit has not settled.

    Examples
    --------
    >>> import circuitopt as co
    >>> print(f"{co.match_limit('data/synthetic_antenna.s1p', '2.3-2.6 GHz').return_loss:.1f} dB")
    18.0 dB
    """
    terminations, bands = Terminations.parse(source, load), parse_bands(band)
    require_usable(terminations, bands)
    limit = _between(terminations, bands)
    if not limit.settled:
        warnings.warn(UNSETTLED, stacklevel=2)
    return limit


def limit_of(circuit: BaseCircuit, bands: Iterable[Sequence[float]]) -> Limit | None:
    """Return the limit between a circuit's source and load, or None where it says nothing.

    That is where there is no limit up to 80 dB, an element or a termination is active, or the
    circuit is no cascade. It never warns. A lossy circuit's |rho| may be below the limit, but its
    gain is not above it.
    """
    parsed = tuple(Band(*band) for band in bands)
    applies = parsed and isinstance(circuit, Cascade)
    limit = _remembered(circuit.terminations, parsed) if applies else None
    if limit is None or not limit.worst or greatest_gain(circuit.elements, parsed) > ACTIVE:
        return None
    return limit


def quick_limit_of(circuit: BaseCircuit, bands: Sequence[Band]) -> Limit | None:
    """Return `limit_of`, or for a large job the limit of its widest bands in a few of its states.

    Fewer bands and states are easier to match, so no network can beat that limit either.
    """
    ends, apart = circuit.terminations, merged(bands)
    if len(apart) <= QUICK_BANDS and ends.state_count * len(apart) ** 2 <= QUICK_WORK:
        return limit_of(circuit, bands)
    widest = sorted(sorted(apart, key=lambda band: band.lo / band.hi)[:QUICK_BANDS])
    states = range(0, ends.state_count, math.ceil(ends.state_count * len(widest) ** 2 / QUICK_WORK))
    limits = [limit_of(circuit.between(ends.in_state(k)), widest) for k in states]
    worst = max((limit.worst for limit in limits if limit), default=0.0)
    return Limit(worst, tuple(bands), settled=False) if worst else None


def _between(terminations: Terminations, bands: tuple[Band, ...]) -> Limit:
    worst, settled = joint_bound(terminations, bands)
    return Limit(worst, bands, settled)


@functools.lru_cache(maxsize=4)  # the designs of one search share their terminations
def _remembered(terminations: Terminations, bands: tuple[Band, ...]) -> Limit | None:
    try:
        require_usable(terminations, bands)
    except InputError:
        return None
    return _between(terminations, bands)
