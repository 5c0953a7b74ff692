import io

import numpy as np
import pytest
import skrf

import circuitopt as co
from tests.conftest import SHARED_LOADS, needs_shared_loads

pytestmark = needs_shared_loads


@pytest.mark.parametrize(
    "name",
    [
        "cst_antenna.s1p",
        "hfss_aperture.s1p",
        "hfss_dipole.s1p",
        "hfss_dipole_z.s1p",
        "keysight_antenna.s1p",
        "keysight_antenna_22nh.s1p",
        "keysight_vivaldi.s2p",
        "ring_slot.s1p",
    ],
)
def test_clean_files_read_as_in_scikit_rf(name):
    text = io.StringIO((SHARED_LOADS / name).read_text())
    text.name = name
    known, load = skrf.Network(text).s11, co.read_load(SHARED_LOADS / name)
    np.testing.assert_allclose(load.f, known.f)
    np.testing.assert_allclose(load.z, known.z, rtol=1e-9)


def test_one_dipole_as_z_and_as_y():
    z, y = (co.read_load(SHARED_LOADS / f"hfss_dipole_{kind}.s1p") for kind in "zy")
    np.testing.assert_allclose(z.z, y.z, rtol=1e-5)


@pytest.mark.parametrize(
    ("name", "options", "points", "f", "s"),
    [
        ("fieldfox_wrapped.s1p", {}, 151, 40e6, 0.931455 * np.exp(-0.975072j)),
        ("qucs_semicolon.csv", {}, 1001, 600e6, -0.947512 - 0.315121j),
        ("minivna_format.csv", {}, 11, 45e6, (-99.5j - 50) / (-99.5j + 50)),
        (
            "vhf_antenna_reim.csv",
            {"unit": "MHz", "columns": "re,im"},
            151,
            40e6,
            0.910746 + 0.199252j,
        ),
    ],
)
def test_the_first_point_of_the_others(name, options, points, f, s):
    load = co.read_load(SHARED_LOADS / name, **options)
    assert (len(load.f), load.f[0]) == (points, f)
    assert load.s[0, 0, 0] == pytest.approx(s, abs=1e-5)
