import json

import numpy as np
import pytest

import circuitopt as co
from circuitopt.cli import main
from tests.conftest import ROOT
from tests.files.test_spice import needs_ngspice
from tests.netlists.samples import LTSPICE, PORTS, QUCS, read
from tests.netlists.test_reading import VARIED, F, in_ngspice

DIVIDER = ROOT / "data" / "divider.cir"
#: A series resonator whose coil follows its capacitor, and two capacitors in a ratio.
TIED = f"""tied
{PORTS}.param c = 2pF   ; the one to find
.param w={{2*pi*1G}}
L1 in a {{1/(w*w*c)}}
C1 a out {{c}}
C2 out 0 {{c/7}}
R1 in 0 1e3
"""
GOALS = [co.ReturnLoss("0.9-1.1 GHz", at_least=10), co.InsertionLoss("2 GHz", at_least=10)]


def changed_lines(before, after):
    return [b for a, b in zip(before.splitlines(), after.splitlines(), strict=True) if a != b]


def assert_reads_back(design, path):
    again = co.read_circuit(design.save(path))
    np.testing.assert_allclose(again.s(F), design.circuit.s(F), atol=1e-7)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16-le", "utf-16"])
def test_only_the_values_change(tmp_path, encoding):
    circuit = read(tmp_path, LTSPICE.encode(encoding), vary=["CS", "l1", "C1.Lser"])
    known = {3.3e-12: 0.47e-12, 12e-9: 15e-9, 0.4e-9: 0.4e-9}
    tuned = circuit.with_values([known[var.value] for var in circuit.variables])
    saved = co.evaluate(tuned, band="1 GHz").save(tmp_path / "b.cir").read_bytes()
    assert saved == LTSPICE.replace("cs 3.3p", "cs 0.47p").replace("0.012µ", "15n").encode(encoding)


@pytest.mark.parametrize("vary", [["zq"], ["zq", "f0"]])
def test_lines_of_a_medium_are_written_as_they_are_at_their_own_frequency(tmp_path, vary):
    board = co.Substrate(4.4, 1.6e-3, tan_delta=0.02)
    design = co.optimize(co.read_circuit(DIVIDER, vary=vary), band="0.9-1.1 GHz", medium=board)
    with pytest.warns(UserWarning, match="T1, T2, without the medium's loss"):
        again = co.read_circuit(design.save(tmp_path / "b.cir"), vary=vary)
    assert again.varied == pytest.approx(design.circuit.varied)
    assert "mm wide" in str(design)
    assert abs(design.circuit.transmission(1e9)) < abs(again.transmission(1e9)) * 0.995


@needs_ngspice
def test_every_kind_of_value_is_written_where_ngspice_finds_it(tmp_path):
    circuit = read(tmp_path, QUCS, vary=VARIED)
    tuned = circuit.with_values([v.value * (0.7 + k / 40) for k, v in enumerate(circuit.variables)])
    design = co.read_design(co.evaluate(tuned, band="1 GHz").save(tmp_path / "b.json"))
    text = design.save(tmp_path / "b.cir").read_text()
    np.testing.assert_allclose(in_ngspice(tmp_path, text, 2), tuned.s(F), atol=1e-7)
    assert "LTr1_L1 _net3 0 {1/(w*w*c)}" in text
    assert len(changed_lines(QUCS, text)) == 8


def test_a_part_follows_its_expression_while_it_is_optimised(tmp_path):
    design = co.optimize(read(tmp_path, TIED, vary={"c": ("0.1p", "10p")}), goals=GOALS)
    parts = dict(zip(design.circuit.designators, design.circuit.elements, strict=True))
    c = design.circuit.varied["c"]
    assert float(parts["L1"].element.value) * c == pytest.approx(
        (2e9 * np.pi) ** -2, rel=1e-14, abs=0
    )
    scan = [design.circuit.with_values([x]) for x in c * np.array([0.98, 1.02])]
    assert all(min(co.evaluate(each, goals=GOALS).margins) < min(design.margins) for each in scan)
    (line,) = changed_lines(TIED, design.save(tmp_path / "b.cir").read_text())
    assert line.endswith("pF   ; the one to find")
    assert_reads_back(design, tmp_path / "b.cir")


def test_snapped_parts_get_their_own_numbers(tmp_path):
    design = co.snap(co.optimize(read(tmp_path, TIED, vary=["c", "R1"]), goals=GOALS), "E12")
    design = co.read_design(design.save(tmp_path / "b.json"))
    assert_reads_back(design, tmp_path / "b.cir")
    for element in co.read_circuit(tmp_path / "b.cir").elements:
        digits = float(f"{element.value:.5e}"[:7])
        assert digits in (1.0, 1.2, 1.5, 1.8, 2.2, 2.7, 3.3, 3.9, 4.7, 5.6, 6.8, 8.2)


