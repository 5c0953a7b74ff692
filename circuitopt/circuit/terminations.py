"""Sources and loads: an impedance at every frequency."""

import cmath
import dataclasses
import functools
import numbers
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import skrf

from circuitopt import loads
from circuitopt.arrays import Floats, Indices, Numbers
from circuitopt.circuit.efficiency import Efficiency
from circuitopt.circuit.ports import Ports
from circuitopt.errors import InputError
from circuitopt.loads.measured import Measured, make_network
from circuitopt.units import LEAST_FREQUENCY, format_si, impedance_or_path, printable

TerminationLike: TypeAlias = complex | skrf.Network | str | os.PathLike[str] | Callable[[Any], Any]

LoadLike: TypeAlias = TerminationLike | Mapping[str, TerminationLike] | Sequence[TerminationLike]

#: The default termination, and the reference of exported S-parameters, in ohms.
PORT_IMPEDANCE = 50.0
MAX_STATES = 100
#: |S11| this close to 1 is 1, whichever way its digits were rounded.
_TOTAL_REFLECTION = 1 - 1e-12


class Termination:
    """A source or a load. `given` is a number in ohms, a one-port network or a function."""

    def __init__(self, given: TerminationLike, role: str) -> None:
        self.role = role
        self.measured: Measured | None = None
        given = impedance_or_path(given) if isinstance(given, str) else given
        self.given: Any = loads.read_load(given) if isinstance(given, str | os.PathLike) else given
        if isinstance(self.given, skrf.Network):
            self.measured = Measured(self.given, 1, f"the {role}")
            self.given = self.measured.network(self.given.name)
        elif isinstance(given, numbers.Complex):
            z = complex(given)
            if not (cmath.isfinite(z) and z.real > 0):
                raise InputError(
                    f"the {role} impedance must be finite with a positive real part, not {given}"
                )
            self.given = z if z.imag else z.real
        elif not callable(given):
            raise InputError(
                f"the {role} must be an impedance in ohms, a one-port skrf.Network, a file's path "
                f"or a function from Hz to ohms, not {given!r}"
            )

    @property
    def is_function(self) -> bool:
        """Whether this is the user's own code, of which nothing is known between samples."""
        return self.measured is None and callable(self.given)

    def impedance(self, f: Floats) -> Numbers:
        """Return the impedance in ohms at the frequencies `f`, in Hz."""
        if self.measured is not None:
            ((s,),), (z0,) = self.measured.at(f)
            return np.asarray(z0 * (1 + s) / np.where(s == 1, 1e-30, 1 - s))
        return self._call(f) if self.is_function else np.full(f.shape, self.given, dtype=complex)

    def conjugate(self) -> "Termination":
        """Return the termination whose impedance is the complex conjugate of this one's."""
        if self.measured is not None:
            network = self.measured.network(self.given.name)
            network.s = network.s.conj()
            return Termination(network, self.role)
        if self.is_function:
            return Termination(lambda f: self.impedance(f).conj(), self.role)
        return Termination(self.given.conjugate(), self.role)

    def scaled(self, factor: float) -> "Termination":
        """Return the termination with `factor` times this one's impedance."""
        if self.measured is not None:
            network = self.measured.network(f"{factor:g} x {self}")
            network.z0 = factor * network.z0
            return Termination(network, self.role)
        if self.is_function:
            return Termination(lambda f: factor * self.impedance(f), self.role)
        return Termination(factor * self.given, self.role)

    def tabulated(self, f: Floats) -> skrf.Network:
        """Return a one-port with this impedance at the frequencies `f`, in Hz."""
        z = self.impedance(np.maximum(f, LEAST_FREQUENCY))
        z0 = float(np.median(np.abs(z)))
        return make_network(f, ((z - z0) / (z + z0))[:, None, None], z0, str(self))

    def require_passive(self, f: Floats) -> None:
        """Raise an error that names the frequencies among `f` where no power can be exchanged."""
        f = np.maximum(f, LEAST_FREQUENCY)
        if self.measured is not None:
            ((s,),), _ = self.measured.at(f)
            bad, fault = np.abs(s) >= _TOTAL_REFLECTION, f"{self} has |S11| >= 1"
        else:
            bad, fault = self.impedance(f).real <= 0, f"the {self.role} has no positive resistance"
        if bad.any():
            named = ", ".join(format_si(round(x, 9), "Hz", 7) for x in f[bad][:3])
            more = f" and more, up to {format_si(f[bad][-1], 'Hz', 7)}" if bad.sum() > 3 else ""
            raise InputError(
                f"{fault} at {named}{more}, inside the band, where no network can match it; "
                "narrow the band or check the calibration"
            )

    def _call(self, f: Floats) -> Numbers:
        try:
            answer = self.given(f.copy())
        except (TypeError, ValueError):  # written for one frequency at a time
            answer = [self.given(float(x)) for x in f]
        try:
            z = np.broadcast_to(np.asarray(answer, dtype=complex), f.shape)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"the {self.role} function must return one impedance for each frequency"
            ) from error
        if not np.isfinite(z).all():
            where = format_si(f[~np.isfinite(z)][0], "Hz")
            raise InputError(f"the {self.role} function returned NaN or infinity at {where}")
        return z

    def __str__(self) -> str:
        if self.measured is not None:
            return self.measured.name if self.given.name else "tabulated Z(f)"
        if self.is_function:
            name = getattr(self.given, "__name__", "<lambda>")
            return "Z(f)" if name == "<lambda>" else printable(f"{name}(f)")
        return f"{self.given:g} ohm"


