import numpy as np
import pytest

import circuitopt as co
from circuitopt.units import parse_bands, parse_quantity


@pytest.mark.parametrize(
    "band",
    [
        "1.1-2.3 GHz",
        "1.1-2.3ghz",
        " 1100 MHz – 2.3 GHz ",
        "1.1GHz to 2.3GHz",
        "1.1e9-2.3e9",
        "1100..2300 MHz",
        (1.1e9, 2.3e9),
        [[1_100_000_000, 2_300_000_000]],
        np.array([1.1e9, 2.3e9]),
    ],
)
def test_one_band_in_many_spellings(band):
    assert parse_bands(band) == ((1.1e9, 2.3e9),)


@pytest.mark.parametrize("band", ["915 MHz", "0.915GHz", "915e6", 915e6, [915e6], (915e6, 915e6)])
def test_a_band_may_be_one_frequency(band):
    assert parse_bands(band) == ((915e6, 915e6),)


@pytest.mark.parametrize("bands", ["1-2 kHz, 3-4 kHz", ["1-2 kHz", (3e3, 4e3)]])
def test_several_bands(bands):
    assert parse_bands(bands) == ((1e3, 2e3), (3e3, 4e3))


@pytest.mark.parametrize(
    ("band", "cause"),
    [
        ("2-1 GHz", "reversed"),
        ("2400-2500", "needs a unit.*2400-2500MHz"),
        ("915", "needs a unit.*915MHz"),
        (", ".join(["1-2 GHz"] * 101), "101 bands"),
        ("1-2 GHs", "GHs.*not a frequency unit"),
        ("2.4-2.5", "needs a unit"),
        ("2,4-2,5 GHz", "cannot read"),
        ((-1, 1e9), "from 0"),
        ((1e9, np.nan), "finite"),
        ([], "must be"),
        (None, "must be"),
        ((1, 2, 3), "must be"),
    ],
)
def test_a_bad_band_is_named(band, cause):
    with pytest.raises(co.InputError, match=cause):
        parse_bands(band)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("0.508mm", "m", 0.508e-3),
        ("35 um", "m", 35e-6),
        ("2m", "m", 2),
        ("50 Ohms", "ohm", 50),
        ("10mil", "m", pytest.approx(0.254e-3)),
        ("4.7pF", "F", 4.7e-12),
        ("1k", "ohm", 1e3),
    ],
)
def test_quantities(text, unit, value):
    assert parse_quantity(text, unit) == value
