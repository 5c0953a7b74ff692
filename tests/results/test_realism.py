import numpy as np
import pytest

import circuitopt as co
from tests.conftest import ANTENNA


@pytest.mark.parametrize(
    ("element", "remark"),
    [
        (co.ShuntC(0.015e-12), "cannot be bought: leave it out"),
        (co.ShuntL(14), "cannot be bought: leave it out"),
        (co.SeriesL(0.02e-9), "cannot be bought: use a wire"),
        (co.SeriesC(1e-3), "cannot be bought: use a wire"),
        (co.SeriesC(0.015e-12), "cannot be bought"),
        (co.ShuntC(1e-12), "None"),
    ],
)
def test_a_value_that_cannot_be_bought_is_marked(element, remark):
    design = co.evaluate(co.Cascade([element]), band="1-1.1 GHz")
    assert str(design.after.buying_remarks[0]) == remark


def test_a_tiny_part_that_matters_is_not_to_be_left_out():
    design = co.evaluate(co.Cascade([co.ShuntC(0.05e-12)], load=25 + 25j), band=1e10 / 0.157)
    assert design.worst < 0.01
    assert str(design.after.buying_remarks[0]) == "cannot be bought"


def test_the_typical_gain_is_that_of_the_coils_resistance():
    design = co.design_match(5 - 200j, "1 GHz", source=5)[0]
    # A coil of 200 ohm and a Q of about 40 adds 5 ohm to the 10 ohm of the loop.
    assert design.after.with_typical_parts.worst_gain == pytest.approx((10 / 15) ** 2, rel=0.05)


def test_the_ranking_says_when_its_winner_is_a_bad_choice():
    ranking = co.design_match(lambda f: 8 + 400j * (f / 1e9 - 1e9 / f), "0.98-1.02 GHz")
    gains = [each.after.with_typical_parts.worst_gain for each in ranking]
    assert "Design 1 is a bad choice" in str(ranking)
    assert f"design {np.argmax(gains) + 1} loses" in str(ranking)
    assert "bad choice" not in str(co.design_match(ANTENNA, "2.4-2.5 GHz", max_elements=1))
