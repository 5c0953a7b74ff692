"""Options drawn together, for the library and the command line. Each new option belongs here.

A combination may be refused, but only for a cause that is listed here and that holds. Otherwise its
design must be what it says it is.
"""

import json
import random
import shlex

import numpy as np
import pytest

import circuitopt as co
from circuitopt.circuit.elements.lines import IdealLine
from circuitopt.circuit.elements.microstrip import Strip
from circuitopt.circuit.elements.traps import Trap
from circuitopt.cli import main
from tests import oracles
from tests.conftest import ANTENNA, TRANSISTOR, detuned
from tests.strategies import BOARD

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

LOAD = co.read_load(ANTENNA)
LIBRARY = co.typical_parts("0402")[::4]
HARMONIC = co.InsertionLoss("4.8-5 GHz", at_least=8, source=50, load=50)
COPLANAR, STRIPLINE = co.Substrate(4.4, 0.5e-3, gap=0.3e-3), co.Substrate(4.2, 1e-3, above=1e-3)
PIGTAIL = co.Line(50, 30, 2.45e9, loss=0.5)

#: For each option: the chance that it is given, and its values.
MATCH = {
    "load": (1, [LOAD, 25 - 40j, {"a": LOAD, "b": detuned(LOAD, 0.98)}, lambda f: 20 + 1e-8j * f]),
    "band": (1, ["2.4-2.5 GHz", "2.45 GHz", ["2.2-2.25 GHz", "2.6 GHz"]]),
    "max_elements": (1, [1, 2, 2, 3]),
    "parts": (0.7, ["lines", "all", "all", "traps", LIBRARY, LIBRARY, [co.Transformer, co.ShuntL]]),
    "source": (0.25, [20 + 10j, LOAD]),
    "present": (0.1, [8 + 3j]),
    "q": (0.15, [40, {"L": 30}]),
    "efficiency": (0.15, [0.6]),
    "goals": (0.3, [HARMONIC, [HARMONIC, co.ReturnLoss("2.45 GHz", at_least=3, port=2)]]),
    "dc": (0.35, ["block", "pass", "ground", "feed", "feed"]),
    "footprint": (0.25, ["pi", "tee", ["shunt", PIGTAIL, "series"], ["series", "shunt", PIGTAIL]]),
    "return_loss": (0.1, [5]),
    "board": (0.15, [BOARD, COPLANAR]),
    "count": (1, [1, 2]),
    "objective": (0.2, ["reflection", "gain"]),
    "medium": (0.15, [co.Cable(75, velocity_factor=0.8), co.Coax(7e-3), STRIPLINE]),
    "balanced": (0.2, [True]),
    "tolerance": (0.2, [0.02, {}]),
}
#: Goals that look inside the circuit, each as the library and as the command line take it.
INNER_GOALS = [
    (co.NoiseFigure("2.42-2.48 GHz", at_most=1), "--goal noise-figure=1@2.42-2.48GHz"),
    (
        co.Rating("2.42-2.48 GHz", power=2, volts=25, watts=0.1),
        "--goal rating=25V:0.1W@2.42-2.48GHz --power 2W",
    ),
    (
        co.GroupDelay("2.42-2.48 GHz", ripple=0.2e-9, at_most=5e-9),
        "--goal group-delay=5ns@2.42-2.48GHz,ripple=0.2ns",
    ),
]
STEPS = [
    lambda design: co.snap(design, "E12"),
    lambda design: co.snap(design, LIBRARY, via_inductance=0.3e-9),
    lambda design: co.to_board(design, BOARD),
    lambda design: co.to_microstrip(design, BOARD),
    lambda design: co.optimize(design, tolerance=0.02, maxfun=30),
    lambda design: co.correct(design, design.circuit.to_network(np.linspace(2e9, 5e9, 61))),
    co.evaluate,
]
FILES = [".s2p", ".cir", ".csv", ".svg", ".html", ".dxf", ".gbr", ".kicad_mod"]
FLAGS = {
    "": (1, ["a.s1p", "25-40j", "free=a.s1p hand=40+30j"]),
    "--band": (1, ["2.4-2.5GHz", "2.45GHz", "2.2-2.25GHz --band 2.6GHz"]),
    "--max-elements": (1, ["1", "2"]),
    "--count": (1, ["2"]),
    "--parts": (0.4, ["lines", "all", "traps"]),
    "--package": (0.3, ["0201", "0603 --via-inductance 0.3nH --pad-capacitance 0.05pF"]),
    "--source": (0.2, ["20+10j", "a.s1p"]),
    "--present": (0.1, ["8+3j"]),
    "--q": (0.15, ["40", "L=30,C=200"]),
    "--efficiency": (0.15, ["60%"]),
    "--goal": (0.3, ["insertion-loss=6@4.8-5GHz,source=50,load=50", "gain=-6@2.45GHz"]),
    "--dc": (0.3, ["block", "pass", "ground", "feed"]),
    "--footprint": (0.2, ["pi", "shunt,Line=50:30deg@2.45GHz,series"]),
    "--return-loss": (0.1, ["5"]),
    "--delay": (0.1, ["40ps"]),
    "--board": (0.15, ["er=3.66,height=0.508mm", "er=4.4,height=0.5mm,gap=0.3mm"]),
    "--snap": (0.25, ["E12"]),
    "--tolerance": (0.3, ["2% --yield-return-loss 3 --samples 50", "own", "L=2% --centre"]),
    "-o": (0.6, ["x.json", "x.cir", "x.s2p", "x.png --scale vswr", "x.html", "x.dxf"]),
    "--bom": (0.2, ["b.csv"]),
    "--smith": (0.1, ["s.svg"]),
    "--schematic": (0.1, ["c.svg"]),
    "--ranking": (0.1, ["r.svg"]),
    "--objective": (0.2, ["reflection", "gain"]),
    "--medium": (0.15, ["z0=50,velocity_factor=0.66", "diameter=7mm,er=2.1"]),
    "--balanced": (0.15, [""]),
}


