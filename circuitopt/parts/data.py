"""What a maker's S-parameters say of a part: its fixture, its kind and its approximate value."""

import itertools

import numpy as np
import skrf

from circuitopt.arrays import Floats, Indices, Numbers
from circuitopt.errors import InputError
from circuitopt.loads.fillers import one_path_fault, with_reverse_path
from circuitopt.loads.measured import Measured, make_network
from circuitopt.parts.fixture import deembed, find_fixture, line_error
from circuitopt.parts.models import Model

#: Makers' measurements pass a gain of 1, and differ in S21 and S12, by their errors. Data past
#: these is that of some other device.
MAX_GAIN, MAX_ASYMMETRY = 1.25, 0.1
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
    s = with_reverse_path(s)  # a chip is the same from either end
    if fault := one_path_fault(s):
        raise InputError(fault)
    _require_no_other_device(s)
    common = skrf.network.a2s(abcd(s, z0), z0[:, :1].repeat(2, axis=1))
    fixture = find_fixture(f, common)
    if fixture.is_part_of_the_part:
        left, gains, right = np.linalg.svd(s)
        s = np.where(gains[:, :1, None] > 1, left * np.minimum(gains, 1)[:, None, :] @ right, s)
    else:
        z = deembed(f, common, fixture)
        f, s, z0 = f[: z.size], series_s(z * z0[: z.size, 0]), np.full((z.size, 2), 50.0)
    passive = make_network(f, s, z0, network.name)
    passive.params = network.params
    return Measured(passive, 2, "a part"), fixture.in_shunt


def _require_no_other_device(s: Numbers) -> None:
    """Refuse an amplifier or an isolator, even one that shows in a narrow band alone."""
    forward, reverse = np.abs(s[:, 1, 0]), np.abs(s[:, 0, 1])
    is_one_way = np.abs(forward - reverse) > 3 * MAX_ASYMMETRY
    gains = np.linalg.svd(s, compute_uv=False)[:, 0]
    larger = np.maximum(forward, reverse)
    if np.median(gains) > MAX_GAIN or (larger[is_one_way] > 1.05).any() or larger.max() > 2:
        raise InputError("it has gain, so it is not an inductor or a capacitor")
    if is_one_way.any() or np.median(np.abs(s[:, 1, 0] - s[:, 0, 1])) > MAX_ASYMMETRY:
        raise InputError("its S21 and S12 differ, so it is not an inductor or a capacitor")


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
    runs = _runs(signs * (np.abs(z.imag) > 5 * _resolution(data))) or _runs(signs)
    if not runs:
        raise InputError(f"its Q is below {MIN_Q:g}, so it is not an RF inductor or capacitor")
    sign = signs[runs[0][0]]
    below = np.concatenate(list(itertools.takewhile(lambda run: signs[run[0]] == sign, runs)))
    w, x = 2 * np.pi * data.f[below], z.imag[below]
    inverse = w / x if sign > 0 else -w * x
    if sign < 0 and (choke := _choke(w, 1 / inverse)):
        return choke
    # The weights favour low frequencies, where pads and higher resonances matter least.
    weights = np.sqrt(w[0] / w)
    rows = np.column_stack([weights, weights * (w / w[-1]) ** 2])
    intercept = np.linalg.lstsq(rows, weights * inverse)[0][0]
    if below.size < MIN_RUN or intercept <= 0:
        intercept = np.median(inverse)
    # The parasitic element shows best at the highest frequency.
    parasitic = max(intercept - inverse[-1], 0.0) / w[-1] ** 2
    return Model("L" if sign > 0 else "C", 1 / intercept, parasitic)


def is_bead(data: Measured) -> bool:
    """Whether the part is mostly a large resistance for over an octave, as a ferrite bead is."""
    z = abcd(data.s, data.z0)[:, 0, 1]
    resistive = np.flatnonzero((z.real > np.abs(z.imag)) & (z.real > 8))
    runs = np.split(resistive, np.flatnonzero(np.diff(resistive) > 1) + 1)
    return any(run.size > 1 and data.f[run[-1]] > 2 * data.f[run[0]] for run in runs)


def _runs(signs: Floats) -> list[Indices]:
    """List the stretches of points over which the reactance has one trusted sign."""
    runs = np.split(np.arange(signs.size), np.flatnonzero(np.diff(signs)) + 1)
    return [run for run in runs if signs[run[0]] and run.size >= min(MIN_RUN, signs.size)]


def _resolution(data: Measured) -> float:
    """Return the error in ohms of a small impedance, from the data's own inconsistency."""
    low = data.f <= max(4 * data.f[0], 1e9)
    return 100 * float(np.median(line_error(data.f, data.s[:, 1, 0] + data.s[:, 0, 0])[low]))


def _choke(w: Floats, apparent: Floats) -> Model | None:
    """Recognise a coil above its resonance, whose `apparent` capacitance is C - 1 / (w^2 L)."""
    low = w <= 6 * w[0]
    if low.sum() < 4 or w[low][-1] < 2 * w[0]:
        return None
    rows = np.column_stack([np.ones(low.sum()), -((w[0] / w[low]) ** 2)])
    c, deficit = fit = np.linalg.lstsq(rows, apparent[low])[0]
    if 0.1 * c < deficit < c and np.abs(rows @ fit - apparent[low]).max() < 0.05 * deficit:
        return Model("L", 1 / (deficit * w[0] ** 2), c)
    return None
