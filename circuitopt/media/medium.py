"""What every medium has in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np

from circuitopt.arrays import Floats, Numbers, Values
from circuitopt.errors import InputError, require_positive
from circuitopt.media.curve import SmoothCurve
from circuitopt.media.line_size import LineSize
from circuitopt.units import (
    LEAST_FREQUENCY,
    NEPERS_PER_DB,
    SPEED_OF_LIGHT,
    Band,
    format_si,
    parse_frequency,
)

#: The narrowest strip that most makers offer, in m.
MIN_WIDTH = 1e-4


class Medium(ABC):
    """What a line is made of: its impedance, speed and loss as functions of one dimension.

    `Substrate`, `Coax` and `Cable` are media. A new one is a frozen dataclass that gives `widths`
    and `constants`. It then works wherever ``medium=`` does.

    Examples
    --------
    >>> import circuitopt as co
    >>> import numpy as np
    >>> class TwinLead(co.Medium):
    ...     '''Two 1 mm wires in air. The width is the distance between their centres.'''
    ...     widths = 1.1e-3, 0.1
    ...     def constants(self, width, f):
    ...         return 119.917 * np.arccosh(width / 1e-3), 2 * np.pi * f / 299792458
    >>> round(1e3 * TwinLead().line(14e6, z0=450).width, 1)
    21.3
    """

    #: What tables call the dimension that sets the impedance.
    dimension: ClassVar[str] = "width"

    @property
    @abstractmethod
    def widths(self) -> tuple[float, float]:
        """The least and the greatest width, in m. Between them the impedance is monotonic."""

    @abstractmethod
    def constants(self, width: Values, f: Floats) -> tuple[Numbers, Numbers]:
        """Return the impedance in ohms, and the wavenumber beta - j alpha in radians per metre.

        `width` is in m, and may be an array that broadcasts with the frequencies `f`, in Hz.
        """

    def slopes(self, width: Values, f: Floats) -> tuple[Numbers, Numbers]:
        """Return the derivatives of the `constants` by the width; here, central differences."""
        return differences(lambda widths: self.constants(widths, f), width)

    def line(
        self, f: float | str, *, z0: float | None = None, width: float | None = None
    ) -> LineSize:
        """Return the line that has an impedance, or the line that has a width.

        Parameters
        ----------
        f : float or str
            The frequency, in Hz or as text such as ``"2.45 GHz"``.
        z0 : float, optional
            The characteristic impedance, in ohms.
        width : float, optional
            In place of `z0`, in m.

        Returns
        -------
        LineSize

        Raises
        ------
        InputError
            If the medium has no such line. The message names the range that it has.
        """
        f, (narrowest, widest) = one_frequency(f), self.widths
        if z0 is None and width is None and narrowest == widest:
            width = widest
        elif (z0 is None) == (width is None):
            raise InputError("give a line's z0 in ohms or its width in metres, and not both")
        elif z0 is not None:
            self.require_impedance(require_positive("z0", z0), f)
            return self.nearest(float(z0), f)
        elif not narrowest <= (width := require_positive("width", width)) <= widest:
            span = f"from {format_si(narrowest, 'm')} to {format_si(widest, 'm')}"
            cure = f"give it in metres, {span}" if widest else "a cable has none to choose"
            raise InputError(f"a {self.dimension} of {width:g} m is outside the model; {cure}")
        return self._line(width, f)

    def nearest(self, z0: float, f: float) -> LineSize:
        """Return the line of `z0` ohms at `f` Hz, or the nearest that there is."""
        return self._line(self.width_for(z0, f), f)

    def _line(self, width: float, f: float) -> LineSize:
        impedance, k = self.at(width, f)
        eps_eff = (k.real * SPEED_OF_LIGHT / (2 * math.pi * f)) ** 2
        loss = abs(k.imag) / NEPERS_PER_DB
        return LineSize(f, width or None, impedance, eps_eff, loss, self.title, self.dimension)

    @property
    def title(self) -> str:
        """The line that names it above a table."""
        kind, text = type(self).__name__, str(self)
        return f"Medium: {text}" if text.startswith(kind) else f"{kind}: {text}"

    def __str__(self) -> str:
        return repr(self) if is_dataclass(self) else type(self).__name__

    def at(self, width: float, f: float) -> tuple[float, complex]:
        """Return the impedance's real part and the wavenumber, for one width at one frequency."""
        return _at(self, width, f)

    def impedance_range(self, f: float) -> tuple[float, float]:
        """Return the lowest and the highest impedance at `f` Hz, in ohms."""
        lowest, highest = sorted(self.at(width, f)[0] for width in self.widths)
        return lowest, highest

    def require_impedance(self, z0: float, f: float) -> None:
        """Raise an error that names the range, unless there is a line of `z0` ohms at `f` Hz."""
        lowest, highest = self.impedance_range(f)
        if not lowest * (1 - 1e-9) <= z0 <= highest * (1 + 1e-9):
            span = f"{lowest:.4g} to {highest:.4g}" if lowest < highest else f"only {lowest:g}"
            raise InputError(f"the medium ({self}) cannot give {z0:.4g} ohm; it gives {span} ohm")

    def narrowed(
        self, impedances: tuple[float, float], f: float, min_width: float = MIN_WIDTH
    ) -> tuple[float, float]:
        """Return the part of a range of impedances, in ohms, that there is at `f` Hz.

        `min_width` is the narrowest strip that can be etched, in m. Only a board has strips.
        """
        (lower, upper), (lowest, highest) = impedances, self.impedance_range(f)
        if lower > highest or upper < lowest:
            self.require_impedance(lower if lower > highest else upper, f)
        return min(max(lower, lowest), highest), max(min(upper, highest), lowest)

    def require_wave(self, span: Band) -> None:
        """Raise an error, unless it carries a wave at both ends of a band."""
        for f in span:
            self.impedance_range(max(f, LEAST_FREQUENCY))

    def is_lossy(self, f: float) -> bool:
        """Whether its lines lose power at `f` Hz."""
        return any(self.at(width, f)[1].imag for width in self.widths)

    def width_for(self, z0: float, f: float) -> float:
        """Return the width, in m, that has `z0` ohms at `f` Hz, or the nearest that there is."""
        (lowest, first), (highest, last) = sorted((self.at(w, f)[0], w) for w in self.widths)
        if not lowest < z0 < highest:
            return first if z0 <= lowest else last
        width, slope = map(float, self.interpolated_widths(z0, f))
        return width + slope * (z0 - self.at(width, f)[0])  # Newton's step leaves only rounding

    def interpolated_widths(self, z0: Values, f: float) -> tuple[Values, Values]:
        """Return the nearest widths for many impedances, and their derivatives by those."""
        narrowest, widest = self.widths
        if narrowest == widest:
            return widest, 0.0
        curve, asked = _log_width(self, f), np.log(z0)
        x = np.clip(asked, curve.x[0], curve.x[-1])
        log_width, slope = curve.at(x)
        width = np.exp(log_width)
        return width, np.where(x == asked, width * slope / z0, 0.0)


