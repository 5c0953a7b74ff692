"""A board as a medium: microstrip, grounded coplanar line or stripline."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from circuitopt.arrays import Floats, Numbers, Values
from circuitopt.errors import InputError, require_positive
from circuitopt.media import microstrip, solved
from circuitopt.media.medium import MIN_WIDTH, Medium, differences, one_frequency
from circuitopt.media.pairs import Pair, pair_of_impedances, pair_of_size
from circuitopt.media.stack import (
    AS_DRAWN,
    NARROWEST,
    WIDEST,
    Deviation,
    Stack,
    Statics,
    require_tan_delta,
)
from circuitopt.units import format_si

#: No board is thicker, in metres: such a height was meant in millimetres.
MAX_HEIGHT = 0.05


@dataclass(frozen=True)
class Substrate(Stack, Medium):
    """A dielectric board with a ground plane. Its lines are microstrip, unless told otherwise.

    Parameters
    ----------
    er : float
        The relative permittivity at 1 GHz; above 1.
    height : float
        The dielectric's thickness under the strip, in m.
    thickness : float, optional
        The strip's thickness, in m. With 0 the conductor has no loss.
    tan_delta : float, optional
        The dielectric's loss tangent at 1 GHz.
    resistivity : float, optional
        The conductor's, in ohm m; copper's by default.
    roughness : float, optional
        The conductor's RMS roughness, in m.
    gap : float, optional
        From each edge of the strip to the ground poured beside it, in m: a grounded coplanar line.
    mask : (float, float), optional
        The solder mask's thickness in m, and its relative permittivity.
    above : float, optional
        The dielectric between the strip's top and a second ground plane, in m: a stripline.

    Examples
    --------
    >>> import circuitopt as co
    >>> board = co.Substrate(4.4, 0.21e-3, thickness=35e-6, gap=0.2e-3, mask=(20e-6, 3.8))
    >>> round(board.line(2.45e9, width=0.32e-3).z0, 1)
    48.1
    """

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name != "mask" and not (value is None and name in ("gap", "above")):
                optional = name in ("thickness", "tan_delta", "roughness")
                number = require_positive(f"the substrate's {name}", value, or_zero=optional)
                vars(self)[name] = number
        if self.er <= 1:
            raise InputError(
                f"the substrate's er must be above 1, not {self.er:g}; try 1.0006 for air"
            )
        if self.height > MAX_HEIGHT or self.thickness > self.height:
            raise InputError(
                f"a substrate {self.height:g} m high with a strip {self.thickness:g} m thick is no "
                "circuit board; give both in metres, such as 0.508e-3 and 35e-6"
            )
        require_tan_delta(self.tan_delta)
        for name, size in ("gap", self.gap), ("above", self.above):
            if size is not None and not 1e-3 * self.height <= size < 2 * MAX_HEIGHT:
                raise InputError(
                    f"{name} is {size:g} m, on a substrate {self.height:g} m high; give it in "
                    "metres, such as 0.2e-3"
                )
        if self.mask is not None:
            vars(self)["mask"] = _checked_mask(self.mask)
            if self.above is not None:
                raise InputError("a stripline is buried, and has no mask; give mask or above")

    @property
    def widths(self) -> tuple[float, float]:
        """The narrowest and the widest strip that the models cover, in m."""
        return NARROWEST * self.height, WIDEST * self.height

    def narrowest(self, min_width: float) -> float:
        """Return the narrowest strip that can be both etched and modelled, in m."""
        if require_positive("min_width", min_width) >= self.widths[1]:
            raise InputError(f"min_width is too wide; give it in metres, not {min_width:g}")
        return max(min_width, self.widths[0])

    def narrowed(
        self, impedances: tuple[float, float], f: float, min_width: float = MIN_WIDTH
    ) -> tuple[float, float]:
        """Return the part of a range of impedances, in ohms, whose strips can be etched."""
        lower, upper = super().narrowed(impedances, f)
        highest, _ = self.at(self.narrowest(min_width), f)
        if lower > highest * (1 + 1e-9):
            raise InputError(
                f"a strip of {lower:.4g} ohm is narrower than {format_si(min_width, 'm')}, which "
                f"has {highest:.4g} ohm; allow a lower impedance, or give a smaller min_width"
            )
        return min(lower, highest), min(upper, highest)

    def constants(
        self, width: Values, f: Floats, deviation: Deviation = AS_DRAWN
    ) -> tuple[Numbers, Numbers]:
        """Return a strip's impedance in ohms and its wavenumber in radians per metre, at `f` Hz."""
        model = microstrip.constants if self.is_bare_microstrip else solved.constants
        # Batches repeat their widths: a tolerance box has two for a strip, differences three.
        is_batch = isinstance(width, np.ndarray) and width.size > 2
        if is_batch and np.shape(width)[-1] == f.ndim == 1 and deviation is AS_DRAWN:
            distinct, rows = np.unique(np.ravel(width), return_inverse=True)
            z0, k = model(self, distinct[:, None], f, deviation)
            rows = rows.reshape(np.shape(width)[:-1])
            return z0[rows], k[rows]
        return model(self, width, f, deviation)

    def slopes(
        self, width: Values, f: Floats, deviation: Deviation = AS_DRAWN
    ) -> tuple[Numbers, Numbers]:
        """Return the derivatives of the `constants` by the width."""
        if self.is_bare_microstrip:
            return differences(lambda widths: self.constants(widths, f, deviation), width)
        return solved.slopes(self, width, f, deviation)

    def statics(self, width: Values) -> Statics:
        """Return a strip's impedance and effective permittivity, without dispersion or loss."""
        model = microstrip.statics if self.is_bare_microstrip else solved.statics
        return model(self, width)

    def pair(
        self,
        f: float | str,
        *,
        z_even: float | None = None,
        z_odd: float | None = None,
        width: float | None = None,
        gap: float | None = None,
    ) -> Pair:
        """Return the two coupled strips that have two impedances, or that have two dimensions.

        Parameters
        ----------
        f : float or str
            The frequency, in Hz or as text such as ``"2.45 GHz"``.
        z_even, z_odd : float, optional
            The modes' impedances, in ohms.
        width, gap : float, optional
            In place of those: each strip's width and the gap between the two, in m.

        Returns
        -------
        Pair
            With `width`, `gap`, `z_even`, `z_odd`, `eps_even`, `eps_odd` and `length(degrees)`.
        """
        f = one_frequency(f)
        if width is None and gap is None:
            even, odd = require_positive("z_even", z_even), require_positive("z_odd", z_odd)
            return pair_of_impedances(self, f, even, odd, self.width_for(math.sqrt(even * odd), f))
        if z_even is not None or z_odd is not None:
            raise InputError("give a pair's z_even and z_odd, or its width and gap, and not both")
        sizes = require_positive("width", width), require_positive("gap", gap)
        if not self.widths[0] <= min(sizes) <= max(sizes) <= self.widths[1]:
            raise InputError(
                f"a pair's width and gap are from {NARROWEST:g} to {WIDEST:g} substrate heights; "
                "give them in metres"
            )
        return pair_of_size(self, f, *sizes)

    def __str__(self) -> str:
        text = (
            f"er {self.er:g}, height {1e3 * self.height:g} mm, strip {1e6 * self.thickness:g} um "
            f"thick, tan delta {self.tan_delta:g}"
        )
        if self.gap:
            text += f", ground {1e3 * self.gap:g} mm beside"
        if self.above:
            text += f", ground {1e3 * self.above:g} mm above"
        if self.mask:
            text += f", {1e6 * self.mask[0]:g} um of mask with er {self.mask[1]:g}"
        return text


def _checked_mask(mask: Any) -> tuple[float, float]:
    cure = "give its thickness in metres and its er, such as (20e-6, 3.8)"
    try:
        thickness, er = mask
    except (TypeError, ValueError):
        raise InputError(f"mask must be a pair, not {mask!r:.40}; {cure}") from None
    thickness = require_positive("the mask's thickness", thickness)
    er = require_positive("the mask's er", er)
    if thickness > 1e-3 or er < 1:
        raise InputError(f"a layer {thickness:g} m thick with er {er:g} is no solder mask; {cure}")
    return thickness, er
