"""Tabulated S-parameters: interpolated linearly, and never extrapolated."""

import warnings
from pathlib import Path

import numpy as np
import skrf

from circuitopt.arrays import Floats, Numbers
from circuitopt.errors import InputError
from circuitopt.loads.cover import EDGE_SLACK, require_cover
from circuitopt.loads.noise import Noise
from circuitopt.units import Band, format_si, printable

#: An error in S above this gives a warning. A lower one would also warn of noisy, dense sweeps.
MAX_INTERPOLATION_ERROR = 0.03
#: The error in S that the warning's advice aims for, about that of a good calibration.
ADVISED_INTERPOLATION_ERROR = 0.003


class Measured:
    """A private copy of a network's data, ascending in frequency, with real references.

    It must have `ports` ports, or any number if that is None.
    """

    def __init__(self, network: skrf.Network, ports: int | None, role: str) -> None:
        if not isinstance(network, skrf.Network):
            raise InputError(f"{role} must be an skrf.Network, not {type(network).__name__}")
        self.name = printable(str(network.name or f"the data of {role}"))
        if not len(network.f) or not (
            np.isfinite(network.s).all() and np.isfinite(network.f).all()
        ):
            raise InputError(f"{self.name} is empty or holds NaN or infinity; mend the data")
        if ports not in (None, network.nports):
            cure = "take one port, as in network.s11" if ports == 1 else "use network.subnetwork"
            raise InputError(f"{role} must be a {ports}-port, not a {network.nports}-port; {cure}")
        if not (network.z0.real > 0).all():
            raise InputError(f"{self.name} has a reference impedance that is not positive")
        s, z0 = network.s, network.z0.real
        if network.z0.imag.any():  # the definitions of waves differ, so go through impedance
            s = skrf.network.z2s(network.z, z0)
        self.f: Floats
        self.f, first, back = np.unique(network.f, return_index=True, return_inverse=True)
        self.s: Numbers = s[first]
        self.z0: Floats = z0[first]
        if not np.allclose(self.s[back], s, rtol=0, atol=1e-9):
            raise InputError(f"{self.name} repeats a frequency with conflicting values; keep one")
        #: The file that the data was read from, if that is known.
        self.path = Path(path) if (path := (network.params or {}).get("path")) else None
        self.span = Band(float(self.f[0]), float(self.f[-1]))
        self.ports: int = network.nports
        #: A two-port's noise parameters, if the network has them.
        self.noise = Noise.from_network(network, self.name)

    def network(self, name: str | None) -> skrf.Network:
        """Return the data as a new network."""
        network = make_network(self.f, self.s, self.z0, name)
        network.params = None if self.path is None else {"path": str(self.path)}
        if self.noise is not None:
            self.noise.attach_to(network)
        return network

    def require_cover(self, lo: float, hi: float) -> None:
        """Raise an error that gives both ranges, unless the data covers `lo` to `hi` Hz."""
        require_cover(self.name, self.span, lo, hi)

    def warn_if_sparse(self, lo: float, hi: float) -> None:
        """Warn if linear interpolation is doubtful between `lo` and `hi` Hz.

        A chord of length c that turns by the angle t from the one before misses its arc by
        c/2 tan(t/4). Noise turns the chords too, but they are then short, or turn either way.
        """
        step = np.diff(self.f)
        inside = (self.f[1:] > lo * (1 + EDGE_SLACK)) & (self.f[:-1] < hi * (1 - EDGE_SLACK))
        if len(step) < 2 or not inside.any():
            return
        chords = np.diff(self.s, axis=0).reshape(len(step), -1)
        turns = np.angle(chords[1:] * chords[:-1].conj())
        turns = np.pad(turns, ((1, 1), (0, 0)), mode="edge")
        misses = np.abs(chords) / 2 * np.tan(np.abs(turns[1:] + turns[:-1]) / 8)
        misses = np.where(inside, misses.max(axis=1), 0)
        worst = misses.argmax()
        if misses[worst] > MAX_INTERPOLATION_ERROR:
            # The error falls with the square of the step.
            needed = step[worst] / np.sqrt(misses[worst] / ADVISED_INTERPOLATION_ERROR)
            points = int(np.ceil((self.span.hi - self.span.lo) / needed)) + 1
            warnings.warn(
                f"{self.name} is too sparse to interpolate near {format_si(self.f[worst], 'Hz')}: "
                f"S may be off by {misses[worst]:.2g} between its points. Sweep again in steps of "
                f"{format_si(needed, 'Hz', 3)} or less: {points:,} points over {self.span}",
                stacklevel=2,
            )

    def at(self, f: Floats) -> tuple[Numbers, Floats]:
        """Return S and the reference impedances at `f`, with the ports on the first axes."""
        self.require_cover(f.min(), f.max())
        s = [[np.interp(f, self.f, entry) for entry in row] for row in self.s.transpose(1, 2, 0)]
        return np.array(s), np.array([np.interp(f, self.f, z0) for z0 in self.z0.T])


def make_network(f: Floats, s: Numbers, z0: Floats | float, name: str | None) -> skrf.Network:
    """Build a network from frequencies in Hz, in whatever order they come."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", skrf.frequency.InvalidFrequencyWarning)
        frequency = skrf.Frequency.from_f(f.copy(), unit="Hz")
        return skrf.Network(frequency=frequency, s=s.copy(), z0=np.copy(z0), name=name)
