import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest

import circuitopt as co
from tests import oracles
from tests.conftest import ANTENNA, low_pass
from tests.plots.helpers import curve, lines, words


@pytest.mark.parametrize(
    ("scale", "convert"),
    [
        ("linear", lambda r: r),
        ("db", lambda r: 20 * np.log10(r)),
        ("vswr", lambda r: (1 + r) / (1 - r)),
    ],
)
def test_the_response_shows_before_and_after_past_the_band(ranking, scale, convert):
    design, (_, given) = ranking[0], plt.subplots()
    assert design.plot(ax=given, scale=scale) is given
    for label, circuit in ("before", design.initial), ("after", design.circuit):
        gigahertz, shown = curve(given, label)
        np.testing.assert_allclose(
            shown, convert(abs(oracles.response(circuit, gigahertz * 1e9)[0]))
        )
    assert gigahertz[0] < 2.3 < 2.6 < gigahertz[-1]
    np.testing.assert_allclose(curve(given, "worst")[1], convert(design.worst))
    assert given.patches[0].get_bbox().intervalx == pytest.approx([2.3, 2.6])
    assert given.get_xlabel() == "Frequency (GHz)"


def test_the_sweep_stops_where_the_data_does():
    ax = co.design_match(ANTENNA, "2-3 GHz", max_elements=1)[0].plot()
    assert ax.get_xlim() == pytest.approx((2, 3))


def test_goals_draw_their_limits_and_the_transmission():
    ax = low_pass(30).plot()
    limits = [line.get_xydata() for line in ax.lines if line.get_label().endswith("limit")]
    np.testing.assert_allclose(limits, [[[0, -20], [1, -20]], [[2, -30], [4, -30]]])
    assert curve(ax, "transmission")[1].max() == pytest.approx(0, abs=1e-9)


def test_the_smith_chart_stays_within_the_worst_circle(ranking):
    ax = ranking[0].plot_smith()
    assert np.hypot(*curve(ax, "after")).max() == pytest.approx(ranking[0].worst, rel=1e-4)
    assert np.hypot(*curve(ax, "before")).max() == pytest.approx(ranking[0].initial_worst, rel=1e-4)


def test_the_schematic_labels_every_section_on_several_rows():
    design = co.design_transformer(50, 500, "0.2-1.8 GHz", sections=9)
    labels = " ".join(text.get_text() for text in design.plot_schematic().texts)
    assert all(f"{line.z0:#.5g} Ω" in labels for line in design.circuit.elements)


def test_a_notebook_shows_the_schematic_with_the_table(transformer):
    html = transformer._repr_html_()
    assert html.index("<svg") < html.index("<table")
    assert "<style" not in html


def test_the_convergence_plot_has_every_evaluation(transformer):
    assert len(transformer.plot_convergence().lines[0].get_xdata()) == transformer.result.nfev


def test_the_envelope_reaches_the_worst_corner(transformer):
    spread = co.analyze_tolerance(transformer, 0.05, return_loss=12, samples=100)
    x, y = spread.plot().collections[0].get_paths()[0].vertices.T
    assert y[(x >= 0.5) & (x <= 1.5)].max() == pytest.approx(spread.worst, rel=1e-3)


@pytest.mark.slow
def test_saving_leaves_no_figure_or_style_behind(tmp_path, transformer, monkeypatch):
    monkeypatch.setattr(plt, "show", lambda *_, **__: pytest.fail("plt.show was called"))
    style = dict(matplotlib.rcParams)
    for view in "response", "smith", "schematic", "convergence":
        transformer.save(tmp_path / "x.png", view=view)
    assert (plt.get_fignums(), dict(matplotlib.rcParams)) == ([], style)


def test_an_unknown_scale_is_named(transformer):
    with pytest.raises(co.InputError, match="vswr"):
        transformer.plot(scale="log")


def test_a_later_round_is_no_start(transformer):
    starts = sum(each.stage == "start" for each in transformer.result.history)
    ax = transformer.plot_convergence()
    assert starts > 1
    assert list(curve(ax, "start")[0]) == [1]
    assert len(curve(ax, "new round")[0]) == starts - 1
    assert "|ρ|" in ax.get_ylabel()


def test_the_envelope_has_a_title_and_states_its_limit_in_its_own_scale(transformer):
    spread = co.analyze_tolerance(transformer, 0.05, return_loss=20, samples=10)
    ax = spread.plot()
    assert "±5 %" in ax.get_title()
    assert words(ax) == "0.1: return loss ≥ 20 dB"
    np.testing.assert_allclose(curve(spread.plot(scale="db"), "limit")[1], -20)


@pytest.mark.parametrize("q", [None, {"L": 40, "C": 300}])
def test_a_ranking_draws_the_best_of_each_size_above_the_limit(tmp_path, q):
    ranking = co.design_match(ANTENNA, "2.3-2.6 GHz", max_elements=2, q=q)
    limit = co.match_limit(ANTENNA, "2.3-2.6 GHz")
    heights = [-10 * np.log10(d.worst_gain) if q else d.worst for d in ranking]
    ax = ranking.plot()
    for parts, height in curve(ax, "best").T:
        own = [h for h, d in zip(heights, ranking, strict=True) if d.part_count == parts]
        assert height == pytest.approx(min(own))
    floor = -10 * np.log10(limit.gain) if q else limit.worst
    np.testing.assert_allclose(curve(ax, "physical limit")[1], floor)
    assert ranking.save(tmp_path / "x.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(co.InputError, match="no designs"):
        ranking[:0].plot()


def test_a_perfect_match_has_no_floor():
    assert not lines(co.design_match(25 - 40j, "915 MHz", max_elements=2).plot(), "physical")
