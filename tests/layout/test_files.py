"""Each layout file, read back by another program."""

import itertools
import json
import re
import subprocess
import zipfile

import ezdxf
import matplotlib.pyplot as plt
import numpy as np
import pytest
import shapely
from kiutils.footprint import Footprint

import circuitopt as co
from tests.layout.boards import COPLANAR, MM, needs
from tests.strategies import BOARD

PARTS = co.typical_parts("0402")
JUNCTIONS = co.Junctions(via_diameter=0.4 * MM, feed_widths=(1 * MM, 1.2 * MM))
ELEMENTS = [
    co.Microstrip(2 * MM, 5 * MM, BOARD),
    co.MicrostripOpenStub(0.8 * MM, 6 * MM, BOARD),
    co.MicrostripShortStub(0.8 * MM, 4 * MM, BOARD),
    co.Microstrip(2 * MM, 3 * MM, BOARD),
    co.SeriesPart(PARTS["typical 0402 10 pF"]),
    co.Microstrip(1.2 * MM, 4.0000004 * MM, BOARD),
    co.ShuntPart(PARTS["typical 0402 10 nH"]),
]
# In mm: the lines, the stubs beyond them, the series pads, the shunt part, its via's land
# where that is wider, and the feeds.
AREA = (
    2 * 8
    + 1.2 * 4
    + 0.8 * (5 + 3.4)
    + 2 * 0.275
    + 0.275
    + 0.55 * 1.3
    + 0.05 * 0.6
    + 1 * 1
    + 1.2 * 1.275
)
EXTENT = -1, -4.4, 8 + 1.45 + 4 + 1.275, 6
VIAS = [(5, -4), (13.45, 0.6 + 0.5 + 0.45 + 0.9)]


@pytest.fixture(scope="module")
def board():
    return co.evaluate(co.Cascade(ELEMENTS, junctions=JUNCTIONS), band="2-3 GHz")


def assert_copper(outlines):
    polygons = [shapely.Polygon(outline) for outline in outlines]
    assert len(polygons) == 3
    assert sum(polygon.area for polygon in polygons) == pytest.approx(AREA)
    np.testing.assert_allclose(shapely.total_bounds(polygons), EXTENT)


def test_ezdxf_reads_the_copper_and_the_vias(tmp_path, board):
    document = ezdxf.readfile(board.save(tmp_path / "x.dxf"))
    space = document.modelspace()
    assert document.units == ezdxf.units.MM
    assert_copper([line.get_points("xy") for line in space.query("LWPOLYLINE") if line.closed])
    circles = [(*tuple(each.dxf.center)[:2], each.dxf.radius) for each in space.query("CIRCLE")]
    np.testing.assert_allclose(circles, [(*via, 0.2) for via in VIAS])


def test_kiutils_reads_the_footprint(tmp_path, board):
    footprint = Footprint.from_file(board.save(tmp_path / 'my "match".kicad_mod'))
    drawn = [x for x in footprint.graphicItems if hasattr(x, "coordinates") and x.layer == "F.Cu"]
    polygons = [shapely.Polygon([(p.X, -p.Y) for p in each.coordinates]) for each in drawn]
    assert_copper([each.intersection(shapely.box(*EXTENT)).exterior.coords for each in polygons])
    holes = [(pad.position.X, -pad.position.Y) for pad in footprint.pads if pad.drill]
    np.testing.assert_allclose(holes, VIAS)
    assert sorted({pad.number for pad in footprint.pads}) == list("1234567")


def lit(path):
    """The centres of the pixels that gerbv lights, in mm; a pixel is 0.01 mm."""
    window = "-D", "2540", "-O", "-0.45x-0.35", "-W", "1.4x0.75", "-B", "0"
    command = ["gerbv", "-x", "png", *window, "-f", "#FFFFFFFF", "-o", "x.png", path.name]
    run = subprocess.run(command, cwd=path.parent, check=True, capture_output=True, text=True)
    assert "CRITICAL" not in run.stderr
    rows, columns = np.nonzero(plt.imread(path.with_name("x.png"))[::-1, :, 0] > 0.5)
    return (columns + 0.5) / 100 - 11.43, (rows + 0.5) / 100 - 8.89


@pytest.mark.slow
@needs("gerbv")
def test_gerbv_draws_the_fabricators_set(tmp_path, board):
    def network(name):
        x, y = lit(tmp_path / name)
        inside = (x > EXTENT[0]) & (x < EXTENT[2])
        return x[inside], y[inside]

    board.save(tmp_path / "x.gbr")
    x, y = network("x.gbr")
    assert x.size / 1e4 == pytest.approx(AREA, rel=0.02)
    np.testing.assert_allclose([x.min(), y.min(), x.max(), y.max()], EXTENT, atol=0.03)
    x, y = network("x.drl")
    assert x.size / 1e4 == pytest.approx(2 * np.pi * 0.2**2, rel=0.1)
    np.testing.assert_allclose([x.mean(), y.mean()], np.mean(VIAS, axis=0), atol=0.05)
    assert lit(tmp_path / "x-F_Paste.gbr")[0].size / 1e4 == pytest.approx(4 * 0.275, rel=0.05)
    plane, edge = (np.ptp(lit(tmp_path / f"x-{n}.gbr"), axis=1) for n in ("B_Cu", "Edge_Cuts"))
    np.testing.assert_allclose(edge - plane, 2 * 0.5 + 0.05, atol=0.03)


