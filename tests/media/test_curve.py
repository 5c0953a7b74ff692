import numpy as np
from numpy.testing import assert_allclose

from circuitopt.media.curve import SmoothCurve


def test_it_follows_a_function_and_its_slope_between_uneven_points():
    points, between = np.geomspace(1, 5, 2000), np.linspace(1, 5, 777)
    value, slope = SmoothCurve(points, np.sin(points)).at(between)
    assert_allclose(value, np.sin(between), atol=1e-8)
    assert_allclose(slope, np.cos(between), atol=1e-5)
