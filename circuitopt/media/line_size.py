"""One line's figures at one frequency."""

import math
from dataclasses import dataclass

from circuitopt.tables import Displayable, Table
from circuitopt.units import SPEED_OF_LIGHT, format_si


@dataclass(frozen=True, repr=False)
class LineSize(Displayable):
    """The result of `Medium.line`. It prints as a table.

    Attributes
    ----------
    f : float
        The frequency, in Hz.
    width : float or None
        A strip's width or an inner conductor's diameter, in m. A cable has none.
    z0 : float
        The characteristic impedance, in ohms.
    eps_eff : float
        The effective permittivity: the square of the speed of light over the phase velocity.
    loss : float
        The attenuation, in dB for each metre.

    Examples
    --------
    >>> import circuitopt as co
    >>> line = co.Cable(50, velocity_factor=0.66).line(145e6)
    >>> round(line.length(90), 4)
    0.3411
    """

    f: float
    width: float | None
    z0: float
    eps_eff: float
    loss: float
    #: What the table calls the medium and its width.
    _title: str
    _dimension: str

    def length(self, degrees: float) -> float:
        """Return the length, in m, that is so many degrees."""
        return degrees / 360 * SPEED_OF_LIGHT / (self.f * math.sqrt(self.eps_eff))

    def _blocks(self) -> list[str | Table]:
        rows = [
            *([(self._dimension, f"{1e3 * self.width:.4f} mm")] if self.width else []),
            ("impedance", f"{self.z0:.2f} ohm"),
            ("effective permittivity", f"{self.eps_eff:.4f}"),
            ("quarter wave", f"{1e3 * self.length(90):.3f} mm"),
            ("loss", f"{self.loss:.3g} dB/m"),
        ]
        return [self._title, Table((f"at {format_si(self.f, 'Hz')}", ""), rows)]
