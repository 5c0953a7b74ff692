"""Every combination of a few synthetic parts, tried with plain ABCD matrices."""

import functools
import itertools

import numpy as np

import circuitopt as co
from tests import oracles
from tests.parts.synthetic import measured_part

#: What the search may give away, in dB: a part that gains less is idle.
SLACK = 0.007


def typical(inductors, capacitors):
    return co.typical_parts(
        "0402",
        inductances=np.geomspace(1.2e-9, 22e-9, inductors),
        capacitances=np.geomspace(0.4e-12, 9e-12, capacitors),
    )


def measured(each):
    """Parts with unequal pads in their data, so that neighbours in series cannot swap places."""
    return [
        measured_part(part.kind, part.value, name=f"part {k}", pads=(0.25e-12, 0.02e-12))
        for k, part in enumerate(typical(each, each))
    ]


def chain(a, b, c, d):
    return np.moveaxis(np.reshape(np.broadcast_arrays(a, b, c, d), (2, 2, -1)), -1, 0)


@functools.cache
def mounted(part, connection, f, via_inductance=0, pad_capacitance=0):
    s, matrix = 2j * np.pi * np.array(f), part.abcd(f)
    pad = chain(1, 0, s * pad_capacitance, 1)
    if connection == "series":
        return pad @ matrix @ pad
    return pad @ chain(1, 0, 1 / (matrix[:, 0, 1] / matrix[:, 1, 1] + s * via_inductance), 1)


@functools.cache
def fixed(element, f):
    return oracles.network([element], np.array(f)).a[None]


def responses(places, f, source, load, **mounting):
    """Return the gain, |S11| and |S22| of every combination, with the frequencies last.

    A place is a fixed element, or a connection with its parts.
    """
    total = np.eye(2)
    for place in places:
        if isinstance(place, tuple):
            options = np.array([mounted(part, place[0], tuple(f), **mounting) for part in place[1]])
        else:
            options = fixed(place, tuple(f))
        total = np.reshape(total, (-1, 1, *np.shape(total)[-3:]))
        total = total[..., :1] * options[..., :1, :] + total[..., 1:] * options[..., 1:, :]
        total = total.reshape(-1, f.size, 2, 2)
    zs, zl = oracles.impedance(source, f), oracles.impedance(load, f)
    a, b, c, d = (
        np.broadcast_to(total, (*np.shape(total)[:-3], f.size, 2, 2))
        .reshape(-1, f.size, 4)
        .transpose(2, 0, 1)
    )
    emf = a * zl + b + zs * (c * zl + d)
    s11 = (a * zl + b - zs.conj() * (c * zl + d)) / emf
    s22 = (d * zs + b - zl.conj() * (c * zs + a)) / emf
    return 4 * zs.real * zl.real / abs(emf) ** 2, abs(s11), abs(s22)


def grid(bands, points=15):
    return np.unique([np.linspace(*band, points) for band in bands])


def margins(places, goal, source, loads, **mounting):
    """Return each combination's least margin against a goal, in dB."""
    least = np.inf
    for load in loads if goal.load is None else [goal.load]:
        gain, *reflections = responses(places, grid(goal.bands), source, load, **mounting)
        if isinstance(goal, co.ReturnLoss):
            figure = -20 * np.log10(reflections[goal.port - 1])
        else:
            figure = 10 * np.log10(gain) * (1 if isinstance(goal, co.Gain) else -1)
        if goal.at_least is not None:
            least = np.minimum(least, figure.min(axis=1) - goal.at_least)
        if goal.at_most is not None:
            least = np.minimum(least, goal.at_most - figure.max(axis=1))
    return least


def best(places, bands, loads, *, source=50, goals=(), efficiency=None, **mounting):
    """Return the best worst gain in dB that holds the goals, and the best margin against them."""
    gains = [
        share * responses(places, grid(bands), source, load, **mounting)[0].min(axis=1)
        for load, share in zip(loads, efficiency or [1] * len(loads), strict=True)
    ]
    gains = 10 * np.log10(np.min(gains, axis=0))
    least = np.min(
        [
            np.full(gains.shape, np.inf),
            *(margins(places, g, source, loads, **mounting) for g in goals),
        ],
        axis=0,
    )
    return gains[least >= 0].max(initial=-np.inf), least.max()


def ladders(library, size, footprint=None, dc=None):
    """Yield the places of every ladder of `size` parts, in every order."""
    kinds = {kind: [part for part in library if part.kind == kind] for kind in "LC"}
    layouts = itertools.product(("series", "shunt"), repeat=size)
    if footprint:
        free = [k for k, each in enumerate(footprint) if isinstance(each, str)]
        layouts = [
            [each for k, each in enumerate(footprint) if k in used or k not in free]
            for used in itertools.combinations(free, size)
        ]
    for layout, letters in itertools.product(layouts, itertools.product("LC", repeat=size)):
        names = list(zip((each for each in layout if isinstance(each, str)), letters, strict=True))
        breaks = [name for name in names if name in (("series", "C"), ("shunt", "L"))]
        kept = {
            None: True,
            "pass": not breaks,
            "block": breaks[:1] == [("series", "C")],
            "ground": breaks[-1:] == [("shunt", "L")],
        }
        if kept[dc]:
            parts = (kinds[letter] for letter in letters)
            yield [(each, next(parts)) if isinstance(each, str) else each for each in layout]