class Load(NamedTuple):
    """A load in each of its states, and their names. A plain load has one state, with no name."""

    states: tuple[Termination, ...]
    names: tuple[str, ...] = ()

    @property
    def given(self) -> Any:
        """Ohms, a one-port network or a function; or a dict of these, by state."""
        given = [state.given for state in self.states]
        return dict(zip(self.names, given, strict=True)) if self.names else given[0]

    def in_state(self, state: int) -> "Load":
        """Return it in one of its states, as a plain load."""
        return Load((self.states[state],)) if self.names else self

    def __str__(self) -> str:
        return f"in {len(self.states)} states" if len(self.states) > 1 else str(self.states[0])


def parse_load(load: LoadLike, role: str = "load") -> Load:
    """Check a load. A dict or a list holds its states."""
    if isinstance(load, Mapping):
        names, given = [printable(str(name)) for name in load], list(load.values())
    elif isinstance(load, Sequence) and not isinstance(load, str | bytes):
        names, given = [f"state {k}" for k in range(1, len(load) + 1)], list(load)
    else:
        return Load((Termination(load, role),))
    if not 1 <= len(set(names)) == len(names) <= MAX_STATES:
        raise InputError(f"a {role} takes from 1 to {MAX_STATES} states, each with its own name")
    pairs = zip(given, names, strict=True)
    return Load(tuple(Termination(each, f'{role} "{name}"') for each, name in pairs), tuple(names))


