"""What holds for the copper of any board."""

import dataclasses
import itertools

import pytest
import shapely
from hypothesis import given, settings, strategies as st

import circuitopt as co
from circuitopt.circuit.board.packages import PACKAGES
from circuitopt.layout.copper import board_copper
from circuitopt.layout.mask import bare_areas
from tests.layout.boards import COPLANAR, F, ignoring_traps, random_design
from tests.parts.synthetic import measured_part


@pytest.mark.slow
@ignoring_traps
@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 10**6))
def test_ground_keeps_its_gap_and_parts_their_solder_dams(seed):
    copper = board_copper(random_design(seed).circuit, F)
    shapes, pour = copper.shapes, shapely.union_all(copper.pour)
    distance, gap = pour.distance(shapely.union_all(shapes.islands)), shapes.substrate.gap
    assert (
        distance == pytest.approx(1e6 * gap)
        if gap
        else distance >= 1e6 * shapes.substrate.height - 1
    )
    assert all(any(piece.contains(via.point) for via in copper.fence) for piece in copper.pour)
    everything = shapely.union_all([pour, *shapes.islands])
    assert all(everything.covers(via.point.buffer(via.diameter / 2 + 99)) for via in copper.vias)

    for one, other in itertools.combinations(shapes.components, 2):
        across_the_line = one.extent.centre[1] * other.extent.centre[1] < 0
        least = 100 if across_the_line else 200
        assert one.extent.polygon.distance(other.extent.polygon) >= least - 2
    bare = shapely.union_all(bare_areas(copper))
    assert bare.is_empty == (shapes.substrate.mask is not None)
    assert not any(bare.dwithin(each.extent.polygon, 199) for each in shapes.components)


def on_board(package):
    part = dataclasses.replace(measured_part("C", 1e-12), package=package)
    return co.Cascade([co.SeriesPart(part)], junctions=co.Junctions(substrate=COPLANAR))


@pytest.mark.parametrize("package", PACKAGES)
def test_a_packages_pads_lie_under_the_ends_of_its_body(package):
    """The name is the body's length and width in hundredths of an inch."""
    length, width = 254 * int(package[:2]), 254 * int(package[2:4])
    if package in ("01005", "03015"):
        length, width = {"01005": (400, 200), "03015": (800, 400)}[package]
    first, second = board_copper(on_board(package), F).shapes.components[0].pads
    assert second.left - first.right < 0.75 * length < length < second.right - first.left
    assert 0.95 * width < first.area.size[1] < 1.3 * width


@pytest.mark.parametrize("package", ["2512", None])
def test_an_unknown_package_is_warned_of(package):
    with pytest.warns(UserWarning, match="gets the pads of 0402"):
        board_copper(on_board(package), F)
