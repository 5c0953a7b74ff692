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
QUCS = "<Qucs Dataset 0.0.19>\n<indep frequency 1>\n1e9\n</indep>\n"
CITI = "CITIFILE A.01.00\nVAR FREQ MAG 1\nDATA {}\nVAR_LIST_BEGIN\n{}\nEND\nBEGIN\n{}\nEND\n"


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
        "Freq (T Hz),R,X\n0.001,1200,-27\n",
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
        ("GHz,R(mho),X(mho)\n1,3,-2\n", "in ohms"),
        ("GHz,SWR,Phase (deg),|Z|\n1,2.322,-41.99,40.36\n", "may be the impedance's"),
        (QUCS + "<dep S[1,1] frequency>\n0.1\n</dep>\n<indep Z0 1>\n70\n</indep>\n", "reference="),
        ("Freq (100 Hz),R,X\n2e8,30,-27\n", "not understood"),
        ("GHz,R (x1000),X (x1000)\n1,3,-2\n", "in ohms"),
        ("GHz,S21_Resistance,S21_Reactance\n1,30,-27\n", "cannot convert"),
        ("GHz,Re(Y),Im(Y)\n1,0.02,0.01\n", "cannot convert"),
        ('"frequency";"r abs(S[1,1])";"i abs(S[1,1])"\n1e9;0.4;0\n', "no phase"),
        ("! DATA Freq,S11,S21\n! DATA UNIT dB\nBEGIN\n1e9,-8,-20\nEND\n", "no phase"),
        ("Frequency,Formatted Data,Formatted Data\n1e9,2.3,0\n", "no phase"),
        (QUCS + "<dep S11 frequency>\n-8.0\n</dep>\n", "no phase"),
        (QUCS + "<dep S[3,3] frequency>\n0.1+j0.2\n</dep>\n", "port=3"),
        (CITI.format("S[1,1] DB", 1e9, "-8"), "no phase"),
        (CITI.format("S[2,1] RI", 1e9, "0,1") + CITI.format("S[1,1] RI", 2e9, "0,1"), "packages"),
        (CITI.format("S[1,1] RI", 1e9, "0,1") + CITI.format("Zpi[1] RI", 1e9, "9,0"), "reference="),
        ("Freq.\tZin(v1)\n1.0e9\t1.2e+03,-2.7e+01\n2.0e9\t1.2e+03,-2.7", "cut short"),
    ],
)
def test_doubt_is_refused(tmp_path, text, cause):
    with pytest.raises(co.InputError, match=cause):
        read(tmp_path, text, "load.csv")


@pytest.mark.parametrize("cell", ["0.5 / 90.0", "-6.0206 / 90.0", "0+0.5i"])
def test_a_complex_number_in_one_cell(tmp_path, cell):
    network = read(tmp_path, f"freq\tS(1,1)\n1.000 GHz\t{cell}\n", "load.txt")
    assert network.s[0, 0, 0] == pytest.approx(0.5j)


@pytest.mark.parametrize("columns", ["r,x", "re,im", "vswr,deg"])
def test_columns_cannot_give_a_scalar_trace_a_phase(tmp_path, columns):
    with pytest.raises(co.InputError, match="no phase"):
        read(tmp_path, "Frequency,Formatted Data,Formatted Data\n1e9,1.3,0\n", columns=columns)


@pytest.mark.parametrize(
    ("text", "port"),
    [
        ("# GHz S RI\n1 0.1 0.2 0.5 0.1 0.5 0.1 0 0\n", 2),
        ("# GHz S RI\n1 0 0 0 0 0.5 0.1 0.1 0.2\n", 1),
        ("# GHz S DB\n1 -8 20 -3 10 0 0 0 0\n", 2),
        ("# GHz S DB\n1 -8 20 -3 10 -200 0 -200 0\n", 2),
        ("GHz,S11 re,S11 im,S22 re,S22 im\n1,0.1,0.2,0,0\n", 2),
    ],
)
def test_an_unmeasured_port_is_refused(tmp_path, text, port):
    with pytest.raises(co.InputError, match=f"port {port} was not measured"):
        read(tmp_path, text, "load.s2p", port=port)


def test_a_sparse_sweep_warns_at_one_frequency():
    sparse = Measured(co.read_load(FOLDER / "sparse_sweep.s1p"), 1, "load")
    with pytest.warns(UserWarning, match=r"too sparse.* \d+ points"):
        sparse.warn_if_sparse(14.4e6, 14.4e6)


def test_matching_a_sparse_sweep_warns_once():
    with pytest.warns(UserWarning, match=r"too sparse.* \d+ points") as caught:
        co.design_match(co.read_load(FOLDER / "sparse_sweep.s1p"), "14.3-14.5 MHz", max_elements=2)
    assert len(caught) == 1


def test_a_file_of_one_point_is_matched_at_that_point():
    ranking = co.design_match(co.read_load(FOLDER / "single_point.s1p"), "144 MHz", max_elements=2)
    assert ranking[0].worst < 1e-6


@pytest.mark.parametrize("points", [1, 401])
def test_a_dense_noisy_sweep_or_one_point_does_not_warn(points):
    f = np.linspace(1e9, 2e9, points)
    noise = np.random.default_rng(0).normal(0, 0.01, (points, 2)) @ [1, 1j]
    s = (0.6 * np.exp(-1e-8j * f) + noise)[:, None, None]
    with warnings.catch_warnings(record=True) as caught:
        Measured(make_network(f, s, 50, "a"), 1, "load").warn_if_sparse(f[0], f[-1])
    assert not caught
