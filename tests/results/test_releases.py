"""What each release saved opens whole. The files are synthetic, and are never written again.

saved_figures.json has what the release that wrote each file gave for it, with copper in µm.
"""

import json
from pathlib import Path

import numpy as np
import pytest
import shapely

import circuitopt as co
from circuitopt.circuit.elements.kinds import KINDS
from circuitopt.layout.shapes import board_shapes
from circuitopt.media.kinds import MEDIA
from circuitopt.specs import goals
from circuitopt.specs.objectives import OBJECTIVES

HERE = Path(__file__).parent
FIGURES = json.loads((HERE / "saved_figures.json").read_text())
EARLIER = "keeps the rules and models of circuitopt 2"


def opened(name):
    return co.read_design(HERE / f"{name}.json")


def assert_as_saved(design, saved):
    assert (design.result.status.name, design.met) == (saved["status"], saved["met"])
    for figure in "worst", "worst_gain", "margins":
        assert getattr(design, figure) == pytest.approx(saved[figure], rel=1e-9, abs=1e-9)
    if design.circuit.junctions:
        shapes = board_shapes(design.circuit, 2.45e9)
        copper = shapely.union_all([shapely.Polygon(outline) for outline in saved["copper"]])
        assert copper.equals(shapely.union_all(shapes.islands))
        assert [[via.x, via.y, via.diameter] for via in shapes.vias] == saved["vias"]


@pytest.mark.parametrize("name", FIGURES)
def test_a_file_keeps_its_status_figures_and_copper_and_so_does_its_copy(tmp_path, name):
    design = opened(name)
    assert_as_saved(design, FIGURES[name])
    assert_as_saved(co.read_design(design.save(tmp_path / "copy.json")), FIGURES[name])


def test_the_version_3_files_hold_every_kind():
    text = "".join(path.read_text() for path in HERE.glob("version_3_*.json"))
    kinds = (KINDS | MEDIA | goals.KINDS).items()
    own = {name for name, kind in kinds if kind.__module__.startswith("circuitopt.")}
    wanted = [f'"kind": "{name}"' for name in own - {"Substrate"}] + ['"medium": {"substrate"']
    wanted += [f'"objective": "{key}"' for key in OBJECTIVES]
    wanted += '"times"', '"netlist"', '"balanced"', '"bypass"', '"etch"', '"nodes": ["p", "n"]'
    assert [each for each in wanted if each not in text] == []


def test_an_earlier_board_keeps_its_rules_through_later_steps():
    design = opened("version_2_footprint")
    measured = design.circuit.to_network(np.linspace(2.3e9, 2.6e9, 5))
    measured.s = measured.s * np.exp(-0.03j)
    snapped = co.snap(design, co.typical_parts("0402"))
    retuned = co.optimize(opened("version_2_wide_via"), maxfun=3)
    for later in design, snapped, retuned, co.correct(snapped, measured):
        assert EARLIER in str(later)
        assert "cannot be drawn" not in str(later)


def test_to_board_redraws_an_earlier_board_by_todays_rules():
    design = opened("version_2_footprint")
    redrawn = co.to_board(design, design.circuit.junctions.substrate)
    assert EARLIER not in str(redrawn)
    assert redrawn.circuit.junctions.empty_places == design.provenance.empty_places != ()


@pytest.mark.parametrize("suffix", ["kicad_pcb", "kicad_mod", "zip", "dxf", "cir", "csv"])
def test_an_earlier_board_exports(tmp_path, suffix):
    assert opened("version_2_wide_via").save(tmp_path / f"board.{suffix}").stat().st_size


def test_an_earlier_boards_vias_keep_their_rings(tmp_path):
    footprint = opened("version_2_wide_via").save(tmp_path / "board.kicad_mod").read_text()
    assert "(size 1.35 1.35)" in footprint


def test_rules_of_an_unknown_release_are_refused(tmp_path):
    text = (HERE / "version_3_board.json").read_text().replace('"release": 3', '"release": 9')
    (tmp_path / "x.json").write_text(text)
    with pytest.raises(co.InputError, match="unknown release, 9"):
        co.read_design(tmp_path / "x.json")
