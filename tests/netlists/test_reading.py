import math
import re
import subprocess

import numpy as np
import pytest
from hypothesis import given, strategies as st

import circuitopt as co
from circuitopt.circuit.expressions import evaluate, parse_expression
from tests.files.test_spice import needs_ngspice
from tests.netlists.samples import KICAD, LTSPICE, PORTS, QUCS, read

F = np.array([0.5e9, 1e9, 1.5e9])


def in_ngspice(folder, text, ports):
    text = re.sub(r"(?ims)^\.control.*?\.endc|^\.(end|include|probe|save|sp)\b[^\n]*", "", text)
    names = " ".join(f"s_{i + 1}_{j + 1}" for i in range(ports) for j in range(ports))
    script = f"set numdgt=15\nsp lin 3 0.5G 1.5G\nwrdata out.txt {names}"
    (folder / "run.cir").write_text(
        f"{text}\n.option rshunt=1e13\n.control\n{script}\n.endc\n.end\n"
    )
    subprocess.run(["ngspice", "-b", "run.cir"], cwd=folder, capture_output=True, check=False)
    table = np.loadtxt(folder / "out.txt").reshape(3, ports, ports, -1)
    return table[..., -2] + 1j * table[..., -1]


@needs_ngspice
@pytest.mark.parametrize(("text", "ports"), [(QUCS, 2), (KICAD, 3)])
def test_the_response_is_that_of_ngspice(tmp_path, text, ports):
    np.testing.assert_allclose(
        read(tmp_path, text).s(F), in_ngspice(tmp_path, text, ports), atol=1e-8
    )


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-8-sig", "utf-16-le", "utf-16"])
def test_ltspice_with_its_parasitics_and_its_net_command(tmp_path, encoding):
    s = 2j * np.pi * F
    first = 1 / (0.2 + s * 0.4e-9 + 1 / (s * 3.3e-12))
    coil = 1 / (1 / (0.5 + s * 12e-9) + 1 / 4700 + s * 50e-15)
    z = 1 / (first + 1 / (coil + 1 / (s * 3.3e-12 + 1 / 75)))
    circuit = read(tmp_path, LTSPICE.encode(encoding))
    assert circuit.ports == {"N001": 50, "OUT": 75}
    np.testing.assert_allclose(circuit.reflection(F), (z - 50) / (z + 50))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1MEG", 1e6),
        ("1M", 1e-3),
        ("1F", 1e-15),
        ("2.2uF", 2.2e-6),
        ("10mil", 254e-6),
        ("4R7", 4.7),
        ("1e3k", 1e6),
        ("50Ohm", 50),
        ("{-2**2}", -4),
        ("{2^3^2}", 64),
        ("{2**-1}", 0.5),
        ("{2*-3}", -6),
        ("{1/2k}", 5e-4),
        ("'8/2/2-1-1'", 0),
        ("{LOG(10)}", math.log(10)),
        ("{1>2 || 3>=3 ? max(1,{2}) : 0}", 2),
    ],
)
def test_numbers_and_arithmetic_as_ngspice_reads_them(text, value):
    assert evaluate(parse_expression(text), {}) == pytest.approx(value, rel=1e-15)


@given(st.text("0123456789.ekx+-*/^(){}'?:,<=_ [", max_size=12))
def test_any_text_is_an_expression_or_is_refused(text):
    try:
        expression = parse_expression(text)
    except co.InputError as error:
        expression = str(error)
    assert isinstance(expression, float | str | tuple)


BENCH = "bench\nV1 src 0 AC 1\nRS src in 50\nL1 in out 10n\nRL 0 out 75\n"
BARE = "bare\nL1 /in out 10n\n"


