"""What the probes of one run have read so far."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.fullwave.ports import PORT_RESISTANCE, Probe, Spectra

#: The last share of a recording fades out, so that ringing outside the band does not leak into it.
FADE = 0.35
#: A recording's spectra are compared with those of this share of it, to see if they still change.
EARLIER = 0.8


class Recording:
    """The probes' files in a folder, which the solver may still be writing. Times are in s."""

    def __init__(self, folder: Path, probes: Sequence[Probe], until: float) -> None:
        self.until = until
        self._signals = {probe.name: _rows(folder / probe.name).T for probe in probes}
        self._ohms = [PORT_RESISTANCE if probe.kind == "current" else 1 for probe in probes]

    @property
    def is_finite(self) -> bool:
        """Whether the fields have stayed within the range of numbers."""
        return all(np.isfinite(signal).all() for signal in self._signals.values())

    def spectra(self, f: Floats | Numbers, share: float = 1.0) -> Spectra:
        """Return the Fourier transforms of the first `share` of it, at `f` Hz."""
        kernels: dict[float, Numbers] = {}  # voltages and currents are half a step apart
        found = {}
        for name, (t, values) in self._signals.items():
            t = t[t < share * self.until]
            if t[-1] not in kernels:
                fade = (
                    np.sin(math.pi / 2 * np.minimum((1 - t / (share * self.until)) / FADE, 1)) ** 2
                )
                kernels[t[-1]] = np.exp(-2j * math.pi * np.outer(f, t)) * fade
            found[name] = kernels[t[-1]] @ values[: len(t)]
        return found

    def change(self, f: Floats | Numbers) -> float:
        """Return how much its last part changed the spectra, relative to the largest reading."""
        now, before = (
            np.array(list(self.spectra(f, share).values())).T * self._ohms for share in (1, EARLIER)
        )
        with np.errstate(invalid="ignore"):  # probes that read nothing never settle
            ratios = np.abs(now - before).max(axis=1) / np.abs(now).max(axis=1)
        return float(np.nan_to_num(ratios, nan=1).max())


def recorded_time(folder: Path, probes: Iterable[Probe]) -> float:
    """Return the time up to which every probe has been written, in s."""
    return min(_last_time(folder / probe.name) for probe in probes)


def _last_time(path: Path) -> float:
    if not path.exists():
        return 0.0
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 200, 0))
        whole_lines = file.read().split(b"\n")[1:-1]
    last = whole_lines[-1] if whole_lines else b"%"
    return 0.0 if last.startswith(b"%") else float(last.split()[0])


def _rows(path: Path) -> Floats:
    return np.loadtxt(path.read_text("ascii").split("\n")[:-1], comments="%", ndmin=2)
