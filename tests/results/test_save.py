import os
import xml.etree.ElementTree as ET

import numpy as np
import pytest
import skrf

import circuitopt as co
from tests import oracles
from tests.conftest import ANTENNA, low_pass

AWKWARD = "=Ω<b>$\\bad{$\n# Hz Z\r.control\n! Port Impedance 1 0"


@pytest.fixture(scope="module")
def awkward():
    load = co.read_load(ANTENNA)
    load.name = AWKWARD
    return co.design_match(load, "2.4-2.5 GHz", max_elements=2)


@pytest.mark.parametrize("name", ["match_2.4GHz.s2p", "X.S2P"])
def test_scikit_rf_reads_the_touchstone_back_equal(tmp_path, awkward, name):
    network = skrf.Network(awkward[0].save(tmp_path / name))
    assert network.f[0] < 2.4e9 < 2.5e9 < network.f[-1]
    assert (network.z0 == 50).all()
    assert (network.s == awkward[0].circuit.to_network(network.f).s).all()


def test_the_csv_holds_the_response(tmp_path, transformer):
    path = transformer.save(tmp_path / "x.csv", frequencies=[1.5e9, 0.5e9])
    table = np.genfromtxt(path, delimiter=",", names=True)
    known = oracles.response(transformer.circuit, np.array([0.5e9, 1.5e9]))[0]
    np.testing.assert_allclose(table["rho_re"] + 1j * table["rho_im"], known)
    np.testing.assert_allclose(table["return_loss_db"], 14.098, atol=1e-3)
    np.testing.assert_allclose(table["vswr"], 1.4916, atol=1e-4)


@pytest.mark.parametrize(
    ("suffix", "start"),
    [
        (".png", b"\x89PNG"),
        (".pdf", b"%PDF"),
        (".svg", b"<?xml"),
        (".s2p", b"!"),
        (".csv", b"freq"),
    ],
)
def test_a_band_from_zero_hertz_saves_in_each_format(tmp_path, suffix, start):
    data = low_pass(30).save(tmp_path / f"x{suffix}").read_bytes()
    assert data.startswith(start)
    assert start[1:] in (b"PNG", b"PDF") or b"nan" not in data


def test_a_users_text_stays_text(tmp_path, awkward):
    best = awkward[0]
    assert "<b>" not in best._repr_html_() + awkward._repr_html_()
    cards = [
        line for line in best.save(tmp_path / "x.cir").read_text().splitlines() if line[0] != "*"
    ]
    assert len(cards) == 2 + len(best.circuit.elements)
    assert co.read_design(best.save(tmp_path / "x.json")).circuit.load.name == AWKWARD
    for view in "response", "smith", "schematic":
        assert ET.parse(best.save(tmp_path / "x.svg", view=view)).getroot().tag.endswith("svg")


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, transformer, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "x.json").write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match=r"No space.*x\.json"):
        transformer.save(tmp_path / "x.json")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("x.json", "old")]


def test_bad_targets_are_named(tmp_path, transformer):
    with pytest.raises(co.InputError, match=r"\.json \.s2p"):
        transformer.save(tmp_path / "x.xlsx")
    with pytest.raises(FileNotFoundError, match="missing"):
        transformer.save(tmp_path / "missing" / "x.json")
    with pytest.raises(co.InputError, match="smith"):
        transformer.save(tmp_path / "x.png", view="polar")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("route", ["path", "network", "link", "reopened"])
def test_the_loads_own_file_is_never_overwritten(tmp_path, route):
    text = "freq_hz,re,im\n1e9,0.3,0.1\n1.1e9,0.3,0.11\n"
    (load := tmp_path / "ant.csv").write_text(text)
    (tmp_path / "link.csv").symlink_to(load)
    given = co.read_load(load) if route == "network" else load
    design = co.design_match(given, "1-1.1 GHz", max_elements=1)[0]
    if route == "reopened":
        design = co.read_design(design.save(tmp_path / "x.json"))
    with pytest.raises(co.InputError, match="already an input"):
        design.save(tmp_path / "link.csv" if route == "link" else load)
    assert load.read_text() == text
    (tmp_path / "out").mkdir()
    assert design.save(design.save(tmp_path / "out" / "ant.csv")).exists()


def test_a_read_only_file_and_a_loop_of_links_are_refused(tmp_path, transformer):
    (tmp_path / "x.json").write_text("old")
    (tmp_path / "x.json").chmod(0o444)
    with pytest.raises(PermissionError, match="read-only"):
        transformer.save(tmp_path / "x.json")
    (tmp_path / "loop.json").symlink_to("loop.json")
    with pytest.raises(OSError, match="symbolic links"):
        transformer.save(tmp_path / "loop.json")


def test_the_csv_has_rows_for_each_state(tmp_path):
    design = co.evaluate(co.Cascade([], load={"=a": 100, "b": 25}), band="1-2 GHz")
    rows = design.save(tmp_path / "x.csv", frequencies=[1e9]).read_text().splitlines()
    cells = [row.split(",") for row in rows[1:]]
    assert [(round(3 * float(c[1]), 9), c[-1]) for c in cells] == [(1, "'=a"), (-1, "b")]


def test_a_touchstone_file_has_no_gap_between_distant_bands(tmp_path):
    goal = co.InsertionLoss("4.8-5 GHz", at_least=3, load=50)
    circuit = co.Cascade([co.SeriesL(4e-9), co.ShuntC(2e-12)], load=ANTENNA)
    path = co.evaluate(circuit, band="2.4-2.5 GHz", goals=goal).save(tmp_path / "x.s2p")
    known = oracles.network(circuit.elements, np.array([3.5e9])).s
    np.testing.assert_allclose(co.Cascade([co.Block(path)]).to_network([3.5e9]).s, known, atol=1e-4)
