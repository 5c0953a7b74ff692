import warnings

import numpy as np
import pytest
import skrf
from hypothesis import given, strategies as st
from skrf.media import MLine

import circuitopt as co

F = np.array([1e-20, 1e6, 1e9, 1e10, 3e10])


@given(
    er=st.floats(1.5, 13),
    u=st.floats(0.02, 80),
    thickness=st.sampled_from([0, 17e-6, 70e-6]),
    tan_delta=st.sampled_from([0, 0.001, 0.025]),
)
def test_ordinary_substrates_have_scikit_rfs_values(er, u, thickness, tan_delta):
    board = co.Substrate(er, 0.5e-3, thickness=thickness, tan_delta=tan_delta)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of strips under three skin depths
        frequency, t = skrf.Frequency.from_f(F, unit="Hz"), thickness or None
        line = MLine(frequency, z0_port=50, w=u * 0.5e-3, h=0.5e-3, t=t, ep_r=er, tand=tan_delta)
    z0, per_metre = board.constants(u * 0.5e-3, F)
    np.testing.assert_allclose(z0, line.z0_characteristic, rtol=1e-10)
    np.testing.assert_allclose(1j * per_metre, line.gamma, rtol=1e-10)


@pytest.mark.parametrize("losses", [{}, {"thickness": 35e-6, "tan_delta": 0.0003}])
def test_foam_is_smooth_in_width_and_permittivity(losses):
    widths, f = np.geomspace(0.1e-3, 40e-3, 200)[:, None], np.array([2e9, 8e9, 12e9])
    boards = [co.Substrate(er, 2e-3, **losses) for er in np.linspace(1.0006, 1.6, 300)]
    z0 = np.log([board.constants(widths, f)[0].real for board in boards])
    for axis in 0, 1:
        assert np.diff(z0, axis=axis).max() < 0
        assert np.abs(np.diff(z0, 2, axis=axis)).max() < 4e-4


@pytest.mark.parametrize("er", [1.0006, 1.02, 1.03, 1.04, 1.07, 1.2])
def test_foam_has_nearly_wheelers_static_impedance(er):
    u = np.geomspace(0.2, 10, 20)
    a = (14 + 8 / er) / 11 * 4 / u
    root = np.sqrt(a**2 + np.pi**2 * (1 + 1 / er) / 2)
    wheeler = 42.4 / np.sqrt(er + 1) * np.log(1 + 4 / u * (a + root))
    z0, _ = co.Substrate(er, 2e-3).constants(2e-3 * u, np.array([10e9]))
    np.testing.assert_allclose(z0, wheeler, rtol=0.025)


def test_a_width_gives_its_impedance():
    board = co.Substrate(4.4, 1.6e-3)
    assert board.line(1e9, z0=50).width == pytest.approx(3.06e-3, rel=0.01)
    assert board.constants(board.width_for(90, 5e9), np.array([5e9]))[0] == pytest.approx(90)
