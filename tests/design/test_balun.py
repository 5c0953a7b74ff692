"""design_balun."""

import json

import numpy as np
import pytest
import skrf

import circuitopt as co
from circuitopt.cli import main
from circuitopt.search.balun.topologies import Baluns, textbook_lattice
from circuitopt.search.choices import Ranges, make_choices
from circuitopt.search.rules import Rules
from circuitopt.search.stages import StageBuilder
from tests.design.bench import in_scikit_rf

BAND, F, CHIP = "863-928 MHz", np.linspace(863e6, 928e6, 41), 35 - 20j


def search(*arguments, **options):
    return co.design_balun(*arguments, **{"max_elements": 3, "progress": False} | options)


def simulated(circuit, f=F):
    """Return the worst return loss, common-mode rejection and differential gain, in dB."""
    parts = [(e, *[*(end.plus for end in ends), "ground"][:2]) for (e,), ends in circuit.branches]
    rho, p, n = in_scikit_rf(parts, circuit.ports, f)[:, :, 0].T
    return 20 * np.log10(np.abs([1 / rho, (p - n) / (p + n), (p - n) / 2**0.5]).min(axis=1))


@pytest.fixture(scope="module")
def ranking():
    return search(CHIP, BAND, parts=co.typical_parts("0402"))


def test_typical_parts_reach_the_aim_in_scikit_rf(ranking):
    assert ranking[0].circuit.ports == {"in": 50, "p": CHIP / 2, "n": CHIP / 2}
    for design in ranking:
        return_loss, balance, gain = simulated(design.circuit)
        assert design.met
        assert [return_loss - 15, balance - 20] == pytest.approx(design.margins, abs=0.01)
        assert gain == pytest.approx(10 * np.log10(design.worst_gain), abs=1e-3)
    assert ranking[0].worst_gain > 0.93
    assert "balance" in str(ranking)


def test_later_steps_keep_the_differential_gain(ranking, tmp_path):
    design = co.read_design(ranking[0].save(tmp_path / "x.json"))
    assert design.worst_gain == pytest.approx(ranking[0].worst_gain)
    assert co.evaluate(design).worst_gain == pytest.approx(design.worst_gain)
    assert co.analyze_tolerance(design, samples=200).yield_ > 0.5
    assert design.tune().design.worst == pytest.approx(design.worst)


def test_the_textbook_lattice_is_perfect_at_its_frequency():
    lattice = textbook_lattice(100, 1e9)
    s = co.Circuit(lattice.branches, {"in": 50, "p": 100, "n": 100}).s([1e9])[0, :, 0]
    assert [abs(s[0]), abs(s[1] + s[2]), 2 * abs(s[1]) ** 2] == pytest.approx([0, 0, 1], abs=1e-12)


def test_a_batch_agrees_with_single_circuits():
    random = np.random.default_rng(0)
    ranges = Ranges(9e8, (10, 300), (20, 120), (5, 180))
    baluns = Baluns(make_choices("lumped", ranges, {"L": 30, "C": 90}), Rules())
    level = [()]
    for _ in range(5):
        level = sorted({child for parent in level for child in baluns.grown(parent)})
    kinds = random.permutation(list(filter(baluns.is_allowed, level)))[:12]
    bare = co.Circuit(textbook_lattice(50, 9e8).branches, {"in": 40 + 9j, "p": CHIP, "n": 20 + 5j})
    ports, positions = bare.terminations.ports(F[::20]), random.random((len(kinds), 5, 1))
    batch = baluns.batch(StageBuilder(baluns.choices, ports.f), kinds, ports)
    response, slopes = batch.linearise(positions)
    for row, (ladder, at) in enumerate(zip(kinds, positions, strict=True)):
        elements = [baluns.choices[k].element(x) for k, x in zip(ladder, at, strict=True)]
        circuit = baluns.circuit(bare, tuple(ladder), elements)
        own, own_slopes = circuit.evaluator_at(ports).linearise()
        per_position = circuit.netlist.values[:, None] * np.log(30)
        for pair in np.ndindex(3, 3):
            assert response.s(*pair)[row] == pytest.approx(own.s(*pair))
            assert slopes.s(*pair)[:, row] == pytest.approx(own_slopes.s(*pair) * per_position)
        assert response.voltage("n", 1)[row] == pytest.approx(own.voltage("n", 1))


@pytest.mark.slow
def test_present_is_what_the_chip_sees():
    design = search(band=9e8, present=80 + 60j, max_elements=8, count=1)[0]
    assert design.part_count == 4  # two complex equations
    assert design.result.success
    assert design.presented(9e8) == pytest.approx([80 + 60j], rel=1e-3)
    assert "2nd harmonic" in str(design)


def test_a_measured_chip_in_two_states_is_halved(tmp_path):
    z = np.full(3, CHIP)
    chip = skrf.Network(f=[8e8, 9e8, 1e9], f_unit="Hz", s=(z - 50) / (z + 50), name="chip")
    design = search({"receive": chip, "send": 40 - 15j}, BAND, q=50, count=1)[0]
    assert design.circuit.terminations.ports(F[:1]).load.ravel() == pytest.approx(
        [CHIP / 2, 20 - 7.5j]
    )
    assert co.read_design(design.save(tmp_path / "x.json")).states == pytest.approx(design.states)


@pytest.mark.slow
def test_goals_hold_at_the_worst_corner():
    goals = [co.ReturnLoss(BAND, at_least=3, port=2), co.Rating(BAND, power=0.1, volts=8)]
    design = search(CHIP, BAND, q=50, tolerance=0.005, goals=goals, count=1)[0]
    assert design.met
    assert co.analyze_tolerance(design, 0.005, samples=500).yield_ == 1


@pytest.mark.slow
def test_a_wide_band_takes_six_parts():
    band = 1.7e9, 2.7e9
    design = search(100, band, parts=co.typical_parts("0402"), max_elements=6)[0]
    assert (simulated(design.circuit, np.linspace(*band, 101)) > [15, 20, -0.5]).all()


def test_an_impossible_balun_says_what_it_misses():
    with pytest.warns(UserWarning, match=r"misses .*balance of p and n >= 20 dB.* by \d"):
        (nearest,) = search(100, "1-3 GHz")
    assert not nearest.met


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        ((CHIP,), {}, "needs a band"),
        ((None, BAND), {}, "chip's own differential impedance"),
        ((50, BAND), {"present": CHIP, "source": 50}, "not both"),
        ((CHIP, BAND), {"parts": "lines"}, "single inductors and capacitors"),
        ((CHIP, "0-1 GHz"), {}, "at 0 Hz"),
        ((CHIP, BAND), {"parts": co.typical_parts("0402")[:20]}, "no capacitor"),
    ],
)
def test_refusals(arguments, options, words):
    with pytest.raises(co.InputError, match=words):
        search(*arguments, **options)


def test_the_command(capsys):
    flags = "balun --present 35+20j --band 863-928MHz --q 40 --max-elements 3 --snap E96 --json"
    assert main(flags.split()) == 0
    assert json.loads(capsys.readouterr().out)["design"]["return_loss"] > 15
