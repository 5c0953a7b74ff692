"""The bounds hold for every pair of halves that the balls hold."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

from circuitopt.search.library import balls
from circuitopt.search.library.balls import Phasors


def halves(random, count):
    """Return impedances, a few of them active, and currents."""
    z = 50 * np.exp(random.normal(0, 1, count) + 1j * random.uniform(-1.6, 1.6, count))
    i = random.normal(0, 1, count) + 1j * random.normal(0, 1, count)
    return Phasors(z * i, i)


@given(st.integers(0, 2**32), st.sampled_from([1, -1]))
def test_a_pair_of_balls_bounds_the_transmission_of_all_its_pairs(seed, sign):
    random = np.random.default_rng(seed)
    left, right = halves(random, 3), halves(random, 3)
    exact = abs(np.outer(left.v, right.i) + np.outer(left.i, right.v)) / np.sqrt(50 * 20)
    ones = balls.points(Phasors(left.v.conj(), left.i.conj()), 50, sign)
    others = balls.points(right, 20, sign)
    passive = np.outer((left.v / left.i).real > 0, (right.v / right.i).real > 0)
    of_points = balls.attenuation(ones[:, :, None], others[:, None])
    assert of_points[passive] == pytest.approx(exact[passive], rel=1e-4)
    bound = balls.attenuation(balls.enclosing(ones, 1, sign), balls.enclosing(others, 1, sign))
    assert (sign * (bound / exact - 1) < 1e-4).all()


@given(st.integers(0, 2**32), st.floats(0.05, 0.95), st.floats(0, 200))
def test_a_reflections_disc_holds_the_loads_within_its_limit(seed, limit, ohms):
    loads, series = halves(np.random.default_rng(seed), 200), np.array([ohms + 30j])
    z = loads.v / loads.i + series
    within = abs((z - 50) / (z + 50)) <= limit
    disc = balls.reflection_discs(
        Phasors(series + 50, np.ones(1)), Phasors(series - 50, np.ones(1)), limit, 50
    )
    passes = balls.attenuation(disc, balls.reflection_points(loads, 50)) <= 2 * (1 + balls.ROUNDING)
    assert passes[within].all()
    if ohms < 5 and limit < 0.5:
        assert passes.sum() <= within.sum() + 2
