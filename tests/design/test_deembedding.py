import numpy as np
import pytest
import skrf

import circuitopt as co
from tests import oracles
from tests.conftest import ANTENNA
from tests.strategies import block

LOAD = co.read_load(ANTENNA)
PIGTAIL = co.Line(48, 400, 2.45e9, loss=0.3)


def measured_through(elements):
    return oracles.network(elements, LOAD.f) ** LOAD


@pytest.mark.parametrize("form", ["element", "cascade", "network", "file"])
def test_the_load_comes_back_from_behind_a_pigtail(tmp_path, form):
    network = oracles.network([PIGTAIL], LOAD.f)
    network.write_touchstone(tmp_path / "p.s2p")
    forms = {"element": PIGTAIL, "cascade": co.Cascade([PIGTAIL], 3, 4), "network": network}
    found = co.deembed(measured_through([PIGTAIL]), forms.get(form, tmp_path / "p.s2p"))
    np.testing.assert_allclose(found.s, LOAD.s, atol=1e-9)


def test_the_bench_loop_recovers_the_load_behind_a_saved_design(tmp_path, ranking):
    seen = measured_through(ranking[0].circuit.elements)
    for through in ranking[0], ranking[0].save(tmp_path / "d.json"):
        np.testing.assert_allclose(co.deembed(seen, through).s, LOAD.s, atol=1e-7)


def test_loss_is_warned_of_even_if_the_two_port_is_not_reciprocal():
    pad = block(np.random.default_rng(1))
    with pytest.warns(UserWarning, match="ill-conditioned in 2-3 GHz"):
        found = co.deembed(measured_through([pad]), pad.network)
    np.testing.assert_allclose(found.s, LOAD.s, atol=1e-9)


def test_too_much_loss_taken_off_is_warned_of():
    with pytest.warns(UserWarning, match="less loss"):
        co.deembed(LOAD, co.Line(50, 360, 2.45e9, loss=2))


@pytest.mark.parametrize(
    ("measured", "through", "cause"),
    [
        (50, PIGTAIL, "one-port"),
        (LOAD, 5, "takes a two-port"),
        (LOAD, skrf.Network(f=[1, 2], f_unit="Hz", s=np.ones((2, 2, 2)) / 2), "overlap"),
        (LOAD, skrf.Network(f=[1e9, 4e9], f_unit="Hz", s=np.zeros((2, 2, 2))), "passes nothing"),
    ],
)
def test_bad_input_is_named(measured, through, cause):
    with pytest.raises(co.InputError, match=cause):
        co.deembed(measured, through)
