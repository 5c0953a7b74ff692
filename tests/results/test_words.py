"""What tables, rankings and messages say, as an engineer reads it."""

import dataclasses
import json
import re

import numpy as np
import pytest
import skrf

import circuitopt as co
from circuitopt.circuit.elements.kinds import KINDS
from circuitopt.cli import main
from tests.conftest import ANTENNA

PARTS = co.typical_parts("0402")
BOARD = co.Substrate(4.4, 0.8e-3)
BANDS = ["2.3-2.34 GHz", "2.56-2.6 GHz"]
CLASS_NAME = re.compile(rf"\b({'|'.join(KINDS)})\b")


def part(name):
    return next(each for each in PARTS if each.name == f"typical 0402 {name}")


@dataclasses.dataclass(frozen=True)
class ImpedanceInverter(co.Element):
    k: co.Value
    parameters = {"k": co.IMPEDANCE}  # noqa: RUF012

    def two_port(self, f, k):
        raise NotImplementedError


@pytest.mark.parametrize(
    ("element", "words"),
    [
        (co.ShuntPart(part("1 pF")), "shunt 1 pF"),
        (co.SeriesL(4.7e-9), "series 4.7 nH"),
        (co.Line(50, 90, 1e9), "line 50.000 ohm 90.00 deg"),
        (co.ShortStub(50, 30, 1e9), "shorted stub 50.000 ohm 30.00 deg"),
        (co.SeriesOpenStub(50, 30, 1e9), "series open stub 50.000 ohm 30.00 deg"),
        (co.MicrostripOpenStub(1e-3, 9e-3, BOARD), "open stub "),
        (co.ShuntTrap(1e-9, 1e-12), "shunt trap 1 nH"),
        (ImpedanceInverter(60), "impedance inverter 60 ohm"),
    ],
)
def test_an_element_is_named_in_the_field_s_words(element, words):
    assert element.in_words(1e9).startswith(words)


def test_no_table_names_a_class():
    footprint = ["shunt", "series", co.Line(50, 10, 2e9)]
    ranking = co.design_match(ANTENNA, "2.4-2.5 GHz", parts=PARTS[::4], footprint=footprint)
    assert "Footprint: shunt, series, line." in str(ranking)
    elements = [co.MicrostripOpenStub(1e-3, 9e-3, BOARD), co.SeriesTrap(1e-9, 1e-12)]
    branches = [(co.CoupledLines(70, 35, 90, 1e9), "a", "b", "c", "d"), (co.SeriesR(99), "b", "c")]
    circuits = co.Cascade(elements), co.Circuit(branches, ports=dict.fromkeys("abcd", 50))
    designs = [ranking[0], *(co.evaluate(each, band="1-1.1 GHz") for each in circuits)]
    spreads = [co.analyze_tolerance(design, 0.05) for design in designs]
    for shown in ranking, *designs, *spreads:
        assert not CLASS_NAME.findall(str(shown))
    assert re.search(r"C1 +capacitance of the trap", str(spreads[1]))
    assert re.search(r"R1 +resistor +b, c", str(designs[2]))


def test_each_band_has_its_figures_and_one_that_got_worse_is_said():
    def load(f):
        return np.where(f < 1.5e9, 50 - 50j, 60)

    text = str(co.design_match(load, ["1 GHz", "2 GHz"], parts=[co.SeriesL], max_elements=1)[0])
    # Without the coil, |rho| is 1 / sqrt(5) at 1 GHz, and 1 / 11 at 2 GHz.
    assert re.search(r"\n1 GHz +6.99 dB", text)
    assert "2 GHz got worse: its return loss went from 20.83 dB to" in text
    assert "1 GHz got worse" not in text


def test_bands_are_in_the_ranking_the_table_the_page_and_the_json(tmp_path, capsys):
    page, bands = tmp_path / "x.html", [word for each in BANDS for word in ("--band", each)]
    job = ["match", str(ANTENNA), *bands, "--package", "0402", "--max-elements", "2"]
    assert main([*job, "--json", "-o", str(page)]) == 0
    figures = json.loads(capsys.readouterr().out)["design"]["band_figures"]
    load = co.read_load(ANTENNA)
    for band in figures:
        inside = abs(load.s[(load.f > band["lo"] - 1) & (load.f < band["hi"] + 1)]).max()
        assert band["initial_worst_gain"] == pytest.approx(1 - inside**2, rel=1e-3)
    assert [band["got_worse"] for band in figures] == [False, True]
    assert main(job) == 0
    for text in capsys.readouterr().out, page.read_text("utf-8"):
        for words in "gain 2.3-2.34 GHz", "worst gain before", "2.56-2.6 GHz got worse":
            assert words in text


