"""Where a mesh is driven and measured: on its two feeds, and across the gap of each part."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.polynomial import Polynomial

from circuitopt.arrays import Floats, Numbers
from circuitopt.layout.primitives import Component

#: The resistor that stands in for each part while the copper is solved, in ohms.
PORT_RESISTANCE = 50.0

#: A box, as its two values of x, of y and of z, in m.
Cuboid: TypeAlias = Floats
#: What each probe read, by its name, at some frequencies.
Spectra: TypeAlias = Mapping[str, Numbers]


class Probe(NamedTuple):
    """A voltage along an `axis`, or a current along it through a `box`, times `weight`."""

    name: str
    kind: Literal["voltage", "current"]
    axis: int
    box: Cuboid
    weight: float


class Source(NamedTuple):
    """A pulse of electric field along an `axis`."""

    axis: int
    box: Cuboid
    strength: float


@dataclass(frozen=True)
class Port:
    """What drives a port in its own run, and its probes. Currents count into the copper."""

    name: str
    sources: list[Source]
    voltages: list[Probe]
    currents: list[Probe]

    def readings(self, spectra: Spectra) -> tuple[Numbers, Numbers]:
        """Return the voltages and the currents, with a row for each probe."""
        volts = np.array([spectra[probe.name] for probe in self.voltages])
        return volts, np.array([spectra[probe.name] for probe in self.currents])


@dataclass(frozen=True)
class Gap(Port):
    """A sheet of `resistance` ohms between a part's pads, which fills the box of its source."""

    component: Component
    resistance: float

    @property
    def axis(self) -> int:
        """Which way the part lies."""
        return self.sources[0].axis

    def terminals(self, spectra: Spectra) -> tuple[Numbers, Numbers]:
        """Return the voltage across the gap, and the current in its middle."""
        volts, amps = self.readings(spectra)
        return volts[0], amps.mean(axis=0)


class Mode(NamedTuple):
    """A feed's wave on the mesh: its V / I in ohms and its delay in s/m, as functions of Hz."""

    impedance: Polynomial
    delay: Polynomial


@dataclass(frozen=True)
class Feed(Port):
    """A uniform line of `width` m. Its voltages are read at `distances` m from its reference plane.

    The distances rise evenly, and the currents are read halfway between them.
    """

    width: float
    distances: Floats

    def mode(self, f: Floats, spectra: Spectra) -> Mode:
        """Fit the telegrapher's equations to what the probes read at the frequencies `f`, in Hz."""

        def ratio(y: Numbers, x: Numbers) -> Numbers:
            return np.asarray((y * x.conj()).sum(axis=0) / (np.abs(x) ** 2).sum(axis=0))

        volts, amps = self.readings(spectra)
        series, shunt = (
            ratio(np.diff(volts, axis=0), amps),
            ratio(np.diff(amps, axis=0), volts[1:-1]),
        )
        radians = 2 * np.arcsin(np.sqrt(-series * shunt) / 2).real
        delay = radians / (2 * math.pi * f * (self.distances[1] - self.distances[0]))
        return Mode(Polynomial.fit(f, np.sqrt(series / shunt).real, 2), Polynomial.fit(f, delay, 2))

    def waves(self, f: Numbers, spectra: Spectra, mode: Mode) -> tuple[Numbers, Numbers]:
        """Return the power waves at the reference plane: into the network, and out of it."""
        volts, amps = self.readings(spectra)
        z0, gamma = mode.impedance(f), 2j * math.pi * f * mode.delay(f)
        at_volts = np.exp(np.outer(self.distances, gamma))
        at_amps = np.exp(np.outer(self.distances[1:] + self.distances[:-1], gamma) / 2)
        shapes = np.array([np.r_[at_volts, at_amps], np.r_[1 / at_volts, -1 / at_amps]])
        inward, outward = np.einsum("fwp,pf->wf", np.linalg.pinv(shapes.T), np.r_[volts, z0 * amps])
        return inward / np.sqrt(z0), outward / np.sqrt(z0)


class Ports(NamedTuple):
    """A board's ports. `images` has the index of each one's mirror image, or else its own."""

    feeds: tuple[Feed, Feed]
    gaps: list[Gap]
    images: list[int]

    @property
    def all(self) -> list[Port]:
        """The source's feed, the load's, and then the parts."""
        return [*self.feeds, *self.gaps]

    @property
    def driven(self) -> list[int]:
        """The indices of those that need a run of their own."""
        return [k for k, image in enumerate(self.images) if k <= image]

    @property
    def probes(self) -> list[Probe]:
        """Everything that a run records."""
        return [probe for port in self.all for probe in (*port.voltages, *port.currents)]
