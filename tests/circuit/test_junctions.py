import dataclasses
import json
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import circuitopt as co
from circuitopt.files.spice import subcircuit
from tests.files.test_spice import F as SPICE_F, needs_ngspice, simulate
from tests.parts.synthetic import measured_part
from tests.strategies import BOARD, block

#: Structures and their S-parameters from openEMS 0.0.35, with thin lossless strips. A row is
#: the frequency in Hz, and the real and imaginary parts of S11, S12, S21 and S22 in 50 ohm.
CASES = json.loads((Path(__file__).parent / "full_wave.json").read_text())
KINDS = {"line": co.Microstrip, "open": co.MicrostripOpenStub, "short": co.MicrostripShortStub}
PARTS = co.typical_parts("0402")
LOSSLESS = co.Substrate(3.66, 0.508e-3)


def strip(kind, width, length, substrate=BOARD):
    return KINDS[kind](1e-3 * width, 1e-3 * length, substrate)


def on_board(*elements, **options):
    return co.Cascade(elements, junctions=co.Junctions(**options))


@st.composite
def boards(draw, kinds=(*KINDS, *KINDS, "series part", "shunt part", "L", "C", "block")):
    """Any mixture of elements, with a variable for every value. Not all can be drawn."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    tied = co.Var(1.3e-3)

    def element(kind):
        if kind in KINDS:
            width = tied if random.random() < 0.3 else co.Var(random.uniform(0.2e-3, 4e-3))
            return KINDS[kind](width, co.Var(random.uniform(2e-3, 15e-3)), BOARD)
        part = PARTS[int(random.integers(len(PARTS)))]
        return {
            "series part": co.SeriesPart(part),
            "shunt part": co.ShuntPart(part),
            "L": co.SeriesL(co.Var(2e-9)),
            "C": co.ShuntC(co.Var(1e-12)),
            "block": block(random),
        }[kind]

    chosen = draw(st.lists(st.sampled_from(kinds), min_size=1, max_size=6))
    return on_board(*map(element, chosen), substrate=BOARD)


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_boards_agree_with_a_field_solver(case):
    substrate = co.Substrate(case["er"], case["height"])
    strips = [KINDS[kind](width, length, substrate) for kind, width, length in case["strips"]]
    circuit = on_board(*strips, **case["junctions"])
    f, *columns = np.transpose(case["rows"])
    known = (np.array(columns[::2]) + 1j * np.array(columns[1::2])).T.reshape(-1, 2, 2)
    error = np.abs(circuit.to_network(f).s - known).max()
    assert circuit.elements == tuple(strips)
    assert error <= max(case["error_of_published_models"] / 2, 0.02)


@settings(max_examples=40)
@given(boards().filter(lambda circuit: circuit.variables))
def test_the_jacobian_includes_the_neighbours_widths(circuit):
    f, x = np.array([0.4e9, 1.3e9, 2.9e9]), circuit.netlist.values
    steps = 1e-6 * np.diag(x)[:, :, None]
    up, down = (circuit.evaluator(f).sweep(x[:, None, None] + s * steps) for s in (1, -1))
    for name in ("reflection", "transmission"):
        known = (getattr(up, name) - getattr(down, name)).T / 2e-6
        np.testing.assert_allclose(circuit.jacobian(f, of=name) * x, known, rtol=1e-4, atol=1e-6)


@settings(max_examples=20)
@given(boards())
def test_a_batch_is_its_circuits_one_by_one(circuit):
    f, x = np.array([0.0, 1e9, 2e9]), circuit.netlist.values
    batch = np.multiply.outer(x, [[1.0], [1.0]])
    batch[:, 1, 0] *= [1.0 if var.lower else 1.1 for var in circuit.variables]
    sweep, slopes = circuit.evaluator(f).linearise(batch)
    other = circuit.with_values(batch[:, 1, 0])
    np.testing.assert_allclose(sweep.reflection[1], other.reflection(f), atol=1e-12)
    np.testing.assert_allclose(slopes.reflection[:, 1].T * x, other.jacobian(f) * x, atol=1e-7)


@settings(max_examples=30)
@given(boards(kinds=(*KINDS, "shunt part")))
def test_a_board_is_passive_and_the_same_from_its_other_end(circuit):
    elements = [
        dataclasses.replace(e, substrate=LOSSLESS) if hasattr(e, "substrate") else e
        for e in circuit.elements
    ]
    f, junctions = np.array([0, 1e9, 6e9, 40e9]), co.Junctions(substrate=LOSSLESS)
    s, back = (
        co.Cascade(e, junctions=junctions).to_network(f).s for e in (elements, elements[::-1])
    )
    assert np.linalg.norm(s, 2, axis=(1, 2)).max() <= 1 + 1e-9
    if not junctions.faults(elements):
        np.testing.assert_allclose(s, back[:, ::-1, ::-1], atol=1e-9)


def test_junctions_vanish_at_0_hz():
    line, stub = strip("line", 3, 5, LOSSLESS), strip("open", 1, 4, LOSSLESS)
    assert on_board(line, stub).transmission(0) == pytest.approx(1)
    assert on_board(line, strip("short", 1, 4, LOSSLESS)).reflection(0) == pytest.approx(-1)


def test_default_feeds_are_50_ohm_and_a_step_fades_out_smoothly():
    feed, _ = co.Junctions().feeds(LOSSLESS)
    assert feed == pytest.approx(1.11e-3, rel=0.005)
    for width, most in (feed, 1e-15), (feed * 1.001, 1e-6), (feed * 0.999, 1e-6):
        line = co.Microstrip(width, 5e-3, LOSSLESS)
        assert abs(on_board(line).reflection(1e10) - co.Cascade([line]).reflection(1e10)) < most


def test_an_open_stub_radiates_as_in_the_field_solver():
    s = on_board(strip("open", 1.1155, 4.3935, LOSSLESS)).to_network([13e9]).s[0]
    assert 1 - np.sum(np.abs(s[:, 0]) ** 2) == pytest.approx(0.05, abs=0.025)


def test_a_part_in_series_stands_between_two_pads():
    pad, part = strip("line", 0.55, 0.5), co.SeriesPart(PARTS[5])
    line = BOARD.line(1e9, width=0.55e-3)
    body = co.ShuntC(np.sqrt(line.eps_eff) / (3e8 * line.z0) * 0.45e-3 / 2)
    known = co.Cascade([pad, body, part, body, pad]).reflection(3e9)
    for each in part, co.SeriesPart(PARTS[5], pad_capacitance=1e-13):
        circuit = on_board(each, substrate=BOARD, feed_widths=(0.55e-3, 0.55e-3))
        assert circuit.reflection(3e9) == pytest.approx(known, abs=1e-4)


def test_a_part_in_shunt_gets_the_inductance_of_its_pads_and_via():
    part = next(p for p in PARTS if p.kind == "C" and p.value == pytest.approx(10e-12))
    f = np.linspace(0.5e9, 4e9, 701)
    bare, mounted = (
        1 / (2 * np.pi * f[np.abs(circuit.transmission(f)).argmin()]) ** 2 / part.value
        for circuit in (
            co.Cascade([co.ShuntPart(part)]),
            on_board(co.ShuntPart(part), substrate=BOARD),
        )
    )
    assert 0.3e-9 < mounted - bare < 0.8e-9  # 1.4 mm of 75 ohm line, and a via of 0.1 nH


def test_a_shunt_parts_data_must_cover_the_frequencies():
    circuit = on_board(strip("line", 1, 5), co.ShuntPart(measured_part("C", 1e-12)))
    with pytest.raises(co.InputError, match="GHz"):
        circuit.reflection(500e9)


@pytest.mark.parametrize(
    ("strips", "fault"),
    [
        ([("open", 1, 0.5)], "inside the main line"),
        ([("short", 0.1, 5), ("line", 1, 0.8), ("open", 0.2, 5)], "too close"),  # for the land
        ([("open", 1, 5), ("line", 1, 1.3), ("open", 1, 5)], "too close"),
        ([("open", 3, 5), ("line", 0.3, 1), ("line", 4, 5)], "reaches past"),
        ([("open", 1, 5)] * 3, "line between"),
        ([("line", 1, 0)], "too short"),
    ],
)
def test_shapes_that_cannot_be_drawn_are_named(strips, fault):
    (found,) = co.Junctions().faults([strip(*each) for each in strips])
    assert fault in found


@pytest.mark.parametrize(
    ("strips", "band", "words"),
    [
        ([("open", 9, 5)], "5-6 GHz", "tee's model"),
        ([("line", 0.1, 5), ("line", 4, 5)], "1-2 GHz", "step's widths"),
        ([("short", 0.5, 3)], "19-20 GHz", "via is over"),
    ],
)
def test_a_design_outside_a_model_warns_once(strips, band, words):
    circuit = on_board(*(strip(*each) for each in strips))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        circuit.reflection(20e9)
        table = str(co.evaluate(circuit, band=band))
    assert [words in str(each.message) for each in caught] == [True]
    assert words in table


@pytest.mark.parametrize(
    ("options", "cure"),
    [
        ({"via_diameter": 0.3}, "in metres"),
        ({"via_diameter": 0}, "positive"),
        ({"feed_widths": 1e-3}, "pair"),
        ({"feed_widths": (1.1, 1.1)}, "in metres"),
        ({"feed_widths": (1e-3, np.nan)}, "finite"),
        ({"substrate": 4.4}, "Substrate"),
    ],
)
def test_bad_junctions_are_refused(options, cure):
    with pytest.raises(co.InputError, match=cure):
        co.Junctions(**options)


def test_strips_on_two_substrates_are_refused():
    with pytest.raises(co.InputError, match="one substrate"):
        on_board(strip("line", 1, 5), strip("line", 1, 5, LOSSLESS))


@pytest.mark.parametrize(
    "options", [{}, {"via_diameter": 0.5e-3, "feed_widths": [1e-3, 2e-3], "substrate": BOARD}]
)
def test_junctions_are_saved(tmp_path, options):
    design = co.evaluate(on_board(strip("short", 1, 5), **options), band="2-3 GHz")
    restored = co.read_design(design.save(tmp_path / "a.json"))
    assert restored.circuit.junctions == co.Junctions(**options)
    assert restored.initial.junctions is None
    assert str(restored) == str(design)


@needs_ngspice
def test_a_board_agrees_with_ngspice(tmp_path):
    circuit = on_board(
        *(strip("open", 2, 12), strip("short", 0.6, 20), strip("line", 0.4, 9)),
        *(co.SeriesPart(PARTS[8]), strip("line", 3, 7), co.ShuntPart(PARTS[20])),
    )
    (tmp_path / "dut.cir").write_text(subcircuit(circuit, "dut", SPICE_F[3], ""))
    known = circuit.to_network(SPICE_F).s[:, :, 0]
    np.testing.assert_allclose(simulate(tmp_path), known, rtol=0, atol=0.01)