@lru_cache(maxsize=1024)
def _at(medium: Medium, width: float, f: float) -> tuple[float, complex]:
    with np.errstate(invalid="ignore", divide="ignore"):
        z0, k = (complex(np.ravel(x)[0]) for x in medium.constants(width, np.array([f])))
    if not (0 < z0.real < math.inf and 0 < k.real < math.inf):
        raise InputError(
            f"{medium} carries no wave at {format_si(f, 'Hz')}; is that below its cutoff?"
        )
    return z0.real, k


@lru_cache(maxsize=64)
def _log_width(medium: Medium, f: float) -> SmoothCurve:
    """Return log(width) as a function of log(impedance) at `f` Hz, as far as that is monotonic."""
    medium.require_wave(Band(f, f))
    widths = np.geomspace(*medium.widths, 2000)
    z0, _ = medium.constants(widths[:, None], np.array([f]))
    x = np.log(np.broadcast_to(np.real(z0), (widths.size, 1))).ravel()
    steps = np.diff(x) * np.sign(x[1] - x[0])
    count = 1 + int(np.append(steps > 0, False).argmin())
    if count == 1:
        raise InputError(
            f"the impedance of {medium} does not change with its {medium.dimension}; if it has "
            "only one, make both of its widths the same"
        )
    order = np.argsort(x[:count])
    return SmoothCurve(x[order], np.log(widths[order]))


def differences(
    constants: Callable[[Floats], tuple[Numbers, Numbers]], width: Values
) -> tuple[Numbers, Numbers]:
    """Return the derivatives of a line's constants by its width, good to about 1e-10."""
    step = 1e-5 * width
    both = np.array([width + step, width - step]).reshape(2, *np.shape(width) or [1])
    z0, k, _ = np.broadcast_arrays(*constants(both), both)
    return (z0[0] - z0[1]) / (2 * step), (k[0] - k[1]) / (2 * step)


def one_frequency(f: object) -> float:
    """Return the frequency at which a line is sized, in Hz."""
    return require_positive("the frequency, in Hz,", parse_frequency(f))


def require_medium(medium: object) -> Medium:
    """Return `medium`, if it is one."""
    if not isinstance(medium, Medium):
        raise InputError(
            "medium must be a Substrate, a Coax, a Cable or another Medium, such as "
            f"Cable(50, velocity_factor=0.66), not {medium!r:.40}"
        )
    if type(medium).__hash__ is None:
        raise InputError(f"a medium cannot change; make {type(medium).__name__} a frozen dataclass")
    return medium
