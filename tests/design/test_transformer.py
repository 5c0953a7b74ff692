import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import circuitopt as co
from tests import oracles


def band(bandwidth):
    return 1e9 * (1 - bandwidth / 2), 1e9 * (1 + bandwidth / 2)


@pytest.mark.parametrize(
    ("sections", "ratio", "bandwidth"),
    [(1, 1.02, 0.1), (2, 100, 1.8), (5, 10, 0.4), (8, 0.01, 0.4), (20, 10, 1.6), (40, 100, 1.8)],
)
def test_scikit_rf_finds_the_chebyshev_ripple(sections, ratio, bandwidth):
    design = co.design_transformer(50, 50 * ratio, band(bandwidth), sections=sections)
    known = oracles.chebyshev_ripple(sections, ratio, bandwidth)
    # An even count of points steps over the centre, where scikit-rf's quarter waves lose digits.
    assert oracles.worst(design.circuit, [band(bandwidth)], 1000) == pytest.approx(known, rel=1e-5)


@pytest.mark.slow
@settings(max_examples=25)
@given(st.integers(1, 40), st.floats(1.02, 100), st.floats(0.02, 1.8), st.booleans())
def test_any_transformer_reaches_the_closed_form_or_rounding_error(sections, ratio, width, down):
    design = co.design_transformer(
        50, 50 / ratio if down else 50 * ratio, band(width), sections=sections
    )
    known = oracles.chebyshev_ripple(sections, ratio, width)
    assert design.result.success
    assert design.worst == pytest.approx(known, rel=1e-5, abs=1e-12)


def test_a_ripple_of_a_billionth_is_still_exact():
    design = co.design_transformer(1, 100, band(1.3), sections=40)
    assert design.worst == pytest.approx(oracles.chebyshev_ripple(40, 100, 1.3), rel=1e-5, abs=0)


@pytest.mark.slow
def test_rounding_hides_no_peak_of_so_low_a_ripple():
    for ratio in 100 * (1 + 2.3e-16 * np.arange(1, 25)):
        design = co.design_transformer(1, ratio, band(1.3), sections=40)
        known = oracles.chebyshev_ripple(40, ratio, 1.3)
        assert design.worst == pytest.approx(known, rel=1e-5, abs=0)


def test_it_starts_from_a_plain_taper(transformer):
    impedances = [float(line.z0) for line in transformer.initial.elements]
    np.testing.assert_allclose(impedances, 10 ** np.array([0.25, 0.5, 0.75]))


@pytest.mark.parametrize("return_loss", [3, 14, 14.2, 25, 60])
def test_the_fewest_sections(return_loss):
    rho = 10 ** (-return_loss / 20)
    fewest = next(n for n in range(1, 40) if oracles.chebyshev_ripple(n, 10, 1) <= rho)
    for target in {"return_loss": return_loss}, {"vswr": (1 + rho) / (1 - rho)}:
        design = co.design_transformer(50, 500, band(1), **target)
        assert (len(design.circuit.elements), design.met) == (fewest, True)


def test_free_lengths_make_up_for_limited_impedances():
    options = {"sections": 4, "z0_range": (80, 200)}
    fixed = co.design_transformer(50, 500, band(0.6), **options)
    free = co.design_transformer(50, 500, band(0.6), free_lengths=True, **options)
    assert all(80 <= float(line.z0) <= 200 for d in (fixed, free) for line in d.circuit.elements)
    assert oracles.chebyshev_ripple(4, 10, 0.6) < free.worst < 0.99 * fixed.worst


def test_equal_resistances_need_nothing():
    assert co.design_transformer(50, 50, band(1), sections=2).worst < 1e-15


def test_an_unreachable_target_says_what_can_be_reached():
    best = -20 * np.log10(oracles.chebyshev_ripple(64, 10, 1.96))
    with pytest.raises(co.InputError, match=f"cannot be reached.*{best:.2f} dB"):
        co.design_transformer(50, 500, band(1.96), return_loss=40)


def test_limited_impedances_give_the_fewest_sections_or_the_best_there_is():
    options = {"source": 50, "load": 200, "band": band(1), "z0_range": (20, 120)}
    reached = [co.design_transformer(sections=n, **options).return_loss for n in range(1, 8)]
    design = co.design_transformer(return_loss=15, **options)
    assert len(design.circuit.elements) == 1 + [db >= 15 for db in reached].index(True)
    with pytest.raises(co.InputError, match=r"cannot be reached.*z0_range"):
        co.design_transformer(return_loss=60, **options)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "exactly one"),
        ({"sections": 2, "vswr": 1.2}, "exactly one"),
        ({"sections": 0}, "sections"),
        ({"sections": 2.5}, "whole number"),
        ({"sections": 10**6}, "to 64"),
        ({"vswr": 1}, "above 1"),
        ({"return_loss": 500}, "at best"),
        ({"sections": 2, "z0_range": (120, 20)}, "reversed"),
        ({"sections": 2, "load": 50 + 5j}, "design_match"),
    ],
)
def test_bad_input_is_named(options, cause):
    with pytest.raises(co.InputError, match=cause):
        co.design_transformer(**{"source": 50, "load": 500, "band": band(1)} | options)
