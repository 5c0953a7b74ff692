import numpy as np
import pytest

import circuitopt as co
from circuitopt.tuning.charts import RUNS, find_panels, smith_curves


def charts(design):
    return [
        panel.chart(panel.trace(design.initial), panel.trace(design.circuit))
        for panel in find_panels(design.circuit, design.specification)
    ]


def test_each_response_and_each_distant_band_has_a_chart_with_its_limits():
    goals = [
        co.Gain("0.9-1 GHz", at_least=-2, at_most=-1),
        co.InsertionLoss("2.7-2.8 GHz", at_least=30, load=75),
        co.ReturnLoss("0.9-1 GHz", at_least=12, port=2),
        co.Stability("0.5-3 GHz", at_least=1.2),
    ]
    circuit = co.Cascade([co.SeriesR(25)], load={"a": 50, "b": 25})
    found = charts(co.evaluate(circuit, band="0.9-1 GHz, 5-5.1 GHz", goals=goals))
    # For 25 ohm in series, S11 = 0.2 and S21 = 0.8 between 50 ohm, so mu is 1.
    expected = [
        ("Reflection (dB)", [], 20 * np.log10(0.2)),
        ("Gain (dB)", [-2, -1], 20 * np.log10(0.8)),
        ("Output reflection (dB)", [-12], 20 * np.log10(0.2)),
        ("Gain (dB), load 75 ohm", [-30], 10 * np.log10(4 * 50 * 75 / 150**2)),
        ("Reflection (dB)", [], 20 * np.log10(0.2)),
        ("Stability factor μ", [1.2], 1),
    ]
    for chart, (title, limits, level) in zip(found, expected, strict=True):
        assert chart["y"]["title"] == title
        assert [y for _, (y, _) in chart["limits"]] == pytest.approx(limits)
        assert len(chart["now"]) == (1 if chart["own_load"] else 2)
        assert np.array(chart["now"][0][1]) == pytest.approx(level, abs=1e-4)
        assert all(chart["y"]["ends"][0] < y < chart["y"]["ends"][1] for y in [level, *limits])


def test_a_thinned_curve_keeps_a_narrow_peak():
    circuit = co.Cascade([co.ShuntTrap(1e-5, 1.2e-15)])
    ((_, y),) = charts(co.evaluate(circuit, band="1-2 GHz"))[0]["now"]
    assert len(y) <= 2 * RUNS + 2
    assert max(y) > -0.01


def test_one_frequency_is_a_point_on_the_smith_chart_in_each_state():
    design = co.evaluate(co.Cascade([co.SeriesR(25)], load=[125, 25 + 50j]), band="915 MHz")
    assert smith_curves(design.circuit, design.specification) == [([0.5], [0]), ([0.2], [0.4])]
