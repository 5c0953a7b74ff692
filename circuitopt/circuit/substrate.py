"""A board's material, and the constants of a strip on it.

The model is scikit-rf's `MLine` with its defaults: Hammerstad and Jensen's statics, Kirschning and
Jansen's dispersion, and Djordjevic and Svensson's dielectric. Its formulas are called directly,
which spares the cost of building a medium and lets a lossless board use real arithmetic.
"""

import math
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.constants import epsilon_0, mu_0, speed_of_light
from scipy.optimize import brentq
from skrf.media import mline

from circuitopt.arrays import Floats, Numbers, Values
from circuitopt.errors import InputError, require_positive

FREE_SPACE_IMPEDANCE = math.sqrt(mu_0 / epsilon_0)
#: The frequency at which `er` and `tan_delta` are given, in Hz.
MATERIAL_FREQUENCY = 1e9
#: No board is thicker, in metres: such a height was meant in millimetres.
MAX_HEIGHT = 0.05
#: The widths, in substrate heights, for which the formulas were fitted.
NARROWEST, WIDEST = 0.01, 100.0
#: The dielectric's relaxations are spread between these frequencies, in Hz.
_RELAXATIONS = 1e3, 1e12
#: Below this permittivity, the dispersion of the impedance is kept away from its pole.
_FOAM_BELOW = 1.5


@dataclass(frozen=True)
class Substrate:
    """A dielectric board with a ground plane.

    Parameters
    ----------
    er : float
        The relative permittivity at 1 GHz; above 1.
    height : float
        The dielectric's thickness, in m.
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
    """

    er: float
    height: float
    _: KW_ONLY
    thickness: float = 0.0
    tan_delta: float = 0.0
    resistivity: float = 1.68e-8
    roughness: float = 0.15e-6
    gap: float | None = None
    mask: tuple[float, float] | None = None
    above: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name == "mask" or (value is None and name in ("gap", "above")):
                continue
            optional = name in ("thickness", "tan_delta", "roughness")
            number = require_positive(f"the substrate's {name}", value, or_zero=optional)
            object.__setattr__(self, name, number)
        if self.er <= 1:
            raise InputError(
                f"the substrate's er must be above 1, not {self.er:g}; try 1.0006 for air"
            )
        if self.height > MAX_HEIGHT or self.thickness > self.height:
            raise InputError(
                f"a substrate {self.height:g} m high with a strip {self.thickness:g} m thick is no "
                "circuit board; give both in metres, such as 0.508e-3 and 35e-6"
            )
        if self.tan_delta >= 0.2:
            raise InputError(
                f"tan_delta must be below 0.2, not {self.tan_delta:g}; it is no percentage"
            )
        for name, size in ("gap", self.gap), ("above", self.above):
            if size is not None and size > MAX_HEIGHT:
                raise InputError(f"{name} is {size:g} m; give it in metres, such as {size:g}e-3")
        if self.mask is not None:
            object.__setattr__(self, "mask", _checked_mask(self.mask))
            if self.above is not None:
                raise InputError("a stripline is buried, and has no mask; give mask or above")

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


def strip_constants(substrate: Substrate, width: Values, f: Floats) -> tuple[Numbers, Numbers]:
    """Return a strip's impedance in ohms and its beta - j alpha in radians for each metre."""
    # Batches repeat their widths: a tolerance box has two for each strip, and differences three.
    if isinstance(width, np.ndarray) and width.size > 2 and width.shape[-1] == f.ndim == 1:
        distinct, rows = np.unique(width.ravel(), return_inverse=True)
        z0, per_metre = _constants(substrate, distinct[:, None], f)
        rows = rows.reshape(width.shape[:-1])
        return z0[rows], per_metre[rows]
    return _constants(substrate, width, f)