def large_series_capacitors(design):
    parts = [e.part for e in design.circuit.elements if e.connection == "series"]
    return [each for each in parts if each.kind == "C" and each.nominal > 20e-12]


def test_runners_up_with_a_part_that_stands_for_a_link_are_left_out_unless_it_is_needed():
    job = {"load": ANTENNA, "band": "2.4-2.5 GHz", "parts": PARTS[::-3], "max_elements": 3}
    assert not any(map(large_series_capacitors, co.design_match(**job)))
    blocked = co.design_match(**job, dc="block")[1:]
    assert any(map(large_series_capacitors, blocked))
    fixed = co.design_match(**job, footprint=[co.SeriesPart(part("100 pF")), "shunt", "series"])
    assert len(fixed) > 1


def test_a_coil_that_stands_for_nothing_is_left_out():
    for design in co.design_match(ANTENNA, BANDS, parts=PARTS, footprint=["shunt", "series"]):
        assert "270 nH" not in str(design)


def test_a_one_port_has_no_gain_in_the_json(tmp_path, capsys):
    path = tmp_path / "one.cir"
    path.write_text("one\nV1 in 0 dc 0 ac 1 portnum 1 z0 50\nR1 in 0 150\n.end\n")
    assert main(["evaluate", str(path), "--band", "1GHz", "--json"]) == 0
    (band,) = json.loads(capsys.readouterr().out)["design"]["band_figures"]
    assert (band["worst"], band["worst_gain"]) == (pytest.approx(0.5), None)


def test_a_tolerance_table_gives_a_margin_in_the_goal_s_unit():
    rating = co.Rating("1 GHz", power=100, volts=150)  # the resistor has 100 V across it
    design = co.evaluate(co.Cascade([co.SeriesR(100)], 50, 50), goals=[rating])
    assert "+50 V" in str(co.analyze_tolerance(design, 0.01, samples=10))


def test_a_simpler_design_that_is_as_good_is_pointed_out_at_any_count():
    for count in 1, None:
        designs = co.design_match(20 - 15j, "863-928 MHz", parts=PARTS, max_elements=3, count=count)
        assert 0 < 10 * np.log10(designs[0].worst_gain / designs[1].worst_gain) < 0.05
        assert "Design 2 has fewer parts (2, not 3), and is within 0.005 dB" in str(designs)
    assert "fewer parts" not in str(designs[1:])


def test_only_a_doubtful_start_is_told_to_check_its_units():
    quarter_wave = co.Cascade([co.Line(co.Var(100), 90, 1e9)], 50, 200)
    assert "already give a perfect match" in str(co.optimize(quarter_wave, band=1e9))
    in_farads = co.Cascade([co.SeriesC(co.Var(5))], 50, 200)
    assert "check the units" in str(co.optimize(in_farads, band=1e9))


def test_a_perfect_match_is_called_that():
    assert str(co.design_match(25 - 40j, "915 MHz")[0]).endswith("the match is perfect.")
    designs = co.design_match(50, "915 MHz")
    assert "Without a network, the worst |rho| is 0 (perfect)." in str(designs)
    assert "bandwidth" not in str(designs)
    assert "the load is matched as it is" in str(designs[0])


def test_runners_up_are_judged_in_a_band_from_0_hz():
    def load(f):  # 50 ohm with 3 pF across
        return 1 / (1 / 50 + 2j * np.pi * f * 3e-12)

    designs = co.design_match(load, "0-1 GHz", parts=PARTS[::6], max_elements=2)
    assert designs[1].worst < designs[1].initial_worst


def test_data_without_a_name_and_data_de_embedded_twice_read_well():
    target = skrf.Network(f=[1e9, 2e9], f_unit="Hz", s=[0.5j, 0.5j])
    design = co.evaluate(co.Cascade([], load=50, present=target), band="1-2 GHz")
    assert str(design).startswith("Presenting tabulated Z(f) to the device")
    assert "'s data" not in str(design)
    line = co.Line(50, 10, 1e9)
    twice = co.deembed(co.deembed(ANTENNA, line), line)
    assert twice.name == "synthetic_antenna.s1p (de-embedded)"


def test_a_ranking_with_many_states_shows_the_worst_of_them():
    states = {f"s{k}": 50 + 10j * k for k in range(6)} | {"far": 10 - 40j}
    text = str(co.design_match(states, "1-1.1 GHz", max_elements=1))
    assert "RL far" in text
    assert text.count("RL s") == 3