@dataclass(frozen=True, eq=False)
class Terminations:
    """A source and a load. `efficiencies` is empty, or has one for each of the load's states."""

    source: Termination
    load: Load
    efficiencies: tuple[Efficiency, ...] = ()
    #: Whether the source stands for a load-pull target, of which it is the conjugate.
    presents: bool = False

    @classmethod
    def parse(
        cls, source: TerminationLike | None, load: LoadLike, present: TerminationLike | None = None
    ) -> "Terminations":
        """Check what the user gave."""
        if present is None:
            given = PORT_IMPEDANCE if source is None else source
            return cls(Termination(given, "source"), parse_load(load))
        if source is not None:
            raise InputError(
                "give source= or present=, not both: to present an impedance to a device is to "
                "match a source that is its conjugate"
            )
        target = Termination(present, "impedance to present")
        return cls(target.conjugate(), parse_load(load), presents=True)

    def standard(self) -> "Terminations":
        """Return 50 ohm at every port."""
        return Terminations.parse(PORT_IMPEDANCE, PORT_IMPEDANCE)

    @property
    def by_port(self) -> tuple[Load, ...]:
        """What ends each port."""
        return Load((self.source,)), self.load

    @property
    def port_count(self) -> int:
        """The number of ports."""
        return len(self.by_port)

    @property
    def state_names(self) -> tuple[str, ...]:
        """The names of the states; none if there is just the one."""
        return max((end.names for end in self.by_port), key=len)

    @property
    def state_count(self) -> int:
        """The number of states, which is at least 1."""
        return len(self.state_names) or 1

    @property
    def all(self) -> tuple[Termination, ...]:
        """What ends each port, in each of its states."""
        return tuple(state for end in self.by_port for state in end.states)

    @property
    def has_function(self) -> bool:
        """Whether any is a function, whose features could lie anywhere."""
        return any(end.is_function for end in self.all)

    def with_ends(self, ends: Sequence[Load]) -> "Terminations":
        """Return other terminations, one for each port."""
        return dataclasses.replace(self, source=ends[0].states[0], load=ends[1])

    def in_state(self, state: int) -> "Terminations":
        """Return the source with the load in one of its states, as a plain load."""
        own = slice(state, state + 1)
        load, efficiencies = Load(self.load.states[own]), self.efficiencies[own]
        return dataclasses.replace(self, load=load, efficiencies=efficiencies)

    def ports(self, f: Floats, states: Indices | None = None) -> Ports:
        """Return the impedances at `f` Hz: in every state, or in one of `states` at each point."""
        f, names = np.maximum(f, LEAST_FREQUENCY), self.state_names

        def arranged(rows: list[Numbers]) -> Numbers:
            if not names:
                return rows[0]
            return np.array(rows) if states is None else np.array(rows)[states, np.arange(f.size)]

        z = [
            arranged([state.impedance(f) for state in end.states])
            if end.names
            else end.states[0].impedance(f)
            for end in self.by_port
        ]
        shares = [efficiency.at(f) for efficiency in self.efficiencies]
        retune = functools.partial(self.ports, states=states)
        return Ports(f, tuple(z), arranged(shares) if shares else None, retune, states)

    def flat_ports(self, f: Floats) -> Ports:
        """Return the impedances at `f` Hz in one state after another, all on one axis."""
        count = self.state_count
        return self.ports(np.tile(f, count), np.repeat(np.arange(count), f.size))


@dataclass(frozen=True, eq=False)
class PortTerminations(Terminations):
    """What ends any number of ports. The source and the load are the first and the last."""

    ends: tuple[Load, ...] = ()

    @classmethod
    def of(cls, ends: Sequence[Load]) -> "PortTerminations":
        """Check that the ports which have states have the same ones, since they switch together."""
        names = max((end.names for end in ends), key=len)
        for number, end in enumerate(ends, start=1):
            if end.names and set(end.names) != set(names):
                raise InputError(
                    f"port {number} has the states {', '.join(end.names)}, but another has "
                    f"{', '.join(names)}; ports change state together, so give them the same names"
                )
        ordered = tuple(
            Load(tuple(end.states[end.names.index(n)] for n in names), names) if end.names else end
            for end in ends
        )
        return cls(ordered[0].states[0], ordered[-1], ends=ordered)

    @property
    def by_port(self) -> tuple[Load, ...]:
        """What ends each port."""
        return self.ends

    def with_ends(self, ends: Sequence[Load]) -> Terminations:
        """Return other terminations, one for each port."""
        return self.of(ends)

    def standard(self) -> Terminations:
        """Return 50 ohm at every port."""
        return self.of([parse_load(PORT_IMPEDANCE)] * self.port_count)

    def in_state(self, state: int) -> Terminations:
        """Return every port in one of the states, as plain terminations."""
        return self.of([end.in_state(state) for end in self.ends])
