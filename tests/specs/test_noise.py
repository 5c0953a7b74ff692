"""The noise figure, against scikit-rf, Friis's formula and closed forms."""

import json

import numpy as np
import pytest
import skrf
from hypothesis import given, settings

import circuitopt as co
from circuitopt.cli import main
from circuitopt.loads import read_network
from tests import oracles
from tests.conftest import TRANSISTOR, transistor
from tests.strategies import IDEAL, LOSSY, TEXTBOOK, circuits

FET, NETWORK = co.Block(TRANSISTOR), read_network(TRANSISTOR)
BAND, F0 = "2.3-2.5 GHz", 2e9


def decibels(ratio):
    return 10 * np.log10(ratio)


def friis(elements, f, source):
    """Each stage's noise factor from scikit-rf or from its available gain, added up by Friis."""
    total, gain, z = 1.0, 1.0, np.full(f.size, complex(source))
    for element in elements:
        (a, b), (c, d) = oracles.network([element], f).a.transpose(1, 2, 0)
        z_out = (d * z + b) / (c * z + a)
        available = z.real / z_out.real / np.abs(a + c * z) ** 2
        factor = 1 / available
        if isinstance(element, co.Block) and element.network.noisy:
            factor = element.network.interpolate(skrf.Frequency.from_f(f, unit="Hz")).nf(z).real
        total, gain, z = total + (factor - 1) / gain, gain * available, z_out
    return decibels(total)


@settings(max_examples=10)
@given(circuits([*IDEAL, *LOSSY, *TEXTBOOK], most=6))
def test_two_stages_with_lossy_parts_follow_friis(circuit):
    parts = circuit.elements
    elements = [*parts[:2], FET, co.ShuntR(60), *parts[2:4], FET, *parts[4:]]
    design = co.evaluate(circuit.with_elements(elements), band=F0)
    expected = friis(elements, np.array([F0, 2.5e9]), circuit.source)[0]
    assert design.noise_figure == pytest.approx(expected, rel=1e-6)


def test_the_worst_in_a_band_is_found_between_the_data():
    elements = [co.SeriesL(3e-9, q=40), co.Line(80, 400, F0, loss=0.2), FET]
    design = co.evaluate(co.Cascade(elements), band="1-3 GHz")
    dense = friis(elements, np.linspace(1e9, 3e9, 2001), 50).max()
    assert dense - 1e-9 <= design.noise_figure <= dense + 1e-5


@pytest.mark.parametrize("f", [1e9, 2e9, 3.5e9])
def test_lossless_parts_reach_the_least_noise_figure(f):
    least = decibels(FET.measured.noise.at(np.array([f])).f_min[0])
    start = co.Cascade([co.SeriesC(co.Var(2e-12)), co.ShuntL(co.Var(8e-9)), FET])
    design = co.optimize(start, goals=co.NoiseFigure(f, at_most=1))
    assert design.noise_figure == pytest.approx(least, abs=1e-5)
    assert design.margins[0] == pytest.approx(1 - least, abs=1e-5)


def test_a_passive_block_has_the_noise_of_its_loss():
    s = np.tile([[0, 0.5], [0.5, 0]], (2, 1, 1))
    pad = co.Block(skrf.Network(f=[1e9, 3e9], f_unit="Hz", s=s))
    assert co.evaluate(co.Cascade([pad]), band=BAND).noise_figure == pytest.approx(decibels(4))
    alone = co.evaluate(co.Cascade([FET]), band=F0).noise_figure
    behind = co.evaluate(co.Cascade([pad, FET]), band=F0).noise_figure
    assert behind == pytest.approx(alone + decibels(4))


def test_a_lossless_filter_adds_no_noise_even_in_its_notch():
    notch = co.Cascade([co.ShuntTrap(1e-8, 2.533e-12), co.OpenStub(50, 90, 1.2e9)])
    assert co.evaluate(notch, band="0-2 GHz").noise_figure == 0


def test_the_command_line_gives_the_noise_figure_and_the_stress(capsys):
    flags = f"evaluate 50 --band 2GHz --power 1mW --json --circuit SeriesR=50,{TRANSISTOR}"
    assert main([*flags.split(), "--goal", "noise-figure=3@2GHz"]) == 3
    answer = json.loads(capsys.readouterr().out)
    expected = friis([co.SeriesR(50), FET], np.array([F0, 2.5e9]), 50)[0]
    assert answer["design"]["noise_figure"] == pytest.approx(expected)
    assert [row["designator"] for row in answer["stress"]] == ["R1", "X1"]


def test_a_divider_has_the_noise_of_its_other_load():
    arm = co.Line(50 * 2**0.5, 90, 1e9)
    branches = [(arm, "in", "a"), (arm, "in", "b"), (co.SeriesR(100), "a", "b")]
    divider = co.Circuit(branches, ports={"in": 50, "a": 50, "b": 50})
    design = co.evaluate(divider, goals=co.NoiseFigure(1e9, at_most=4, ports=(1, 3)))
    assert design.noise_figure == pytest.approx(decibels(2))