def has(design, *kinds):
    return any(isinstance(element, kinds) for element in design.circuit.elements)


def has_free_value(design):
    return any(var.lower is None or var.lower != var.upper for var in design.circuit.variables)


def has_layout(design):
    return design.circuit.junctions is not None or has(design, Strip)


#: The refusals that are expected: some words of each, and when it is right. Each test is given the
#: search's options, the design that a step began with, or the command's flags as one text.
OF_A_SEARCH = {
    "is for lines without junctions": lambda o: (
        "medium" in o and ("board" in o or o["parts"] is LIBRARY)
    ),
    "is what lines are made of": lambda o: "medium" in o and o["parts"] not in ("lines", "all"),
    "source= or present=, not both": lambda options: {"source", "present"} <= set(options),
    "are for ideal parts": lambda options: "q" in options and options.get("parts") is LIBRARY,
    "can keep the DC rule": lambda options: "dc" in options,
    "none of the parts fits a place": lambda options: "footprint" in options,
    "a return loss of 5 dB": lambda options: "return_loss" in options,
    "balanced network needs two-wire": lambda o: (
        "balanced" in o and ("board" in o or "medium" in o)
    ),
    "balanced network has no ground": lambda o: "balanced" in o and o["dc"] in ("ground", "feed"),
    "only library parts have a tolerance": lambda options: options["tolerance"] == {},
}
OF_A_STEP = {
    "on another substrate": lambda design: has_layout(design) and "ground" in str(design),
    "has no free va": lambda design: not has_free_value(design),
    "no ideal line or stub": lambda design: not has(design, IdealLine),
    "is on no board": lambda design: not has_layout(design),
    "Trap cannot be made of library parts": lambda design: has(design, Trap),
    "only a Var has a tolerance": lambda design: not design.circuit.variables,
    "balanced network has no layout": lambda design: design.circuit.balanced,
    "made of single strips": lambda design: design.circuit.balanced,
    "has no via": lambda design: design.circuit.balanced,
}
OF_A_COMMAND = {
    "is for lines without junctions": lambda f: (
        "--medium" in f and ("--board" in f or "--package" in f)
    ),
    "is what lines are made of": lambda flags: "--medium" in flags and "--parts traps" in flags,
    "--source or --present, not both": lambda flags: "--source" in flags and "--present" in flags,
    "apply to a load's file": lambda flags: "--delay" in flags and "j " in flags.split("--")[0],
    "give --parts, or else": lambda flags: "--parts" in flags and "--package" in flags,
    "are for ideal parts": lambda flags: "--q" in flags and "--package" in flags,
    "vias and pads of its own": lambda flags: "--board" in flags and "--via-inductance" in flags,
    "can keep the DC rule": lambda flags: "--dc" in flags,
    "none of the parts fits a place": lambda flags: "--footprint" in flags,
    "a return loss of 5 dB": lambda flags: "--return-loss" in flags,
    "only library parts have a tolerance": lambda flags: "--tolerance own" in flags,
    "tolerance applies to none": lambda flags: "--tolerance L=" in flags,
    "is on no board": lambda flags: "x.dxf" in flags and "--board" not in flags,
    "balanced network needs two-wire": lambda flags: "--balanced" in flags,
    "balanced network has no ground": lambda flags: "--balanced" in flags and "--dc" in flags,
    "has no via": lambda flags: "--balanced" in flags and "--via-inductance" in flags,
}


