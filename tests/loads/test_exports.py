import json
import warnings
from pathlib import Path

import numpy as np
import pytest

import circuitopt as co
from circuitopt.loads.measured import Measured, make_network
from tests.loads.samples import read

FOLDER = Path(__file__).parent / "exports"
CASES = json.loads((FOLDER / "expected.json").read_text())


@pytest.mark.parametrize("name", CASES)
def test_export(name):
    case = CASES[name]
    if "refuse" in case:
        with pytest.raises(co.InputError, match=f": .*{case['refuse']}"):
            co.read_load(FOLDER / name, **case["options"])
        return
    network = co.read_load(FOLDER / name, **case["options"])
    np.testing.assert_allclose(network.f, case["f_hz"])
    np.testing.assert_allclose(network.z[:, 0, 0], np.array(case["z"]) @ [1, 1j], rtol=1e-5)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("aim4170_no_header.csv", '"freq,-,r,x"'),
        ("ngspice_mag_phase.txt", '"zmag,rad"'),
        ("qucs_db_only.csv", "no phase"),
        ("ena_logmag_no_phase.csv", "no phase"),
    ],
)
def test_advice_fits_the_file(name, advice):
    with pytest.raises(co.InputError, match=advice) as error:
        co.read_load(FOLDER / name)
    assert '"r,x"' not in str(error.value)
    assert "db,deg" not in str(error.value)


@pytest.mark.parametrize(
    "text",
    [
        "Freq,R,X\n1 GHz,1.2 kohm,-27 Ω\n",
        "Freq R X\n1000 MHz 1200 ohm -27 ohm\n",
        "Freq;R;X\n1,0GHz;1,2k;-27\n",
        "frequency_k_hz,R,X\n1e6,1200,-27\n",
        "GHz,re(S11),im(S11),R,X\n1,0.8824,-0.0025,1200,-27\n",
        "Freq.\tZin(v1)\n1.0e9\t1.2e3,-2.7e1\n",
        "CITIFILE A.01.00\nVAR FREQ MAG 1\nDATA Z[1,1] RI\nSEG_LIST_BEGIN\nSEG 1e9 1e9 1\n"
        "SEG_LIST_END\nBEGIN\n1200,-27\nEND\n",
        "# GHz Z RI R (50+0j)\n1 24 -0.54\n",
    ],
)
def test_other_spellings(tmp_path, text):
    network = read(tmp_path, text, "load.txt")
    np.testing.assert_allclose([network.f[0], network.z[0, 0, 0]], [1e9, 1200 - 27j])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("GHz,re(S11),im(S11),R,X\n1,0.1,0.5,30,-27\n", "disagrees"),
        ("Freq (Mc/s),R,X\n2e8,30,-27\n", "not understood"),
        ("GHz,R (kiloohm),X (kiloohm)\n1,3,-2\n", "in ohms"),
        ("GHz,R,X\n1,30,-27\n2,30 dB,1\n", "does not belong"),
    ],
)
def test_doubt_is_refused(tmp_path, text, cause):
    with pytest.raises(co.InputError, match=cause):
        read(tmp_path, text, "load.csv")


def test_a_sparse_sweep_warns():
    sparse = Measured(co.read_load(FOLDER / "sparse_sweep.s1p"), 1, "load")
    for band in (14.3e6, 14.5e6), (14.4e6, 14.4e6):
        with pytest.warns(UserWarning, match=r"too sparse.* \d+ points"):
            sparse.warn_if_sparse(*band)


@pytest.mark.parametrize("points", [1, 401])
def test_a_dense_noisy_sweep_or_one_point_does_not_warn(points):
    f = np.linspace(1e9, 2e9, points)
    noise = np.random.default_rng(0).normal(0, 0.01, (points, 2)) @ [1, 1j]
    s = (0.6 * np.exp(-1e-8j * f) + noise)[:, None, None]
    with warnings.catch_warnings(record=True) as caught:
        Measured(make_network(f, s, 50, "a"), 1, "load").warn_if_sparse(f[0], f[-1])
    assert not caught
