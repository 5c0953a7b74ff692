import math

import numpy as np
import pytest
import skrf

import circuitopt as co
from tests.conftest import ANTENNA


def one_port(f, s, **options):
    return skrf.Network(f=f, f_unit="Hz", s=np.reshape(s, (-1, 1, 1)), name="probe", **options)


def test_s_is_interpolated_linearly_in_its_own_reference():
    circuit = co.Cascade([], 75, one_port([1e9, 2e9], [0.2, 0.6j], z0=75))
    assert circuit.reflection(1.25e9) == pytest.approx(0.15 + 0.15j)


@pytest.mark.filterwarnings("ignore:Frequency values are not monotonously")
def test_a_descending_network_is_sorted():
    circuit = co.Cascade([], 50, one_port([3e9, 2e9, 1e9], [0.3, 0.2, 0.1]))
    assert circuit.reflection(1.5e9) == pytest.approx(0.15)


@pytest.mark.parametrize("s_def", ["power", "traveling"])
def test_a_complex_reference_goes_through_impedance(s_def):
    load = one_port([1e9, 2e9], [0.3, 0.1j], z0=40 - 20j, s_def=s_def)
    z = load.z[:, 0, 0]
    np.testing.assert_allclose(co.Cascade([], 50, load).reflection(load.f), (z - 50) / (z + 50))


def test_the_users_network_is_copied():
    load = one_port([1e9, 2e9], [0.2, 0.2])
    circuit = co.Cascade([], 50, load)
    load.s[:] = 0.9
    assert circuit.reflection(1e9) == pytest.approx(0.2)


def test_an_open_circuit_point_is_finite():
    assert co.Cascade([], 50, one_port([0, 1e9], [1, 0.5])).reflection(0) == pytest.approx(1)


def test_a_function_may_take_one_frequency_at_a_time():
    circuit = co.Cascade([], 50, lambda f: 50 * math.sqrt(f / 1e9))
    np.testing.assert_allclose(circuit.reflection([1e9, 4e9]), [0, 1 / 3], atol=1e-15)


def test_the_synthetic_antenna_is_the_model_in_its_header():
    f = np.linspace(2e9, 3e9, 201)
    s = 2j * np.pi * f
    z = 1 / (1 / (18 + s * 12e-9 + 1 / (s * 0.33e-12)) + s * 0.6e-12)
    known = (z - 50) / (z + 50) * np.exp(-2 * s * 40e-12)
    np.testing.assert_allclose(co.Cascade([], load=ANTENNA).reflection(f), known, atol=1e-8)


def test_it_never_extrapolates():
    message = "band 1.9-2.5 GHz lies outside synthetic_antenna.s1p, which covers 2-3 GHz"
    with pytest.raises(co.InputError, match=message):
        co.Cascade([], load=ANTENNA).reflection([1.9e9, 2.5e9])


@pytest.mark.parametrize(
    ("load", "cause"),
    [
        (0, "positive"),
        (-50, "positive"),
        (30j, "positive real part"),
        (None, "must be an impedance"),
        (lambda f: f * np.nan, "NaN"),
        (lambda f: [1, 2, 3], "one impedance for each"),
        (one_port([1e9, 2e9], [0, np.nan]), "NaN"),
        (skrf.Network(f=[1e9], f_unit="Hz", s=np.zeros((1, 2, 2))), "1-port"),
    ],
)
def test_a_bad_load_is_named(load, cause):
    with pytest.raises(co.InputError, match=cause):
        co.Cascade([], load=load).reflection([1e9, 2e9])