def assert_expected(message, expected, given):
    assert any(words in message and holds(given) for words, holds in expected.items()), message


def drawn(options, seed):
    chance = random.Random(seed)
    return {
        name: chance.choice(values) for name, (p, values) in options.items() if chance.random() < p
    }


def assert_true_to_itself(design, folder):
    """Its worst case is that of a dense sweep, it prints, and it opens again as it was saved."""
    f = np.unique([np.linspace(*band, 601) for band in design.specification.pass_bands])
    assert abs(design.circuit.reflection(f)).max() == pytest.approx(
        design.worst, rel=2e-3, abs=1e-9
    )
    assert "nan" not in str(design).replace("resonance", "")
    restored = co.read_design(design.save(folder / "x.json"))
    assert restored.result.status is design.result.status
    assert restored.worst == pytest.approx(design.worst, rel=1e-4, abs=1e-9)


def unless_refused(call, given, expected=OF_A_STEP):
    try:
        return call(given)
    except co.InputError as error:
        assert_expected(str(error), expected, given)
        return None


def search(options):
    return co.design_match(progress=False, **options)


def analyse(design):
    return co.analyze_tolerance(design, 0.02, return_loss=3, samples=50)


def mostly_slow(cases):
    """The first two cases run every time, and the rest with the slow tests."""
    return [
        pytest.param(*case, marks=[pytest.mark.slow] if k >= 2 else [])
        for k, case in enumerate(cases)
    ]


@pytest.mark.parametrize("seed", mostly_slow((seed,) for seed in range(40)))
def test_the_library(tmp_path, seed):
    try_the_library(tmp_path, seed, {})


@pytest.mark.slow
@pytest.mark.parametrize("seed", [100, 102, 103, 105, 106, 107])
def test_the_library_with_noise_power_or_delay(tmp_path, seed):
    design = try_the_library(tmp_path, seed, {"goals": INNER_GOALS[seed % 3][0], "max_elements": 2})
    assert design.noise_figure >= 0
    rows = design.stress(power=1)
    assert len(rows) >= len(design.circuit.elements)
    assert rows.lost <= min(1, sum(row.watts for row in rows) + 1e-9)


@pytest.mark.slow
def test_a_low_noise_amplifier_from_a_library_to_a_board(tmp_path):
    band, footprint = "2.4-2.5 GHz", ["series", co.Block(TRANSISTOR), co.ShuntR(60), "series"]
    goals = [co.NoiseFigure(band, at_most=0.8), co.Stability("1-6 GHz")]
    goals += [co.Rating(band, power=1e-3, volts=5), co.GroupDelay(band, ripple=20e-12)]
    options = {"footprint": footprint, "goals": goals, "parts": LIBRARY, "tolerance": {}}
    found = search({"load": 50, "band": band, **options})[0]
    design = co.to_board(found, BOARD)
    assert design.met
    assert 0 < abs(design.noise_figure - found.noise_figure) < 0.05  # the pads and the vias count
    assert co.analyze_tolerance(design, samples=50).yield_ == 1
    assert_true_to_itself(design, tmp_path)


