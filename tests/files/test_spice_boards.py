"""The netlists of random boards, in ngspice."""

import re
import subprocess

import numpy as np
import pytest
from hypothesis import example, given, settings, strategies as st

import circuitopt as co
from circuitopt.cli import main
from tests.files.test_spice import F, needs_ngspice, operating_point, reuses_folder, simulate

pytestmark = [needs_ngspice, pytest.mark.filterwarnings("ignore::UserWarning")]

COIL, CAPACITOR = sorted(
    co.typical_parts("0402", inductances=[8e-9], capacitances=[3e-12]), key=lambda x: x.kind != "L"
)
BOARDS = [
    co.Substrate(3.66, 0.508e-3, thickness=35e-6, tan_delta=0.0037),
    co.Substrate(4.4, 1.6e-3),
    co.Substrate(4.3, 0.21e-3, thickness=35e-6, gap=0.2e-3),
]
STEP = """step
.include dut.cir
V1 emf 0 PWL(0 0 100p 1 1 1)
Rs emf a 50
X1 a b dut
Rl b 0 50
.control
tran 4p 3n
wrdata out.txt v(a) v(b)
quit
.endc
.end
"""


def board(substrate, seed, layout, empty=()):
    """Make the design that `layout` spells: lines, open and shorted stubs, and parts."""
    random = np.random.default_rng(seed)

    def element(letter):
        if letter in "-os":
            kind = {"-": co.Microstrip, "o": co.MicrostripOpenStub, "s": co.MicrostripShortStub}
            width = max(substrate.height * random.uniform(1, 3), 0.5e-3)
            return kind[letter](width, random.uniform(6e-3, 20e-3), substrate)
        kind = co.SeriesPart if letter.isupper() else co.ShuntPart
        return kind(COIL if letter in "lL" else CAPACITOR, pad_capacitance=1e-13)

    junctions = co.Junctions(substrate=substrate, empty_places=empty)
    return co.evaluate(co.Cascade(map(element, layout), junctions=junctions), band=(F[2], F[4]))


boards = st.builds(
    board,
    st.sampled_from(BOARDS),
    st.integers(0, 99),
    st.from_regex(r"[oslc]{0,2}([-LC][oslc]{0,2}){1,2}", fullmatch=True),
    st.sampled_from([(), [(0, "series")]]),
)


@pytest.mark.slow
@settings(reuses_folder, max_examples=8)
@given(boards)
@example(board(BOARDS[0], 0, "lc"))
@example(board(BOARDS[2], 0, "cLl", [(0, "series"), (0, "shunt")]))
def test_a_board_runs_and_is_its_model_in_the_middle_of_the_band(tmp_path, design):
    text = design.save(tmp_path / "dut.cir").read_text()
    known = design.circuit.to_network(F).s[3, :, 0]
    np.testing.assert_allclose(simulate(tmp_path)[3], known, rtol=0, atol=0.01)
    operating_point(tmp_path)
    for designator in design.circuit.designators:
        assert designator[0] not in "LC" or re.search(rf"^{designator} ", text, re.M)


@pytest.mark.slow
@settings(reuses_folder, max_examples=3)
@given(boards)
@example(board(BOARDS[1], 0, "os-lc"))
def test_the_transient_form_is_positive_stays_bounded_and_states_its_error(tmp_path, design):
    text = design.save(tmp_path / "dut.cir", transient=True).read_text()
    assert not re.search(r"^[^*].*[ =]-\d", text, re.M)
    stated = float(re.search(r"S-parameters by up to (\S+)\.\n", text)[1])
    error = np.abs(simulate(tmp_path) - design.circuit.to_network(F).s[:, :, 0])[2:5].max()
    assert error < stated + 0.005 < 0.05

    (tmp_path / "step.cir").write_text(STEP)
    subprocess.run(["ngspice", "-b", "step.cir"], cwd=tmp_path, capture_output=True, timeout=60)
    t, near, _, far = np.loadtxt(tmp_path / "out.txt").T
    assert t[-1] == pytest.approx(3e-9)
    # No more energy comes out than the source has made available.
    given_out = np.trapezoid((near - np.minimum(t / 100e-12, 1) / 2) ** 2 + far**2, t)
    assert 0.3 < given_out / (3e-9 / 4) < 1


def test_the_command_line_offers_the_transient_form(tmp_path):
    saved, netlist = board(BOARDS[0], 0, "-o").save(tmp_path / "a.json"), tmp_path / "a.cir"
    outputs = ["-o", str(netlist), "-o", str(tmp_path / "a.s2p")]
    assert main(["show", str(saved), *outputs, "--transient"]) == 0
    assert "positive parts" in netlist.read_text()


def test_only_a_netlist_has_a_transient_form(tmp_path, transformer):
    with pytest.raises(co.InputError, match=r"\.cir"):
        transformer.save(tmp_path / "a.s2p", transient=True)