def _constants(substrate: Substrate, width: Values, f: Floats) -> tuple[Numbers, Numbers]:
    er, ghz_mm = _permittivity(substrate, f), f * substrate.height * 1e-6
    static_z0, static_eps, u = _statics(substrate, width, er)
    eps = mline.kirsching_er(u, ghz_mm, er, static_eps)
    # Z(f) / Z(0) is a power of (0.9408 eps(f) - 0.9603) / (0.9408 eps(0) - 0.9603), a fit with a
    # pole at eps = 1.02. An offset to both permittivities removes the pole. The dispersion then
    # fades towards air, whose wave is TEM, and the offset ends with zero slope at _FOAM_BELOW.
    offset = 6 * max(_FOAM_BELOW - substrate.er, 0.0) ** 2
    z0, _ = mline.kirsching_zl(u, ghz_mm, er, static_eps + offset, eps + offset, static_z0)

    k0, index = f * (2 * math.pi / speed_of_light), np.sqrt(eps.real)
    alpha = _conductor_loss(substrate, width, z0.real, f) if substrate.thickness else 0.0
    if substrate.tan_delta:
        filling = np.clip((eps.real - 1) / (er.real - 1), 0, 1)
        alpha = alpha - k0 * filling * er.imag / (2 * index)
    return z0, k0 * index - 1j * alpha


def static_constants(substrate: Substrate, width: Values) -> tuple[Floats, Floats]:
    """Return a strip's impedance in ohms and its effective permittivity, without dispersion."""
    return _statics(substrate, width, substrate.er)[:2]


@lru_cache(maxsize=256)
def strip_width(substrate: Substrate, z0: float, f: float = MATERIAL_FREQUENCY) -> float:
    """Return the width, in m, that has `z0` ohms at `f` Hz, or the nearest that the model has."""

    def impedance(width: float) -> float:
        return float(strip_constants(substrate, width, np.array([f]))[0][0].real)

    narrowest, widest = NARROWEST * substrate.height, WIDEST * substrate.height
    if z0 >= impedance(narrowest):
        return narrowest
    if z0 <= impedance(widest):
        return widest
    return float(brentq(lambda width: 1 / impedance(width) - 1 / z0, narrowest, widest, xtol=1e-18))


def _permittivity(substrate: Substrate, f: Floats) -> Numbers | float:
    """Return the complex relative permittivity of a wideband Debye dielectric."""
    if not substrate.tan_delta:
        return substrate.er
    low, high = _RELAXATIONS
    here, given = (np.log((high + 1j * x) / (low + 1j * x)) for x in (f, MATERIAL_FREQUENCY))
    return np.asarray(substrate.er * (1 + substrate.tan_delta * (given.real - here) / given.imag))


def _statics(
    substrate: Substrate, width: Values, er: Numbers | float
) -> tuple[Numbers, Numbers, Numbers]:
    """Return the static impedance and permittivity, and w / h of the equivalent thin strip."""
    u, t = np.asarray(width / substrate.height), substrate.thickness / substrate.height
    if t:
        widening = t / math.pi * np.log1p(4 * math.e / t * np.tanh(np.sqrt(6.517 * u)) ** 2)
        u, u_in_air = u + widening * (1 + 1 / np.cosh(np.sqrt(er - 1))) / 2, u + widening
    z_air = mline.hammerstad_zl(u)
    eps = mline.hammerstad_er(u, er, *mline.hammerstad_ab(u, er))
    z0 = z_air / np.sqrt(eps)
    return z0, eps * (mline.hammerstad_zl(u_in_air) / z_air) ** 2 if t else eps, u


def _conductor_loss(substrate: Substrate, width: Values, z0: Floats, f: Floats) -> Floats:
    """Return the attenuation in nepers for each metre."""
    skin_depth = np.sqrt(substrate.resistivity / (math.pi * mu_0 * f))
    roughness = 1 + 2 / math.pi * np.arctan(1.4 * (substrate.roughness / skin_depth) ** 2)
    distribution = np.exp(-1.2 * (z0 / FREE_SPACE_IMPEDANCE) ** 0.7)
    return np.asarray(substrate.resistivity / skin_depth * roughness * distribution / (z0 * width))
