"""Stack-ups, from a synthetic board in the form that KiCad writes."""

import pytest

import circuitopt as co
from circuitopt.cli import main
from tests.layout.boards import SUBSTRATES, ignoring_traps, random_design

BOARD = """(kicad_pcb (version 20221018) (generator pcbnew)
  (title_block (title "a (stackup \\"in\\" a title"))
  (layers (0 "F.Cu" signal "Top RF") (1 "In1.Cu" power) (2 "In2.Cu" power) (31 "B.Cu" signal))
  (setup
    (stackup
      (layer "F.SilkS" (type "Top Silk Screen"))
      (layer "F.Mask" (type "Top Solder Mask") (thickness 0.02) (material "Epoxy") (epsilon_r 3.8))
      (layer "F.Cu" (type "copper") (thickness 0.035))
      (layer "dielectric 1" (type "prepreg") (thickness 0.21 locked) (epsilon_r 4.4)
        (loss_tangent 0.02))
      (layer "In1.Cu" (type "copper") (thickness 0.015))
      (layer "dielectric 2" (type "core") (thickness 1) (epsilon_r 4.4) (loss_tangent 0.02))
      (layer "In2.Cu" (type "copper") (thickness 0.015))
      (layer "dielectric 3" (type "prepreg") (thickness 0.1) (epsilon_r 3)
        addsublayer (thickness 0.2) (epsilon_r 6))
      (layer "B.Cu" (type "copper") (thickness 0.035))
      (layer "B.Mask" (type "Bottom Solder Mask") (thickness 0.01))
      (copper_finish "ENIG")))
  (net 0 ""))
"""
TOP = co.Substrate(4.4, 0.21e-3, thickness=35e-6, tan_delta=0.02, mask=(20e-6, 3.8))


@pytest.fixture
def read(tmp_path):
    def read(text=BOARD, encoding="utf-8", **options):
        (tmp_path / "x.kicad_pcb").write_text(text, encoding)
        return co.read_stackup(tmp_path / "x.kicad_pcb", **options)

    return read


def test_the_top_layer_stands_on_the_nearest_plane(read):
    assert read() == read(layer="top rf") == read(reference="In1.Cu") == TOP
    assert read(BOARD.replace("4.4", "4,4").replace("\n", "\r\n"), "utf-16") == TOP
    assert read(gap=0.2e-3).gap == 0.2e-3
    with pytest.raises(co.InputError, match=r"^gap is 0\.2 m"):
        read(gap=0.2)


def test_a_deeper_plane_adds_the_cleared_copper(read):
    deeper = read(reference="In2.Cu")
    assert (deeper.er, deeper.height) == (4.4, 1.225e-3)


def test_an_inner_layer_is_stripline(read):
    expected = co.Substrate(4.4, 1e-3, thickness=15e-6, tan_delta=0.02, above=0.21e-3)
    assert read(layer="In1.Cu") == read(layer="In1.Cu", reference=("F.Cu", "In2.Cu")) == expected


def test_sheets_are_capacitors_in_series(read):
    with pytest.warns(UserWarning, match="er from 3 to 6"):
        bottom = read(layer="B.Cu")
    assert bottom == co.Substrate(4.5, 0.3e-3, thickness=35e-6, mask=(10e-6, 3.3))


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("(kicad_pcb (version 20171130) (setup (via_size 0.8)) (net 0 x))", {}, "no stack-up"),
        ("# Hz S RI R 50", {}, "no .kicad_pcb file"),
        ("", {}, "no .kicad_pcb file"),
        (BOARD[:700], {}, "cut short"),
        ("(kicad_pcb" + "(" * 5000, {}, "damaged"),
        (BOARD.replace("(epsilon_r 4.4)", ""), {}, "'dielectric 1' lacks"),
        (BOARD.replace("0.21 locked", "nan"), {}, "thickness of 'dielectric 1' is 'nan'"),
        (BOARD, {"layer": "In3.Cu"}, "choose one of F.Cu, In1.Cu, In2.Cu, B.Cu, Top RF"),
        (BOARD, {"reference": "F.Cu"}, "another layer"),
        (BOARD, {"reference": ("In1.Cu", "B.Cu")}, "one on each side"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(read, text, options, cause):
    with pytest.raises(co.InputError, match=f"cannot read x.kicad_pcb: .*{cause}"):
        read(text, **options)


@ignoring_traps
@pytest.mark.parametrize("k", range(5))
def test_our_own_board_reads_back(tmp_path, k):
    path = random_design(k).save(tmp_path / "x.kicad_pcb")
    assert co.read_stackup(path, gap=SUBSTRATES[k].gap) == SUBSTRATES[k]


def test_the_users_own_board_is_never_written_over(tmp_path, read):
    read()
    with pytest.raises(co.InputError, match="would be lost"):
        random_design(0).save(tmp_path / "x.kicad_pcb")
    assert (tmp_path / "x.kicad_pcb").read_text() == BOARD


def test_the_command_line_goes_from_a_stack_up_to_an_order(tmp_path, monkeypatch, capsys, read):
    read()
    monkeypatch.chdir(tmp_path)
    command = "optimize 30-20j --band 2.4-2.5GHz --circuit ShuntC=1pF,SeriesL=3nH --package 0402"
    command += " --board x.kicad_pcb,layer=F.Cu,gap=0.2mm --positions p.csv -o y.zip -o"
    assert main([*command.split(), "x.kicad_pcb"]) == 1
    assert "already an input" in capsys.readouterr().err
    assert main([*command.split(), "y.kicad_pcb"]) == 0
    assert "ground 0.2 mm beside, 20 um of mask" in capsys.readouterr().out
    assert co.read_stackup("y.kicad_pcb") == TOP
    assert len((tmp_path / "p.csv").read_text().splitlines()) == 3