def try_the_library(tmp_path, seed, given):
    chance = random.Random(seed)
    attempts = (drawn(MATCH, 1000 * seed + k) | given for k in range(20))
    found = (unless_refused(search, options, OF_A_SEARCH) for options in attempts)
    designs = next(filter(None, found))
    assert "rank" in str(designs)
    design = designs[0]
    assert_true_to_itself(design, tmp_path)
    for step in chance.sample(STEPS, 2):
        design = unless_refused(step, design) or design
    assert_true_to_itself(design, tmp_path)
    if spread := unless_refused(analyse, design):
        assert spread.worst >= design.worst * (1 - 0.2)
    unless_refused(lambda design: design.save(tmp_path / f"x{chance.choice(FILES)}"), design)
    return design


@pytest.mark.parametrize(
    ("seed", "goal"),
    mostly_slow(
        [
            *((seed, "") for seed in range(30)),
            *((seed, flag) for seed, (_, flag) in enumerate(INNER_GOALS, start=100)),
        ]
    ),
)
def test_the_command_line(tmp_path, monkeypatch, capsys, seed, goal):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.s1p").write_bytes(ANTENNA.read_bytes())
    for attempt in range(20):
        flags = " ".join(
            f"{flag} {value}" for flag, value in drawn(FLAGS, 1000 * seed + attempt).items()
        )
        status = main(["match", *shlex.split(f"{flags} {goal}"), "--json"])
        out, err = capsys.readouterr()
        if status != 1:
            break
        assert_expected(err.splitlines()[-1], OF_A_COMMAND, flags)
    answer = json.loads(out)
    assert status == (0 if answer["design"]["met"] else 3)
    assert len(answer["design"]["designators"]) == len(answer["design"]["elements"])


BALUN = {
    "load": (1, [35 - 20j, {"a": 80 - 30j, "b": 70 - 40j}, lambda f: 60 + 1e-8j * f]),
    "band": (1, ["2.4-2.5 GHz", "2.45 GHz"]),
    "source": (0.3, [40 + 10j]),
    "parts": (0.5, [LIBRARY]),
    "tolerance": (0.3, [0.01]),
    "goals": (0.3, [co.InsertionLoss("4.8-5 GHz", at_least=6, source=50, load=50)]),
}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_baluns(tmp_path, seed):
    designs = co.design_balun(max_elements=3, count=1, progress=False, **drawn(BALUN, seed))
    assert "balance" in str(designs)
    design = unless_refused(STEPS[seed % 2], designs[0]) or designs[0]
    assert_true_to_itself(design, tmp_path)
    design.save(tmp_path / f"x{['.s3p', '.cir', '.csv', '.svg', '.html'][seed]}")


FILTER = {
    "parts": (0.5, ["lumped", LIBRARY]),
    "load": (0.3, [40 + 5j, {"a": 47, "b": 53}]),
    "tolerance": (0.3, [0.01]),
    "goals": (0.4, [goal for goal, _ in INNER_GOALS]),
    "insertion_loss": (0.3, [1.5]),
}


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3, 21])
def test_filters(tmp_path, seed):
    stop = [{"4.8-5 GHz": 15}, {"0.9-1.2 GHz": 15}][seed % 2]
    options = {"return_loss": 12, "max_elements": 6, "count": 1, "progress": False}
    design = co.design_filter("2.4-2.5 GHz", stop=stop, **options, **drawn(FILTER, seed))[0]
    assert design.met
    design = unless_refused(STEPS[seed % len(STEPS)], design) or design
    assert_true_to_itself(design, tmp_path)
    design.save(tmp_path / f"x{FILES[seed % 5]}")


def test_a_batch_with_only_lumped_parts_at_one_place_has_slopes():
    best = co.design_match(ANTENNA, "2.3-2.6 GHz", parts="all", max_elements=3, progress=False)[0]
    assert best.worst == pytest.approx(oracles.worst(best.circuit, best.bands), rel=1e-6)
    assert best.worst <= co.design_match(ANTENNA, "2.3-2.6 GHz", max_elements=3)[0].worst
