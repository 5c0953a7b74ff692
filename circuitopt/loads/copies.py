"""The check of a table that gives the load more than once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.errors import InputError
from circuitopt.loads.layouts import Layout
from circuitopt.loads.records import implied_reference, to_complex

#: Copies may differ by this much in reflection. Less would refuse tables with few digits.
_TOLERANCE = 0.05


class Copy(NamedTuple):
    """A pair of columns, and its numbers in Touchstone's signs and units."""

    layout: Layout
    pairs: Floats

    @property
    def values(self) -> Numbers:
        """The reflection or the impedance."""
        return to_complex(self.pairs[:, 0], self.pairs[:, 1], self.layout.pair_format)

    def reflection(self, z0: Numbers) -> Numbers:
        """Return the reflection against `z0` ohms."""
        values = self.values
        return values if self.layout.parameter == "s" else (values - z0) / (values + z0)


def agreed_copy(copies: Sequence[Copy], z0: Numbers) -> Copy:
    """Return the first copy if all agree, or the one in ohms if only their references differ."""
    with np.errstate(all="ignore"):
        copies = [c for c in copies if not any(_is_logarithm(c, other, z0) for other in copies)]
        chosen = copies[0]
        for other in copies[1:]:
            if chosen.layout.parameter != other.layout.parameter:
                s, z = (chosen, other) if chosen.layout.parameter == "s" else (other, chosen)
                implied = _common_reference(s.values, z)
                if implied and np.abs(implied / z0 - 1).min() > _TOLERANCE:
                    # Either Z is normalised, or S is against a reference that is not stated.
                    return s if abs(implied - 1) < _TOLERANCE else z
            if _agree(chosen.reflection(z0), other.reflection(z0)):
                continue
            raise InputError(
                f"it gives the load twice, and {chosen.layout} disagrees with {other.layout}; "
                f'choose with columns="{chosen.layout.option}" or "{other.layout.option}"'
            )
    return chosen


def require_magnitude(copy: Copy, z0: Numbers, name: str, magnitudes: Floats) -> None:
    """Refuse a reflection whose impedance does not have the `magnitudes` of the column `name`."""
    with np.errstate(all="ignore"):
        implied = np.abs(z0 * (1 + copy.values) / (1 - copy.values))
        if _agree(implied / (implied + z0.real), magnitudes / (magnitudes + z0.real)):
            return
    layout = copy.layout
    raise InputError(
        f"{layout} disagrees with {name!r}, so the phase may be the impedance's; if it is the "
        f'reflection\'s, say columns="{layout.option}", and reference= if not 50 ohm'
    )


def _agree(a: Numbers, b: Numbers) -> bool:
    return bool(np.mean(np.abs(a - b) > _TOLERANCE) <= 0.1)


def _common_reference(s: Numbers, z: Copy) -> float | None:
    """Return the resistance against which the impedance `z` has the reflection `s`, if any."""
    implied = float(np.nanmedian(implied_reference(s, z.values).real))
    return implied if implied > 0 and _agree(s, z.reflection(np.array(implied))) else None


def _is_logarithm(copy: Copy, other: Copy, z0: Numbers) -> bool:
    """Whether `copy` is the complex 20 log10 of the reflection, as xnec2c's s11_real/imag are."""
    if (copy.layout.parameter, copy.layout.pair_format) != ("s", "ri"):
        return False
    s = other.reflection(z0)
    if _agree(copy.values, s):
        return False
    antilogarithm = 10 ** (copy.values / 20)
    if other.layout.parameter == "z" and not _common_reference(copy.values, other):
        return _agree(antilogarithm, s) or bool(_common_reference(antilogarithm, other))
    return _agree(antilogarithm, s)
