import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
import skrf
from hypothesis import given, strategies as st

import circuitopt as co
from circuitopt.solving.display import MOST_PANELS, neighbouring
from circuitopt.units import Band
from tests import oracles
from tests.conftest import ANTENNA
from tests.plots.helpers import curve, lines, words


def is_on_scale(ax, y):
    return ax.get_ylim()[0] <= y <= ax.get_ylim()[1]


def test_a_design_by_gain_shows_the_gain_in_each_state(states):
    upper, lower = states.plot(scale="linear").figure.axes
    for name, load in states.circuit.load.items():
        alone = co.Cascade(states.circuit.elements, 50, load)
        ghz, shown = curve(lower, f"after, {name}")
        _, through = oracles.response(alone, 1e9 * ghz)
        np.testing.assert_allclose(shown, 20 * np.log10(abs(through)))
        ghz, shown = curve(upper, f"after, {name}")
        np.testing.assert_allclose(shown, abs(oracles.response(alone, 1e9 * ghz)[0]))
    assert curve(lower, "worst")[1] == pytest.approx(10 * np.log10(states.worst_gain))
    assert len(lines(upper, "before (bare load)")) == 2


def test_the_limit_is_a_level_on_the_reflection_or_else_on_the_gain(ranking, states):
    level = 20 * np.log10(co.match_limit(ANTENNA, "2.3-2.6 GHz").worst)
    np.testing.assert_allclose(curve(ranking[0].plot(), "physical"), [[2.3, 2.6], [level] * 2])
    upper, lower = states.plot().figure.axes
    assert not lines(upper, "physical")
    np.testing.assert_allclose(curve(lower, "physical")[1], 10 * np.log10(states.limit.gain))


def test_there_is_no_limit_where_it_says_nothing(transformer, amplifier):
    circuit = co.Cascade([co.SeriesL(1e-9)], 50, ANTENNA)
    sampled = co.evaluate(circuit, frequencies=[2.3e9, 2.6e9])
    for design in transformer, amplifier, sampled, co.evaluate(circuit, band="2.4 GHz"):
        assert design.limit is None


def test_distant_bands_have_a_panel_each_with_the_worst_point_on_the_curve():
    circuit = co.Cascade([co.SeriesL(3e-9), co.ShuntC(1e-12)], 50, 80)
    axes = co.evaluate(circuit, band=["824-960 MHz", "2.4-2.5 GHz"]).plot().figure.axes
    assert [ax.get_xlabel() for ax in axes] == ["Frequency (MHz)", "Frequency (GHz)"]
    for ax in axes:
        (x,), (y,) = curve(ax, "worst")
        assert np.interp(x, *curve(ax, "after")) == pytest.approx(y)
        assert ax.patches[0].get_width() > 0.5 * np.ptp(ax.get_xlim())


@given(st.lists(st.tuples(st.integers(0, 1000), st.integers(0, 50)), min_size=1, max_size=12))
def test_groups_hold_every_band_and_never_overlap(pairs):
    bands = [Band(lo, lo + width) for lo, width in pairs]
    groups = neighbouring(bands)
    assert len(groups) <= MOST_PANELS
    assert [band for group in groups for band in group] == sorted(set(bands))
    assert all(max(b.hi for b in groups[k - 1]) < groups[k][0].lo for k in range(1, len(groups)))


def test_before_does_not_flatten_the_vswr(transformer):
    bottom, top = transformer.plot(scale="vswr").get_ylim()
    assert transformer.vswr - bottom > 0.4 * (top - bottom)


@pytest.mark.parametrize("scale", [None, "linear", "vswr"])
def test_stop_bands_outside_the_data_show_the_response_and_name_their_limits(harmonics, scale):
    _, *stops = harmonics.plot(scale=scale).figure.axes
    for ax, goal in zip(stops, harmonics.goals, strict=True):
        ghz, shown = curve(ax, "transmission")
        through = abs(oracles.response(co.Cascade(harmonics.circuit.elements), 1e9 * ghz)[1])
        magnitude = shown if scale == "linear" else 10 ** (shown / 20)
        np.testing.assert_allclose(magnitude, through, atol=1e-6)
        ((lo, hi),) = goal.bands
        assert is_on_scale(ax, shown[(1e9 * ghz >= lo) & (1e9 * ghz <= hi)].max())
        assert f"insertion loss ≥ {goal.at_least:g} dB" in words(ax)


def test_the_touchstone_covers_the_goals_own_bands(tmp_path, harmonics):
    f = skrf.Network(harmonics.save(tmp_path / "x.s2p")).f
    assert {2.4e9, 2.5e9, 4.8e9, 5e9, 7.2e9, 7.5e9} <= set(f)
    assert (np.diff(f) > 0).all()


