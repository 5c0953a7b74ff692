import numpy as np
import pytest

import circuitopt as co
from circuitopt.circuit.terminations import Terminations
from circuitopt.design import bandwidths
from circuitopt.limit.bandwidth import band_about
from circuitopt.limit.two_parts import width_of_two_parts
from tests.conftest import ANTENNA


def test_a_resonators_widths_are_bodes_and_at_least_its_own(monkeypatch):
    monkeypatch.setattr(bandwidths, "CENTRES", 1)
    r, c, rho = 50, 100e-12, 10**-0.5

    def load(f):
        return 1 / (1 / r + 2j * np.pi * c * (f - 1e18 / f))

    ax = co.plot_widest_band(load, return_loss=10, span="0.9-1.1 GHz")
    limit, two_parts = (1e6 * line.get_ydata()[0] for line in (ax.lines[0], ax.lines[-1]))
    assert limit == pytest.approx(1 / (2 * r * c * np.log(1 / rho)), rel=0.01)
    # The bare resonator, and Fano's best for one added resonator and a transformer.
    bare, double_tuned = 2 * rho / np.sqrt(1 - rho**2), 2 * np.sqrt(rho) / (1 - rho)
    assert bare <= two_parts * 2 * np.pi * r * c <= 1.2 * double_tuned
    assert two_parts < limit


def test_a_load_without_a_range_needs_a_span():
    with pytest.raises(co.InputError, match="span="):
        co.plot_widest_band(25 - 40j)


@pytest.mark.parametrize("centre", [2.15e9, 2.45e9, 2.8e9])
@pytest.mark.parametrize("source", [50, 20 + 10j])
def test_the_width_of_two_parts_is_where_the_search_just_meets_the_target(centre, source):
    width = width_of_two_parts(Terminations.parse(source, ANTENNA), centre, 190e6, 0.25)
    narrower, wider = (
        co.design_match(ANTENNA, band_about(centre, k * width), source=source, max_elements=2)[0]
        for k in (0.99, 1.03)
    )
    assert narrower.worst < 0.25 < wider.worst


def test_the_users_band_is_marked_at_its_centre_and_width():
    (star,) = (
        line
        for line in co.plot_widest_band(ANTENNA, band=(2.25e9, 2.56e9)).lines
        if line.get_label() == "your band"
    )
    assert star.get_xydata()[0] == pytest.approx([2.4, 310])
