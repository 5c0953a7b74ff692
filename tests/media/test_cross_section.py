"""Coplanar lines, mask, stripline and pairs, against answers that the solver did not give."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.constants import mu_0, speed_of_light
from scipy.special import ellipk, ellipkm1

import circuitopt as co
from circuitopt.media.medium import Medium

ETA = mu_0 * speed_of_light
#: From finite volumes on a fine grid, which share no code with the solver.
CASES = json.loads((Path(__file__).parent / "cross_sections.json").read_text())
COPPER = {"thickness": 35e-6, "tan_delta": 0.02}
RADIO = co.Substrate(4.4, 0.21e-3, gap=0.2e-3, mask=(20e-6, 3.8), **COPPER)
STRIPLINE = co.Substrate(4.2, 0.2e-3, above=0.2e-3)


def ratio(k):
    """K(k') / K(k)."""
    return ellipkm1(k**2) / ellipk(k**2)


@pytest.mark.parametrize(
    "case",
    [c if k % 5 == 1 else pytest.param(c, marks=pytest.mark.slow) for k, c in enumerate(CASES)],
)
def test_lines_have_the_figures_of_another_field_solver(case):
    line = co.Substrate(**case["substrate"]).line(1e6, width=case["width"])
    assert line.z0 == pytest.approx(case["z0"], rel=0.002)
    assert line.eps_eff == pytest.approx(case["eps_eff"], rel=0.002)


@given(u=st.floats(0.01, 15))
def test_a_thin_stripline_has_cohns_impedance(u):
    exact = ETA / 4 / np.sqrt(4.2) * ratio(np.tanh(np.pi * u / 4))
    line = STRIPLINE.line(5e9, width=u * 0.2e-3)
    assert (line.z0, line.eps_eff) == pytest.approx((exact, 4.2), rel=0.0015)


@pytest.mark.parametrize("width", [0.15e-3, 0.3e-3, 0.6e-3])
def test_a_coplanar_line_far_from_its_plane_has_wens_impedance(width):
    line = co.Substrate(9.8, 10e-3, gap=0.1e-3).line(1e6, width=width)
    exact = ETA / 4 / np.sqrt(5.4) * ratio(width / (width + 0.2e-3))
    assert (line.z0, line.eps_eff) == pytest.approx((exact, 5.4), rel=0.002)


@pytest.mark.parametrize("f", [1e9, 10e9, 20e9])
def test_a_coplanar_line_tends_to_microstrip_as_its_gap_widens(f):
    wide, bare = (co.Substrate(4.4, 1.6e-3, gap=g, **COPPER).line(f, z0=50) for g in (0.09, None))
    assert wide.width == pytest.approx(bare.width, rel=0.015)
    assert wide.eps_eff == pytest.approx(bare.eps_eff, rel=0.005)
    assert wide.loss == pytest.approx(bare.loss, rel=0.05)


def test_a_striplines_loss_is_that_of_the_closed_forms():
    """The conductors' is Cohn's for a wide strip, as in Pozar's Microwave Engineering."""
    b, t, w, er, f = 1e-3, 35e-6, 0.8e-3, 2.2, 1e9
    sizes = {"thickness": t, "above": (b - t) / 2, "tan_delta": 0.001, "roughness": 0}
    line = co.Substrate(er, (b - t) / 2, **sizes).line(f, width=w)
    a = 1 + 2 * w / (b - t) + (b + t) / (b - t) * np.log((2 * b - t) / t) / np.pi
    conductor = 4 * np.sqrt(np.pi * f * mu_0 * 1.68e-8) * er * line.z0 * a / (ETA**2 * (b - t))
    dielectric = np.pi * f * np.sqrt(er) * 0.001 / speed_of_light
    assert line.loss == pytest.approx(8.686 * (conductor + dielectric), rel=0.01)


def test_a_coplanar_lines_dispersion_is_near_that_of_scikit_rf():
    import skrf

    f, board = np.array([1e6, 10e9, 20e9]), co.Substrate(4.4, 1.6e-3, gap=0.15e-3)
    theirs = skrf.media.CPW(
        skrf.Frequency.from_f(f, unit="Hz"), w=1e-3, s=0.15e-3, h=1.6e-3, ep_r=4.4, t=None, tand=0
    ).ep_reff_f.real
    ours = np.array([board.line(each, width=1e-3).eps_eff for each in f])
    np.testing.assert_allclose(ours / ours[0], theirs / theirs[0], rtol=0.01)
    assert ours[2] > 1.015 * ours[0]


@given(u=st.floats(0.003, 300), board=st.sampled_from([RADIO, STRIPLINE]))
def test_derivatives_agree_with_differences(u, board):
    width, f = u * board.height * 1.001, np.array([1e-20, 1e8, 3e10])
    for value, exact, differenced in zip(
        board.constants(width, f),
        board.slopes(width, f),
        Medium.slopes(board, width, f),
        strict=True,
    ):
        assert (np.abs(exact - differenced) * width < 1e-7 * np.abs(value)).all()


@pytest.mark.parametrize(("width", "gap"), [(0.16e-3, 0.035e-3), (0.4e-3, 0.3e-3)])
def test_coupled_striplines_have_cohns_impedances(width, gap):
    near, far = np.tanh(np.pi / 2 * np.array([width, width + gap]) / 0.4e-3)
    even, odd = ETA / 4 / np.sqrt(4.2) * ratio(np.array([near * far, near / far]))
    pair = STRIPLINE.pair(1e9, width=width, gap=gap)
    assert (pair.z_even, pair.z_odd) == pytest.approx((even, odd), rel=0.0015)
    found = STRIPLINE.pair(1e9, z_even=even, z_odd=odd)
    assert (found.width, found.gap) == pytest.approx((width, gap), rel=0.004)
    assert found.length(90) == pytest.approx(speed_of_light / 4e9 / np.sqrt(4.2))


def test_a_pair_far_apart_is_two_lines():
    board = co.Substrate(3.66, 0.508e-3, thickness=35e-6)
    pair, line = board.pair(5e9, width=1.1e-3, gap=20e-3), board.line(5e9, width=1.1e-3)
    assert (pair.z_even, pair.z_odd) == pytest.approx((line.z0, line.z0), rel=0.005)
    assert pair.length(90) == pytest.approx(line.length(90), rel=0.005)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: co.Substrate(4, 1e-3, gap=0.2), "in metres"),
        (lambda: co.Substrate(4, 1e-3, gap=0), "positive"),
        (lambda: co.Substrate(4, 1e-3, mask=20e-6), "a pair"),
        (lambda: co.Substrate(4, 1e-3, mask=(3.8, 20e-6)), "no solder mask"),
        (lambda: co.Substrate(4, 1e-3, mask=(20e-6, 3.8), above=1e-3), "buried"),
        (lambda: STRIPLINE.line(1e9), "z0 in ohms or its width"),
        (lambda: STRIPLINE.line(1e9, width=0.3), "in metres"),
        (lambda: STRIPLINE.line(1e9, z0=500), "it gives"),
        (lambda: STRIPLINE.pair(1e9, z_even=40, z_odd=60), "must be above"),
        (lambda: STRIPLINE.pair(1e9, z_even=120, z_odd=20), "loosen the coupling"),
        (lambda: STRIPLINE.pair(1e9, z_even=60, width=1e-4), "not both"),
    ],
)
def test_bad_input_names_its_cure(call, message):
    with pytest.raises(co.InputError, match=message):
        call()
