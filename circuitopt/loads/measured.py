"""Tabulated S-parameters: interpolated linearly, and never extrapolated."""

import warnings
from pathlib import Path

import numpy as np
import skrf

from circuitopt.arrays import Floats, Numbers
from circuitopt.errors import InputError
from circuitopt.units import Band, printable

#: Files round their frequencies, so the data may fall this far short of a band's edge, relatively.
EDGE_SLACK = 1e-9


class Measured:
    """A private copy of a network's data, ascending in frequency, with real references."""

    def __init__(self, network: skrf.Network, ports: int, role: str) -> None:
        if not isinstance(network, skrf.Network):
            raise InputError(f"{role} must be an skrf.Network, not {type(network).__name__}")
        self.name = printable(str(network.name or f"{role}'s data"))
        if not len(network.f) or not (
            np.isfinite(network.s).all() and np.isfinite(network.f).all()
        ):
            raise InputError(f"{self.name} is empty or holds NaN or infinity; mend the data")
        if network.nports != ports:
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

    def network(self, name: str | None) -> skrf.Network:
        """Return the data as a new network."""
        network = make_network(self.f, self.s, self.z0, name)
        network.params = None if self.path is None else {"path": str(self.path)}
        return network

    def require_cover(self, lo: float, hi: float) -> None:
        """Raise an error that gives both ranges, unless the data covers `lo` to `hi` Hz."""
        require_cover(self.name, self.span, lo, hi)

    def at(self, f: Floats) -> tuple[Numbers, Floats]:
        """Return S and the reference impedances at `f`, with the ports on the first axes."""
        self.require_cover(f.min(), f.max())
        s = [[np.interp(f, self.f, entry) for entry in row] for row in self.s.transpose(1, 2, 0)]
        return np.array(s), np.array([np.interp(f, self.f, z0) for z0 in self.z0.T])


def require_cover(name: str, span: Band, lo: float, hi: float) -> None:
    """Raise an error unless the data called `name`, known over `span`, covers `lo` to `hi` Hz."""
    if lo < span.lo * (1 - EDGE_SLACK) or hi > span.hi * (1 + EDGE_SLACK):
        asked = f"{'band' if lo < hi else 'frequency'} {Band(lo, hi)}"
        raise InputError(f"{asked} lies outside {name}, which covers {span}")


def make_network(f: Floats, s: Numbers, z0: Floats | float, name: str | None) -> skrf.Network:
    """Build a network from frequencies in Hz, in whatever order they come."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", skrf.frequency.InvalidFrequencyWarning)
        frequency = skrf.Frequency.from_f(f.copy(), unit="Hz")
        return skrf.Network(frequency=frequency, s=s.copy(), z0=np.copy(z0), name=name)
