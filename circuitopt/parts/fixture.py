"""The fixture in which a part was measured: in series or to ground, with or without feed lines.

Drive both ports alike, and no current crosses a part in series. Drive them in opposition, and no
voltage lies across a part to ground. So S21 + S11 in the first case, and S21 - S11 in the second,
is the transmission of the empty fixture, whatever the part is.
"""

from typing import NamedTuple

import numpy as np

from circuitopt.arrays import Floats, Numbers
from circuitopt.errors import InputError

#: At its lowest frequencies an empty fixture is a 50 ohm line to within this, pads included.
MAX_ERROR = 0.2
#: Errors below this are those of a fair measurement, and do not tell the fixtures apart.
MEASUREMENT_ERROR = 0.03
#: A series fixture with less delay, in s, is just the part's body and pads, which belong to it.
#: Makers' files of up to 0805 show 12 ps at most.
MAX_OWN_DELAY = 30e-12
#: Feed lines pass at least this much, and depart from a passive line of one delay by no more than
#: this. Stricter limits would cut more off the top of makers' noisy sweeps.
LEAST_TRANSMISSION, MAX_DEPARTURE = 0.7, 0.12


class Fixture(NamedTuple):
    """How a part was mounted. `through` is S21 of the fixture without it, at each frequency."""

    in_shunt: bool
    through: Numbers
    #: The delay from port to port, in s.
    delay: float

    @property
    def is_part_of_the_part(self) -> bool:
        """Whether the two-port can stand for the part in series as it is."""
        return not self.in_shunt and self.delay <= MAX_OWN_DELAY


def find_fixture(f: Floats, s: Numbers) -> Fixture:
    """Tell from a reciprocal two-port's S-matrices how its part was mounted."""
    reflected, passed = _reflection(f, s), s[:, 1, 0]
    even, odd = passed + reflected, passed - reflected
    low = _lowest_octaves(f, reflected)
    series, shunt = (float(line_error(f[low], mode[low]).mean()) for mode in (even, odd))
    if min(series, shunt) > MAX_ERROR:
        raise InputError("it is not one part in series or to ground; de-embed its fixture")
    if max(series, shunt) > min(MAX_ERROR, MEASUREMENT_ERROR + 3 * min(series, shunt)):
        in_shunt = shunt < series
    else:
        in_shunt = _is_passive_in(odd[low], even[low])
    through = odd if in_shunt else even
    return Fixture(in_shunt, through, _delay(f, through))


def deembed(f: Floats, s: Numbers, fixture: Fixture) -> Numbers:
    """Return the part's impedance over the reference, as far up as its fixture is a plain line."""
    end = _count_sound_points(f, s, fixture)
    if end < min(3, f.size):
        raise InputError("its fixture is not a plain line; de-embed it")
    f, s, through = f[:end], s[:end], fixture.through[:end]
    size = np.abs(through)
    # A line's loss is smooth, so the ripple on it is an error of the measurement.
    shapes = np.column_stack([np.sqrt(f / f[-1]), f / f[-1]])
    smooth = np.exp(shapes @ np.linalg.lstsq(shapes, np.log(size))[0])
    through = through / size * np.minimum(smooth, 1)
    reflected, passed = _reflection(f, s) / through, s[:, 1, 0] / through
    # Each of the two gives the part. The smaller one is the better measured.
    share = np.abs(passed) ** 2 / (np.abs(passed) ** 2 + np.abs(reflected) ** 2)
    reflected = -reflected if fixture.in_shunt else reflected
    stopped = share * reflected + (1 - share) * (1 - passed)
    passed = share * (1 - reflected) + (1 - share) * passed
    over, under = (passed, 2 * stopped) if fixture.in_shunt else (2 * stopped, passed)
    z = over / np.where(under == 0, 1e-30, under)
    return np.asarray(np.maximum(z.real, 0) + 1j * z.imag)


def _count_sound_points(f: Floats, s: Numbers, fixture: Fixture) -> int:
    """Count the points below the first at which the fixture is no line, or the part has gain."""
    size, lag = np.abs(fixture.through), -np.unwrap(np.angle(fixture.through))
    slope_so_far = np.cumsum(lag * f) / np.cumsum(f * f)
    with_part = 2 * s[:, 1, 0] - fixture.through
    is_bad = (size < LEAST_TRANSMISSION) | (np.maximum(size, np.abs(with_part)) > 1 + MAX_DEPARTURE)
    is_bad |= np.abs(lag - slope_so_far * f) > MAX_DEPARTURE
    is_bad[:-1] &= is_bad[1:]  # one point alone is a glitch
    return int(is_bad.argmax()) if is_bad.any() else f.size


def line_error(f: Floats, transmission: Numbers) -> Floats:
    """Return how far `transmission` is from that of the lossless line that fits it best."""
    delay = max(_delay(f, transmission), 0)
    return np.asarray(np.abs(transmission - np.exp(-2j * np.pi * f * delay)))


def _delay(f: Floats, transmission: Numbers) -> float:
    """Return the median phase delay in s, over the frequencies that are dense enough to unwrap."""
    dense = f <= max(6e9, 4 * f[0])
    return float(np.median(-np.unwrap(np.angle(transmission[dense])) / (2 * np.pi * f[dense])))


def _reflection(f: Floats, s: Numbers) -> Numbers:
    """Return the reflection that both ports would have if their feed lines were equally long."""
    ratio = s[:, 1, 1] * s[:, 0, 0].conj()
    low = _lowest_octaves(f, s[:, 0, 0])
    trend = -2 * np.pi * f * _delay(f[low], ratio[low])
    return np.asarray(s[:, 0, 0] * np.exp(0.5j * (trend + np.angle(ratio * np.exp(-1j * trend)))))


def _lowest_octaves(f: Floats, reflected: Numbers) -> Numbers:
    """Choose the lowest points at which the part shows. Higher up, pads blur the picture."""
    visible = np.flatnonzero(np.abs(reflected) >= 0.2 * min(np.abs(reflected).max(), 0.2))
    return visible[: max(3, np.count_nonzero(f[visible] <= 4 * f[visible[0]]))]


def _is_passive_in(through: Numbers, other: Numbers) -> bool:
    """Whether the part is passive if `through` is the empty fixture, rather than `other`.

    Their ratio is the part's own reflection under one reading, and its inverse under the other.
    A passive part's reflection is below 1 and turns clockwise with frequency (Foster's theorem).
    """
    ratio = other / through
    angles = np.unwrap(np.angle(ratio))
    half = (angles.size + 1) // 2
    turn = np.median(angles[-half:]) - np.median(angles[:half])
    return bool(2 * turn + np.median(np.log(np.abs(ratio))) < -1e-6)
