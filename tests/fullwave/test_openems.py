"""Runs of openEMS itself, against answers that were found in other ways."""

import os
import re
import shutil

import numpy as np
import pytest

import circuitopt as co
from tests.fullwave.conftest import on_board

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        not shutil.which("openEMS") and not os.environ.get("CI"), reason="openEMS is not installed"
    ),
]


def test_a_step_in_masked_coplanar_line_has_the_impedances_of_its_cross_sections():
    board = co.Substrate(4.4, 0.21e-3, thickness=35e-6, gap=0.2e-3, mask=(20e-6, 3.8))
    design = on_board(co.Microstrip(0.7e-3, 8e-3, board), substrate=board, width=0.32e-3)
    solved = co.solve_board(design, workers=1)
    known = design.circuit.to_network(solved.f).s
    assert np.abs(known[:, 0, 0]).min() > 0.3
    np.testing.assert_allclose(solved.s, known, atol=0.01)
    feed = float(re.search(r"feeds of (\S+)", solved.comments)[1])
    assert feed == pytest.approx(48.09, rel=0.005)  # from a separate, converged static solution


@pytest.mark.filterwarnings("ignore:a stripline is buried")
def test_a_shunt_part_in_stripline_is_near_its_model():
    board = co.Substrate(4.2, 0.3e-3, above=0.3e-3)
    (capacitor,) = co.typical_parts("0402", inductances=[], capacitances=[1e-12])
    design = on_board(co.ShuntPart(capacitor), substrate=board, width=0.3e-3, band="2-3 GHz")
    solved = co.solve_board(design, refine=0.7, workers=1)
    np.testing.assert_allclose(solved.s, design.circuit.to_network(solved.f).s, atol=0.03)
