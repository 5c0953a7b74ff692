import math
import re

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import circuitopt as co
from circuitopt.circuit.terminations import Terminations
from circuitopt.limit.bandwidth import require_reachable, widest_about
from circuitopt.units import parse_bands
from tests.conftest import ANTENNA, detuned, transistor
from tests.limit.loads import parallel_rc, parallel_rlc, swept

BAND = (2.3e9, 2.6e9)
BARE = co.Cascade([], 50, parallel_rlc(0.1, BAND))


@settings(max_examples=20)
@given(st.floats(1, 45), st.floats(3, 11), st.floats(-6, 1))
def test_the_width_of_a_parallel_resonator(return_loss, log_lo, log_width):
    lo, hi = 10**log_lo, 10**log_lo * (1 + 10**log_width)
    load = parallel_rlc(10 ** (-return_loss / 20), (lo, hi))
    found = co.widest_band(load, math.sqrt(lo * hi), return_loss=return_loss)
    assert found == pytest.approx((lo, hi), abs=1e-3 * (hi - lo))


@pytest.mark.parametrize("top", [0.1, 3e9])
def test_a_band_from_zero_hertz(top):
    found = co.widest_band(parallel_rc(0.1, [(0, top)]), 0, return_loss=20)
    assert found == pytest.approx((0, top), rel=1e-3)


def test_the_band_has_the_limit_asked_for():
    antenna = co.read_load(ANTENNA)
    states, source = [antenna, detuned(antenna, 1.02)], parallel_rc(0.05, [BAND])
    lo, hi = co.widest_band(states, "2.45 GHz", return_loss=15, source=source)
    assert math.sqrt(lo * hi) == pytest.approx(2.45e9)
    assert 15 <= co.match_limit(states, (lo, hi), source=source).return_loss < 15.02


@pytest.mark.parametrize(("centre", "edge"), [(2.1e9, 2e9), (2.9e9, 3e9), (3e9, 3e9)])
def test_the_data_may_end_first(centre, edge):
    with pytest.warns(UserWarning, match="where the data ends"):
        band = co.widest_band(ANTENNA, centre, return_loss=6)
    assert pytest.approx(edge) in band
    assert widest_about(Terminations.parse(50, ANTENNA), centre, 6) == (band, True, True)


def test_the_band_stops_short_of_active_data():
    load = swept(BARE.load, np.linspace(2e9, 3e9, 101))
    load.s[50] = 1.01
    assert 2.49e9 < co.widest_band(load, 2.45e9, return_loss=1).hi < 2.5e9


def test_no_limit_and_no_band_are_both_reported():
    with pytest.warns(UserWarning, match="no limit"):
        assert co.widest_band(75, 1e9, return_loss=10).hi > 1e11
    with pytest.warns(UserWarning, match="no band"):
        assert co.widest_band(25 - 40j, 0, return_loss=10) == (0, 0)


@pytest.mark.parametrize(
    ("frequency", "return_loss", "message"),
    [
        (1e9, 10, "lies outside"),
        ("2.4-2.5 GHz", 10, "one frequency"),
        (2.4e9, -10, "positive"),
        (2.4e9, 90, "below 80 dB"),
    ],
)
def test_bad_input(frequency, return_loss, message):
    with pytest.raises(co.InputError, match=message):
        co.widest_band(ANTENNA, frequency, return_loss=return_loss)


@pytest.mark.parametrize("text", ["2.3-2.6 GHz", "0-100 MHz, 0.9-1.1 GHz, 2 GHz"])
def test_a_target_past_the_limit_is_refused_with_bands_that_would_do(text):
    bands = parse_bands(text)
    bare = co.Cascade([], 50, parallel_rc(0.1, bands))
    with pytest.raises(co.InputError, match=r"more than 20\.00 dB") as refusal:
        require_reachable(bare, bands, 40, lossy_parts=False)
    offered = parse_bands(re.search(r"only in (.*) \(", str(refusal.value))[1])
    assert np.diff(offered) == pytest.approx(np.diff(bands) / 2, rel=0.02)
    require_reachable(bare, offered, 40, lossy_parts=False)


def test_a_target_past_what_is_computed_is_refused_without_a_band():
    with pytest.raises(co.InputError, match=r"Ask for less$"):
        require_reachable(BARE, parse_bands(BAND), 90, lossy_parts=False)


@pytest.mark.parametrize(
    ("elements", "return_loss", "lossy_parts"),
    [
        ([], 20, False),
        ([], 30, True),
        ([co.SeriesR(20)], 30, False),
        ([co.Block(transistor())], 30, False),
    ],
)
def test_what_could_be_reached_is_not_refused(elements, return_loss, lossy_parts):
    bare, bands = BARE.with_elements(elements), parse_bands(BAND)
    assert require_reachable(bare, bands, return_loss, lossy_parts=lossy_parts) is None