def test_library_parts_are_written_as_nominal_values_with_a_warning(tmp_path):
    design = co.optimize(read(tmp_path, TIED, vary=["c"]), goals=GOALS)
    design = co.snap(design, co.typical_parts("0402"))
    with pytest.warns(UserWarning, match="nominal values of C1, C2, L1"):
        again = co.read_circuit(design.save(tmp_path / "b.cir"))
    nominal = [float(element.value) for element in design.circuit.elements]
    assert sorted(each.value for each in again.elements) == pytest.approx(sorted(nominal), abs=0)


def test_the_tuner_moves_fixed_and_varied_values(tmp_path):
    tuner = co.evaluate(read(tmp_path, TIED, vary=["c"]), goals=GOALS).tune()
    tuner.set("C1", "2p2")
    tuner.set("R1", "4k7")
    text = tuner.design.save(tmp_path / "b.cir").read_text()
    assert changed_lines(TIED, text) == [".param c = 2.2pF   ; the one to find", "R1 in 0 4700"]
    assert_reads_back(tuner.design, tmp_path / "b.cir")


def test_instances_that_share_a_line_cannot_be_written_once_they_differ(tmp_path):
    tuner = co.evaluate(read(tmp_path, QUCS), band="1 GHz").tune()
    tuner.set("XSUB1.R1", 3)
    with pytest.raises(co.InputError, match=r"XSUB1.R1 and XSUB2.R1 now differ.*line 5"):
        tuner.design.save(tmp_path / "b.cir")


def test_instances_that_differ_are_written_on_their_own_cards(tmp_path):
    tuner = co.evaluate(read(tmp_path, QUCS), band="1 GHz").tune()
    tuner.set("XSUB1.C1", 1e-12)
    tuner.set("XSUB2.C1", 4.7e-12)
    text = tuner.design.save(tmp_path / "b.cir").read_text()
    assert changed_lines(QUCS, text) == ["XSUB1 0 _net0 _net1 section Ls=8N cp=1p", "+ Cp={4.7p}"]


def test_a_parameter_that_two_parts_share_cannot_be_written_for_one(tmp_path):
    text = QUCS.replace("_net1 0.5 ", "_net1 {0.4+1e11*cp} ")
    tuner = co.evaluate(read(tmp_path, text), band="1 GHz").tune()
    tuner.set("XSUB1.C1", 1e-12)
    with pytest.raises(co.InputError, match=r"line 5 .*cannot give XSUB1\.R1 its value"):
        tuner.design.save(tmp_path / "b.cir")


def test_the_netlist_itself_is_not_written_over(tmp_path):
    with pytest.raises(co.InputError, match="already an input"):
        co.evaluate(read(tmp_path, TIED), band="1 GHz").save(tmp_path / "a.cir")


def test_a_saved_design_needs_no_included_file(tmp_path):
    (tmp_path / "coil.lib").write_text(".subckt coil 1 2 l=1n\nL1 1 2 {l}\n.ends\n")
    circuit = read(tmp_path, f"t\n.inc coil.lib\n{PORTS}X1 in out coil\n", vary=["X1.l"])
    co.evaluate(circuit.with_values([2e-9]), band="1 GHz").save(tmp_path / "b.json")
    (tmp_path / "coil.lib").unlink()
    text = co.read_design(tmp_path / "b.json").save(tmp_path / "b.cir").read_text()
    assert text.endswith("X1 in out coil l=2n\n")


def test_the_command_finds_wilkinsons_values(tmp_path, capsys):
    goals = [f"--goal=return-loss=30@1GHz,port={port}" for port in (1, 2)]
    goals += [
        "--goal=insertion-loss=30@1GHz,ports=2:3",
        "--goal=balance=40@1GHz,nodes=a:b,degrees=0",
    ]
    flags = ["--vary", "zq=20:150,R1", "--json", "-o", str(tmp_path / "b.cir")]
    assert main(["optimize", str(DIVIDER), *goals, *flags]) == 0
    known = {"zq": 50 * 2**0.5, "R1": 100}
    assert json.loads(capsys.readouterr().out)["design"]["varied"] == pytest.approx(known, rel=1e-4)
    assert main(["evaluate", str(tmp_path / "b.cir"), "--ports", "in,a,b", *goals]) == 0
    assert main(["evaluate", str(DIVIDER), *goals]) == 3


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "--vary"),
        (["--vary", "zz"], "choose from"),
        (["--vary", "zq", "--source", "75"], "--ports"),
        (["--vary", "zq", "--goal", "return-loss=9@1GHz,port=5"], "port 5"),
    ],
)
def test_the_commands_refusals(capsys, flags, cause):
    assert main(["optimize", str(DIVIDER), "--band", "1GHz", *flags]) == 1
    assert cause in capsys.readouterr().err