def test_the_archive_holds_the_set_and_a_thin_substrate_has_four_layers(tmp_path):
    line = co.Cascade([co.Microstrip(0.3 * MM, 5 * MM, COPLANAR)], junctions=co.Junctions())
    with zipfile.ZipFile(co.evaluate(line, band=2e9).save(tmp_path / "x.zip")) as archive:
        gerbers = [archive.read(name).decode() for name in archive.namelist() if ".gbr" in name]
        job = json.loads(archive.read("x.gbrjob"))
    assert re.findall(r"FileFunction,(.*)\*", "".join(gerbers)) == [
        *("Copper,L1,Top", "Copper,L2,Inr", "Copper,L3,Inr", "Copper,L4,Bot"),
        *("Soldermask,Top", "Soldermask,Bot", "Paste,Top", "Profile,NP"),
    ]
    assert job["GeneralSpecs"]["BoardThickness"] == pytest.approx(1.6 + 2 * 0.02)
    assert job["MaterialStackup"][2]["Thickness"] == 0.21


def test_an_earlier_boards_inner_layer_is_not_left_in_the_set(tmp_path, board):
    (tmp_path / "x-In1_Cu.gbr").touch()
    with pytest.raises(co.InputError, match="from a board with four layers"):
        board.save(tmp_path / "x.gbr")


def test_the_position_file_has_each_parts_centre(tmp_path, board):
    assert board.save(tmp_path / "x.csv", view="positions").read_text().splitlines()[1:] == [
        "C1,10 pF,0402,8.725,0.0,0,top",
        "L1,10 nH,0402,13.45,1.325,90,top",
    ]


@pytest.mark.parametrize("name", ["x.kicad_pcb", "x.kicad_mod", "x.gbr", "x.zip"])
def test_a_stripline_is_only_written_as_dxf(tmp_path, name):
    buried = co.Substrate(4.3, 0.2 * MM, above=0.3 * MM)
    line = co.Cascade([co.Microstrip(0.2 * MM, 5 * MM, buried)], junctions=co.Junctions())
    design = co.evaluate(line, band=2e9)
    with pytest.raises(co.InputError, match=r"stripline is buried.*\.dxf"):
        design.save(tmp_path / name)
    assert [design.save(tmp_path / "x.dxf")] == list(tmp_path.iterdir())


@pytest.mark.parametrize("count", [5, 21, 40])
def test_no_label_overprints_another(count):
    strips = [co.Microstrip((0.5 + k / 20) * MM, (1 + k % 3) * MM, BOARD) for k in range(count)]
    ax = co.evaluate(co.Cascade(strips, junctions=co.Junctions()), band=1e9).plot_layout()
    ax.figure.canvas.draw()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) == count + 2
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    plt.close(ax.figure)


def test_the_picture_is_to_scale_and_has_the_dimensions(board):
    ax = board.plot_layout()
    labels = {text.get_text() for text in ax.texts}
    assert {"TL1\n5.000 × 2.000", "TL3\n4.000 × 0.800", "C1", "L1"} <= labels
    assert ax.get_aspect() == 1


def test_a_layout_that_the_figures_leave_out_is_warned_of(tmp_path):
    design = co.evaluate(co.Cascade([ELEMENTS[0], co.SeriesL(1e-9)]), band="2-3 GHz")
    with pytest.warns(UserWarning, match="leave out"):
        design.save(tmp_path / "x.dxf")


@pytest.mark.parametrize(
    ("elements", "cause"),
    [
        ([co.SeriesL(1e-9)], "on no board"),
        ([ELEMENTS[0], co.Line(50, 10, 1e9)], "the line TL2 has no shape"),
        ([co.MicrostripOpenStub(5 * MM, 0.2 * MM, BOARD)], "cannot be drawn"),
    ],
)
def test_what_cannot_be_drawn_writes_nothing(tmp_path, elements, cause):
    with pytest.raises(co.InputError, match=cause):
        co.evaluate(co.Cascade(elements), band="2-3 GHz").save(tmp_path / "x.gbr")
    assert not list(tmp_path.iterdir())


def test_a_drill_file_that_cannot_be_written_stops_the_gerber_too(tmp_path, board):
    (tmp_path / "x.drl").mkdir()
    with pytest.raises(IsADirectoryError):
        board.save(tmp_path / "x.gbr")
    assert not (tmp_path / "x.gbr").exists()