def test_lossless_feedback_keeps_the_least_noise_measure():
    """Haus and Adler's invariant, which no cascade can check: a coil in the source lead."""

    def least_measure(network):
        (a, b), (c, d) = network.a[0]
        cross = (a * d.conj() + b * c.conj() - 1) / 2
        loss = np.array([[(a * b.conj()).real, cross], [cross.conj(), (c * d.conj()).real]])
        measures = np.linalg.eigvals(np.linalg.solve(-loss, network.noise[0])).real
        return measures[measures > 0].min()

    branches = [(FET, ("in", "source"), ("out", "source")), (co.ShuntL(1e-9), "source")]
    fed_back = co.Circuit(branches, ports={"in": 50, "out": 50}).to_network([F0])
    alone = co.Cascade([FET]).to_network([F0])
    assert abs(fed_back.s[0, 1, 0]) < 0.8 * abs(alone.s[0, 1, 0])
    assert least_measure(fed_back) / least_measure(alone) == pytest.approx(1, rel=1e-8)


def test_an_amplifier_is_saved_with_its_noise(tmp_path):
    elements = [co.SeriesL(3e-9, q=30), FET, co.ShuntR(70)]
    design, f = co.evaluate(co.Cascade(elements), band=BAND), np.array([2e9, 2.5e9, 5e9])
    path = design.save(tmp_path / "lna.s2p", frequencies=f)
    again = co.Block(path)
    assert again.measured.noise.span == (2e9, 2.5e9)
    for source in 50, 20 + 35j:
        found = co.evaluate(co.Cascade([again], source), band=F0).noise_figure
        assert found == pytest.approx(friis(elements, f[:2], source)[0], abs=1e-8)
    reopened = co.read_design(design.save(tmp_path / "lna.json"))
    assert reopened.noise_figure == design.noise_figure
    assert f"{design.noise_figure:.3f} dB" in str(reopened)


@pytest.mark.slow
def test_a_footprint_is_searched_under_noise_gain_match_and_stability():
    goals = [
        *(co.NoiseFigure(BAND, at_most=0.56), co.Gain(BAND, at_least=11)),
        *(co.ReturnLoss(BAND, at_least=8), co.Stability("1-4 GHz")),
    ]
    footprint = ["series", "shunt", FET, co.ShuntR(co.Var(100, 30, 1000)), "series"]
    ranking = co.design_match(50, BAND, footprint=footprint, goals=goals, count=2, progress=False)
    design, f = ranking[0], np.linspace(2.3e9, 2.5e9, 21)
    elements = design.circuit.elements
    assert design.met
    assert friis(elements, f, 50).max() == pytest.approx(design.noise_figure, abs=1e-6)
    assert 0.55 < design.noise_figure <= 0.56
    s = oracles.network(elements, f).s_db
    assert s[:, 1, 0].min() >= 11
    assert s[:, 0, 0].max() <= -8 + 1e-6
    assert oracles.network(elements, np.linspace(1e9, 4e9, 61)).stability.min() >= 1 - 1e-9
    assert "noise figure   " in str(ranking)
    parts = [co.SeriesL(co.Var(3e-9)), co.ShuntC(co.Var(1e-13)), *footprint[2:4]]
    by_hand = co.optimize(co.Cascade([*parts, co.SeriesL(co.Var(1e-9))]), band=BAND, goals=goals)
    assert design.worst_gain >= by_hand.worst_gain * (1 - 1e-6)


def test_the_circles_on_the_smith_chart_are_those_of_scikit_rf():
    goal = co.NoiseFigure(F0, at_most=0.65)
    design = co.evaluate(co.Cascade([co.SeriesL(2e-9), FET], load=30), band=F0, goals=goal)
    drawn = {}
    for line in design.plot_smith().lines:
        drawn.setdefault(line.get_label().split(",")[0], []).append(line.get_xydata() @ [1, 1j])
    at = NETWORK.interpolate(skrf.Frequency.from_f([F0, 2.5e9], unit="Hz"))[0]
    figures = [decibels(at.nf(50 * (1 + g) / (1 - g)).real) for g in drawn["noise circles"]]
    assert max(map(np.ptp, figures)) < 1e-8
    assert [each[0] for each in figures] == pytest.approx([0.5, 0.65, 0.7, 1.0])
    assert drawn["least noise figure"][0] == pytest.approx(at.g_opt)
    for side, port in ("source", 0), ("load", 1):
        known = at.stability_circle(port, npoints=5)[:4, 0]
        distances = np.abs(drawn[f"{side} stability circle"][0] - known.mean())
        assert distances == pytest.approx(abs(known[0] - known.mean()), rel=1e-6)
    z = 50 + 2j * np.pi * F0 * 2e-9
    assert drawn["source that it sees"][0] == pytest.approx((z - 50) / (z + 50))
    assert drawn["load that it sees"][0] == pytest.approx(-0.25)


@pytest.mark.parametrize(
    ("block", "band", "message"),
    [
        (co.Block(transistor()), BAND, r"X1 \(transistor\) has gain but no noise data"),
        (FET, "3-5 GHz", "outside the noise data of synthetic_transistor.s2p, which covers 0.5-4"),
    ],
)
def test_unknown_noise_is_an_error_that_says_so(block, band, message):
    with pytest.raises(co.InputError, match=message):
        co.evaluate(co.Cascade([block]), goals=co.NoiseFigure(band, at_most=1))
    design = co.evaluate(co.Cascade([block]), band=band)
    assert "noise" not in str(design)
    with pytest.raises(co.InputError, match=message):
        _ = design.noise_figure
