"""What is made best, and that every later step keeps it."""

import json
import warnings

import numpy as np
import pytest
import skrf

import circuitopt as co
from circuitopt.cli import main
from circuitopt.results.tuning import start_tuning
from tests import oracles
from tests.conftest import ANTENNA
from tests.strategies import BOARD

BAND = "2.3-2.6 GHz"
S = np.array([[-0.4 - 0.4j, 0.03 + 0.02j], [1 + 3.5j, 0.3 - 0.3j]])
LIBRARY = co.typical_parts("0402")[::3]


def db(gain):
    return 10 * np.log10(gain)


@pytest.fixture(scope="module")
def lossy():
    return co.design_match(ANTENNA, BAND, q=10, max_elements=3)[0]


def amplifier():
    transistor = co.Block(skrf.Network(f=[1e9, 3e9], f_unit="Hz", s=[S, S], z0=50, name="t"))
    before = [co.ShuntL(co.Var(3e-9)), co.SeriesC(co.Var(3e-12))]
    return co.Cascade([*before, transistor, co.SeriesL(co.Var(3e-9)), co.ShuntC(co.Var(1e-12))])


@pytest.mark.parametrize(
    "where", [{}, {"band": BAND}, {"frequencies": np.linspace(2.3e9, 2.6e9, 61)}], ids=list
)
def test_optimising_a_design_again_keeps_its_gain(lossy, where):
    again = co.optimize(lossy, **where)
    assert again.objective == "gain"
    assert db(again.worst_gain) == pytest.approx(-2.16, abs=0.01)


def test_other_bands_keep_the_efficiency_that_weights_the_gain():
    design = co.design_match(ANTENNA, BAND, efficiency=0.5, max_elements=2)[0]
    again = co.optimize(design, band=BAND)
    assert again.worst_gain == pytest.approx(design.worst_gain, rel=1e-6)
    assert again.worst_gain < 0.5


def test_an_amplifier_is_optimised_for_its_gain():
    design = co.optimize(amplifier(), band="1.9-2.1 GHz")
    through = oracles.response(design.circuit, np.linspace(1.9e9, 2.1e9, 201))[1]
    assert design.objective == "gain"
    most = skrf.Network(f=[2e9], f_unit="Hz", s=[S], z0=50).max_gain[0]
    assert 13.7 < db(abs(through).min() ** 2) < db(most)


def test_a_match_that_burns_the_power_is_warned_of_unless_it_was_asked_for(lossy):
    with pytest.warns(UserWarning, match=r"burning power.*-9\.6\d+ dB.*-2\.1\d+ dB"):
        by_default = co.optimize(lossy.circuit, band=BAND)
    with warnings.catch_warnings(action="error"):
        asked = co.optimize(lossy, objective="reflection")
    assert by_default.objective == asked.objective == "reflection"
    assert asked.worst == pytest.approx(by_default.worst, rel=1e-6)
    assert asked.worst < lossy.worst


def test_a_fixed_attenuator_is_no_cause_for_a_warning():
    pad = [co.ShuntR(150), co.SeriesR(37.5), co.ShuntR(150)]
    circuit = co.Cascade([*pad, co.Line(co.Var(60), 90, 1e9)], 50, 100)
    with warnings.catch_warnings(action="error"):
        design = co.optimize(circuit, band="0.9-1.1 GHz")
    assert db(design.worst_gain) < -6


@pytest.mark.parametrize("parts", [{"q": 10}, {"parts": LIBRARY}], ids=list)
def test_a_search_makes_best_what_it_is_asked_to(parts):
    by_reflection, by_gain = (
        co.design_match(ANTENNA, BAND, max_elements=3, objective=name, **parts)[0]
        for name in ("reflection", "gain")
    )
    assert by_reflection.worst < by_gain.worst
    assert by_reflection.worst_gain < by_gain.worst_gain


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("objective", ["reflection", "gain"])
def test_every_step_keeps_the_objective(objective, tmp_path):
    start = co.Cascade([co.SeriesL(co.Var(3e-9)), co.Line(co.Var(40), co.Var(70), 2.45e9)], 50, 20)
    design = co.optimize(start, band="2.4-2.5 GHz", objective=objective)
    tuning = start_tuning(design)
    tuning.optimize()
    board = co.to_board(co.snap(design, LIBRARY), BOARD)
    steps = [
        tuning.design,
        board,
        co.snap(design, "E12"),
        co.to_microstrip(design, BOARD),
        co.optimize(design, band="2.3-2.5 GHz", tolerance=0.01),
        co.evaluate(design, band="2.45 GHz"),
        co.correct(board, board.circuit.to_network(np.linspace(2e9, 3e9, 41))),
        co.snap(co.read_design(design.save(tmp_path / "d.json")), LIBRARY),
        co.to_board(co.design_transformer(50, 25, BAND, sections=1, objective=objective), BOARD),
    ]
    assert [step.objective for step in steps] == [objective] * len(steps)


def test_by_default_real_parts_are_chosen_for_their_gain():
    ideal = co.design_match(ANTENNA, BAND, max_elements=2)[0]
    assert (ideal.objective, co.snap(ideal, LIBRARY).objective) == ("reflection", "gain")


def test_an_objective_that_means_nothing_is_refused():
    with pytest.raises(co.InputError, match='"reflection" or "gain", not \'vswr\''):
        co.optimize(amplifier(), band="2 GHz", objective="vswr")
    with pytest.raises(co.InputError, match="needs a band"):
        co.optimize(amplifier(), goals=co.Gain("2 GHz", at_least=9), objective="gain")


def test_a_goal_on_a_port_that_is_not_there_is_refused():
    with pytest.raises(co.InputError, match="no port 5: the circuit has 2"):
        co.optimize(amplifier(), goals=co.ReturnLoss("2 GHz", at_least=9, port=5))


@pytest.mark.parametrize("command", ["evaluate", "optimize"])
def test_the_commands_take_an_objective_and_an_impedance_to_present(command, capsys, tmp_path):
    job = "50 --present 8+4j --band 915MHz --circuit SeriesL=3.9nH,ShuntC=8pF --objective gain"
    assert main([command, *job.split(), "--json", "-o", str(tmp_path / "d.json")]) == 0
    answer = json.loads(capsys.readouterr().out)["design"]
    inductance, capacitance = (element["value"] for element in answer["elements"])
    s = 2j * np.pi * 915e6
    presented = s * inductance + 1 / (s * capacitance + 1 / 50)
    assert answer["objective"] == "gain"
    assert answer["worst"] == pytest.approx(
        abs((presented - 8 - 4j) / (presented + 8 - 4j)), abs=1e-6
    )
    assert answer["worst"] < 0.02
    assert "Presenting 8+4j ohm" in str(co.read_design(tmp_path / "d.json"))
