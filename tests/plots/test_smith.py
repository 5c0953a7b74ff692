import numpy as np
import pytest
import skrf

import circuitopt as co
from tests.plots.helpers import curve, lines, words


def test_bands_have_their_own_colours_and_frequencies_on_a_stated_reference():
    circuit = co.Cascade([co.SeriesL(3e-9)], 75, 30)
    ax = co.evaluate(circuit, band=["824-960 MHz", "2.4-2.5 GHz"]).plot_smith()
    assert len({line.get_color() for line in lines(ax, "after")}) == 2
    assert all(edge in words(ax) for edge in ("824 MHz", "960 MHz", "2.4 GHz", "2.5 GHz"))
    assert "Reference 75 Ω" in ax.get_legend().get_title().get_text()


def test_each_state_has_a_locus(states):
    ax = states.plot_smith()
    for name, worst in states.states.items():
        assert np.hypot(*curve(ax, f"after, {name}")).max() == pytest.approx(worst, rel=1e-4)


@pytest.mark.parametrize("moves", [False, True])
def test_load_pull_shows_the_target_itself_and_what_the_device_sees(moves):
    z = np.array([3.5 + 2.9j, 3.5 + (3.5j if moves else 2.9j)])
    table = skrf.Network(f=[2.3e9, 2.6e9], f_unit="Hz", s=(z - 50) / (z + 50), z0=50)
    design = co.design_match(50, "2.3-2.6 GHz", present=table if moves else z[0], max_elements=2)[0]
    ax = design.plot_smith()
    assert "Reference 5 Ω" in ax.get_legend().get_title().get_text()
    s11 = design.circuit.to_network(table.f).s[:, 0, 0]
    for label, known in ("target", z), ("after", 50 * (1 + s11) / (1 - s11)):
        x, y = curve(ax, label)[:, [0, -1]]
        np.testing.assert_allclose(x + 1j * y, (known - 5) / (known + 5))
