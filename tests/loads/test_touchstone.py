import pickle

import numpy as np
import pytest
import skrf

import circuitopt as co
from circuitopt.loads import text
from tests.loads.samples import F, Z, assert_is_the_load, pairs, read, reflection, rows

DATA = rows(F / 1e9, *pairs(reflection(), "RI"))
LINES = DATA.splitlines(keepends=True)
OPTION = "# GHz S RI R 50\n"
CLEAN = "! 25 °C\n" + OPTION + DATA
AT_75 = rows(F / 1e9, *pairs(reflection(75), "RI"))
TWO_PORT = rows(F / 1e9, *pairs(reflection(), "RI"), *[0.1 + 0 * F] * 6)


@pytest.mark.parametrize("form", ["RI", "MA", "DB"])
@pytest.mark.parametrize("parameter", "SZY")
@pytest.mark.parametrize("version", [1, 2])
def test_every_parameter_format_and_version(tmp_path, version, parameter, form):
    ohm = 75 if version == 1 else 1
    values = {"S": reflection(75), "Z": Z / ohm, "Y": ohm / Z}[parameter]
    head = f"# MHz {parameter} {form} R 75\n"
    if version == 2:
        head = f"[Version] 2.0\n# MHz {parameter} {form} R 50\n[Number of Ports] 1\n"
        head += "[Number of Frequencies] 4\n[Reference]\n75\n[Network Data]\n"
    assert_is_the_load(read(tmp_path, head + rows(F / 1e6, *pairs(values, form))))


SAME = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "shift-jis": ("! アンテナ\n" + OPTION + DATA).encode("shift-jis"),
    "cr": CLEAN.replace("\n", "\r"),
    "crlf and dos end": CLEAN.replace("\n", "\r\n") + "\x1a",
    "lower case": CLEAN.lower(),
    "decimal commas": CLEAN.replace(".", ","),
    "semicolons": OPTION + DATA.replace(".", ",").replace(" ", ";"),
    "commas": OPTION + DATA.replace(" ", ", "),
    "title": "Antenna 7, 12 March\n# my sweep\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n \t\n"),
    "reordered": "# R 50 RI GHz S\n" + DATA,
    "R75": "#GHz S RI R75\n" + AT_75,
    "remark": OPTION + "! Port impedance 75 ohm\n" + DATA + "! Gamma is S11\n",
    "remark after each point": CLEAN.replace("\n", "\n! Port impedance 50 ohm\n"),
    "port impedances": "# GHz S RI\n" + AT_75.replace("\n", "\n! Port Impedance75 0\n"),
    "port resistances": "# GHz S RI\n" + AT_75.replace("\n", " ! Port Impedance 75\n"),
    "descending": OPTION + "".join(LINES[::-1]),
    "repeated": CLEAN + LINES[1],
    "wrapped": "BEGIN\n#3120!Analyser\n" + CLEAN + "END\n",
    "column titles": OPTION + "freq re im\n" + DATA,
    "trailing comments": CLEAN.replace("\n", " ! note\n"),
    "two-port": OPTION + TWO_PORT,
    "descending two-port": OPTION + "".join(TWO_PORT.splitlines(keepends=True)[::-1]),
    "noise data": OPTION + TWO_PORT + "1 0.7 0.6 60 0.3\n2 0.8 0.5 70 0.3\n",
}


@pytest.mark.parametrize("variant", SAME)
def test_files_as_people_save_them(tmp_path, variant):
    assert_is_the_load(read(tmp_path, SAME[variant], "load.txt"))


def test_a_bare_option_line_means_the_specifications_defaults(tmp_path):
    assert_is_the_load(read(tmp_path, "#\n" + rows(F / 1e9, *pairs(reflection(), "MA"))))


def test_a_dc_point_is_kept(tmp_path):
    network = read(tmp_path, OPTION + "0 1 0\n" + DATA)
    assert (network.f[0], network.s[0, 0, 0]) == (0, 1)


def test_complex_port_impedances_are_travelling_waves(tmp_path):
    data = rows(F / 1e9, *pairs(reflection(300 - 40j), "MA"))
    content = "# GHz S MA\n" + data.replace("\n", "\n! Port Impedance 300 -40\n")
    assert_is_the_load(read(tmp_path, content))