@pytest.mark.parametrize(
    ("text", "ports"),
    [
        (BARE, {"IN": 50, "Out": 75}),
        (BENCH, ["rs", "RL"]),
        (BENCH.replace("RS src in 50\n", "").replace("src", "in"), {"in": 50, "RL": 75}),
        (f"t\n{PORTS}L1 in out 10n\n", {"V1": 50, ("out", "gnd"): 75}),
        (".subckt coil in out l=10n\nL1 in out {l}\n.ends\n", {"in": 50, "out": 75}),
        ("t\nL1 in a 10n\nR1 a b 0\nVmeter b out 0\nC1 a 0 0\nR2 a b 7\n", {"in": 50, "out": 75}),
        ("t\n.func f(a, b) {a*b}\nL1 in out \\\\\n L = f(2, 5n)\n", {"in": 50, "out": 75}),
    ],
)
def test_ports_that_the_caller_names(tmp_path, text, ports):
    known = co.Cascade([co.SeriesL(10e-9)], 50, 75)
    np.testing.assert_allclose(read(tmp_path, text, ports=ports).s(F), known.s(F), atol=1e-12)


def test_a_load_that_stays_beside_its_port_gives_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="RL stays in the circuit"):
        read(tmp_path, BENCH, ports={"RS": 50, "out": 75})


@pytest.mark.parametrize(
    ("text", "cause"),
    [(f"C1 in 0 1p\n{PORTS}R1 in out 1\n", "title"), (f"t\n{PORTS}R1 in out 4k7\n", "cuts short")],
)
def test_what_spice_reads_otherwise_than_people_gives_a_warning(tmp_path, text, cause):
    with pytest.warns(UserWarning, match=cause):
        read(tmp_path, text)


def test_an_included_file_is_found_beside_the_netlist(tmp_path):
    (tmp_path / "my parts.lib").write_text(".subckt coil 1 2\nL1 1 2 10n\n.ends\n")
    text = f't\n.include "C:\\Users\\me\\my parts.lib"\n{PORTS}X1 in out COIL\n'
    circuit = read(tmp_path, text)
    assert (circuit.designators, circuit.elements) == (("X1.L1",), (co.SeriesL(10e-9),))
    with pytest.raises(co.InputError, match="only the netlist itself is written back"):
        read(tmp_path, text, vary=["X1.L1"])


DOUBLING = "".join(f".func f{k + 1}(x) {{f{k}(x)+f{k}(x)}}\n" for k in range(40))
NESTED = "".join(f".subckt s{k + 1} a b\nX1 a b s{k}\nX2 a b s{k}\n.ends\n" for k in range(30))
REFUSED = {
    "D1 in out 1N4148": "a diode",
    "Q1 in out 0 BC547": "a transistor",
    "E1 in 0 out 0 10": "a controlled source",
    "R2 in out {V(in)*2}": "calls 'v'",
    "R2 in out {time}": "needs 'time'",
    "C1 in out Q=1p*x": "nonlinear",
    "R2 in out 50 RMOD": "'RMOD' too many",
    "R2 in out 50 tc1=0.01 temp=80": "temperature",
    "L1 in out 10 nH": "in one word",
    "L1 in out -1n": "positive",
    "L1 in": "2 nodes",
    "L1 in otu 1n": 'did you mean "out"',
    "R1 in 0 5": "repeats the name on line 4",
    "R2 in out {1/0}": "no finite number",
    "R2 in out {2*(3}": "ends early",
    "R2 in out 1,5": "too many",
    "R2 in out {__import__('os').getcwd()}": "unexpected",
    "R2 in out {" + "(" * 240 + "1" + ")" * 240 + "}": "nested too deeply",
    ".param a={b} b={a}\nR2 in out {a}": "depend on itself",
    ".param": "not a list of parameters",
    "T1 in 0 out 0 Z0=50": "either TD or F",
    "K1 L1 L2 0.5": "couples L1",
    "K1 L1 L2 1.5\nL1 in 0 1n\nL2 out 0 1n": "from -1 to 1",
    "X1 in out nothing": "not defined",
    "X1 in s\n.subckt s a b\n.ends": "1 nodes, but s has 2 pins",
    ".subckt s a b": "no .ends",
    ".ends": "ends no subcircuit",
    ".if (1)": "not known",
    ".include nowhere.lib": "not there",
    "V3 in 0 portnum 3 z0 0": "a z0 of 0",
    "V3 in 0 portnum 2": "should be port 3",
    "V3 x 0 AC 1\nR2 x in 5": "signal source",
    "R2 in out {2^2}\n.backanno": "no power",
}


