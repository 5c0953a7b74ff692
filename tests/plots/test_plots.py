import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest

import circuitopt as co
from tests import oracles
from tests.conftest import ANTENNA, low_pass


def curve(ax, label):
    return next(line for line in ax.lines if line.get_label().startswith(label)).get_data()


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


def test_saving_leaves_no_figure_or_style_behind(tmp_path, transformer, monkeypatch):
    monkeypatch.setattr(plt, "show", lambda *_, **__: pytest.fail("plt.show was called"))
    style = dict(matplotlib.rcParams)
    for view in "response", "smith", "schematic", "convergence":
        transformer.save(tmp_path / "x.png", view=view)
    assert (plt.get_fignums(), dict(matplotlib.rcParams)) == ([], style)


def test_an_unknown_scale_is_named(transformer):
    with pytest.raises(co.InputError, match="vswr"):
        transformer.plot(scale="log")
