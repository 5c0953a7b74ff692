"""Synthetic parts in fixtures that scikit-rf builds, and the names that makers give their files."""

import io
import sys

import numpy as np
import pytest
import skrf
from hypothesis import HealthCheck, given, settings, strategies as st
from skrf.media import DefinedGammaZ0

import circuitopt as co
from tests.parts.synthetic import capacitor, inductor, touchstone, two_port, write

F = np.linspace(50e6, 6e9, 120)


def between_lines(network, delays, nepers_at_1_ghz=0.0):
    gamma = 2j * np.pi * network.f
    media = DefinedGammaZ0(skrf.Frequency.from_f(network.f, unit="Hz"), z0=50, gamma=gamma)
    first, second = (media.line(delay, "m") for delay in delays)
    whole = first**network**second
    whole.s = whole.s * np.exp(-nepers_at_1_ghz * np.sqrt(network.f / 1e9))[:, None, None]
    return whole


def read(tmp_path, text, name="anonymous"):
    (tmp_path / f"{name}.s2p").write_text(text)
    return co.read_parts(tmp_path / f"{name}.s2p")[0]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from("LC"),
    st.floats(-0.5, 2.7),
    st.booleans(),
    st.tuples(st.floats(16e-12, 150e-12), st.floats(16e-12, 150e-12)),
    st.sampled_from([0, 0.02]),
)
def test_feed_lines_are_taken_off(tmp_path, kind, decades, shunt, delays, loss):
    z = inductor(10**decades * 1e-9, F) if kind == "L" else capacitor(10**decades * 1e-12, F)
    part = read(tmp_path, touchstone(between_lines(two_port(z, F, shunt=shunt), delays, loss)))
    assert part.kind == kind
    np.testing.assert_allclose(part.abcd(F)[:, 0, 1], z, rtol=1e-6)


@pytest.mark.parametrize("shunt", [False, True])
@pytest.mark.parametrize(("name", "value"), [("1N0", 1e-9), ("4N7", 4.7e-9), ("R22", 220e-9)])
def test_coarse_data_keeps_its_value(tmp_path, name, value, shunt):
    s = between_lines(two_port(inductor(value, F), F, shunt=shunt), [11e-12 * shunt] * 2).s
    columns = [
        (abs(x).round(2), np.angle(x, deg=True).round(1) + off)
        for x, off in ((s[:, 0, 0], 0), (s[:, 1, 0], 1.2))
    ]
    table = np.column_stack([F, *columns[0], *columns[1], *columns[1], *columns[0]])
    text = "# Hz S MA R 50\n" + "".join(" ".join(map(str, row)) + "\n" for row in table)
    part = read(tmp_path, text, f"L-07C{name}_SER")
    assert (part.kind, part.value) == ("L", value)


def test_the_data_ends_where_the_fixture_resonates(tmp_path):
    network = between_lines(two_port(inductor(5e-9, F), F, shunt=True), [11e-12] * 2)
    network.s = network.s * np.where(F > 4e9, 0.4, 1)[:, None, None]
    assert read(tmp_path, touchstone(network)).span == (F[0], 4e9)


def test_a_part_measured_in_one_direction_is_symmetric(tmp_path):
    network = two_port(inductor(5e-9, F), F)
    network.s[:, :, 1] = 0
    np.testing.assert_allclose(
        read(tmp_path, touchstone(network)).abcd(F)[:, 0, 1], inductor(5e-9, F)
    )


@pytest.mark.parametrize(
    ("name", "value"), [("MLZ1608M470WT000", 47e-6), ("choke 47uH", 47e-6), ("0805LS-473", 47e-6)]
)
def test_a_choke_far_above_its_resonance_is_an_inductor(tmp_path, name, value):
    z = 1 / (1 / (2j * np.pi * F * value) + 2j * np.pi * F * 3e-12 + 1e-5)
    (part,) = co.read_parts(write(tmp_path / f"{name}.s2p", z, F))
    assert (part.kind, part.value) == ("L", value)


@pytest.mark.parametrize("name", ["MMZ1608B601C", "FB_601", "HZ0603C601R"])
def test_a_beads_code_is_not_its_inductance(tmp_path, name):
    f = np.geomspace(1e6, 1e9, 40)
    z = 1 / (1 / (2j * np.pi * f * 620e-9) + 1 / 600 + 2j * np.pi * f * 0.3e-12)
    assert co.read_parts(write(tmp_path / f"{name}.s2p", z, f))[0].value is None


@pytest.mark.parametrize(
    ("name", "value", "package", "code"),
    [
        ("GJM0225C1E5R7BB01_DC0V_25degC_series", 5.7e-12, "01005", "GJM0225C1E5R7BB01"),
        ("GQM22M5C2H1R2BB01_shunt", 1.2e-12, "1111", "GQM22M5C2H1R2BB01"),
        ("C0402C508B5GAC", 0.5e-12, "0402", None),
        ("C1210C129B5GAC (1)", 1.2e-12, "1210", "C1210C129B5GAC"),
        ("CBR05C129B5GAC", 1.2e-12, "0505", None),
        ("800B1R2BT500X_Horiz", 1.2e-12, "1111", "800B1R2BT500X"),
        ("04025A1R2BAT2A", 1.2e-12, "0402", None),
        ("VJ0402D1R2BXBAJ", 1.2e-12, "0402", None),
        ("CC0402BRNPO9BN1R2", 1.2e-12, "0402", None),
        ("RF15N1R2B250CT", 1.2e-12, "0402", None),
        ("0505C1R2BW151X", 1.2e-12, "0505", None),
        ("0402CG1R0C500", 1e-12, "0402", None),
        ("cap_1608_1p2", 1.2e-12, "0603", None),
        ("cap_0603M_1p2", 1.2e-12, "0201", None),
        ("L-07C3N9_SNT", 3.9e-9, "0402", "L-07C3N9"),
        ("06HPR36", 360e-9, "0603", "0603HP-R36"),
        ("0603CT_8N2", 8.2e-9, "0603", "0603CT-8N2"),
        ("SDCL0402Q2N4BT02", 2.4e-9, "01005", None),
        ("SDWL1005C10NJSTF", 10e-9, "0402", None),
        ("CLH0603T-2N2S-S", 2.2e-9, "0201", None),
        ("ELJRF2N2DFB", 2.2e-9, "0402", None),
    ],
)
def test_value_package_and_order_code(tmp_path, name, value, package, code):
    z = inductor(value, F) if value > 1e-10 else capacitor(value, F)
    (part,) = co.read_parts(write(tmp_path / f"{name}.s2p", z, F))
    assert (part.value, part.package, part.order_code) == (value, package, code or name)


@pytest.mark.parametrize("encoding", ["ascii", "cp932", "koi8-r"])
def test_printing_on_a_console_that_has_no_micro_sign(tmp_path, monkeypatch, encoding):
    library = co.read_parts(write(tmp_path / "LQW18CN1R0J00.s2p", inductor(1e-6)))
    design = co.evaluate(co.Cascade([co.SeriesPart(library[0]), co.ShuntC(2e-6)]), band="100 MHz")
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), encoding))
    print(library[0], library, design, design.circuit, flush=True)
    assert b"1 uH" in console.buffer.getvalue()
    assert b"2 uF" in console.buffer.getvalue()