@pytest.mark.parametrize("lines", REFUSED, ids=REFUSED.values())
def test_a_refusal_gives_the_line_and_the_cause(tmp_path, lines):
    with pytest.raises(co.InputError, match=rf"a\.cir: line 5 .*{REFUSED[lines]}"):
        read(tmp_path, f"t\n{PORTS}R1 in out 1\n{lines}\n")


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (f"t\n{PORTS}.func f0(x) x\n{DOUBLING}R1 in out {{f40(1)}}\n", {}, "limit of 300,000"),
        (f"t\n{PORTS}.subckt s0 a b\nR1 a b 1\n.ends\n{NESTED}X1 in out s30\n", {}, "5,000 parts"),
        (f"t\n{PORTS}.subckt s a b\nX1 a b s\n.ends\nX1 in out s\n", {}, "inside itself"),
        (f"t\n{PORTS}.func f(x) f(x)\nR1 in out f(1)\n", {}, "without end"),
        ("*" * 2_000_001, {}, "limit of 2 MB"),
        (bytes(range(256)), {}, "binary"),
        ("", {}, "no parts"),
        ("Version 4\nSHEET 1 880 680\n", {}, "export a SPICE netlist"),
        (BARE, {}, "name the ports.*/in, out"),
        (BARE, {"ports": ["in", "ot"]}, 'did you mean "out"'),
        (BARE, {"ports": ["in", "out", "OUT"]}, "both at"),
        (BARE, {"ports": "in"}, "a dict or a list"),
        (QUCS, {"vary": ["f1"]}, "choose from f0"),
        (QUCS, {"vary": ["XSUB1.R1"]}, "2 instances at once; vary section.R1"),
        (QUCS, {"vary": ["section.L1"]}, "another value in each instance"),
        (QUCS, {"vary": {"T1": (1, 2)}}, r"T1\.z0 and for T1\.nl"),
        (QUCS, {"vary": {"c": (1, 2)}}, "c starts at 3e-12, outside its bounds"),
        (QUCS, {"vary": {"c": ("small", 2)}}, "must be numbers"),
        (QUCS, {"vary": {"c": 5}}, r"\(lowest, highest\)"),
        (QUCS, {"vary": ["c", "C"]}, "same value"),
        (QUCS, {"vary": ["w", "f0", "T1.f"]}, "f0, but no part"),
        (QUCS, {"vary": ["VP1.z0"]}, "is a port"),
        (QUCS, {"vary": [1]}, "takes names"),
    ],
    ids=lambda each: each if isinstance(each, str) and len(each) < 40 else "",
)
def test_other_refusals(tmp_path, text, options, cause):
    with pytest.raises(co.InputError, match=cause):
        read(tmp_path, text, **options)


def test_a_misspelt_parameter_of_an_instance_gets_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="sets lz, which section does not use.*are ls, cp"):
        read(tmp_path, QUCS.replace("Ls=8N", "Lz=8N"))
    undeclared = f"t\n{PORTS}.subckt s a b\nR1 a b {{r}}\n.ends\nX1 in out s r=100\n"
    assert read(tmp_path, undeclared).reflection(1e9) == pytest.approx(0.5)


def test_a_balance_finds_its_nodes_in_any_case_and_without_the_slash(tmp_path):
    circuit = read(tmp_path, KICAD, vary=["zq"])
    exact, loose = (
        co.optimize(circuit, goals=co.Balance("1 GHz", nodes, at_least=10), maxfun=3).margins
        for nodes in [("/p", "/n"), ("P", "/N")]
    )
    assert loose == exact


VARIED = ["c", "f0", "KTr1", "XSUB1.Ls", "XSUB2.Ls", "R1", "TLine2", "T1.z0"]


def test_derivatives_through_expressions_are_those_of_differences(tmp_path):
    circuit = read(tmp_path, QUCS, vary=VARIED)
    np.testing.assert_allclose(circuit.s(F), read(tmp_path, QUCS).s(F), atol=1e-12)
    x = np.array([var.value for var in circuit.variables])
    assert x.size == 9
    for k, step in enumerate(np.diag(1e-6 * x)):
        above, below = (circuit.with_values(x + h).reflection(F) for h in (step, -step))
        np.testing.assert_allclose(
            circuit.jacobian(F)[:, k] * x[k], (above - below) / 2e-6, atol=1e-7
        )
