"""What a maker's S-parameters say of a part: its fixture, its kind and its approximate value."""

import itertools

import numpy as np
import skrf

from circuitopt.arrays import Floats, Numbers
from circuitopt.errors import InputError
from circuitopt.loads.measured import Measured, make_network
from circuitopt.parts.models import Model

#: Makers' measurements pass a gain of 1 by their errors. Data whose median gain, or whose median
#: |S21 - S12|, is above these is that of some other device.
MAX_GAIN, MAX_ASYMMETRY = 1.25, 0.1
#: At its lowest frequencies a part fits its fixture's equation to within this, pads included.
MAX_FIXTURE_ERROR = 0.2
#: A nearly transparent part fits both equations, so shunt must fit this many times better.
SHUNT_MARGIN = 3.0
#: The sign of a reactance is trusted where Q is at least `MIN_Q` at `MIN_RUN` points in a row.
MIN_Q, MIN_RUN = 2.0, 3
#: A two-port that passes nothing has no ABCD matrix, so it passes this much.
_LEAST_TRANSMISSION = 1e-30


def series_data(network: skrf.Network) -> tuple[Measured, bool]:
    """Return a file's data as a passive part in series, and whether its fixture was shunt."""
    data = Measured(network, 2, "a part")
    above_dc = data.f > 0  # a row at 0 Hz is not measured, and would bridge the gap above it
    f, s, z0 = data.f[above_dc], data.s[above_dc], data.z0[above_dc]
    if not f.size:
        raise InputError("it has no data above 0 Hz")
    left, gains, right = np.linalg.svd(s)
    if np.median(gains[:, 0]) > MAX_GAIN:
        raise InputError("it has gain, so it is not an inductor or a capacitor")
    clipped = left * np.minimum(gains, 1)[:, None, :] @ right
    s = np.where(gains[:, :1, None] > 1, clipped, s)
    matrix = abcd(s, z0)
    if in_shunt := _is_shunt(f, skrf.network.a2s(matrix, z0[:, :1].repeat(2, axis=1))):
        y = matrix[:, 1, 0]
        y = np.maximum(y.real, 0) + 1j * y.imag
        s = series_s(1 / np.where(y == 0, _LEAST_TRANSMISSION, y))
        z0 = np.full_like(z0, 50.0)
    passive = make_network(f, s, z0, network.name)
    passive.params = network.params
    return Measured(passive, 2, "a part"), in_shunt


def require_passive(data: Measured) -> Measured:
    """Return `data`, if it could have come from `series_data`."""
    if data.f[0] <= 0 or np.linalg.svd(data.s, compute_uv=False).max() > 1 + 1e-9:
        raise InputError(f"the data of {data.name} has gain, or a frequency that is not positive")
    return data


def abcd(s: Numbers, z0: Floats) -> Numbers:
    """Return ABCD matrices from S-matrices and their references, with frequency first in each."""
    s = np.where((np.abs(s) < _LEAST_TRANSMISSION) & ~np.eye(2, dtype=bool), _LEAST_TRANSMISSION, s)
    return np.asarray(skrf.network.s2a(s, z0))


def series_s(z: Numbers) -> Numbers:
    """Return the S-matrices, in 50 ohms, of the impedances `z` in series."""
    reflected, passed = z / (z + 100), 100 / (z + 100)
    return np.array([[reflected, passed], [passed, reflected]]).transpose(2, 0, 1)


def estimate(data: Measured) -> Model:
    """Return the lossless circuit that the data shows below its first resonance.

    There the apparent value, X/w or -1/(wX), is v / (1 - w^2 v p) for either kind, where v is the
    value and p the parasitic element. Its inverse is a straight line in w^2.
    """
    z = abcd(data.s, data.z0)[:, 0, 1]
    signs = np.sign(z.imag) * (np.abs(z.imag) >= MIN_Q * np.abs(z.real))
    runs = np.split(np.arange(z.size), np.flatnonzero(np.diff(signs)) + 1)
    runs = [run for run in runs if signs[run[0]] and run.size >= min(MIN_RUN, z.size)]
    if not runs:
        raise InputError(f"its Q is below {MIN_Q:g}, so it is not an RF inductor or capacitor")
    sign = signs[runs[0][0]]
    below = np.concatenate(list(itertools.takewhile(lambda run: signs[run[0]] == sign, runs)))
    w, x = 2 * np.pi * data.f[below], z.imag[below]
    inverse = w / x if sign > 0 else -w * x
    # The weights favour low frequencies, where pads and higher resonances matter least.
    weights = np.sqrt(w[0] / w)
    rows = np.column_stack([weights, weights * (w / w[-1]) ** 2])
    intercept = np.linalg.lstsq(rows, weights * inverse)[0][0]
    if below.size < MIN_RUN or intercept <= 0:
        intercept = np.median(inverse)
    # The parasitic element shows best at the highest frequency.
    parasitic = max(intercept - inverse[-1], 0.0) / w[-1] ** 2
    return Model("L" if sign > 0 else "C", 1 / intercept, parasitic)


def _is_shunt(f: Floats, s: Numbers) -> bool:
    """Tell S21 - S11 = 1, a part to ground, from S21 + S11 = 1, a part in series."""
    if np.median(np.abs(s[:, 1, 0] - s[:, 0, 1])) > MAX_ASYMMETRY:
        raise InputError("its S21 and S12 differ, so it is not an inductor or a capacitor")
    # Pads blur both equations at high frequencies, and noise tells them apart where S11 is tiny.
    visible = np.abs(s[:, 0, 0]) >= 0.1 * min(np.abs(s[:, 0, 0]).max(), 0.2)
    low = s[visible & (f <= 2 * f[visible][0])]
    series, shunt = (np.abs(low[:, 1, 0] + sign * low[:, 0, 0] - 1).mean() for sign in (1, -1))
    if min(series, shunt) > MAX_FIXTURE_ERROR:
        raise InputError("it is not one part in series or to ground; de-embed its fixture")
    return bool(SHUNT_MARGIN * shunt < series or series > MAX_FIXTURE_ERROR)
