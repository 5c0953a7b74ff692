"""Networks of any size, and noise data. All the numbers are synthetic."""

import numpy as np
import pytest
import skrf

import circuitopt as co
from circuitopt.loads import read_network

S_ROWS = "".join(f"{f} 0.5 -{40 * f} 4 120 0.05 50 0.4 -30\n" for f in (1, 2, 4))
GAMMA = np.array([0.6 * np.exp(1j * np.radians(40)), 0.4 * np.exp(1j * np.radians(110))])
VERSION_1 = f"# GHz S MA R 75\n{S_ROWS}! noise\n1.5 0.7 0.6 40 0.2\n3 1.1 0.4 110 0.12\n"
VERSION_2 = (
    "[Version] 2.0\n# GHz S MA R 75\n[Number of Ports] 2\n[Two-Port Data Order] 21_12\n"
    "[Number of Frequencies] 3\n[Number of Noise Frequencies] 2\n[Reference] 50 25\n"
    f"[Network Data]\n{S_ROWS}[Noise Data]\n! noise\n1.5 0.7 0.6 40 15\n3 1.1 0.4 110 9\n[End]\n"
)


def written(tmp_path, text, name="fet.s2p"):
    (tmp_path / name).write_text(text)
    return tmp_path / name


@pytest.mark.parametrize("text", [VERSION_1, VERSION_2, VERSION_2.replace("[Noise Data]\n", "")])
def test_each_version_gives_the_same_noise_parameters(tmp_path, text):
    noise = co.Block(written(tmp_path, text)).measured.noise
    np.testing.assert_allclose(noise.f, [1.5e9, 3e9])
    np.testing.assert_allclose(10 * np.log10(noise.f_min), [0.7, 1.1])
    np.testing.assert_allclose(noise.gamma_opt(75), GAMMA)
    np.testing.assert_allclose(noise.rn, [15, 9])


@pytest.mark.parametrize("text", [VERSION_1, VERSION_2])
def test_the_noise_factor_between_points_is_that_of_scikit_rf(tmp_path, text):
    path, source = written(tmp_path, text), 30 + 20j
    theirs = skrf.Network(str(path))
    for block in co.Block(path), co.Block(theirs):
        (c,), u = block.measured.noise.at(np.array([2e9])).correlation, np.array([1, source])
        assert 1 + u @ c @ u.conj() / source.real == pytest.approx(theirs["2GHz"].nf(source)[0])


def test_noise_is_never_extrapolated(tmp_path):
    noise = co.Block(written(tmp_path, VERSION_1)).measured.noise
    with pytest.raises(co.InputError, match=r"noise data of fet.s2p, which covers 1.5-3 GHz"):
        noise.at(np.array([1e9, 2e9]))


@pytest.mark.parametrize("row", ["3 1.1 1.4 110 0.1", "3 -1 0.4 110 0.1", "1.5 1 0.4 110 0.1"])
def test_impossible_noise_data_is_left_out_with_a_warning(tmp_path, row):
    with pytest.warns(UserWarning, match="noise data of fet.s2p is left out: line 8"):
        block = co.Block(written(tmp_path, f"{VERSION_1}{row}\n"))
    assert block.measured.noise is None


def test_noise_is_saved_with_a_design(tmp_path):
    block = co.Block(written(tmp_path, VERSION_1))
    co.evaluate(co.Cascade([block], 50, 50), band="2 GHz").save(tmp_path / "a.json")
    (reopened,) = co.read_design(tmp_path / "a.json").circuit.elements
    np.testing.assert_array_equal(reopened.measured.noise.density, block.measured.noise.density)


@pytest.mark.parametrize("ports", [1, 2, 3, 4, 5, 12])
@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_any_number_of_ports_as_scikit_rf_writes_them(tmp_path, ports, version):
    s = np.random.default_rng(0).uniform(-0.2, 0.2, (3, ports, ports, 2)) @ [1, 1j]
    theirs = skrf.Network(f=[1e9, 2e9, 3e9], f_unit="Hz", s=s, z0=60)
    text = theirs.write_touchstone("x", return_string=True, version=version)
    for name in f"x.s{ports}p", "x.ts":
        ours = read_network(written(tmp_path, text, name))
        np.testing.assert_allclose(ours.s, s)
        assert (ours.z0 == 60).all()
