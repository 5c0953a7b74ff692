import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings

import circuitopt as co
from circuitopt.loads.measured import Measured
from tests import oracles
from tests.strategies import BOARD, F, block, circuits

SWEEP = np.linspace(4e9, 8e9, 81)


@pytest.fixture(scope="module")
def board():
    parts = [co.Line(co.Var(30, 25, 90), co.Var(90), 5.8e9), co.OpenStub(50, co.Var(60), 5.8e9)]
    return co.to_board(co.optimize(co.Cascade(parts, load=15 + 10j), band="5.7-5.9 GHz"), BOARD)


def as_built(design):
    """A synthetic truth: the board as drawn, on a substrate whose permittivity is 8 % higher."""
    true = dataclasses.replace(BOARD, er=1.08 * BOARD.er)
    strips = [dataclasses.replace(each, substrate=true) for each in design.circuit.elements]
    return co.Cascade(strips, load=design.circuit.load, junctions=design.circuit.junctions)


def on_the_bench(design):
    return co.evaluate(as_built(design), band=design.bands).worst


@pytest.mark.slow
def test_each_correction_brings_the_bench_nearer_to_the_promise(tmp_path, board):
    as_built(board).to_network(SWEEP).write_touchstone(tmp_path / "built.s2p")
    once = co.correct(board, tmp_path / "built.s2p")
    twice = co.correct(once, as_built(once).to_network(SWEEP))
    assert on_the_bench(board) > board.worst + 0.03
    assert on_the_bench(once) == pytest.approx(once.worst, abs=0.01)
    assert on_the_bench(twice) == pytest.approx(twice.worst, abs=0.002)
    assert on_the_bench(twice) < board.worst + 0.005
    assert str(twice).count("Corrected from") == 2
    assert str(co.read_design(twice.save(tmp_path / "x.json"))) == str(twice)
    with pytest.raises(co.InputError, match="already an input"):
        once.save(tmp_path / "built.s2p")


def test_swapped_ports_are_noticed_and_put_right(board):
    network = as_built(board).to_network(SWEEP)
    with pytest.warns(UserWarning, match="swapped"):
        turned = co.correct(board, network.flipped())
    assert turned.worst == pytest.approx(co.correct(board, network).worst)


def test_another_circuit_or_another_band_is_refused(board):
    with pytest.raises(co.InputError, match="another circuit"):
        co.correct(board, oracles.network([co.SeriesL(1e-9)], SWEEP))
    with pytest.raises(co.InputError, match="covers 4-5 GHz"):
        co.correct(board, as_built(board).to_network(SWEEP[:21]))


@settings(max_examples=15)
@given(circuits(most=5))
def test_a_corrected_circuit_has_the_sum_of_the_s_parameters_and_its_gradients(circuit):
    difference = block(np.random.default_rng(0)).network
    difference.s, difference.z0 = difference.s / 10, 50
    corrected = circuit.corrected(Measured(difference, 2, "difference"))
    known = oracles.network(circuit.elements, F)
    known.s = known.s + difference.interpolate(known.frequency).s
    np.testing.assert_allclose(corrected.to_network(F).s, known.s, atol=1e-9)

    evaluator, values = (
        corrected.evaluator_at(circuit.terminations.ports(F)),
        circuit.netlist.values,
    )
    _, slopes = evaluator.linearise()
    found = np.array([slopes.s(0, 0), slopes.log_s(1, 0), slopes.s(1, 1)])
    for k, step in enumerate(np.diag(1e-6 * values)):
        up, down = (evaluator.sweep((values + s)[:, None]) for s in (step, -step))
        changes = [
            up.reflection - down.reflection,
            np.log(up.transmission / down.transmission),
            up.mirrored.reflection - down.mirrored.reflection,
        ]
        np.testing.assert_allclose(
            found[:, k] * values[k], np.array(changes) / 2e-6, rtol=1e-4, atol=1e-6
        )


def test_a_file_with_gain_is_refused_and_a_stale_one_warned_of(board):
    network = as_built(board).to_network(SWEEP)
    once = co.correct(board, network)
    with pytest.warns(UserWarning, match="the one before"):
        co.correct(once, network)
    network.s = 1.15 * network.s
    with pytest.raises(co.InputError, match="more power"):
        co.correct(board, network)
    with pytest.raises(co.InputError, match="own board"):
        co.to_board(once, BOARD)
    with pytest.raises(co.InputError, match="another substrate"):
        co.to_board(board, co.Substrate(4.4, 1.6e-3))


def test_a_board_of_parts_alone_gets_other_parts(tmp_path):
    library = co.typical_parts("0402")
    ideal = co.Cascade([co.ShuntC(co.Var(2e-12)), co.SeriesL(co.Var(2e-9))], load=15 - 10j)
    matched = co.optimize(ideal, band="2.4-2.5 GHz", objective="reflection")
    design = co.to_board(matched, BOARD, parts=library)

    def built(design):  # a synthetic truth, with a trace of 0.6 nH that the model lacks
        network = design.circuit.corrected(None).to_network(f := np.linspace(2e9, 3e9, 41))
        return network ** oracles.network([co.SeriesL(0.6e-9)], f)

    def worst(design):
        return co.evaluate(
            co.Cascade([co.Block(built(design))], load=15 - 10j), band=design.bands
        ).worst

    better = co.correct(design, built(design))
    assert worst(better) < worst(design) - 0.1
    assert better.circuit.elements[1].part.value < design.circuit.elements[1].part.value
    reopened = co.read_design(design.save(tmp_path / "parts.json"))
    with pytest.warns(UserWarning, match="only its figures are corrected"):
        assert co.correct(reopened, built(design)).worst == pytest.approx(worst(design), abs=1e-3)
