"""Each layout file, read back by another program."""

import os
import re
import shutil
import subprocess

import ezdxf
import matplotlib.pyplot as plt
import numpy as np
import pytest
import shapely
from kiutils.footprint import Footprint

import circuitopt as co
from tests.strategies import BOARD

needs_gerbv = pytest.mark.skipif(
    not shutil.which("gerbv") and not os.environ.get("CI"), reason="gerbv is not installed"
)
MM = 1e-3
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
    path = board.save(tmp_path / 'my "match".kicad_mod')
    footprint = Footprint.from_file(path)
    polygons = [item.coordinates for item in footprint.graphicItems if hasattr(item, "coordinates")]
    assert_copper([[(corner.X, -corner.Y) for corner in polygon] for polygon in polygons])
    holes = [(pad.position.X, -pad.position.Y) for pad in footprint.pads if pad.drill]
    np.testing.assert_allclose(holes, VIAS)
    assert sorted({pad.number for pad in footprint.pads}) == list("1234567")
    assert not re.search(r"\.\d{4}", path.read_text().split("(attr")[1])


@needs_gerbv
def test_gerbv_draws_the_copper_and_the_holes(tmp_path, board):
    def lit(name):
        """The centres of the lit pixels, in mm; a pixel is 0.01 mm."""
        window = "-D", "2540", "-O", "-0.2x-0.3", "-W", "1x0.6", "-B", "0"
        command = ["gerbv", "-x", "png", *window, "-f", "#FFFFFFFF", "-o", "x.png", name]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
        rows, columns = np.nonzero(plt.imread(tmp_path / "x.png")[::-1, :, 0] > 0.5)
        return (columns + 0.5) / 100 - 5.08, (rows + 0.5) / 100 - 7.62

    board.save(tmp_path / "x.gbr")
    x, y = lit("x.gbr")
    assert x.size / 1e4 == pytest.approx(AREA, rel=0.02)
    np.testing.assert_allclose([x.min(), y.min(), x.max(), y.max()], EXTENT, atol=0.03)
    x, y = lit("x.drl")
    assert x.size / 1e4 == pytest.approx(2 * np.pi * 0.2**2, rel=0.1)
    np.testing.assert_allclose([x.mean(), y.mean()], np.mean(VIAS, axis=0), atol=0.05)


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
        ([ELEMENTS[0], co.Line(50, 10, 1e9)], "TL2, a Line, has no shape"),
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
