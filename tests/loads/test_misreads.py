"""Faults of makers' and instruments' files, each with the variants that it has in practice."""

import json
from pathlib import Path

import numpy as np
import pytest
import skrf

import circuitopt as co
from circuitopt.cli import main
from circuitopt.loads import read_efficiency
from tests.loads.samples import F, Z, assert_is_the_load, pairs, read, reflection, rows

FOLDER = Path(__file__).parent / "misreads"
CASES = json.loads((FOLDER / "expected.json").read_text())
REFUSALS = {
    "narrow_amplifier_a.s2p": "it has gain",
    "one_path_dc_block.s2p": "S12 and S22 were not measured",
    "parallel_rx_a.csv": "export the reflection, or series R and X",
    "efficiency_no_unit_a.txt": "add a header line",
}
READERS = {
    "read_parts": co.read_parts,
    "read_load": co.read_load,
    "Block": co.Block,
    "efficiency": read_efficiency,
}


def cases(call):
    return [name for name, case in CASES.items() if case["call"] == call and name not in REFUSALS]


@pytest.mark.parametrize("name", REFUSALS)
def test_a_file_is_refused_for_its_true_cause(name):
    with pytest.raises(co.InputError, match=REFUSALS[name]):
        READERS[CASES[name]["call"]](FOLDER / name)


@pytest.mark.parametrize("name", cases("read_parts"))
def test_parts(name):
    (part,), expected = co.read_parts(FOLDER / name), CASES[name]["expect"]
    found = {
        "name": part.name,
        "kind": part.kind,
        "value": part.value,
        "tolerance": part.tolerance and part.tolerance.amount,
        "package": part.package,
        "span_hz": list(part.span),
    }
    assert {key: expected.get(key, value) for key, value in found.items()} == found
    if "series_z" in expected:
        z = complex(*expected["series_z"])
        assert part.abcd(expected["f_hz"])[0, 1] == pytest.approx(z, abs=0.01)


@pytest.mark.parametrize("name", cases("read_load"))
def test_loads(name):
    load, expected = co.read_load(FOLDER / name), CASES[name]["expect"]
    assert load.f[0] == expected["f_hz"]
    assert load.z[0, 0, 0] == pytest.approx(complex(*expected["z"]), abs=1e-3)


@pytest.mark.parametrize("name", cases("efficiency"))
def test_efficiencies(name):
    expected = [np.atleast_1d(CASES[name]["expect"][key]) for key in ("f_hz", "efficiency")]
    np.testing.assert_allclose(
        np.array(read_efficiency(FOLDER / name))[:, : expected[0].size], expected
    )


@pytest.mark.parametrize("order", ["S12_S21", "12-21", "12 21", "S11 S12 S21 S22", "s21_s12"])
@pytest.mark.parametrize("keyword", ["Two-Port Data Order", "Two Port Data Order"])
def test_the_data_order_in_any_spelling(tmp_path, keyword, order):
    text = (FOLDER / "order_s12_s21.ts").read_text().replace("Two-Port Data Order", keyword)
    (tmp_path / "a.ts").write_text(text.replace("S12_S21", order))
    s = co.Block(tmp_path / "a.ts").network.s[0]
    assert (s.T if order == "s21_s12" else s)[1, 0] == 3 + 1j


S, MHZ = reflection(), F / 1e6
RX, RI = (Z.real, Z.imag), pairs(S, "RI")
ZREF = 70 * np.exp(0.1j) + 0 * F


def csv(header, *columns):
    return f"{header}\n{rows(*columns, separator=',')}"


def siglent(shown, *columns, trace="S11"):
    return csv(
        f"Meas Type,{trace}\nFormat,{shown}\n\nTrace Data\nFrequency,Formatted Data", F, *columns
    )


def grouped(mark, decimal, separator):
    texts = [f"{f:,.0f}".replace(",", mark) for f in F / 1e3]
    values = rows(*RI, separator=separator).replace(".", decimal).splitlines(keepends=True)
    return "".join(f'"{f}"{separator}{rest}' for f, rest in zip(texts, values, strict=True))