def test_an_amplifier_shows_its_gain_window_output_match_and_stability(amplifier):
    reflection, gain, stability = amplifier.plot().figure.axes
    assert [line.get_ydata()[0] for line in lines(gain, "limit")] == pytest.approx([12, 13])
    ghz, shown = curve(reflection, "output reflection")
    s22 = amplifier.circuit.to_network(1e9 * ghz).s[:, 1, 1]
    np.testing.assert_allclose(shown, 20 * np.log10(abs(s22)))
    ghz, shown = curve(stability, "after")
    (s11, s12), (s21, s22) = amplifier.circuit.to_network(1e9 * ghz).s.transpose(1, 2, 0)
    offset = abs(s22 - s11.conj() * (s11 * s22 - s12 * s21))
    np.testing.assert_allclose(shown, (1 - abs(s11) ** 2) / (offset + abs(s12 * s21)), rtol=1e-4)
    assert stability.get_xlim() == pytest.approx((1, 3))


@pytest.mark.parametrize("scale", ["linear", "db", "vswr"])
def test_a_load_of_one_point_is_drawn_as_points_on_the_scale(scale):
    load = skrf.Network(f=[915e6], f_unit="Hz", s=[0.3 - 0.4j], z0=50)
    ax = co.design_match(load, "915 MHz", max_elements=2)[0].plot(scale=scale)
    (after,) = lines(ax, "after")
    assert after.get_marker() != "None"
    assert is_on_scale(ax, after.get_ydata()[0])


@pytest.mark.parametrize("placed", ["subplot", "coordinates", "subfigure"])
def test_panels_stay_within_a_users_axes_and_can_be_drawn_over(harmonics, placed):
    figure = plt.figure(figsize=(9, 4))
    (own,) = figure.add_subplot(2, 1, 1).plot([0, 1])
    ax = {
        "subplot": lambda: figure.add_subplot(2, 1, 2),
        "coordinates": lambda: figure.add_axes((0.1, 0.1, 0.8, 0.3)),
        "subfigure": lambda: figure.subfigures(2, 1)[1].add_subplot(),
    }[placed]()
    space = ax.get_window_extent().frozen().padded(1e-6)
    assert harmonics.plot(ax) is harmonics.plot(ax) is ax
    figure.savefig(io.BytesIO(), dpi=20)
    added = [each.get_window_extent() for each in figure.axes if each is not own.axes]
    assert len(added) == 3
    assert all(space.count_contains(box.corners()) == 4 for box in added)
    assert own in own.axes.lines
    assert tuple(figure.get_size_inches()) == (9, 4)


def test_a_distant_stop_band_of_a_lossy_design_shows_the_transmission_alone():
    circuit = co.Cascade([co.SeriesL(8e-9, q=30), co.ShuntC(3e-12)])
    goals = [co.InsertionLoss("4.8-5 GHz", at_least=20), co.Gain("0.9-1 GHz", at_least=-2)]
    *_, stop = co.evaluate(circuit, band="0.9-1 GHz", goals=goals).plot().figure.axes
    assert [line.get_label() for line in stop.lines] == ["transmission, after", "limit"]
    assert all(is_on_scale(stop, y) for y in curve(stop, "transmission")[1])


def test_a_match_is_drawn_in_db_and_a_transformer_is_not(ranking, transformer):
    lines_alone = co.design_match(100, "1 GHz", parts=[co.Line], max_elements=1, count=1)[0]
    designs = ranking[0], co.snap(ranking[0], "E12"), lines_alone, transformer
    assert ["dB" in design.plot().get_ylabel() for design in designs] == [True] * 3 + [False]


def test_a_curve_that_passes_the_physical_limit_is_explained(ranking):
    narrow = co.design_match(ANTENNA, "2.45 GHz")[0].circuit
    for design, passes in (co.evaluate(narrow, band="2.3-2.6 GHz"), True), (ranking[0], False):
        (limit,) = lines(design.plot(), "physical")
        assert ("the worst value" in limit.get_label()) == passes


def test_the_words_of_close_limits_stand_apart_and_within_the_panel():
    goals = [co.ReturnLoss("1-2 GHz", at_least=8 + port, port=port) for port in (1, 2)]
    ax = co.evaluate(co.Cascade([co.SeriesR(5)], 50, 50), goals=goals).plot()
    ax.figure.draw_without_rendering()
    first, second = (text.get_window_extent() for text in ax.texts)
    assert not first.overlaps(second)
    assert max(first.y1, second.y1) < ax.get_window_extent().y1


def test_the_envelope_has_the_panels_of_the_response(harmonics):
    spread = co.analyze_tolerance(harmonics, 0.02, samples=10)
    response, envelope = (each.plot().figure.axes for each in (harmonics, spread))
    assert [ax.get_ylabel() for ax in envelope] == [ax.get_ylabel() for ax in response]
    assert all(ax.collections for ax in envelope)
