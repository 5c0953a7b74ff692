import numpy as np
import pytest

import circuitopt as co
from circuitopt.units import impedance_or_path, parse_bands, parse_quantity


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
        *((text, "F", 4.7e-12) for text in ("4.7pf", "4.7 PF", "4p7", "4P7F", "4,7 pF", "4.7p")),
        *((text, "H", 2.2e-6) for text in ("2.2uh", "2u2", "2µ2H", "2.2 μH", "2200NH")),
        *((text, "ohm", 4700) for text in ("4k7", "4.7K", "4.7 kΩ", "4.7 k ohm")),
        *((text, "ohm", 1.5e6) for text in ("1M5", "1.5Meg", "1.5 MOhm")),
        *((text, "ohm", 0.47) for text in ("R47", "0R47", "470m")),
        ("300f", "F", 300e-15),
        ("300ff", "F", 300e-15),
        ("3F", "F", 3),
        ("2MM", "m", 2e-3),
        ("40°", "deg", 40),
    ],
)
def test_quantities(text, unit, value):
    assert parse_quantity(text, unit) == value


@pytest.mark.parametrize("text", ["4.7nH", "1,000pF", "2p2p", "2.2p2", "pF", "-1pF"])
def test_what_is_no_capacitance_is_refused(text):
    with pytest.raises(co.InputError, match=r"such as 2\.2pF"):
        parse_quantity(text, "F")


def test_a_typed_impedance_may_have_a_prefix():
    assert list(map(impedance_or_path, ["4k7", "25-j40", "4k7.s1p"])) == [4700, 25 - 40j, "4k7.s1p"]
