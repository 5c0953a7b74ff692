import json
import shlex
import shutil

import numpy as np
import pytest

import circuitopt as co
from circuitopt.cli import main
from tests import oracles
from tests.conftest import ANTENNA, interrupt_after

TRANSFORMER = "transformer --source 50 --load 500 --band 0.5-1.5GHz"
MATCH = "match a.s1p --band 2.4-2.5GHz --max-elements 2"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ANTENNA, "a.s1p")

    def run(line):
        try:
            status = main(shlex.split(line))
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_the_example_prints_the_table_and_writes_the_plot(run, tmp_path):
    status, out, _ = run("example")
    assert status == 0
    assert "0.38813233" in out
    assert "0.19729063   0.19729063" in out
    assert "7.4948       7.4948" in out
    assert (tmp_path / "transformer.png").read_bytes().startswith(b"\x89PNG")


def test_a_transformer_is_saved_and_shown_again(run, tmp_path):
    status, out, _ = run(
        f"{TRANSFORMER} --sections 3 -o t.json -o t.s2p --smith s.svg --schematic c.pdf"
    )
    assert status == 0
    assert {"t.json", "t.s2p", "s.svg", "c.pdf"} < {file.name for file in tmp_path.iterdir()}
    assert run("show t.json")[1] == out


def test_json_has_the_ranking_and_nothing_else(run):
    status, out, _ = run(f"{MATCH} --json --pick 2 -o m.csv")
    answer = json.loads(out)
    assert status == 0
    assert answer["design"] == answer["designs"][1]
    parts = [getattr(co, e.pop("kind"))(**e) for e in answer["designs"][0]["elements"]]
    known = oracles.worst(co.Cascade(parts, load=ANTENNA), [(2.4e9, 2.5e9)])
    assert answer["designs"][0]["worst"] == pytest.approx(known)


def test_stock_and_yield_by_flags(run, tmp_path):
    flags = "--snap 1pF,2.2pF,1nH,2.2nH,4.7nH --tolerance L=5%,C=0.02 --yield-return-loss 3"
    answer = json.loads(run(f"{MATCH} --source 45+j5 {flags} --envelope e.png --json")[1])
    assert {e["value"] for e in answer["design"]["elements"]} <= {
        1e-12,
        2.2e-12,
        1e-9,
        2.2e-9,
        4.7e-9,
    }
    assert {each["tolerance"] for each in answer["tolerance"]["sensitivities"]} <= {0.05, 0.02}
    assert answer["tolerance"]["samples"] == 10_000
    assert (tmp_path / "e.png").exists()


def test_centring_and_microstrip_by_flags(run):
    assert "0.26612" in run(f"{TRANSFORMER} --sections 3 --tolerance 5% --centre")[1]
    board = "--microstrip er=3.66,height=0.508mm,thickness=35um --min-width 0.2mm"
    assert (
        "mm wide" in run(f"transformer --source 25 --load 75 --band 6-14GHz --vswr 1.1 {board}")[1]
    )


def test_a_target_missed_on_the_board_is_no_success(run):
    line = "transformer --source 25 --load 75 --band 6-14GHz --return-loss 28.05"
    assert run(line)[0] == 0
    status, out, err = run(f"{line} --microstrip er=3.66,height=0.508mm")
    assert (status, "MISSED" in out, "misses" in err) == (3, True, True)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("match b.s1p --band 1-2GHz", "b.s1p: No such file"),
        ("match . --band 1-2GHz", "directory"),
        ("match a.s1p --band 1-2GHz", "covers 2-3 GHz"),
        ("match a.s1p --band 2.5-2.4GHz", "reversed"),
        ("match a.s1p", "--band"),
        (f"{MATCH} --pick 50", "--pick"),
        (f"{MATCH} --snap 1,2", "unit"),
        (f"{MATCH} -o m.png -o m.xls", "m.xls"),
        (f"{MATCH} -o nowhere/m.png", "nowhere"),
        (f"{MATCH} --source z.csv -o z.csv", "already an input"),
        (f"{MATCH} --smith s.json", "png"),
        (f"{MATCH} --centre", "--tolerance"),
        (f"{MATCH} --tolerance 5", "0.05"),
        (f"{TRANSFORMER} --sections 0", "sections"),
        (f"{TRANSFORMER} --sections 3 --source -50", "-50"),
        (f"{TRANSFORMER} --sections 3 --microstrip er=4", "height"),
        (f"{TRANSFORMER} --sections 3 --microstrip er=4,height=1mm -o t.png", "cannot give"),
        ("match a.s1p --band 2400-2500", "2400-2500MHz"),
        (f"{MATCH} --goal reject=3@5GHz", "insertion-loss"),
        (f"{MATCH} --footprint shunt,Line=50", "Line=50:40deg@2GHz"),
        (f"{MATCH} --via-inductance 1nH", "--library"),
        ("match a.s1p a.s1p --band 2.4GHz", "one name"),
        ("match 50 --band 2.4GHz --delay 1ns", "not to ohms"),
        (f"{MATCH} --delay 0.7", "0.7ns"),
        ("evaluate 50 --circuit SeriesL=1nH", "--band"),
        ("deembed a.s1p --delay 1ns -o a.s1p", "already an input"),
        ("show a.s1p", "not JSON"),
    ],
)
def test_an_error_is_one_line_and_writes_nothing(run, tmp_path, line, cause):
    status, out, err = run(line)
    assert status in (1, 2)
    assert (out, err.count("\n")) == ("", 1)
    assert cause in err
    assert [file.name for file in tmp_path.iterdir()] == ["a.s1p"]


