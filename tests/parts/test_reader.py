import io
import zipfile

import numpy as np
import pytest
import skrf
from hypothesis import HealthCheck, given, settings, strategies as st

import circuitopt as co
from circuitopt.parts import sources
from tests.parts.synthetic import F, capacitor, inductor, touchstone, two_port, write

GOOD = touchstone(two_port(inductor(10e-9)))


def reasons(library):
    return dict(library.left_out)


def zipped(members, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from("LC"), st.floats(-0.7, 2.3), st.booleans(), st.sampled_from([50, 75]))
def test_the_data_tells_the_kind_and_the_impedance(tmp_path, kind, decades, shunt, z0):
    value = 10**decades * (1e-9 if kind == "L" else 1e-12)
    z = (inductor if kind == "L" else capacitor)(value)
    (part,) = co.read_parts(write(tmp_path / "anonymous.s2p", z, shunt=shunt, z0=z0))
    assert (part.name, part.kind, part.value, part.typical) == ("anonymous", kind, None, False)
    assert part.nominal == pytest.approx(value, rel=0.02, abs=0)
    np.testing.assert_allclose(part.abcd(F)[:, 0, 1], z, rtol=1e-8)


@pytest.mark.parametrize("value", [0.1e-12, 5e-12, 100e-12])
def test_a_part_with_pads_is_its_whole_two_port_interpolated_linearly(tmp_path, value):
    f = np.linspace(0.4e9, 8e9, 200)
    network = two_port(capacitor(value, f), f, pads=(0.15e-12, 0.1e-12))
    (tmp_path / "a.s2p").write_text(touchstone(network))
    between = skrf.Frequency(0.5, 7, 11, "GHz")
    found = co.read_parts(tmp_path)[0].abcd(between.f)
    np.testing.assert_allclose(found, network.interpolate(between).a, rtol=1e-8)


def test_gain_is_clipped_and_a_row_at_0_hz_dropped(tmp_path):
    network = two_port(capacitor(2e-12))
    network.s = network.s * 1.02
    text = touchstone(network).replace("R 50\n", "R 50\n0 1 0 0 0 0 0 1 0\n")
    (tmp_path / "600S2R0.S2P").write_text(text)
    part = co.read_parts(tmp_path)["600S2R0"]
    assert part.span == (F[0], F[-1])
    gains = np.linalg.svd(skrf.network.a2s(part.abcd(F)), compute_uv=False)
    np.testing.assert_allclose(gains, np.linalg.svd(network.s, compute_uv=False).clip(max=1))


def test_a_capacitor_known_only_above_its_resonance_is_still_a_capacitor(tmp_path):
    (part,) = co.read_parts(write(tmp_path / "GRM155R71C104KA88.s2p", capacitor(100e-9)))
    assert (part.kind, part.value) == ("C", 100e-9)


def test_one_of_each_part_is_kept(tmp_path):
    for name in "LQP15MN1N0B02_series", "LQP15MN1N0W02_series", "copy":
        write(tmp_path / f"{name}.s2p", inductor(1e-9))
    write(tmp_path / "LQP15MN1N0W02_shunt.s2p", inductor(1e-9), shunt=True)
    write(tmp_path / "a" / "10nH.s2p", inductor(10e-9))
    write(tmp_path / "b" / "10nH.s2p", inductor(10.1e-9))
    library = co.read_parts(tmp_path, tmp_path / "a")
    assert [part.name for part in library] == ["LQP15MN1N0W02_series", "10nH", "10nH (2)"]
    assert "series fixture" in reasons(library)["LQP15MN1N0W02_shunt"]
    with pytest.raises(co.InputError, match=r"left out: .*same data"):
        library["LQP15MN1N0B02_series"]


