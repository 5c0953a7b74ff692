import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import brentq

import circuitopt as co
from circuitopt.limit import refinement
from circuitopt.limit.matching import limit_of
from tests.conftest import ANTENNA, detuned, needs_shared_loads, third_party_cases, transistor
from tests.limit.loads import parallel_rc, parallel_rlc, series_rl, swept

BAND = (2.3e9, 2.6e9)
RESONATOR = parallel_rlc(0.2, BAND)


def assert_just_below(limit, exact):
    assert limit.settled
    assert exact * (1 - 1e-3) <= limit.worst <= exact + 1e-7


@pytest.mark.parametrize("exact", [0.999, 0.3, 0.01])
@pytest.mark.parametrize(
    "bands",
    [[(0, 1e9)], [(1e9, 2e9)], [(1e9, 1.0001e9)], [(1e3, 1e9)], [(0, 1e8), (1.8e9, 2e9)]],
    ids=["from 0 Hz", "octave", "narrow", "decades", "two"],
)
def test_bodes_limit(bands, exact):
    assert_just_below(co.match_limit(parallel_rc(exact, bands), bands), exact)


@given(st.floats(-2, -0.001), st.floats(0, 11), st.floats(-9, 3), st.floats(-4, 7), st.booleans())
def test_a_resonator_at_any_scale(log_limit, log_lo, log_width, log_r, series):
    exact, band = 10**log_limit, (10**log_lo, 10**log_lo * (1 + 10**log_width))
    parallel = parallel_rlc(exact, band, 10**log_r)
    limit = co.match_limit((lambda f: 1 / parallel(f)) if series else parallel, band)
    assert exact * (1 - 1e-3) <= limit.worst <= exact + 1e-6


def test_fanos_limit_for_two_reactances():
    # The two integrals, with one real zero at `zero`, over 0 to 1 rad/s.
    inductance, capacitance = 2.3, 1.2
    first = 2 / capacitance
    third = 2 * (1 / 3 - capacitance / inductance) / capacitance**3

    def log_limit(zero):
        return math.pi / 2 * (first - 2 * zero)

    zero = brentq(lambda x: log_limit(x) / 3 + math.pi / 2 * (third - 2 * x**3 / 3), 0, 1)

    def load(f):
        return 2j * np.pi * f * inductance + 1 / (1 + 2j * np.pi * f * capacitance)

    assert_just_below(co.match_limit(load, (0, 0.5 / np.pi)), math.exp(-log_limit(zero)))


@needs_shared_loads
def test_measured_antennas():
    for case in third_party_cases("limits.json"):
        limit = co.match_limit(case["load"], case["band"])
        assert limit.worst == pytest.approx(case["limit"], rel=1e-3)


@pytest.mark.parametrize(
    "bands", ["2.3-2.5 GHz, 2.4-2.6 GHz", "2.45-2.6 GHz, 2.3-2.45 GHz", "2.3-2.6 GHz, 1 GHz"]
)
def test_only_the_frequencies_covered_count(bands):
    assert co.match_limit(RESONATOR, bands).worst == co.match_limit(RESONATOR, BAND).worst


def test_bands_that_nearly_touch():
    bands = [(1e9, 1.5e9), (1.5e9 + 1, 2e9)]
    assert_just_below(co.match_limit(series_rl(0.2, bands), bands), 0.2)


@pytest.mark.parametrize(("load", "band"), [(5, BAND), (ANTENNA, "2.4 GHz"), (25 - 40j, BAND)])
def test_no_limit(load, band):
    limit = co.match_limit(load, band)
    assert (limit.worst, limit.return_loss, limit.vswr, limit.gain) == (0, math.inf, 1, 1)
    assert "No limit up to 80 dB" in repr(limit)
    assert limit_of(co.Cascade([], 50, load), limit.bands) is None


def test_the_figures_and_the_table():
    limit = co.match_limit(RESONATOR, BAND)
    figures = limit.return_loss, limit.vswr, limit.gain
    assert figures == pytest.approx((13.979, 1.5, 0.96), rel=1e-3)
    for text in repr(limit), limit._repr_html_():
        assert all(each in text for each in ("2.3-2.6 GHz", "13.98 dB", "-0.177 dB"))


def test_the_tightest_of_the_source_and_the_states_counts():
    easy = parallel_rlc(0.05, BAND, 10)
    assert_just_below(co.match_limit({"free": easy, "in hand": RESONATOR}, BAND), 0.2)
    assert_just_below(co.match_limit([easy, 50], BAND, source=RESONATOR), 0.2)
    assert_just_below(co.match_limit(RESONATOR, BAND, source=easy), 0.2)


def test_a_constant_complex_impedance():
    # From 0 Hz, the resistance |Z| is the best at 0 Hz and as good everywhere else.
    z = 25 - 40j
    from_zero = abs((z - abs(z)) / (z + abs(z)))
    assert co.match_limit(z, (0, 1e9)).worst == pytest.approx(from_zero)
    assert 0.01 < co.match_limit(z, "1-3 GHz").worst < co.match_limit(z, "1-30 GHz").worst


@pytest.mark.parametrize("load", [lambda f: 25 - 40j + 0 * f, RESONATOR])
def test_conjugates_match_with_no_network(load):
    assert co.match_limit(load, "1-3 GHz").worst > 0.01
    assert co.match_limit(load, "1-3 GHz", source=lambda f: load(f).conj()).worst == 0


