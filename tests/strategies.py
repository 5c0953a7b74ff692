"""Random circuits."""

import numpy as np
import skrf
from hypothesis import strategies as st

import circuitopt as co

BOARD = co.Substrate(er=3.66, height=0.508e-3, thickness=35e-6, tan_delta=0.0037)
F = np.linspace(0.31e9, 2.9e9, 9)


def block(random):
    """A lossy two-port that is not reciprocal, with unequal references."""
    s = random.uniform(0.1, 0.45, (4, 2, 2)) * np.exp(1j * random.uniform(0, 1, (4, 2, 2)))
    return co.Block(skrf.Network(f=[0, 1e9, 2e9, 3e9], f_unit="Hz", s=s, z0=[40, 75], name="pad"))


def element(random, kind):
    def value(typical):
        number = typical * random.uniform(0.4, 2.5)
        return co.Var(number) if random.random() < 0.7 else number

    name = kind.__name__
    if kind is co.Block:
        return block(random)
    if name.startswith("Microstrip"):
        return kind(value(1e-3), value(20e-3), BOARD)
    if name.endswith(("Line", "Stub")):
        return kind(value(50), value(70), 1e9, loss=float(random.choice([0, 0.7])))
    if name.endswith("Trap"):
        return kind(value(8e-9), value(3e-12), q_inductor=(None, 30.0)[random.integers(2)])
    if kind is co.Transformer:
        return kind(value(1.0))
    if name.endswith("R"):
        return kind(value(50))
    return kind(value(8e-9 if name.endswith("L") else 3e-12), q=(None, 30.0)[random.integers(2)])


IDEAL = [co.Line, co.OpenStub, co.ShortStub, co.SeriesL, co.ShuntL, co.SeriesC, co.ShuntC]
LOSSY = [co.SeriesR, co.ShuntR, co.Microstrip, co.MicrostripOpenStub, co.MicrostripShortStub]
TEXTBOOK = [co.SeriesOpenStub, co.SeriesShortStub, co.SeriesTrap, co.ShuntTrap, co.Transformer]
EVERY = [*IDEAL, *LOSSY, *TEXTBOOK, co.Block]


@st.composite
def circuits(draw, kinds=EVERY, most=9):
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    chosen = draw(st.lists(st.sampled_from(kinds), min_size=1, max_size=most))
    source, load = random.uniform(10, 150, 2) + 1j * random.uniform(-60, 60, 2)
    return co.Cascade([element(random, kind) for kind in chosen], source, load)
