"""Boards and footprints in KiCad itself."""

import csv
import subprocess
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
import shapely

from circuitopt.layout.copper import board_copper, clearance
from circuitopt.layout.kicad.expressions import sections
from tests.layout.boards import SUBSTRATES, F, drc, ignoring_traps, needs, random_design

pytestmark = [needs("kicad-cli"), ignoring_traps]


def refilled(path):
    """The board as KiCad saves it after filling its zones, and a new pour over the whole top."""
    target, script = path.with_name("refilled.kicad_pcb"), Path(__file__).with_name("refill.py")
    subprocess.run(["/usr/bin/python3", script, path, target], check=True, capture_output=True)
    return target


def top_pour(path):
    """The copper of the top layer's zones, in micrometres from the source's reference plane."""
    found = list(sections(path.read_text(), "kicad_pcb"))
    setup = next(each for each in found if each.name == "setup")
    x0, y0 = map(float, setup.find("aux_axis_origin").words)
    fills = [x for zone in found for x in zone.lists if x.name == "filled_polygon"]
    outlines = [x.find("pts").lists for x in fills if x.find("layer").words == ["F.Cu"]]
    points = [[map(float, point.words) for point in outline] for outline in outlines]
    return [shapely.Polygon([(1e3 * (x - x0), 1e3 * (y0 - y)) for x, y in each]) for each in points]


def seeds(quick, more):
    return [*quick, *(pytest.param(seed, marks=pytest.mark.slow) for seed in more)]


@pytest.mark.parametrize("seed", seeds(range(2), range(2, 4 * len(SUBSTRATES))))
def test_a_random_board_passes_the_design_rules(tmp_path, seed):
    assert drc(random_design(seed).save(tmp_path / 'a "b".kicad_pcb')) == []


def test_the_design_rules_do_see_a_short(tmp_path):
    path = random_design(0).save(tmp_path / "x.kicad_pcb")
    path.write_text(path.read_text().replace('(net 2 "RF1"))', '(net 1 "GND"))', 1))
    assert any(severity == "error" for severity, *_ in drc(path))


@pytest.mark.parametrize("seed", seeds([0], range(1, len(SUBSTRATES))))
def test_no_pour_comes_nearer_once_kicad_fills_the_zones(tmp_path, seed):
    design = random_design(seed)
    path, copper = refilled(design.save(tmp_path / "x.kicad_pcb")), board_copper(design.circuit, F)
    network = shapely.union_all(copper.shapes.islands)
    least = min(clearance(copper.shapes), *shapely.distance(network, copper.pour))
    assert shapely.distance(network, top_pour(path)).min() == pytest.approx(least, abs=2)
    assert [each for each in drc(path) if each[0] == "error"] == []


@pytest.mark.parametrize("seed", seeds([1], [0, *range(2, len(SUBSTRATES))]))
def test_a_footprint_takes_tracks_and_keeps_a_pour_away(tmp_path, seed):
    design = random_design(seed, vias=[0.3])
    path = refilled(design.save(tmp_path / "x.kicad_mod"))
    assert [each for each in drc(path) if each[0] == "error"] == []


def test_kicad_finds_the_parts_where_the_position_file_has_them(tmp_path):
    design, theirs = random_design(7), tmp_path / "theirs.csv"
    options = "--format", "csv", "--units", "mm", "--use-drill-file-origin", "-o", theirs
    command = ["kicad-cli", "pcb", "export", "pos", *options, design.save(tmp_path / "x.kicad_pcb")]
    subprocess.run(command, check=True, capture_output=True)

    def rows(path):
        _, *parts = csv.reader(path.read_text().splitlines())
        return sorted((*x[:3], float(x[3]), float(x[4]), float(x[5]) % 360) for x in parts)

    assert rows(theirs) == rows(design.save(tmp_path / "ours.csv", view="positions")) != []


@needs("gerbv")
@pytest.mark.slow
def test_kicads_gerbers_of_the_board_are_the_same_as_ours(tmp_path):
    def pixels(name):
        window = "-D", "600", "-O", "-0.7x-1", "-W", "3.5x2.2", "-B", "0"
        command = ["gerbv", "-x", "png", *window, "-f", "#FFFFFFFF", "-o", "x.png", name]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
        return plt.imread(tmp_path / "x.png")[..., 0] > 0.5

    design = random_design(2)
    design.save(tmp_path / "ours.gbr")
    options = "--use-drill-file-origin", "--no-protel-ext", "-o", f"{tmp_path}/"
    command = ["kicad-cli", "pcb", "export", "gerbers", *options]
    subprocess.run(
        [*command, design.save(tmp_path / "x.kicad_pcb")], check=True, capture_output=True
    )
    for ours, layer in ("", "F_Cu"), ("-F_Mask", "F_Mask"), ("-B_Cu", "B_Cu"):
        drawn = pixels(f"ours{ours}.gbr")
        assert (drawn ^ pixels(f"x-{layer}.gbr")).sum() < 1e-3 * drawn.sum()
