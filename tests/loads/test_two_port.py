import numpy as np
import pytest
import skrf

import circuitopt as co
from circuitopt.loads import parse_two_port, read_two_port

S = np.array([[0.1 + 0.2j, 0.03j], [2 - 1j, -0.4]])
V2 = "[Version] 2.0\n# GHz S RI R 50\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n"


@pytest.mark.parametrize("kind", "SZY")
def test_version_1_is_by_columns_and_may_descend(kind):
    z = skrf.network.s2z(S[None], 75)[0] / 75
    matrix = {"S": S, "Z": z, "Y": np.linalg.inv(z)}[kind]
    row = " ".join(f"{x.real} {x.imag}" for x in matrix.T.flat)
    network = parse_two_port(f"# GHz {kind} RI R 75\n2 {row}\n0 {row}\n".encode(), "a.s2p")
    np.testing.assert_allclose(network.f, [0, 2e9])
    np.testing.assert_allclose(network.s, [S, S], atol=1e-12)


def test_a_block_takes_a_path(tmp_path):
    path = tmp_path / "a.ts"
    path.write_text(V2 + "[Network Data]\n1 .1 .2 0 .03 2 -1 -.4 0\n[End]")
    np.testing.assert_allclose(co.Block(path).network.s[0], S)
    assert co.Block(str(path)).measured.path == path


def test_a_file_cut_inside_its_last_number_is_refused():
    with pytest.raises(co.InputError, match="cut short"):
        parse_two_port((V2 + "[Network Data]\n1 .1 .2 0 .03 2 -1 -.4 0.1").encode(), "a.ts")


def test_a_symlink_loop_is_an_os_error(tmp_path):
    (tmp_path / "a").symlink_to(tmp_path / "a")
    with pytest.raises(OSError, match="links"):
        read_two_port(tmp_path / "a")