def test_a_source_that_is_nearly_the_conjugate():
    bare = co.Cascade([], lambda f: RESONATOR(f).conj() + 5, RESONATOR)
    reached = np.abs(bare.reflection(np.linspace(*BAND, 201))).max()
    assert co.match_limit(bare.load, BAND, source=bare.source).worst <= reached


@pytest.mark.parametrize("q", [1e3, 1e5])
def test_a_narrow_resonance_in_a_wide_band_is_found(q):
    # No network follows so fast a swing from 50 to 250 ohm; it can only show their geometric mean.
    limit = co.match_limit(lambda f: 50 + 200 / (1 + 1j * q * (f / 1.37 - 1.37 / f)), (1, 2))
    assert limit.worst == pytest.approx((5**0.5 - 1) / (5**0.5 + 1), rel=3e-3)


def test_a_cable_raises_the_limit_towards_the_bare_reflection():
    f = np.linspace(*BAND, 3001)
    limits = [co.match_limit(swept(RESONATOR, f, delay=t), BAND).worst for t in (0, 1e-8, 1e-7)]
    bare = np.abs(swept(RESONATOR, f).s).max()
    assert limits == sorted(limits)
    assert limits[0] == pytest.approx(0.2, rel=1e-3)
    assert 0.95 * bare < limits[-1] < bare


def test_noise_is_resolved(monkeypatch):
    load = swept(RESONATOR, np.linspace(*BAND, 61), noise=0.02)
    limit = co.match_limit(load, BAND)
    monkeypatch.setattr(refinement, "TOLERANCE", 1e-4)
    monkeypatch.setattr(refinement, "MAX_ROUGHNESS", 0.02)
    assert limit.worst == pytest.approx(co.match_limit(load, BAND).worst, rel=3e-3)


def test_a_limit_that_does_not_settle_says_so():
    load = swept(RESONATOR, np.linspace(*BAND, 5000), noise=0.03)
    with pytest.warns(UserWarning, match="did not settle"):
        limit = co.match_limit(load, BAND)
    assert not limit.settled
    assert "did not settle" in repr(limit)
    assert limit.worst == pytest.approx(0.2, rel=0.02)


def test_a_q_beyond_the_arithmetic_gives_a_bound_and_says_so():
    bands = [(1e9, 1e9 + 0.01)]
    with pytest.warns(UserWarning, match="did not settle"):
        assert co.match_limit(parallel_rc(0.1, bands), bands).worst <= 0.1


@pytest.mark.filterwarnings("ignore:the limit did not settle")
@settings(max_examples=20)
@given(
    st.lists(st.tuples(st.booleans(), st.booleans(), st.floats(-1.5, 1.5)), max_size=5),
    st.sampled_from([0, 0.003, 0.1, 0.6]),
    st.floats(0.1, 30),
    st.sampled_from([0.1, 0.5, 0.999]),
)
def test_it_is_not_above_what_a_known_ladder_reaches(ladder, level, turn, lo):
    def load(f):
        """Whatever is mismatched by `level` from the ladder's output impedance."""
        z = 1 + 0j * f
        for in_series, rises, log_size in ladder:
            part = 10**log_size * (1j * f if rises else -1j / f)
            z = z + part if in_series else 1 / (1 / z + part)
        rho = level * np.exp(-1j * turn * f / (1 - lo))
        return z.real * (1 + rho) / (1 - rho) - 1j * z.imag

    assert co.match_limit(load, (lo, 1)).worst <= level + 1e-6


@pytest.mark.parametrize(
    ("load", "band", "message"),
    [
        (ANTENNA, "1-2.5 GHz", "lies outside"),
        (lambda f: 50 - f / 5e7, BAND, "no positive resistance"),
        (50, (2e9, 1e9), "reversed"),
        ([], BAND, "states"),
    ],
)
def test_bad_input(load, band, message):
    with pytest.raises(co.InputError, match=message):
        co.match_limit(load, band)


def test_a_circuit_has_its_terminations_limit_unless_it_amplifies():
    passive = co.Cascade([co.SeriesR(5), co.Line(50, 30, 1e9)], 50, RESONATOR)
    assert limit_of(passive, [BAND]) == co.match_limit(RESONATOR, BAND)
    assert limit_of(passive.with_elements([co.Block(transistor())]), [BAND]) is None
    assert limit_of(co.Cascade([], 50, lambda f: -50), [BAND]) is None
    assert limit_of(passive, []) is None


@pytest.mark.filterwarnings("ignore:.*must be tuned out")
@settings(max_examples=12)
@given(
    st.floats(2.05e9, 2.5e9),
    st.floats(0.05e9, 0.4e9),
    st.sampled_from([50, 10 + 30j, parallel_rc(0.3, [BAND]), lambda f: RESONATOR(f).conj()]),
    st.sampled_from([{}, {"q": 30}, {"parts": "lines"}]),
    st.booleans(),
)
def test_no_design_beats_it(lo, width, source, options, has_states):
    antenna, band = co.read_load(ANTENNA), (lo, lo + width)
    load = [antenna, detuned(antenna, 1.02)] if has_states else antenna
    limit = co.match_limit(load, band, source=source)
    for design in co.design_match(load, band, source=source, max_elements=2, **options):
        assert design.worst_gain <= limit.gain
        assert "q" in options or design.worst >= limit.worst