NEC = "".join(
    f" FREQUENCY= {f:.4E} MHZ\n - - - ANTENNA INPUT PARAMETERS - - -\n TAG SEG. VOLTAGE\n 1 5"
    + "".join(f"{x:12.5E}" for x in (1, 0, 0.1, -0.1, z.real, z.imag, 0.1, -0.1, 1))
    + "\n - - - CURRENTS AND LOCATION - - -\n 1 1 0.0 0.0 1.0E-01\n"
    for f, z in zip(MHZ, Z, strict=True)
)
SAME = {
    "nec in fortran": NEC,
    "siglent lin": siglent("Smith,Lin/Phase", *pairs(S, "MA")),
    "siglent from a spreadsheet": siglent("Smith,Real/Imag", *RI).replace("\n", ",\n"),
    "siglent log": siglent("Polar,Log/Phase", *pairs(S, "DB"), trace="S22"),
    "siglent admittance": siglent("Smith,G+jB", *pairs(1 / Z, "RI"), 0 * F).replace(
        ",0\n", ",1e-9,H\n"
    ),
    "complex polar reference": csv(
        "Frequency / MHz,S11 [Re],S11 [Im],Ref.Imp. [Mag],Ref.Imp. [Pha in deg.]",
        MHZ,
        *pairs((Z - ZREF.conj()) / (Z + ZREF), "RI"),
        *pairs(ZREF, "MA"),
    ),
    "reference in db": csv(
        "Frequency / MHz,S11 [Re],S11 [Im],Ref.Imp. [dB],Ref.Imp. [Pha in deg.]",
        MHZ,
        *pairs(reflection(70), "RI"),
        *pairs(70 + 0 * F, "DB"),
    ),
    **{
        name: csv(f'Freq [MHz],"re(St({name},{name})) []","im(St({name},{name})) []"', MHZ, *RI)
        for name in ("Rectangle12_T1", "feed2", "pin_T2", "Cylinder3_1_T1")
    },
    **{
        name: csv(f"Freq MHz,R,jX,{name}", MHZ, *RX, 0 * F + 3)
        for name in ("F/R dB", "F/B", "Cs (F)", "Temp (F)", "BW (kHz)")
    },
    "front to back first": csv("F/B (dB),F (MHz),R,X", 0 * F + 3, MHZ, *RX),
    "hash with commas": csv("#MHz,R,X", MHZ, *RX),
    "hash with db": "# MHz dB deg\n" + rows(MHZ, *pairs(S, "DB")),
    "remark like options": "# R 50\n" + csv("f (MHz),re,im", MHZ, *RI),
    "thousands in touchstone": "# kHz S RI R 50\n" + grouped(",", ".", "\t"),
    "unquoted thousands": "# kHz S RI R 50\n" + grouped(",", ".", " ").replace('"', ""),
    "german thousands": "# kHz S RI R 50\n" + grouped(".", ",", ";"),
    "swiss thousands": "f (kHz);re;im\n" + grouped("'", ".", ";"),
}


@pytest.mark.parametrize("variant", SAME)
def test_variants_of_each_fault(tmp_path, variant):
    assert_is_the_load(read(tmp_path, SAME[variant], "load.txt"))


@pytest.mark.parametrize(("name", "more"), [("a.s2p", 0), ("a.s2p", 2), ("a.s1p", 6)])
def test_rows_that_do_not_fit_the_extension(tmp_path, name, more):
    assert_is_the_load(
        read(tmp_path, "# Hz S RI R 50\n" + rows(F, *RI, *[0.1 + 0 * F] * more), name)
    )


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (csv("f (Hz),S11 (dB),S21 (dB)", F, -F / 1e8, -F / 1e7), {"columns": "db,deg"}, "no phase"),
        (csv("f (Hz),Return loss,VSWR", F, -F / 1e8, F / 1e8), {"columns": "db,deg"}, "no phase"),
        (csv("f (Hz),Phase,dB", F, -F / 1e8, -F / 1e8), {"columns": "db,deg"}, "phase.*first"),
        (csv("f (Hz),R shunt,X shunt", F, *RX), {}, "series R and X"),
        (csv("f (Hz),Par. R,Par. X", F, *RX), {}, "series R and X"),
        ("MHz;R;X;Gain\n2.400;21;-37;6,1\n2.420;23;-31;6,1\n", {}, "thousands"),
        (siglent("Smith,Real/Imag", *RI, trace="S21"), {}, "does not name a load"),
        (
            NEC.replace("\n - - - CUR", "\n 2 5" + " 1.0E+00" * 9 + "\n - - - CUR"),
            {},
            "second source",
        ),
        ("CE\nGW 1 9 0 0 0 0 0 1 .001\nGE 0\nEX 0 1 5 0 1\n", {}, "NEC.*output file"),
    ],
)
def test_variants_that_are_refused(tmp_path, text, options, cause):
    with pytest.raises(co.InputError, match=cause):
        read(tmp_path, text, "load.txt", **options)


@pytest.mark.parametrize("filler", ["-200 0", "-100 0", "0 0", "-3000 0"])
def test_a_block_measured_in_one_direction_is_refused_whatever_the_filler(tmp_path, filler):
    text = rows(F, *pairs(S, "DB"), *pairs(1 - S, "DB")).replace("\n", f" {filler} {filler}\n")
    (tmp_path / "a.s2p").write_text("# Hz S DB R 50\n" + text)
    with pytest.raises(co.InputError, match="S12 and S22 were not measured"):
        co.Block(tmp_path / "a.s2p")


def test_such_a_network_gives_a_warning_and_an_ideal_amplifier_none():
    with pytest.warns(UserWarning, match="S12 and S22 were not measured"):
        co.Block(skrf.Network(str(FOLDER / "one_path_dc_block.s2p")))
    co.Block(skrf.Network(f=F, f_unit="Hz", s=np.tile([[0.1, 0], [10, 0]], (4, 1, 1))))


@pytest.mark.parametrize(
    "text",
    [
        "2\n9e8 0.1\n1e9 1\n",
        "MHz,Efficiency\n2\n900,0.1\n1000,1\n",
        "My antenna\n1\n2\nMHz;Efficiency\n800;0,2\n900;0,1\n1.000;1,0\n",
        "MHz\tEfficiency\n900.0\t0.1\n1,000.0\t1\n",
    ],
)
def test_efficiencies_with_counts_and_thousands(tmp_path, text):
    (tmp_path / "e").write_text(text)
    np.testing.assert_allclose(
        np.array(read_efficiency(tmp_path / "e"))[:, -2:], [[9e8, 1e9], [0.1, 1]]
    )


def test_the_command_line_advises_its_own_flags(tmp_path, capsys):
    (tmp_path / "a.csv").write_text(csv("freq,re,im", MHZ, *RI))
    assert main(["match", str(tmp_path / "a.csv"), "--band", "1-2GHz"]) == 1
    assert '--unit="MHz"' in capsys.readouterr().err
