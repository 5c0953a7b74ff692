import numpy as np
import pytest
import shapely
from hypothesis import given, settings, strategies as st
from scipy.special import ellipk

import circuitopt as co
from circuitopt.fullwave.axes import MERGED_BELOW, Spacing
from circuitopt.fullwave.mesh import board_mesh
from circuitopt.fullwave.outlines import enclosed
from circuitopt.fullwave.sheet import true_capacitances
from circuitopt.layout.shapes import board_shapes
from circuitopt.media.stack import FREE_SPACE_IMPEDANCE
from tests.fullwave.conftest import THIN, on_board

COPLANAR = co.Substrate(3.0, 0.5e-3, gap=0.3e-3)


@given(st.lists(st.floats(-5, 5), min_size=1, max_size=12))
def test_every_edge_has_a_line_near_it_and_no_cell_is_a_sliver(edges):
    lines = Spacing(0.1, 0.7, 0.3).through(edges)
    assert np.abs(np.subtract.outer(edges, lines)).min(axis=1).max() < 0.1
    assert (np.diff(lines) > 0.0999 * MERGED_BELOW).all()
    assert (np.diff(lines) < 1.3 * 0.7).all()


def test_the_cross_section_gives_cohns_exact_stripline():
    k = 1 / np.cosh(np.pi * 0.3 / (2 * 0.4))
    in_vacuum, on_board = true_capacitances(co.Substrate(4, 0.2e-3, above=0.2e-3), 0.3e-3)
    exact = FREE_SPACE_IMPEDANCE / 4 * ellipk(k**2) / ellipk(1 - k**2)
    assert FREE_SPACE_IMPEDANCE / (2 * in_vacuum) == pytest.approx(exact, rel=2e-3)
    assert on_board / in_vacuum == pytest.approx(4)


@pytest.mark.parametrize("substrate", [THIN, COPLANAR], ids=["microstrip", "coplanar"])
@settings(max_examples=4)
@given(widths=st.tuples(*[st.floats(0.6e-3, 2e-3)] * 3))
def test_the_meshed_copper_is_the_exported_copper(substrate, widths):
    strips = [
        kind(width, 5e-3, substrate)
        for kind, width in zip(
            (co.MicrostripOpenStub, co.Microstrip, co.MicrostripShortStub), widths, strict=True
        )
    ]
    mesh = board_mesh(board_shapes(on_board(*strips, substrate=substrate).circuit, 3e9), 4e9, 1)
    boxes = enclosed(mesh.edges, *mesh.lines[:2], mesh.sheet.inset)
    meshed = shapely.union_all([shapely.box(*1e6 * np.transpose(box).ravel()) for box in boxes])
    drawn = shapely.union_all([*mesh.copper.shapes.islands, *mesh.copper.pour])
    wrong = (meshed ^ drawn) & mesh.copper.extent.polygon & meshed.envelope
    assert all(each.box.centroid.within(meshed) for each in mesh.copper.shapes.rectangles)
    assert wrong.buffer(-1e6 * mesh.sheet.cell / 2).is_empty
    (via,), (x, y, _) = mesh.copper.shapes.vias, mesh.lines
    centres = [(x[a] + x[b], y[c] + y[d]) for a, b, c, d in mesh.posts]
    assert np.abs(5e5 * np.array(centres) - via[:2]).max(axis=1).min() < 1