def test_an_interrupt_shows_what_was_found(run, monkeypatch):
    interrupt_after(monkeypatch, parts=1)
    status, out, err = run(MATCH)
    assert (status, "rank" in out, "interrupted" in err) == (130, True, True)


def test_a_typed_impedance_at_one_frequency(run):
    answer = json.loads(run("match 25-j40 --band 915MHz --json")[1])
    assert [each["worst"] < 1e-9 for each in answer["designs"]] == [True] * 4 + [False]


def test_a_whole_job_by_flags(run):
    goal = "--goal insertion-loss=20@4.8-5GHz,load=50"
    footprint = "--footprint shunt,series,shunt,Line=50:20deg@2.45GHz --dc pass"
    line = f"match free=a.s1p hand=30+20j --band 2.4-2.5GHz {goal} {footprint} --json"
    design = json.loads(run(line)[1])["design"]
    assert (design["met"], list(design["states"])) == (True, ["free", "hand"])
    assert design["elements"][-1]["degrees"] == 20


def test_a_chosen_circuit_is_evaluated_and_a_given_one_optimised(run):
    status, out, err = run("evaluate 25 --band 1-2GHz --circuit SeriesR=75 --tolerance 1%")
    assert (status, "0.33333" in out, err) == (0, True, "")
    goals = "--goal return-loss=20@0-1GHz,hard --goal insertion-loss=30@2-4GHz"
    parts = "ShuntC=3pF,SeriesL=8nH,ShuntC=3pF,SeriesL=8nH,ShuntC=3pF"
    assert "+1.221 dB" in run(f"optimize 50 --circuit {parts} {goals}")[1]


@pytest.mark.parametrize(
    "flag", ["--delay 40ps", "--cable length=5.99584916mm,velocity_factor=0.5"]
)
def test_the_synthetic_antennas_feed_is_taken_off(run, flag):
    assert run(f"deembed a.s1p {flag} -o b.s1p")[0] == 0
    load = co.read_load("b.s1p")
    s = 2j * np.pi * load.f
    known = 1 / (1 / (18 + s * 12e-9 + 1 / (s * 0.33e-12)) + s * 0.6e-12)
    np.testing.assert_allclose(load.z[:, 0, 0], known, rtol=1e-5)


def test_a_loop_of_links_is_one_line(run, tmp_path):
    (tmp_path / "loop.json").symlink_to("loop.json")
    for line in "show loop.json", f"{MATCH} -o loop.json", "match loop.json --band 1GHz":
        status, _, err = run(line)
        assert (status, err.count("\n"), "symbolic links" in err) == (1, 1, True)


def test_the_limit_and_the_widest_band_come_with_their_picture(run, tmp_path, monkeypatch):
    monkeypatch.setattr("circuitopt.design.bandwidths.CENTRES", 2)
    status, out, _ = run("limit a.s1p --band 2.3-2.6GHz --return-loss 25 --json")
    answer = json.loads(out)
    assert (status, (tmp_path / "limit.png").exists()) == (0, True)
    assert answer["limit"] == json.loads(run("match a.s1p --band 2.3-2.6GHz --json")[1])["limit"]
    assert 2.3e9 < answer["widest_bands"][0]["lo"] < answer["widest_bands"][0]["hi"] < 2.6e9


def test_evaluate_takes_the_librarys_parts_of_the_given_values(run):
    line = "evaluate a.s1p --band 2.4GHz --package 0402 --efficiency 50% --circuit"
    design = json.loads(run(f"{line} SeriesL=1.5nH,ShuntC=2pF --json")[1])["design"]
    assert [each["part"] for each in design["elements"]] == [
        "typical 0402 1.5 nH",
        "typical 0402 2 pF",
    ]
    assert design["worst_gain"] < 0.5 * (1 - design["worst"] ** 2)
    assert "nearest is typical 0402 1.5 nH" in run(f"{line} SeriesL=1.53nH")[2]


def test_typed_values_stay_within_the_searchs_ranges(capsys):
    job = "25-j40 --band 2.2-2.25GHz --band 2.6GHz --goal stability@2.2-2.6GHz --package 0603"
    circuit = "ShuntL=4nH,Line=50:40deg@2GHz,SeriesC=3pF"
    assert main(["optimize", *job.split(), "--circuit", circuit, "--json"]) == 0
    design = json.loads(capsys.readouterr().out)["design"]
    assert 20 <= design["elements"][1]["z0"] <= 120
    assert design["return_loss"] > 20