def test_bad_files_spoil_nothing(tmp_path):
    def constant(s11, s21, s12):
        return "# GHz S RI R 50\n" + "".join(
            f"{f} {s11} 0 {s21} 0 {s12} 0 {s11} 0\n" for f in "123"
        )

    bad = {
        "amplifier.s2p": (constant(0.1, 5, 0.01), "gain"),
        "isolator.s2p": (constant(0, 0.9, 0.01), "S21 and S12"),
        "attenuator.s2p": (constant(0, 0.5, 0.5), "not one part"),
        "resistor.s2p": (constant(0.5, 0.5, 0.5), "Q is below"),
        "through.s2p": (constant(0, 1, 1), "Q is below"),
        "open.s2p": (constant(1, 0, 0), "Q is below"),
        "huge.s2p": (constant(1e300, 1e300, 1e300), ""),
        "cut.s2p": (GOOD[:-70], "line"),
        "empty.s2p": ("", "empty"),
        "notes.pdf": ("%PDF", "not a .s2p"),
        "broken.zip": ("PK", "zip"),
    }
    for name, (text, _) in {**bad, "good.s2p": (GOOD, ""), "._good.s2p": ("x", "")}.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "loop").symlink_to(tmp_path)
    (tmp_path / "self.s2p").symlink_to(tmp_path / "self.s2p")
    library = co.read_parts(tmp_path)
    assert [part.name for part in library] == ["good"]
    assert set(reasons(library)) == {*bad, "self.s2p"}
    for name, (_, reason) in bad.items():
        assert reason in reasons(library)[name]
    assert "their names give no value: good" in repr(library)


def test_zips_are_read_in_memory_and_within_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "MAX_FILE_BYTES", 50_000)
    inner = zipped({"1pF.s2p": touchstone(two_port(capacitor(1e-12)))})
    members = {
        "../up/10nH.s2p": GOOD,
        "__MACOSX/10nH.s2p": "x",
        "inner.zip": inner,
        "a.zip": zipped({"b.zip": zipped({"deep.zip": inner})}),
        "large.s2p": "0" * 1_000_000,
        "damaged.zip": zipped({"crc.s2p": GOOD}, zipfile.ZIP_STORED).replace(b"synth", b"SYNTH"),
        "bzip2.zip": zipped({"unusual.s2p": GOOD}, zipfile.ZIP_BZIP2),
    }
    (path := tmp_path / "parts.ZIP").write_bytes(zipped(members))
    library = co.read_parts(path)
    assert [part.name for part in library] == ["10nH", "1pF"]
    assert set(reasons(library)) == {"deep.zip", "large.s2p", "crc.s2p", "unusual.s2p"}
    assert "limit of 0.05 MB" in reasons(library)["large.s2p"]
    assert list(tmp_path.iterdir()) == [path]
    for limit, message in ("MAX_TOTAL_BYTES", "MB"), ("MAX_FILES", "files"):
        with monkeypatch.context() as patch:
            patch.setattr(sources, limit, 3)
            with pytest.raises(co.InputError, match=f"more than .* {message}"):
                co.read_parts(path)


def test_nothing_to_read_is_an_error_that_says_why(tmp_path):
    (tmp_path / "notes.pdf").write_text("")
    cases = [((), "one or more"), ((5,), "one or more"), ((tmp_path / "x",), "no file or folder")]
    for paths, message in [*cases, ((tmp_path,), r"(?s)found no inductor.*notes\.pdf")]:
        with pytest.raises(co.InputError, match=message):
            co.read_parts(*paths)


@pytest.mark.parametrize("shown", [True, False])
def test_a_long_read_shows_progress(tmp_path, monkeypatch, capsys, shown):
    monkeypatch.setattr("circuitopt.progress.DELAY", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    co.read_parts(write(tmp_path / "a.s2p", inductor(1e-9)), progress=shown)
    assert ("reading parts" in capsys.readouterr().err) == shown


def test_a_design_is_not_saved_over_one_of_its_parts(tmp_path):
    path = write(tmp_path / "10nH.s2p", inductor(10e-9))
    design = co.evaluate(co.Cascade([co.SeriesPart(*co.read_parts(path))]), band="1 GHz")
    with pytest.raises(co.InputError, match="10nH"):
        design.save(path)
    assert path.read_text() == GOOD
