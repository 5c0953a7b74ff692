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


def impedances(ax, label, z0=50):
    x, y = curve(ax, label)
    return z0 * (1 + x + 1j * y) / (1 - x - 1j * y)


def test_the_path_follows_the_circles_that_matching_is_taught_by():
    parts = [co.Line(75, 250, 1e9), co.ShuntC(2e-12), co.SeriesL(5e-9)]
    ax = co.evaluate(co.Cascade(parts, 50, 20 - 10j), band="0.9-1.1 GHz").plot_smith(path=True)
    series, shunt, line = (impedances(ax, name) for name in ("L1", "C1", "TL1"))
    np.testing.assert_allclose(series.real, 20)
    assert series[[0, -1]].imag == pytest.approx([-10, -10 + 10 * np.pi])
    np.testing.assert_allclose((1 / shunt).real, (1 / series[-1]).real)
    assert (1 / shunt[-1] - 1 / shunt[0]).imag == pytest.approx(4e-3 * np.pi)
    about = (line - 75) / (line + 75)
    np.testing.assert_allclose(abs(about), abs((shunt[-1] - 75) / (shunt[-1] + 75)))
    assert np.degrees(np.unwrap(np.angle(about / about[0])))[-1] == pytest.approx(-500)
    assert {"load", "L1", "C1", "TL1"} <= set(words(ax).split(" | "))


@pytest.mark.parametrize("kind", ["library", "board", "balanced", "load-pull"])
def test_the_path_names_every_part_and_ends_at_the_input(kind):
    load, library = {"a": 15 + 20j, "b": 25 + 10j}, co.typical_parts("0402")
    options = {
        "library": {"parts": library},
        "board": {"parts": library, "footprint": "pi"},
        "balanced": {"balanced": True},
        "load-pull": {"present": 10 + 4j, "dc": "feed"},
    }[kind]
    design = co.design_match(load, "2.4 GHz", max_elements=2, count=1, effort=0.3, **options)[0]
    if kind == "board":
        design = co.to_board(design, co.Substrate(er=4.4, height=0.8e-3))
    ax = design.plot_smith(path="2.45 GHz")
    assert set(design.circuit.designators) <= set(words(ax).replace("|", " ").split())
    z0, ends = 10 if kind == "load-pull" else 50, [x.get_xydata()[-1] for x in ax.lines[-2:]]
    zs, rho = design.circuit.source, design.circuit.reflection(2.45e9)
    z = (np.conj(zs) + rho * zs) / (1 - rho)
    np.testing.assert_allclose(np.dot(ends, [1, 1j]), (z - z0) / (z + z0))


def test_port_2_is_an_amplifiers_output(amplifier):
    ax, f = amplifier.plot_smith(port=2), np.linspace(1.9e9, 2.1e9, 201)
    s22 = amplifier.circuit.to_network(f).s[:, 1, 1]
    np.testing.assert_allclose(np.dot([1, 1j], curve(ax, "after"))[[0, -1]], s22[[0, -1]])
    np.testing.assert_allclose(np.hypot(*curve(ax, "worst |S22|")), abs(s22).max(), rtol=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"port": 3}, "no port 3"),
        ({"port": 0}, "port must"),
        ({"port": 2, "path": True}, "leave out"),
        ({"path": "20 GHz"}, "synthetic_antenna"),
    ],
)
def test_a_chart_that_cannot_be_drawn_is_refused(ranking, options, message):
    with pytest.raises(co.InputError, match=message):
        ranking[0].plot_smith(**options)
