"""The noise parameters of a two-port, on their own frequency grid."""

from dataclasses import dataclass

import numpy as np
import skrf
from skrf.constants import K_BOLTZMANN, T0

from circuitopt.arrays import Floats, Numbers
from circuitopt.errors import InputError
from circuitopt.loads.cover import require_cover
from circuitopt.units import Band

#: The thermal noise of one ohm at 290 K, in V^2/Hz.
_FOUR_K_T0 = 4 * K_BOLTZMANN * T0


@dataclass(frozen=True, eq=False)
class Noise:
    """A two-port's noise, as a voltage and a current source at its input.

    `density` holds their correlation matrix at each of the ascending frequencies `f`, in Hz. It is
    the chain form of Hillbrand and Russer (1976), and the same array as `skrf.Network.noise`.
    """

    name: str
    f: Floats
    density: Numbers

    @classmethod
    def from_parameters(
        cls, name: str, f: Floats, f_min: Floats, y_opt: Numbers, rn: Floats
    ) -> "Noise":
        """Build it from the least noise factor, the source's admittance for that, and Rn in ohm."""
        cross = (f_min - 1) / 2 - rn * y_opt
        matrix = np.array([[rn, cross.conj()], [cross, rn * np.abs(y_opt) ** 2]])
        return cls.from_correlation(name, f, matrix.transpose(2, 0, 1))

    @classmethod
    def from_correlation(cls, name: str, f: Floats, correlation: Numbers) -> "Noise":
        """Build it from matrices in the form of `correlation`."""
        return cls(name, f, _FOUR_K_T0 * correlation)

    @classmethod
    def from_network(cls, network: skrf.Network, name: str) -> "Noise | None":
        """Copy a two-port's noise, if it has any."""
        if network.nports != 2 or not network.noisy:
            return None
        f, density = network.noise_freq.f, np.asarray(network.noise, complex)
        is_whole = f.size > 0 and density.shape == (f.size, 2, 2)
        if not (is_whole and np.isfinite(density).all() and np.isfinite(f).all()):
            raise InputError(f"the noise data of {name} is incomplete, or holds NaN; mend it")
        f, first = np.unique(f, return_index=True)
        return cls(name, f, density[first])

    def attach_to(self, network: skrf.Network) -> None:
        """Give `network` a copy of this noise."""
        network.noise = self.density.copy()
        network.noise_freq = skrf.Frequency.from_f(self.f.copy(), unit="Hz")

    @property
    def span(self) -> Band:
        """The frequencies at which it is known, often fewer than those of the S-parameters."""
        return Band(float(self.f[0]), float(self.f[-1]))

    def require_cover(self, lo: float, hi: float) -> None:
        """Raise an error that gives both ranges, unless the data covers `lo` to `hi` Hz."""
        require_cover(f"the noise data of {self.name}", self.span, lo, hi)

    def at(self, f: Floats) -> "Noise":
        """Return the noise at `f` Hz. It is never extrapolated.

        The matrix is interpolated linearly, as scikit-rf does, which keeps it physical.
        """
        self.require_cover(f.min(), f.max())
        entries = [np.interp(f, self.f, entry) for entry in self.density.reshape(-1, 4).T]
        return Noise(self.name, f, np.stack(entries, -1).reshape(-1, 2, 2))

    @property
    def correlation(self) -> Numbers:
        """The matrices C over 4 k T0, of shape (frequencies, 2, 2), so that C[0, 0] is Rn.

        From a source of Zs ohms the noise factor is 1 + u C u^H / Re(Zs), with u = [1, Zs].
        """
        return np.asarray(self.density / _FOUR_K_T0)

    @property
    def rn(self) -> Floats:
        """The equivalent noise resistance, in ohms."""
        return np.asarray(self.correlation[:, 0, 0].real)

    @property
    def y_opt(self) -> Numbers:
        """The admittance of the source that gives the least noise, in siemens."""
        return np.asarray(self._rn_y_opt / np.where(self.rn > 0, self.rn, np.nan))

    @property
    def f_min(self) -> Floats:
        """The least noise factor, a power ratio."""
        return np.asarray(1 + 2 * (self.correlation[:, 0, 1] + self._rn_y_opt).real)

    def gamma_opt(self, z0: float = 50.0) -> Numbers:
        """Return the reflection, against `z0` ohms, of the source that gives the least noise."""
        return (1 - z0 * self.y_opt) / (1 + z0 * self.y_opt)

    @property
    def _rn_y_opt(self) -> Numbers:
        """Rn times Yopt, which is finite even where Rn is 0."""
        c = self.correlation
        imaginary = c[:, 0, 1].imag
        square = self.rn * c[:, 1, 1].real - imaginary**2
        return np.asarray(np.sqrt(np.maximum(square, 0)) + 1j * imaginary)
