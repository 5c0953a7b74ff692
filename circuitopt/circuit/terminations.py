"""Sources and loads: an impedance at every frequency."""

import cmath
import numbers
import os
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import skrf

from circuitopt.arrays import Floats, Numbers
from circuitopt.errors import InputError
from circuitopt.loads import read_load
from circuitopt.loads.measured import Measured, make_network
from circuitopt.units import format_si, printable

TerminationLike: TypeAlias = complex | skrf.Network | str | os.PathLike[str] | Callable[[Any], Any]

#: Stands in for 0 Hz. The response there is a limit, which this reaches to rounding error even
#: where the matrices themselves are infinite, as for two series capacitors.
LEAST_FREQUENCY = 1e-20
#: |S11| this close to 1 is 1, whichever way its digits were rounded.
_TOTAL_REFLECTION = 1 - 1e-12


class Termination:
    """A source or a load. `given` is a number in ohms, a one-port network or a function."""

    def __init__(self, given: TerminationLike, role: str) -> None:
        self.role = role
        self.measured: Measured | None = None
        self.given: Any = read_load(given) if isinstance(given, str | os.PathLike) else given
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
            return self.measured.name
        if self.is_function:
            name = getattr(self.given, "__name__", "<lambda>")
            return "Z(f)" if name == "<lambda>" else printable(f"{name}(f)")
        return f"{self.given:g} ohm"