@pytest.mark.parametrize("ports", [2, 3, 5])
@pytest.mark.parametrize("name", ["x.s{}p", "x.txt"])
def test_each_port_of_what_scikit_rf_writes(tmp_path, ports, name):
    s = np.random.default_rng(0).uniform(-0.2, 0.2, (4, ports, ports, 2)) @ [1, 1j]
    content = skrf.Network(f=F, f_unit="Hz", s=s, z0=60).write_touchstone("x", return_string=True)
    for k in range(ports):
        network = read(tmp_path, content, name.format(ports), port=k + 1)
        np.testing.assert_allclose(network.s[:, 0, 0], s[:, k, k])
        assert (network.z0 == 60).all()


def test_a_triangular_z_matrix_ends_the_other_port_in_its_reference(tmp_path):
    content = (
        "[Version] 2.0\n# Hz Z RI\n[Number of Ports] 2\n[Two-Port Data Order] 21_12\n"
        "[Reference] 50\n20\n[Matrix Format] Upper\n[Network Data]\n1 60 0 30 0\n40 0\n[End]\n"
    )
    assert read(tmp_path, content, "x.ts").z[0, 0, 0] == pytest.approx(60 - 30**2 / (40 + 20))


REFUSED = {
    "empty": (" \n", "empty"),
    "no data": (OPTION, "no rows"),
    "binary": (bytes(range(256)), "binary"),
    "nan": (CLEAN + "3 nan 0\n", "line 7.*NaN"),
    "conflict": (CLEAN + "1.5 0.3 0.3\n", "lines 4 and 7.*1.5 GHz"),
    "cut short": (CLEAN + "3 0.1", "line 7"),
    "cut to one number": (CLEAN + "3", "line 7"),
    "typo": (OPTION + "l.0 0.1 0.1\n" + DATA, "line 2"),
    "text inside": (OPTION + LINES[0] + "oops\n" + LINES[1], "line 3"),
    "no option line": (DATA, "columns=.*unit="),
    "no unit": ("# S RI R 50\n" + rows(F, *pairs(reflection(), "RI")), "unit="),
    "unknown option": ("# GHz S XY R 50\n" + DATA, "'xy'"),
    "two option lines": (CLEAN + "# MHz S RI R 50\n" + DATA, "contradicts"),
    "zero reference": ("# GHz S RI R 0\n" + DATA, "reference"),
    "hybrid": ("# GHz H RI R 50\n" + DATA, "hybrid"),
    "wrong extension": (OPTION + TWO_PORT.replace("\n", " 0 0\n"), "extension"),
    "negative frequency": (CLEAN + "-1 0 0\n", "frequency"),
    "some port impedances": (CLEAN + "! Port Impedance 75 0\n", "Port Impedance"),
    "short of its count": ("[Version] 2.0\n[Number of Frequencies] 5\n" + CLEAN, "announces 5"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_bad_file_is_refused_by_name_and_cause(tmp_path, case):
    content, cause = REFUSED[case]
    with pytest.raises(co.InputError, match=f"load.s1p.*{cause}"):
        read(tmp_path, content)


def test_three_one_port_rows_are_not_one_two_port_point(tmp_path):
    with pytest.raises(co.InputError, match="2-port"):
        read(tmp_path, OPTION + "".join(LINES[:3]), "load.s2p")


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"port": 2}, "no port 2"), ({"port": 0}, "first is 1"), ({"unit": "MHz"}, "leave out")],
)
def test_options_that_contradict_the_file_are_refused(tmp_path, options, cause):
    with pytest.raises(co.InputError, match=cause):
        read(tmp_path, CLEAN, **options)


def test_the_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 100)
    with pytest.raises(co.InputError, match="limit"):
        read(tmp_path, CLEAN)


@pytest.mark.parametrize("protocol", [0, 4])
def test_a_pickle_is_never_loaded(tmp_path, protocol):
    class Marker:
        def __reduce__(self):
            return (tmp_path / "unpickled").touch, ()

    with pytest.raises(co.InputError):
        read(tmp_path, pickle.dumps(Marker(), protocol))
    assert not (tmp_path / "unpickled").exists()
