"""A solved cross-section against microstrip's closed form."""

import dataclasses
import itertools

import numpy as np

import circuitopt as co
from benchmarks.measure import raced, timed

MICROSTRIP = co.Substrate(4.4, 0.21e-3, thickness=35e-6, tan_delta=0.02)
COPLANAR = dataclasses.replace(MICROSTRIP, gap=0.2e-3, mask=(20e-6, 3.8))


def jacobian_on(board):
    kinds = [co.Microstrip, co.MicrostripOpenStub, co.Microstrip, co.MicrostripShortStub]
    strips = [kind(co.Var(0.6e-3 + k * 1e-4), co.Var(5e-3), board) for k, kind in enumerate(kinds)]
    circuit, f = co.Cascade(strips, load=20, junctions=co.Junctions()), np.linspace(2e9, 3e9, 50)
    return lambda: circuit.jacobian(f)


def run():
    new = (dataclasses.replace(COPLANAR, er=4 + k / 100) for k in itertools.count())
    ready = timed(lambda: next(new).line(2.45e9, z0=50), 3)[1]
    yield f"a new coplanar board under mask is ready in {ready:.2f} s", ready < 2
    (_, solved), (_, closed) = raced(jacobian_on(COPLANAR), jacobian_on(MICROSTRIP), rounds=20)
    yield f"a Jacobian on it takes {solved / closed:.2f} times microstrip's", solved < 1.1 * closed
